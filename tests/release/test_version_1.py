"""What was written against the first release, or stored with it, still works.

Everything in v1/ was made by commit 9f1eaa0, and is never edited.
"""

import importlib
import itertools
import json
import runpy
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from helpers import facts
from sdst_core import FlowshopEvaluator, Run, generate, read, solve
from sdst_core.experiments import Comparison
from sdst_core.experiments.rows import Store
from sdst_core.testing import assert_conforms, brute_force

RELEASE = Path(__file__).with_name("v1")
STORED, PLUGINS = RELEASE / "stored", RELEASE / "plugins"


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


@pytest.mark.parametrize(
    ("file", "name"),
    [
        *(
            (f"new_{kind}.py", f"new-{kind}")
            for kind in ("bound", "heuristic", "search", "backend")
        ),
        ("tutorial_plain.py", "mine"),
        ("tutorial_compiled.py", "mine"),
        ("sdst_workload/__init__.py", "workload"),
    ],
)
def test_example_plugins_run_unchanged(monkeypatch, file, name):
    monkeypatch.syspath_prepend(PLUGINS)
    assert_conforms(name, plugin=PLUGINS / file, cases=13)


def test_a_compiled_search_runs_unchanged(juice):
    explore = importlib.import_module("release.v1.plugins.frontier").explore
    result = solve(juice, search=lambda run, tree: explore(run, tree, "best-first", 10))
    assert result.makespan == result.lower_bound == 162.25


def test_an_evaluator_runs_unchanged():
    no_wait, instance = runpy.run_path(PLUGINS / "no_wait.py")["NoWait"], generate(5, 3)
    optimum = min(map(no_wait(instance).makespan, itertools.permutations(range(5))))
    result = solve(instance, evaluator=no_wait, bound="front")
    assert result.makespan == result.lower_bound == optimum


def test_a_plugins_own_test_can_make_a_run(tiny):
    run = Run(FlowshopEvaluator(tiny), time_limit=60)
    assert (run.offer([0, 1, 2]), run.makespan, run.should_stop()) == (16, 16, False)
    run.raise_bound(16)
    assert run.should_stop()
