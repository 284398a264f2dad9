"""What a plant's bound must do: never exceed the best plan within a node."""

import numpy as np

from sdst_core.kernel.plant_node import PlantBounds
from sdst_core.kernel.shop import shops_of
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.problem import Flags, Problem
from sdst_core.model.shop_evaluator import ShopEvaluator, value_of
from sdst_core.model.shops import with_other_goal
from sdst_core.plugin.choices import Choice
from sdst_core.runtime.run import Run
from sdst_core.solver.provers.assignments import claim_on
from sdst_core.testing import probes
from sdst_core.testing.oracle import Oracle
from sdst_core.testing.probes import Bench, FaultError, watched
from sdst_core.testing.sequences import cheap_solution

_NODES_SAMPLED = 24


def probe_plant_bound(bound: Choice, plant: Problem, bench: Bench) -> None:
    """Against brute force, around the best plan and around others."""
    oracle, goal, random = Oracle(plant), plant.goal, np.random.default_rng(0)
    values = oracle.values
    if goal.then and oracle.optimum < UNBOUNDED:
        values = np.array(oracle.among_ties(goal.then))
        plant = with_other_goal(plant, goal.breaking_ties(oracle.optimum))
    plans = [values.argmin(), *random.integers(len(values), size=2)]
    nodes = _nodes_around(plant, [oracle.homes[plan] for plan in plans], random)
    _ask(bound, plant, [(node, int(values[oracle.within(node)].min())) for node in nodes])


def probe_large_plant(bound: Choice, plant: Problem, bench: Bench) -> None:
    """At nodes that hold a known plan."""
    plan, goal = cheap_solution(plant), plant.goal
    if goal.then:
        cap = ShopEvaluator(plant).costs(plan, [goal.objective])[0]
        plant = with_other_goal(plant, goal.breaking_ties(cap))
    homes = np.zeros(plant.num_jobs, dtype=np.int64)
    for line, jobs in enumerate(plan):
        homes[jobs] = line
    nodes = _nodes_around(plant, [homes], np.random.default_rng(0))
    _ask(bound, plant, [(node, value_of(plant, plan)) for node in nodes])


def _nodes_around(
    plant: Problem, plans: list[np.ndarray], random: np.random.Generator
) -> list[Flags]:
    """From the root down to single assignments. Each plan gives the line of each job."""
    root, nodes = plant.is_open, []
    for turn, depth in enumerate(np.linspace(0, 1.2, _NODES_SAMPLED)):
        is_home = np.arange(plant.num_lines) == plans[turn % len(plans)][:, None]
        is_closed = random.random(root.shape if turn % 2 else (len(root), 1)) < depth
        nodes.append(root & (is_home | ~is_closed))
    return nodes


def _ask(bound: Choice, plant: Problem, nodes: list[tuple[Flags, int]]) -> None:
    """Each node comes with the value of a plan within it."""
    run = Run(plant, time_limit=probes.PATIENCE_SECONDS)

    def work() -> None:
        bounds = PlantBounds(shops_of(plant), bound.members, run.signals)
        for is_open, value in (node for node in nodes if node[1] < UNBOUNDED):
            for incumbent in () if run.should_stop() else (UNBOUNDED, value + 1):
                claim = claim_on(is_open, bounds.ask(is_open, incumbent))
                if not np.array_equal(is_open, bounds.call.is_open):
                    raise FaultError("it writes to the node")
                if claim.bound > value:
                    raise FaultError(
                        f"its bound is {claim.bound} {claim.in_words}, "
                        f"but a plan there takes {value}",
                        {**claim.node, "bound": claim.bound, "best_completion": value},
                    )

    watched(run, bound, work)
