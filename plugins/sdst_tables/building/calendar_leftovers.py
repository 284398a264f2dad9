"""The columns and remarks of a calendar that are not read, but may bear on it."""

from collections import defaultdict

from sdst_tables.building.calendar_rows import CalendarRow
from sdst_tables.building.sources import Source
from sdst_tables.layout.blocks import keys_of
from sdst_tables.layout.calendar_tables import Holds, held_in
from sdst_tables.readings import model
from sdst_tables.remarks import keeping, leaving_out
from sdst_tables.sheets.cells import is_nothing, is_numeric
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key, says
from sdst_tables.words.meanings import heads_percentage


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
