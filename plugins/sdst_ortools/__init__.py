"""What runs on OR-Tools: the backend ``cpsat``, the paper's models, and the search ``tour``."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sdst_core import Backend, Search, hookimpl

if TYPE_CHECKING:
    from sdst_core import Instance, Plant, PlantRun, Run, Tree

# A floating-point solver's tolerances, times the big M, must stay far below one tick.
_MILP_HORIZON = 10**6
_RULES = ("all", "breaks")
_MOST_BREAKS_MET, _MOST_JOBS = 400_000, 200
_MODELLED = (
    "makespan",
    "flow-time",
    "weighted-flow-time",
    "tardiness",
    "weighted-tardiness",
    "max-tardiness",
    "tardy-jobs",
    "setup-time",
)


def cpsat(run: Run | PlantRun, *, workers: int = 0) -> int:
    """The solver CP-SAT of OR-Tools. It shares no code with the bounds, so it can check them."""
    from sdst_core import Run
    from sdst_ortools.circuit import solve_circuit
    from sdst_ortools.few_jobs import solve_few_jobs, suits

    if isinstance(run, Run) and suits(run):
        return solve_few_jobs(run, workers)
    return solve_circuit(run, workers)


def ip(run: Run, *, workers: int = 0) -> int:
    """The integer program of Choi (1990), eq. 1-8, solved by CP-SAT."""
    from sdst_ortools.positions import solve_positions

    return solve_positions(run, workers)


def milp(run: Run, *, export: str = "") -> int:
    """The MILP of Choi (1990), made exact and solved by SCIP. export names a .lp or .mps file."""
    from sdst_ortools.precedence import repaired_model, solve_model

    return solve_model(run, repaired_model, export)


def milp_as_printed(run: Run, *, export: str = "") -> int:
    """The MILP of Choi (1990) as printed, eq. 9-15. It is not exact, and proves nothing."""
    from sdst_ortools.precedence import printed_model, solve_model

    return solve_model(run, printed_model, export)


def tour(run: Run, tree: Tree) -> int:
    """For travelling-salesman problems: a linear program, then CP-SAT. It needs no bound."""
    from sdst_ortools.tours import prove_tour

    return prove_tour(run)


def _unless_a_tour(instance: Instance) -> str | None:
    from sdst_core import is_tour

    return None if is_tour(instance) else "this goal is no travelling-salesman problem"


def _too_large(instance: Instance, most_jobs: int) -> str | None:
    if instance.num_jobs - len(instance.goal.pinned) > most_jobs:
        return f"its model is too large beyond {most_jobs} jobs"
    return None


def _cpsat_declines(instance: Instance | Plant) -> str | None:
    from sdst_core import Plant

    if isinstance(instance, Plant):
        free = instance.num_jobs - len(instance.pinned)
        if free**2 * instance.num_lines > 2 * _MOST_JOBS**2:
            return f"its model is too large for {free} jobs on {instance.num_lines} lines"
        return next(filter(None, map(_cpsat_declines_a_line, instance.lines)), None)
    return _cpsat_declines_a_line(instance) or _too_large(instance, _MOST_JOBS)


def _cpsat_declines_a_line(instance: Instance) -> str | None:
    for criterion in instance.goal.criteria:
        if criterion.built_in not in _MODELLED:
            return f"it does not handle the objective {criterion.name}, which is not built in"
    if any(map(len, instance.breaks)):
        from sdst_core import horizon_of

        horizon = horizon_of(instance)
        count = sum(int((spans[:, 0] < horizon).sum()) for spans in instance.breaks)
        if count * instance.num_jobs > _MOST_BREAKS_MET:
            return f"its model is too large for {count:,} breaks"
    return None


def _milp_declines(instance: Instance) -> str | None:
    from sdst_core import horizon_of

    if horizon_of(instance) > _MILP_HORIZON:
        return f"floating point cannot be trusted with a horizon above {_MILP_HORIZON:,} ticks"
    return _too_large(instance, 50)


def _printed_declines(instance: Instance) -> str | None:
    if instance.setup_mode != "non-anticipatory" or instance.initial_setups.any():
        return "the paper has only non-anticipatory setups, and no initial ones"
    return _milp_declines(instance)


@hookimpl
def sdst_searches() -> list[Search]:
    return [Search("tour", tour, declines=_unless_a_tour, objectives="all", rules=_RULES)]


@hookimpl
def sdst_backends() -> list[Backend]:
    return [
        Backend(
            "cpsat", cpsat, declines=_cpsat_declines, objectives=_MODELLED, rules=(*_RULES, "lines")
        ),
        Backend("ip", ip, declines=lambda instance: _too_large(instance, 30)),
        Backend("milp", milp, declines=_milp_declines),
        Backend("milp-as-printed", milp_as_printed, declines=_printed_declines, exact=False),
    ]
