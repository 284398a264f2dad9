"""However the command ends, the user gets the best schedule so far."""

import errno
import json
import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from helpers import SDST, plugin_source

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
