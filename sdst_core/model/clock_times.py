"""From ticks to the wall clock."""

import datetime
from fractions import Fraction

from sdst_core.calendars.plan_clock import ClockChange, PlanClock
from sdst_core.calendars.zones import tzinfo_for
from sdst_core.model.problem import SECONDS_IN, Problem
from sdst_core.support.text import number


def clock_of(problem: Problem, offset: str = "", date_order: str | None = None) -> PlanClock:
    """A shop's ``PlanClock``. `offset` is that of the start from UTC, for a shop with no zone."""
    zone = tzinfo_for(problem.time_zone, offset)
    return PlanClock(problem.start_time, SECONDS_IN.get(problem.time_unit or ""), zone, date_order)


def seconds_in_tick(problem: Problem) -> Fraction:
    return problem.tick * SECONDS_IN[problem.time_unit or ""]


def clock_time(problem: Problem, ticks: int) -> datetime.datetime | None:
    """To the second. None if the plan has no start time, or the calendar ends before."""
    if problem.start_time is None:
        return None
    try:
        return clock_of(problem).moment_at(round(int(ticks) * seconds_in_tick(problem)))
    except OverflowError:
        return None


def clock_changes(problem: Problem, ticks: int) -> list[ClockChange]:
    """Those from the plan's beginning until then."""
    if problem.start_time is None:
        return []
    return clock_of(problem).changes(int(int(ticks) * seconds_in_tick(problem)))


def moment_text(problem: Problem, ticks: int) -> str:
    """On the clock, if the plan has a start time. An hour that comes twice names its zone."""
    if (moment := clock_time(problem, ticks)) is None:
        return number(problem.in_units(ticks))
    shown = f"{moment:%a %Y-%m-%d %H:%M:%S}".removesuffix(":00")
    return f"{shown} {clock_of(problem).unique(moment):%Z}".rstrip()
