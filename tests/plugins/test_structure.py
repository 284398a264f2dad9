"""The rules for shops with structure, at the sizes where they act."""

import itertools

import numpy as np
import pytest

from helpers import clustered, families
from sdst_core import Bound, FlowshopEvaluator, Instance, Subproblem, generate, solve
from sdst_core.testing import awkward_instances, brute_force
from sdst_fast.bounds import kernel, lookahead
from sdst_fast.bounds.clusters import cuts_for
from sdst_fast.choice import wants_long_lookahead, wants_pairs, wants_table

MODES = ["anticipatory", "non-anticipatory"]
UNAIDED = {"heuristic": "none", "threads": 1}


def root_bound(instance, bound):
    return solve(instance, bound=bound, search="none", heuristic="neh").root_bound


def bounds_along(instance, bound, sequence):
    """Of each node on the way to a sequence, from the front, or None where it is cut."""
    found = []

    def follow(run, tree):
        for depth in range(len(sequence) - 1):
            children = tree.expand(Subproblem(tuple(sequence[:depth])))
            own = (one.bound for one in children if one.prefix[-1] == sequence[depth])
            found.append(next(own, None))
        return 0

    solve(instance, bound=bound, search=follow, **UNAIDED)
    return found


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("seed", range(4))
def test_three_ways_prove_the_same_optimum(mode, seed):
    instance = clustered(13 + seed, 3, seed, mode)
    results = [
        solve(instance, bound="weighted-assignment", search="two-ended", **UNAIDED),
        solve(instance, bound="held-karp", search="depth-first", **UNAIDED),
        solve(instance, bound="held-karp", search="forward", heuristic="none", threads=3),
    ]
    assert len({(one.makespan, one.lower_bound) for one in results}) == 1


@pytest.mark.parametrize("mode", MODES)
def test_dominance_keeps_an_optimum_among_ties(mode):
    for instance in awkward_instances(52, seed=8, max_jobs=8):
        instance = instance.with_setup_mode(mode)
        result = solve(instance, bound="paper", search="forward", **UNAIDED)
        assert result.makespan == result.lower_bound == brute_force(instance), instance.name


def test_each_rule_pays():
    instance = clustered(40, 3, 0)
    without = root_bound(instance, "weighted-assignment:clusters=off")
    assert root_bound(instance, "weighted-assignment") > 1.05 * without
    small = clustered(12, 4, 1)
    plain, pruned = (solve(small, search=one, **UNAIDED) for one in ("depth-first", "forward"))
    assert pruned.nodes < 0.7 * plain.nodes


def test_the_table_is_exact_on_one_line():
    for seed in range(5):
        instance = generate(8, 1, seed=seed, initial_setups=True)
        assert root_bound(instance, "held-karp") == brute_force(instance)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("bound", "jobs"), [("held-karp", 17), ("auto", 40), ("auto", 70)])
@pytest.mark.parametrize("ticks", [1, 1_200])
def test_no_node_on_a_good_sequence_is_cut(mode, bound, jobs, ticks):
    """With many ticks, the bounds work in coarser times."""
    instance = clustered(jobs, 2, jobs, mode, ticks=ticks)
    good = solve(instance, preset="fast", search="none", threads=1)
    bounds = bounds_along(instance, bound, good.sequence)
    assert None not in bounds
    assert 0.8 * good.makespan < min(bounds) <= max(bounds) <= good.makespan


@pytest.mark.slow
def test_coarser_times_lose_no_optimum():
    for seed in range(6):
        instance = clustered(9, 4, seed, ticks=600)
        assert kernel.kernel_for(instance).data().coarse.ticks > 1
        result = solve(
            instance, bound="weighted-assignment:pairs=on", search="two-ended", **UNAIDED
        )
        assert result.makespan == result.lower_bound == brute_force(instance)


@pytest.mark.parametrize("budget", [1, 2])
def test_a_lookahead_out_of_budget_loses_no_optimum(monkeypatch, budget):
    def starved(*arguments):
        return lookahead.new_lookahead(*arguments)._replace(budget=budget)

    monkeypatch.setattr(kernel, "new_lookahead", starved)
    for seed in range(12):
        instance = generate(12, 4, seed=seed, setup_mode=MODES[seed % 2])
        optimum = solve(instance, bound="held-karp", search="forward").makespan
        result = solve(instance, bound="weighted-assignment", search="two-ended", **UNAIDED)
        assert result.makespan == result.lower_bound == optimum


def test_the_choice_follows_the_instance():
    sizes = np.random.default_rng(0).integers(1, 99, (18, 1))
    lots = Instance(
        sizes + generate(18, 5, max_processing=9).processing, generate(18, 5, max_setup=9).setups
    )
    assert [wants_table(one) for one in (clustered(18, 5, 0), lots, generate(18, 5))] == [1, 1, 0]
    assert [wants_pairs(one) for one in (lots, generate(18, 5), generate(20, 20))] == [1, 0, 0]
    assert (wants_table(clustered(30, 5, 0)), cuts_for(generate(50, 5))) == (False, None)
    shops = (
        generate(50, 5, max_setup=9),
        generate(50, 5, max_setup=49),
        generate(20, 10, max_setup=9),
    )
    assert [wants_long_lookahead(one) for one in shops] == [0, 1, 1]


@pytest.mark.parametrize("size", [(20, 5), (15, 10), (20, 20)])
def test_uniform_times_are_never_taken_for_lots(size):
    assert not any(wants_table(generate(*size, seed=seed)) for seed in range(300))


def test_a_forward_search_resumes_from_its_checkpoint(tmp_path):
    instance, options = clustered(12, 4, 2), {"search": "forward", "heuristic": "none"}
    for _ in range(200):
        result = solve(instance, **options, node_limit=3_000, checkpoint=tmp_path / "state")
        if result.status == "optimal":
            break
    assert "resuming" in " ".join(result.notes)
    assert result.lower_bound == solve(instance, preset="fast").makespan


def test_orders_of_few_products_get_the_best_order_of_blocks():
    random = np.random.default_rng(0)
    product, changes = random.integers(7, size=150), random.integers(20, 120, (1, 7, 7))
    changes[:, range(7), range(7)] = 2
    shop = Instance(random.integers(1, 99, (150, 1)), changes[:, product][:, :, product])
    order = min(
        itertools.permutations(range(7)), key=lambda one: changes[0, one[:-1], one[1:]].sum()
    )
    blocks = [job for one in order for job in np.flatnonzero(product == one)]
    result = solve(shop, preset="fast", search="none")
    assert result.makespan <= FlowshopEvaluator(shop).makespan(blocks)


def test_one_line_is_proven_as_a_tour():
    result = solve(families(6, 10, 1, seed=1), preset="fast")
    assert (result.status, result.configuration["search"]) == ("optimal", "tour")


@pytest.mark.parametrize(
    ("instance", "goal"),
    [
        (families(6, 5, 1, seed=1), {}),
        (clustered(14, 3, 0), {}),
        (generate(14, 3), {"buffers": "no-wait", "setup_mode": "anticipatory"}),
        (generate(14, 3), {"objective": "setup-time"}),
    ],
)
def test_a_named_bound_is_really_used(instance, goal):
    seen = []

    def spy(shop, node):
        seen.append(len(node.free_jobs))
        return 0

    bound = Bound("spy", spy, objectives="all", rules="all")
    result = solve(instance, preset="fast", bound=bound, node_limit=5, **UNAIDED, **goal)
    assert (result.configuration["search"], result.status) == ("two-ended", "feasible")
    assert seen


def test_the_tree_of_one_line_can_be_drawn(tmp_path):
    result = solve(families(6, 5, 1, seed=1), preset="fast", node_limit=3, tree=tmp_path / "t.svg")
    assert (result.configuration["search"], result.nodes > 0) == ("two-ended", True)
