"""Nothing that raises a bound outside the search tree may cut an optimal sequence.

The cases have times of very different sizes, zeros, and machines that become available late.
"""

import itertools
import math
import operator

import numpy as np
import pytest

from helpers import NO_CONSTRAINTS, OBJECTIVES, root_bound_of
from sdst_core import FlowshopEvaluator, Instance, Plant, Run, evaluate, is_tour, solve, tour_of
from sdst_core.kernel import UNBOUNDED
from sdst_core.model.evaluator import costs_of
from sdst_core.model.rules import RULES
from sdst_core.model.shop_evaluator import value_of
from sdst_core.plugin.registry import load_registry
from sdst_core.testing import awkward_instances
from sdst_core.testing.goals import goal_options, with_goals
from sdst_core.testing.line_oracle import LineOracle
from sdst_core.testing.oracle import Oracle
from sdst_core.testing.plants import plants_from
from sdst_core.testing.sequences import good_sequence
from sdst_fast.bounds.ascent import ascend
from sdst_fast.bounds.time_indexed import Relaxation
from sdst_fast.heuristics.beam import by_prices
from sdst_fast.lines.proof import questions
from sdst_fast.lines.proof.oracles import compiled_oracle
from sdst_ortools.subtours import price_arcs, without_constant
from sdst_ortools.tours import prove_tour

KINDS = ("mixed-sizes", "long-and-short", "nearly-empty", "rare-long-setups", "zeros", "huge")
DELAYS = ["weighted-tardiness", "tardiness", "weighted-flow-time", "weighted-tardiness"]
ONE_GOAL = [rule for rule in RULES if rule != "tie-break"]
NO_BREAKS = [rule for rule in ONE_GOAL if rule != "breaks" and rule in NO_CONSTRAINTS]
WEIGHTED = {"objective": "weighted-tardiness", "heuristic": "none"}


def uneven(count, seed, objectives, rules, max_jobs=6):
    """Half of them have no rule but late availability, which leaves the bounds tightest."""
    drawn = awkward_instances(10**9, seed=seed, max_jobs=max_jobs)
    wanted = (one for one in drawn if one.name.rsplit("-", 2)[0] in KINDS)
    for own in (rules, ["available-from"]):
        yield from with_goals(
            load_registry(), itertools.islice(wanted, count // 2), objectives, own, seed
        )


def with_optima(instances):
    solved = ((instance, LineOracle(instance)) for instance in instances)
    return ((instance, oracle) for instance, oracle in solved if oracle.optimum < UNBOUNDED)


def assert_no_prices_cut_the_optimum(instance, oracle, random):
    # The horizon comes from a sequence, and the one that ends soonest leaves the least room.
    for start in oracle.sequences[[oracle.values.argmin(), oracle.makespans.argmin()]].tolist():
        relaxation = Relaxation(instance, start)
        drawn = relaxation.most_prices * random.uniform(-0.2, 1.2, len(relaxation.jobs))
        for prices in (drawn, relaxation.first_prices, relaxation.most_prices):
            value = relaxation.value_at(prices)[0]
            assert math.ceil(value / relaxation.scale) <= oracle.optimum, instance.name
            guide = by_prices.guide_from(instance, relaxation, 0.5)
            found = by_prices.search(instance, guide, 720, oracle.optimum + 1, lambda: False)
            assert found.sequence, instance.name
            assert found.lower_bound == oracle.optimum


def test_no_prices_cut_an_optimal_sequence():
    random, cases = np.random.default_rng(1), [*with_optima(uneven(160, 1, DELAYS, NO_BREAKS))]
    assert len(cases) > 125
    for case in cases:
        assert_no_prices_cut_the_optimum(*case, random)


def test_a_setup_that_is_longer_than_the_plan_may_end_before_the_horizon():
    """The plan 1, 0 takes 2,000 ticks, and the optimum 2,163."""
    shop = Instance([[1], [100]], [[[0, 2062], [1899, 0]]], due_dates=[1, 2100])
    instance = evaluate(shop, [0, 1], objective="tardiness").instance
    assert LineOracle(instance).optimum == 63
    assert_no_prices_cut_the_optimum(instance, LineOracle(instance), np.random.default_rng(0))


def test_the_job_after_a_short_one_is_not_charged_for_the_way_there():
    shop = Instance(
        [[1], [9], [5000]], available_from=[1000], due_dates=[1001, 1010, 0], weights=[9, 1, 1]
    )
    result = solve(shop, backend="time-indexed", start=[1, 0, 2], **WEIGHTED)
    assert (result.value, result.status) == (6010, "optimal")


@pytest.mark.slow
def test_good_prices_cut_no_good_sequence_of_many_jobs():
    """The beam's bound at each of its prefixes is worked out again from the guide's tables."""
    for instance in uneven(12, 2, DELAYS, ["release-dates", "available-from"], max_jobs=30):
        evaluator, relaxation = (
            FlowshopEvaluator(instance),
            Relaxation(instance, good_sequence(instance)),
        )
        tried = itertools.islice(ascend(relaxation.value_at, relaxation.first_prices), 60)
        relaxation.value_at(max(tried, key=operator.itemgetter(0))[1])
        guide = by_prices.guide_from(instance, relaxation, 0.5)
        sequence = by_prices.search(instance, guide, 200, UNBOUNDED, lambda: False).sequence
        ends, value = (
            evaluator.schedule(sequence).end[:, guide.machine],
            value_of(evaluator.instance, sequence),
        )
        for size, job in enumerate(sequence, 1):
            step = min(relaxation.horizon, math.floor(int(ends[job]) * relaxation.steps_per_tick))
            rest = int(guide.paths[job, step] + guide.prices[sequence[size:]].sum())
            (cost,) = costs_of(evaluator, sequence[:size], [instance.goal.objective])
            assert cost + math.ceil(rest / relaxation.scale) <= value, instance.name


def test_no_arc_of_an_optimal_tour_is_priced_out():
    objectives, checked = ["makespan", "setup-time", "makespan", "setup-time:cyclic=on"], 0
    for instance, oracle in with_optima(filter(is_tour, uneven(240, 3, objectives, ONE_GOAL))):
        (whole, allowed), n = tour_of(instance), instance.num_jobs
        cost, offset = without_constant(whole, allowed)
        prices = price_arcs(Run(FlowshopEvaluator(instance)), cost, allowed, offset)
        for sequence in oracle.sequences[oracle.values == oracle.optimum][:20].tolist():
            arcs = tuple(zip(*itertools.pairwise([n, *sequence, n]), strict=True))
            if allowed[arcs].all():  # a wheel has one job in front
                assert prices.bound_with(prices.reduced[arcs]).max() <= oracle.optimum
        run = Run(FlowshopEvaluator(instance))
        if checked % 2:
            run.offer(oracle.runner_up())
        assert prove_tour(run) == run.value == oracle.optimum, instance.name
        checked += 1
    assert checked > 90


@pytest.mark.parametrize("objectives", [DELAYS, OBJECTIVES], ids=["delays", "all"])
def test_subsets_finds_a_lines_optimum_one_tick_below_its_limit(objectives):
    for instance, oracle in with_optima(uneven(500, 4, objectives, ONE_GOAL)):
        goal, endless, signals = instance.goal, questions.ENDLESS, Run(instance).signals
        free = np.array(sorted({*range(instance.num_jobs)} - {*goal.pinned}), dtype=np.int64)
        fields, sets = np.zeros(12, np.int64), np.zeros((1, 8), np.int64)
        query = questions.Query(fields, sets, free, goal.objective.is_greatest, False, signals)
        fields[:7] = (
            2 ** len(free) - 1,
            0,
            oracle.optimum + 1,
            endless,
            questions.FAILED,
            0,
            endless,
        )
        compiled_oracle(query, instance).pointer.run()
        answer = fields[questions.ANSWER], fields[questions.COST]
        assert answer == (questions.FOUND, oracle.optimum), instance.name
        assert root_bound_of(instance) <= oracle.optimum, instance.name


def test_a_job_with_no_time_and_no_weight_does_not_upset_smiths_order():
    times, weights = [[16], [8], [1], [18], [0]], [1, 5, 7, 7, 0]
    plant = Plant([Instance(times, weights=weights, due_dates=[0, 4, 1, 3, 2])])
    result = solve(plant, search="subsets", **WEIGHTED)
    assert (result.value, result.status) == (236, "optimal")


@pytest.mark.slow
def test_subsets_goes_from_the_runner_up_to_the_optimum():
    for plant in plants_from(uneven(120, 5, OBJECTIVES, ONE_GOAL), 5):
        if (oracle := Oracle(plant)).optimum < UNBOUNDED:
            assert root_bound_of(plant) <= oracle.optimum, plant.name
            options = {"heuristic": "none", "search": "subsets", "start": oracle.runner_up()}
            result = solve(plant, **goal_options(plant), **options)
            assert result.value == result.lower_bound == oracle.optimum, plant.name
