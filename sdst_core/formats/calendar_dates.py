"""Dates as people type them."""

import contextlib
import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

DATE_ORDERS = ("dmy", "mdy", "ymd")
_TIME = re.compile(
    r"(?<![\d./-])(?:t|at |um )?(\d\d?)"
    r"(?:(?::|h)(\d\d)(?::(\d\d)(?:\.\d+)?)? ?(am|pm|uhr|h)?| ?(am|pm|uhr|h))"
    r" ?(z|utc|[-+]\d\d:?\d\d)?$"
)
_NUMERIC = re.compile(r"(?:[^\W\d]+\.?,? )?(\d{1,4})([./-]) ?(\d\d?)(?:\2 ?(\d{1,4}))?\.?")
_MONTHS = (
    "januar jänner janvier janv enero ene|februar février févr febrero|märz mär mrz mars marzo|"
    "avril avr abril abr|mai mayo|juni juin junio|juli juillet juil julio|août agosto ago|"
    "septembre septiembre|oktober okt octobre octubre|novembre noviembre|dezember dez décembre déc "
    "diciembre dic"
)
_DAYS = "montag mo|dienstag di|mittwoch mi|donnerstag do|freitag fr|samstag sa|sonntag so"
_IN_ENGLISH = {
    word: english
    for names, words in (
        ("jan feb mar apr may jun jul aug sep oct nov dec", _MONTHS),
        ("mon tue wed thu fri sat sun", _DAYS),
    )
    for english, group in zip(names.split(), words.split("|"), strict=True)
    for word in group.split()
} | {"tues": "tue", "thur": "thu", "thurs": "thu", "de": ""}
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")
_HALF_YEAR = datetime.timedelta(days=183)


class Reading(NamedTuple):
    moment: datetime.datetime
    has_time: bool
    zone: str


class Calendar:
    """Reads the dates of one file, which share an order of day and month.

    A date with no year, a weekday and a bare time of day are taken near `start`. Its methods raise
    ValueError with the rest of a sentence that begins with the date.
    """

    def __init__(self, texts: Iterable[str], order: str | None, start: datetime.datetime | None):
        self._start = start
        numeric = [found for text in texts if (found := _NUMERIC.fullmatch(_parts(text)[0]))]
        self._orders = (
            [order] if order else [one for one in DATE_ORDERS if self._fits(one, numeric)]
        )
        self._orders = self._orders or ["dmy"]

    def read(self, text: str) -> Reading:
        day_text, clock = _parts(text)
        time = _time_of(clock) if clock else datetime.timedelta()
        moment = datetime.datetime.combine(self._day(day_text, time), datetime.time()) + time
        return Reading(moment, bool(clock), (clock and clock[6]) or "")

    def _fits(self, order: str, dates: list[re.Match[str]]) -> bool:
        """Points set off a day that comes first. A short year is one near the plan."""
        for date in (one for one in dates if len(one[1]) < 4):
            try:
                day = self._numeric(date, order)
            except ValueError:
                return False
            is_far = (
                self._start and len(date[4] or "") == 2 and abs(day.year - self._start.year) > 2
            )
            if (
                (date[2] == "." and order != "dmy")
                or is_far
                or (order == "ymd" and not self._start)
            ):
                return False
        return True

    def _day(self, text: str, time: datetime.timedelta) -> datetime.date:
        if not text:
            start = self._needed_start()
            if datetime.datetime.combine(start.date(), datetime.time()) + time < start:
                raise ValueError("is before the plan's beginning on its first day; add its date")
            return start.date()
        if not (date := _NUMERIC.fullmatch(text)):
            return self._named(text)
        first, *others = days = [self._numeric(date, order) for order in self._orders]
        if any(other != first for other in others):
            choices = (
                f"{day:%d %b %Y} (--date-order {order})"
                for day, order in zip(days, self._orders, strict=True)
            )
            raise ValueError(f"may be {' or '.join(choices)}")
        return first

    def _numeric(self, date: re.Match[str], order: str) -> datetime.date:
        numbers = [part for part in (date[1], date[3], date[4]) if part]
        order = "ymd" if len(date[1]) == 4 else order
        if (len(numbers) == 2 and order == "ymd") or (order == "ymd" and len(numbers[2]) > 2):
            raise ValueError("is not a date")
        parts = dict(zip(order, map(int, numbers), strict=False))
        year = parts["y"] + 2000 * (parts["y"] < 100) if "y" in parts else self._needed_start().year
        try:
            day = datetime.date(year, parts["m"], parts["d"])
        except ValueError:
            raise ValueError("is no day of the calendar") from None
        return day if "y" in parts else self._nearest(day)

    def _named(self, text: str) -> datetime.date:
        from dateutil import parser

        text = re.sub(r"[^\W\d]+", lambda word: _IN_ENGLISH.get(word[0], word[0]), text)
        has_year, weekday = re.search(r"\d{4}|\d\D+\d", text), _WEEKDAY.search(text)
        if not weekday and not re.search(r"[a-z]{3}", text):
            raise ValueError("is not a date")
        near = self._start if has_year else self._needed_start()
        with contextlib.suppress(ValueError, OverflowError):
            near = near or datetime.datetime(2000, 1, 1)
            defaults = [near.replace(day=number) for number in (near.day, near.day % 28 + 1)]
            days = [parser.parse(text, default=one, dayfirst=True).date() for one in defaults]
            day: datetime.date = days[0]
            if weekday and not re.search(r"\d", text):
                return day
            if day == days[1]:  # else it names no day
                return day if has_year else self._nearest(day)
        raise ValueError("is not a date")

    def _nearest(self, day: datetime.date) -> datetime.date:
        ahead = day - self._needed_start().date()
        return day.replace(year=day.year + (ahead < -_HALF_YEAR) - (ahead > _HALF_YEAR))

    def _needed_start(self) -> datetime.datetime:
        if self._start is None:
            raise ValueError("is not a whole date, such as 2026-01-05 06:00")
        return self._start


def _parts(text: str) -> tuple[str, re.Match[str] | None]:
    """The day, and the time of day."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    text = re.sub(r"\b([ap])\.m\.?", r"\1m", text).replace("noon", "12:00")
    text = re.sub(
        r"^(\d{4})(?:[년年] ?(\d\d?)[월月] ?(\d\d?)[일日]|(\d\d)(\d\d)(?!\d))",
        r"\1-\2\4-\3\5",
        text,
    )
    text = re.sub(r"(?<=\d)t(?=\d)", " ", text)
    clock = _TIME.search(text)
    return text[: clock.start() if clock else None].strip(" ,"), clock


def _time_of(clock: re.Match[str]) -> datetime.timedelta:
    hours, minutes, seconds = (int(part or 0) for part in clock.group(1, 2, 3))
    if (half := clock[4] or clock[5]) in ("am", "pm") and hours <= 12:
        hours = hours % 12 + 12 * (half == "pm")
    if max(minutes, seconds) > 59 or (hours, minutes, seconds) > (24, 0, 0):
        raise ValueError("is no time of day")
    return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
