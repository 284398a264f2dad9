"""Bounds for a whole plant."""

import time
import zlib

import numpy as np
import pytest

from helpers import constrained_plants
from sdst_core import (
    InputError,
    Instance,
    Plant,
    PlantBound,
    PlantSearch,
    PluginError,
    generate,
    read,
    solve,
)
from sdst_core.kernel import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.testing import assert_conforms, brute_force, check
from sdst_core.testing.goals import goal_options
from sdst_core.testing.oracle import Oracle
from sdst_core.testing.tightness import _seconds_per_call

ANY_GOAL = {"objectives": "all", "rules": ("all", "breaks")}


def busiest(shops, node, *, extra=0):
    best = 0
    for line, shop in enumerate(shops):
        for machine in range(len(shop.waits)):
            load = 0
            for job in range(len(node.line_of)):
                load += shop.processing[job, machine] * (node.line_of[job] == line)
            best = max(best, load)
    return best + extra


def omniscient(oracle, then, share):
    """It knows each node's optimum, and tells it at some of them."""
    ties = np.array(oracle.among_ties(then)) if then else None

    def bound(shops, node):
        values = ties if shops[0].capped.is_present else oracle.values
        tells = zlib.crc32(node.is_open.tobytes()) % 100 < share and not node.is_open.all()
        return min(values[oracle.within(node.is_open)].min(), node.incumbent) * tells

    return PlantBound("omniscient", bound, **ANY_GOAL)


@pytest.mark.slow
@pytest.mark.parametrize("search", ["subsets", "line-by-line"])
def test_the_strongest_bound_cuts_no_optimum(search):
    """What the levels remember must not rest on a cut that held only beside other shares."""
    checked = 0
    for index, plant in enumerate(constrained_plants(130, seed=11, max_jobs=6)):
        oracle, then = Oracle(plant), plant.goal.then
        if oracle.optimum == UNBOUNDED or "breaks" in plant.rules:  # it knows no working time
            continue
        start = oracle.runner_up() if index % 2 else None
        bound = omniscient(oracle, then, share=(30, 60, 100)[index % 3])
        options = {"heuristic": "none", "search": search, "bound": bound, "start": start}
        result = solve(plant, **goal_options(plant), **options)
        assert result.value == result.lower_bound == value_in_units(plant, oracle.optimum)
        if then:
            best = value_in_units(plant, oracle.best_among_ties(then), then)
            assert result.then["value"] == result.then["lower_bound"] == best
        checked += 1
    assert checked > 50


@pytest.mark.parametrize("search", ["subsets", "line-by-line"])
def test_a_bound_is_asked_at_every_node(search):
    """Nothing else cuts a node here, so each assignment is met."""
    seen = set()

    def watch(shops, node):
        assert (node.line_of >= 0).tolist() == (node.is_open.sum(axis=1) == 1).tolist()
        seen.add(tuple(node.line_of))
        return 0

    plant = generate(5, 2, lines=2)
    result = solve(plant, bound=PlantBound("watch", watch), search=search, objective="makespan")
    assert (result.value, result.status) == (brute_force(plant), "optimal")
    assert sum(-1 not in homes for homes in seen) == 2**5
    assert (-1,) * 5 in seen


@pytest.mark.slow
def test_a_compiled_bound_is_compiled_once_for_any_plant():
    bound = PlantBound("busiest", busiest, compiled=True)
    plants = [generate(7, 3, lines=count) for count in (2, 3, 5)]
    plants.append(Plant([plants[0].lines[0], Instance(np.full((7, 1), 150))]))
    results = [solve(plant, preset="fast", heuristic="none", bound=bound) for plant in plants]
    assert [(one.value, one.status) for one in results] == [
        (solve(plant).value, "optimal") for plant in plants
    ]
    assert [one.compile_seconds for one in results[1:3]] == [0, 0]
    assert results[0].configuration["bound"] == "busiest"


def test_bounds_for_the_plant_and_for_a_line_combine():
    plant, own = generate(6, 2, lines=2), PlantBound("busiest", busiest)
    result = solve(plant, bound=["balance", own, "machine"], heuristic="none")
    assert result.value == result.lower_bound == brute_force(plant)
    assert result.configuration["bound"] == "balance+busiest+machine"
    assert solve(plant, bound="balance", search="none").root_bound == result.root_bound > 0
    with pytest.raises(InputError, match=r"'busiest' declines .* it is for several lines"):
        solve(plant.lines[0], bound=own)


def wild(shops, node):
    return shops[len(shops) * (node.line_of[0] >= 0)].processing[0, 0]


@pytest.mark.slow
@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("before", [[], [PlantBound("busiest", busiest)]])
def test_a_failure_deep_in_the_search_names_the_bound_and_its_line(compiled, before):
    bounds = [*before, PlantBound("wild", wild, compiled=compiled)]
    with pytest.raises(PluginError, match=r"bound 'wild' failed: IndexError.*test_bounds\.py"):
        solve(generate(6, 2, lines=2), preset="fast", heuristic="none", bound=bounds)


@pytest.mark.parametrize("claim", [10**6, 1e30, float("inf")])
def test_a_root_bound_above_the_incumbent_proves_nothing(claim):
    with pytest.raises(PluginError, match="bound 'wild' claims a lower bound of") as caught:
        solve(generate(6, 2, lines=2), bound=PlantBound("wild", lambda shops, node: claim))
    assert caught.value.result.status == "feasible"


def test_a_root_bound_may_say_that_nothing_beats_the_incumbent():
    best = solve(plant := generate(6, 2, lines=2))
    knowing = PlantBound("b", lambda shops, node: UNBOUNDED * (node.incumbent <= best.value))
    result = solve(plant, bound=knowing, start=best)
    assert (result.status, result.root_bound, result.nodes) == ("optimal", best.value, 0)


@pytest.mark.slow
def test_the_kit_passes_true_bounds():
    assert_conforms("balance", cases=102)
    assert_conforms(PlantBound("busiest", busiest, compiled=True), cases=17)


def blind_to_open_lines(shops, node):
    return shops[0].processing[node.is_open[:, 0], 0].sum()


def scribbling(shops, node):
    node.is_open[0] = False
    return 0


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda shops, node: busiest(shops, node, extra=1), "but a plan there takes"),
        (blind_to_open_lines, "where the jobs may go to the lines"),
        (scribbling, "it writes to the node"),
        (lambda shops, node: None, "returned None, not a number"),
    ],
)
def test_the_kit_catches_a_false_bound(function, message):
    failure = check(PlantBound("false", function), cases=17).failure
    assert message in failure.message
    assert failure.instance.num_jobs <= 2


@pytest.mark.slow
def test_the_cross_check_shows_a_false_bound_its_node():
    deep = PlantBound("deep", lambda shops, node: 10**6 * ((node.line_of >= 0).sum() == 15))
    check = solve(read("ta021", lines=3), bound=deep, node_limit=10, cross_check=True).cross_check
    assert (check.verdict, check.node["bound"]) == ("disagree", 10**6)
    assert sum(len(lines) == 1 for lines in check.node["is_open"]) == 15


def test_a_search_of_your_own_asks_the_runs_bound():
    def at_the_root(run, lines):
        return min(lines.bound(run.instance.is_open), run.value)

    search, bound = PlantSearch("root", at_the_root, exact=False), PlantBound("b", lambda *_: 99)
    assert solve(generate(6, 1, lines=2), search=search, bound=bound).root_bound == 99


def test_the_kit_times_a_plants_bound_itself():
    sleepy = PlantBound("sleepy", lambda shops, node: time.sleep(0.01) or 0)
    assert _seconds_per_call(generate(4, 2, lines=2), {"bound": sleepy, "plugin": ()}) >= 0.009
