"""Columns whose cells are the names of other jobs, under a header that does not say why."""

from sdst_tables.building.locating import shaped
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.precedence_headers import hints_at_precedence
from sdst_tables.readings.model import KEY, UNUSED, Table
from sdst_tables.remarks import Answer, leaving_out
from sdst_tables.sheets.cells import is_blank, is_numeric
from sdst_tables.sheets.job_lists import jobs_in
from sdst_tables.words.labels import LabelIndex, key


def names_other_jobs(block: Block, at: int, job_at: int, lacks_rows: bool) -> bool:
    """If the block `lacks_rows`, such as those of finished jobs, its cells may name those."""
    cells = block.column(at)
    is_headed, has_numbers = hints_at_precedence(block.heading(at)), is_numeric(cells)
    has_gaps = any(is_blank(cell.text) for cell in cells) or (lacks_rows and not has_numbers)
    if not (is_headed or has_gaps):
        return False
    index = LabelIndex(keys_of(block.column(job_at)))
    rows = [(row, names) for row in block.body if (names := jobs_in(row[at].text, index.find))]
    hits = sum(
        bool({*map(index.find, names)} - {None, key(row[job_at].text)}) for row, names in rows
    )
    if is_headed and (lacks_rows or not has_numbers):
        return hits > 0
    return hits == len(rows) > (not is_headed) if has_numbers else 0 < hits >= len(rows) / 2


def ask_about_precedence(block: Block, at: int) -> None:
    name = block.names[at]
    block.ask(
        f"{name!r} names other jobs, and may give their precedence",
        block.header[at],
        *precedence_answers(name),
        leaving_out(name),
    )


def ask_about_lookup(table: Table, found: Block) -> None:
    """For one that has a row for each of some jobs."""
    block = shaped(found, table)
    roles = {block.index_of(name): column.role for name, column in table.columns.items()}
    key_at = next(at for at, role in roles.items() if role == KEY)
    for at in (at for at, role in roles.items() if role == UNUSED and at is not None):
        if not block.is_left_out(at) and names_other_jobs(block, at, key_at or 0, lacks_rows=True):
            ask_about_precedence(block, at)


def precedence_answers(name: str) -> list[Answer]:
    return [
        Answer({"predecessors": (name,)}, "puts those before the row's job"),
        Answer({"successors": (name,)}, "puts them after it"),
    ]
