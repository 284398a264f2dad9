"""A file that cannot be written costs nothing but itself."""

import errno
import gc
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from helpers import SDST
from sdst_core import InputError, read, solve, write

NO_SPACE = os.strerror(errno.ENOSPC)


def no_space(*arguments, **options):
    raise OSError(errno.ENOSPC, NO_SPACE)


@pytest.fixture
def no_room_for(monkeypatch):
    """Files with these endings fail at the last step of their writing."""

    def refuse(*suffixes):
        replace = Path.replace
        monkeypatch.setattr(
            Path,
            "replace",
            lambda draft, to: (no_space if to.suffix in suffixes else replace)(draft, to),
        )

    return refuse


def test_a_workbook_needs_no_temporary_folder(tmp_path, monkeypatch, tiny):
    result = solve(tiny)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "none"))
    write(tiny, tmp_path / "shop.xlsx")
    result.save(tmp_path / "plan.xlsx")
    assert solve(read(tmp_path / "shop.xlsx"), start=tmp_path / "plan.xlsx").value == result.value


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_each_failed_output_is_named_and_the_others_are_written(sdst, tiny, no_room_for):
    write(tiny, "shop.json")
    Path("plan.xlsx").write_text("old")
    no_room_for(".xlsx", ".csv")
    files = ("--out", "plan.xlsx", "--out", "plan.csv", "--gantt", "plan.html")
    outcome = sdst("solve", "shop.json", "--json", *files)
    gc.collect()
    assert (outcome.code, outcome.json["status"]) == (2, "optimal")
    assert outcome.err.splitlines()[-1] == (
        f"error: plan.xlsx: cannot be written: {NO_SPACE}; plan.csv: cannot be written: {NO_SPACE}"
    )
    assert sorted(os.listdir()) == ["plan.html", "plan.xlsx", "shop.json"]  # noqa: PTH208
    assert Path("plan.xlsx").read_text() == "old"


def test_a_library_that_cannot_write_its_own_files(tmp_path, monkeypatch, tiny):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", no_space)
    with pytest.raises(InputError, match=f"plan.png: cannot be written: {NO_SPACE}") as caught:
        solve(tiny, gantt=tmp_path / "plan.png")
    assert caught.value.result.status == "optimal"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on the size of files")
def test_a_limit_on_the_size_of_files(tmp_path, tiny):
    write(tiny, tmp_path / "shop.json")
    (tmp_path / "temp").mkdir()
    words = ["solve", "shop.json", "--out", "plan.xlsx", "--out", "plan.csv", "--search", "none"]
    done = subprocess.run(
        ["sh", "-c", 'ulimit -f 2 && exec "$@"', "sh", *SDST, *words, "--heuristic", "none"],
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(tmp_path / "temp")},
        capture_output=True,
        text=True,
    )
    said = [line for line in done.stderr.splitlines() if not line.startswith("note:")]
    assert said == [f"error: plan.xlsx: cannot be written: {os.strerror(errno.EFBIG)}"]
    assert (done.returncode, "makespan" in done.stdout) == (2, True)
    assert {path.name for path in tmp_path.rglob("*")} == {"shop.json", "plan.csv", "temp"}


def test_a_failed_tree_and_a_failed_plan_are_both_named(sdst, tiny, no_room_for):
    write(tiny, "shop.json")
    no_room_for(".svg", ".csv")
    outcome = sdst("solve", "shop.json", "--tree", "tree.svg", "--out", "plan.csv")
    assert (outcome.code, "optimal" in outcome.out) == (2, True)
    assert all(f"{name}: cannot be written" in outcome.err for name in ("tree.svg", "plan.csv"))


def test_evaluate_writes_the_other_files(sdst, tiny, no_room_for):
    write(tiny, "shop.json")
    no_room_for(".xlsx")
    files = ("--out", "plan.xlsx", "--gantt", "plan.html")
    outcome = sdst("evaluate", "shop.json", "--sequence", "0,1,2", *files)
    assert (outcome.code, "makespan" in outcome.out, Path("plan.html").exists()) == (2, True, True)


def test_inspect_still_shows_the_reading(sdst, tiny, no_room_for):
    write(tiny, "shop.csv")
    no_room_for(".toml")
    outcome = sdst("inspect", "shop.csv", "--save", "reading.toml")
    assert (outcome.code, "Mix" in outcome.out) == (2, True)
    assert "reading.toml: cannot be written" in outcome.err


@pytest.mark.slow
def test_compare_writes_the_other_reports_and_prints_its_table(sdst, tiny, no_room_for):
    write(tiny, "shop.json")
    no_room_for(".tex")
    outcome = sdst("compare", "shop.json", "--out", "runs", "--json")
    assert (outcome.code, len(outcome.json["summary"])) == (2, 1)
    assert outcome.err.count(".tex: cannot be written") == 2
    assert Path("runs/report.html").exists()


@pytest.mark.slow
def test_a_failed_certificate_costs_neither_the_proof_nor_the_plan(sdst, tiny, monkeypatch):
    write(tiny, "shop.json")
    monkeypatch.setattr("sdst_core.certificates.recording._Writer.split", no_space)
    files = ("--certificate", "proof.gz", "--out", "plan.csv")
    outcome = sdst("solve", "shop.json", "--preset", "fast", "--json", *files)
    assert (outcome.code, outcome.json["status"]) == (1, "optimal")
    assert f"proof.gz: cannot be written: {NO_SPACE} in the temporary folder" in outcome.err
    assert {path.name for path in Path().iterdir()} == {"shop.json", "plan.csv"}


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_standard_output(unbuffered):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*SDST, "generate", "--jobs", "2", "--machines", "1"],
            env={**os.environ, "PYTHONUNBUFFERED": unbuffered},
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
        )
    message = f"error: the standard output cannot be written: {NO_SPACE}\n"
    assert (done.returncode, done.stderr) == (1, message)
