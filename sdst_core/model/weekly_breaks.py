"""Laying weekly hours out as breaks, for as long as any plan can last."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from sdst_core.calendars.weeks import ALL_WEEK, as_week
from sdst_core.calendars.working_time import (
    DAY,
    WEEK,
    Calendars,
    Hours,
    Moments,
    Spans,
    Turns,
    Week,
    gaps,
    merged,
)
from sdst_core.model.clock_times import clock_of, seconds_in_tick
from sdst_core.model.limits import MAX_BREAKS, MAX_DATE
from sdst_core.model.line import calendars_of, with_calendars
from sdst_core.model.measures import horizon_of
from sdst_core.model.problem import Line
from sdst_core.support.errors import InputError


class _Pattern(NamedTuple):
    """What repeats of a machine's `Hours`. Machines that share it are laid out once."""

    week: Week | None
    stops: Week
    turns: Turns | None
    until: int | None


class _Weekly(NamedTuple):
    closed: Spans
    stops: Spans
    """They are among the closed."""


def with_enough_weeks(instance: Line) -> Line:
    """For one that has gained jobs, or later dates."""
    calendars = calendars_of(instance)
    if not calendars.has_breaks or calendars.reach(horizon_of(instance)):
        return instance
    return with_stated_hours(instance, calendars.hours, calendars.uninterrupted)


def with_stated_hours(instance: Line, hours: Sequence[Hours], flags: Sequence[bool]) -> Line:
    """The weekly breaks go on until even the worst sequence has ended."""
    patterns = [_Pattern(own.week, own.stops, own.turns, own.until) for own in hours]
    until = 0
    while True:
        weekly = {one: _weekly_breaks(instance, one, until) for one in {*patterns}}
        breaks = [*map(_with_exceptions, map(weekly.__getitem__, patterns), hours)]
        laid_out = with_calendars(instance, Calendars(breaks, flags, hours))
        is_weekly = any(own.closes_every_week for own in hours)
        if not is_weekly or (horizon := horizon_of(laid_out)) <= until:
            return laid_out
        until = horizon + horizon // 4


def open_hours(hours: Hours) -> Week | None:
    """Those of any week, without single dates."""
    turns = [span for week in (hours.turns.weeks if hours.turns else ()) for span in week]
    week = as_week([*(hours.week or ()), *turns]) if turns else hours.week
    if not hours.stops:
        return week
    closed = gaps(ALL_WEEK if week is None else week, 0, WEEK)
    return as_week(gaps(merged(closed, hours.stops), 0, WEEK).tolist())


def _with_exceptions(weekly: _Weekly, hours: Hours) -> Spans:
    """Overtime opens the weekly stops too, but shifts that are listed date by date do not."""
    closed, stops = weekly
    if len(hours.overtime):
        closed = gaps(merged(gaps(closed, 0, MAX_DATE), hours.overtime), 0, MAX_DATE)
    if hours.until is not None:
        closed = merged(merged(closed, stops).clip(0, hours.until))
    return merged(closed, hours.downtime) if len(hours.downtime) else closed


def _weekly_breaks(instance: Line, pattern: _Pattern, until: int) -> _Weekly:
    week, stops, turns, end = pattern
    if week in (None, ALL_WEEK) and not stops:
        return _Weekly(merged(), merged())
    tick, week = seconds_in_tick(instance), ALL_WEEK if week is None else week
    count = (until if end is None else end) // (length := WEEK / tick) + 2
    edges = len(week) + len(stops) + sum(map(len, turns.weeks if turns else ()))
    if count * max(1, edges) > MAX_BREAKS or count * length > MAX_DATE:
        # 65 weeks are a year and the quarter that `with_stated_hours` adds to be safe.
        raise InputError(
            f"a poor order of these jobs could take over {count // 65:,} years of these shifts; "
            "check the unit of the times, and write a changeover that is forbidden as X"
        )
    mondays = WEEK * np.arange(-1, count)  # last week's night shift may reach into this one
    opened = [_repeated(week, mondays)]
    if turns and instance.start_time:
        monday = instance.start_time.date() - timedelta(days=instance.start_time.weekday() + 7)
        whose = turns.of_weeks(monday, count + 1)
        opened += [_repeated(own, mondays[whose == at]) for at, own in enumerate(turns.weeks)]
    stopped = _repeated(stops, mondays)
    closed = merged(gaps(merged(*opened), 0, count * WEEK), stopped)
    return _Weekly(_in_ticks(instance, closed), _in_ticks(instance, stopped))


def _repeated(week: Week, mondays: Moments) -> Spans:
    return merged(mondays[:, None, None] + merged(week))


def _in_ticks(instance: Line, since_monday: Spans) -> Spans:
    """Only a moment that the clocks skip can fall within a tick. It is rounded up."""
    tick = seconds_in_tick(instance)
    passed = clock_of(instance).passed_by_each(since_monday - seconds_since_monday(instance))
    return merged((-(-passed * tick.denominator // tick.numerator)).clip(0, MAX_DATE))


def seconds_since_monday(instance: Line) -> int:
    start = instance.start_time
    assert start
    return start.weekday() * DAY + start.hour * 3600 + start.minute * 60 + start.second
