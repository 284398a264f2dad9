"""The dates of a table: numbers from the plan's beginning, or days and times of the calendar."""

import datetime
import re

from sdst_core import InputError
from sdst_core.calendars import (
    AmbiguousDateError,
    DateParser,
    PlanClock,
    computers_zone,
    on_the_wall,
    tzinfo_for,
)
from sdst_tables.building.times import Entry, TimeReader, UnusableColumnError
from sdst_tables.layout.files import Files
from sdst_tables.remarks import NEEDS_START, Answer
from sdst_tables.sheets.cells import Faulty, Length, is_blank, looks_like_date, looks_numeric

_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):\d\d(:\d\d(\.\d+)?)?")
_DIGITS_OF_A_DATE = re.compile(r"20\d\d(0\d|1[0-2])[0-3]\d")
_NO_DATE = {"none", "null", "nan", "nat"}
_SERIAL_EPOCH, _NEAR_DAYS = datetime.datetime(1899, 12, 30), 400


class NoStartError(InputError):
    """A date of the calendar cannot be placed, since the plan has no beginning."""


class DateReader:
    """`texts` are all the dates of the file, which together may show the order of day and month.

    `start` is on the wall clock of `time_zone`.
    """

    def __init__(
        self, files: Files, reader: TimeReader, texts: list[str], stated_start: Entry | None
    ) -> None:
        document = files.document
        self._reader, self._notes, self.time_zone = reader, document.notes, document.time_zone
        start, self._offset = document.start, document.start_zone
        if stated_start and not start:
            try:
                parser = DateParser(texts, document.date_order, None)
                start, _, self._offset = parser.read(stated_start.cell.text)
            except ValueError as error:
                raise stated_start.error(f"is {stated_start.cell.text!r}, which {error}") from None
        try:
            if start and not self.time_zone and files.is_in_computers_zone:
                self.time_zone = computers_zone(start, self._offset)
            stated = start and start.replace(tzinfo=tzinfo_for(None, self._offset))
            self.start = stated and on_the_wall(stated, self.time_zone)
        except InputError as error:
            raise document.error(str(error)) from None
        self._clock = PlanClock(self.start, zone=tzinfo_for(self.time_zone, self._offset))
        self._calendar = DateParser(texts, document.date_order, self.start)

    def codes(self, entries: list[Entry], is_headed_as_date: bool) -> list[int | None]:
        """The codes of one column's dates; None where a job has no date."""
        filled = [entry for entry in entries if not _is_none(entry)]
        serials = [entry for entry in filled if self._is_serial(entry.cell.text)]
        if serials and 2 * len(serials) >= len(filled):
            text = serials[0].cell.text
            raise serials[0].error(f"is {text}, a spreadsheet's count of days; format it as a date")
        are_times = bool(self.start) and all(
            _TIME_OF_DAY.fullmatch(one.cell.text) and not isinstance(one.cell.text, Length)
            for one in filled
        )
        if are_times and filled:
            self._notes.append(
                f"{filled[0].cell.text[:5]} and the like are times on the plan's first day"
            )
        return [
            None if _is_none(entry) else self._code(entry, are_times, is_headed_as_date)
            for entry in entries
        ]

    def _code(self, entry: Entry, is_time_of_day: bool, is_headed_as_date: bool) -> int:
        text = entry.cell.text
        is_number = looks_numeric(text) and not is_time_of_day
        is_headed_as_date |= bool(self.start and text.startswith(str(self.start.year)[:3]))
        if isinstance(text, Faulty) or (
            is_number and not (is_headed_as_date and _DIGITS_OF_A_DATE.fullmatch(text))
        ):
            return self._reader.code(entry)
        if self.start is None:
            lack = entry.error(f"is {text[:40]!r}; a date {NEEDS_START}")
            if entry.group == "due_dates":
                raise UnusableColumnError(lack, entry.group)
            raise NoStartError(str(lack))
        try:
            moment, has_time, offset = self._calendar.read(text)
        except AmbiguousDateError as doubt:
            answers = (
                Answer({"date_order": one}, f"reads {day}") for one, day in doubt.days.items()
            )
            raise entry.error(
                f"is {text[:40]!r}, which may be either of two days", *answers
            ) from None
        except ValueError as error:
            raise entry.error(f"is {text[:40]!r}, which {error}") from None
        if has_time and bool(offset) != bool(self._offset) and not self.time_zone:
            raise entry.error(
                f"is {text!r}, but {'--start-time' if offset else 'it'} lacks an offset from UTC, "
                "such as +01:00; or name the plan's zone, as in --time-zone Europe/Berlin"
            )
        if entry.group == "due_dates" and not has_time:
            moment += datetime.timedelta(days=1)
            self._notes.append("a due date with no time of day is the end of that day")
        seconds = self._clock.passed_by(moment, offset)
        return self._reader.code(
            entry._replace(seconds=seconds if entry.group == "due_dates" else max(0, seconds))
        )

    def _is_serial(self, text: str) -> bool:
        if self.start is None or not re.fullmatch(r"\d{5}(\.\d+)?", text):
            return False
        return abs(float(text) - (self.start - _SERIAL_EPOCH).days) < _NEAR_DAYS


def _is_none(entry: Entry) -> bool:
    """Databases write a due date in the year 9999 for none."""
    text = entry.cell.text
    is_never = entry.group == "due_dates" and looks_like_date(text) and "9999" in text[:11]
    return is_never or is_blank(text) or text.casefold() in _NO_DATE
