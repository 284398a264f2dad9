"""The roles of the columns in a table of shifts, holidays or maintenance."""

import re

from sdst_core.calendars.weeks import has_hours, names_days
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.calendar_tables import Holds, are_days, has_header, held_in, shift_names_in
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import QuestionError, assume
from sdst_tables.sheets.cells import Line, is_blank
from sdst_tables.words import calendar_words as words
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says, words_of
from sdst_tables.words.units import unit_in

_PAUSE_ROLES = {model.BEGIN: model.PAUSE_BEGIN, model.END: model.PAUSE_END}
_MOST_HOLIDAYS_IN_A_ROW = 25


def add_calendar_tables(tables: list[tuple[Table, Block]], files: Files) -> None:
    """Without a start time they cannot be placed, and the plan counts working time alone."""
    document = files.document
    blocks = [block for layout in files.layouts for block in layout.blocks if block.kind]
    has_start = document.start or any(model.START in table.rows.values() for table, _ in tables)
    is_replaced = any("=" not in entry for entry in document.calendar.get(model.SHIFTS, ()))
    used = []
    for block in blocks:
        what = "shifts" if block.kind == model.OPEN else "closed times"
        if not has_start:
            assume(document, f"the {what} at {block.place} are not used: they need --start-time")
        elif is_replaced and block.kind == model.OPEN:
            document.notes.append(f"--shifts takes the place of the shifts at {block.place}")
        else:
            titles = [*files.words_around(block), block.sheet.document.path.stem]
            used.append((calendar_table(block, titles), block))
            continue
        tables.append((Table(model.IGNORE, evidence=f"its {what} are not used"), block))
    tables += used
    _settle_days(used)


def calendar_table(found: Block, titles: list[str]) -> Table:
    assert found.kind
    table = Table(found.kind, header=has_header([cell.text for cell in found.header]))
    block = found if table.header else found.with_empty_header()
    for at, name in enumerate(block.names):
        table.columns[name] = column = _column(table, block.header[at].text, block.column(at))
        column.evidence = "by its header and its cells"
        _read_marks(table, name, block, at)
    _pair_edges(table, block)
    for at, column in enumerate(table.columns.values()):
        _note_guesses(table, column, block, at)
    spans = (
        found for title in titles for found in re.findall(r"\w+ ?(?:[-\u2013]|to) ?\w+", title)
    )
    table.days = None if _gives_days(table, block) else next(filter(are_days, spans), None)
    return table


def _column(table: Table, header: str, cells: Line) -> Column:
    holds, is_open = held_in([cell.text for cell in cells]), table.kind == model.OPEN
    if are_days(header):
        marks = keys_of(cells) - words.RESTS - {"-"}
        is_marked = marks and marks <= words.WORKS
        return Column(model.DAYS if is_marked else model.HOURS, days=header)
    if says(header, words.MACHINE) and holds not in (Holds.HOURS, Holds.DATES, Holds.TIMES):
        is_taken = table.has(model.MACHINE) and not says(header, vocabulary.MACHINE)
        return Column(model.UNUSED if is_taken else model.MACHINE)
    if holds is Holds.DAYS:
        return Column(model.DAYS)
    if is_open and says(header, words.PAUSE):
        if edge := _edge(header):
            return Column(_PAUSE_ROLES[edge])
        is_length = holds in (Holds.NUMBERS, Holds.TIMES)
        return Column(model.PAUSE_LENGTH if is_length else model.PAUSE)
    if holds in (Holds.DATES, Holds.TIMES, Holds.NUMBERS, Holds.NOTHING) and (
        edge := _edge(header)
    ):
        return Column(edge)
    if holds is Holds.DATES:
        return Column(model.UNUSED if header and table.has(model.DATE) else model.DATE)
    if holds in (Holds.NUMBERS, Holds.TIMES) and says(header, words.LENGTH):
        return Column(model.DURATION, unit=unit_in(header, ()) or unit_in(f"({header})", ()))
    if holds is Holds.TIMES:
        return Column(model.BEGIN)
    if holds is Holds.HOURS:
        is_machine = is_open and header and not says(header, words.HOURS | vocabulary.DATE)
        return Column(model.HOURS, machine=header if is_machine else None)
    is_shift = is_open and (
        says(header, words.SHIFT) or (key(header) == "name" and not table.columns)
    )
    return Column(model.SHIFT if is_shift and not table.has(model.SHIFT) else model.UNUSED)


def _edge(header: str) -> str | None:
    found = (
        model.BEGIN if word in words.BEGIN else model.END
        for word in words_of(re.sub(r"\bin (?=\w)", "", header))
        if word in words.BEGIN | words.END
    )
    return next(found, None)


def _read_marks(table: Table, name: str, block: Block, at: int) -> None:
    """Rows that do not count: cancelled ones, and the working days of a whole calendar."""
    header, values = block.header[at].text, keys_of(block.column(at))
    if table.columns[name].role != model.UNUSED:
        return
    if cancelled := values & vocabulary.CANCELLED:
        table.leave_out[name] = sorted(cancelled)
        assume(block.sheet.document, f"the cancelled rows at {block.place} are left out")
    elif table.kind == model.CLOSED and says(header, words.CLOSED | words.WORKDAY):
        has_gaps = any(is_blank(cell.text) for cell in block.column(at))
        if values <= words.WORKS | words.RESTS and not says(header, words.CLOSED):
            table.leave_out[name] = sorted(values & words.WORKS)
        elif values <= words.WORKS | words.RESTS or (
            has_gaps and len(block.body) > _MOST_HOLIDAYS_IN_A_ROW
        ):
            table.leave_out[name] = ["", *sorted(values & words.RESTS)]


def _pair_edges(table: Table, block: Block) -> None:
    """Where no header names the end, it is the second of two like columns."""
    columns = [*table.columns.values()]
    for role in () if table.has(model.END) else (model.DATE, model.BEGIN):
        own = [column for column in columns if column.role == role]
        for begin, end in zip(own[::2], own[1::2], strict=False):
            begin.role, end.role = model.BEGIN, model.END
    if table.kind == model.OPEN and not (table.has(model.BEGIN) or table.has(model.HOURS)):
        for column, header in zip(columns, block.header, strict=True):  # they name shifts
            is_machine = column.role == model.UNUSED and not table.has(model.MACHINE)
            if column.role == model.SHIFT or (is_machine and table.has(model.DAYS)):
                column.role, column.machine = model.HOURS, header.text if is_machine else None
    by_day = any(column.days for column in columns) or not table.header
    if by_day and table.kind == model.OPEN and columns[0].role == model.UNUSED:
        is_roster = table.has(model.HOURS) and len(block.body) > 1 and table.header
        columns[0].role = model.MACHINE if is_roster else model.SHIFT


def _note_guesses(table: Table, column: Column, block: Block, at: int) -> None:
    document, cells, heading = block.sheet.document, block.column(at), block.names[at]
    if column.role == model.MACHINE and cells[0].text and not all(cell.text for cell in cells):
        column.fill_down = table.kind == model.OPEN
        meaning = "the machine above" if column.fill_down else "all machines"
        assume(document, f"an empty cell under {heading!r} at {block.place} means {meaning}")
    if column.role == model.PAUSE_LENGTH:
        column.unit = unit_in(heading, ()) or "minutes"
        if not table.has(model.PAUSE_BEGIN):
            assume(document, f"{heading!r} at {block.place} lies in the middle of its shift")
    if column.role == model.DURATION and table.has(model.END):
        column.role, column.unit = model.UNUSED, None
    may_name_machines = not at and held_in([cell.text for cell in cells]) is Holds.WORDS
    is_for_all = table.kind == model.CLOSED and not table.has(model.MACHINE)
    if may_name_machines and is_for_all and column.role == model.UNUSED:
        assume(document, f"the closed times at {block.place} hold for all machines")


def _gives_days(table: Table, block: Block) -> bool:
    texts = (cell.text for line in block.body for cell in line)
    return (
        table.has(model.DAYS)
        or any(column.days for column in table.columns.values())
        or any(has_hours(text) and names_days(text) for text in texts)
    )


def _settle_days(tables: list[tuple[Table, Block]]) -> None:
    """Shifts need days, unless another table says when they are worked."""
    named = {
        name
        for table, block in tables
        for at, column in enumerate(table.columns.values())
        if column.role == model.HOURS
        for line in block.lines
        for name in shift_names_in(line[at].text)
    }
    for table, block in tables:
        is_dated = any(
            held_in([c.text for c in column]) is Holds.DATES
            for column in zip(*block.lines, strict=True)
        )
        if table.kind == model.CLOSED and not is_dated:
            assume(block.sheet.document, f"the closed times at {block.place} come every week")
        elif table.kind == model.OPEN and not (table.days or _gives_days(table, block)):
            labels = {key(cell.text) for line in block.body for cell in line}
            if not labels & named:
                raise QuestionError(
                    block.error("these shifts name no days; add a column of days, or give --shifts")
                )
