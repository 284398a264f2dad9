"""Periods as people write them, such as ``2026-01-07 06:00..20:00``, placed within a plan.

The methods raise ValueError with the rest of a sentence that begins with the text.
"""

import datetime
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from sdst_core.calendars import words
from sdst_core.calendars.dates import DateParser, offset_of
from sdst_core.calendars.weeks import span_of
from sdst_core.calendars.working_time import DAY

Period: TypeAlias = tuple[Fraction, Fraction]
"""Its start and end in the user's unit, from the plan's beginning."""

_NUMBER = re.compile(r"\s*\d{1,13}(\.\d{1,9})?\s*")
_UP_TO = re.compile(rf"\s*\.{{2,3}}\s*|\s+(?:-|{'|'.join(words.UP_TO)})\s+|\s*[\u2013\u2014]\s*")
_TIME = r"\d\d?(?::\d\d(?::\d\d)?)? ?(?:[ap]m|uhr)?"
_DAY_AND_HOURS = re.compile(rf"(?i)(.*\S)\s+({_TIME})-({_TIME})")
_EXAMPLE = "write it as in '2026-12-24..2026-12-26' or '2026-01-07 06:00..20:00'"


class PlanClock(NamedTuple):
    """How a plan's times lie on the calendar."""

    start: datetime.datetime | None
    seconds_in_unit: int | None
    zone: str = ""
    date_order: str | None = None

    def needed(self) -> tuple[datetime.datetime, int]:
        """The start, and the seconds in the user's unit."""
        if self.start and self.seconds_in_unit:
            return self.start, self.seconds_in_unit
        lacking = ["the plan's beginning, as in --start-time '2026-01-05 06:00'"] * (not self.start)
        lacking += ["the times' unit, as in --time-unit minutes"] * (not self.seconds_in_unit)
        raise ValueError(f"needs {', and '.join(lacking)}")


class PeriodParser:
    """`texts` are all that belong together, which may show the order of day and month."""

    def __init__(self, clock: PlanClock, texts: Iterable[str]) -> None:
        dates = (date for text in texts for one in periods_in(text) for date in _UP_TO.split(one))
        self._clock, self._dates = clock, DateParser(dates, clock.date_order, clock.start)

    def period(self, text: str) -> Period:
        """``A..B``, a day with its hours, or one whole day."""
        first, *rest = _UP_TO.split(text.strip())
        if not rest and (parts := _DAY_AND_HOURS.fullmatch(first)):
            return self.from_moment(parts[1], *span_of(parts[2], parts[3]))
        if len(rest) > 1 or not all([first, *rest]):
            raise ValueError(f"is no period; {_EXAMPLE}")
        return self.between(first, rest[0] if rest else None)

    def between(self, first: str, last: str | None) -> Period:
        """A last day with no time counts whole. A last time with no day is on the first day."""
        are_numbers = _NUMBER.fullmatch(first) and _NUMBER.fullmatch(last or "")
        are_days = self._clock.start and len(first) == len(last or "") == len("20260107")
        if last and are_numbers and not (are_days and (first + last).isdecimal()):
            return Fraction(first.strip()), Fraction(last.strip())
        begin, has_time = self._seconds(first)
        if last is None and has_time:
            raise ValueError("has a start but no end")
        if last and re.fullmatch(f"(?i){_TIME}", last) and not last.isdecimal():
            day = self._dates.read(first)
            last = f"{day.moment:%Y-%m-%d} {last} {day.zone}"
        end, has_time = self._seconds(last or first)
        return self._in_units(begin, end + (0 if has_time else DAY))

    def from_moment(self, text: str, begin: int, end: int) -> Period:
        """`begin` and `end` are in seconds from that moment."""
        moment = self._seconds(text)[0]
        return self._in_units(moment + begin, moment + end)

    def time_of_day(self, text: str) -> int | None:
        """In seconds; None if the text has a day alone."""
        self._seconds(text)
        moment, has_time, _ = self._dates.read(text)
        return moment.hour * 3600 + moment.minute * 60 + moment.second if has_time else None

    def _in_units(self, begin: int, end: int) -> Period:
        return Fraction(begin, self._clock.needed()[1]), Fraction(end, self._clock.needed()[1])

    def _seconds(self, text: str) -> tuple[int, bool]:
        start, own_zone = self._clock.needed()[0], self._clock.zone
        try:
            moment, has_time, zone = self._dates.read(text)
        except ValueError as error:
            hint = f"; {_EXAMPLE}" * (str(error) == "is not a date")
            raise ValueError(f"has {text[:40]!r}, which {error}{hint}") from None
        if zone and not own_zone:
            raise ValueError("has an offset from UTC, but the plan's start time has none")
        shift = offset_of(own_zone) - offset_of(zone) if zone else datetime.timedelta()
        return round((moment + shift - start).total_seconds()), has_time


def periods_in(text: str) -> list[str]:
    """A comma parts two only before a date in digits, since "Jan 6, 2026" has one too."""
    return re.split(r";|(?<=\d),(?=\s*\d{1,13}(?:[-./]\d|\.\.))", text)
