"""From shifts and downtime to an instance's breaks."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from sdst_core.calendars.periods import Period, PlanClock
from sdst_core.calendars.rota import Rota
from sdst_core.calendars.weeks import ALL_WEEK, as_week, longest_stretch
from sdst_core.calendars.working_time import DAY, WEEK, Calendars, Hours, Spans, Week, gaps, merged
from sdst_core.model.instance import (
    SECONDS_IN,
    Instance,
    calendars_of,
    padded_setups,
    with_calendars,
    with_finer_tick,
    with_other_notes,
)
from sdst_core.model.limits import MAX_BREAKS, MAX_DATE, MAX_TIME
from sdst_core.model.measures import horizon_of
from sdst_core.support.errors import InputError
from sdst_core.support.text import number


def with_calendar(
    instance: Instance,
    *,
    shifts: str | Iterable[str] = (),
    downtime: str | Iterable[str] = (),
    uninterrupted: str | Iterable[str] = (),
) -> Instance:
    """The instance with the breaks that shifts and downtime give.

    Parameters
    ----------
    instance
        For shifts and dates, it needs a `start_time` and a `time_unit`.
    shifts
        Weekly hours, for all machines or for some: ``"Mon-Fri 06:00-22:00"``,
        ``"Oven=Mon-Sun 00:00-24:00"``. They take the place of those machines' earlier shifts.
        Hours on a date add to them: ``"2026-01-10 06:00-12:00"``.
    downtime
        Closed periods, in addition to any earlier ones: ``"2026-12-24..2026-12-26"``,
        ``"Mill=2026-01-07 06:00..20:00"``.
    uninterrupted
        The names of machines whose operations must fit between two breaks.

    Returns
    -------
    Instance
        Its `tick` is finer if a break begins or ends within a tick of the given instance.

    Raises
    ------
    InputError
        An entry cannot be read, a machine never works, or an operation fits into no shift.
    """
    rota = rota_for(instance)
    rota.read("", shifts, downtime, uninterrupted)
    return with_rota(instance, rota)


def rota_for(instance: Instance, zone: str = "", date_order: str | None = None) -> Rota:
    """It is empty."""
    seconds = SECONDS_IN.get(instance.time_unit or "")
    return Rota(instance.machine_names, PlanClock(instance.start_time, seconds, zone, date_order))


def with_rota(instance: Instance, rota: Rota) -> Instance:
    if rota.is_empty:
        return instance
    before = calendars_of(instance)
    hours = [_with_weekly_hours(own, rota, machine) for machine, own in enumerate(before.hours)]
    weeks = [*map(_open_hours, hours)]
    flags = [flag or at in rota.uninterrupted for at, flag in enumerate(before.uninterrupted)]
    _check_work_fits(instance, weeks, flags)
    if rota.overtime and not any(own.week for own in hours):
        raise InputError("hours on single dates add to weekly shifts, but there are none")
    parts = _parts_of_a_tick(instance, rota, weeks)
    instance = with_finer_tick(instance, parts) if parts > 1 else instance
    hours = [
        own._replace(
            downtime=merged(own.downtime * parts, _in_ticks(rota.downtime, machine, instance.tick)),
            overtime=merged(own.overtime * parts, _in_ticks(rota.overtime, machine, instance.tick)),
        )
        for machine, own in enumerate(hours)
    ]
    laid_out = _with_enough_weeks(instance, hours, flags)
    kept = [note for note in instance.notes if note not in _notes_on(before, instance)]
    notes = dict.fromkeys([*kept, *rota.notes, *_notes_on(calendars_of(laid_out), instance)])
    return with_other_notes(laid_out, notes)


def _with_weekly_hours(hours: Hours, rota: Rota, machine: int) -> Hours:
    stops = (span for owner, week in rota.stops if owner in (None, machine) for span in week)
    week = rota.weeks.get(machine, rota.weeks.get(None, hours.week))
    return hours._replace(week=week, stops=as_week([*hours.stops, *stops]))


def _open_hours(hours: Hours) -> Week | None:
    if not hours.stops:
        return hours.week
    closed = gaps(ALL_WEEK if hours.week is None else hours.week, 0, WEEK)
    return as_week(gaps(merged(closed, hours.stops), 0, WEEK).tolist())


def _in_ticks(periods: list[tuple[int | None, Period]], machine: int, tick: Fraction) -> Spans:
    own = (period for owner, period in periods if owner in (None, machine))
    return merged([[min(MAX_DATE, int(edge / tick)) for edge in period] for period in own])


def _with_enough_weeks(instance: Instance, hours: list[Hours], flags: list[bool]) -> Instance:
    """The weekly breaks go on until even the worst sequence has ended."""
    weeks, until = [*map(_open_hours, hours)], 0
    while True:
        weekly = {week: _weekly_breaks(instance, week, until) for week in {*weeks}}
        breaks = [
            merged(
                gaps(merged(gaps(weekly[week], 0, MAX_DATE), own.overtime), 0, MAX_DATE),
                own.downtime,
            )
            for week, own in zip(weeks, hours, strict=True)
        ]
        laid_out = with_calendars(instance, Calendars(breaks, flags, hours))
        if {*weeks} <= {None, ALL_WEEK} or (horizon := horizon_of(laid_out)) <= until:
            return laid_out
        until = horizon + horizon // 4


def _notes_on(calendars: Calendars, instance: Instance) -> Iterator[str]:
    named = zip(instance.machine_names, calendars.hours, strict=True)
    names = [name for name, hours in named if not hours.week]
    if 0 < len(names) < instance.num_machines:
        yield f"no shifts are given for {', '.join(names)}, so work there goes on day and night"
    if any(calendars.uninterrupted) and not calendars.has_breaks:
        yield "no machine has a break, so no operation can be interrupted"


def _check_work_fits(instance: Instance, weeks: list[Week | None], flags: list[bool]) -> None:
    for machine, (week, is_whole) in enumerate(zip(weeks, flags, strict=True)):
        name, job = instance.machine_names[machine], instance.processing[:, machine].argmax()
        if week == ():
            raise InputError(f"the machine {name!r} never works: its shifts have no open hours")
        if is_whole and week and (seconds := longest_stretch(week)):
            ticks, room = instance.processing[job, machine], seconds / _seconds_in_tick(instance)
            if ticks > room:
                raise InputError(
                    f"{instance.job_names[job]!r} takes {number(instance.in_units(ticks))} "
                    f"{instance.time_unit} on {name!r}, which is uninterrupted, but its longest "
                    f"stretch without a break is {number(float(room * instance.tick))}"
                )


def _parts_of_a_tick(instance: Instance, rota: Rota, weeks: list[Week | None]) -> int:
    """Into how many a tick must be cut, so that every break begins and ends on one."""
    edges = [edge / instance.tick for _, own in rota.downtime + rota.overtime for edge in own]
    if seconds := {edge for week in weeks if week for edge in gaps(week, 0, WEEK).ravel().tolist()}:
        start, tick = _seconds_since_monday(instance), _seconds_in_tick(instance)
        edges += [WEEK / tick, *((edge - start) / tick for edge in seconds)]
    parts = math.lcm(*(edge.denominator for edge in edges))
    longest = int(max(instance.processing.max(), padded_setups(instance).max(), 1))
    if parts * longest > MAX_TIME:
        raise InputError(
            "the shifts and downtime share no tick with the times that is coarse enough; round "
            "the times, and give all clock times in whole minutes"
        )
    return parts


def _weekly_breaks(instance: Instance, week: Week | None, until: int) -> Spans:
    if week is None or week == ALL_WEEK:
        return merged()
    start, tick = _seconds_since_monday(instance), _seconds_in_tick(instance)
    closed = [
        [int((edge - start) / tick) for edge in span] for span in gaps(week, 0, WEEK).tolist()
    ]
    count = until // (length := int(WEEK / tick)) + 2
    if count * len(closed) > MAX_BREAKS or count * length > MAX_DATE:
        raise InputError(
            f"a poor order of these jobs could take over {count // 65:,} years of these shifts; "
            "check the unit of the times, and write a changeover that is forbidden as X"
        )
    return merged((np.arange(count)[:, None, None] * length + closed).clip(min=0))


def _seconds_in_tick(instance: Instance) -> Fraction:
    return instance.tick * SECONDS_IN[instance.time_unit or ""]


def _seconds_since_monday(instance: Instance) -> int:
    start = instance.start_time
    assert start
    return start.weekday() * DAY + start.hour * 3600 + start.minute * 60 + start.second
