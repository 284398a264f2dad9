"""Between the wall clock and the time that really passes. They differ once the clocks change."""

import bisect
import datetime
from typing import NamedTuple

import numpy as np

from sdst_core.calendars.dates import offset_of
from sdst_core.calendars.working_time import WEEK, Moments

ZONE_EXAMPLE = "--time-zone Europe/Berlin"
_LAST_MOMENT = datetime.datetime(9998, 1, 1)


class ClockChange(NamedTuple):
    """Both are in seconds."""

    passed: int
    """When it comes, from the plan's beginning."""
    lead: int
    """How far the wall clock is then ahead of one that was not changed since that beginning."""


class PlanClock(NamedTuple):
    """How a plan's times lie on the calendar. With no `zone`, every day has 24 hours."""

    start: datetime.datetime | None
    seconds_in_unit: int | None = None
    zone: datetime.tzinfo | None = None
    date_order: str | None = None

    def needed(self) -> tuple[datetime.datetime, int]:
        """The start, and the seconds in the user's unit."""
        if self.start and self.seconds_in_unit:
            return self.start, self.seconds_in_unit
        lacking = ["the plan's beginning, as in --start-time '2026-01-05 06:00'"] * (not self.start)
        lacking += ["the times' unit, as in --time-unit minutes"] * (not self.seconds_in_unit)
        raise ValueError(f"needs {', and '.join(lacking)}")

    def moment_at(self, passed: float) -> datetime.datetime:
        """What the wall clock shows. In an hour that comes twice, its ``fold`` tells which."""
        assert self.start
        moment = self.start + datetime.timedelta(seconds=passed)
        if self.zone is None:
            return moment
        in_utc = (moment - self._offset(self.start)).replace(tzinfo=datetime.UTC)
        return in_utc.astimezone(self.zone).replace(tzinfo=None)

    def passed_by(self, moment: datetime.datetime, offset: str = "") -> int:
        """The seconds until the wall clock first shows a moment, or jumps over it.

        With an `offset` from UTC, the moment is not on this clock.
        """
        assert self.start
        if offset and self.zone is None:
            raise ValueError(f"has an offset from UTC; name the plan's zone, as in {ZONE_EXAMPLE}")
        own = offset_of(offset) if offset else self._offset(moment)
        passed = round((moment - self.start - own + self._offset(self.start)).total_seconds())
        skipped = self._offset(moment.replace(fold=1)) - self._offset(moment.replace(fold=0))
        if offset or skipped <= datetime.timedelta():
            return passed
        return self._change_between(passed - int(skipped.total_seconds()), passed)

    def passed_by_each(self, on_the_wall: Moments) -> Moments:
        """`passed_by` for an array of the wall clock's seconds from the plan's beginning."""
        changes = self.changes(int(on_the_wall.max(initial=0)) + WEEK)
        passed, leads = np.array([(np.iinfo(np.int64).min, 0), *changes]).T
        latest = (passed[1:] + leads[:-1]).searchsorted(on_the_wall, "right")
        moments: Moments = np.maximum(passed[latest], on_the_wall - leads[latest])
        return moments

    def changes(self, until: int) -> list[ClockChange]:
        """The changes of the clocks up to so many seconds from the plan's beginning."""
        if not (self.zone and self.start):
            return []
        until = min(until, int((_LAST_MOMENT - self.start).total_seconds()))
        weeks = [*range(0, until, WEEK), until]  # no zone changes twice within a week
        leads = [*map(self._lead_at, weeks)]
        return [
            ClockChange(self._change_between(weeks[at - 1], weeks[at]), leads[at])
            for at in range(1, len(weeks))
            if leads[at] != leads[at - 1]
        ]

    def is_repeated(self, moment: datetime.datetime) -> bool:
        """Whether the wall clock shows a moment twice."""
        return self._offset(moment.replace(fold=0)) > self._offset(moment.replace(fold=1))

    def unique(self, moment: datetime.datetime) -> datetime.datetime:
        """A moment with its zone, if it needs that to be one moment."""
        return moment.replace(tzinfo=self.zone) if self.is_repeated(moment) else moment

    def _offset(self, moment: datetime.datetime) -> datetime.timedelta:
        return moment.replace(tzinfo=self.zone).utcoffset() or datetime.timedelta()

    def _lead_at(self, passed: int) -> int:
        assert self.start
        return round((self.moment_at(passed) - self.start).total_seconds()) - passed

    def _change_between(self, before: int, after: int) -> int:
        seconds, lead = range(before, after + 1), self._lead_at(after)
        return seconds[bisect.bisect_left(seconds, True, key=lambda at: self._lead_at(at) == lead)]
