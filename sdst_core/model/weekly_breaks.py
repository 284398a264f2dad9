"""Laying weekly hours out as breaks, for as long as any plan can last."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from sdst_core.calendars.weeks import ALL_WEEK, as_week
from sdst_core.calendars.working_time import DAY, WEEK, Calendars, Hours, Spans, Week, gaps, merged
from sdst_core.model.instance import Instance, calendars_of, with_calendars
from sdst_core.model.limits import MAX_BREAKS, MAX_DATE
from sdst_core.model.measures import horizon_of
from sdst_core.model.problem import SECONDS_IN
from sdst_core.support.errors import InputError


def with_enough_weeks(instance: Instance) -> Instance:
    """For one that has gained jobs, or later dates."""
    calendars = calendars_of(instance)
    if not calendars.has_breaks or calendars.reach(horizon_of(instance)):
        return instance
    return with_stated_hours(instance, calendars.hours, calendars.uninterrupted)


def with_stated_hours(
    instance: Instance, hours: Sequence[Hours], flags: Sequence[bool]
) -> Instance:
    """The weekly breaks go on until even the worst sequence has ended."""
    weeks, until = [*map(open_hours, hours)], 0
    while True:
        weekly = {week: _weekly_breaks(instance, week, until) for week in {*weeks}}
        breaks = [
            _with_exceptions(weekly[week], own) for week, own in zip(weeks, hours, strict=True)
        ]
        laid_out = with_calendars(instance, Calendars(breaks, flags, hours))
        is_weekly = any(own.closes_every_week for own in hours)
        if not is_weekly or (horizon := horizon_of(laid_out)) <= until:
            return laid_out
        until = horizon + horizon // 4


def open_hours(hours: Hours) -> Week | None:
    if not hours.stops:
        return hours.week
    closed = gaps(ALL_WEEK if hours.week is None else hours.week, 0, WEEK)
    return as_week(gaps(merged(closed, hours.stops), 0, WEEK).tolist())


def _with_exceptions(weekly: Spans, hours: Hours) -> Spans:
    if len(hours.overtime):
        weekly = gaps(merged(gaps(weekly, 0, MAX_DATE), hours.overtime), 0, MAX_DATE)
    return merged(weekly, hours.downtime) if len(hours.downtime) else weekly


def _weekly_breaks(instance: Instance, week: Week | None, until: int) -> Spans:
    if week is None or week == ALL_WEEK:
        return merged()
    start, tick = seconds_since_monday(instance), seconds_in_tick(instance)
    closed = [
        [int((edge - start) / tick) for edge in span] for span in gaps(week, 0, WEEK).tolist()
    ]
    count = until // (length := int(WEEK / tick)) + 2
    if count * len(closed) > MAX_BREAKS or count * length > MAX_DATE:
        # 65 weeks are a year and the quarter that `with_stated_hours` adds to be safe.
        raise InputError(
            f"a poor order of these jobs could take over {count // 65:,} years of these shifts; "
            "check the unit of the times, and write a changeover that is forbidden as X"
        )
    return merged((np.arange(count)[:, None, None] * length + closed).clip(0, MAX_DATE))


def seconds_in_tick(instance: Instance) -> Fraction:
    return instance.tick * SECONDS_IN[instance.time_unit or ""]


def seconds_since_monday(instance: Instance) -> int:
    start = instance.start_time
    assert start
    return start.weekday() * DAY + start.hour * 3600 + start.minute * 60 + start.second
