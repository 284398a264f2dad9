"""The shifts and downtime that tables, a reading and the rows of our own files give."""

import itertools
from collections import defaultdict

from sdst_core import Document, InputError, Instance
from sdst_core.calendars.periods import PeriodParser
from sdst_core.calendars.rota import Rota
from sdst_core.calendars.weeks import ALL_DAYS, has_hours, names_days, on_days, week_in
from sdst_core.calendars.working_time import DAY
from sdst_core.model.plant import Plant
from sdst_core.model.shifts import rota_for, with_rota
from sdst_tables.building.assembly import Built
from sdst_tables.building.calendar_rows import CalendarRow, Days, hours_text, is_off
from sdst_tables.building.jobs import Jobs
from sdst_tables.building.owners import Owners
from sdst_tables.layout.calendar_tables import shift_names_in
from sdst_tables.readings import model
from sdst_tables.readings.model import Reading
from sdst_tables.sheets.cells import is_blank
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key


def with_calendars_of(built: Built, reading: Reading, document: Document) -> Instance | Plant:
    """The keys of a user's reading come after the tables, as flags do."""
    problem, zone = built.problem, document.start_zone
    rota, stated = (rota_for(problem, zone, document.date_order) for _ in range(2))
    owners = Owners(problem, rota)
    rows = [
        CalendarRow(source, cells, owners, rota)
        for source in built.sources
        if source.table.kind in (model.OPEN, model.CLOSED)
        for cells in source.rows[model.JOB]
    ]
    _add_periods([row for row in rows if row.is_dated], rota)
    weekly = [row for row in rows if not row.is_dated]
    for row in weekly:
        for at in () if row.filled(model.DAYS) else row.source.having(model.DATE):
            raise row.source.block.error("this row has no date", row.cells[at])
        if row.source.table.kind == model.CLOSED:
            _close_every_week(row)
    _open([row for row in weekly if row.source.table.kind == model.OPEN])
    for jobs, machines in zip(itertools.cycle(built.lines), owners.of_lines.values()):
        _read_rows_below_the_times(jobs, machines, rota)
    owner = str(document.path)
    try:
        problem, owner = with_rota(problem, rota), reading.name or owner
        stated.read("", **(reading.calendar if reading.name else {}))
        return with_rota(problem, stated)
    except InputError as error:
        raise InputError(f"{owner}: {error}") from None


def _add_periods(rows: list[CalendarRow], rota: Rota) -> None:
    edges = (model.DATE, model.BEGIN, model.END)
    parser = PeriodParser(rota.clock, (row.text(at) for row in rows for at in row.filled(*edges)))
    for row in rows:
        add = rota.close if row.source.table.kind == model.CLOSED else rota.extend
        with row.about(*row.filled(*edges)):
            for begin, end in row.periods(parser):
                is_past = begin < end <= 0  # its machine may be long gone
                add(None if is_past else row.machines(), (begin, end))


def _close_every_week(row: CalendarRow) -> None:
    days = row.days()
    spans = [[*span] for span in row.spans(model.BEGIN, model.END, model.DURATION).values()]
    with row.about(*row.filled(model.BEGIN, model.HOURS, model.DAYS) or [0]):
        if not (spans or row.filled(model.HOURS) or days):
            raise ValueError("has no days or times")
        own = spans or ([] if row.source.table.has(model.HOURS) else [[0, DAY]])
        row.rota.stop(row.machines(), on_days(ALL_DAYS if days is None else days, own))
    for at in row.filled(model.HOURS):
        with row.about(at):
            row.rota.stop(row.machines(at), week_in(row.text(at), row.days(at) or ALL_DAYS))


def _open(rows: list[CalendarRow]) -> None:
    """If other rows name the shifts of a table, those are worked only where they say."""
    defined = defaultdict[str, list[CalendarRow]](list)
    for row in rows:
        for at in row.filled(model.SHIFT):
            defined[key(row.text(at))].append(row)
    named = {
        (row, at): _shifts_in(row, at, defined) for row in rows for at in row.filled(model.HOURS)
    }
    with_own_rows = {at for row in rows if not row.is_pause for at in row.singled_out()}
    for row in (row for row in rows if not row.is_pause):
        row.spared = with_own_rows
    legends = {other.source for others in named.values() for other in others}
    for row in rows:
        if row.source not in legends or row.is_pause:
            _open_own_hours(row, None, None)
    for (row, at), others in named.items():
        for other in others:
            _open_own_hours(other, row.machines(at), row.days(at))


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


def _open_own_hours(row: CalendarRow, machines: list[int] | None, days: Days) -> None:
    """`machines` and `days` are those of the row that names this one's shift."""
    spans, columns = row.spans(model.BEGIN, model.END, model.DURATION), row.source.columns
    texts, firsts = dict[int, str](), dict[tuple[str | None, str | None], int]()
    for at in row.source.having(model.BEGIN):  # those for the same days and machine make one day
        first = firsts.setdefault((columns[at].days, columns[at].machine), at)
        texts[first] = f"{texts.get(first, '')} {hours_text(spans[at]) if at in spans else ''}"
    for at, text in (texts | {at: row.text(at) for at in row.source.having(model.HOURS)}).items():
        where = row.machines(at) if machines is None else machines
        when = row.days(at) if days is None else days
        with row.about(at):
            if not has_hours(text):
                row.rota.open(where, ())
            elif row.is_pause:
                row.rota.stop(where, week_in(text, ALL_DAYS if when is None else when))
            elif when is None and not names_days(text):
                raise ValueError("has no days of the week")
            else:
                pauses = row.pauses([*week_in(text, [0])])
                row.rota.open(where, week_in(text + pauses, when or ()))


def _read_rows_below_the_times(jobs: Jobs, machines: list[int], rota: Rota) -> None:
    """Each cell has what the flag of that name would have for its machine."""
    for role in model.CALENDAR:
        for fact in (one for one in jobs.special(role) if not is_blank(one.cell.text)):
            try:
                _read_cell(rota, role, [machines[jobs.machine_of(fact)]], fact.cell.text)
            except ValueError as error:
                raise fact.error(f"{fact.cell.text[:80]!r} {error}") from None


def _read_cell(rota: Rota, role: str, machines: list[int], text: str) -> None:
    if role != model.UNINTERRUPTED:
        read = rota.read_shifts if role == model.SHIFTS else rota.read_downtime
        read(machines, text, PeriodParser(rota.clock, [text]))
    elif key(text) in words.WORKS:
        rota.uninterrupted.update(machines)
    elif key(text) not in words.RESTS:
        raise ValueError("is neither yes nor no")
