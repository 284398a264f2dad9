"""Bounds and heuristics joined by "+", and the functions that let one component use another."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest

from helpers import constrained_instances, plugin_source
from sdst_core import (
    Bound,
    FlowshopEvaluator,
    InputError,
    Instance,
    PluginError,
    bound_at,
    evaluate,
    find_component,
    generate,
    insertion_makespans,
    solve,
    write,
)
from sdst_core.testing import assert_conforms, awkward_instances

SHOP = generate(9, 5, seed=4)


def last_machine(shop, node):
    return node.front[-1] + shop.processing[node.free_jobs, -1].sum()


@pytest.mark.slow
@pytest.mark.parametrize(
    "bound",
    [
        "paper+weighted-assignment",
        ["weighted-assignment", last_machine, "weighted-assignment:rounds=1"],
        "machine+positions",
    ],
    ids=["blind", "states", "costs"],
)
def test_combined_bounds_conform(bound):
    """They differ in their state, their language, and whether they see a suffix or the costs."""
    assert_conforms(bound, kind="bound", cases=17)


def test_a_combination_takes_the_greater_bound():
    for prefix in itertools.permutations(range(4), 2):
        alone = [bound_at(SHOP, one, prefix) for one in ("paper", "held-karp", last_machine)]
        assert bound_at(SHOP, "paper+held-karp", prefix) == max(alone[:2]) > alone[0]
        assert bound_at(SHOP, ["paper", last_machine], prefix) == alone[0] > alone[2]


def test_a_later_bound_is_not_asked_about_what_is_cut():
    seen = []

    def spy(shop, node):
        seen.append((node.prefix.tolist(), node.incumbent))
        return 0

    alone, both = solve(generate(6, 3)), solve(generate(6, 3), bound=["paper", spy])
    assert (both.nodes, both.configuration["bound"]) == (alone.nodes, "paper+spy")
    assert 0 < len(seen) < both.nodes_bounded / 2
    assert all(bound_at(both.instance, "paper", prefix) < best for prefix, best in seen[:40])


def test_the_member_at_fault_is_named():
    with pytest.raises(PluginError, match=r"^bound 'lambda' failed: ZeroDivisionError"):
        solve(SHOP, bound=["paper", lambda shop, node: 1 / 0, "machine"])
    with pytest.raises(InputError, match="bound 'paper' declines"):
        solve(SHOP, bound="positions+paper", objective="flow-time")
    with pytest.raises(InputError, match="only heuristics, bounds and dominance"):
        solve(SHOP, search="depth-first+best-first")


def test_heuristics_chain_and_share_the_time():
    starts = []

    def idle(run):
        starts.append((run.sequence, round(run.budget / 10**5)))

    neh = solve(SHOP, search="none").sequence
    solve(SHOP, heuristic=["neh", idle, idle], search="none", time_limit=6 * 10**5)
    assert starts == [(neh, 3), (neh, 6)]


def test_a_plus_among_the_options_is_part_of_a_number(sdst):
    Path("p.py").write_text(
        plugin_source("heuristic", "def f(run, *, x=0.0):\n    run.note(str(x))")
    )
    flags = ("--plugin", "p.py", "--search", "none", "--json")
    result = sdst("solve", "ta001", "--heuristic", "neh+mine:x=1e+3+mine", *flags).json
    assert result["configuration"]["heuristic"] == "neh+mine:x=1000.0+mine"
    assert result["notes"] == ["1000.0", "0.0"]


def test_a_component_is_found_by_name():
    def from_neh(run):
        return find_component("heuristic", "neh").function(run)

    assert (
        solve(SHOP, heuristic=from_neh, search="none").sequence
        == solve(SHOP, search="none").sequence
    )
    with pytest.raises(InputError, match=r"choose from .*neh"):
        find_component("heuristic", "hen")


def test_the_bound_at_a_node(tiny):
    both_ends = Bound("ends", lambda shop, node: 100 * node.last + node.first, two_ended=True)
    nodes = (([2], []), ([], [1]), ([2], [1]))
    assert [bound_at(tiny, both_ends, *node) for node in nodes] == [203, 301, 201]
    assert bound_at(tiny, last_machine, [1]) == 5 + 2 + 2
    assert bound_at(tiny, "paper", [0, 1, 2]) == 16
    assert bound_at(SHOP, "paper") == solve(SHOP, search="none", bound="paper").root_bound
    assert 5 + 11 + 11 < bound_at(tiny, "positions", [0, 1], objective="flow-time") <= 5 + 11 + 16
    for node, cause in (
        (([0], [0]), "job 0 twice"),
        (([3], []), "0 to 2"),
        (([], [1]), "no suffix"),
    ):
        with pytest.raises(InputError, match=cause):
            bound_at(tiny, "paper", *node)


def test_insertions_are_priced_as_the_evaluator_does():
    for instance in (*awkward_instances(39, max_jobs=9), *constrained_instances(26, 0, 6)):
        makespan, n = FlowshopEvaluator(instance).makespan, instance.num_jobs
        for size in (n - 1, n // 2, 0):
            job, *part = np.random.default_rng(size).permutation(n)[: size + 1].tolist()
            expected = [makespan([*part[:at], job, *part[at:]]) for at in range(size + 1)]
            assert insertion_makespans(instance, part, job).tolist() == expected
    with pytest.raises(ValueError, match="job 1 twice"):
        insertion_makespans(SHOP, [0, 1], 1)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_result_is_a_start(sdst, suffix):
    names = ["=A", "b, c", "007", *"defghi"]
    shop = Instance(SHOP.processing, SHOP.setups, job_names=names)
    turned = Instance(SHOP.processing[::-1], SHOP.setups[:, ::-1, ::-1], job_names=names[::-1])
    best = solve(shop, out=f"best.{suffix}")
    write(turned, "turned.json")
    flags = ("--start", f"best.{suffix}", "--heuristic", "none", "--search", "none", "--json")
    assert sdst("solve", "turned.json", *flags).json["sequence"] == [
        8 - job for job in best.sequence
    ]
    assert evaluate(turned, best).makespan == best.makespan
    assert f"best.{suffix}: it has the job" in sdst("solve", "ta001", *flags).err
    assert "no saved result" in sdst("solve", "ta001", "--start", "turned.json").err
    Path("turned.json").write_text(json.dumps({"sequence": [False, True, *range(2, 20)]}))
    assert "not a list of job indices" in sdst("solve", "ta001", "--start", "turned.json").err
