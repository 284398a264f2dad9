"""The roles of the columns in a table of shifts, holidays or maintenance."""

import re

from sdst_core.calendars.weeks import has_hours, names_days
from sdst_tables.building.locating import shaped
from sdst_tables.guessing.line_columns import asked_line_column
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.calendar_tables import (
    Holds,
    are_days,
    day_in,
    has_header,
    has_two_headers,
    held_in,
)
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import QuestionError, assume, listed
from sdst_tables.sheets.cells import Cells, is_blank, is_numeric
from sdst_tables.words import calendar_words as words
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says, words_of
from sdst_tables.words.line_names import LineNames, heads_lines, names_none
from sdst_tables.words.machine_names import MachineNames
from sdst_tables.words.units import unit_in

_PAUSE_ROLES = {model.BEGIN: model.PAUSE_BEGIN, model.END: model.PAUSE_END}
_MOST_HOLIDAYS_IN_A_ROW = 25


def calendar_table(found: Block, titles: list[str], names: MachineNames, lines: LineNames) -> Table:
    """`titles` are the words around it, the nearest first."""
    assert found.kind
    grid = [[cell.text for cell in row] for row in found.rows[:2]]
    table = Table(found.kind, header=has_header(grid[0]), header_row=1 + has_two_headers(grid))
    block, day = shaped(found, table), None
    for at, name in enumerate(block.names):
        header = block.header[at].text or grid[0][at] * table.header
        column = _column_of_lines(table, block, at, names, lines)
        column = table.columns[name] = column or _column(table, header, block.column(at), names)
        if table.header_row > 1 and column.role in (model.BEGIN, model.END):
            column.days = day = day_in(grid[0][at]) or day
        column.evidence = "by its header and its cells"
        _read_marks(table, name, block, at)
    _pair_edges(table, block)
    near = [lines.within(title) for title in titles[: len(found.titles) + 1] + titles[-1:]]
    if not table.has(model.LINE):
        table.lines = next((own for own, _ in near if own), [])
    if not (table.has(model.MACHINE) or any(one.machine for one in table.columns.values())):
        table.machines = [*filter(None, (names.spelled(rest) for _, rest in near))][:1]
    for at, column in enumerate(table.columns.values()):
        if column.role == model.LINE:
            _settle_lines(table, block, at, lines)
        elif column.role == model.MACHINE and not column.machine:
            _settle_machines(table, column, block, at)
        elif column.role in (model.PAUSE_LENGTH, model.DURATION):
            _settle_length(table, column, block, at)
        elif column.role == model.UNUSED and block.names[at] not in table.leave_out:
            _question_unused(table, block, at)
    spans = (one for title in titles for one in re.findall(r"\w+ ?(?:[-\u2013]|to) ?\w+", title))
    table.days = None if gives_days(table, block) else next(filter(are_days, spans), None)
    return table


def gives_days(table: Table, block: Block) -> bool:
    texts = (cell.text for row in block.body for cell in row)
    return (
        table.has(model.DAYS)
        or any(column.days for column in table.columns.values())
        or any(has_hours(text) and names_days(text) for text in texts)
    )


def _column_of_lines(
    table: Table, block: Block, at: int, names: MachineNames, lines: LineNames
) -> Column | None:
    """A column that names each row's line, or has one line's hours or marks."""
    header, cells = block.header[at].text, block.column(at)
    labels = keys_of(cells)
    if lines.within(header)[0] and not header.isdecimal() and not are_days(header):
        is_marked = labels - {"-"} <= words.MARKS
        return Column(model.MACHINE if is_marked else model.HOURS, machine=header)
    is_headed = at == asked_line_column(block) or heads_lines(header)
    are_known = (
        any(map(lines.named, labels)) and not is_numeric(cells) and not says(header, words.SHIFT)
    )
    has_machines = any(names.named(one) is not None for one in labels)
    is_free = lines.names and not table.has(model.LINE) and not has_machines
    return (
        Column(model.LINE)
        if is_free and (is_headed or (are_known and not says(header, vocabulary.MACHINE)))
        else None
    )


def _column(table: Table, header: str, cells: Cells, names: MachineNames) -> Column:
    holds, is_open = held_in([cell.text for cell in cells]), table.kind == model.OPEN
    marks = keys_of(cells) - words.RESTS - {"-"}
    is_marked = marks and marks <= words.WORKS
    if names.is_exactly(header) and (is_marked or not marks):
        return Column(model.MACHINE, machine=header)
    if are_days(header):
        return Column(model.DAYS if is_marked else model.HOURS, days=header)
    if says(header, words.MACHINE) and holds not in (Holds.HOURS, Holds.DATES, Holds.TIMES):
        is_taken = table.has(model.MACHINE) and not says(header, vocabulary.MACHINE)
        return Column(model.UNUSED if is_taken else model.MACHINE)
    if not table.has(model.MACHINE) and any(names.is_exactly(cell.text) for cell in cells):
        return Column(model.MACHINE)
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
        return Column(edge, days=day_in(header))
    if holds is Holds.DATES:
        return Column(model.UNUSED if header and table.has(model.DATE) else model.DATE)
    if holds in (Holds.NUMBERS, Holds.TIMES) and says(header, words.LENGTH):
        return Column(model.DURATION, unit=unit_in(header, ()) or unit_in(f"({header})", ()))
    if holds is Holds.TIMES:
        return Column(model.BEGIN)
    if holds is Holds.HOURS:
        return Column(model.HOURS, machine=header if names.named(header) is not None else None)
    is_shift = is_open and (
        says(header, words.SHIFT) or (key(header) == "name" and not table.columns)
    )
    return Column(model.SHIFT if is_shift and not table.has(model.SHIFT) else model.UNUSED)


def _edge(header: str) -> str | None:
    found = (
        model.BEGIN if word in words.BEGIN else model.END
        for word in words_of(re.sub(r"\bin (?=\w)", "", header))
        if word in words.EDGE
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
    elif says(header, words.ACTIVE) and values <= words.MARKS:
        table.leave_out |= {name: sorted(values & words.RESTS)} if values & words.RESTS else {}
    elif table.kind == model.CLOSED and (
        extra := [one for one in values if says(one, words.OVERTIME)]
    ):
        table.leave_out[name] = sorted(extra)
        assume(
            block.sheet.document, f"the overtime at {block.place} is left out; --shifts can add it"
        )
    elif table.kind == model.CLOSED and says(header, words.CLOSED | words.WORKDAY):
        has_gaps = any(is_blank(cell.text) for cell in block.column(at))
        if values <= words.MARKS and not says(header, words.CLOSED):
            table.leave_out[name] = sorted(values & words.WORKS)
        elif values <= words.MARKS or (has_gaps and len(block.body) > _MOST_HOLIDAYS_IN_A_ROW):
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
    if any(column.machine for column in columns if column.role == model.HOURS):
        for column, header in zip(columns, block.header, strict=True):  # so are their neighbours
            if column.role == model.HOURS and not says(header.text, words.HOURS):
                column.machine = header.text
    by_day = any(column.days for column in columns) or not table.header
    if by_day and table.kind == model.OPEN and columns[0].role == model.UNUSED:
        is_roster = table.has(model.HOURS) and len(block.body) > 1 and table.header
        columns[0].role = model.MACHINE if is_roster else model.SHIFT


def _settle_lines(table: Table, block: Block, at: int, lines: LineNames) -> None:
    """A line is named once above its rows, unless another row is for a whole line."""
    cells, roles = block.column(at), [one.role for one in table.columns.values()]
    column, texts = table.columns[block.names[at]], dict.fromkeys(cell.text for cell in cells)
    named = [one for one in texts if not names_none(one) and key(one) not in words.EVERY_MACHINE]
    idle = [one for one in named if not lines.meant_by(one)]
    if idle and idle != named:  # with none known, the names must be wrong
        table.leave_out[block.names[at]] = idle
        sentence = f"the rows for {listed(idle)} at {block.place} are left out"
        assume(block.sheet.document, f"{sentence}: no job has such a line")
    machines = block.column(roles.index(model.MACHINE)) if model.MACHINE in roles else []
    if cells[0].text and not all(cell.text for cell in cells):
        column.fill_down = table.kind == model.OPEN and all(cell.text for cell in machines)
        meaning = "the line above" if column.fill_down else "all lines"
        assume(
            block.sheet.document,
            f"an empty cell under {block.names[at]!r} at {block.place} means {meaning}",
        )


def _settle_machines(table: Table, column: Column, block: Block, at: int) -> None:
    document, cells = block.sheet.document, block.column(at)
    if cells[0].text and not all(cell.text for cell in cells):
        column.fill_down = table.kind == model.OPEN and not table.has(model.LINE)
        meaning = "the machine above" if column.fill_down else "all machines"
        meaning += " of the row's line" * table.has(model.LINE)
        assume(
            document, f"an empty cell under {block.names[at]!r} at {block.place} means {meaning}"
        )
    own = keys_of(cells) - words.EVERY_MACHINE
    if table.kind == model.OPEN and set() < own < keys_of(cells):
        assume(document, f"a machine that has rows of its own at {block.place} works only those")


def _settle_length(table: Table, column: Column, block: Block, at: int) -> None:
    heading = block.names[at]
    if column.role == model.PAUSE_LENGTH:
        column.unit = unit_in(heading, ()) or "minutes"
        if not table.has(model.PAUSE_BEGIN):
            place = f"{heading!r} at {block.place}"
            assume(block.sheet.document, f"{place} lies in the middle of its shift")
    elif table.has(model.END):
        column.role, column.unit = model.UNUSED, None


def _question_unused(table: Table, block: Block, at: int) -> None:
    """An unused column may say whom a row is for, or when it holds."""
    heading, values = block.names[at], keys_of(block.column(at))
    repeats = says(heading, words.REPETITION) and any(says(one, words.REPEATED) for one in values)
    if repeats and (table.has(model.DATE) or not table.has(model.DAYS)):
        cause = "repeats a date; list each date, or give a day of the week in its place"
        raise QuestionError(block.error(f"{heading!r} {cause}", block.header[at]))
    unused = f"{heading!r} at {block.place} is not used"
    has_times = any(re.search(r"\d:\d\d", one) for one in values)
    if (
        values
        and not at
        and not (table.has(model.MACHINE) or table.has(model.LINE) or table.machines)
    ):
        assume(block.sheet.document, f"{unused}, and the rows hold for all machines")
    elif values and (has_times or values <= words.MARKS):
        assume(block.sheet.document, unused)
