"""The roles of the columns in a table of shifts, holidays or maintenance."""

import re

from sdst_core.calendars import has_hours, names_days
from sdst_tables.building.locating import shaped
from sdst_tables.guessing.columns import LEFT_OUT
from sdst_tables.guessing.line_columns import asked_line_column
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.calendar_tables import (
    Holds,
    are_days,
    day_in,
    has_column_for_each_date,
    has_header,
    has_two_headers,
    held_in,
)
from sdst_tables.layout.roles import edge_in, kind_in
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import assume, is_kept, is_left_out, keeping, listed
from sdst_tables.sheets.cells import Cells, is_blank, is_nothing, is_numeric
from sdst_tables.words import calendar_words as words
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import LineNames, heads_lines
from sdst_tables.words.machine_names import MachineNames
from sdst_tables.words.units import HOURS_POINT_MINUTES, split_unit, unit_in

_PAUSE_ROLES = {model.BEGIN: model.PAUSE_BEGIN, model.END: model.PAUSE_END}
_EDGES = (*_PAUSE_ROLES, *_PAUSE_ROLES.values())
_MOST_HOLIDAYS_IN_A_ROW = 25
_DECIMALS, _MINUTES = keeping("decimals", "reads 06:18"), keeping("minutes", "reads 06:30")


def calendar_table(found: Block, titles: list[str], names: MachineNames, lines: LineNames) -> Table:
    """`titles` are the words around it, the nearest first."""
    assert found.kind
    table = Table(found.kind, turned=has_column_for_each_date([one.text for one in found.header]))
    upright = found.transposed() if table.turned else found
    grid = [[one.text for one in row] for row in upright.rows[:2]]
    table.header, table.header_row = has_header(grid[0]), 1 + has_two_headers(grid)
    block, day = shaped(found, table), None
    for at, name in enumerate(block.names):
        header = block.header[at].text or grid[0][at] * table.header
        column = _column_of_lines(table, block, at, names, lines)
        column = column or (Column(model.UNIT) if block.holds_units(at) else None)
        column = table.columns[name] = column or _column(table, header, block.column(at), names)
        if table.header_row > 1 and column.role in (model.BEGIN, model.END):
            column.days = day = day_in(grid[0][at]) or day
        column.evidence = "by its header and its cells"
        _read_marks(table, name, block, at)
    _pair_edges(table, block)
    own_titles = titles[: len(found.titles) + 1] + titles[-1:]
    is_overtime = says(" ".join(own_titles), words.OVERTIME)
    table.by_date = table.kind == model.OPEN and has_dates(table, block) and not is_overtime
    _settle_numbers(table, block, titles)
    near = [*map(lines.within, own_titles)]
    if not table.has(model.LINE):
        table.lines = next((own for own, _ in near if own), [])
    if not (table.has(model.MACHINE) or any(one.machine for one in table.columns.values())):
        table.machines = [*filter(None, (names.spelled(rest) for _, rest in near))][:1]
    for at, column in enumerate(table.columns.values()):
        if column.role in (model.LINE, model.MACHINE) and not column.machine:
            _settle_owners(table, column, block, at)
        elif column.role in (model.PAUSE_LENGTH, model.DURATION):
            _settle_length(table, column, block, at)
    spans = (one for title in titles for one in re.findall(r"\w+ ?(?:[-\u2013]|to) ?\w+", title))
    table.days = None if gives_days(table, block) else next(filter(are_days, spans), None)
    return table


def has_dates(table: Table, block: Block) -> bool:
    columns = zip(table.columns.values(), *(block.body or block.rows), strict=True)
    edges = (cells for column, *cells in columns if column.role in (model.DATE, model.BEGIN))
    return any(held_in([cell.text for cell in cells]) is Holds.DATES for cells in edges)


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
    is_other = is_numeric(cells) or says(header, words.SHIFT | vocabulary.MACHINE)
    are_known = any(map(lines.named, labels)) and not is_other
    has_machines = any(names.named(one) is not None for one in labels)
    is_free = lines.names and not table.has(model.LINE) and not has_machines
    return Column(model.LINE) if is_free and (is_headed or are_known) else None


def _column(table: Table, header: str, cells: Cells, names: MachineNames) -> Column:
    holds, is_open = held_in([cell.text for cell in cells]), table.kind == model.OPEN
    marks = keys_of(cells) - words.RESTS - {"-"}
    is_marked = marks and marks <= words.WORKS
    if names.is_exactly(header) and (is_marked or not marks):
        return Column(model.MACHINE, machine=header)
    if names.is_exactly(header) and is_open and holds is Holds.WORDS:  # the names of its shifts
        return Column(model.HOURS, machine=header)
    if is_open and holds in (Holds.HOURS, Holds.TIMES) and (week := words.ONE_WEEK.search(header)):
        return Column(edge_in(header) or model.HOURS, week=week[0])
    if is_open and marks and all(map(words.ONE_WEEK.fullmatch, marks)):
        return Column(model.WEEK)
    if key(header) in words.REMARK or (are_days(header) and holds is Holds.DAYS):
        return Column(model.DAYS if are_days(header) else model.UNUSED)
    if are_days(header):
        return Column(model.DAYS if is_marked else model.HOURS, days=header)
    if says(header, words.MACHINE) and holds not in (Holds.HOURS, Holds.DATES, Holds.TIMES):
        is_taken = table.has(model.MACHINE) and not says(header, vocabulary.MACHINE)
        return Column(model.UNUSED if is_taken else model.MACHINE)
    if not table.has(model.MACHINE) and any(names.is_exactly(cell.text) for cell in cells):
        return Column(model.MACHINE)
    if is_open and says(header, words.WEEK) and holds in (Holds.WORDS, Holds.NUMBERS):
        return Column(model.UNUSED if says(header, vocabulary.DATE | words.LENGTH) else model.WEEK)
    if holds is Holds.DAYS:
        return Column(model.DAYS)
    if is_open and says(header, words.PAUSE):
        if edge := edge_in(header):
            return Column(_PAUSE_ROLES[edge])
        is_length = holds in (Holds.NUMBERS, Holds.TIMES)
        return Column(model.PAUSE_LENGTH if is_length else model.PAUSE)
    is_weekly = table.has(model.DAYS) and table.has(model.END)
    if says(header, {"valid", "effective"}) or (holds is Holds.DATES and is_weekly):
        return Column(model.UNUSED)
    if holds not in (Holds.WORDS, Holds.HOURS) and (edge := edge_in(header)):
        return Column(edge, days=day_in(header))
    if holds is Holds.DATES:
        return Column(model.UNUSED if header and table.has(model.DATE) else model.DATE)
    if holds in (Holds.NUMBERS, Holds.TIMES) and says(header, words.LENGTH):
        return Column(model.DURATION, unit=unit_in(header, ()) or unit_in(f"({header})", ()))
    if holds is Holds.TIMES:
        return Column(model.BEGIN)
    if holds is Holds.HOURS:
        return Column(model.HOURS, machine=header if names.named(header) is not None else None)
    is_shift = is_open and says(header, words.SHIFT)
    return Column(model.SHIFT if is_shift and not table.has(model.SHIFT) else model.UNUSED)


def _read_marks(table: Table, name: str, block: Block, at: int) -> None:
    """Rows that do not count, or are of another kind than their table."""
    header, values, column = block.header[at].text, keys_of(block.column(at)), table.columns[name]
    if named := [one for one in values if is_left_out(block.sheet.document, one)]:
        table.leave_out[name] = sorted(named)
    if block.is_left_out(at):
        table.columns[name] = Column(model.UNUSED, evidence=LEFT_OUT)
    if column.role != model.UNUSED or block.is_left_out(at) or table.has(model.KIND):
        return
    usual = model.SHIFT if table.kind == model.OPEN else model.CLOSED
    is_marked, is_closing = values <= words.MARKS, says(header, words.CLOSED | words.NOT)
    has_gaps = any(is_blank(cell.text) for cell in block.column(at))
    noes = values & words.RESTS or ({""} if values and has_gaps else set())
    if cancelled := values & vocabulary.CANCELLED:
        table.leave_out[name] = sorted({*cancelled, *named})
    elif is_marked and says(header, words.CLOSED | words.WORKDAY) and usual == model.SHIFT:
        column.role, marks = model.KIND, sorted(values | noes)
        column.values = {one: model.OFF * ((one in words.WORKS) == is_closing) for one in marks}
    elif is_marked and says(header, words.ACTIVE):
        table.leave_out |= {name: sorted(noes)} if noes else {}
    elif is_marked and says(header, words.WORKDAY) and not is_closing:
        table.leave_out[name] = sorted(values & words.WORKS)
    elif is_closing and (is_marked or (has_gaps and len(block.body) > _MOST_HOLIDAYS_IN_A_ROW)):
        table.leave_out[name] = ["", *sorted(values & words.RESTS)]
    elif {*(kinds := {one: kind_in(one, usual) for one in sorted(values)}).values()} - {""}:
        column.role, column.values = model.KIND, kinds


def _settle_numbers(table: Table, block: Block, titles: list[str]) -> None:
    """Starts and ends that are plain numbers: hours of the day, or from the plan's beginning."""
    columns = dict(enumerate(table.columns.values()))
    edges = {at: one for at, one in columns.items() if one.role in _EDGES}
    texts = [cell.text for at in edges for cell in block.column(at) if not is_blank(cell.text)]
    if not texts or not all(re.fullmatch(r"\d+([.,]\d+)?", text) for text in texts):
        return
    heads, numbers = [*map(block.heading, edges)], [float(one.replace(",", ".")) for one in texts]
    is_pause = says(" ".join([*titles, *block.names]), words.PAUSE)
    if table.kind == model.CLOSED and not (
        is_pause or gives_days(table, block) or has_dates(table, block)
    ):
        table.from_start = True
        timed = [at for at, one in columns.items() if at in edges or one.role == model.DURATION]
        own = {at: block.unit_of(at) or unit_in(f"_{block.heading(at)}") for at in timed}
        unit = next(filter(None, [*own.values(), *map(unit_in, titles)]), None)
        for at in timed:
            columns[at].unit = columns[at].unit or own[at] or unit
        said = [*heads, *titles[:1]]
        is_said = any(says(one, words.FROM_START) or split_unit(one)[1] for one in said)
        if block.sheet.document.start and max(numbers) <= 24 and not is_said:
            cause = f"{listed(heads)} may be times of each day; if so, write them as in 06:00"
            block.ask(cause, None, keeping(heads[0], "counts them from the plan's beginning"))
    elif (parts := {round(one % 1 * 100, 4) for one in numbers} - {0}) and 1 < max(numbers) <= 24:
        has_minutes = all(re.fullmatch(r"\d\d?[.,][0-5]\d", one) for one in texts)
        has_minutes |= is_kept(block.sheet.document, "minutes")
        is_decimal = max(parts) >= 60 or any(one % 1 for one in parts)
        is_decimal |= parts <= {25, 50} and not any(re.match(r"0\d", one) for one in texts)
        unit = unit_in(heads[0], ()) if re.search(r"h[.,]mm", heads[0]) else None
        if not (unit or has_minutes or is_decimal):
            cause = f"under {listed(heads)}, a number such as 6.3 may be 06:18 or 06:30"
            block.ask(cause, None, _DECIMALS, _MINUTES)
        for column in edges.values():
            column.unit = unit or (
                HOURS_POINT_MINUTES if has_minutes and not is_decimal else "hours"
            )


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
    is_named = by_day or key(block.header[0].text) in words.NAMING
    if is_named and table.kind == model.OPEN and columns[0].role == model.UNUSED:
        is_roster = by_day and table.has(model.HOURS) and len(block.body) > 1 and table.header
        columns[0].role = model.MACHINE if is_roster else model.SHIFT


def _settle_owners(table: Table, column: Column, block: Block, at: int) -> None:
    """A line or a machine may be named only once, above its rows of shifts."""
    cells, name = block.column(at), block.names[at]
    if cells[0].text and not all(cell.text for cell in cells):
        below = [one for one, own in enumerate(table.columns.values()) if own.role == model.MACHINE]
        is_whole = all(cell.text for one in below if one != at for cell in block.column(one))
        is_outer = column.role == model.LINE or not table.has(model.LINE)
        column.fill_down = table.kind == model.OPEN and is_outer and is_whole
        meaning = f"the {column.role} above" if column.fill_down else f"all {column.role}s"
        meaning += " of the row's line" * (not is_outer)
        sentence = f"an empty cell under {name!r} at {block.place} means {meaning}"
        assume(block.sheet.document, sentence)
        if column.fill_down and len(keys_of(cells)) < sum(bool(cell.text) for cell in cells):
            cause = f"an empty cell under {name!r} may mean all; write 'all' there, or a name"
            block.ask(cause, block.header[at], keeping(name, f"takes it as {meaning}"))


def _settle_length(table: Table, column: Column, block: Block, at: int) -> None:
    heading = block.names[at]
    if column.role == model.PAUSE_LENGTH:
        column.unit = unit_in(heading, ()) or "minutes"
        if not (table.has(model.PAUSE_BEGIN) or all(is_nothing(c.text) for c in block.column(at))):
            cause = f"{heading!r} does not say when the break is; write it as in 12:00-12:30"
            block.ask(cause, block.header[at], keeping(heading, "puts it in mid-shift"))
    elif table.has(model.END):
        column.role, column.unit = model.UNUSED, None
