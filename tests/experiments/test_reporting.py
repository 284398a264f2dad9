import csv
import json
import math
import random
import shutil
import time
from pathlib import Path

import pytest

from helpers import ROOT, plugin_source
from sdst_core import InputError, Instance
from sdst_core.experiments import Comparison, compare, report
from sdst_core.experiments.sweeps import seeds_in, swept
from sdst_core.plugin.registry import load_registry

STORED = ROOT / "tests" / "release" / "v1" / "stored" / "runs"
ROTATE = """
def f(run, *, by=0):
    jobs = [*range(run.instance.num_jobs)]
    return jobs[by:] + jobs[:by]
"""


def row(instance, variant, value, seed=0, **others):
    template = json.loads(next((STORED / "rows").iterdir()).read_text())
    facts = {"instance": instance, "variant": variant, "makespan": value, "seed": seed, "nodes": 0}
    facts |= {"id": f"{instance}{variant}{seed}", "status": "feasible", "lower_bound": 0}
    return template | facts | {"root_bound": None} | others


def test_deviations_average_the_seeds_before_the_interval(tmp_path):
    rows = [
        row(name, "a", value, seed, best_known=100, jobs=jobs)
        for name, jobs, values in (
            ("SDST100_ta001", 20, (101, 103)),
            ("SDST50_ta001", 20, (104, 104)),
            ("SDST50_ta061", 100, (108, 110)),
        )
        for seed, value in enumerate(values)
    ]
    comparison = Comparison(rows)
    by_size, by_set, overall = (
        [(one["group"], one["mean"], one["margin"]) for one in comparison.deviations(by)]
        for by in ("size", "set", "all")
    )
    # Student's t is 12.706 with one degree of freedom, and 4.303 with two.
    assert by_size == [("20×3", 3, pytest.approx(12.706, 1e-4)), ("100×3", 9, None)]
    assert [line[:2] for line in by_set] == [("SDST50", 6.5), ("SDST100", 2)]
    assert overall == [("all", 5, pytest.approx(4.303 * (13 / 3) ** 0.5, 1e-3))]
    comparison.save(tmp_path)
    assert r"20$\times$3 & 2 & 3.00 $\pm$ 12.71" in (tmp_path / "deviations.tex").read_text()


def test_a_best_value_of_zero_is_no_deviation_of_zero():
    comparison = Comparison(
        [row("i", "a", 0), row("i", "b", 50), row("j", "a", 10), row("j", "b", 11)]
    )
    assert [line["mean"] for line in comparison.deviations("all")] == [0, 10]
    assert comparison.warnings == ["i is left out of the deviations, since its best value is 0"]


def test_doubtful_runs_are_flagged():
    timed = {"seconds": 2.0, "cpu_seconds": 2.0, "stop_reason": "time_limit"}
    rows = [
        row("i", "sound", 100, **timed, history=[(0.1, 120, 0), (1.0, 100, 0)]),
        row("i", "good start", 100, **timed, history=[(0.1, 100, 0)]),
        row("i", "late answer", 110, **timed, history=[(2.0, 110, 0)]),
        row("i", "stuck", 120, **timed, history=[(0.1, 120, 0)]),
        row("i", "starved", 100, **timed | {"cpu_seconds": 0.9}),
    ]
    assert [line.split(";")[0] for line in Comparison(rows).warnings] == [
        "i, stuck, seed 0: never left its start",
        "i, starved, seed 0: starved of CPU, with 0.90 s in 2.00 s",
    ]


def test_cpu_seconds_are_measured(tmp_path):
    def sleeps(run):
        time.sleep(0.5)
        return [0]

    done = compare(Instance([[1]]), out=tmp_path, heuristic=sleeps, search="none")
    assert done.rows[0]["cpu_seconds"] < done.rows[0]["seconds"] - 0.3
    assert "starved of CPU" in (tmp_path / "results.csv").read_text()


def test_sweeps():
    registry = load_registry()
    assert swept(registry, "heuristic", "neh+iterated-greedy:removed=2/4,temperature=1e+1/0") == [
        f"neh+iterated-greedy:removed={removed},temperature={heat}"
        for removed in (2, 4)
        for heat in ("1e+1", 0)
    ]
    assert swept(registry, "backend", "milp:export=a/b.lp") == ["milp:export=a/b.lp"]
    assert seeds_in(["0..2", 7, "2"]) == [0, 1, 2, 7]
    for bad in ("3..1", "a", "0..99999999"):
        with pytest.raises(InputError):
            seeds_in(bad)


def test_a_study_of_heuristics_and_its_report(sdst):
    Path("p.py").write_text(plugin_source("heuristic", ROTATE))
    flags = ("--plugin", "p.py", "--search", "none", "--seed", "0..1")
    done = sdst(
        "compare",
        "SDST10_ta001..ta002",
        "SDST50_ta001",
        "--heuristic",
        "mine:by=1/2",
        "--heuristic",
        "neh+mine",
        *flags,
    )
    assert all(word in done.out for word in ("20×5", "SDST50", "±", "●"))
    assert "nodes" not in done.out
    page = Path("runs/report.html").read_text("utf-8")
    assert [word in page for word in ("Means plot", "Performance profiles", "of nodes")] == [
        1,
        0,
        0,
    ]
    rows = list(csv.DictReader(Path("runs/results.csv").read_text("utf-8-sig").splitlines()))
    assert [one["mine.by"] for one in rows[:6]] == [*"112200"]
    assert (len(rows), rows[0]["set"]) == (18, "SDST10")
    assert float(rows[0]["deviation"]) == pytest.approx(100 * (int(rows[0]["value"]) / 1330 - 1))
    Path("p.py").unlink()
    assert sdst("report", "runs").out == done.out


@pytest.mark.slow
def test_a_report_tells_apart_what_several_commands_stored(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    assert [one["value"] for one in report(tmp_path).rows] == [162.25]
    shutil.rmtree(tmp_path / "rows")
    design = "random:jobs=5/6,machines=2"
    compare(design, out=tmp_path, bound=["paper", ["paper", "front"]], time_per_operation=1)
    compare(design, out=tmp_path, dominance="twins", time_limit=50)
    summary = report(tmp_path, out=tmp_path / "elsewhere").summary()
    assert [(line["configuration"], line["runs"]) for line in summary] == [
        ("paper + 1 s an operation", 2),
        ("paper+front + 1 s an operation", 2),
        ("paper + twins + 50 s", 2),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "holds no stored runs"),
        ("[", "damaged"),
        ('{"format_version": 9}', "is 9"),
        ('{"format_version": 1, "status": "optimal"}', "is missing or damaged"),
    ],
)
def test_a_report_names_a_file_that_it_cannot_read(sdst, content, cause):
    Path("runs/rows").mkdir(parents=True)
    if content:
        Path("runs/rows/a.json").write_text(content)
    outcome = sdst("report", "runs")
    assert (outcome.code, cause in outcome.err) == (2, True)


SAMPLE = 40
ODD_VALUES = [None, True, -1, 1e308, math.nan, 10**400, "", "x", [], [[]], [None], {}, {"a": []}]


def damaged(value):
    """Each way to spoil or drop one part."""
    yield from ODD_VALUES
    for key in value if isinstance(value, dict) else ():
        yield {other: one for other, one in value.items() if other != key}
        yield from (value | {key: one} for one in damaged(value[key]))
    if isinstance(value, list) and value:
        yield from ([one, *value[1:]] for one in damaged(value[0]))


@pytest.mark.parametrize("release", ["v1", "v2"])
def test_a_damaged_row_is_named_or_does_no_harm(tmp_path, monkeypatch, release):
    monkeypatch.setattr("sdst_core.experiments.page.picture", lambda *_: b"<svg/>")
    shutil.copytree(STORED.parents[2] / release / "stored" / "runs", tmp_path, dirs_exist_ok=True)
    path = next(iter(sorted((tmp_path / "rows").iterdir())))
    variants = list(damaged(json.loads(path.read_text())))
    refused = 0
    for variant in random.Random(0).sample(variants, SAMPLE):
        path.write_text(json.dumps(variant))
        try:
            report(tmp_path)
        except InputError as error:
            refused += str(path) in str(error)
    assert refused > SAMPLE / 3


@pytest.mark.parametrize(
    ("words", "count"),
    [
        (["random:jobs=5,machines=2,count=99999999"], "99,999,999 instances"),
        (
            ["ta001", "--heuristic", "beam:width={0},memory_mb={0}+anneal:heat={0}"],
            "configurations",
        ),
        (
            ["ta001", "--heuristic", "beam:width={0}", "--bound", "weighted-assignment:rounds={0}"],
            "160,000",
        ),
        (["ta001..ta120", "--seed", "0..9999"], "1,200,000 runs"),
    ],
)
def test_an_experiment_that_is_too_large_is_refused_before_it_is_built(sdst, words, count):
    levels = "/".join(map(str, range(400)))
    outcome = sdst("compare", *(word.format(levels) for word in words))
    assert (outcome.code, count in outcome.err, "the limit is" in outcome.err) == (2, True, True)
