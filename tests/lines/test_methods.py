"""The bounds, searches and heuristics for several lines."""

import datetime
import itertools

import numpy as np
import pytest

from helpers import OBJECTIVES, constrained_plants, root_bound_of, with_costs
from sdst_core import (
    Controller,
    Instance,
    Plant,
    PlantHeuristic,
    Run,
    evaluate,
    generate,
    read,
    solve,
    with_calendar,
)
from sdst_core.kernel import UNBOUNDED
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.shops import with_clock, with_other_goal
from sdst_core.model.solutions import as_sequences
from sdst_core.plugin.configuration import configure
from sdst_core.plugin.fitting import fitted
from sdst_core.plugin.registry import load_registry
from sdst_core.runtime.run import state_of
from sdst_core.solver.first_plan import first_plan
from sdst_core.testing import brute_force
from sdst_core.testing.goals import goal_options
from sdst_core.testing.oracle import Oracle
from sdst_fast.lines.annealing.chain import CAPPED_COST, COST, FORBIDDEN
from sdst_fast.lines.annealing.moves import moves_for
from sdst_fast.lines.annealing.walk import PlantWalk
from sdst_fast.lines.proof import search
from sdst_fast.pricing.timed_sequence import SIZE

pytestmark = pytest.mark.slow


def test_the_oracle_agrees_with_timing_every_plan():
    for plant in constrained_plants(40, seed=3, max_jobs=4):
        evaluator, n, count = ShopEvaluator(plant), plant.num_jobs, plant.num_lines
        plans = (
            tuple(tuple(job for job in order if homes[job] == line) for line in range(count))
            for homes in itertools.product(*map(plant.lines_for, range(n)))
            for order in itertools.permutations(range(n))
        )
        assert brute_force(plant) == min(evaluator.judge(plan)[0] for plan in {*plans})


def test_the_root_bound_holds_and_is_often_tight():
    tight = 0
    for plant in constrained_plants(250, seed=4, max_jobs=5):
        bound, optimum = root_bound_of(plant), brute_force(plant)
        assert bound <= optimum, goal_options(plant)
        tight += bound == optimum
    assert tight > 60


def test_the_root_bound_shares_the_work_among_unequal_lines():
    times = np.full((30, 1), 10)
    assert root_bound_of(Plant([Instance(times), Instance(2 * times)])) == 200


def test_the_annealer_knows_what_its_lines_cost():
    random, tried = np.random.default_rng(1), set()
    for plant in constrained_plants(150, seed=5, max_jobs=8):
        if plant.goal.then and plant.num_jobs < 6 and (cap := brute_force(plant)) < UNBOUNDED:
            plant = with_other_goal(plant, plant.goal.breaking_ties(cap))
        has_idle_jobs = not all(line.processing.any(axis=1).all() for line in plant.lines)
        if "breaks" in plant.rules and (has_idle_jobs or cannot_stay_in_32_bits(plant)):
            continue
        evaluator = ShopEvaluator(plant)
        moves = moves_for(run := Run(evaluator))
        (walk := PlantWalk(run, moves, moves.recipe, 2**20, random)).restart(first_plan(plant))
        for _ in range(20):
            walk.make_moves(moves.recipe.hot, None)
        chain = walk._chain
        last = as_sequences(plant, map(np.resize, chain.jobs, chain.extents[:, SIZE]))
        costs, is_lawful = chain.costs, not evaluator.broken_rule(last)
        tried.add(type(moves).__name__)
        for line, sequence in enumerate(last if is_lawful else ()):
            alone = [sequence if other == line else () for other in range(plant.num_lines)]
            cost, *capped = evaluator.costs(alone, plant.goal.criteria)
            assert costs[line, [COST, CAPPED_COST, FORBIDDEN]].tolist() == [cost, sum(capped), 0]
    assert len(tried) == 3


def cannot_stay_in_32_bits(plant):
    """Breaks with such times would compile every kernel once more."""
    return max(line.processing.max() for line in plant.lines) > 10**6


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_both_presets_and_cpsat_prove_the_optimum(objective):
    dates = {"due_dates": True, "weights": True, "release_dates": True}
    plant = with_costs(generate(6, 2, lines=3, seed=len(objective), barred_share=0.3, **dates))
    optimum = brute_force(evaluate(plant, first_plan(plant), objective=objective).instance)
    for options in ({}, {"preset": "fast"}, {"backend": "cpsat", "threads": 2}):
        result = solve(plant, objective=objective, **options)
        assert (result.value, result.status) == (optimum, "optimal")


@pytest.mark.parametrize("objective", ["makespan", "weighted-tardiness", "max-tardiness"])
@pytest.mark.parametrize(("machines", "max_setup"), [(1, 49), (4, 0), (3, 9)])
def test_beyond_brute_force_no_good_schedule_is_cut(objective, machines, max_setup):
    """The proof begins from a poor plan, and must come down to what annealing finds."""
    options = {"tightness": "tight", "weights": True, "setup_mode": "anticipatory"}
    plant = generate(13, machines, lines=3, max_setup=max_setup, barred_share=0.1, **options)
    for one in (plant, Plant([plant.lines[0]] * 3)):
        found = solve(one, heuristic="anneal-lines", search="none", objective=objective)
        proven = solve(one, preset="fast", heuristic="none", objective=objective)
        assert proven.lower_bound == proven.value <= found.value <= 1.1 * proven.value + 10


def test_a_share_longer_than_a_vector_is_sequenced_from_both_ends():
    line = generate(
        19, 3, max_setup=9, seed=1, setup_mode=["anticipatory", "non-anticipatory", "anticipatory"]
    )
    other = Instance(np.full((1, 1), 10**4), job_names=["J0"])
    result = solve(Plant([line, other]), preset="fast", heuristic="none")
    assert (result.value, result.status) == (solve(line, preset="fast").value, "optimal")


@pytest.mark.parametrize(("lines", "optimum"), [(2, 746), (4, 489), (7, 384)])
def test_published_optima_are_proven(lines, optimum):
    result = solve(read("ta001", lines=lines), preset="fast")
    assert (result.value, result.best_known, result.status) == (optimum, optimum, "optimal")


def test_a_proof_goes_on_where_it_stopped_and_keeps_a_node_limit():
    plant = read("ta001", lines=3)
    runs = [solve(plant, preset="fast", node_limit=5000, threads=1) for _ in range(2)]
    assert runs[0].sequences == runs[1].sequences
    assert (runs[0].nodes, runs[0].stop_reason) == (5000, "node_limit")
    assert runs[0].lower_bound <= 575 <= runs[0].value


def test_ties_of_a_sum_that_is_not_at_its_optimum_are_not_called_proven():
    plant = generate(6, 2, lines=2, seed=3)
    poor = evaluate(plant, [[0, 1, 2, 3, 4, 5], []], objective="flow-time", then="setup-time")
    capped = with_other_goal(poor.instance, poor.instance.goal.breaking_ties(poor.value))
    (run := Run(ShopEvaluator(capped))).offer(poor.sequences)
    Controller(
        run, fitted(configure(load_registry(), preset="fast"), ShopEvaluator(capped))
    ).prove()
    assert run.lower_bound <= solve(plant, objective="setup-time").value


def test_shifts_that_all_lines_share_are_solved_in_working_time():
    plant = with_clock(generate(6, 2, lines=2, seed=2), "minutes", datetime.datetime(2026, 1, 5, 6))
    for shifts in (["Mon-Fri 06:00-08:00"], ["Mon-Fri 06:00-08:00", "L1=Mon-Fri 06:00-09:00"]):
        result = solve(with_calendar(plant, shifts=shifts), preset="fast", then="setup-time")
        oracle = Oracle(result.instance)
        assert result.lower_bound == result.value == oracle.optimum > 24 * 60
        assert result.then["lower_bound"] == oracle.best_among_ties(result.instance.goal.then)


def test_a_large_plant_keeps_its_pins_and_beats_neh():
    plant = generate(150, 3, lines=4, barred_share=0.3, due_dates=True, forbidden_share=0.02)
    first = {plant.line_names[plant.lines_for(3)[0]]: [3]}
    for objective in ("makespan", "tardiness", "setup-time"):
        plain = solve(plant, objective=objective, first=first, search="none").value
        result = solve(plant, preset="fast", objective=objective, first=first, node_limit=1)
        assert result.lower_bound <= result.value < plain
        assert result.sequences[plant.lines_for(3)[0]][0] == 3


def test_with_more_lines_than_jobs_the_annealing_is_no_worse_than_neh():
    plant = generate(20, 5, lines=60, seed=3)
    neh, annealed = (
        solve(plant, heuristic=name, search="none", node_limit=0).makespan
        for name in ("neh-lines", "anneal-lines")
    )
    assert annealed <= neh


def test_a_proof_on_many_lines_can_be_stopped_while_it_weighs_them(monkeypatch):
    weighed, weigh = [], search.resources_of

    def stopping(later):
        weighed.append(later)
        state_of(runs[0]).stop("interrupted")
        return weigh(later)

    runs, plant = [], generate(30, 2, lines=10)
    monkeypatch.setattr(search, "resources_of", stopping)
    heuristic = PlantHeuristic("watch", lambda run: runs.append(run) or first_plan(plant))
    result = solve(plant, heuristic=heuristic, search="subsets")
    assert (len(weighed), result.status) == (1, "feasible")
