"""The shifts and downtime that tables, a reading and the rows of our own files give."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from sdst_core import Document, InputError, Instance
from sdst_core.calendars.rota import Rota
from sdst_core.calendars.weeks import (
    ALL_DAYS,
    DAY,
    clock_text,
    days_in,
    has_hours,
    names_days,
    on_days,
    span_of,
    time_in,
    week_in,
)
from sdst_core.model.instance import SECONDS_IN
from sdst_core.model.shifts import rota_for, with_rota
from sdst_tables.building.records import TIMES, facts_of, records_of
from sdst_tables.building.sources import Source
from sdst_tables.layout.calendar_tables import Holds, held_in, shift_names_in
from sdst_tables.readings import model
from sdst_tables.readings.model import Reading
from sdst_tables.sheets.cells import Cell, Line, Typed, is_blank
from sdst_tables.sheets.numbers import amount_of, fault_of
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key, says
from sdst_tables.words.machine_names import MachineNames

_Days = tuple[int, ...] | None


def with_calendars_of(
    instance: Instance, sources: list[Source], reading: Reading, document: Document
) -> Instance:
    """The keys of a user's reading come after the tables, as flags do."""
    rota = rota_for(instance, document.start_zone, document.date_order)
    rows = [
        _Row(source, line, instance, rota)
        for source in sources
        if source.table.kind in (model.OPEN, model.CLOSED)
        for line in source.lines[model.JOB]
    ]
    _open([row for row in rows if row.source.table.kind == model.OPEN])
    _close([row for row in rows if row.source.table.kind == model.CLOSED], rota)
    for source in (one for one in sources if one.table.kind == model.JOBS):
        _read_rows_below_the_times(source, instance, rota)
    stated = rota_for(instance, document.start_zone, document.date_order)
    try:
        instance = with_rota(instance, rota)
    except InputError as error:
        raise document.error(str(error)) from None
    try:
        stated.read("", **(reading.calendar if reading.name else {}))
        return with_rota(instance, stated)
    except InputError as error:
        raise InputError(f"{reading.name}: {error}") from None


class _Row:
    """Its methods raise InputError with the place of the cell."""

    def __init__(self, source: Source, line: Line, instance: Instance, rota: Rota) -> None:
        self.source, self.line, self.rota, self._instance = source, line, rota, instance

    def filled(self, *roles: str) -> list[int]:
        return [at for at in self.source.having(*roles) if self._says_something(at)]

    def text(self, at: int) -> str:
        return self.source.replaced(self.line[at], at).text

    @contextmanager
    def about(self, *columns: int) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            shown = " ".join(re.sub(r":00\.000$", "", self.text(at)) for at in columns)
            raise self.source.block.error(
                f"{shown[:80]!r} {error}", self.line[columns[0]]
            ) from None

    def machines(self, at: int | None = None) -> list[int] | None:
        """Those that the row names, or that its cell in a column is about."""
        column = self.source.one(model.MACHINE)
        if at is not None and (name := self.source.columns[at].machine):
            try:
                return self._named(name)
            except ValueError as error:
                raise self.source.error(f"the header {error}", at) from None
        if column is None or is_blank(self.text(column)):
            return None
        with self.about(column):
            return self._named(self.text(column))

    def days(self, at: int | None = None) -> _Days:
        """None if nothing names any."""
        columns, days = self.source.columns, list[int]()
        if at is not None and (own := columns[at].days):
            return days_in(own)
        for column in self.source.having(model.DAYS):
            marked, text = columns[column].days, self.text(column)
            with self.about(column):
                if marked and key(text) not in words.WORKS and not _is_nothing(text):
                    raise ValueError("is neither yes nor no")
                days += (
                    days_in(text) if not marked else days_in(marked) * (key(text) in words.WORKS)
                )
        if days or any(columns[one].days for one in self.source.having(model.DAYS)):
            return tuple(days)
        return days_in(self.source.table.days) if self.source.table.days else None

    def spans(self, begins: str, ends: str, lengths: str) -> list[tuple[int, int]]:
        """In seconds from midnight."""
        spans, partners = [], self.source.having(ends) or self.source.having(lengths)
        for index, begin in enumerate(self.source.having(begins)):
            own = [begin, *partners[index : index + 1]]
            if not any(at in self.filled(begins, ends, lengths) for at in own):
                continue
            with self.about(*own):
                if len(own) < 2 or any(_is_nothing(self.text(at)) for at in own):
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
                spans.append(span)
        return spans

    def seconds(self, at: int) -> int:
        """Of a length."""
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
        """As they follow a shift's hours in ``--shifts``."""
        texts = [self.text(at) for at in self.filled(model.PAUSE)]
        own = self.spans(model.PAUSE_BEGIN, model.PAUSE_END, model.PAUSE_LENGTH)
        for at in (
            () if self.source.table.has(model.PAUSE_BEGIN) else self.filled(model.PAUSE_LENGTH)
        ):
            for begin, end in spans[:1] if (length := self.seconds(at)) else ():
                middle = (begin + end - length) // 120 * 60
                own.append((middle, middle + length))
        texts = [part for text in texts for part in re.split("[,;+]", text)] + [
            *map(_hours_text, own)
        ]
        return "".join(f" break {text}" for text in texts)

    def _says_something(self, at: int) -> bool:
        """An "N" may be the night shift."""
        may_be_a_name = self.source.columns[at].role in (model.SHIFT, model.HOURS)
        return not (is_blank if may_be_a_name else _is_nothing)(self.text(at))

    def _named(self, text: str) -> list[int] | None:
        names = MachineNames(dict(enumerate(self._instance.machine_names)))
        if (machine := names.named(text)) is not None:
            return [machine]
        return None if key(text) in words.EVERY_MACHINE else self.rota.machines_in(text)


def _open(rows: list[_Row]) -> None:
    """If other rows name the shifts of a table, those are worked only where they say."""
    defined = defaultdict[str, list[_Row]](list)
    for row in rows:
        for at in row.filled(model.SHIFT):
            defined[key(row.text(at))].append(row)
    cells = [(row, at) for row in rows for at in row.filled(model.HOURS)]
    named = {(id(row), at): _names_in(row, at, defined) for row, at in cells}
    legends = {row.source for names in named.values() for name in names for row in defined[name]}
    for row in rows:
        if row.source not in legends or _is_pause(row):
            _open_own_hours(row, row.machines(), None)
        for at in row.source.having(model.HOURS):
            for other in (one for name in named.get((id(row), at), ()) for one in defined[name]):
                _open_own_hours(other, row.machines(at), row.days(at))


def _names_in(row: _Row, at: int, defined: dict[str, list[_Row]]) -> list[str]:
    text = row.text(at)
    names = [key(text)] if key(text) in defined else shift_names_in(text)
    if (has_hours(text) or _is_nothing(text) or text == "0") and not defined.keys() >= {*names}:
        return []
    with row.about(at):
        if not defined.keys() >= {*names}:
            raise ValueError("is neither hours, such as 06:00-14:00, nor the name of a shift")
    return names


def _open_own_hours(row: _Row, machines: list[int] | None, days: _Days) -> None:
    """`machines` and `days` are those of the row that names this one's shift."""
    spans = row.spans(model.BEGIN, model.END, model.DURATION)
    entries = [(at, " ".join(map(_hours_text, spans))) for at in row.source.having(model.BEGIN)[:1]]
    for at, text in entries + [(at, row.text(at)) for at in row.source.having(model.HOURS)]:
        where, when = row.machines(at) or machines, row.days(at) if days is None else days
        with row.about(at):
            if not has_hours(text):
                row.rota.open(where, ())
            elif _is_pause(row):
                row.rota.stop(where, week_in(text, ALL_DAYS if when is None else when))
            elif when is None and not names_days(text):
                raise ValueError("has no days of the week")
            else:
                day = spans or [*week_in(text, [0])]
                row.rota.open(where, week_in(text + row.pauses(day), when or ()))


def _close(rows: list[_Row], rota: Rota) -> None:
    edges = (model.DATE, model.BEGIN, model.END)
    dates = rota.date_parser(row.text(at) for row in rows for at in row.filled(*edges))
    for row in rows:
        begins = row.filled(model.DATE, model.BEGIN)
        if not any(held_in([row.text(at)]) is Holds.DATES for at in begins):
            if row.source.table.has(model.DATE) and not row.filled(model.DAYS):
                raise row.source.block.error(
                    "this row has no date", row.line[row.source.having(model.DATE)[0]]
                )
            _close_every_week(row)
            continue
        ends, lengths, hours = (
            row.filled(role) for role in (model.END, model.DURATION, model.HOURS)
        )
        with row.about(*begins, *ends):
            first, last = (
                " ".join(_moment_text(row.text(at)) for at in own) for own in (begins, ends)
            )
            if hours or lengths or (last and held_in([last]) is Holds.TIMES):
                periods = _from_a_moment(row, rota.moment(dates, first), last)
            else:
                periods = [rota.between(dates, first, last) if last else rota.period(dates, first)]
            for begin, end in periods:
                is_past = begin < end <= 0  # its machine may be long gone
                rota.close(None if is_past else row.machines(), begin, end)


def _from_a_moment(row: _Row, begin: int, last: str) -> list[tuple[Fraction, Fraction]]:
    """With a length, with hours of that day, or up to a time of day, which may be on the next."""
    if last:
        spans = [(0, (time_in(last)[0] - row.rota.time_of_day(begin)) % DAY)]
    elif hours := row.filled(model.HOURS):
        spans = [*week_in(row.text(hours[0]), [0])]
    else:
        spans = [(0, row.seconds(row.filled(model.DURATION)[0]))]
    return [
        (row.rota.in_units(begin + first), row.rota.in_units(begin + end)) for first, end in spans
    ]


def _close_every_week(row: _Row) -> None:
    days = row.days()
    spans = [[*span] for span in row.spans(model.BEGIN, model.END, model.DURATION)]
    with row.about(*row.filled(model.BEGIN, model.HOURS, model.DAYS) or [0]):
        if not (spans or row.filled(model.HOURS) or days):
            raise ValueError("has no days or times")
        own = spans or ([] if row.source.table.has(model.HOURS) else [[0, DAY]])
        row.rota.stop(row.machines(), on_days(ALL_DAYS if days is None else days, own))
    for at in row.filled(model.HOURS):
        with row.about(at):
            row.rota.stop(row.machines(at), week_in(row.text(at), row.days(at) or ALL_DAYS))


def _read_rows_below_the_times(source: Source, instance: Instance, rota: Rota) -> None:
    """Each cell has what the flag of that name would have for its machine."""
    machines = {key(name): machine for machine, name in enumerate(instance.machine_names)}
    for role in model.CALENDAR:
        for record in records_of(source, source.lines.get(role, [])):
            for fact in (one for one in facts_of(record, *TIMES) if not is_blank(one.cell.text)):
                try:
                    _read_cell(rota, role, [machines[key(str(fact.machine))]], fact.cell)
                except ValueError as error:
                    raise fact.error(f"{fact.cell.text[:80]!r} {error}") from None


def _read_cell(rota: Rota, role: str, machines: list[int], cell: Cell) -> None:
    if role == model.SHIFTS:
        rota.open(machines, week_in(cell.text))
    elif role == model.DOWNTIME:
        rota.read_downtime(machines, cell.text, rota.date_parser([cell.text]))
    elif key(cell.text) in words.WORKS:
        rota.uninterrupted.update(machines)
    elif key(cell.text) not in words.RESTS:
        raise ValueError("is neither yes nor no")


def _is_nothing(text: str) -> bool:
    return is_blank(text) or key(text) in words.RESTS - {"0"}


def _is_pause(row: _Row) -> bool:
    return any(says(row.text(at), words.PAUSE) for at in row.filled(model.SHIFT))


def _hours_text(span: tuple[int, int]) -> str:
    begin, end = span
    return f"{clock_text(begin % DAY)}-{clock_text(end % DAY or DAY)}"


def _moment_text(text: str) -> str:
    return text.removesuffix(".000")
