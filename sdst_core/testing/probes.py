"""What heuristics, searches and backends must do on one instance."""

from collections.abc import Callable
from typing import Any

import attrs

from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.model.orders import limits_on_orders
from sdst_core.model.problem import P, Problem
from sdst_core.model.shop_evaluator import value_of
from sdst_core.model.shops import with_other_goal
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.supervisor import supervise
from sdst_core.solver.result import Result
from sdst_core.solver.solving import solve
from sdst_core.support.errors import InputError, PluginError
from sdst_core.testing.goals import goal_options
from sdst_core.testing.oracle import Oracle
from sdst_core.testing.sequences import cheap_solution
from sdst_core.tree.bound_call import Observer
from sdst_core.tree.branching import Brancher
from sdst_core.tree.open_work import OpenWork
from sdst_core.tree.tree import Tree

PATIENCE_SECONDS = 10.0
_TIME_LIMIT = 0.15


@attrs.frozen
class Bench:
    """How the probes solve with the component under test, and under which timing rules."""

    options: dict[str, Any]
    evaluator: Callable[[Instance], Evaluator] = FlowshopEvaluator

    def solve(self, instance: Problem, **more: Any) -> Result:
        options = goal_options(instance) | self.options | more
        return solve(instance, evaluator=self.evaluator, **options)


class UnfinishedError(Exception):
    """The component ran out of time on an instance. That is slow, but not wrong."""


class FaultError(PluginError):
    def __init__(self, message: str, node: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.node = node


def explored(
    instance: Instance,
    rules: TreeRules,
    way: Callable[[Run, Tree], object],
    observer: Observer | None = None,
    start: list[int] | None = None,
) -> Run:
    """A run in which `way` has gone through the tree."""
    run = Run(instance, time_limit=PATIENCE_SECONDS)
    tree = Tree(run, Brancher(run, rules, observer), OpenWork())
    if start:
        run.offer(start)
    watched(run, rules.branching or (rules.dominance or [rules.bound])[0], lambda: way(run, tree))
    return run


def watched(run: Run, choice: Choice, work: Callable[[], object]) -> None:
    state = state_of(run)
    supervise(run, state.in_hands_of(choice.title)(work))
    require_finished(state.allowance.stop_reason)


def as_second_run(instance: P) -> P:
    """If it has ties to break, the instance of the run that breaks them."""
    if instance.goal.then and (optimum := Oracle(instance).optimum) < UNBOUNDED:
        return with_other_goal(instance, instance.goal.breaking_ties(optimum))
    return instance


def require_finished(stop_reason: str | None) -> None:
    if stop_reason == "interrupted":
        raise KeyboardInterrupt
    if stop_reason == "time_limit":
        raise UnfinishedError


def probe_heuristic(heuristic: Choice, instance: Problem, bench: Bench) -> None:
    """It returns a permutation, the same one for the same seed."""
    flags: dict[str, Any] = {"search": "none", "seed": 7, "threads": 1, "node_limit": 1}
    if limits_on_orders(instance):  # it need not find an order that is allowed
        flags["start"] = Oracle(instance).runner_up()
        if not flags["start"]:
            return
    first = bench.solve(instance, time_limit=PATIENCE_SECONDS, **flags)
    require_finished("time_limit" if first.seconds >= PATIENCE_SECONDS else first.stop_reason)
    second = bench.solve(instance, time_limit=PATIENCE_SECONDS, **flags)
    require_finished("time_limit" if second.seconds >= PATIENCE_SECONDS else second.stop_reason)
    if first.sequences != second.sequences:
        one, other = (", ".join(map(str, map(list, run.sequences))) for run in (first, second))
        raise FaultError(f"with one seed it gave {one}, then {other}")


def probe_solver(solver: Choice, instance: Problem, bench: Bench) -> None:
    """A search or backend proves the optimum if it is exact, and its bound is always true."""
    oracle, then = Oracle(instance, bench.evaluator), instance.goal.then
    if oracle.optimum == UNBOUNDED:
        if solver.is_exact:
            _require_no_order(instance, bench)
        return
    optimum = value_in_units(instance, oracle.optimum)
    among_ties = value_in_units(instance, oracle.best_among_ties(then), then) if then else None
    needs_start = not solver.is_exact and bool(limits_on_orders(instance))
    for start in (None, oracle.runner_up())[needs_start:]:
        result = bench.solve(instance, heuristic="none", start=start, time_limit=PATIENCE_SECONDS)
        if result.lower_bound <= optimum:
            require_finished(result.stop_reason)
        for name, found, best in (
            (result.objective, (result.value, result.lower_bound), optimum),
            (then and then.spec, (result.schedule.then_value, result.then_lower_bound), among_ties),
        ):
            is_false = best is not None and result.value == optimum and (found[1] or 0) > best
            if (
                is_false
                or result.lower_bound > optimum
                or (solver.is_exact and found != (best, best))
            ):
                is_true = not is_false and result.lower_bound <= optimum
                advice = "; if it is meant to be inexact, register it with exact=False" * is_true
                raise FaultError(
                    f"it ends with the {name} {found[0]} and the bound {found[1]}, "
                    f"but the optimum is {best}{advice}"
                )
    if solver.component.kind == "search":
        start = oracle.runner_up() if limits_on_orders(instance) else None
        limits = {"node_limit": 3, "time_limit": PATIENCE_SECONDS}
        result = bench.solve(instance, heuristic="none", start=start, **limits)
        if result.nodes > 3 or result.lower_bound > optimum:
            raise FaultError(
                f"with a limit of 3 nodes it took {result.nodes} and claims the bound "
                f"{result.lower_bound}; the optimum is {optimum}"
            )


def _require_no_order(instance: Problem, bench: Bench) -> None:
    try:
        bench.solve(instance, heuristic="none", time_limit=PATIENCE_SECONDS)
    except InputError as error:
        if "no allowed order exists" in str(error):
            return
    raise FaultError("it does not prove that the rules leave no order")


def probe_time_limit(choice: Choice, instance: Problem, bench: Bench) -> None:
    """On a large instance it meets the time limit, or else is abandoned. Its bound is true."""
    chain = cheap_solution(instance)
    ticks = value_of(instance, chain, bench.evaluator)
    if ticks == UNBOUNDED:
        return
    is_heuristic = choice.component.kind == "heuristic"
    parts: dict[str, Any] = {"search": "none"} if is_heuristic else {"heuristic": "none"}
    parts["start"] = chain if limits_on_orders(instance) else None
    result = bench.solve(instance, time_limit=_TIME_LIMIT, **parts)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    value = value_in_units(instance, ticks)
    if result.lower_bound > value:
        raise FaultError(f"it claims the bound {result.lower_bound}, but {chain} takes {value}")
