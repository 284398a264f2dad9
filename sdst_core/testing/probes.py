"""What each kind of component must do on one instance."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from sdst_core.clock import Clock
from sdst_core.components import Bound, KernelBound
from sdst_core.configuration import Choice
from sdst_core.errors import PluginError
from sdst_core.evaluator import FlowshopEvaluator
from sdst_core.generator import generate
from sdst_core.instance import Instance
from sdst_core.kernel.walker import Walker
from sdst_core.oversight import Oversight
from sdst_core.result import Result
from sdst_core.run import Run
from sdst_core.testing.oracle import Oracle
from sdst_core.tree import Tree
from sdst_core.tree.sighting import sighting_of

Solve = Callable[..., Result]

_NODES_SAMPLED = 60
_ENDLESS = 10.0
_TIME_LIMIT, _PATIENCE = 0.3, 1.5


class FaultError(PluginError):
    def __init__(self, message: str, node: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.node = node


def probe_bound(bound: Choice, instance: Instance, solve: Solve) -> None:
    """No bound, of a node or of a child at either end, exceeds the best completion."""
    assert isinstance(bound.component, Bound | KernelBound)
    oracle, two_ended = Oracle(instance), bound.component.two_ended

    def observe(walker: Walker) -> None:
        seen = sighting_of(walker)
        for claim in (seen.node, *seen.front_children, *seen.back_children):
            best = oracle.best_completion(claim.prefix, claim.suffix)
            if min(claim.bound, seen.incumbent) > best:
                node = {"prefix": claim.prefix, "suffix": claim.suffix, "bound": claim.bound}
                raise FaultError(
                    f"its bound is {claim.bound} for the prefix {list(claim.prefix)} and the "
                    f"suffix {list(claim.suffix)}, but the best completion takes {best}",
                    {**node, "best_completion": best},
                )

    def new_tree() -> tuple[Run, Tree]:
        run = Run(FlowshopEvaluator(instance))
        return run, Tree(run, bound, Oversight(observer=observe))

    # With no incumbent nothing is cut, so that bad parts of the tree are seen too.
    (_, tree), random = new_tree(), np.random.default_rng(0)
    nodes = [tree.root]
    for _ in range(_NODES_SAMPLED):
        if nodes and (node := nodes.pop(random.integers(len(nodes)))).depth < instance.num_jobs - 1:
            nodes += tree.expand(node, two_ended=two_ended and bool(random.integers(3)))
    for start in (None, oracle.runner_up()):
        run, tree = new_tree()
        if start:
            run.offer(start)
        tree.dive(two_ended=two_ended)
        if run.makespan != oracle.optimum:
            raise FaultError(
                f"a search ends at {run.makespan}, but the optimum is {oracle.optimum}"
            )


def probe_heuristic(heuristic: Choice, instance: Instance, solve: Solve) -> None:
    """It returns a permutation, the same one for the same seed."""
    flags = {"search": "none", "seed": 7, "threads": 1, "node_limit": 1, "time_limit": _ENDLESS}
    first = solve(instance, **flags)
    if first.seconds >= _ENDLESS:
        raise FaultError("it does not end by itself when run.budget is None")
    second = solve(instance, **flags)
    if first.sequence != second.sequence:
        raise FaultError(
            f"with one seed it gave {list(first.sequence)}, then {list(second.sequence)}"
        )


def probe_solver(solver: Choice, instance: Instance, solve: Solve) -> None:
    """A search or backend proves the optimum, and tells the truth when it is stopped."""
    oracle = Oracle(instance)
    optimum = instance.in_units(oracle.optimum)
    for start in (None, oracle.runner_up()):
        result = solve(instance, heuristic="none", start=start, time_limit=20)
        if solver.is_exact and (result.makespan, result.lower_bound) != (optimum, optimum):
            raise FaultError(
                f"it ends with the makespan {result.makespan} and the bound {result.lower_bound}, "
                f"but the optimum is {optimum}"
            )
    if solver.component.kind == "search":
        result = solve(instance, heuristic="none", node_limit=3)
        if result.nodes > 3 or result.lower_bound > optimum:
            raise FaultError(
                f"with a limit of 3 nodes it took {result.nodes} and claims the bound "
                f"{result.lower_bound}; the optimum is {optimum}"
            )


def large_instance(setup_mode: str) -> Instance:
    return generate(25, 8, setup_mode=setup_mode)


def probe_time_limit(choice: Choice, instance: Instance, solve: Solve) -> None:
    """It returns soon after the time limit on an instance that it cannot finish."""
    failures: list[BaseException] = []
    parts = {"search": "none"} if choice.component.kind == "heuristic" else {}

    def attempt() -> None:
        try:
            solve(instance, time_limit=_TIME_LIMIT, **parts)
        except BaseException as error:
            failures.append(error)

    clock, thread = Clock(), threading.Thread(target=attempt, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.05)
        if clock.seconds > _TIME_LIMIT + _PATIENCE:
            raise FaultError(f"it is still running {_PATIENCE} s after a limit of {_TIME_LIMIT} s")
    if failures:
        raise failures[0]


PROBES = {
    "bound": probe_bound,
    "heuristic": probe_heuristic,
    "search": probe_solver,
    "backend": probe_solver,
}
