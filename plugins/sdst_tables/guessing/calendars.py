"""Which tables of shifts, holidays and maintenance are used."""

from sdst_tables.guessing.calendar_columns import calendar_table, gives_days, has_dates
from sdst_tables.guessing.leftovers import left_over
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.calendar_tables import (
    shift_names_in,
)
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Table
from sdst_tables.remarks import NEEDS_START, assume, leaving_out
from sdst_tables.sheets.cells import looks_like_date
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import says
from sdst_tables.words.line_names import LineNames, line_in
from sdst_tables.words.machine_names import MachineNames


def add_calendar_tables(
    tables: list[tuple[Table, Block]], files: Files, names: MachineNames, lines: LineNames
) -> None:
    document, used = files.document, []
    has_start = document.start or any(model.START in table.rows.values() for table, _ in tables)
    blocks = [block for layout in files.layouts for block in layout.blocks if block.kind]
    has_shifts = any(block.kind == model.OPEN for block in blocks) or document.calendar.get(
        model.SHIFTS
    )
    for block in blocks:
        titles = [*files.words_around(block), block.sheet.document.path.stem]
        if block.kind == model.IGNORE:
            cause = "this table has days or hours, but may not give the machines' shifts"
            is_of_people = bool(has_shifts) and says(" ".join(titles), words.PEOPLE)
            tables.append((left_over(block, files, cause, is_of_people), block))
        elif line := _other_line(titles[: len(block.titles) + 1], lines):
            tables.append((left_over(block, files, f"no job has the line {line!r}"), block))
        else:
            used.append((table := calendar_table(block, titles, names, lines), block))
            if not (has_start or table.from_start):
                cause = f"this table of the calendar {NEEDS_START}"
                block.ask(cause, None, leaving_out(files.name_of(block)))
    tables += used
    _settle_days(used)


def _other_line(titles: list[str], lines: LineNames) -> str | None:
    """The line that a table is for, if the plant has no such line."""
    if not lines.names or any(lines.within(title)[0] for title in titles):
        return None
    return next(filter(None, map(line_in, titles)), None)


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
        if table.from_start or has_dates(block):
            continue
        if table.kind == model.CLOSED:
            assume(block.sheet.document, f"the closed times at {block.place} come every week")
        elif not (
            table.days
            or gives_days(table, block)
            or any(named & keys_of(row) for row in block.body)
        ):
            if any(map(_is_for_all, block.sheet.document.calendar.get(model.SHIFTS, ()))):
                table.kind, table.columns, table.evidence = model.IGNORE, {}, "--shifts replaces it"
            else:
                block.ask("these shifts name no days; add a column with days such as Mon-Fri", None)


def _is_for_all(shifts: str) -> bool:
    return not ("=" in shifts or shifts.startswith("+") or looks_like_date(shifts))
