"""The sequence of an earlier result. Jobs are matched by name, so their order may have changed."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from sdst_core.model.checks import job_number
from sdst_core.model.plant import Plant
from sdst_core.model.plant_evaluator import PlantSchedule
from sdst_core.model.problem import Problem
from sdst_core.model.schedule import Schedule
from sdst_core.solver.result import Result
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath

LineOrder: TypeAlias = Iterable[int | str]
Order: TypeAlias = LineOrder | Iterable[LineOrder] | Mapping[str, LineOrder]
"""A sequence; for a plant, one for each line, in a list or by the line's name."""
Start: TypeAlias = Order | Result | Schedule | PlantSchedule | FilePath


def order_of(start: Start, problem: Problem) -> Any:
    """Lines are matched by name too."""
    start = start.schedule if isinstance(start, Result) else start
    index = {name: job for job, name in enumerate(problem.job_names)}
    named: Mapping[str | None, list[str]]
    if isinstance(start, Schedule | PlantSchedule):
        own = (
            [(None, start)]
            if isinstance(start, Schedule)
            else [(one.name, one) for one in start.lines]
        )
        jobs, owner = start.instance.job_names, "the start"
        named = {name: [jobs[job] for job in line.sequence] for name, line in own}
    elif isinstance(start, str | os.PathLike):
        from sdst_core.formats.saved_results import saved_order

        named, owner = saved_order(start, problem), os.fspath(start)
    else:
        return _by_index(start, index)
    _check_same_jobs([job for jobs in named.values() for job in jobs], problem, owner)
    orders = _by_index(named, index)
    lines = problem.line_names if isinstance(problem, Plant) else (None,)
    if len(orders) == len(lines) == 1:
        orders = dict(zip(lines, orders.values(), strict=True))
    for line in (line for line, jobs in orders.items() if jobs and line not in lines):
        has = f"the line {line!r}, which {problem.name} has not" if line else "only one line"
        raise InputError(f"{owner}: it has {has}")
    return [orders.get(line, []) for line in lines] if isinstance(problem, Plant) else orders[None]


def _by_index(order: Any, index: dict[str, int]) -> Any:
    """Names become indices. What is no order at all is left for the caller to refuse."""
    if isinstance(order, str):
        return job_number(order, index, "the sequence")
    if isinstance(order, Mapping):
        return {line: _by_index(jobs, index) for line, jobs in order.items()}
    if isinstance(order, Iterable) and getattr(order, "ndim", None) != 0:
        return [_by_index(part, index) for part in order]
    return order


def _check_same_jobs(names: list[str], instance: Problem, owner: str) -> None:
    given, known = set(names), set(instance.job_names)
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"{owner}: it has the job {unknown[0]!r}, which {instance.name} has not")
    if missing := [name for name in instance.job_names if name not in given]:
        raise InputError(f"{owner}: it lacks the job {missing[0]!r} of {instance.name}")
