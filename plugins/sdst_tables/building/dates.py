"""The dates of a table: numbers from the plan's beginning, or days and times of the calendar."""

import datetime
import re

from sdst_core import Document
from sdst_core.calendars.dates import AmbiguousDateError, DateParser, offset_of
from sdst_tables.building.times import Entry, TimeReader, UnusableColumnError
from sdst_tables.remarks import Answer
from sdst_tables.sheets.cells import Faulty, is_blank, looks_numeric

_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):\d\d(:\d\d(\.\d+)?)?")
_DIGITS_OF_A_DATE = re.compile(r"20\d\d(0\d|1[0-2])[0-3]\d")
_NO_DATE = {"none", "null", "nan", "nat"}
_SERIAL_EPOCH, _NEAR_DAYS = datetime.datetime(1899, 12, 30), 400


class DateReader:
    """`texts` are all the dates of the file, which together may show the order of day and month."""

    def __init__(
        self, document: Document, reader: TimeReader, texts: list[str], stated_start: Entry | None
    ) -> None:
        self._reader, self._notes = reader, document.notes
        self.start, self._zone = document.start, document.start_zone
        if stated_start and not self.start:
            try:
                self.start, _, self._zone = DateParser(texts, document.date_order, None).read(
                    stated_start.cell.text
                )
            except ValueError as error:
                raise stated_start.error(f"is {stated_start.cell.text!r}, which {error}") from None
        self._calendar = DateParser(texts, document.date_order, self.start)

    def codes(self, entries: list[Entry], is_headed_as_date: bool) -> list[int | None]:
        """The codes of one column's dates; None where a job has no date."""
        filled = [entry for entry in entries if not _is_none(entry.cell.text)]
        if filled and all(self._is_serial(entry.cell.text) for entry in filled):
            text = filled[0].cell.text
            raise filled[0].error(f"is {text}, a spreadsheet's count of days; format it as a date")
        are_times = bool(self.start) and all(
            _TIME_OF_DAY.fullmatch(one.cell.text) for one in filled
        )
        if are_times and filled:
            self._notes.append(
                f"{filled[0].cell.text[:5]} and the like are times on the plan's first day"
            )
        return [
            None if _is_none(entry.cell.text) else self._code(entry, are_times, is_headed_as_date)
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
            lack = entry.error(
                f"is {text[:40]!r}; a date needs the plan's beginning, "
                "as in --start-time '2026-01-05 06:00'"
            )
            raise (
                lack if entry.group == "available_from" else UnusableColumnError(lack, entry.group)
            )
        try:
            moment, has_time, zone = self._calendar.read(text)
        except AmbiguousDateError as doubt:
            answers = (
                Answer({"date_order": one}, f"reads {day}") for one, day in doubt.days.items()
            )
            raise entry.error(
                f"is {text[:40]!r}, which may be either of two days", *answers
            ) from None
        except ValueError as error:
            raise entry.error(f"is {text[:40]!r}, which {error}") from None
        if has_time and bool(zone) != bool(self._zone):
            lacks = "--start-time" if zone else "it"
            raise entry.error(f"is {text!r}, but {lacks} lacks an offset from UTC, such as +01:00")
        if zone:
            moment += offset_of(self._zone) - offset_of(zone)
        if entry.group == "due_dates" and not has_time:
            moment += datetime.timedelta(days=1)
            self._notes.append("a due date with no time of day is the end of that day")
        seconds = round((moment - self.start).total_seconds())
        return self._reader.code(
            entry._replace(seconds=seconds if entry.group == "due_dates" else max(0, seconds))
        )

    def _is_serial(self, text: str) -> bool:
        if self.start is None or not re.fullmatch(r"\d{5}(\.\d+)?", text):
            return False
        return abs(float(text) - (self.start - _SERIAL_EPOCH).days) < _NEAR_DAYS


def _is_none(text: str) -> bool:
    return is_blank(text) or text.casefold() in _NO_DATE
