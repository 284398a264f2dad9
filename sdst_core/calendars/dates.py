"""Dates as people type them. A date is accepted only if every part of it is understood."""

import contextlib
import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from sdst_core.calendars.words import FILLERS, MONTHS, WEEKDAYS

DATE_ORDERS = ("dmy", "mdy", "ymd")
_HALF_OF_DAY = r"(?P<half>am|pm|uhr|h)\b"
_ZONE = r"(?P<zone> ?(?:z|utc|gmt)\b(?:[-+]\d\d?(?::?\d\d)?)?| ?[-+]\d\d(?::?\d\d)?(?![\d./-]))?"
_HOUR, _SECOND = r"(?<![\d./:-])(?P<hour>\d\d?)", r"(?P<second>\d\d)(?:[.,]\d+)?"
_CLOCK = re.compile(rf"{_HOUR}[:h](?P<minute>\d\d)(?::{_SECOND})?(?: ?{_HALF_OF_DAY})?{_ZONE}")
_POINTED = re.compile(
    rf"{_HOUR}\.(?P<minute>\d\d)(?:\.{_SECOND})?(?![\d.])(?: ?{_HALF_OF_DAY})?{_ZONE}"
)
_WHOLE_HOUR = re.compile(rf"{_HOUR}(?P<minute>)(?P<second>) ?{_HALF_OF_DAY}{_ZONE}")
_NUMERIC = re.compile(r"(\d{1,4})([./-]) ?(\d\d?)(?:\2 ?(\d{1,4}))?\.?")
_WORD = re.compile(r"[^\W\d_]+\.?")
_WEEK = datetime.timedelta(weeks=1)


class AmbiguousDateError(ValueError):
    """A date that may have its day or its month first. `days` has what it is under each order."""

    def __init__(self, days: dict[str, str]) -> None:
        choices = (f"{day} (--date-order {order})" for order, day in days.items())
        super().__init__(f"may be {' or '.join(choices)}")
        self.days = days


class Moment(NamedTuple):
    moment: datetime.datetime
    has_time: bool
    zone: str
    """Its offset from UTC, such as ``+01:00``; empty if it names none."""


class _Parts(NamedTuple):
    day: str
    weekday: int | None
    clock: re.Match[str] | None


class DateParser:
    """Reads the dates of one file, which share an order of day and month.

    A date with no year, a weekday and a bare time of day are taken near `start`. Its methods raise
    ValueError with the rest of a sentence that begins with the date.
    """

    def __init__(self, texts: Iterable[str], order: str | None, start: datetime.datetime | None):
        self._start, self._is_year_first = start, order == "ymd"
        parts = [one for one in map(_parts, set(texts)) if _NUMERIC.fullmatch(one.day)]
        orders = [order] if order else [one for one in DATE_ORDERS if self._fits(one, parts)]
        self._orders = orders or ["dmy"]

    def read(self, text: str) -> Moment:
        """The moment, whether the text has a time of day, and its offset from UTC if it has one."""
        parts = _parts(text)
        time = _time_of(parts.clock) if parts.clock else datetime.timedelta()
        day = self._day(parts) if parts.day else self._coming_day(parts, time)
        if parts.weekday not in (None, day.weekday()):
            raise ValueError(f"names the wrong weekday: {day.isoformat()} is a {day:%A}")
        if day.year > 9998:
            raise ValueError("is too far in the future")
        moment = datetime.datetime.combine(day, datetime.time()) + time
        return Moment(moment, bool(parts.clock), _zone_of(parts.clock))

    def _fits(self, order: str, dates: list[_Parts]) -> bool:
        """Points set off a day that comes first. A short year is one near the plan."""
        for parts in dates:
            if not (date := _NUMERIC.fullmatch(parts.day)) or len(date[1]) == 4:
                continue
            try:
                day = self._numeric(date, order)
            except ValueError:
                return False
            is_far = (
                self._start and len(date[4] or "") == 2 and abs(day.year - self._start.year) > 2
            )
            if is_far or parts.weekday not in (None, day.weekday()):
                return False
            if (date[2] == "." and order != "dmy") or (order == "ymd" and not self._start):
                return False
        return True

    def _coming_day(self, parts: _Parts, time: datetime.timedelta) -> datetime.date:
        """For a weekday or a time of day alone."""
        if parts.weekday is None and not parts.clock:
            raise ValueError("is not a date")
        start = self._needed_start()
        ahead = 0 if parts.weekday is None else (parts.weekday - start.weekday()) % 7
        day = start.date() + datetime.timedelta(days=ahead)
        if not parts.clock or datetime.datetime.combine(day, datetime.time()) + time >= start:
            return day
        if parts.weekday is None:
            raise ValueError("is before the plan's beginning on its first day; add its date")
        return day + _WEEK

    def _day(self, parts: _Parts) -> datetime.date:
        if not (date := _NUMERIC.fullmatch(parts.day)):
            return self._named(parts.day)
        days = {order: self._numeric(date, order) for order in self._orders}
        if len(set(days.values())) > 1:
            raise AmbiguousDateError({order: f"{day:%d %b %Y}" for order, day in days.items()})
        return days[self._orders[0]]

    def _numeric(self, date: re.Match[str], order: str) -> datetime.date:
        numbers = [part for part in (date[1], date[3], date[4]) if part]
        order = "ymd" if len(date[1]) == 4 else order
        if order == "ymd" and (len(numbers) == 2 or len(numbers[2]) > 2):
            raise ValueError("is not a date")
        parts = dict(zip(order, numbers, strict=False))
        return self._date(parts.get("y"), int(parts["m"]), int(parts["d"]))

    def _named(self, text: str) -> datetime.date:
        """A month's name with a day, and perhaps a year."""
        words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
        is_plain = re.fullmatch(r"(?:[^\W_]|[ ,./'-])+", text) and len(words) == 1
        if not (is_plain and words[0] in MONTHS and len(numbers) in (1, 2)):
            raise ValueError("is not a date")
        if len(numbers[0]) == 4 or (self._is_year_first and len(numbers[-1]) < 4):
            numbers.reverse()
        if len(numbers[0]) > 2:
            raise ValueError("is not a date")
        return self._date(numbers[1] if numbers[1:] else None, MONTHS[words[0]], int(numbers[0]))

    def _date(self, year: str | None, month: int, day: int) -> datetime.date:
        """With no year, the one nearest to the start."""
        if year is not None and len(year) not in (2, 4):
            raise ValueError("is not a date")
        near = None if year else self._needed_start().date()
        years = range(near.year - 1, near.year + 2) if near else [int(f"20{year}"[-4:])]
        found = []
        for one in years:
            with contextlib.suppress(ValueError):
                found.append(datetime.date(one, month, day))
        if not found:
            raise ValueError("is no day of the calendar")
        return min(found, key=lambda date: abs(date - (near or date)))

    def _needed_start(self) -> datetime.datetime:
        if self._start is None:
            raise ValueError("is not a whole date, such as 2026-01-05 06:00")
        return self._start


def offset_of(zone: str) -> datetime.timedelta:
    """Of a `Moment`'s zone."""
    hours, minutes = zone.split(":")
    return datetime.timedelta(hours=int(hours), minutes=int(hours[0] + minutes))


def zone_in(text: str) -> str:
    """As a `Moment` has it, even if the rest is no date."""
    with contextlib.suppress(ValueError):
        return _zone_of(_parts(text).clock)
    return ""


def _parts(text: str) -> _Parts:
    text = " ".join(unicodedata.normalize("NFKC", text[:100]).casefold().split())
    text = re.sub(r"(?<![a-z])([ap])\.m\.?", r"\1m", text).replace("noon", "12:00")
    text = re.sub(
        r"^(\d{4})(?:[년年] ?(\d\d?)[월月] ?(\d\d?)[일日]|(\d\d)(\d\d)(?!\d))",
        r"\1-\2\4-\3\5",
        text,
    )
    text = re.sub(r"(?<=\d)(?:t(?=\d)|(?:st|nd|rd|th|er)\b)", " ", text)
    if clock := _CLOCK.search(text) or _pointed_clock(text) or _WHOLE_HOUR.search(text):
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    text = _WORD.sub(lambda word: "" if word[0].rstrip(".") in FILLERS else word[0], text)
    for word in _WORD.finditer(text):
        name, rest = word[0].rstrip("."), _trimmed(text[: word.start()] + text[word.end() :])
        is_month = name in MONTHS and not (_WORD.search(rest) or _NUMERIC.fullmatch(rest))
        if name in WEEKDAYS and not is_month:
            return _Parts(rest, WEEKDAYS[name], clock)
    return _Parts(_trimmed(text), None, clock)


def _trimmed(text: str) -> str:
    return " ".join(re.sub(r"\(\s*\)", "", text).split()).strip(" ,-")


def _pointed_clock(text: str) -> re.Match[str] | None:
    """``14.30`` is a time of day beside a day, or where it cannot be one."""
    for found in [*_POINTED.finditer(text)][::-1]:
        rest = text[: found.start()] + text[found.end() :]
        is_no_day = not found["second"] and not 1 <= int(found["minute"]) <= 12
        if found["half"] or re.search(r"\d", rest) or (is_no_day and _WORD.search(rest)):
            return found
    return None


def _time_of(clock: re.Match[str]) -> datetime.timedelta:
    hours, minutes, seconds = (int(part or 0) for part in clock.group("hour", "minute", "second"))
    if clock["half"] in ("am", "pm") and hours <= 12:
        hours = hours % 12 + 12 * (clock["half"] == "pm")
    is_morning_after_noon = clock["half"] == "am" and hours > 12
    if (
        max(minutes, seconds) > 59
        or (hours, minutes, seconds) > (24, 0, 0)
        or is_morning_after_noon
    ):
        raise ValueError("is no time of day")
    return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _zone_of(clock: re.Match[str] | None) -> str:
    if not clock or not clock["zone"]:
        return ""
    if not (offset := re.search(r"([-+])(\d\d?):?(\d\d)?$", clock["zone"])):
        return "+00:00"
    if int(offset[2]) > 14 or int(offset[3] or 0) > 59:
        raise ValueError("has no real offset from UTC")
    return f"{offset[1]}{offset[2]:0>2}:{offset[3] or '00'}"
