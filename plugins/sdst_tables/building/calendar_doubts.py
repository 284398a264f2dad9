"""Shifts that add up to a calendar, but may have been meant as another."""

import itertools
from collections import defaultdict

from sdst_core.calendars import PeriodParser, Rota, days_of
from sdst_tables.aliases import DAY, Week
from sdst_tables.building.calendar_rows import CalendarRow
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.remarks import keeping, leaving_out
from sdst_tables.sheets.cells import Cell
from sdst_tables.words.labels import key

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
