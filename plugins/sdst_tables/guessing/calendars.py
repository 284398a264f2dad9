"""Which tables of shifts, holidays and maintenance are used."""

from sdst_tables.guessing.calendar_columns import calendar_table, gives_days
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.calendar_tables import (
    Holds,
    are_days,
    held_in,
    shift_names_in,
)
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Table
from sdst_tables.remarks import QuestionError, assume
from sdst_tables.sheets.cells import looks_like_date
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import LineNames, line_in
from sdst_tables.words.machine_names import MachineNames


def add_calendar_tables(
    tables: list[tuple[Table, Block]], files: Files, names: MachineNames, lines: LineNames
) -> None:
    """Without a start time they cannot be placed, and the plan counts working time alone."""
    document, used = files.document, []
    has_start = document.start or any(model.START in table.rows.values() for table, _ in tables)
    flags = document.calendar.get(model.SHIFTS, ())
    is_replaced = any("=" not in entry and not looks_like_date(entry) for entry in flags)
    for block in (block for layout in files.layouts for block in layout.blocks if block.kind):
        titles = [*files.words_around(block), block.sheet.document.path.stem]
        is_dated = Holds.DATES in _contents(block)
        if block.kind == model.IGNORE or _lists_people(block, names, lines):
            cause = "is not used: it does not give the machines' weekly hours or downtime"
        elif line := _other_line(titles[: len(block.titles) + 1], lines):
            cause = f"is not used: no job has the line {line!r}"
        elif not has_start:
            cause = "is not used: shifts and downtime need --start-time"
        elif is_replaced and block.kind == model.OPEN and not is_dated:
            cause = "is not used: --shifts takes its place"
        else:
            used.append((calendar_table(block, titles, names, lines), block))
            continue
        assume(document, f"the table at {block.place} {cause}")
        tables.append((Table(model.IGNORE, evidence=f"it {cause}"), block))
    tables += used
    _settle_days(used)


def _other_line(titles: list[str], lines: LineNames) -> str | None:
    """The line that a table is for, if the plant has no such line."""
    if not lines.names or any(lines.within(title)[0] for title in titles):
        return None
    return next(filter(None, map(line_in, titles)), None)


def _contents(block: Block) -> list[Holds]:
    rows = block.body or block.rows
    return [held_in([cell.text for cell in column]) for column in zip(*rows, strict=True)]


def _lists_people(block: Block, names: MachineNames, lines: LineNames) -> bool:
    """A grid of days, whose rows are neither called machines nor named like them."""
    header, labels = block.header[0].text, keys_of(block.column(0))
    days = sum(are_days(cell.text) for cell in block.header)
    is_grid = days > 1 and len(labels) > 1 and Holds.HOURS in _contents(block)
    is_known = says(header, words.MACHINE | words.SHIFT) or labels & words.EVERY_MACHINE
    is_named = any(names.named(one) is not None or lines.named(one) for one in labels)
    return is_grid and not (is_known or is_named)


def _settle_days(tables: list[tuple[Table, Block]]) -> None:
    """Shifts need days, unless another table says when they are worked."""
    named = {
        name
        for table, block in tables
        for at, column in enumerate(table.columns.values())
        if column.role == model.HOURS
        for row in block.rows
        for name in shift_names_in(row[at].text)
    }
    for table, block in tables:
        if Holds.DATES in _contents(block):
            continue
        if table.kind == model.CLOSED:
            assume(block.sheet.document, f"the closed times at {block.place} come every week")
        elif table.kind == model.OPEN and not (table.days or gives_days(table, block)):
            labels = {key(cell.text) for row in block.body for cell in row}
            if not labels & named:
                raise QuestionError(
                    block.error("these shifts name no days; add a column with days such as Mon-Fri")
                )
