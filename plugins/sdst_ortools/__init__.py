"""What runs on OR-Tools: the backend ``cpsat``, the paper's models, and the search ``tour``."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from sdst_core import Backend, Search, hookimpl

if TYPE_CHECKING:
    from sdst_core import Instance, Run, Tree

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
    "setup-cost",
)


def cpsat(run: Run, *, workers: int = 0) -> int:
    """The solver CP-SAT of OR-Tools. It shares no code with the bounds, so it can check them."""
    from sdst_ortools.circuit import solve_circuit
    from sdst_ortools.few_jobs import solve_few_jobs, suits

    if run.instance.shape == "line" and suits(run):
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
    if instance.num_jobs - len(instance.pinned) > most_jobs:
        return f"its model is too large beyond {most_jobs} jobs"
    return None


def _cpsat_seconds(instance: Instance) -> float:
    """A rough guess, for one thread."""
    from sdst_core import is_tour

    free = instance.num_jobs - len(instance.pinned)
    if instance.shape != "line":
        return 0.3 * instance.num_machines * 2.5 ** (free - 8) if free <= 20 else math.inf
    if is_tour(instance):
        return (free / 20) ** 3 if free <= _MOST_JOBS else math.inf
    is_plain = instance.goal.objective.form == "makespan" and set(instance.rules) <= {"pins"}
    beyond = free - (10 if is_plain else 8)
    return (
        0.0 if free <= 7 else 0.4 * instance.num_machines * 5.0**beyond if free <= 13 else math.inf
    )


def _cpsat_declines(instance: Instance) -> str | None:
    free, count = instance.num_jobs - len(instance.pinned), instance.num_lines
    if count > 1 and free**2 * count > 2 * _MOST_JOBS**2:
        return f"its model is too large for {free} jobs on {count} lines"
    reasons = (*map(_cpsat_declines_a_line, instance.lines), _too_large(instance, _MOST_JOBS))
    return next(filter(None, reasons), None)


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
    return [
        Search(
            "tour",
            tour,
            declines=_unless_a_tour,
            uses_bound=False,
            objectives="all",
            rules=(*_RULES, "lags"),
        )
    ]


@hookimpl
def sdst_backends() -> list[Backend]:
    return [
        Backend(
            "cpsat",
            cpsat,
            declines=_cpsat_declines,
            objectives=_MODELLED,
            rules=(*_RULES, "lines", "precedence", "lags"),
            roles="checker",
            proof_seconds=_cpsat_seconds,
        ),
        Backend("ip", ip, declines=lambda instance: _too_large(instance, 30)),
        Backend("milp", milp, declines=_milp_declines),
        Backend("milp-as-printed", milp_as_printed, declines=_printed_declines, exact=False),
    ]
