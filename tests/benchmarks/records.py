"""Solve benchmark instances with the fast preset, and keep what improves docs/records.csv.

    python tests/benchmarks/records.py --ms 2             all 480, at n·m·2 ms each
    python tests/benchmarks/records.py --ms 15 --first    the first instance of each size
    python tests/benchmarks/records.py --prove 120 SDST50_ta011 SDST50_ta012

The solver is told nothing of the file: each run starts from scratch.
"""

import argparse
import csv
import io
from collections import defaultdict
from pathlib import Path
from statistics import mean

from common import names, warm_up

import sdst_core
from sdst_core.support.files import write_atomically

RECORDS = Path(__file__).parents[2] / "docs" / "records.csv"
COLUMNS = ["instance", "makespan", "lower_bound", "proven", "best_2021", "command", "sequence"]


def load(path=RECORDS):
    if not path.exists():
        return {}
    return {row["instance"]: row for row in csv.DictReader(path.read_text().splitlines())}


def keep_if_better(path, result, command):
    """A row is always the work of one command: the best schedule, then the best bound."""
    rows, name = load(path), result.instance.name
    old = rows.get(name)
    if old and (int(old["makespan"]), -int(old["lower_bound"])) <= (
        result.makespan,
        -result.lower_bound,
    ):
        return
    values = [name, result.makespan, result.lower_bound, int(result.status == "optimal")]
    values += [result.to_dict()["best_known"], command, " ".join(map(str, result.sequence))]
    rows[name] = dict(zip(COLUMNS, values, strict=True))
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows[name] for name in names(range(1, 121)) if name in rows)
    write_atomically(path, text.getvalue())


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="*")
    parser.add_argument("--ms", type=float, default=2, help="milliseconds for each operation")
    parser.add_argument("--first", action="store_true")
    parser.add_argument("--prove", type=float, metavar="SECONDS", help="a limit for each proof")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--file", type=Path, default=RECORDS)
    options = parser.parse_args()
    warm_up()
    deviations = defaultdict(list)
    for name in options.instances or names(range(1, 121, 10 if options.first else 1)):
        instance = sdst_core.read(name)
        limit = options.prove or round(max(1, instance.processing.size * options.ms / 1000), 2)
        result = sdst_core.solve(instance, preset="fast", threads=options.threads, time_limit=limit)
        command = f"sdst solve {name} --preset fast --threads {options.threads}"
        keep_if_better(options.file, result, f"{command} --time-limit {limit:g}")
        deviation = 100 * (result.makespan / result.to_dict()["best_known"] - 1)
        print(f"{result}, {deviation:+.2f}%", flush=True)
        for group in (f"{instance.num_jobs} jobs", name.partition("_")[0]):
            deviations[group].append(deviation)
    for group, values in deviations.items():
        print(f"{group}: mean {mean(values):+.2f}%, worst {max(values):+.2f}% of {len(values)}")


if __name__ == "__main__":
    main()
