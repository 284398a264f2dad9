"""The template's cells for moments and for whose a row is."""

import contextlib
import datetime
from collections.abc import Hashable, Iterator, Sequence
from typing import TypeVar

from sdst_core import InputError, Instance, Plant
from sdst_core.for_formats import clock_of
from sdst_tables.words.labels import key

T = TypeVar("T", bound=Hashable)


def exact_moment(problem: Instance | Plant, ticks: int) -> datetime.datetime | str | None:
    """None unless it falls on a whole second. An hour that comes twice gets its offset."""
    clock = clock_of(problem)
    seconds = int(ticks) * problem.tick * (clock.seconds_in_unit or 0)
    with contextlib.suppress(OverflowError):  # the calendar ends before
        if clock.start and not seconds % 1:
            return unique(problem, clock.moment_at(int(seconds)))
    return None


def unique(problem: Instance | Plant, moment: datetime.datetime) -> datetime.datetime | str:
    moment = clock_of(problem).unique(moment)
    return moment.isoformat(" ") if moment.tzinfo else moment


def date_cell(
    problem: Instance | Plant, ticks: int | None
) -> datetime.datetime | str | float | None:
    return None if ticks is None else exact_moment(problem, ticks) or problem.in_units(ticks)


def day_ending_at(cell: T) -> T | datetime.date:
    """00:00 would leave open which end of its day is meant."""
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date() - datetime.timedelta(days=1)
    return cell


def by_owners(
    problem: Instance | Plant, values: Sequence[T], is_paid_once: bool = False
) -> Iterator[tuple[list[str], T]]:
    """Each machine's value, in as few rows as say the same, with the cells for line and machine.

    If a value for all machines `is_paid_once`, it stands for the first machine's alone.
    """
    lines, each = problem.lines, iter(values)
    own = [tuple((name, next(each)) for name in line.machine_names) for line in lines]
    taken = {key(name) for line in lines for name in (line.name, *line.machine_names)}
    if not (every := next((word for word in ("all", "*", "any") if word not in taken), None)):
        raise InputError("machines or lines called all, any and *")
    groups = [(line.name, machines) for line, machines in zip(lines, own, strict=True)]
    is_uniform = len({*own}) == 1 or (len({*values}) == 1 and not is_paid_once)
    for name, machines in [(every, own[0])] if is_uniform else groups:
        line = [name] * isinstance(problem, Plant)
        is_same = len({value for _, value in machines}) == 1
        is_same = not any(value for _, value in machines[1:]) if is_paid_once else is_same
        for machine, value in [(every, machines[0][1])] if is_same else machines:
            yield [*line, machine], value
