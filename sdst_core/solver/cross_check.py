"""A second opinion from a solver that shares no scheduling code with the first."""

import functools

from sdst_core.model.evaluator import Evaluator
from sdst_core.model.instance import value_in_units
from sdst_core.plugin.configuration import Configuration, configure, fitted
from sdst_core.plugin.registry import Registry
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.supervisor import supervise
from sdst_core.solver.result import CrossCheck
from sdst_core.solver.running import new_run
from sdst_core.solver.stages import Stages
from sdst_core.support.errors import RefutedBoundError

CHECKING_BACKEND = "cpsat"


def checker_for(registry: Registry, checked: Configuration, evaluator: Evaluator) -> Configuration:
    """CP-SAT, or the preset's search when CP-SAT itself is checked."""
    is_checked = checked.backend and checked.backend.component.name == CHECKING_BACKEND
    checker = configure(
        registry,
        preset=checked.preset,
        heuristic="none",
        backend=None if is_checked else CHECKING_BACKEND,
        time_limit=checked.time_limit,
        threads=checked.threads,
        seed=checked.seed,
    )
    return fitted(registry, checker, evaluator)[0]


def second_opinion(run: Run, checker: Configuration) -> CrossCheck | None:
    """Solve again from the run's schedule, unless the run was cut off."""
    state = state_of(run)
    if state.allowance.stop_reason in ("interrupted", "failed"):
        return None
    check, refuted = new_run(run.evaluator, checker, state.allowance.clock, run.note), None
    assert run.sequence
    check.offer(run.sequence)
    try:
        supervise(check, Stages(check, checker).prove)
    except RefutedBoundError as error:
        refuted = str(error)
    if state_of(check).allowance.stop_reason == "interrupted":
        state.stop("interrupted")
    return _judge(run, check, checker, refuted)


def _judge(run: Run, check: Run, checker: Configuration, refuted: str | None) -> CrossCheck:
    """Compare two runs, and leave in `run` only what the comparison has not refuted.

    `refuted` says how a schedule contradicted the second solver's own bound, if one did.
    """
    choice = checker.backend or checker.search
    assert choice
    assert check.sequence
    solver, units = choice.component.name, functools.partial(value_in_units, run.instance)
    incumbent = state_of(run).incumbent
    if refuted:
        verdict, detail = "disagree", refuted
        incumbent.replace_bound(min(run.lower_bound, check.value))
    elif check.value < run.lower_bound:
        verdict = "disagree"
        detail = (
            f"{solver} found a schedule of {units(check.value)}, below the lower bound "
            f"{units(run.lower_bound)} claimed by {incumbent.prover}"
        )
        incumbent.replace_bound(check.lower_bound)
    elif run.lower_bound == run.value == check.lower_bound:
        verdict, detail = "agree", f"{solver} proves the same optimum"
    else:
        verdict = "inconclusive"
        detail = (
            f"{solver} puts the optimum between {units(check.lower_bound)} and "
            f"{units(check.value)}, which contradicts nothing"
        )
    run.offer(check.sequence)
    makespan = run.instance.in_units(check.makespan)
    return CrossCheck(
        verdict, solver, makespan, units(check.lower_bound), detail, units(check.value)
    )
