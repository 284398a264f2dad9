"""Reading spreadsheets: time and memory for each cell, beside just loading the cells."""

import subprocess
import sys
import tempfile
from pathlib import Path

from common import run_parts

import sdst_core
from sdst_core.support.spreadsheets import Worksheet, csv_text, workbook_bytes

_MEASURE = """
import csv, re, sys, time, openpyxl, sdst_core
sdst_core.read(sys.argv[2])
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
path, before, began = sys.argv[1], peak(), time.perf_counter()
sdst_core.read(path)
seconds, kilobytes, began = time.perf_counter() - began, peak() - before, time.perf_counter()
if path.endswith("xlsx"):
    [list(sheet.values) for sheet in openpyxl.load_workbook(path, read_only=True)]
else:
    list(csv.reader(open(path)))
print(seconds, kilobytes, time.perf_counter() - began)
"""


def rows_of(shape, jobs):
    shop = sdst_core.generate(jobs, 1)
    names, setups = shop.job_names, shop.setups[0].tolist()
    yield from (["job", "Kettle"], *zip(names, shop.processing[:, 0].tolist(), strict=True), [])
    if shape == "list":
        yield ["from", "to", "time"]
        for name, row in zip(names, setups, strict=True):
            yield from ([name, to, time] for to, time in zip(names, row, strict=True))
    else:
        yield ["from \\ to", *names]
        yield from ([name, *row] for name, row in zip(names, setups, strict=True))


def cells(options):
    """one line with 100 and with 1,000 jobs"""
    with tempfile.TemporaryDirectory() as folder:
        for shape, suffix in (("matrix", "csv"), ("list", "csv"), ("matrix", "xlsx")):
            for jobs in (3, 100, 1_000):
                rows, path = list(rows_of(shape, jobs)), Path(folder, f"{jobs}.{suffix}")
                is_text = suffix == "csv"
                path.write_bytes(
                    csv_text(rows).encode() if is_text else workbook_bytes({"a": Worksheet(rows)})
                )
                if jobs > 3:
                    words = [sys.executable, "-c", _MEASURE, path, path.with_stem("3")]
                    seconds, kilobytes, loading = map(float, subprocess.check_output(words).split())
                    count = sum(map(len, rows))
                    print(
                        f"{shape}.{suffix}, {jobs} jobs: {seconds:.2f} s, "
                        f"{1e6 * seconds / count:.1f} µs and {1e3 * kilobytes / count:.0f} bytes "
                        f"a cell; loading alone {1e6 * loading / count:.2f} µs"
                    )


if __name__ == "__main__":
    run_parts(__doc__, [cells])
