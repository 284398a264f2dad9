"""The rows of the template's calendar. Weekly hours stay weekly, so that they never run out."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, TypeAlias

from sdst_core import InputError, Instance, Plant
from sdst_core.calendars import DAY_NAMES, Hours, clock_text
from sdst_tables.aliases import DAY, WEEK, Row, Times, Week
from sdst_tables.readings.model import CLOSED, OFF, OVERTIME, SHIFT
from sdst_tables.template.cells import by_owners, day_ending_at, exact_moment

_Entry: TypeAlias = tuple[str, str, str, Any, Any]
"""Kind, days, week, start and end."""
_AFTERNOON = 13 * 3_600


def hours_of(problem: Instance | Plant) -> list[Hours]:
    return [machine.hours for machine in problem.machines]


def calendar_rows(problem: Instance | Plant) -> Iterator[Row]:
    hours = hours_of(problem)
    groups = [[(*_shifts(problem, own),) for own in hours]]
    exceptions: list[Callable[[Hours], Iterator[_Entry]]] = [
        lambda own: _dated(
            problem, OVERTIME, own.overtime[:0] if _is_listed(own) else _worked(own)
        ),
        lambda own: _weekly(CLOSED, own.stops),
        lambda own: _dated(problem, CLOSED, own.downtime),
    ]
    for exception in exceptions:  # they add up, so those of all machines need only one row
        each = [(*exception(own),) for own in hours]
        common = set(each[0]).intersection(*each)
        groups += [[(*filter(common.__contains__, own),) for own in each]]
        groups += [[(*itertools.filterfalse(common.__contains__, own),) for own in each]]
    for group in groups:
        for owner, entries in by_owners(problem, group):
            yield from ([kind, *owner, *rest] for kind, *rest in entries)


def stated_ends(problem: Instance | Plant) -> list[int | None]:
    """The end of each machine's calendar, where that is not the end of the listed shifts."""
    hours = hours_of(problem)
    last = max((int(own.overtime.max(initial=0)) for own in hours if _is_listed(own)), default=0)
    return [None if _is_listed(own) and own.until == last else own.until for own in hours]


def _is_listed(hours: Hours) -> bool:
    return (
        hours.week == () and not hours.turns and hours.until is not None and len(hours.overtime) > 0
    )


def _worked(hours: Hours) -> Times:
    """Overtime that lies within downtime would be asked about."""
    own, closed = hours.overtime[:, None], hours.downtime
    is_lost = (closed[:, 0] <= own[..., 0]) & (own[..., 1] <= closed[:, 1])
    worked: Times = hours.overtime[~is_lost.any(axis=1)]
    return worked


def _shifts(problem: Instance | Plant, hours: Hours) -> Iterator[_Entry]:
    if _is_listed(hours):
        yield from _dated(problem, SHIFT, hours.overtime)
    elif hours.week == () and not hours.turns:
        yield OFF, "", "", None, None
    yield from _weekly(SHIFT, _with_sunday_night(hours.week or ()))
    weeks = hours.turns.weeks if hours.turns else ()
    for at, week in enumerate(weeks):
        has_first = hours.turns and hours.turns.first
        label = f"{at + 1} of {len(weeks)}" if has_first else ("odd", "even")[at]
        spilt = [(b - WEEK, e - WEEK) for b, e in _within_days(weeks[at - 1]) if b >= WEEK]
        own = [span for span in _within_days(week) if span[0] < WEEK]
        yield from _weekly(SHIFT, (*spilt, *own), label)


def _with_sunday_night(week: Week) -> Week:
    is_night = len(week) > 1 and not week[0][0] and week[-1][1] == WEEK
    if is_night and week[0][1] + WEEK - week[-1][0] < DAY and week[-1][0] % DAY >= _AFTERNOON:
        return (*week[1:-1], (week[-1][0], WEEK + week[0][1]))
    return week


def _within_days(week: Week) -> Iterator[tuple[int, int]]:
    """A night shift stays whole. Whatever is longer is cut at midnight."""
    for begin, end in week:
        is_night = end - begin < DAY and begin % DAY >= _AFTERNOON
        midnights = () if is_night else range(begin // DAY * DAY + DAY, end, DAY)
        yield from itertools.pairwise([begin, *midnights, end])


def _weekly(kind: str, week: Week, label: str = "") -> Iterator[_Entry]:
    days = defaultdict[tuple[str, str], list[int]](list)
    for begin, end in _within_days(week):
        days[clock_text(begin % DAY), clock_text(end % DAY or DAY)].append(begin // DAY)
    for (begin_text, end_text), own in days.items():
        runs = itertools.groupby(enumerate(sorted(own)), key=lambda one: one[1] - one[0])
        names = ([DAY_NAMES[day] for _, day in run] for _, run in runs)
        text = ", ".join("-".join(dict.fromkeys([run[0], run[-1]])) for run in names)
        yield kind, text, label, begin_text, end_text


def _dated(problem: Instance | Plant, kind: str, spans: Times) -> Iterator[_Entry]:
    for span in spans.tolist():
        edges: list[Any] = [exact_moment(problem, edge) for edge in span]
        if not all(edges):
            edges = [problem.in_units(edge) for edge in span]
            if [Fraction(str(one)) for one in edges] != [edge * problem.tick for edge in span]:
                raise InputError(f"a break at {edges[0]} exactly")
        if all(day_ending_at(edge) != edge for edge in edges):
            edges = [edges[0].date(), day_ending_at(edges[1])]
        yield kind, "", "", edges[0], edges[1]
