"""Periods as people write them, such as ``2026-01-07 06:00..20:00``, placed within a plan.

The methods raise ValueError with the rest of a sentence that begins with the text.
"""

import datetime
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TypeAlias

from sdst_core.calendars import words
from sdst_core.calendars.dates import DateParser, zone_in
from sdst_core.calendars.plan_clock import PlanClock
from sdst_core.calendars.weeks import span_of
from sdst_core.calendars.working_time import DAY

Period: TypeAlias = tuple[Fraction, Fraction]
"""Its start and end in the user's unit, from the plan's beginning."""

_NUMBER = re.compile(r"\s*\d{1,13}(\.\d{1,9})?\s*")
_UP_TO = re.compile(rf"\s*\.{{2,3}}\s*|\s+(?:-|{'|'.join(words.UP_TO)})\s+|\s*[\u2013\u2014]\s*")
_TIME = r"\d\d?(?::\d\d(?::\d\d)?)? ?(?:[ap]m|uhr)?"
_DAY_AND_HOURS = re.compile(rf"(?i)(.*\S)\s+({_TIME})-({_TIME})")
_EXAMPLE = "write it as in '2026-12-24..2026-12-26' or '2026-01-07 06:00..20:00'"


class PeriodParser:
    """Reads periods on a plan's `clock`. The `texts` together may show the order of dates."""

    def __init__(self, clock: PlanClock, texts: Iterable[str]) -> None:
        self.clock = clock
        self._dates = DateParser(_dates_in(texts), clock.date_order, clock.start)

    def period(self, text: str) -> Period:
        """``A..B``, a day with its hours, or one whole day."""
        first, *rest = _UP_TO.split(text.strip())
        if not rest and (parts := _DAY_AND_HOURS.fullmatch(first)):
            return self.from_moment(parts[1], *span_of(parts[2], parts[3]))
        if len(rest) > 1 or not all([first, *rest]):
            raise ValueError(f"is no period; {_EXAMPLE}")
        return self.between(first, rest[0] if rest else None)

    def between(self, first: str, last: str | None) -> Period:
        """From two texts. A last day with no time counts whole. A bare time is on the first day."""
        are_numbers = _NUMBER.fullmatch(first) and _NUMBER.fullmatch(last or "")
        are_days = self.clock.start and len(first) == len(last or "") == len("20260107")
        if last and are_numbers and not (are_days and (first + last).isdecimal()):
            return Fraction(first.strip()), Fraction(last.strip())
        begin, has_time = self._on_the_wall(first)
        if last is None and has_time:
            raise ValueError("has a start but no end")
        if last and re.fullmatch(f"(?i){_TIME}", last) and not last.isdecimal():
            day = self._dates.read(first)
            last = f"{day.moment:%Y-%m-%d} {last} {day.zone}"
        return self._in_units(begin), self._end_of_day(last or first)

    def end(self, text: str) -> Fraction:
        """A number, a moment, or the end of a day."""
        return Fraction(text.strip()) if _NUMBER.fullmatch(text) else self._end_of_day(text)

    def from_moment(self, text: str, begin: int, end: int) -> Period:
        """The period whose `begin` and `end` are in the wall clock's seconds from a moment."""
        moment = self._on_the_wall(text)[0]
        return self._in_units(moment, begin), self._in_units(moment, end)

    def lasting(self, text: str, seconds: int) -> Period:
        """The period that begins at a moment, and takes so many seconds."""
        begin = self._in_units(self._on_the_wall(text)[0])
        return begin, begin + Fraction(seconds, self.clock.needed()[1])

    def time_of_day(self, text: str) -> int | None:
        """A moment's seconds from midnight; None if the text has a day alone."""
        self._on_the_wall(text)
        moment, has_time, _ = self._dates.read(text)
        return moment.hour * 3600 + moment.minute * 60 + moment.second if has_time else None

    def _end_of_day(self, text: str) -> Fraction:
        moment, has_time = self._on_the_wall(text)
        return self._in_units(moment, 0 if has_time else DAY)

    def _in_units(self, moment: datetime.datetime, later: int = 0) -> Fraction:
        # Even adding nothing would forget which of two equal hours it is.
        moment = moment + datetime.timedelta(seconds=later) if later else moment
        return Fraction(self.clock.passed_by(moment), self.clock.needed()[1])

    def _on_the_wall(self, text: str) -> tuple[datetime.datetime, bool]:
        """With whether the text has a time of day."""
        clock = self.clock
        clock.needed()
        try:
            moment, has_time, offset = self._dates.read(text)
        except ValueError as error:
            hint = f"; {_EXAMPLE}" * (str(error) == "is not a date")
            raise ValueError(f"has {text[:40]!r}, which {error}{hint}") from None
        return clock.moment_at(clock.passed_by(moment, offset)) if offset else moment, has_time


def offsets_in(texts: Iterable[str]) -> set[str]:
    """The offsets from UTC that dates or periods name."""
    return {*filter(None, map(zone_in, _dates_in(texts)))}


def _dates_in(texts: Iterable[str]) -> Iterator[str]:
    return (date for text in texts for one in periods_in(text) for date in _UP_TO.split(one))


def periods_in(text: str) -> list[str]:
    """A comma parts two only before a date in digits, since "Jan 6, 2026" has one too."""
    return re.split(r";|(?<=\d),(?=\s*\d{1,13}(?:[-./]\d|\.\.))", text)
