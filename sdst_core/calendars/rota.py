"""What people say of a plant's hours, gathered from flags, readings and sheets."""

import datetime
import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

from sdst_core.calendars import words
from sdst_core.calendars.dates import DateParser, offset_of
from sdst_core.calendars.weeks import DAY, as_week, has_hours, names_days, week_in
from sdst_core.calendars.working_time import Week
from sdst_core.support.errors import InputError
from sdst_core.support.values import listed

_NUMBER = re.compile(r"\s*\d{1,13}(\.\d{1,9})?\s*")
_UP_TO = re.compile(rf"\s*\.{{2,3}}\s*|\s+(?:-|{'|'.join(words.UP_TO)})\s+|\s*[\u2013\u2014]\s*")
_BETWEEN_TIMES = re.compile(r"(?<=:\d\d)-(?=\d\d?:\d\d\s*$)")
_TIME_OF_DAY = re.compile(r"(?i)\s*\d\d?(?::\d\d(?::\d\d(?:\.0+)?)? ?(?:[ap]m|uhr)?| ?[ap]m)\s*")
_EVERY_WEEK = re.compile(r"(?i)\s*(every|each|jeden|daily)\b")


class PlanClock(NamedTuple):
    """How a plan's times lie on the calendar."""

    start: datetime.datetime | None
    seconds_in_unit: int | None
    zone: str = ""
    date_order: str | None = None


class Rota:
    """Machines are given by their numbers, and None stands for all.

    The methods for single entries raise ValueError with the rest of a sentence that begins with
    the entry.

    Attributes
    ----------
    weeks
        A machine's own take the place of those for all.
    stops
        Closed hours of every week.
    downtime
        Each with its start and end in the user's unit, from the plan's beginning.
    """

    def __init__(self, machine_names: Sequence[str], clock: PlanClock) -> None:
        self._names, self._clock = machine_names, clock
        self.weeks: dict[int | None, Week] = {}
        self.stops: list[tuple[int | None, Week]] = []
        self.downtime: list[tuple[int | None, Fraction, Fraction]] = []
        self.uninterrupted: set[int] = set()
        self.notes: list[str] = []

    @property
    def is_empty(self) -> bool:
        return not (self.weeks or self.stops or self.downtime or self.uninterrupted)

    def read(
        self,
        prefix: str,
        /,
        shifts: str | Iterable[str] = (),
        downtime: str | Iterable[str] = (),
        uninterrupted: str | Iterable[str] = (),
    ) -> None:
        """Take entries as the flags have them. `prefix` stands before their names in errors."""
        shifts, downtime = entries_in(shifts), entries_in(downtime)
        for entry in shifts:
            with _about(f"{prefix}shifts", entry):
                machines, text = self._split(entry)
                self.open(machines, week_in(text))
                if has_hours(text) and not names_days(text):
                    self.notes.append(f"the shifts {entry!r} name no days, so they hold every day")
        dates = self.date_parser(downtime)
        for entry in downtime:
            with _about(f"{prefix}downtime", entry):
                self.read_downtime(*self._split(entry), dates)
        for entry in entries_in(uninterrupted):
            with _about(f"{prefix}uninterrupted", entry):
                self.uninterrupted.update(self.machines_in(entry))

    def read_downtime(self, machines: list[int] | None, text: str, dates: DateParser) -> None:
        for period in _periods_in(text):
            if _EVERY_WEEK.match(period):
                self.stop(machines, week_in(period))
            else:
                self.close(machines, *self.period(dates, period))

    def machines_in(self, text: str) -> list[int]:
        """One name, or several with commas. Case and spacing count only where they must."""
        plain = [" ".join(name.casefold().split()) for name in self._names]
        found = []
        for name in [text] if text.strip().casefold() in plain else text.split(","):
            if name.strip() in self._names:
                found.append(self._names.index(name.strip()))
            elif plain.count(key := " ".join(name.casefold().split())) == 1:
                found.append(plain.index(key))
            else:
                near = difflib.get_close_matches(key, plain, 1)
                known = ", ".join(self._names[:12]) + ", …" * (len(plain) > 12)
                hint = f"is it {self._names[plain.index(near[0])]!r}? " if near else ""
                raise ValueError(
                    f"names {name.strip()!r}, which is no machine; {hint}the machines are {known}"
                )
        return found

    def open(self, machines: Iterable[int] | None, week: Week) -> None:
        self._require_a_start()
        for machine in [None] if machines is None else machines:
            self.weeks[machine] = as_week([*self.weeks.get(machine, ()), *week])

    def stop(self, machines: Iterable[int] | None, week: Week) -> None:
        self._require_a_start()
        self.stops += [(machine, week) for machine in ([None] if machines is None else machines)]

    def close(self, machines: Iterable[int] | None, begin: Fraction, end: Fraction) -> None:
        """What is past is left out."""
        if end <= begin:
            raise ValueError("does not end after it begins")
        for machine in ([None] if machines is None else machines) if end > 0 else ():
            self.downtime.append((machine, max(begin, Fraction(0)), end))

    def date_parser(self, texts: Iterable[str]) -> DateParser:
        """For all the dates that belong together."""
        periods = (one for text in texts for one in _periods_in(text.rpartition("=")[2]))
        texts = (date for period in periods for date in _UP_TO.split(period))
        return DateParser(texts, self._clock.date_order, self._clock.start)

    def period(self, dates: DateParser, text: str) -> tuple[Fraction, Fraction]:
        """``A..B``, or one whole day."""
        first, *rest = _UP_TO.split(text.strip())
        if not rest:
            first, *rest = _BETWEEN_TIMES.split(first)
        if len(rest) > 1 or not all([first, *rest]):
            raise ValueError("is no period; write it as in '2026-01-07 06:00..2026-01-07 20:00'")
        return self.between(dates, first, rest[0] if rest else None)

    def between(self, dates: DateParser, first: str, last: str | None) -> tuple[Fraction, Fraction]:
        """A last day with no time counts whole. A last time with no day is on the first day."""
        are_numbers = _NUMBER.fullmatch(first) and _NUMBER.fullmatch(last or "")
        are_days = self._clock.start and len(first) == len(last or "") == len("20260107")
        if last and are_numbers and not (are_days and (first + last).isdecimal()):
            return Fraction(first.strip()), Fraction(last.strip())
        begin, has_time = self._seconds(dates, first)
        if last is None and has_time:
            raise ValueError("has a start but no end")
        if last and _TIME_OF_DAY.fullmatch(last):
            day = dates.read(first)
            last = f"{day.moment:%Y-%m-%d} {last} {day.zone}"
        end, has_time = self._seconds(dates, last or first)
        return self.in_units(begin), self.in_units(end + (0 if has_time else DAY))

    def moment(self, dates: DateParser, text: str) -> int:
        """In seconds from the plan's beginning."""
        return self._seconds(dates, text)[0]

    def time_of_day(self, moment: int) -> int:
        start = self._clock.start
        assert start
        return (start.hour * 3600 + start.minute * 60 + start.second + moment) % DAY

    def in_units(self, seconds: int) -> Fraction:
        return Fraction(seconds, self._require_a_start())

    def _seconds(self, dates: DateParser, text: str) -> tuple[int, bool]:
        self._require_a_start()
        start, own_zone = self._clock.start, self._clock.zone
        assert start
        try:
            moment, has_time, zone = dates.read(text)
        except ValueError as error:
            raise ValueError(f"has {text[:40]!r}, which {error}") from None
        if zone and not own_zone:
            raise ValueError("has an offset from UTC, but the plan's start time has none")
        shift = offset_of(own_zone) - offset_of(zone) if zone else datetime.timedelta()
        return round((moment + shift - start).total_seconds()), has_time

    def _require_a_start(self) -> int:
        """It returns the seconds in the user's unit."""
        start, seconds = self._clock[:2]
        lacking = ["the plan's beginning, as in --start-time '2026-01-05 06:00'"] * (not start)
        lacking += ["the times' unit, as in --time-unit minutes"] * (not seconds)
        if lacking or not seconds:
            raise ValueError(f"needs {', and '.join(lacking)}")
        return seconds

    def _split(self, entry: str) -> tuple[list[int] | None, str]:
        names, is_named, text = entry.rpartition("=")
        return self.machines_in(names) if is_named else None, text


def entries_in(given: str | Iterable[str]) -> list[str]:
    for entry in (entries := listed(given or ())):
        if not isinstance(entry, str):
            raise InputError(f"shifts, downtime and uninterrupted are texts, not {entry!r}")
    return entries


def _periods_in(text: str) -> list[str]:
    """A comma parts two only before a date in digits, since "Jan 6, 2026" has one too."""
    return re.split(r";|(?<=\d),(?=\s*\d{1,13}(?:[-./]\d|\.\.))", text)


@contextmanager
def _about(flag: str, entry: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{flag} {entry[:80]!r} {error}") from None
