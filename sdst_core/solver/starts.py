"""The sequence of an earlier result. Jobs are matched by name, so their order may have changed."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from sdst_core.model.checks import job_number
from sdst_core.model.problem import Problem
from sdst_core.model.schedule import Schedule
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.solutions import Sequences, as_sequences
from sdst_core.solver.result import Result
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath

LineOrder: TypeAlias = Iterable[int | str]
Order: TypeAlias = LineOrder | Iterable[LineOrder] | Mapping[str, LineOrder]
"""A sequence; for a plant, one for each line, in a list or by the line's name."""
Start: TypeAlias = Order | Result | Schedule | FilePath


def lawful(problem: Problem, start: Start, title: str) -> Sequences:
    solution = as_sequences(problem, _order_of(start, problem))
    if fault := ShopEvaluator(problem).broken_rule(solution):
        raise InputError(f"{title} breaks a rule: {fault}")
    return solution


def _order_of(start: Start, problem: Problem) -> Any:
    """Lines are matched by name too, unless there is only one on both sides."""
    start = start.schedule if isinstance(start, Result) else start
    index = {name: job for job, name in enumerate(problem.job_names)}
    named: Mapping[str | None, list[str]]
    if isinstance(start, Schedule):
        jobs, owner = start.instance.job_names, "the start"
        names = {machine.line: machine.line_name for machine in start.instance.machines}
        named = {names[at]: [jobs[job] for job in own] for at, own in enumerate(start.sequences)}
    elif isinstance(start, str | os.PathLike):
        from sdst_core.formats.saved_results import saved_order

        named, owner = saved_order(start, problem), os.fspath(start)
    else:
        return _by_index(start, index)
    _check_same_jobs([job for jobs in named.values() for job in jobs], problem, owner)
    orders, lines = _by_index(named, index), problem.line_names
    if len(orders) == len(lines) == 1:
        return [*orders.values()]
    for line in (line for line, jobs in orders.items() if jobs and line not in lines):
        has = f"the line {line!r}, which {problem.name} has not" if line else "only one line"
        raise InputError(f"{owner}: it has {has}")
    return [orders.get(line, []) for line in lines]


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
