import csv
import json
from pathlib import Path

import pytest

from helpers import plugin_source
from sdst_core import InputError
from sdst_core.experiments import compare
from sdst_core.experiments.significance import paired_tests
from sdst_core.experiments.sources import loaders

DESIGN = "random:jobs=6/7,machines=3,count=2"


def test_sources(tmp_path):
    assert [load().name for load in loaders("sdst10_ta009..ta011", [])] == [
        f"SDST10_ta{n:03}" for n in (9, 10, 11)
    ]
    assert [load().num_jobs for load in loaders(DESIGN, [])] == [6, 6, 7, 7]
    for bad in ("ta119..ta121", "random:jobs=5", "random:job=5,machines=2", f"{tmp_path}/*.txt"):
        with pytest.raises(InputError):
            list(loaders(bad, []))


@pytest.mark.slow
def test_runs_are_reused_until_an_option_or_the_code_changes(tmp_path):
    plugin = tmp_path / "p.py"

    def new_rows(value=0, **options):
        plugin.write_text(plugin_source("bound", f"def f(shop, node):\n    return {value}"))
        made = []
        done = compare(
            DESIGN,
            out=tmp_path,
            plugin=plugin,
            bound=["paper", "mine"],
            on_row=lambda *row: made.append(row),
            **options,
        )
        assert [line["solved"] for line in done.summary()] == [4, 4]
        return len(made)

    assert new_rows() == 8
    next((tmp_path / "rows").iterdir()).unlink()
    assert [new_rows(), new_rows(), new_rows(value=1), new_rows(time_limit=30)] == [1, 0, 4, 8]


@pytest.mark.slow
def test_a_bad_plugin_costs_one_row(tmp_path):
    def raises(run):
        raise ValueError("<b>no</b>")

    def hangs(run):
        while True:
            pass

    def crashes(run):
        import os

        os._exit(9)

    heuristics = [raises, hangs, crashes, "neh"]
    done = compare("random:jobs=5,machines=2", out=tmp_path, heuristic=heuristics, time_limit=0)
    assert [row["status"] for row in done.rows] == ["failed", "hung", "crashed", "feasible"]
    assert "&lt;b&gt;no" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_a_plan_with_a_wrong_bound_is_flagged(sdst):
    Path("plan").mkdir()
    Path("plan/p.py").write_text(
        plugin_source("bound", "def f(shop, node):\n    return 9999", "my_b")
    )
    plan = (
        f'instances = "{DESIGN}"\nbound = ["paper", "my_b"]\nplugin = "p.py"\nheuristic = "neh"\n'
    )
    Path("plan/a.toml").write_text(plan + "time-per-operation = 0.5\nseed = [0, 1]\n")
    outcome = sdst("compare", "plan/a.toml", "--out", "runs")
    assert outcome.code == 1
    assert "my_b (seed 0) claims the optimum" in outcome.err
    rows = list(csv.DictReader(Path("runs/results.csv").read_text().splitlines()))
    assert (len(rows), {row["time_limit"] for row in rows}) == (16, {"9.0", "10.5"})
    assert r"my\_b &" in Path("runs/summary.tex").read_text()
    stored = json.loads(next(Path("runs/rows").iterdir()).read_text())
    assert {"format_version", "versions", "machine", "configuration", "seed"} <= set(stored)


def test_paired_tests_average_seeds_and_adjust_for_pairs():
    runs = {
        name: [
            {"instance": i, "value": i + shift * (1 + i / 10)} for i in range(8) for _ in range(5)
        ]
        for name, shift in (("a", 0), ("b", 1), ("c", 0))
    }
    tests = {(test.one, test.other): test for test in paired_tests(runs, lambda row: row["value"])}
    assert tests["a", "b"][2:] == (8, 8, 0, pytest.approx(3 * 2 / 2**8))
    assert tests["a", "c"].p == 1
