"""The rows that give shifts: for every week, for weeks that take turns, or date by date."""

import datetime
import re
from collections import defaultdict

from sdst_core import Document
from sdst_core.calendars import (
    DateParser,
    PeriodParser,
    Rota,
    as_week,
    has_hours,
    names_days,
    shifts_in,
    week_in,
)
from sdst_tables.aliases import ALL_DAYS, Week
from sdst_tables.building.calendar_doubts import Overlaps
from sdst_tables.building.calendar_rows import CalendarRow, Days, hours_text, is_off
from sdst_tables.building.sources import Source
from sdst_tables.building.turns import Turn, first_week_question, turns_in
from sdst_tables.layout.calendar_tables import shift_names_in
from sdst_tables.readings import model
from sdst_tables.sheets.cells import Cell
from sdst_tables.words.labels import key


class ShiftRows:
    """If other rows name the shifts of a table, those are worked only where they say."""

    def __init__(self, rota: Rota, parser: PeriodParser, document: Document) -> None:
        self._rota, self._parser, self._document = rota, parser, document
        self._turns: dict[Source, dict[str, Turn]] = {}
        self._overlaps = Overlaps()

    def enter(self, rows: list[CalendarRow]) -> None:
        self._count_turns([row for row in rows if not row.is_dated])
        defined = defaultdict[str, list[CalendarRow]](list)
        for row in rows:
            for at in () if row.is_dated else row.filled(model.SHIFT):
                defined[key(row.text(at))].append(row)
        named = {
            (row, at): _shifts_in(row, at, defined)
            for row in rows
            for at in row.filled(model.HOURS)
        }
        usual = [row for row in rows if not row.is_pause and row.kind != model.OVERTIME]
        with_own_rows = {at for row in usual for at in row.singled_out()}
        for row in usual:
            row.spared = with_own_rows
        legends = {other.source for others in named.values() for other in others}
        for row in rows:
            if row.kind == model.OFF:
                self._open(row, row.machines(), "", None)
            elif row.has_date_in(model.BEGIN) or row.counts_from_start:
                with row.about(*row.filled(model.BEGIN, model.END)):
                    self._rota.open_by_date(row.machines(), row.periods(self._parser))
            elif row.source not in legends or row.is_pause:
                self._open_hours_of(row, row, None)
        for (row, at), others in named.items():
            for other in others if row.kind != model.OFF else ():
                self._open_hours_of(other, row, at)
        self._overlaps.ask()

    def _open_hours_of(self, row: CalendarRow, caller: CalendarRow, call_at: int | None) -> None:
        """The `caller` says where and when: the row itself, or one that names its shift."""
        spans, columns = row.spans(model.BEGIN, model.END, model.DURATION), row.source.columns
        texts, firsts = dict[int, str](), dict[tuple[str | None, ...], int]()
        for at in row.source.having(model.BEGIN):  # those for one day and machine belong together
            first = firsts.setdefault((columns[at].days, columns[at].week, columns[at].machine), at)
            texts[first] = f"{texts.get(first, '')} {hours_text(spans[at]) if at in spans else ''}"
        texts |= {at: row.text(at) for at in row.source.having(model.HOURS)}
        for at, text in texts.items():
            where = row.machines(at) if caller is row else caller.machines(call_at)
            where = row.machines(at) if where is None else where
            when = (0,) if caller.is_dated else caller.days(at if caller is row else call_at)
            when = row.days(at) if when is None else when
            with row.about(at):
                if not has_hours(text):
                    self._open(caller, where, "", None)
                elif row.is_pause and row.is_dated:
                    for period in row.periods(self._parser):
                        self._rota.close(where, period)
                elif row.is_pause:
                    self._rota.stop(where, week_in(text, ALL_DAYS if when is None else when))
                elif when is None and not names_days(text):
                    raise ValueError(
                        "is a shift with no days; add a column with days such as Mon-Fri"
                    )
                else:
                    text += row.pauses([*week_in(text, [0])])
                    week = caller.week(at if caller is row else call_at)
                    hours = self._open(caller, where, text, when, week)
                    self._overlaps.note(row, where, week, hours if caller is row else ())

    def _open(
        self,
        row: CalendarRow,
        machines: list[int] | None,
        text: str,
        days: Days,
        week: Cell | None = None,
    ) -> Week:
        rota, hours = self._rota, shifts_in(text, days or ()) if text else ()
        if row.is_dated:
            date = row.text((row.filled(model.DATE) or row.filled(model.BEGIN))[0])
            day = re.sub(r"[ T]00:00(:00)?$", "", date)
            if hours and self._parser.time_of_day(day) is not None:
                raise ValueError(f"is on {date!r}, which has a time of day too")
            rota.open_by_date(machines, (self._parser.from_moment(day, *one) for one in hours))
        elif week and (turn := self._turns[row.source].get(key(week.text))):
            weeks = [hours * (at == turn.place) for at in range(turn.weeks)]
            rota.open_in_turn(
                machines, weeks, None if turn.is_by_parity else self._first_week(row, week)
            )
        elif row.kind == model.OVERTIME:
            rota.add(machines, as_week(hours))
        else:
            rota.open(machines, as_week(hours))
        return hours

    def _count_turns(self, rows: list[CalendarRow]) -> None:
        """A table has a rota of its own, unless it is one of several that each have one week."""
        rotas = defaultdict[Source | None, list[CalendarRow]](list)
        for row in rows:
            rotas[None if row.source.table.week else row.source].append(row)
        for own in rotas.values():
            self._turns |= dict.fromkeys((row.source for row in own), turns_in(own))

    def _first_week(self, row: CalendarRow, week: Cell) -> datetime.date:
        start, given = self._rota.clock.needed()[0], self._document.first_week
        if given is None:
            raise first_week_question(row.source.block, week, self._turns[row.source], start.date())
        try:
            return DateParser([given], self._document.date_order, start).read(given).moment.date()
        except ValueError as error:
            raise self._document.error(f"the first week is {given!r}, which {error}") from None


def _shifts_in(
    row: CalendarRow, at: int, defined: dict[str, list[CalendarRow]]
) -> list[CalendarRow]:
    """The rows that define the shifts which a cell names."""
    text = row.text(at)
    names = [key(text)] if key(text) in defined else shift_names_in(text)
    if defined.keys() >= {*names}:
        return [other for name in names for other in defined[name]]
    with row.about(at):
        if not (has_hours(text) or is_off(text) or text == "0"):
            raise ValueError("is neither hours, such as 06:00-14:00, nor the name of a shift")
    return []
