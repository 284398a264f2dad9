"""From a run, however it ended, to its result."""

import functools

import numpy as np

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.first_plan import first_plan
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.model.orders import no_order_left
from sdst_core.model.plant import Plant, lines_of, open_lines
from sdst_core.model.plant_evaluator import PlantEvaluator, any_schedule
from sdst_core.model.problem import on_the_clock
from sdst_core.model.steps import checked_step, job_of
from sdst_core.model.working_time import any_evaluator
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import BaseRun, state_of
from sdst_core.solver.result import CrossCheck, Result
from sdst_core.support.errors import InputError

_STANDARD = (FlowshopEvaluator, PlantEvaluator)


def fill_gaps(run: BaseRun, configuration: Configuration) -> None:
    """However early the run stopped, it ends with a schedule and a bound."""
    state = state_of(run)
    instance, goal = state.instance, state.instance.goal
    if state.incumbent.sequence is None:
        if run.lower_bound == UNBOUNDED:
            raise no_order_left(instance)
        unpinned = sorted(set(range(instance.num_jobs)) - set(goal.pinned))
        given = (
            first_plan(instance)
            if isinstance(instance, Plant)
            else [*goal.first, *unpinned, *goal.last]
        )
        if state.offer(given) == UNBOUNDED:
            raise InputError(
                f"{instance.name}: no order without a forbidden pair was found before the run "
                "stopped, nor was it proven that there is none"
            )
        how = "are shared out greedily" if isinstance(instance, Plant) else "keep their given order"
        run.note(f"no schedule was found in time, so the jobs {how}")
    backend, is_standard = configuration.backend, type(state.evaluator) in _STANDARD
    if is_standard and (not backend or backend.is_exact):
        has_workload = isinstance(instance, Instance) and goal.objective.form == "makespan"
        run.raise_bound(
            _workload_bound(*lines_of(instance)) if has_workload else _own_time_bound(instance)
        )


def salvaged(run: BaseRun, configuration: Configuration, failure: Exception) -> Result | None:
    """The schedule of a run that failed, without the bound, which the culprit may have set."""
    state = state_of(run)
    if state.incumbent.sequence is None:
        return None
    state.incumbent.replace_bound(0)
    state.notes.kept.append(str(failure))
    fill_gaps(run, configuration)
    return result_of(run, configuration, stop_reason="failed")


def result_of(
    run: BaseRun,
    configuration: Configuration,
    cross_check: CrossCheck | None = None,
    tie_bound: int = 0,
    stop_reason: str | None = None,
) -> Result:
    state = state_of(run)
    units = functools.partial(value_in_units, state.instance)
    incumbent, reason = state.incumbent, state.allowance.stop_reason
    with incumbent.lock:
        instance, evaluator = on_the_clock(state.instance), state.evaluator
        if instance is not state.instance:
            evaluator = any_evaluator(instance, FlowshopEvaluator)
        schedule, then = any_schedule(evaluator, incumbent.sequence), instance.goal.then
        tie_bound_in_units = value_in_units(instance, tie_bound, then) if then else None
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
            configuration=configuration.to_dict(),
            history=tuple(state.history.steps),
            notes=tuple(state.notes.kept),
            cross_check=cross_check,
        )


def _workload_bound(instance: Instance) -> int:
    """The longest machine, from its earliest start to its earliest handing on."""
    times = instance.processing
    ends = times.cumsum(axis=1)
    heads, tails = ends - times, ends[:, -1:] - ends
    return int((heads.min(axis=0) + times.sum(axis=0) + tails.min(axis=0)).max())


def _own_time_bound(problem: Instance | Plant) -> int:
    """No job ends before its release and its own processing."""
    cost, criterion, lines = 0, problem.goal.objective, lines_of(problem)
    lengths = np.column_stack([line.processing.sum(axis=1) for line in lines])
    is_open = open_lines(problem) if isinstance(problem, Plant) else True
    ends = problem.release_dates + lengths.min(axis=1, where=is_open, initial=UNBOUNDED)
    for number, end in enumerate(ends.tolist() if criterion.form not in (None, "setups") else ()):
        cost = checked_step(criterion, cost, job_of(lines[0], number), end)
    return cost
