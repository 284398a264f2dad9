"""From a run, however it ended, to its result."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.model.orders import limits_on_orders, no_order_left
from sdst_core.model.problem import Problem
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.steps import checked_step, job_of
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import Run, state_of
from sdst_core.solver.first_plan import first_plan, has_a_choice
from sdst_core.solver.result import Result
from sdst_core.support.errors import InputError, PluginError


def fill_gaps(run: Run, configuration: Configuration) -> None:
    """However early the run stopped, it ends with a schedule and a bound."""
    instance, backend = run.instance, configuration.backend
    if run.sequences is None:
        if run.lower_bound == UNBOUNDED:
            raise no_order_left(instance)
        if run.offer(first_plan(instance)) == UNBOUNDED:
            raise InputError(
                f"{instance.name}: no allowed order was found before the run stopped, nor was it "
                f"proven that there is none under {limits_on_orders(instance)}"
            )
        how = "are shared out greedily" if has_a_choice(instance) else "keep their given order"
        how += ", as far as the constraints allow" * bool(instance.constraint_specs)
        run.note(f"no schedule was found in time, so the jobs {how}")
    if state_of(run).evaluator.is_built_in and (not backend or backend.is_exact):
        run.raise_bound(max(_workload_bound(instance), _own_time_bound(instance)))


@contextmanager
def salvaging(run: Run, problem: Problem, configuration: Configuration) -> Iterator[None]:
    """A failure carries the run's schedule, without the bound, which the culprit may have set."""
    try:
        yield
    except (InputError, PluginError) as failure:
        failure.result = None
        if run.sequences:
            state_of(run).incumbent.replace_bound(0)
            state_of(run).notes.kept.append(str(failure))
            fill_gaps(run, configuration)
            failure.result = result_of(run, problem, configuration, stop_reason="failed")
        raise


def result_of(
    run: Run,
    problem: Problem,
    configuration: Configuration,
    *,
    tie_bound: int = 0,
    stop_reason: str | None = None,
    **findings: Any,
) -> Result:
    """`problem` is as the user asked for it. The run may have had a simpler one."""
    state = state_of(run)
    units = functools.partial(value_in_units, state.instance)
    incumbent, reason = state.incumbent, state.allowance.stop_reason
    with incumbent.lock:
        assert incumbent.sequences
        evaluator = state.evaluator if problem is state.instance else ShopEvaluator(problem)
        schedule, then = evaluator.schedule(incumbent.sequences), problem.goal.then
        tie_bound_in_units = value_in_units(problem, tie_bound, then) if then else None
        is_done = incumbent.is_optimal and tie_bound_in_units == schedule.then_value
        if reason is None or (is_done and reason != "interrupted"):
            reason = "completed"
        return Result(
            schedule=schedule,
            then_lower_bound=tie_bound_in_units,
            lower_bound=units(run.lower_bound),
            root_bound=None if incumbent.root_bound is None else units(incumbent.root_bound),
            stop_reason=stop_reason or reason,
            seconds=run.seconds,
            search_seconds=state.search_seconds,
            compile_seconds=state.allowance.clock.compile_seconds,
            cpu_seconds=state.allowance.clock.cpu_seconds,
            nodes=run.nodes,
            nodes_bounded=state.allowance.nodes_bounded,
            configuration=configuration.to_dict(state.parts_used),
            history=tuple(state.history.steps),
            notes=tuple(state.notes.kept),
            **findings,
        )


def _workload_bound(problem: Problem) -> int:
    """The longest machine, from its earliest start to its earliest handing on.

    It counts the jobs that no other line may take.
    """
    bound, is_open = 0, problem.is_open
    is_bound_to = is_open & (is_open.sum(axis=1, keepdims=True) == 1)
    for line, jobs in zip(problem.lines, is_bound_to.T, strict=True):
        if jobs.any() and problem.goal.objective.form == "makespan":
            ends = (times := line.processing[jobs]).cumsum(axis=1)
            heads, tails = ends - times, ends[:, -1:] - ends
            bound = max(bound, (heads.min(axis=0) + times.sum(axis=0) + tails.min(axis=0)).max())
    return int(bound)


def _own_time_bound(problem: Problem) -> int:
    """No job ends before its release and its own processing."""
    cost, criterion, lines = 0, problem.goal.objective, problem.lines
    lengths = np.column_stack([line.processing.sum(axis=1) for line in lines])
    ends = problem.release_dates + lengths.min(axis=1, where=problem.is_open, initial=UNBOUNDED)
    for number, end in enumerate(
        ends.tolist() if criterion.form and not criterion.sums_arcs else ()
    ):
        cost = checked_step(criterion, cost, job_of(lines[0], number), end)
    return cost
