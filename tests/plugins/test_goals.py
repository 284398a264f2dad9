"""The built-in components under other objectives and rules, against brute force."""

import itertools

import numpy as np
import pytest

from helpers import NO_CONSTRAINTS, OBJECTIVES, constrained_instances, with_costs
from sdst_core import (
    Heuristic,
    InputError,
    Objective,
    generate,
    is_tour,
    read,
    solve,
    tour_of,
)
from sdst_core.kernel import UNBOUNDED, bind, inline
from sdst_core.model.shop_evaluator import value_of
from sdst_core.testing import assert_conforms
from sdst_core.testing.goals import goal_options
from sdst_core.testing.line_oracle import LineOracle
from sdst_core.testing.oracle import Oracle
from sdst_fast.heuristics.annealing.cooling import Cooler
from sdst_fast.heuristics.annealing.one_line import LineWalk
from sdst_fast.heuristics.chance import below
from sdst_fast.pricing.tables import tables_of

DATED = {"release_dates": True, "due_dates": True, "weights": True}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_built_in_objectives_conform(objective):
    assert_conforms(objective, kind="objective", cases=17)


def squared(cost, job, end):
    return cost + max(0, end - job.due) ** 2


def just_in_time(cost, job, end, *, earliness=2):
    return cost + max(end - job.due, earliness * (job.due - end))


def from_a_dictionary(cost, job, end):
    return cost + int(str(end)[-1]) + {0: 3}.get(job.number, job.setup % 5)


@pytest.mark.parametrize(
    "objective",
    [
        Objective("squared", squared, form="sum", needs_due_dates=True),
        Objective("just-in-time", just_in_time, needs_due_dates=True),
        Objective("plain", from_a_dictionary, compiled=False),
    ],
    ids=lambda objective: objective.name,
)
def test_a_third_partys_objective_conforms(objective):
    assert_conforms(objective, cases=26)
    shop = generate(7, 3, **DATED)
    result = solve(shop, objective=objective, preset="fast", search="none", node_limit=0)
    assert result.value == LineOracle(result.instance).optimum


def test_a_form_that_the_step_does_not_have_is_caught():
    with pytest.raises(AssertionError, match="does not have the form 'sum'"):
        assert_conforms(Objective("wrong", just_in_time, form="sum"), cases=26)


@pytest.mark.slow
def test_proofs_where_dominance_acts():
    methods = [{"preset": "paper"}, {"preset": "fast", "threads": 3}, {"search": "best-first"}]
    for instance in constrained_instances(54, seed=5, max_jobs=8):
        oracle, then = Oracle(instance), instance.goal.then
        among_ties = then and oracle.best_among_ties(then)
        for options in (goal_options(instance) | {"heuristic": "none", **one} for one in methods):
            if oracle.optimum == UNBOUNDED:
                with pytest.raises(InputError, match="leave no order"):
                    solve(instance, **options)
                continue
            result, case = solve(instance, **options), (instance.name, options)
            assert (result.status, result.value) == ("optimal", oracle.optimum), case
            if then:
                assert (result.then["status"], result.then["value"]) == ("optimal", among_ties), (
                    case
                )


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("buffers", ["unlimited", "blocking", "no-wait"])
def test_no_node_on_a_good_sequence_is_cut(objective, buffers):
    """Pinning a prefix bounds that node."""
    shop = with_costs(generate(24, 3, seed=3, buffers=buffers, available_from=True, **DATED))
    good = solve(shop, objective=objective, heuristic="anneal", search="none", node_limit=0)
    for depth in (0, 7, 16):
        options = {"heuristic": "none", "bound": "positions", "node_limit": 300}
        result = solve(shop, objective=objective, first=good.sequence[:depth], **options)
        assert result.lower_bound <= good.value


@pytest.mark.slow
def test_the_annealer_knows_what_its_sequence_costs():
    def check(run):
        instance, random = run.instance, np.random.default_rng(0)
        tables, goal = tables_of(instance), instance.goal
        free = [job for job in range(instance.num_jobs) if job not in goal.first + goal.last]
        run.offer([*goal.first, *free, *goal.last])
        if len(free) > 1 and not run.should_stop():
            cooler = Cooler(run, LineWalk(run, tables, random, None))
            outcome = cooler.cool([*goal.first, *free, *goal.last], 0.3, 0.1, 0.001)
            value = value_of(instance, outcome.solution)
            assert value == (UNBOUNDED if outcome.fault else outcome.cost), instance.name
            checked.append(instance)

    checked, heuristic = [], Heuristic("check", check, objectives="all", rules=("all", "breaks"))
    for instance in constrained_instances(102, 6, 40, NO_CONSTRAINTS):
        try:
            solve(instance, **goal_options(instance), heuristic=heuristic, node_limit=200)
        except InputError as error:
            assert "order" in str(error)  # noqa: PT017
    assert len(checked) > 50


@inline
def draw_in_a_row(state, draws):
    for index in range(0, len(draws), 3):
        draws[index] = below(state, 100)
        draws[index + 1] = below(state, 4096)
        draws[index + 2] = below(state, 100)
    return 0


def test_compiled_random_numbers_wrap_around():
    draws, state, expected = np.zeros(300, dtype=np.int64), 5, []
    bind(draw_in_a_row, np.array([state]), draws)()
    for limit in [100, 4096, 100] * 100:
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        expected.append((state >> 32) * limit >> 32)
    assert draws.tolist() == expected


def test_a_tour_costs_what_its_sequence_does():
    tours = [one for one in constrained_instances(300, seed=7, max_jobs=5) if is_tour(one)]
    assert len(tours) > 40
    for instance in tours:
        (cost, allowed), oracle, n = tour_of(instance), LineOracle(instance), instance.num_jobs
        lengths = [UNBOUNDED]
        for sequence, value in zip(oracle.sequences.tolist(), oracle.values, strict=True):
            arcs = tuple(zip(*itertools.pairwise([n, *sequence, n]), strict=True))
            if allowed[arcs].all():
                lengths.append(cost[arcs].sum())
                assert lengths[-1] == value
        assert min(lengths) == oracle.optimum


@pytest.mark.parametrize(("name", "optimum"), [("ta001", 1486), ("ta031", 3160)])
def test_published_no_wait_optima_are_proven(name, optimum):
    result = solve(read(name), buffers="no-wait", preset="fast")
    assert result.value == result.lower_bound == result.best_known == optimum


@pytest.mark.parametrize("goal", [{"objective": "flow-time"}, {"buffers": "blocking"}], ids=str)
def test_a_budget_is_spent_within_the_rules(goal):
    shop = generate(45, 3, forbidden_share=0.3, **DATED)
    pins = {"first": [3], "last": [7]}
    options = {"preset": "fast", "search": "none", **pins, **goal}
    result = solve(shop, start=solve(shop, node_limit=0, **options), time_limit=1, **options)
    assert value_of(result.instance, result.sequence) == result.value
    assert (result.sequence[0], result.sequence[-1]) == (3, 7)


def test_iterated_greedy_stops_with_no_job_to_remove():
    options = {"objective": "tardiness", "search": "none", "time_limit": 0.2}
    result = solve(generate(6, 2, due_dates=True), heuristic="iterated-greedy:removed=0", **options)
    assert not any("abandoned" in note for note in result.notes)
