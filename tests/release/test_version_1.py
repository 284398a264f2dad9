"""What was stored with the first release still opens whole.

Everything in v1/ was made by commit 9f1eaa0, and is never edited.
"""

import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from helpers import facts
from sdst_core import generate, read, solve
from sdst_core.experiments import Comparison
from sdst_core.experiments.rows import Store
from sdst_core.testing import brute_force

STORED = Path(__file__).with_name("v1") / "stored"


@pytest.fixture
def juice():
    return read(STORED / "instance.json")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_stored_instance_opens_whole(suffix):
    drawn = generate(8, 3, seed=11, initial_setups=True)
    times = (drawn.processing, drawn.setups, drawn.initial_setups)
    assert facts(read(STORED / f"instance.{suffix}")) == (
        [(array.astype(object) * Fraction(1, 4)).tolist() for array in times],
        ("Fig", "Lime", "Pear", "Plum", "Sloe", "Yuzu", "Date", "Kiwi"),
        ("Wash", "Press", "Fill"),
        ("anticipatory", "non-anticipatory", "anticipatory"),
    )


def test_a_result_keeps_its_keys_and_their_meaning(juice, tmp_path):
    solve(juice, out=tmp_path / "result.json")
    old, new = (json.loads((folder / "result.json").read_text()) for folder in (STORED, tmp_path))
    for key in ("seconds", "search_seconds", "compile_seconds"):
        assert type(new.pop(key)) is type(old.pop(key))
    assert old.pop("configuration").items() <= new["configuration"].items()
    assert old.items() <= new.items()


def test_a_stored_run_opens_whole(tmp_path):
    shutil.copytree(STORED / "runs", tmp_path, dirs_exist_ok=True)
    (path,) = (tmp_path / "rows").iterdir()
    row = Store(tmp_path).finished(path.stem)
    assert json.loads(path.read_text()).items() <= row.items()
    Comparison((row,)).save(tmp_path)
    assert "162.25" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_stored_checkpoint_resumes(juice, tmp_path, preset):
    path = shutil.copy(STORED / "checkpoint.json", tmp_path)
    result = solve(juice, preset=preset, heuristic="none", checkpoint=path)
    assert "after 12 nodes" in result.notes[0]
    assert result.makespan == result.lower_bound == brute_force(juice) / 4
