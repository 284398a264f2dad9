"""Objectives, dates and rules as a user meets them."""

import csv
import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

from helpers import plugin_source
from sdst_core import (
    Heuristic,
    InputError,
    Instance,
    Objective,
    PluginError,
    evaluate,
    generate,
    read,
    solve,
    write,
)
from sdst_core.experiments import compare
from sdst_core.model.limits import MAX_DATE, MAX_MACHINES, MAX_SETUPS, MAX_TIME, NO_DUE_DATE
from sdst_core.model.line import extras_of
from sdst_core.reports.critical_path import critical_path
from sdst_core.reports.timetable import machine_usage

ORDERS = generate(9, 3, seed=1, due_dates=True, weights=True)


@pytest.fixture
def dated(tiny):
    return Instance(
        tiny.processing,
        tiny.setups,
        job_names=tiny.job_names,
        release_dates=[1, 0, 9],
        due_dates=[5, 20, 12],
        weights=[2, 1, 3],
        available_from=[0, 5],
    )


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("makespan", 18),
        ("flow-time", 6 + 13 + 9),
        ("weighted-flow-time", 12 + 13 + 27),
        ("tardiness", 2 + 6),
        ("weighted-tardiness", 4 + 18),
        ("max-tardiness", 6),
        ("tardy-jobs", 2),
        ("setup-time", 3 + 4),
        ("setup-time:cyclic=on", 3 + 4 + 5),
    ],
)
def test_values_worked_out_on_paper(dated, objective, value):
    # The first machine is left at 4, 6 and 12, and the second at 7, 13 and 18.
    assert evaluate(dated, [0, 1, 2], objective=objective).value == value


@pytest.mark.parametrize(
    ("buffers", "starts", "leaves"),
    [
        ("unlimited", [0, 1, 2], [1, 2, 7]),
        ("blocking", [0, 1, 6], [1, 6, 11]),
        ("no-wait", [0, 5, 6], [1, 6, 11]),
    ],
)
def test_buffer_rules_worked_out_on_paper(buffers, starts, leaves):
    schedule = evaluate(Instance([[1, 5], [1, 1], [5, 1]]), [0, 1, 2], buffers=buffers)
    assert (schedule.start[:, 0].tolist(), schedule.leave[:, 0].tolist()) == (starts, leaves)


@pytest.mark.parametrize("mode", ["anticipatory", "non-anticipatory"])
@pytest.mark.parametrize("buffers", ["unlimited", "blocking"])
def test_the_critical_path_has_no_gap(mode, buffers):
    for seed in range(30):
        shop = generate(6, 4, seed=seed, setup_mode=mode, buffers=buffers, initial_setups=True)
        schedule = evaluate(shop, range(6))
        lengths = {
            "setup": schedule.setup_end - schedule.setup_start,
            "processing": shop.processing,
        }
        path = critical_path(schedule)
        assert sum(lengths[kind][job, machine] for kind, job, machine in path) == schedule.makespan
        assert min(row["idle"] for row in machine_usage(schedule)) >= 0


def test_a_no_wait_result_shows_nothing_of_the_ordinary_shop():
    result = solve(read("SDST10_ta001"), buffers="no-wait", preset="fast")
    assert (result.best_known, critical_path(result.schedule)) == (None, set())


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_planner_needs_no_other_flag(sdst, preset):
    write(ORDERS, "orders.xlsx")
    goal = ("--objective", "tardiness", "--then", "makespan")
    files = ("--out", "plan.csv", "--gantt", "plan.html")
    answer = sdst("solve", "orders.xlsx", *goal, "--preset", preset, "--json", *files).json
    assert (answer["objective"], answer["status"]) == ("tardiness", "optimal")
    assert answer["then"]["value"] == answer["then"]["lower_bound"] == answer["makespan"]
    rows = csv.DictReader(Path("plan.csv").read_text("utf-8-sig").splitlines())
    late = {row["job"]: max(0, int(row["lateness"])) for row in rows}
    assert sum(late.values()) == answer["value"] > 0
    order = ",".join(map(str, answer["sequence"]))
    again = sdst("evaluate", "orders.xlsx", "--sequence", order, *goal, "--gantt", "plan.png")
    assert f"{sum(map(bool, late.values()))} of 9" in again.out


def test_what_is_missing_or_impossible_is_said(sdst):
    times = [[1], [2], [3]]
    write(Instance(times, forbidden_pairs=[(0, 1), (1, 0), (0, 2), (2, 0)]), "none.json")
    write(Instance(times, forbidden_pairs=[(0, 1)]), "one.json")
    for words, cause in (
        ("solve ta001 --objective tardiness", "has no due dates"),
        ("solve none.json", "leave no order"),
        ("solve one.json --first J0,J1", "J1 may not come directly after J0"),
        ("solve one.json --first J0 --last 0", "pinned 2 times"),
        ("solve one.json --first J7", "J7"),
        ("evaluate one.json --sequence 0,1,2", "breaks a rule"),
        ("solve ta001 --buffers small", "unknown buffer rule"),
        ("convert one.json one.txt", "cannot hold forbidden pairs"),
    ):
        outcome = sdst(*words.split())
        assert (outcome.code, outcome.out) == (2, ""), words
        assert cause in outcome.err


@pytest.mark.parametrize(
    ("kind", "goal"),
    [
        ("bound", "--objective flow-time"),
        ("heuristic", "--objective flow-time"),
        ("heuristic", "--buffers blocking"),
        ("heuristic", "--first 0"),
        ("search", "--constraint buffer"),
    ],
)
def test_a_plugin_that_says_nothing_declines(sdst, kind, goal):
    Path("p.py").write_text(plugin_source(kind, "def f(*arguments):\n    return 0"))
    outcome = sdst("solve", "ta001", "--plugin", "p.py", f"--{kind}", "mine", *goal.split())
    assert outcome.code == 2
    assert f"{kind} 'mine' declines ta001: it does not handle" in outcome.err


def test_a_cost_that_falls_is_an_error(tiny):
    with pytest.raises(PluginError, match="never falls"):
        solve(tiny, objective=lambda cost, job, end: cost - 1)


@pytest.mark.slow
@pytest.mark.parametrize("then", [None, "setup-time"])
def test_a_checkpoint_resumes_only_its_own_goal(tmp_path, then):
    path, goal = tmp_path / "state.json", {"objective": "weighted-tardiness", "then": then}
    whole = solve(ORDERS, **goal)
    for _ in range(500):
        part = solve(ORDERS, **goal, heuristic="none", node_limit=40, checkpoint=path)
        if part.stop_reason == "completed":
            break
    assert (part.value, part.lower_bound, part.then) == (whole.value, whole.value, whole.then)
    assert "resuming" in " ".join(part.notes)
    saved = path.read_text()
    assert json.loads(saved)["format_version"] == 2
    for other in ({"objective": "makespan"}, {"buffers": "blocking"}, {"last": [1]}):
        with pytest.raises(InputError, match="the checkpoint is of"):
            solve(ORDERS, **goal | other, checkpoint=path)
    with pytest.raises(InputError, match="other dates"):
        solve(generate(9, 3, seed=1, due_dates=True), **goal, checkpoint=path)
    assert path.read_text() == saved


@pytest.mark.slow
def test_stored_runs_of_another_goal_are_not_reused(tmp_path):
    def new_rows(**goal):
        made = []
        done = compare(ORDERS, out=tmp_path, on_row=lambda *row: made.append(row), **goal)
        assert done.rows[0]["value"] == solve(ORDERS, **goal).value
        return len(made)

    late = {"objective": "tardiness"}
    goals = [late, late, {"objective": "setup-time"}, late | {"buffers": "blocking"}]
    assert [new_rows(**goal) for goal in goals] == [1, 0, 1, 1]


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv", "txt"])
def test_convert_keeps_the_dates(tmp_path, suffix):
    dates = {"release_dates": True, "due_dates": True, "weights": True}
    rules = {"available_from": True, "buffers": "blocking"} if suffix != "txt" else {}
    pairs = {"forbidden_share": 0.2} if suffix == "json" else {}
    shop = generate(5, 3, setup_mode="anticipatory", **dates, **rules, **pairs)
    write(shop, tmp_path / f"shop.{suffix}")
    assert extras_of(read(tmp_path / f"shop.{suffix}")) == extras_of(shop)


def test_only_a_new_feature_needs_the_new_version(tmp_path, tiny):
    for shop, version in ((tiny, 1), (ORDERS, 2)):
        write(shop, tmp_path / "shop.json")
        assert json.loads((tmp_path / "shop.json").read_text())["format_version"] == version


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_search_proves_that_no_order_is_left(preset):
    """Three groups of jobs meet only at job 0, which the quick checks do not see."""
    allowed = {(hub, job) for hub in (0, 1) for job in (2, 3)} | {(0, 4), (4, 5), (0, 6), (6, 7)}
    allowed |= {(later, earlier) for earlier, later in allowed}
    pairs = [(one, other) for one in range(8) for other in range(8) if (one, other) not in allowed]
    with pytest.raises(InputError, match=r"leave no order of the jobs$"):
        solve(Instance([[1, 2]] * 8, forbidden_pairs=pairs), objective="flow-time", preset=preset)


def test_a_job_with_no_due_date_is_not_late_on_the_longest_horizon():
    times = np.zeros((180, 200), dtype=int)
    times[::2] = 10**9
    shop = Instance(times, buffers="no-wait", due_dates=[10**12] + [None] * 179)
    for objective in ("tardy-jobs", "tardiness"):
        schedule = evaluate(shop, range(180), objective=objective)
        assert (schedule.makespan, schedule.value) == (18 * 10**12, 0)
    assert MAX_DATE + 2 * MAX_TIME * math.isqrt(MAX_SETUPS * MAX_MACHINES) < NO_DUE_DATE


@pytest.mark.parametrize(
    ("form", "step"),
    [
        ("delay", lambda cost, job, end: cost + max(0, end - job.due) ** 2),
        ("max", lambda cost, job, end: cost + end),
        ("sum", lambda cost, job, end: cost + end + job.setup),
        ("sum", lambda cost, job, end: cost + abs(end - job.due)),
        ("setups", lambda cost, job, end: cost + 2 * job.setup),
        ("delay", lambda cost, job, end: cost + end + (end % 97 == 41)),  # no sample shows it
    ],
)
def test_a_wrong_form_is_blamed_on_the_objective(form, step):
    objective = Objective("mine", step, form=form, compiled=False)
    with pytest.raises(PluginError, match=f"^objective 'mine' does not have the form '{form}'"):
        solve(generate(30, 3, due_dates=True), objective=objective, node_limit=100)


def test_a_component_that_declines_says_what_to_declare():
    for options, advice in (
        ({"objective": "tardiness"}, "objectives=['makespan', 'tardiness']"),
        ({"buffers": "blocking", "first": [0]}, "rules=['blocking', 'pins']"),
    ):
        with pytest.raises(InputError, match=re.escape(advice)):
            solve(ORDERS, heuristic=lambda run: (), **options)


def test_a_claimed_value_is_checked():
    def claiming(run, excess):
        run.offer(range(9), value=run.offer(range(9)) + excess)

    goal = {"objective": "tardiness", "search": "none"}
    honest, wrong = (
        Heuristic("h", lambda run, by=by: claiming(run, by), objectives="all") for by in (0, 1)
    )
    assert solve(ORDERS, heuristic=honest, **goal).sequence == tuple(range(9))
    with pytest.raises(PluginError, match="claims a tardiness of"):
        solve(ORDERS, heuristic=wrong, **goal)
