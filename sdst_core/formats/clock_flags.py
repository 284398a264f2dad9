"""What the flags say of a plan's unit, start, zone and hours, whatever format it came in."""

import datetime
from collections.abc import Iterable

from sdst_core.calendars.dates import DateParser
from sdst_core.calendars.periods import offsets_in
from sdst_core.calendars.plan_clock import ZONE_EXAMPLE
from sdst_core.calendars.rota import entries_in
from sdst_core.calendars.zones import tzinfo_for, zone_of_plan
from sdst_core.formats.time_units import UNIT_OF
from sdst_core.model.line import calendars_of
from sdst_core.model.problem import P, Problem
from sdst_core.model.replacing import check_dates_stay
from sdst_core.model.shifts import rota_for, with_rota
from sdst_core.model.shops import with_clock
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath


def with_hours(
    instance: P,
    source: FilePath,
    *,
    time_unit: str | None = None,
    start_time: str | datetime.datetime | None = None,
    time_zone: str | None = None,
    date_order: str | None = None,
    **calendar: str | Iterable[str],
) -> P:
    """With what the flags say of the clock, the shifts and the downtime."""
    unit, (start, offset, zone) = unit_of(time_unit), start_of(start_time, time_zone, date_order)
    try:
        instance = _on_the_clock(instance, unit, start, zone) if unit or start or zone else instance
        if any(calendar.values()):
            rota = rota_for(instance, offset, date_order)
            rota.read("--", **calendar)
            instance = with_rota(instance, rota)
        entries = (one.rpartition("=")[2] for own in calendar.values() for one in entries_in(own))
        _check_needs_no_zone(instance, offsets_in(entries) | {*filter(None, [offset])})
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return instance


def _check_needs_no_zone(problem: Problem, offsets: set[str]) -> None:
    """Shifts follow the wall clock, and offsets that differ show that it changes at some time."""
    offsets = offsets.union(problem.reading.offsets if problem.reading else ())
    hours = (own for line in problem.lines for own in calendars_of(line).hours)
    if len(offsets) > 1 and not problem.time_zone and any(own.follows_the_clock for own in hours):
        raise InputError(
            f"its dates have the offsets {' and '.join(sorted(offsets))} from UTC, so the shifts "
            f"may follow a clock that changes; name its zone, as in {ZONE_EXAMPLE}"
        )


def unit_of(given: str | None) -> str | None:
    unit = given and UNIT_OF.get(given.strip().casefold(), given)
    if unit and unit not in UNIT_OF.values():
        raise InputError(f"the time unit is {unit!r}: use seconds, minutes, hours, days or weeks")
    return unit


def start_of(
    given: str | datetime.datetime | None, zone: str | None, order: str | None
) -> tuple[datetime.datetime | None, str, str | None]:
    """The moment, its offset from UTC as written, and the zone that is named or that it brings."""
    zone = zone_of_plan(zone, given)
    if given is None:
        return None, "", zone
    try:
        moment, _, offset = DateParser([str(given)], order, None).read(str(given))
    except ValueError as error:
        raise InputError(f"the start time is {given!r}, which {error}") from None
    return moment.replace(tzinfo=tzinfo_for(None, offset)), offset, zone


def _on_the_clock(
    instance: P, unit: str | None, start: datetime.datetime | None, zone: str | None
) -> P:
    if unit and instance.time_unit not in (None, unit):
        raise InputError(f"its times are in {instance.time_unit}, not {unit}")
    start, zone = start or instance.start_time, zone or instance.time_zone
    moved = with_clock(instance, unit or instance.time_unit, start, zone)
    check_dates_stay(instance, moved)
    return moved
