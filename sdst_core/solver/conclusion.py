"""From a run, however it ended, to its result."""

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.instance import Instance
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import Run, state_of
from sdst_core.solver.result import CrossCheck, Result


def fill_gaps(run: Run, configuration: Configuration) -> None:
    """However early the run stopped, it ends with a schedule and a bound."""
    if run.sequence is None:
        run.note("no schedule was found in time, so the jobs keep their given order")
        run.offer(range(run.instance.num_jobs))
    backend = configuration.backend
    if type(run.evaluator) is FlowshopEvaluator and (not backend or backend.is_exact):
        run.raise_bound(_workload_bound(run.instance))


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
    stop_reason: str | None = None,
) -> Result:
    state, units = state_of(run), run.instance.in_units
    incumbent, reason = state.incumbent, state.allowance.stop_reason
    with incumbent.lock:
        assert run.sequence
        if reason is None or (incumbent.is_optimal and reason != "interrupted"):
            reason = "completed"
        return Result(
            schedule=run.evaluator.schedule(run.sequence),
            lower_bound=units(run.lower_bound),
            root_bound=None if incumbent.root_bound is None else units(incumbent.root_bound),
            stop_reason=stop_reason or reason,
            seconds=run.seconds,
            search_seconds=state.search_seconds,
            compile_seconds=state.allowance.clock.compile_seconds,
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
