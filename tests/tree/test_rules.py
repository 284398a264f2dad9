"""Dominance and branching rules inside the built-in searches."""

import pytest

from helpers import LONG, families
from sdst_core import (
    Bound,
    Branching,
    Dominance,
    InputError,
    PluginError,
    Subproblem,
    generate,
    solve,
)
from sdst_core.kernel import extend_front
from sdst_core.testing import assert_conforms, awkward_instances, brute_force, check

SEARCHES = ["depth-first", "two-ended", "forward", "best-first", "limited-discrepancy"]


def swap_is_earlier(shop, node, *, on_ties=False):
    if len(node.prefix) < 3:
        return False
    swapped = node.prefix.copy()
    swapped[-3], swapped[-2] = swapped[-2], swapped[-3]
    front, last = node.front * 0, len(shop.processing)
    for job in swapped:
        extend_front(shop, front, last, job, front)
        last = job
    return (front < node.front + on_ties).all()


def always_back(shop, node, children):
    return True


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["twins", "prefixes", "prefixes+twins", "slack", "fewest", "alternate"]
)
def test_the_built_in_rules_conform(name):
    assert_conforms(name, cases=51 if name in ("twins", "prefixes") else 17)


@pytest.mark.slow
@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("search", SEARCHES)
def test_a_dominance_rule_saves_nodes(search, compiled):
    instance, rule = generate(8, 2, seed=1), Dominance("swap", swap_is_earlier, compiled=compiled)
    options = {"search": search, "bound": "machine", "heuristic": "none"}
    plain, pruned = (solve(instance, dominance=one, **options) for one in ("none", rule))
    assert pruned.makespan == pruned.lower_bound == brute_force(instance)
    one_ended = solve(instance, dominance=lambda shop, node: False, **options)
    assert pruned.nodes < one_ended.nodes
    assert (plain.configuration["dominance"], pruned.configuration["dominance"]) == ("none", "swap")


@pytest.mark.slow
@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("search", SEARCHES)
def test_a_branching_rule_chooses_the_end(search, compiled):
    prefixes = set()

    def spy(shop, node):
        prefixes.add(len(node.prefix))
        return 0

    bound = ["weighted-assignment", Bound("spy", spy, two_ended=True)]
    rule = Branching("back", always_back, compiled=compiled)
    for instance in awkward_instances(13):
        options = {"search": search, "heuristic": "none", "dominance": "twins"}
        result = solve(instance, bound=bound, branching=rule, **options)
        assert result.makespan == result.lower_bound == brute_force(instance)
    assert prefixes == {0, 1}  # a child at the front is bounded, but never taken


def test_the_searches_own_rules_are_the_registered_ones():
    instance, options = families(3, 3, 3, seed=0), {"bound": "machine", "heuristic": "none"}

    def nodes(search, **rules):
        return solve(instance, search=search, **options, **rules).nodes

    assert nodes("two-ended") == nodes("depth-first", dominance="twins", branching="slack")
    assert nodes("forward") == nodes("depth-first", dominance="prefixes+twins")
    assert nodes("two-ended") < nodes("two-ended", dominance="none")


def only_with_many_free_jobs(shop, node):
    return len(node.free_jobs) > 8 and node.last == len(node.prefix) - 1 > 0


def scribbles(shop, node, children):
    children.front[0] += 1
    return False


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (
            Dominance("ties", lambda shop, node: swap_is_earlier(shop, node, on_ties=True)),
            "drops the",
        ),
        (Dominance("ends", swap_is_earlier, rules="all"), "drops the prefix"),
        (Dominance("large", only_with_many_free_jobs), "no sequence as good is left"),
        (Dominance("number", lambda shop, node: 7), "not True or False"),
        (Branching("scribbles", scribbles), "it writes to"),
        (
            Branching("silent", lambda shop, node, children: None, compiled=True),
            "not True or False",
        ),
    ],
    ids=lambda one: getattr(one, "name", ""),
)
def test_wrong_rules_are_caught(rule, message):
    assert message in check(rule, cases=78).failure.message


def test_a_checkpoint_keeps_to_its_dominance_rules(tmp_path):
    options = {"checkpoint": tmp_path / "state", "node_limit": 50}
    for _ in range(2):
        solve(LONG, dominance=swap_is_earlier, **options)
    with pytest.raises(InputError, match=r"other dominance rules \(it has swap_is_earlier"):
        solve(LONG, **options)


def test_work_at_both_ends_is_resumed_by_one_ended_methods(tmp_path, optimum):
    options = {"checkpoint": tmp_path / "state", "heuristic": "none"}
    solve(LONG, bound="machine", branching="alternate", node_limit=20, **options)
    assert solve(LONG, bound="positions", node_limit=20_000, **options).lower_bound <= optimum
    result = solve(LONG, bound="weighted-assignment", search="forward", **options)
    assert result.makespan == result.lower_bound == optimum


@pytest.mark.parametrize("way", ["expand", "dive"])
@pytest.mark.parametrize(
    ("node", "cause"),
    [
        (((0, 9),), "job 9; the jobs are 0 to 4"),
        (((1,), (1,)), "job 1 twice"),
        (((-1,),), "job -1"),
    ],
)
def test_a_tree_refuses_what_is_no_partial_sequence(way, node, cause):
    def search(run, tree):
        tree.expand(Subproblem(*node)) if way == "expand" else tree.dive([Subproblem(*node)])

    with pytest.raises(PluginError, match=rf"{cause}.*test_rules.py, line"):
        solve(generate(5, 2), search=search)


@pytest.mark.slow
def test_rules_reach_a_cluster(client, optimum):
    rules = {"dominance": "twins", "branching": lambda shop, node, children: len(node.suffix) < 2}
    result = solve(LONG, bound="weighted-assignment+paper", cluster=client, **rules)
    assert result.makespan == result.lower_bound == optimum
