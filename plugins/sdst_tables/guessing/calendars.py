"""Which tables of shifts, holidays and maintenance are used."""

import re

from sdst_tables.guessing.calendar_columns import calendar_table, gives_days, has_dates
from sdst_tables.guessing.leftovers import left_over
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Table
from sdst_tables.remarks import NEEDS_START, assume, leaving_out
from sdst_tables.sheets.cells import looks_like_date
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import LineNames, line_in
from sdst_tables.words.machine_names import MachineNames


def add_calendar_tables(
    tables: list[tuple[Table, Block]], files: Files, names: MachineNames, lines: LineNames
) -> None:
    document = files.document
    has_start = document.start or any(model.START in table.rows.values() for table, _ in tables)
    blocks = [block for layout in files.layouts for block in layout.blocks if block.kind]
    of_shifts = [block for block in blocks if block.kind == model.OPEN]
    found = {block: words.ONE_WEEK.search("; ".join(files.names_of(block))) for block in of_shifts}
    weeks = {block: week[0] for block, week in found.items() if week}
    for block in blocks:
        titles = [*files.words_around(block), block.sheet.document.path.stem]
        if block.kind == model.IGNORE:
            cause = "this table has days or hours; if they count, call it 'shifts' or 'downtime'"
            is_of_people = bool(of_shifts) and says(" ".join(titles), words.PEOPLE)
            table = left_over(block, files, cause, is_of_people)
        elif line := _other_line(titles[: len(block.titles) + 1], lines):
            table = left_over(block, files, f"no job has the line {line!r}")
        elif not (table := calendar_table(block, titles, names, lines)).from_start:
            if not has_start:
                block.ask(f"this calendar {NEEDS_START}", None, leaving_out(files.name_of(block)))
            if table.kind == model.CLOSED and not has_dates(table, block):
                assume(document, f"the closed times at {block.place} come every week")
            if len({*map(key, weeks.values())}) > 1 and not table.by_date:
                table.week = weeks.get(block)
            if of_shifts == [block] and _is_replaced(table, block):
                table = Table(model.IGNORE, evidence="--shifts takes its place")
        tables.append((table, block))


def _other_line(titles: list[str], lines: LineNames) -> str | None:
    """The line that a table is for, if the plant has no such line."""
    if not lines.names or any(lines.within(title)[0] for title in titles):
        return None
    return next(filter(None, map(line_in, titles)), None)


def _is_replaced(table: Table, block: Block) -> bool:
    """Shifts with no days are of no use, if ``--shifts`` gives all machines theirs."""
    flags = block.sheet.document.calendar.get(model.SHIFTS, ())
    is_for_all = any(not (re.search("[=+]", one) or looks_like_date(one)) for one in flags)
    return is_for_all and not (table.days or gives_days(table, block) or has_dates(table, block))
