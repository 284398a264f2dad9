import json
import os
import sys
from pathlib import Path

import pytest

from sdst_core import InputError, read, solve, write
from sdst_core.support.files import write_atomically


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "plan.csv"
    path.write_text("old")

    def fail(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(ValueError, match="No space left"):
        write_atomically(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.csv", "old")]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_in_latin_1(sdst, tiny):
    write(tiny, name := os.fsdecode(b"Zo\xeb.csv"))
    for out, gantt in (("p.json", "p.html"), ("p.csv", "p.svg"), ("p.xlsx", "p.png")):
        assert sdst("solve", name, "--out", out, "--gantt", gantt).code == 0
    assert json.loads(Path("p.json").read_text())["instance"] == name[:-4]
    assert sdst("solve", name, "--start", "p.json", "--checkpoint", "state.json").code == 0
    assert sdst("convert", name, "shop.json").code == 0
    assert read("shop.json").name == name[:-4]
    assert sdst("compare", name, "--out", "runs").code == 0


@pytest.mark.parametrize("keyword", ["out", "checkpoint", "certificate"])
def test_solve_does_not_overwrite_its_input(tmp_path, tiny, keyword):
    write(tiny, path := tmp_path / "shop.json")
    os.link(path, other_name := tmp_path / "other.json")  # as on a disk that ignores case
    before, instance = path.read_bytes(), read(path)
    for target in (path, other_name):
        with pytest.raises(InputError, match="which is an input"):
            solve(instance, preset="fast", **{keyword: target})
    with pytest.raises(InputError, match="which is an input"):
        solve(instance).save(path)
    assert path.read_bytes() == before
    write(instance, path)  # an instance may still be saved where it came from


def test_commands_do_not_overwrite_their_inputs(sdst, tiny):
    Path("data").mkdir()
    write(tiny, path := Path("data/results.csv"))
    before = path.read_bytes()
    assert sdst("solve", path, "--out", "plan.json").code == 0
    for words in (
        ["compare", path, "--out", "data"],
        ["convert", path, "data/../data/results.csv"],
        ["solve", path, "--start", "plan.json", "--preset", "fast", "--certificate", "plan.json"],
        ["solve", path, "--gantt", "Plan.png", "--tree", "plan.png"],
    ):
        outcome = sdst(*words)
        assert (outcome.code, "would overwrite" in outcome.err) == (2, True), words
    assert path.read_bytes() == before
    assert sdst("solve", path, "--start", "plan.json", "--out", "plan.json").code == 0
