"""Shifts that add up to a calendar, but may have been meant as another."""

import itertools
from collections import defaultdict

from sdst_core.calendars.periods import PeriodParser
from sdst_core.calendars.rota import Rota
from sdst_core.calendars.weeks import days_of
from sdst_core.calendars.working_time import DAY, Week
from sdst_tables.building.calendar_rows import CalendarRow
from sdst_tables.building.sources import Source
from sdst_tables.layout.blocks import keys_of
from sdst_tables.layout.calendar_tables import Holds, held_in
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.remarks import keeping, leaving_out
from sdst_tables.sheets.cells import Cell, is_nothing, is_numeric
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key, says
from sdst_tables.words.meanings import heads_percentage

_HANDOVER = 3_600  # seconds that two shifts may well share
_LONG_WEEKEND = 4 * DAY
_MOST_COMPARED = 100


class Overlaps:
    """A row that lies within another adds nothing, so it is surely an exception to it."""

    def __init__(self) -> None:
        self._rows = defaultdict[object, dict[Week, CalendarRow]](dict)

    def note(
        self, row: CalendarRow, machines: list[int] | None, week: Cell | None, hours: Week
    ) -> None:
        when = [week and key(week.text), *map(row.text, row.source.having(model.DATE))]
        for machine in (machines or [-1]) if hours else ():
            self._rows[machine, *when].setdefault(hours, row)

    def ask(self) -> None:
        for rows in self._rows.values():
            for inner, outer in itertools.permutations([*rows][:_MOST_COMPARED], 2):
                if _is_exception(inner, outer, rows[inner].source is not rows[outer].source):
                    cell, other = rows[inner].cells[0], rows[outer].cells[0]
                    rows[inner].source.block.ask(
                        f"this row lies within row {other.row}, and may be an exception to it; "
                        "if so, take its days or hours out of that row",
                        cell,
                        keeping("overlaps", "works the hours of both"),
                    )
                    return


def _is_exception(inner: Week, outer: Week, are_apart: bool) -> bool:
    shared = sum(max(0, min(b, d) - max(a, c)) for a, b in inner for c, d in outer)
    may_replace = are_apart or days_of(inner) < days_of(outer)
    return shared == sum(b - a for a, b in inner) or (may_replace and shared > _HANDOVER)


def ask_about_unused(source: Source) -> None:
    """An unused column may say whom a row is for, or when it holds."""
    table, block = source.table, source.block
    has_owners = table.has(model.MACHINE) or table.has(model.LINE) or table.machines
    for at in () if block.has_plain_names else source.having(model.UNUSED):
        name, values = block.names[at], keys_of(block.column(at))
        if not values or block.is_left_out(at) or name in table.leave_out:
            continue
        may_be_owner = not (at or has_owners or says(name, words.REASON))
        is_timed = held_in([*values]) in (Holds.DATES, Holds.TIMES, Holds.HOURS)
        is_timed &= not says(name, words.LENGTH)
        are_marks = len(values) > 1 and values <= words.MARKS
        if may_be_owner or is_timed or are_marks or _bears_on_shifts(source, at):
            cause = "may say for which machines or when a row holds, but its meaning is not known"
            block.ask(f"{name!r} {cause}", block.header[at], leaving_out(name))


def ask_about_words(row: CalendarRow) -> None:
    source = row.source
    for at in row.filled(model.UNUSED, model.SHIFT, model.KIND) if row.kind == model.SHIFT else ():
        text, name = row.cells[at].text, source.block.names[at]
        if says(text, words.NO_PRODUCTION) and not source.block.is_left_out(at):
            cause = f"{text[:60]!r} may mean that this is no ordinary shift"
            answers = keeping(name, "works it"), leaving_out(text, effect="leaves out its rows")
            source.block.ask(cause, row.cells[at], *answers)


def _bears_on_shifts(source: Source, at: int) -> bool:
    name, cells = source.block.names[at], [row[at] for row in source.rows[model.JOB]]
    texts = [cell.text for cell in cells if cell.text]
    is_partial = any(one.endswith("%") and not one.startswith("100") for one in texts)
    if is_numeric(cells):
        is_partial |= says(name, words.STAFFING) and any(map(is_nothing, texts))
        is_partial |= says(name, words.CLOSED | words.OVERTIME) and not all(map(is_nothing, texts))
        is_partial |= heads_percentage(name) and not keys_of(cells) <= {"1", "100"}
    return source.table.kind == model.OPEN and (is_partial or _tells_shifts_apart(source, at))


def _tells_shifts_apart(source: Source, at: int) -> bool:
    """Whether those with the same hours differ in a column, as a day at half capacity would."""
    edges, values = source.having(model.BEGIN, model.END, model.HOURS), defaultdict(set)
    for row in source.rows[model.JOB]:
        if hours := "".join(row[one].text for one in edges):
            values[hours].add(key(row[at].text))
    is_known = says(source.block.names[at], words.OF_NO_BEARING)
    return not is_known and any(len(own) > 1 for own in values.values())


def ask_about_overtime(rows: list[CalendarRow], parser: PeriodParser) -> None:
    """Overtime within a closed time adds nothing, so it is surely an exception to it."""
    overtime = [row for row in rows if row.kind == model.OVERTIME and row.is_dated]
    closures = [row for row in rows if overtime and row.kind == model.CLOSED and row.is_dated]
    closed = [(row, *period) for row in closures for period in row.periods(parser)]
    for row in overtime:
        for (begin, end), (other, first, last) in itertools.product(row.periods(parser), closed):
            if (
                first <= begin < end <= last
                and end > 0
                and _covers(other.machines(), row.machines())
            ):
                cause = "this overtime lies within a closed time; if it is worked, shorten that"
                row.source.block.ask(cause, row.cells[0], keeping("closed", "does not work it"))


def _covers(machines: list[int] | None, others: list[int] | None) -> bool:
    return machines is None or (others is not None and {*others} <= {*machines})


def ask_about_shifts(rows: list[CalendarRow], rota: Rota, files: Files) -> None:
    """`rows` have given the `rota` its shifts."""
    for_all = days_of(rota.weeks.get(None, ()))
    for row in rows:
        block, machines = row.source.block, row.machines()
        if row.is_dated and (for_all or any(map(rota.weeks.get, machines or rota.weeks))):
            cause = "shifts that are listed by date may replace the weekly ones or add to them"
            if block.has_plain_names:
                hint = "the kind 'overtime' adds hours, and 'closed' takes them away"
                raise block.error(f"{cause}; {hint}", row.cells[0])
            answer = leaving_out(files.name_of(block), effect="leaves them out")
            block.ask(f"{cause}; call the table 'overtime' if they add", None, answer)
            break
        own = days_of(rota.weeks.get(machines[0], ())) if machines else set()
        if own and for_all and own.isdisjoint(for_all):
            block.ask(
                "these hours share no day with those for all machines, and may add to them; if "
                "so, give this machine a row for the other days too",
                row.cells[0],
                keeping("own shifts", "has it work only its own"),
            )
            break
    begins = [begin for periods in rota.listed.values() for begin, _ in periods]
    if (
        begins
        and not files.is_own
        and (wait := min(begins) * rota.clock.needed()[1]) > _LONG_WEEKEND
    ):
        block = next(row for row in rows if row.is_dated).source.block
        block.ask(
            f"the first of these shifts comes {int(wait // DAY)} days after the plan's beginning",
            None,
            keeping(files.name_of(block), "keeps the machines closed until then"),
        )
