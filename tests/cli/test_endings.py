"""However the command ends, the user gets the best schedule so far."""

import errno
import importlib
import json
import os
import signal
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from helpers import SDST, plugin_source
from sdst_core import write

BACKWARDS = list(range(19, -1, -1))
OFFER = f"def f(run):\n    run.offer({BACKWARDS})\n    "


def test_a_failing_plugin(sdst):
    Path("p.py").write_text(plugin_source("heuristic", OFFER + "1 / 0"))
    flags = ["--plugin", "p.py", "--heuristic", "mine", "--json", "--out", "plan.csv"]
    outcome = sdst("solve", "ta001", *flags)
    assert (outcome.code, outcome.json["stop_reason"]) == (1, "failed")
    assert outcome.json["sequence"] == BACKWARDS
    assert "heuristic 'mine' failed: ZeroDivisionError" in outcome.err
    assert Path("plan.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("deed", "cause"),
    [
        ("import re; re.match('(a+)+b', 'a' * 99)", "froze the process"),  # it keeps Python's lock
        ("import ctypes; ctypes.string_at(1)", "crashed"),
    ],
)
def test_a_plugin_that_takes_the_process_down(tmp_path, deed, cause):
    (tmp_path / "p.py").write_text(plugin_source("heuristic", OFFER + deed))
    flags = ["--plugin", "p.py", "--heuristic", "mine", "--time-limit", "1"]
    done = subprocess.run(
        [*SDST, "solve", "ta001", *flags], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode
    assert f"heuristic 'mine' {cause}" in done.stderr
    assert done.stderr.endswith(",".join(map(str, BACKWARDS)) + "\n")


def test_files_are_written_though_no_one_reads_the_output(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*SDST, "solve", "ta001", "--node-limit", "5", "--json", "--out", "plan.json"]
    subprocess.run(command, cwd=tmp_path, stdout=writer, stderr=writer)
    os.close(writer)
    assert json.loads((tmp_path / "plan.json").read_text())["nodes"] == 5


def test_a_dead_pipe_on_windows(sdst, monkeypatch):
    def dead(content):
        monkeypatch.setattr("sdst_core.cli.output.sys", SimpleNamespace(platform="win32"))
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("sdst_core.cli.solve.print_json", dead)
    outcome = sdst("solve", "ta001", "--node-limit", 5, "--json", "--out", "plan.json")
    assert outcome.code == 1
    assert Path("plan.json").exists()


@pytest.mark.parametrize("moment", ["solver.conclusion.result_of", "reports.saving.save_timetable"])
@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_a_signal_after_the_search_loses_nothing(sdst, monkeypatch, moment, name):
    module, _, function = f"sdst_core.{moment}".rpartition(".")
    original, number = getattr(importlib.import_module(module), function), getattr(signal, name)

    def signalled(*arguments):
        signal.raise_signal(number)
        return original(*arguments)

    caller = "sdst_core.solver.solving" if function == "result_of" else module
    monkeypatch.setattr(f"{caller}.{function}", signalled)
    outcome = sdst("solve", "ta001", "--node-limit", 5, "--json", "--out", "plan.json")
    assert outcome.code == 128 + number
    assert json.loads(Path("plan.json").read_text())["sequence"] == outcome.json["sequence"]


def test_a_signal_between_two_runs_stops_the_second(sdst, monkeypatch):
    def signalled(*arguments):
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr("sdst_core.solver.solving.fill_gaps", signalled)
    flags = ["--then", "flow-time", "--preset", "fast", "--time-limit", "none", "--json"]
    outcome = sdst("solve", "ta031", *flags)
    assert (outcome.code, outcome.json["stop_reason"]) == (143, "interrupted")


@pytest.mark.parametrize("command", [["solve"], ["evaluate", "--sequence", "0,1,2"]])
def test_the_files_are_there_when_the_summary_begins(sdst, monkeypatch, tiny, command):
    write(tiny, "tiny.json")
    seen = []
    monkeypatch.setattr(
        "sdst_core.cli.summary.print_schedule", lambda *_: seen.extend(Path().glob("plan.*"))
    )
    sdst(*command, "tiny.json", "--out", "plan.csv", "--gantt", "plan.html")
    assert len(seen) == 2
