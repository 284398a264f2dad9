"""The shifts and downtime that tables, a reading and the machines' own cells give."""

import itertools

from sdst_core import InputError, Instance, Plant
from sdst_core.calendars import PeriodParser, Rota, offsets_in, week_in
from sdst_core.for_formats import rota_for, with_rota
from sdst_tables.aliases import ALL_DAYS, DAY
from sdst_tables.building.assembly import Built
from sdst_tables.building.calendar_doubts import ask_about_overtime, ask_about_shifts
from sdst_tables.building.calendar_leftovers import ask_about_unused, ask_about_words
from sdst_tables.building.calendar_rows import CalendarRow
from sdst_tables.building.jobs import Jobs
from sdst_tables.building.owners import Owners
from sdst_tables.building.repetition import ask_about_repetition
from sdst_tables.building.shift_rows import ShiftRows
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Reading
from sdst_tables.sheets.cells import is_blank, looks_numeric
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key


def with_calendars_of(built: Built, reading: Reading, files: Files) -> Instance | Plant:
    """The keys of a user's reading come after the tables, as flags do."""
    problem, document = built.problem, files.document
    rota, stated = (rota_for(problem, document.start_zone, document.date_order) for _ in range(2))
    is_plant = problem.shape == "plant"
    owners = Owners({one.name if is_plant else None: one.machine_names for one in problem.lines})
    sources = [one for one in built.sources if one.table.kind in (model.OPEN, model.CLOSED)]
    rows = [CalendarRow(one, cells, owners) for one in sources for cells in one.rows[model.JOB]]
    texts = {row.text(at) for row in rows for at in row.filled(*model.EDGES)}
    parser = PeriodParser(rota.clock, (text for text in texts if not looks_numeric(text)))
    if files.may_ask(reading):
        for source in sources:
            ask_about_unused(source)
        for row in rows:
            ask_about_repetition(row, parser)
            ask_about_words(row)
    lists = {row.source for row in rows if row.is_dated and row.kind == model.SHIFT}
    for row in (row for row in rows if row.source in lists and row.is_dated):
        row.kind = model.SHIFT if row.kind == model.OVERTIME else row.kind  # it extends its list
    shifts = [row for row in rows if not _enter_exception(row, rota, parser)]
    ask_about_overtime(rows, parser)
    ShiftRows(rota, parser, document).enter(shifts)
    ask_about_shifts(shifts, rota, files)
    for jobs, machines in zip(itertools.cycle(built.lines), owners.of_lines.values()):
        _read_machines_cells(jobs, machines, rota)
    owner = str(document.path)
    try:
        problem, owner = with_rota(problem, rota), reading.name or owner
        stated.read("", **(reading.calendar if reading.name else {}))
        return with_rota(problem, stated)
    except InputError as error:
        raise InputError(f"{owner}: {error}") from None


def offsets_of(built: Built) -> frozenset[str]:
    """Those from UTC that the dates name."""
    texts = {text for jobs in built.lines for text in jobs.date_texts()}
    for source in built.sources:
        for at in source.having(*model.EDGES):
            texts |= {source.replaced(row[at], at).text for row in source.rows[model.JOB]}
    return frozenset(offsets_in(texts))


def _enter_exception(row: CalendarRow, rota: Rota, parser: PeriodParser) -> bool:
    """False for a row that is neither a closed time nor overtime on a date."""
    for at in () if row.is_dated or row.filled(model.DAYS) else row.source.having(model.DATE):
        raise row.source.block.error("this row has no date", row.cells[at])
    if row.kind == model.CLOSED and not row.is_dated:
        _close_every_week(row, rota)
    elif row.kind in (model.CLOSED, model.OVERTIME) and row.is_dated:
        add = rota.close if row.kind == model.CLOSED else rota.extend
        with row.about(*row.filled(*model.EDGES)):
            for begin, end in row.periods(parser):
                is_past = begin < end <= 0  # its machine may be long gone
                add(None if is_past else row.machines(), (begin, end))
    else:
        return False
    return True


def _close_every_week(row: CalendarRow, rota: Rota) -> None:
    days = row.days()
    spans = [[*span] for span in row.spans(model.BEGIN, model.END, model.DURATION).values()]
    with row.about(*row.filled(model.BEGIN, model.HOURS, model.DAYS) or [0]):
        if not (spans or row.filled(model.HOURS) or days):
            raise ValueError("has no days or times")
        if row.filled(model.WEEK):
            raise ValueError("is closed in some weeks only; leave it out of those weeks' shifts")
        own = spans or ([] if row.source.table.has(model.HOURS) else [[0, DAY]])
        rota.stop(
            row.machines(),
            tuple(
                (day * DAY + a, day * DAY + b)
                for day in (ALL_DAYS if days is None else days)
                for a, b in own
            ),
        )
    for at in row.filled(model.HOURS):
        with row.about(at):
            rota.stop(row.machines(at), week_in(row.text(at), row.days(at) or ALL_DAYS))


def _read_machines_cells(jobs: Jobs, machines: list[int], rota: Rota) -> None:
    """Each has what the flag of that name would have for its machine."""
    for role in (*model.CALENDAR, model.KNOWN_UNTIL):
        for fact in (one for one in jobs.special(role) if not is_blank(one.cell.text)):
            try:
                _read_cell(rota, role, machines[jobs.machine_of(fact)], fact.cell.text)
            except ValueError as error:
                raise fact.error(f"{fact.cell.text[:80]!r} {error}") from None


def _read_cell(rota: Rota, role: str, machine: int, text: str) -> None:
    if role == model.KNOWN_UNTIL:
        rota.ends[machine] = PeriodParser(rota.clock, [text]).end(text)
    elif role != model.UNINTERRUPTED:
        read = rota.read_shifts if role == model.SHIFTS else rota.read_downtime
        read([machine], text, PeriodParser(rota.clock, [text]))
    elif key(text) in words.WORKS:
        rota.uninterrupted.add(machine)
    elif key(text) not in words.RESTS:
        raise ValueError("is neither yes nor no")
