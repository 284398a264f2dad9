"""What each kind of component must do on one instance."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sdst_core.kernel.walker import Walker
from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.generator import generate
from sdst_core.model.instance import Instance, value_in_units, with_goal
from sdst_core.model.limits import UNBOUNDED
from sdst_core.plugin.components import Bound, KernelBound
from sdst_core.plugin.configuration import Choice
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.supervisor import supervise
from sdst_core.solver.result import Result
from sdst_core.support.errors import InputError, PluginError
from sdst_core.testing.oracle import Oracle
from sdst_core.tree.bounded_node import last_bounded
from sdst_core.tree.open_work import OpenWork
from sdst_core.tree.tree import Tree

Solve = Callable[..., Result]

PATIENCE_SECONDS = 10.0
_NODES_SAMPLED = 60
_TIME_LIMIT = 0.3


class UnfinishedError(Exception):
    """The component ran out of time on an instance. That is slow, but not wrong."""


class FaultError(PluginError):
    def __init__(self, message: str, node: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.node = node


def probe_bound(bound: Choice, instance: Instance, solve: Solve) -> None:
    """No bound, of a node or of a child at either end, exceeds the best completion."""
    assert isinstance(bound.component, Bound | KernelBound)
    if instance.goal.then and (optimum := Oracle(instance).optimum) < UNBOUNDED:
        instance = with_goal(instance, instance.goal.breaking_ties(optimum))
    oracle, two_ended = Oracle(instance), bound.component.two_ended

    def observe(walker: Walker) -> None:
        seen = last_bounded(walker)
        for claim in (seen.node, *seen.front_children, *seen.back_children):
            best = oracle.best_completion(claim.prefix, claim.suffix)
            if min(claim.bound, seen.incumbent) > best:
                node = {"prefix": claim.prefix, "suffix": claim.suffix, "bound": claim.bound}
                raise FaultError(
                    f"its bound is {claim.bound} for the prefix {list(claim.prefix)} and the "
                    f"suffix {list(claim.suffix)}, but the best completion takes {best}",
                    {**node, "best_completion": best},
                )

    def explore(way: Callable[[Run, Tree], object], start: list[int] | None = None) -> Run:
        run = Run(FlowshopEvaluator(instance), time_limit=PATIENCE_SECONDS)
        tree, state = Tree(run, bound, OpenWork(observer=observe)), state_of(run)
        if start:
            run.offer(start)
        supervise(run, state.in_hands_of(bound.title)(lambda: way(run, tree)))
        _require_finished(state.allowance.stop_reason)
        return run

    def sample(run: Run, tree: Tree) -> None:
        """With no incumbent nothing is cut, so that bad parts of the tree are seen too."""
        nodes, random = [tree.root], np.random.default_rng(0)
        for _ in range(_NODES_SAMPLED):
            node = nodes.pop(random.integers(len(nodes))) if nodes else None
            if node and node.depth < instance.num_jobs - 1 and not run.should_stop():
                nodes += tree.expand(node, two_ended=two_ended and bool(random.integers(3)))

    explore(sample)
    for start in (None, oracle.runner_up()):
        run = explore(lambda run, tree: tree.dive([tree.root], two_ended=two_ended), start)
        if run.value != oracle.optimum:
            raise FaultError(f"a search ends at {run.value}, but the optimum is {oracle.optimum}")


def _require_finished(stop_reason: str | None) -> None:
    if stop_reason == "interrupted":
        raise KeyboardInterrupt
    if stop_reason == "time_limit":
        raise UnfinishedError


def probe_heuristic(heuristic: Choice, instance: Instance, solve: Solve) -> None:
    """It returns a permutation, the same one for the same seed."""
    flags: dict[str, Any] = {"search": "none", "seed": 7, "threads": 1, "node_limit": 1}
    if len(instance.forbidden_pairs):  # it need not find an order that has none
        flags["start"] = Oracle(instance).runner_up()
        if not flags["start"]:
            return
    first = solve(instance, time_limit=PATIENCE_SECONDS, **flags)
    _require_finished("time_limit" if first.seconds >= PATIENCE_SECONDS else first.stop_reason)
    second = solve(instance, time_limit=PATIENCE_SECONDS, **flags)
    _require_finished("time_limit" if second.seconds >= PATIENCE_SECONDS else second.stop_reason)
    if first.sequence != second.sequence:
        raise FaultError(
            f"with one seed it gave {list(first.sequence)}, then {list(second.sequence)}"
        )


def probe_solver(solver: Choice, instance: Instance, solve: Solve) -> None:
    """A search or backend proves the optimum, and tells the truth when it is stopped."""
    oracle, then = Oracle(instance), instance.goal.then
    if oracle.optimum == UNBOUNDED:
        _require_no_order(instance, solve)
        return
    optimum = value_in_units(instance, oracle.optimum)
    among_ties = then and value_in_units(instance, oracle.best_among_ties(then), then)
    for start in (None, oracle.runner_up()):
        result = solve(instance, heuristic="none", start=start, time_limit=PATIENCE_SECONDS)
        if result.lower_bound <= optimum:
            _require_finished(result.stop_reason)
        for name, found, best in (
            (result.objective, (result.value, result.lower_bound), optimum),
            (then and then.spec, (result.schedule.then_value, result.then_lower_bound), among_ties),
        ):
            if solver.is_exact and found != (best, best):
                raise FaultError(
                    f"it ends with the {name} {found[0]} and the bound {found[1]}, "
                    f"but the optimum is {best}"
                )
    if solver.component.kind == "search":
        start = oracle.runner_up() if len(instance.forbidden_pairs) else None
        limits = {"node_limit": 3, "time_limit": PATIENCE_SECONDS}
        result = solve(instance, heuristic="none", start=start, **limits)
        if result.nodes > 3 or result.lower_bound > optimum:
            raise FaultError(
                f"with a limit of 3 nodes it took {result.nodes} and claims the bound "
                f"{result.lower_bound}; the optimum is {optimum}"
            )


def _require_no_order(instance: Instance, solve: Solve) -> None:
    try:
        solve(instance, heuristic="none", time_limit=PATIENCE_SECONDS)
    except InputError as error:
        if "leave no order" in str(error):
            return
    raise FaultError("it does not prove that the forbidden pairs leave no order")


def large_instance(setup_mode: str) -> Instance:
    return generate(25, 8, setup_mode=setup_mode)


def probe_time_limit(choice: Choice, instance: Instance, solve: Solve) -> None:
    """It meets the time limit on an instance that it cannot finish, or else is abandoned."""
    parts = {"search": "none"} if choice.component.kind == "heuristic" else {}
    if solve(instance, time_limit=_TIME_LIMIT, **parts).stop_reason == "interrupted":
        raise KeyboardInterrupt
