"""Solving with breaks, and keeping them in files."""

import datetime
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers import OBJECTIVES
from sdst_core import (
    Bound,
    FlowshopEvaluator,
    Heuristic,
    InputError,
    Instance,
    Run,
    bound_at,
    evaluate,
    generate,
    read,
    solve,
    verify,
    with_calendar,
    write,
)
from sdst_core.certificates import checker
from sdst_core.kernel import insertion_values, pricer_for
from sdst_core.model.evaluator import costs_of
from sdst_core.model.shops import with_clock
from sdst_core.model.working_time import mapped_away
from sdst_core.plugin.registry import load_registry
from sdst_core.testing import awkward_instances, brute_force
from sdst_core.testing.goals import goal_options, with_goals
from sdst_core.testing.instances import large_instances
from sdst_core.testing.oracle import Oracle
from sdst_fast.portfolio import run_around_breaks

MONDAY = datetime.datetime(2026, 1, 5, 6)
SHIFTS = "Mon-Fri 06:00-09:00"
CLOCK = ("--time-unit", "minutes", "--start-time", "2026-01-05 06:00")
RULES = ["breaks", "release-dates", "available-from", "forbidden-pairs", "pins", "tie-break"]


def in_shifts(jobs=6, seed=0, **calendar):
    instance = with_clock(generate(jobs, 3, seed=seed, due_dates=True), "minutes", MONDAY)
    return with_calendar(instance, **{"shifts": SHIFTS, **calendar})


def with_breaks(instances, rules=RULES, seed=0, **options):
    ruled = with_goals(load_registry(), instances, OBJECTIVES, rules, seed, OBJECTIVES, **options)
    return [one for one in ruled if "breaks" in one.rules]


def test_work_pauses_or_waits_as_on_paper():
    times, setups = [[4, 5], [3, 0]], [[[0, 2], [2, 0]], [[0, 0], [0, 0]]]
    breaks = [[(5, 8)], [(6, 10), (12, 14)]]
    pausing = evaluate(Instance(times, setups, breaks=breaks), [0, 1])
    assert pausing.start.tolist() == [[0, 4], [9, 15]]
    assert pausing.end.tolist() == [[4, 15], [12, 15]]
    assert (pausing.setup_start[1, 0], pausing.setup_end[1, 0]) == (4, 9)
    whole = evaluate(Instance(times, setups, breaks=breaks, uninterrupted=[False, True]), [1, 0])
    # The job that takes no time passes at 3. The other arrives at 12, and finds room from 14.
    assert (whole.end[1, 1], whole.start[0, 1], whole.makespan) == (3, 14, 19)


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags",
    [
        {"preset": "fast", "threads": 2},
        {"preset": "fast", "heuristic": "none"},
        {"heuristic": "none"},
        {"backend": "cpsat", "heuristic": "none"},
    ],
    ids=str,
)
def test_the_optimum_is_that_of_brute_force(flags):
    checked = mapped = 0
    for instance in with_breaks(
        awkward_instances(170, seed=5, max_jobs=4 if "backend" in flags else 6)
    ):
        oracle, then = Oracle(instance), instance.goal.then
        if oracle.optimum < 2**50:
            result = solve(instance, **goal_options(instance), **flags)
            assert (result.value, result.lower_bound) == (oracle.optimum,) * 2, instance.name
            if then:
                best = oracle.best_among_ties(then)
                assert (result.then["value"], result.then["lower_bound"]) == (best, best)
            checked, mapped = checked + 1, mapped + (mapped_away(instance) is not instance)
    assert checked > 50
    assert mapped > 5


@pytest.mark.slow
def test_the_pricer_agrees_with_the_evaluator():
    rules = ["breaks", "release-dates", "available-from"]
    instances = with_breaks(awkward_instances(200, seed=1, max_jobs=5), rules)
    instances += with_breaks(large_instances(40, 1) * 2, rules, around_a_chain=True)
    instances += [evaluate(in_shifts(45), range(45), objective="tardiness").instance]
    for instance in instances:
        evaluator = FlowshopEvaluator(instance)
        job, *rest = np.random.default_rng(0).permutation(instance.num_jobs).tolist()
        orders = ([*rest[:at], job, *rest[at:]] for at in range(0, instance.num_jobs, 3))
        expected = [costs_of(evaluator, order, [instance.goal.objective])[0] for order in orders]
        values = insertion_values(pricer_for(Run(evaluator)), rest, job)
        assert values[::3].tolist() == expected, instance.name


def test_a_job_with_no_work_can_end_within_a_break():
    instance = Instance([[0], [0]], release_dates=[7, 0], due_dates=[9, 6], breaks=[[(5, 10)]])
    assert solve(instance).value == 7
    assert solve(instance, objective="tardy-jobs", first=[0]).value == 1
    evaluator = FlowshopEvaluator(evaluate(instance, [0, 1], objective="tardiness").instance)
    assert insertion_values(pricer_for(Run(evaluator)), [0], 1).tolist() == [0, 1]


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["makespan", "flow-time", "tardiness", "max-tardiness"])
def test_a_large_plan_keeps_its_bound_true(objective):
    instance = in_shifts(40, downtime="M1=2026-01-06", uninterrupted="M2")
    options = {"objective": objective, "preset": "fast", "threads": 2}
    first = solve(instance, node_limit=1, **options)
    assert first.value < evaluate(instance, range(40), objective=objective).value
    result = solve(
        instance, start=first, time_limit=0.5, **options
    )  # other heuristics get a budget
    assert max(first.lower_bound, result.lower_bound) <= result.value <= first.value
    for size in range(0, 39, 4):
        assert (
            bound_at(instance, "positions", result.sequence[:size], objective=objective)
            <= result.value
        )


def test_a_released_component_serves_only_where_the_calendar_maps_away():
    seen = []

    def given_order(run):
        seen.append(run.instance.rules)
        return range(run.instance.num_jobs)

    old = {"heuristic": Heuristic("old", given_order, objectives="all", rules="all")}
    result = solve(in_shifts(), **old, bound=Bound("zero", lambda shop, node: 0))
    assert (seen, result.value, result.status) == ([()], brute_force(in_shifts()), "optimal")
    assert result.history[-1].value == result.history[-1].makespan == result.value
    assert bound_at(in_shifts(), "paper", result.sequence) == result.value
    for instance, objective in (
        (in_shifts(), "tardiness"),
        (in_shifts(uninterrupted="M0"), "makespan"),
    ):
        with pytest.raises(InputError, match=r"rule breaks.*rules=\['all', 'breaks'\]"):
            solve(instance, objective=objective, **old)


def test_an_evaluator_does_not_inherit_the_claim_to_know_breaks():
    class Own(FlowshopEvaluator):
        def extend(self, front, last, job):
            return super().extend(front, last, job)

    class Slow(FlowshopEvaluator):
        def setup_times(self, last, job):
            return [9_000] * 3

    class Declared(Own):
        timing_rules = ("breaks",)

    with pytest.raises(InputError, match="has the rule breaks, which Own does not declare"):
        solve(in_shifts(4), evaluator=Own)
    with pytest.raises(InputError, match="Slow makes the plan outlast the weeks"):
        evaluate(in_shifts(4), range(4), evaluator=Slow)
    assert solve(in_shifts(4), evaluator=Declared).value == brute_force(in_shifts(4))


@pytest.mark.parametrize("buffers", ["blocking", "no-wait"])
def test_buffer_rules_are_refused_by_name(buffers):
    with pytest.raises(InputError, match=f"{buffers} is not supported together with shifts"):
        solve(in_shifts(), buffers=buffers)


@pytest.mark.slow
def test_a_certificate_holds_under_a_shared_calendar(tmp_path):
    instance, proof = in_shifts(8), tmp_path / "proof"
    result = solve(instance, preset="fast", certificate=proof, cross_check=True)
    assert verify(instance, proof).makespan == result.cross_check.makespan == result.makespan > 1440
    assert result.cross_check.verdict == "agree"

    def lone(one):
        write(one, tmp_path / "plant.json")
        words = [sys.executable, checker.__file__, tmp_path / "plant.json", proof]
        return subprocess.run(words, capture_output=True, text=True, env={"NUMBA_DISABLE_JIT": "1"})

    assert f"the least makespan is {result.makespan} ticks" in lone(instance).stdout
    for other in (in_shifts(8, uninterrupted="M1"), in_shifts(8, downtime="M1=2026-01-06")):
        assert "the same breaks everywhere" in lone(other).stderr
        with pytest.raises(InputError, match="one calendar for all machines"):
            verify(other, proof)


@pytest.mark.slow
@pytest.mark.parametrize("calendar", [{}, {"uninterrupted": "M1"}], ids=str)
def test_checkpoints_clusters_and_the_cross_check(tmp_path, client, calendar):
    instance, saved = in_shifts(6, **calendar), tmp_path / "saved"
    flags, best = {"heuristic": "none", "then": "tardiness"}, brute_force(instance)
    assert solve(instance, checkpoint=saved, node_limit=9, **flags).status == "feasible"
    assert json.loads(saved.read_text())["format_version"] == 3
    with pytest.raises(InputError, match="other dates, weights, breaks"):
        solve(with_calendar(instance, downtime="2026-01-06"), checkpoint=saved, **flags)
    for _ in range(2):  # the second finds it gone on to the ties
        result = solve(instance, checkpoint=saved, **flags)
        assert (result.value, result.lower_bound, result.then["status"]) == (best, best, "optimal")
    assert solve(instance, cluster=client, heuristic="none").lower_bound == best
    assert solve(instance, cross_check=True, threads=2).cross_check.verdict == "agree"


@pytest.mark.slow
def test_compare_takes_the_flags(sdst):
    design = "random:jobs=5,machines=3,count=1"
    outcome = sdst("compare", design, *CLOCK, "--shifts", SHIFTS, "--uninterrupted", "M1")
    assert outcome.code == 0, outcome.err
    (row,) = (json.loads(file.read_text()) for file in Path("runs/rows").iterdir())
    instance = with_clock(generate(5, 3), "minutes", MONDAY)
    best = brute_force(with_calendar(instance, shifts=SHIFTS, uninterrupted="M1"))
    assert (row["format_version"], row["value"]) == (3, best)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    "instance",
    [
        in_shifts(downtime=["M1=2026-01-06 07:00..08:30", "M0=every Tue 6-7"], uninterrupted="M2"),
        in_shifts(shifts=["M0=Sun-Thu 22:00-06:00", "2026-01-10 06:00-12:00"]),
        Instance([[1, 2]], breaks=[[(1, 4), (9, 12)], []], uninterrupted=[True, False]),
    ],
    ids=["all", "nights", "ticks"],
)
def test_files_keep_the_breaks(tmp_path, instance, suffix):
    write(instance, tmp_path / f"plant.{suffix}")
    for again in (read(tmp_path / f"plant.{suffix}"), pickle.loads(pickle.dumps(instance))):
        assert (again.tick, again.uninterrupted) == (instance.tick, instance.uninterrupted)
        assert all(map(np.array_equal, again.breaks, instance.breaks))
        assert not again.assumptions


def test_a_format_that_cannot_hold_them_refuses(tmp_path, sdst):
    write(in_shifts(), "plant.json")
    assert json.loads(Path("plant.json").read_text())["format_version"] == 3
    assert "cannot hold breaks" in sdst("convert", "plant.json", "plant.txt").err
    assert "its dates count from" in sdst("inspect", "plant.json", "--start-time", "2027-01-01").err
    Path("old.py").write_text(
        "from sdst_core import *\n@hookimpl\ndef sdst_formats():\n"
        "    return [Format('old', lambda d: d, write=str, keeps='all')]"
    )
    with pytest.raises(InputError, match="cannot hold breaks"):
        write(in_shifts(), "plant.old", format="old", plugin="old.py")


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"format_version": 2}, 'needs "format_version": 3'),
        ({"breaks": [[[5, 3]]]}, r"breaks\[0\]\[0\] is \[5, 3\], which ends before"),
        ({"breaks": [[5, 3]]}, "a start and an end"),
        ({"breaks": [[], []]}, "breaks has 2 entries"),
        ({"breaks": [[[-1, True]]]}, "whole numbers"),
        ({"uninterrupted": ["no"]}, "true or false"),
    ],
)
def test_bad_json(tmp_path, more, cause):
    content = {"format_version": 3, "processing": [[2]], "breaks": [[[0.5, 3]]]}
    (file := tmp_path / "plant.json").write_text(json.dumps(content))
    assert evaluate(read(file), [0]).value == 4.5
    file.write_text(json.dumps(content | more))
    with pytest.raises(InputError, match=f"plant.json: .*{cause}"):
        read(file)


@pytest.mark.slow
def test_the_plan_that_ignores_a_machines_own_breaks_is_offered():
    shop = generate(12, 3).replace(breaks=[[(50, 90)], [], [(200, 260)]])
    best, relaxed = solve(shop), []

    def knowing(inner):
        relaxed.append(inner.instance.rules)
        inner.offer(best.sequence)

    run_around_breaks(run := Run(shop, time_limit=0), knowing, beam=lambda run: None)
    assert (relaxed, run.sequence) == ([()], best.sequence)
