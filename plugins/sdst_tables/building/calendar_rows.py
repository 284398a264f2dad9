"""One row of a table of shifts or closed times: on which days and at which hours it holds."""

import re
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from sdst_core.calendars import PeriodParser, clock_text, days_in, span_of, time_in, week_in
from sdst_core.for_formats import SECONDS_IN
from sdst_tables.aliases import DAY, Period
from sdst_tables.building.machine_rows import MachineRow
from sdst_tables.layout.calendar_tables import Holds, held_in
from sdst_tables.readings import model
from sdst_tables.remarks import listed
from sdst_tables.sheets.cells import Cell, DayOrMidnight, Typed, is_blank, looks_numeric
from sdst_tables.sheets.numbers import Amount, amount_of, fault_of
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key, says
from sdst_tables.words.units import CLOCK_UNITS

Days: TypeAlias = tuple[int, ...] | None


class CalendarRow(MachineRow):
    def filled(self, *roles: str) -> list[int]:
        return [at for at in self.source.having(*roles) if self._says_something(at)]

    @cached_property
    def kind(self) -> str:
        """One of ROW_KINDS."""
        for at in (at for at in self.source.having(model.KIND) if self.text(at)):
            with self.about(at):
                if key(self.text(at)) not in model.ROW_KINDS:
                    raise ValueError(f"is none of {listed(model.ROW_KINDS)}")
            return key(self.text(at))
        if self.source.table.kind == model.CLOSED:
            return model.CLOSED
        return model.OVERTIME if self.is_dated and not self.source.table.by_date else model.SHIFT

    @property
    def is_pause(self) -> bool:
        return any(says(self.text(at), words.PAUSE) for at in self.filled(model.SHIFT))

    @cached_property
    def is_dated(self) -> bool:
        return self.has_date_in(model.DATE, model.BEGIN) or self.counts_from_start

    def has_date_in(self, *roles: str) -> bool:
        return any(held_in([self.text(at)]) is Holds.DATES for at in self.filled(*roles))

    @cached_property
    def counts_from_start(self) -> bool:
        """Whether its start is a length of time from the plan's beginning."""
        source, begins = self.source, self.filled(model.BEGIN)
        if not begins or self.filled(model.DATE, model.DAYS) or source.table.days:
            return False
        column, text = source.columns[begins[0]], self.text(begins[0])
        has_unit = source.table.kind == model.CLOSED and column.unit and not column.days
        is_number = looks_numeric(text) and ":" not in text
        return bool(source.table.from_start or has_unit) and is_number

    def days(self, at: int | None = None) -> Days:
        """None if nothing names any."""
        columns, days = self.source.columns, list[int]()
        if at is not None and (own := columns[at].days):
            return days_in(own)
        for column in self.source.having(model.DAYS):
            with self.about(column):
                marked = columns[column].days
                days += (
                    days_in(marked) * self.is_marked(column)
                    if marked
                    else days_in(self.text(column))
                )
        if days or any(columns[one].days for one in self.source.having(model.DAYS)):
            return tuple(days)
        return days_in(self.source.table.days) if self.source.table.days else None

    def week(self, at: int | None = None) -> Cell | None:
        """What names the week that it holds in, or that its cell in a column does."""
        source, header = self.source, self.source.block.header
        if at is not None and (own := source.columns[at].week):
            return header[at]._replace(text=own)
        cells = (source.value(self.cells, one) for one in source.having(model.WEEK))
        of_table = header[0]._replace(text=source.table.week) if source.table.week else None
        return next((cell for cell in cells if not is_blank(cell.text)), of_table)

    def spans(self, begins: str, ends: str, lengths: str) -> dict[int, tuple[int, int]]:
        """In seconds from midnight, by the column of each start."""
        spans, partners = {}, self.source.having(ends) or self.source.having(lengths)
        for index, begin in enumerate(self.source.having(begins)):
            own = [begin, *partners[index : index + 1]]
            if not any(at in self.filled(begins, ends, lengths) for at in own):
                continue
            with self.about(*own):
                if len(own) < 2 or any(is_off(self.text(at)) for at in own):
                    raise ValueError("needs both a start and an end")
                first = time_in(self._time_of_day(begin))[0]
                is_end = self.source.columns[own[1]].role == ends
                span = (
                    span_of(*map(self._time_of_day, own))
                    if is_end
                    else (first, first + self.seconds(own[1]))
                )
                if span[1] - span[0] > DAY:
                    raise ValueError("lasts more than a day; give a row for each day")
                spans[begin] = span
        return spans

    def seconds(self, at: int) -> int:
        """The length in a cell."""
        amount = self._amount(at)
        with self.about(at):
            if amount.unit not in SECONDS_IN:
                raise ValueError("has no unit; write one in the header, as in 'Duration (h)'")
        return round(amount.value * SECONDS_IN[amount.unit or ""])

    def pauses(self, spans: list[tuple[int, int]]) -> str:
        """The row's breaks, written as they follow a shift's hours in ``--shifts``."""
        texts = [self.text(at) for at in self.filled(model.PAUSE)]
        own = [*self.spans(model.PAUSE_BEGIN, model.PAUSE_END, model.PAUSE_LENGTH).values()]
        for at in (
            () if self.source.table.has(model.PAUSE_BEGIN) else self.filled(model.PAUSE_LENGTH)
        ):
            for begin, end in spans[:1] if (length := self.seconds(at)) else ():
                middle = (begin + end - length) // 120 * 60
                own.append((middle, middle + length))
        texts = [part for text in texts for part in re.split("[,;+]", text)] + [
            *map(hours_text, own)
        ]
        return "".join(f" break {text}" for text in texts)

    def periods(self, parser: PeriodParser) -> list[Period]:
        """For a row with a date. An end that is only a time of day may be on the next day."""
        if self.counts_from_start:
            return [self._period_from_start(parser.clock.seconds_in_unit)]
        begins, ends = self.filled(model.DATE, model.BEGIN), self.filled(model.END)
        first, last = (" ".join(map(self._edge, own)) for own in (begins, ends))
        hours, lengths = self.filled(model.HOURS), self.filled(model.DURATION)
        if last and held_in([last]) is Holds.TIMES:
            spans = [(0, (time_in(last)[0] - (parser.time_of_day(first) or 0)) % DAY)]
        elif last or not (hours or lengths):
            may_be_midnight = ends and isinstance(self.text(ends[0]), DayOrMidnight)
            last += " 00:00" * bool(may_be_midnight and parser.time_of_day(first) is not None)
            return [parser.between(first, last) if last else parser.period(first)]
        elif hours:
            spans = [*week_in(self.text(hours[0]), [0])]
        elif (length := self.seconds(lengths[0])) % DAY:
            if parser.time_of_day(first) is None:
                raise ValueError("has a length, but no time of day at which it begins")
            return [parser.lasting(first, length)]
        else:
            spans = [(0, length)]
        return [parser.from_moment(first, *span) for span in spans]

    def _period_from_start(self, seconds_in_unit: int | None) -> Period:
        def in_units(at: int) -> Fraction:
            value, unit, _ = self._amount(at)
            if unit and not seconds_in_unit:
                raise ValueError(f"is in {unit}, but the times name no unit; give --time-unit")
            return value * SECONDS_IN[unit] / (seconds_in_unit or 1) if unit else value

        begin, ends = in_units(self.filled(model.BEGIN)[0]), self.filled(model.END)
        if not (partners := ends or self.filled(model.DURATION)):
            raise ValueError("has a start but no end")
        return begin, in_units(partners[0]) + (0 if ends else begin)

    def _amount(self, at: int) -> Amount:
        text, sheet = self.source.value(self.cells, at).text, self.source.block.sheet
        around = self.source.columns[at].unit or self.source.table.unit
        with self.about(at):
            if fault := fault_of(text):
                raise ValueError(fault)
            amount = amount_of(
                text, sheet.document.decimal, sheet.separator, None if ":" in text else around
            )
        return amount._replace(unit=amount.unit or CLOCK_UNITS.get(around or "", around))

    def _time_of_day(self, at: int) -> str:
        """A column with a unit counts from midnight, as 6.5 does for 06:30."""
        text = self.text(at)
        if self.source.columns[at].unit and looks_numeric(text) and ":" not in text:
            return clock_text(round(self.seconds(at) / 60) * 60)
        if isinstance(text, Typed) and "." in text:
            raise ValueError("is a number with decimals; format it as a time of day")
        return text

    def _edge(self, at: int) -> str:
        """Beside a date, a plain number is an hour of that day."""
        text, has_day = self.text(at), self.filled(model.DATE) not in ([], [at])
        if has_day and re.fullmatch(r"\d\d?([.,]\d+)?", text):
            return clock_text(time_in(self._time_of_day(at))[0])
        return text.removesuffix(".000")

    def _says_something(self, at: int) -> bool:
        """An "N" may be the night shift."""
        may_be_a_name = self.source.columns[at].role in (model.SHIFT, model.HOURS)
        return not (is_blank if may_be_a_name else is_off)(self.text(at))


def is_off(text: str) -> bool:
    """Empty, or a word such as "closed". A 0 may be midnight."""
    return is_blank(text) or key(text) in words.RESTS - {"0"}


def hours_text(span: tuple[int, int]) -> str:
    begin, end = span
    return f"{clock_text(begin % DAY)}-{clock_text(end % DAY or DAY)}"
