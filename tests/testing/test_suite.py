import functools
import itertools
import json
import time
from pathlib import Path

import numpy as np
import pytest

from helpers import plugin_source
from sdst_core import Bound, Dominance, Heuristic, Search, generate, read, solve
from sdst_core.testing import assert_conforms, awkward_instances, cases, check, probes, shrink


def too_high_by_one(shop, node):
    return node.front[-1] + shop.processing[node.free_jobs, -1].sum() + 1


def assumes_triangle_inequality(shop, node):
    direct = shop.setup[node.last, node.free_jobs, 0].max()
    return node.front[0] + direct + shop.processing[node.free_jobs, 0].sum()


def charges_the_first_job(shop, node):
    n = len(shop.processing)
    setups = shop.setup[:n, :n, 0] + np.diag([10**10] * n)
    return setups.min(axis=0).sum() + shop.processing[:, 0].sum()


@pytest.mark.parametrize(
    "bound", [too_high_by_one, assumes_triangle_inequality, charges_the_first_job]
)
def test_subtly_wrong_bounds_are_caught_and_shrunk(bound):
    failure = check(bound, kind="bound").failure
    assert failure.instance.num_jobs <= 3
    assert failure.node["bound"] > failure.node["best_completion"]


def unseeded(run):
    return np.random.default_rng().permutation(run.instance.num_jobs)


def greedy_search(run, tree):
    nodes = [tree.root]
    while nodes and not run.should_stop():
        nodes = tree.expand(nodes[0])
    return run.makespan


def deaf_heuristic(run):
    while run.instance.num_jobs > 10:
        pass
    return range(run.instance.num_jobs)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("component", "kind", "message"),
    [
        (unseeded, "heuristic", "with one seed"),
        (deaf_heuristic, "heuristic", "still running"),
        (greedy_search, "search", "optimum is"),
        (Bound("b", lambda shop, node: 0, declines=lambda i: "no"), "bound", "nothing was checked"),
    ],
)
def test_other_wrong_components_are_caught(component, kind, message):
    with pytest.raises(AssertionError, match=message):
        assert_conforms(component, kind=kind, cases=13)


def test_check_saves_the_failing_case(sdst):
    Path("p.py").write_text(
        plugin_source("bound", "def f(shop, node):\n    return node.front[-1] + 1")
    )
    assert sdst("plugins", "check", "mine", "--plugin", "p.py").code == 1
    assert read("mine-failure.json").num_jobs == 2
    assert json.loads(Path("mine-failure-node.json").read_text())["bound"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["bound", "heuristic", "search", "backend"])
def test_an_endless_loop_fails_the_check(monkeypatch, kind):
    def endless(*arguments):
        while True:
            pass

    solve(generate(4, 2))  # so that the loop is reached in time
    monkeypatch.setattr(probes, "PATIENCE_SECONDS", 1.0)
    assert f"{kind} 'endless'" in check(endless, kind=kind).failure.message


@pytest.mark.slow
def test_a_slow_backend_is_not_called_wrong(monkeypatch):
    def slow_on_many_machines(run):
        for sequence in itertools.permutations(range(min(5, run.instance.num_jobs))):
            run.offer([*sequence, *range(5, run.instance.num_jobs)])
        while run.instance.num_machines in (18, 8) and not run.should_stop():
            time.sleep(0.01)
        return 0 if run.should_stop() or run.instance.num_jobs > 5 else run.makespan

    monkeypatch.setattr(probes, "PATIENCE_SECONDS", 2.0)
    report = check(slow_on_many_machines, kind="backend", cases=13)
    assert (report.failure, report.passed + report.unfinished) == (None, 13)
    assert report.unfinished  # on a busy machine, more than the slow one


def workload(shop, node):
    jobs = [*node.free_jobs, *node.suffix[:1]]
    return (node.front + shop.processing[jobs].sum(axis=0) + node.tail).max()


@pytest.mark.slow
@pytest.mark.parametrize(
    "excess",
    [
        lambda shop, node: workload(shop, node) * (len(node.free_jobs) >= 6),
        lambda shop, node: len(node.free_jobs) > 64,
        lambda shop, node: len(node.prefix) > 32,
        lambda shop, node: len(node.suffix) > 32,
        lambda shop, node: min(len(node.prefix), len(node.suffix)) > 8,
        lambda shop, node: 10**4 * (len(node.front) > 32),
    ],
    ids=["doubles", "many-free", "long-prefix", "long-suffix", "both-long", "many-machines"],
)
def test_a_bound_that_is_wrong_only_on_large_nodes_is_caught(monkeypatch, excess):
    monkeypatch.setattr(shrink, "_SECONDS", 0.3)
    monkeypatch.setattr(cases, "awkward_instances", lambda *_, **__: awkward_instances(2))
    bound = Bound("b", lambda shop, node: workload(shop, node) + excess(shop, node), two_ended=True)
    failure = check(bound).failure
    assert failure.node["bound"] > failure.node["best_completion"]


def within_five_percent(run, tree, *, lies=False):
    nodes, skipped = [tree.root], []
    while nodes and not run.should_stop():
        node = nodes.pop()
        if node.bound * 1.05 >= run.value:
            skipped.append(node)
        else:
            nodes += reversed(tree.expand(node))
    return min([run.value, *(node.bound for node in nodes + skipped * (not lies))])


def test_an_inexact_search_needs_only_a_true_bound():
    assert_conforms(Search("s", within_five_percent, exact=False), cases=26)
    assert "exact=False" in check(Search("s", within_five_percent), cases=26).failure.message
    liar = Search("s", functools.partial(within_five_percent, lies=True), exact=False)
    assert "but the optimum is" in check(liar, cases=26).failure.message


@pytest.mark.parametrize(
    "declared",
    [
        {"objectives": ["tardiness"]},
        {"objectives": ["tardy-jobs"]},
        {"objectives": ["setup-time"]},
        {"rules": ["no-wait"]},
        {"rules": ["forbidden-pairs"]},
        {"rules": ["tie-break"], "objectives": ["makespan", "flow-time"]},
    ],
    ids=str,
)
def test_a_rule_that_is_wrong_only_on_long_prefixes_is_caught_under_what_it_declares(declared):
    def drops_too_much(shop, node):
        is_new = not shop.objective.is_makespan or shop.no_wait or shop.capped.is_present
        is_new = is_new or (~shop.allowed).sum() > len(shop.allowed)
        return is_new and len(node.prefix) > 8 and node.prefix[-1] < node.prefix[-2]

    failure = check(Dominance("d", drops_too_much, **declared), cases=11).failure
    assert "it drops the prefix" in failure.message


def test_a_rule_may_drop_all_but_one_way_round_a_wheel():
    def begins_elsewhere(shop, node):
        return shop.objective.is_cyclic and len(node.prefix) == 1 and node.last != 0

    assert_conforms(Dominance("d", begins_elsewhere, objectives=["setup-time"]), cases=11)


@pytest.mark.slow
def test_the_time_limit_is_checked_under_what_a_component_declares():
    def deaf_under_blocking(run):
        blocks = run.instance.buffers == "blocking"
        return deaf_heuristic(run) if blocks else range(run.instance.num_jobs)

    heuristic = Heuristic("h", deaf_under_blocking, objectives=["tardiness"], rules=["blocking"])
    assert "still running" in check(heuristic, cases=8).failure.message


def test_a_search_that_lies_only_on_large_instances_is_caught():
    def gives_up(run, tree):
        if run.instance.num_jobs < 9:
            return tree.dive()
        return run.offer(range(run.instance.num_jobs))

    search = Search("s", gives_up, objectives=["flow-time"])
    assert "it claims the bound" in check(search, cases=8).failure.message
