"""From a run, however it ended, to its result."""

import functools

from sdst_core.model.evaluator import FlowshopEvaluator, schedule_of
from sdst_core.model.instance import Instance, on_the_clock
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.model.orders import no_order_left
from sdst_core.model.steps import checked_step, job_of
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import Run, state_of
from sdst_core.solver.result import CrossCheck, Result
from sdst_core.support.errors import InputError


def fill_gaps(run: Run, configuration: Configuration) -> None:
    """However early the run stopped, it ends with a schedule and a bound."""
    instance, goal = run.instance, run.instance.goal
    if run.sequence is None:
        if run.lower_bound == UNBOUNDED:
            raise no_order_left(instance)
        unpinned = sorted(set(range(instance.num_jobs)) - set(goal.pinned))
        if run.offer([*goal.first, *unpinned, *goal.last]) == UNBOUNDED:
            raise InputError(
                f"{instance.name}: no order without a forbidden pair was found before the run "
                "stopped, nor was it proven that there is none"
            )
        run.note("no schedule was found in time, so the jobs keep their given order")
    backend = configuration.backend
    if type(run.evaluator) is FlowshopEvaluator and (not backend or backend.is_exact):
        is_makespan = goal.objective.form == "makespan"
        run.raise_bound(_workload_bound(instance) if is_makespan else _own_time_bound(instance))


def salvaged(run: Run, configuration: Configuration, failure: Exception) -> Result | None:
    """The schedule of a run that failed, without the bound, which the culprit may have set."""
    if run.sequence is None:
        return None
    state = state_of(run)
    state.incumbent.replace_bound(0)
    state.notes.kept.append(str(failure))
    fill_gaps(run, configuration)
    return result_of(run, configuration, stop_reason="failed")


def result_of(
    run: Run,
    configuration: Configuration,
    cross_check: CrossCheck | None = None,
    tie_bound: int = 0,
    stop_reason: str | None = None,
) -> Result:
    state, units = state_of(run), functools.partial(value_in_units, run.instance)
    incumbent, reason = state.incumbent, state.allowance.stop_reason
    with incumbent.lock:
        assert run.sequence
        instance = on_the_clock(run.instance)
        evaluator = run.evaluator if instance is run.instance else FlowshopEvaluator(instance)
        schedule, then = schedule_of(evaluator, run.sequence), instance.goal.then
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


def _own_time_bound(instance: Instance) -> int:
    """No job ends before its release and its own processing."""
    cost, criterion = 0, instance.goal.objective
    if criterion.form in ("sum", "delay", "max"):
        for number, end in enumerate(
            (instance.release_dates + instance.processing.sum(axis=1)).tolist()
        ):
            cost = checked_step(criterion, cost, job_of(instance, number), end)
    return cost
