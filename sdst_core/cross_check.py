"""A second opinion from a solver that shares no scheduling code with the first."""

from sdst_core.configuration import Configuration, configure
from sdst_core.registry import Registry
from sdst_core.result import CrossCheck
from sdst_core.run import Run

CHECKING_BACKEND = "cpsat"


def checker_for(registry: Registry, checked: Configuration) -> Configuration:
    """CP-SAT, or the preset's search when CP-SAT itself is checked."""
    is_checked = checked.backend and checked.backend.component.name == CHECKING_BACKEND
    return configure(
        registry,
        preset=checked.preset,
        heuristic="none",
        backend=None if is_checked else CHECKING_BACKEND,
        time_limit=checked.time_limit,
        threads=checked.threads,
        seed=checked.seed,
    )


def judge(run: Run, check: Run, checker: Configuration, refuted: str | None) -> CrossCheck:
    """Compare two runs, and leave in `run` only what the comparison has not refuted.

    `refuted` says how a schedule contradicted the second solver's own bound, if one did.
    """
    choice = checker.backend or checker.search
    assert choice
    assert check.sequence
    solver, units = choice.component.name, run.instance.in_units
    if refuted:
        verdict, detail = "disagree", refuted
        run.lower_bound = min(run.lower_bound, check.makespan)
    elif check.makespan < run.lower_bound:
        verdict = "disagree"
        detail = (
            f"{solver} found a schedule of {units(check.makespan)}, below the lower bound "
            f"{units(run.lower_bound)} claimed by {run._bound_prover}"
        )
        run.lower_bound, run._root_bound = check.lower_bound, None
    elif run.lower_bound == run.makespan == check.lower_bound:
        verdict, detail = "agree", f"{solver} proves the same optimum"
    else:
        verdict = "inconclusive"
        detail = (
            f"{solver} puts the optimum between {units(check.lower_bound)} and "
            f"{units(check.makespan)}, which contradicts nothing"
        )
    run.offer(check.sequence)
    return CrossCheck(verdict, solver, units(check.makespan), units(check.lower_bound), detail)
