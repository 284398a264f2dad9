"""The moves, the bound and the beam that serve due dates."""

import numpy as np
import pytest

from helpers import NO_CONSTRAINTS, constrained_instances
from sdst_core import Heuristic, InputError, Instance, evaluate, generate, solve
from sdst_core.experiments.sources import loaders
from sdst_core.kernel import UNBOUNDED
from sdst_core.model.shop_evaluator import value_of
from sdst_core.testing.goals import goal_options
from sdst_core.testing.line_oracle import LineOracle
from sdst_fast.heuristics.annealing.cooling import Cooler
from sdst_fast.heuristics.annealing.drift import Drift
from sdst_fast.heuristics.annealing.exchanges import leads_for
from sdst_fast.heuristics.annealing.kicks import given_up
from sdst_fast.heuristics.annealing.one_line import LineWalk
from sdst_fast.heuristics.priced import PricedSearch
from sdst_fast.pricing.tables import tables_of

WEIGHTED = {"objective": "weighted-tardiness"}


def with_a_run(instance, work, **options):
    options = {"search": "none", "time_limit": None, "node_limit": 0, **options}
    heuristic = Heuristic("probe", work, objectives="all", rules=("all", "breaks"))
    return solve(instance, heuristic=heuristic, **options)


def delays(count, seed, max_jobs):
    """Instances of every shape and rule, with their goal as options, under each delay in turn."""
    names = "weighted-tardiness", "tardiness", "weighted-flow-time"
    for index, instance in enumerate(constrained_instances(count, seed, max_jobs, NO_CONSTRAINTS)):
        if instance.has_due_dates and not instance.goal.is_cyclic:
            yield instance, goal_options(instance) | {"objective": names[index % 3], "then": None}


def test_generated_due_dates_are_as_tight_as_asked():
    shops = [generate(30, 3, tightness=one) for one in ("loose", "medium", "tight")]
    loose, medium, tight = (shop.due_dates for shop in shops)
    assert (loose > medium).all()
    assert (medium > tight).all()
    assert (medium == generate(30, 3, due_dates=True).due_dates).all()
    design = loaders("random:jobs=30,machines=3,tightness=loose/medium/tight", [])
    assert [load().name for load in design] == [shop.name for shop in shops]
    with pytest.raises(InputError, match="use loose, medium, tight"):
        generate(3, 3, tightness="slack")


@pytest.mark.slow
def test_the_best_prices_and_the_beam_prove_the_optimum():
    proven = 0

    def work(run):
        optimum = LineOracle(run.instance).optimum
        search = PricedSearch(run)  # with no incumbent
        search.find_prices()
        assert run.lower_bound <= optimum
        list(search.passes())
        assert run.lower_bound == run.value == optimum

    for instance, goal in delays(180, seed=3, max_jobs=7):
        if "breaks" not in instance.rules and LineOracle(instance).optimum < UNBOUNDED:
            proven += with_a_run(instance, work, **goal).status == "optimal"
    assert proven > 40


@pytest.mark.slow
@pytest.mark.parametrize(("jobs", "machines"), [(18, 1), (32, 1), (11, 3)])
@pytest.mark.parametrize("tightness", ["medium", "tight"])
def test_the_beam_cuts_no_node_of_a_good_sequence(jobs, machines, tightness):
    """It starts with no incumbent, so a cut node would make its proof end above that sequence."""
    shop = generate(jobs, machines, seed=jobs, tightness=tightness, weights=True, max_setup=20)
    good = solve(shop, **WEIGHTED, heuristic="iterated-greedy", search="none", node_limit=0).value
    result = solve(shop, **WEIGHTED, heuristic="none", backend="time-indexed", time_limit=None)
    assert result.status == "optimal"
    assert result.value <= good


@pytest.mark.slow
def test_led_coolings_keep_the_rules_and_know_their_cost():
    checked = []

    def work(run):
        tables, random = tables_of(run.instance), np.random.default_rng(0)
        leads, goal = leads_for(tables, random), run.instance.goal
        free = [job for job in range(run.instance.num_jobs) if job not in goal.pinned]
        cooler = Cooler(run, LineWalk(run, tables, random, leads))
        outcome = cooler.cool([*goal.first, *free, *goal.last], 0.3, 0.03, 0.002)
        if not outcome.fault:
            assert value_of(run.instance, outcome.solution) == outcome.cost
            drifted = Drift(run, tables, leads, random).drifted(outcome.solution, 0.3, [0, 0.5])
            assert value_of(run.instance, drifted) < UNBOUNDED
            checked.append(drifted != outcome.solution)
        oracle = LineOracle(run.instance)
        run.offer(oracle.sequences[oracle.values.argmin()].tolist())

    for instance, goal in delays(90, seed=4, max_jobs=7):
        if LineOracle(instance).optimum < UNBOUNDED:
            with_a_run(instance, work, **goal)
    assert len(checked) > 30
    assert any(checked)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["tardiness", "max-tardiness", "tardy-jobs"])
def test_a_plan_with_no_late_order_is_a_proof(objective):
    """The due dates are the ends in one good order, with a little to spare."""
    shop = generate(25, 1, seed=2)
    ends = solve(shop, preset="fast").schedule.end[:, -1]
    shop = Instance(shop.processing, shop.setups, due_dates=(ends + 60).tolist())
    result = solve(shop, objective=objective, preset="fast", time_limit=120)
    assert (result.status, result.value) == ("optimal", 0)


def test_the_jobs_given_up_are_long_and_cheap_and_stay_between_the_pins():
    shop = Instance([[900]] * 2 + [[1]] * 6, due_dates=[0] * 8, weights=[1, 1] + [9] * 6)
    instance = evaluate(shop, range(8), first=[0], last=[7], **WEIGHTED).instance
    for seed in range(10):
        order = given_up(list(range(8)), instance, np.random.default_rng(seed))
        assert (sorted(order), order[0], order[-1]) == (list(range(8)), 0, 7)
        assert order.index(1) >= 4
