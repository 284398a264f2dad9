"""From shifts and downtime to an instance's breaks."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from sdst_core.calendars.rota import PlanClock, Rota
from sdst_core.calendars.weeks import ALL_WEEK, DAY, WEEK, as_week, longest_stretch
from sdst_core.calendars.working_time import Calendars, Spans, Week, gaps, merged
from sdst_core.model.instance import (
    SECONDS_IN,
    Instance,
    calendars_of,
    horizon_of,
    padded_setups,
    with_calendars,
    with_finer_tick,
    with_other_notes,
)
from sdst_core.model.limits import MAX_BREAKS, MAX_DATE, MAX_TIME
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
    before, machines = calendars_of(instance), range(instance.num_machines)
    shifts = [rota.weeks.get(k, rota.weeks.get(None, before.weeks[k])) for k in machines]
    stops = [
        as_week(
            [
                *before.stops[k],
                *(span for owner, own in rota.stops if owner in (None, k) for span in own),
            ]
        )
        for k in machines
    ]
    weeks = [*map(_without_stops, shifts, stops)]
    flags = [before.uninterrupted[machine] or machine in rota.uninterrupted for machine in machines]
    _check_work_fits(instance, weeks, flags)
    parts = _parts_of_a_tick(instance, rota, weeks)
    instance = with_finer_tick(instance, parts) if parts > 1 else instance
    downtime = [
        merged(
            before.downtime[machine] * parts,
            [
                [min(MAX_DATE, int(edge / instance.tick)) for edge in edges]
                for owner, *edges in rota.downtime
                if owner in (None, machine)
            ],
        )
        for machine in machines
    ]
    until = 0
    while True:  # the weekly breaks must go on until even the worst sequence has ended
        weekly = {week: _weekly_breaks(instance, week, until) for week in {*weeks}}
        breaks = [merged(weekly[week], own) for week, own in zip(weeks, downtime, strict=True)]
        laid_out = with_calendars(instance, Calendars(breaks, flags, shifts, stops, downtime))
        if {*weeks} <= {None, ALL_WEEK} or (horizon := horizon_of(laid_out)) <= until:
            break
        until = horizon + horizon // 4
    kept = [note for note in instance.notes if note not in _notes_on(before, instance)]
    notes = dict.fromkeys([*kept, *rota.notes, *_notes_on(calendars_of(laid_out), instance)])
    return with_other_notes(laid_out, notes)


def _notes_on(calendars: Calendars, instance: Instance) -> Iterator[str]:
    names = [
        name for name, week in zip(instance.machine_names, calendars.weeks, strict=True) if not week
    ]
    if names and any(calendars.weeks):
        yield f"no shifts are given for {', '.join(names)}, so work there goes on day and night"
    if any(calendars.uninterrupted) and not calendars.has_breaks:
        yield "no machine has a break, so no operation can be interrupted"


def _without_stops(week: Week | None, stops: Week) -> Week | None:
    if not stops:
        return week
    closed = gaps(ALL_WEEK if week is None else week, 0, WEEK)
    return as_week(gaps(merged(closed, stops), 0, WEEK).tolist())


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
    edges = [edge / instance.tick for _, *own in rota.downtime for edge in own]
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
