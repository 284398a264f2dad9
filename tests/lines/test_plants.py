"""The model of several lines, and what is asked of it."""

import datetime
import pickle
from fractions import Fraction

import numpy as np
import pytest

import sdst_core
from sdst_core import (
    Bound,
    FlowshopEvaluator,
    Heuristic,
    InputError,
    Instance,
    Objective,
    Plant,
    PlantHeuristic,
    PlantSearch,
    PluginError,
    Search,
    evaluate,
    generate,
    read,
    solve,
    verify,
    with_calendar,
)
from sdst_core.model.shops import with_clock
from sdst_core.testing import assert_conforms, brute_force, check

CPSAT = {"backend": "cpsat", "heuristic": "none"}


def test_jobs_are_matched_by_name(bakery):
    assert bakery.job_names == ("Bun", "Pie", "Tart", "Rye")
    assert [bakery.lines_for(job) for job in range(4)] == [[0], [0, 1], [0, 1], [1]]
    assert bakery.machine_names == ("North/Mix", "North/Bake", "South/Bake")
    south = bakery.lines[1]
    assert (south.processing[1:, 0].tolist(), south.setups[0, 3, 2]) == ([5, 6, 7], 3)
    assert south.due_dates[:3].tolist() == [6, 9, 4]
    assert bakery.share(1, [3, 1]).setups.tolist() == [[[0, 3], [1, 0]]]


def test_a_plan_is_timed_line_by_line(bakery):
    schedule = evaluate(bakery, {"North": [2, 0], "South": [3, 1]}, objective="tardiness")
    totals = [(line.load, line.changeovers, line.end) for line in schedule.lines]
    assert totals == [(9, 5, 12), (12, 3, 15)]
    assert (schedule.makespan, schedule.value) == (15, 6 + 6)


def test_a_line_may_stay_empty_however_late_it_is_available():
    late = Instance([[1], [1]], available_from=[50])
    result = solve(Plant([Instance([[2], [3]]), late]), **CPSAT)
    assert (result.value, result.status, result.sequences[1]) == (5, "optimal", ())
    with pytest.raises(AttributeError, match="for each line"):
        result.sequence  # noqa: B018


def test_lines_with_other_ticks_get_a_common_one():
    halves = Instance([[3]], tick=Fraction(1, 2), breaks=[[[1, 3]]], release_dates=[1])
    plant = Plant([halves, Instance([[4]], tick=Fraction(1, 3))])
    assert plant.tick == Fraction(1, 6)
    assert [evaluate(plant, plan).value for plan in ([[0], []], [[], [0]])] == [3, 11 / 6]


def test_identical_lines_share_their_memory_also_with_shifts():
    plant = read("SDST10_ta001", lines=3, time_unit="hours", start_time="2026-01-05 06:00")
    for one in (plant, with_calendar(plant, shifts="Mon-Fri 06:00-22:30")):
        for copy in (one, pickle.loads(pickle.dumps(one))):
            assert np.shares_memory(copy.lines[0].setups, copy.lines[2].setups)
            assert copy.digest() == one.digest()


@pytest.mark.parametrize(
    ("entry", "closed"),
    [
        ("Bake", [0, 1, 1]),
        ("north", [1, 1, 0]),
        ("South/Bake", [0, 0, 1]),
        ("Mix,South", [1, 0, 1]),
    ],
)
def test_downtime_names_a_line_a_machine_or_both(bakery, entry, closed):
    plant = with_clock(bakery, "hours", datetime.datetime(2026, 1, 5))
    plant = with_calendar(plant, downtime=f"{entry}=2026-01-06")
    assert [len(spans) for line in plant.lines for spans in line.breaks] == closed


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda one: Plant([one], eligible=[[1], [0]]), "no line can take the job 'J1'"),
        (lambda one: Plant([one], eligible=[1, 1]), "jobs by lines"),
        (lambda one: Plant([]), "0 lines"),
        (lambda one: Plant([one, 3]), "'L1' must be an Instance"),
        (
            lambda one: Plant([one, Instance([[1], [2]], due_dates=[4, 6])]),
            "due dates for the job 'J1'",
        ),
    ],
)
def test_a_wrong_plant_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make(Instance([[1], [2]], due_dates=[4, 5]))


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ([0, 1, 2, 3], "for each line"),
        ([[0, 1, 2, 3]], "1 sequences for 2 lines"),
        ([[0, 1], [3]], "lacks job 2"),
        ([[0, 3], [1, 2]], "'North' cannot take the job 'Rye'"),
        ({"East": [0]}, "no line 'East'"),
    ],
)
def test_a_wrong_plan_is_refused(bakery, plan, message):
    with pytest.raises(InputError, match=message):
        evaluate(bakery, plan)


@pytest.mark.parametrize(
    "first",
    [
        {"North": ["Pie"], "South": "Tart"},
        "North=Pie;South=Tart",
        ["South=2", "North=1"],
        "Pie;Tart",
    ],
)
def test_pins_go_by_line(bakery, first):
    result = solve(bakery, first=first, **CPSAT)
    assert result.sequences == ((1, 0), (2, 3))
    assert [line["first"] for line in result.lines] == [[1], [2]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"first": "Pie"}, "name the line before its jobs"),
        ({"first": "North=Rye"}, "'North' cannot take the job 'Rye'"),
        ({"first": "East=Pie"}, "no line 'East'"),
        ({"first": "North=Pie", "last": "South=Pie"}, "pinned 2 times"),
        (
            {"first": "North=Pie", "start": [[0, 1], [2, 3]]},
            "on the line 'North', it does not begin",
        ),
        ({"certificate": "proof.gz"}, "--certificate is not supported"),
        ({"bound": "machine", "search": "none"}, "a bound for one line without a search"),
        ({"tree": "tree.png"}, "--tree is not supported"),
        ({"evaluator": type("Mine", (FlowshopEvaluator,), {})}, "an evaluator of your own"),
        ({"backend": "milp"}, "'milp' declines bakery: it does not handle several lines"),
        ({"objective": Objective("odd", lambda cost, job, end: cost + 1)}, "declares no form"),
        ({"objective": "tardiness", "bound": "paper"}, "bound 'paper' declines North"),
    ],
)
def test_what_is_not_supported_is_refused_before_the_run(bakery, options, message):
    with pytest.raises(InputError, match=message) as refusal:
        solve(bakery, **options)
    assert refusal.value.result is None


def test_a_plant_has_no_certificate_and_one_line_no_plant_component(bakery, tiny):
    with pytest.raises(InputError, match="a certificate is not supported"):
        verify(bakery, "proof.gz")
    with pytest.raises(InputError, match="it is for several lines"):
        solve(tiny, heuristic="neh-lines")


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("bound_at", ["paper"]),
        ("insertion_makespans", [[0], 1]),
        ("horizon_of", []),
        ("is_tour", []),
        ("tour_of", []),
    ],
)
def test_a_function_for_one_line_refuses_a_plant(bakery, name, more):
    with pytest.raises(InputError, match=f"{name} takes an Instance, not a Plant; give it one of"):
        getattr(sdst_core, name)(bakery, *more)


def test_a_plant_of_one_line_is_solved_as_that_line(tiny):
    alone, result = solve(tiny), solve(Plant({"Only": tiny}), last={"Only": []})
    assert (result.sequences, result.nodes) == (alone.sequences, alone.nodes)
    assert (result.lines[0]["name"], result.configuration["search"]) == ("Only", "depth-first")


@pytest.mark.slow
def test_a_plant_of_one_line_gets_all_that_a_line_does(tmp_path):
    plant, saved = Plant([generate(8, 3)]), tmp_path / "work.json"
    solve(plant, checkpoint=saved, node_limit=5, tree=tmp_path / "tree.svg")
    resumed = solve(plant, checkpoint=saved, preset="fast", certificate=tmp_path / "proof.gz")
    assert any("after 5 nodes" in note for note in resumed.notes)
    assert sdst_core.verify(plant, resumed.certificate).makespan == resumed.makespan
    assert (tmp_path / "tree.svg").exists()
    whole = solve(plant, checkpoint=tmp_path / "whole.json", search="subsets")
    assert (whole.makespan, whole.status) == (resumed.makespan, "optimal")


def test_a_heuristic_and_a_bound_for_one_line_are_used_on_each():
    plant, seen = generate(7, 2, lines=2), {"heuristic": set(), "bound": set()}

    def backwards(run):
        seen["heuristic"].add((run.instance.name, run.sequence))
        return range(run.instance.num_jobs)[::-1]

    def front(shop, node):
        seen["bound"].add(len(shop.processing))
        return node.front.max()

    result = solve(plant, heuristic=Heuristic("backwards", backwards), bound=Bound("mine", front))
    assert (result.value, result.status) == (brute_force(plant), "optimal")
    assert seen["heuristic"] == {("L0", None), ("L1", None)}
    assert 1 < min(seen["bound"]) < max(seen["bound"]) < 7
    assert "bound 'mine' is used on each line" in result.notes[0]


@pytest.mark.slow
def test_an_inexact_search_on_each_line_ends_the_run_without_a_proof():
    idle = Search("idle", lambda run, tree: 0, exact=False)
    result = solve(generate(7, 2, lines=2), search=idle)
    assert (result.status, result.stop_reason) == ("feasible", "completed")


def test_a_heuristic_for_the_plant_is_held_to_its_answer(bakery):
    def solved_by(answer):
        return solve(bakery, heuristic=PlantHeuristic("mine", lambda run: answer), search="none")

    assert solved_by([[0, 2], [1, 3]]).sequences == ((0, 2), (1, 3))
    with pytest.raises(PluginError, match="'mine' gave a wrong answer: the line 'North' cannot"):
        solved_by([[0, 1, 2, 3], []])


def to_the_first_line(run):
    plant = run.instance
    return [
        [job for job in range(plant.num_jobs) if plant.lines_for(job)[0] == line]
        for line in range(plant.num_lines)
    ]


def test_the_kit_checks_components_for_plants():
    assert_conforms(PlantHeuristic("first", to_the_first_line), cases=8)
    blind = PlantHeuristic(
        "blind", lambda run: [range(run.instance.num_jobs), *[[]] * (run.instance.num_lines - 1)]
    )
    failure = check(blind, cases=20).failure
    assert "cannot take the job" in failure.message
    assert (failure.instance.num_jobs, failure.instance.num_lines) == (1, 2)
    assert (
        "but the optimum is"
        in check(PlantSearch("hasty", lambda run, lines: run.value)).failure.message
    )


@pytest.mark.slow
def test_the_cross_check_agrees_and_catches_a_false_proof():
    small, large = generate(6, 2, lines=2), generate(40, 2, lines=3)
    assert solve(small, preset="fast", cross_check=True).cross_check.verdict == "agree"
    assert solve(small, cross_check=True, **CPSAT).cross_check.verdict == "agree"
    opinion = solve(large, preset="fast", node_limit=100, cross_check=True).cross_check
    assert (opinion.verdict, opinion.windows > 0) == ("inconclusive", True)
    hasty = PlantSearch("hasty", lambda run, lines: run.value, rules="all")
    for plant in (small, large):
        result = solve(plant, heuristic="none", search=hasty, cross_check=True)
        assert result.cross_check.verdict == "disagree"


def test_jobs_may_be_given_by_name(bakery, tiny):
    plan = {"North": ["Tart", "Bun"], "South": ["Rye", "Pie"]}
    assert evaluate(bakery, plan).sequences == ((2, 0), (3, 1))
    assert evaluate(tiny, np.array(["Blue", "Red", "Green"])).sequence == (2, 0, 1)
    with pytest.raises(InputError, match="the sequence names 'Pink', which is no job's name"):
        solve(tiny, start=["Blue", "Red", "Pink"])


def test_setup_modes_go_to_each_line_or_to_each_machine():
    plant, early, late = generate(4, 2, lines=2), "anticipatory", "non-anticipatory"
    for given, modes in (
        (early, (early,) * 4),
        (f"{early},{late}", (early, late) * 2),
        ([early, early, late, early], (early, early, late, early)),
    ):
        assert solve(plant, setup_mode=given, search="none").instance.machine_modes == modes
    with pytest.raises(InputError, match="3 setup modes, but the line 'L0' has 2 machines"):
        plant.with_setup_mode([early] * 3)


def test_a_heuristic_for_one_line_breaks_ties_within_that_lines_part_of_a_sum():
    caps = []

    def noting(run):
        if run.instance.goal.capped:
            caps.append(run.instance.goal.cap)
        return range(run.instance.num_jobs)

    best = solve(plant := generate(6, 2, lines=2), objective="flow-time")
    heuristic = Heuristic("noting", noting, objectives="all", rules="all")
    goal = {"objective": "flow-time", "then": "makespan"}
    solve(plant, start=best, heuristic=heuristic, search="none", **goal)
    assert caps == [line.schedule.value for line in best.schedule.lines]
