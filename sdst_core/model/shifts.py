"""From shifts and downtime to an instance's breaks."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain

from sdst_core.calendars.periods import Period
from sdst_core.calendars.rota import Rota
from sdst_core.calendars.weeks import as_week, days_of, longest_stretch, week_text
from sdst_core.calendars.words import DAY_NAMES
from sdst_core.calendars.working_time import WEEK, Hours, Spans, Week, gaps, merged
from sdst_core.model.clock_times import clock_changes, clock_of, seconds_in_tick
from sdst_core.model.limits import MAX_DATE, MAX_TIME
from sdst_core.model.line import calendars_of, padded_setups, with_finer_tick
from sdst_core.model.problem import Line, P, Problem, with_other_notes
from sdst_core.model.setup_tables import longest_setups
from sdst_core.model.shops import with_lines
from sdst_core.model.weekly_breaks import (
    open_hours,
    seconds_since_monday,
    with_stated_hours,
)
from sdst_core.support.errors import InputError
from sdst_core.support.text import number

_FEWEST_SHIFTS = 8  # so many gaps between breaks are a pattern


def with_calendar(
    instance: P,
    *,
    shifts: str | Iterable[str] = (),
    downtime: str | Iterable[str] = (),
    uninterrupted: str | Iterable[str] = (),
) -> P:
    """Make a copy of an instance or plant whose machines pause outside shifts and in downtime.

    Parameters
    ----------
    instance
        The instance or plant. For shifts and dates, it needs a ``start_time`` and a ``time_unit``.
    shifts
        Weekly hours, for all machines or for some: ``"Mon-Fri 06:00-22:00"``,
        ``"Oven=Mon-Sun 00:00-24:00"``. They take the place of those machines' earlier shifts. Hours
        after a plus, or on a date, add to them: ``"+Sat 06:00-14:00"``,
        ``"2026-01-10 06:00-12:00"``. In a plant, a name is that of a line, of a machine in every
        line that has it, or of one machine: ``"North/Oven"``.
    downtime
        Closed periods, in addition to any earlier ones: ``"2026-12-24..2026-12-26"``,
        ``"Mill=2026-01-07 06:00..20:00"``.
    uninterrupted
        The names of machines whose operations must fit between two breaks.

    Returns
    -------
    Instance or Plant
        The copy. Its ``tick`` is finer if a break begins or ends within a tick of the given one.

    Raises
    ------
    InputError
        An entry cannot be read, shifts share no day with those that they would replace, a machine
        never works, an operation fits into no shift, or the instance is blocking or no-wait.

    Examples
    --------
    Ten hours of work begin on a Monday at 8:00, and end on Tuesday at 10:00.

    >>> from datetime import datetime
    >>> from sdst_core import Instance, evaluate, with_calendar
    >>> shop = Instance([[10]], time_unit="hours", start_time=datetime(2026, 1, 5, 8))
    >>> evaluate(with_calendar(shop, shifts="Mon-Fri 08:00-16:00"), [0]).value
    26
    """
    rota = rota_for(instance)
    rota.read("", shifts, downtime, uninterrupted)
    return with_rota(instance, rota)


def rota_for(problem: Problem, offset: str = "", date_order: str | None = None) -> Rota:
    """An empty ``Rota`` for a shop, whose machines are numbered as in its ``machines``."""
    groups = defaultdict[str, list[int]](list)
    for index, machine in enumerate(problem.machines):
        for name in dict.fromkeys((machine.line_name, machine.name)) if machine.line_name else ():
            groups[name].append(index)
    return Rota(problem.machine_names, clock_of(problem, offset, date_order), groups)


def with_rota(problem: P, rota: Rota) -> P:
    """A copy of a shop with the breaks that a ``Rota`` gives."""
    return problem if rota.is_empty else laid_out_by(problem, rota)


def laid_out_by(problem: P, rota: Rota) -> P:
    """With the breaks that its own hours and those of the rota give."""
    lines, numbers = problem.lines, itertools.count()
    machines = [[next(numbers) for _ in line.machine_names] for line in lines]
    stated = [_stated(line, rota, own) for line, own in zip(lines, machines, strict=True)]
    every = [own for hours, _ in stated for own in hours]
    if (rota.overtime or rota.added) and all(own.week is None for own in every):
        what = "after a +" if rota.added else "on single dates"
        raise InputError(f"hours {what} add to weekly shifts, but there are none")
    _check_work_fits(problem, every, [flag for _, flags in stated for flag in flags])
    parts = _parts_of_a_tick(lines, rota, every)
    finer = [with_finer_tick(line, parts) for line in lines]
    laid_out = with_lines(problem, map(_laid_out, finer, itertools.repeat(rota), machines))
    kept = [note for note in problem.notes if note not in _notes_on(problem)]
    return with_other_notes(laid_out, dict.fromkeys([*kept, *rota.notes, *_notes_on(laid_out)]))


def _stated(line: Line, rota: Rota, machines: list[int]) -> tuple[list[Hours], list[bool]]:
    """The hours of a line's machines, and whether each is uninterrupted."""
    before = calendars_of(line)
    hours = [
        _with_dates(_with_weekly_hours(line, own, rota, machine), rota, machine, line.tick)
        for own, machine in zip(before.hours, machines, strict=True)
    ]
    flags = zip(before.uninterrupted, machines, strict=True)
    return hours, [flag or machine in rota.uninterrupted for flag, machine in flags]


def _laid_out(line: Line, rota: Rota, machines: list[int]) -> Line:
    return with_stated_hours(line, *_stated(line, rota, machines))


def _with_weekly_hours(line: Line, hours: Hours, rota: Rota, machine: int) -> Hours:
    def own(entries: list[tuple[int | None, Week]]) -> Iterator[tuple[int, int]]:
        return (span for owner, week in entries if owner in (None, machine) for span in week)

    if (owner := rota.owner_of(machine)) in rota.weeks:
        if owner not in rota.closing_days:
            _check_shares_a_day(line, hours, rota.weeks[owner])
        if hours.until is not None and hours.week is not None:  # its list of shifts is replaced
            hours = hours._replace(overtime=merged(), until=None)
        hours = hours._replace(week=rota.weeks[owner], turns=rota.turns.get(owner))
    if hours.week is not None and rota.added:
        hours = hours._replace(week=as_week([*hours.week, *own(rota.added)]))
    return hours._replace(stops=as_week([*hours.stops, *own(rota.stops)]))


def _check_shares_a_day(line: Line, hours: Hours, week: Week) -> None:
    """Whoever gives the hours of Saturday alone hardly means to close on the other days."""
    if not line.start_time:
        return
    if hours.week is None:  # a JSON file has its shifts only as the gaps between its breaks
        spans = gaps(hours.downtime, 0, int(hours.downtime.max(initial=0)))
        spans = spans if len(spans) >= _FEWEST_SHIFTS else merged()
    else:
        spans = hours.overtime if hours.until is not None else merged()
    seconds = (spans * float(seconds_in_tick(line))).astype(int) + seconds_since_monday(line)
    before = days_of(merged(seconds).tolist()) | days_of(open_hours(hours._replace(stops=())) or ())
    if before and week and before.isdisjoint(days_of(week)):
        days, text = ", ".join(DAY_NAMES[day] for day in sorted(before)), week_text(week)
        adding = "a spreadsheet can add them" if hours.week is None else f"'+{text}' adds them"
        raise InputError(
            f"the shifts {text} share no day with those that there are ({days}): "
            f"{adding}; '{days} closed, {text}' has only them"
        )


def _with_dates(hours: Hours, rota: Rota, machine: int, tick: Fraction) -> Hours:
    def in_ticks(periods: Iterable[Period]) -> Spans:
        return merged([[min(MAX_DATE, int(edge / tick)) for edge in one] for one in periods])

    def own(entries: list[tuple[int | None, Period]]) -> Spans:
        return in_ticks(period for owner, period in entries if owner in (None, machine))

    listed, end = rota.listed.get(rota.owner_of(machine), ()), rota.end_of(machine)
    return hours._replace(
        downtime=merged(hours.downtime, own(rota.downtime)),
        overtime=merged(hours.overtime, own(rota.overtime), in_ticks(listed)),
        until=hours.until if end is None else min(MAX_DATE, max(0, int(end / tick))),
    )


def _notes_on(problem: Problem) -> Iterator[str]:
    lines = [*map(calendars_of, problem.lines)]
    hours = zip(problem.machine_names, (one for own in lines for one in own.hours), strict=True)
    names = [name for name, own in hours if own.week is None and own.until is None]
    if 0 < len(names) < len(problem.machine_names):
        yield f"no shifts are given for {', '.join(names)}, so work there goes on day and night"
    if any(any(own.uninterrupted) for own in lines) and not any(own.has_breaks for own in lines):
        yield "no machine has a break, so no operation can be interrupted"


def _check_work_fits(problem: Problem, hours: list[Hours], flags: list[bool]) -> None:
    for machine, own, is_whole in zip(problem.machines, hours, flags, strict=True):
        if own.until is not None:
            continue
        instance, name, week = problem.lines[machine.line], machine.label, open_hours(own)
        if week == ():
            raise InputError(f"the machine {name!r} never works: its shifts have no open hours")
        if is_whole and week and (seconds := longest_stretch(week)):
            times = instance.processing[:, machine.stage] * problem.eligible[:, machine.line]
            ticks, room = times[job := times.argmax()], seconds / seconds_in_tick(instance)
            if ticks > room:
                raise InputError(
                    f"{instance.job_names[job]!r} takes {number(instance.in_units(ticks))} "
                    f"{instance.time_unit} on {name!r}, which is uninterrupted, but its longest "
                    f"stretch without a break is {number(float(room * instance.tick))}"
                )


def _parts_of_a_tick(lines: Sequence[Line], rota: Rota, hours: list[Hours]) -> int:
    """Into how many a tick must be cut, so that every break begins and ends on one."""
    instance = lines[0]
    periods = [*(own for _, own in rota.downtime + rota.overtime), *chain(*rota.listed.values())]
    edges = [edge / instance.tick for edge in (*chain(*periods), *rota.ends.values())]
    weeks = {week for own in hours if (week := open_hours(own))}
    spans: list[Spans | Week] = [gaps(week, 0, WEEK) for week in weeks]
    spans += [own.stops for own in hours if own.until]
    spans += [week for own in hours if own.turns for week in own.turns.weeks]
    if seconds := {int(edge) for own in spans for span in own for edge in span}:
        start, tick = seconds_since_monday(instance), seconds_in_tick(instance)
        leads = [one.lead for one in clock_changes(instance, math.ceil(53 * WEEK / tick))]
        edges += [one / tick for one in (WEEK, *leads, *(edge - start for edge in seconds))]
    parts = math.lcm(*(edge.denominator for edge in edges))
    longest = int(
        max(max(one.processing.max(), longest_setups(padded_setups(one)).max(), 1) for one in lines)
    )
    if parts * longest > MAX_TIME:
        raise InputError(
            "the shifts and downtime share no tick with the times that is coarse enough; round "
            "the times, and give all clock times in whole minutes"
        )
    return parts
