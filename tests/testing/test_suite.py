import functools
import itertools
import json
import time
from pathlib import Path

import numpy as np
import pytest

from helpers import plugin_source
from sdst_core import Bound, Search, generate, read, solve
from sdst_core.testing import assert_conforms, awkward_instances, check, probes, shrink, suite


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


@pytest.mark.parametrize("kind", ["bound", "heuristic", "search", "backend"])
def test_an_endless_loop_fails_the_check(monkeypatch, kind):
    def endless(*arguments):
        while True:
            pass

    solve(generate(4, 2))  # so that the loop is reached in time
    monkeypatch.setattr(probes, "PATIENCE_SECONDS", 1.0)
    assert f"{kind} 'endless'" in check(endless, kind=kind).failure.message


def test_a_slow_backend_is_not_called_wrong(monkeypatch):
    def slow_on_many_machines(run):
        for sequence in itertools.permutations(range(min(5, run.instance.num_jobs))):
            run.offer([*sequence, *range(5, run.instance.num_jobs)])
        while run.instance.num_machines in (18, 8) and not run.should_stop():
            time.sleep(0.01)
        return 0 if run.should_stop() else run.makespan

    monkeypatch.setattr(probes, "PATIENCE_SECONDS", 3.0)
    report = check(slow_on_many_machines, kind="backend", cases=13)
    assert (report.failure, report.passed, report.unfinished) == (None, 12, 1)


def workload(shop, node):
    jobs = [*node.free_jobs, *node.suffix[:1]]
    return (node.front + shop.processing[jobs].sum(axis=0) + node.tail).max()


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
    monkeypatch.setattr(suite, "awkward_instances", lambda *_, **__: awkward_instances(2))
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
