"""One row of a table of shifts or closed times: whom it concerns, and on which days and hours."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

from sdst_core import InputError
from sdst_core.calendars.periods import Period, PeriodParser
from sdst_core.calendars.rota import Rota
from sdst_core.calendars.weeks import clock_text, days_in, span_of, time_in, week_in
from sdst_core.calendars.working_time import DAY
from sdst_core.model.problem import SECONDS_IN
from sdst_tables.building.owners import Owners
from sdst_tables.building.sources import Source
from sdst_tables.layout.calendar_tables import Holds, held_in
from sdst_tables.readings import model
from sdst_tables.sheets.cells import Cells, Typed, is_blank
from sdst_tables.sheets.numbers import amount_of, fault_of
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import names_none

Days: TypeAlias = tuple[int, ...] | None


class CalendarRow:
    """Its methods raise InputError with the place of the cell.

    If it is for a whole line, that leaves out the machines that are `spared`.
    """

    def __init__(self, source: Source, cells: Cells, owners: Owners, rota: Rota) -> None:
        self.source, self.cells, self.rota, self._owners = source, cells, rota, owners
        self.spared: set[int] = set()

    def filled(self, *roles: str) -> list[int]:
        return [at for at in self.source.having(*roles) if self._says_something(at)]

    def text(self, at: int) -> str:
        return self.source.replaced(self.cells[at], at).text

    @contextmanager
    def about(self, *columns: int) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            shown = " ".join(re.sub(r":00\.000$", "", self.text(at)) for at in columns)
            raise self.source.block.error(
                f"{shown[:80]!r} {error}", self.cells[columns[0]]
            ) from None

    @property
    def is_pause(self) -> bool:
        return any(says(self.text(at), words.PAUSE) for at in self.filled(model.SHIFT))

    @property
    def is_dated(self) -> bool:
        begins = self.filled(model.DATE, model.BEGIN)
        return any(held_in([self.text(at)]) is Holds.DATES for at in begins)

    def machines(self, at: int | None = None) -> list[int] | None:
        """Those that the row names or marks, or that its cell in a column is about."""
        machines, of_lines = self._machines(at), self._on_its_lines()
        if of_lines is None:
            return machines
        if machines is None:
            return [one for one in of_lines if one not in self.spared]
        both = [one for one in machines if one in of_lines]
        for column in self.filled(model.MACHINE) if not both else ():
            if not self.source.columns[column].machine:
                with self.about(column):
                    raise ValueError("is no machine of this row's line")
        return both

    def singled_out(self) -> list[int]:
        """The machines that it names, rather than their line."""
        return (self._machines(None) and self.machines()) or []

    def _on_its_lines(self) -> list[int] | None:
        for column in self.source.having(model.LINE):
            if not names_none(self.text(column)):
                with self.about(column):
                    return self._owners.on_lines(self.text(column))
        try:
            own = [self._owners.on_lines(name) or [] for name in self.source.table.lines]
        except ValueError as error:
            raise self.source.block.error(f"a name under lines in the reading {error}") from None
        return [at for machines in own for at in machines] or None

    def _machines(self, at: int | None) -> list[int] | None:
        columns, found = self.source.columns, list[int]()
        if at is not None and columns[at].machine:
            return self._of_column(at)
        for column in self.source.having(model.MACHINE):
            if columns[column].machine:
                found += (self._of_column(column) or []) * self._is_marked(column)
            elif not is_blank(self.text(column)):
                with self.about(column):
                    return self._owners.named(self.text(column))
        if any(columns[one].machine for one in self.source.having(model.MACHINE)):
            return found
        try:
            return self._owners.named(",".join(self.source.table.machines) or "*")
        except ValueError as error:
            raise self.source.block.error(f"the reading {error}") from None

    def days(self, at: int | None = None) -> Days:
        """None if nothing names any."""
        columns, days = self.source.columns, list[int]()
        if at is not None and (own := columns[at].days):
            return days_in(own)
        for column in self.source.having(model.DAYS):
            with self.about(column):
                marked = columns[column].days
                days += (
                    days_in(marked) * self._is_marked(column)
                    if marked
                    else days_in(self.text(column))
                )
        if days or any(columns[one].days for one in self.source.having(model.DAYS)):
            return tuple(days)
        return days_in(self.source.table.days) if self.source.table.days else None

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
                if any(isinstance(self.text(at), Typed) and "." in self.text(at) for at in own):
                    raise ValueError("is a number with decimals; format it as a time of day")
                first = time_in(self.text(begin))[0]
                is_end = self.source.columns[own[1]].role == ends
                span = (
                    span_of(*map(self.text, own))
                    if is_end
                    else (first, first + self.seconds(own[1]))
                )
                if span[1] - span[0] > DAY:
                    raise ValueError("lasts more than a day; give a row for each day")
                spans[begin] = span
        return spans

    def seconds(self, at: int) -> int:
        """The length in a cell."""
        text, sheet = self.text(at), self.source.block.sheet
        around = self.source.columns[at].unit or self.source.table.unit
        with self.about(at):
            if fault := fault_of(text):
                raise ValueError(fault)
            amount = amount_of(
                text, sheet.document.decimal, sheet.separator, None if ":" in text else around
            )
            if (unit := amount.unit or around) not in SECONDS_IN:
                raise ValueError("has no unit; write one in the header, as in 'Duration (h)'")
        return round(amount.value * SECONDS_IN[unit or ""])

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
        begins, ends = self.filled(model.DATE, model.BEGIN), self.filled(model.END)
        first, last = (
            " ".join(self.text(at).removesuffix(".000") for at in own) for own in (begins, ends)
        )
        hours, lengths = self.filled(model.HOURS), self.filled(model.DURATION)
        if last and held_in([last]) is Holds.TIMES:
            spans = [(0, (time_in(last)[0] - (parser.time_of_day(first) or 0)) % DAY)]
        elif last or not (hours or lengths):
            return [parser.between(first, last) if last else parser.period(first)]
        elif hours:
            spans = [*week_in(self.text(hours[0]), [0])]
        else:
            spans = [(0, self.seconds(lengths[0]))]
            if spans[0][1] % DAY and parser.time_of_day(first) is None:
                raise ValueError("has a length, but no time of day at which it begins")
        return [parser.from_moment(first, *span) for span in spans]

    def _is_marked(self, at: int) -> bool:
        with self.about(at):
            if key(text := self.text(at)) not in words.MARKS and not is_blank(text):
                raise ValueError("is neither yes nor no")
        return key(text) in words.WORKS

    def _of_column(self, at: int) -> list[int] | None:
        try:
            return self._owners.named(self.source.columns[at].machine or "")
        except ValueError as error:
            raise self.source.error(f"the header {error}", at) from None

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
