"""The built-in objectives in CP-SAT, written from their definitions and not from their steps."""

from typing import Any

from ortools.sat.python import cp_model

from sdst_core import Instance, Plant
from sdst_ortools.arcs import Arcs


def cost_of(
    model: cp_model.CpModel,
    instance: Instance | Plant,
    criterion: Any,
    circuits: list[tuple[Instance, Arcs]],
    ends: list[Any],
    makespan: Any,
    horizon: int,
) -> Any:
    """An expression that is at least the objective's value, and can equal it."""
    name = criterion.built_in or ""
    if name == "makespan":
        return makespan
    if name in ("setup-time", "setup-cost"):
        return sum(
            _changeovers(model, follows, *tables, criterion.is_cyclic)
            for line, follows in circuits
            if (tables := _tables_of(line, name))
        )
    weights = instance.weights.tolist() if name.startswith("weighted") else [1] * len(ends)
    if name.endswith("flow-time"):
        flows = [
            end - date for end, date in zip(ends, instance.release_dates.tolist(), strict=True)
        ]
        return cp_model.LinearExpr.weighted_sum(flows, weights)
    dues = instance.due_dates.clip(max=horizon).tolist()
    if name == "tardy-jobs":
        are_late = [model.new_bool_var("") for _ in ends]
        for is_late, end, due in zip(are_late, ends, dues, strict=True):
            model.add(end <= due).only_enforce_if(~is_late)
        return sum(are_late)
    delays = [model.new_int_var(0, horizon - min(dues), "") for _ in ends]
    if name == "max-tardiness":
        delays = delays[:1] * len(ends)
    for delay, end, due in zip(delays, ends, dues, strict=True):
        model.add(delay >= end - due)
    return (
        delays[0] if name == "max-tardiness" else cp_model.LinearExpr.weighted_sum(delays, weights)
    )


def _tables_of(line: Instance, name: str) -> tuple[Any, Any] | None:
    """What is paid between two jobs, and for a first one."""
    if name == "setup-time":
        return line.setups, line.initial_setups
    return None if line.setup_costs is None else (line.setup_costs, line.initial_setup_costs)


def _changeovers(
    model: cp_model.CpModel, follows: Arcs, setups: Any, initial_setups: Any, cyclic: bool
) -> Any:
    n, totals = setups.shape[1], setups.sum(axis=0).tolist()
    between = sum(totals[i][j] * chosen for (i, j), chosen in follows.items() if n not in (i, j))
    firsts = [follows.get((n, job), 0) for job in range(n)]
    if not cyclic:
        initial = initial_setups.sum(axis=0).tolist()
        return between + cp_model.LinearExpr.weighted_sum(firsts, initial)
    closing = model.new_int_var(0, max(map(max, totals)), "")
    for last in (last for last in range(n) if (last, n) in follows):
        paid = cp_model.LinearExpr.weighted_sum(firsts, totals[last])
        model.add(closing >= paid).only_enforce_if(follows[last, n])
    return between + closing
