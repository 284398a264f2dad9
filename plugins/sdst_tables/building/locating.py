"""Finding each table that a reading speaks of, and refusing those that it does not."""

from collections.abc import Iterable

from sdst_core import Document, InputError
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.layout.finding import Layout, block_in
from sdst_tables.layout.setup_shapes import shape_of
from sdst_tables.layout.squares import squares_of
from sdst_tables.readings.model import (
    CLOSED,
    IGNORE,
    JOBS,
    MACHINES,
    OF_PAIRS,
    OPEN,
    UNUSED,
    Reading,
    Table,
)
from sdst_tables.readings.parsing import RANGE
from sdst_tables.remarks import listed
from sdst_tables.sheets.cells import column_number
from sdst_tables.words.labels import matches

OTHERS = "*"
"""In a reading, all the columns that it does not name."""
_ADVICE = "describe it there, or list it under [[ignore]]"


def shaped(block: Block, table: Table) -> Block:
    """With its header in the first row, and as its rows what the reading calls rows."""
    block = block.with_captions().transposed() if table.turned else block
    if table.header_row > len(block.rows):
        raise block.error(f"this table has no row {table.header_row}, which is to be its header")
    block = block.with_rows(block.rows[table.header_row - 1 :])
    block = block if table.header else block.with_empty_header()
    is_plain = table.kind in (MACHINES, OPEN, CLOSED) or table.is_matrix
    return block if is_plain else block.with_captions()


def located(reading: Reading, files: Files) -> list[tuple[Table, Block]]:
    """Several tables of jobs may answer to one section. A matrix may share the jobs' table."""
    found: list[tuple[Table, Block]] = []
    ignored, renamed = set[int](), _renamed_files(reading, files)
    for table in sorted(reading.tables, key=_order_of_choosing):
        layouts = _sheets_for(table, files, renamed)
        if not layouts and table.kind != IGNORE:
            raise _missing_sheet(reading, table, files, renamed)
        taken = {block for _, block in found}
        if table.kind == IGNORE and not (table.title or table.number or table.range):
            ignored |= {id(layout) for layout in layouts}
        blocks = fitting(table, layouts)
        if not blocks and table.kind == JOBS:
            raise _missing_table(table, layouts, files.document)
        shared = {block for other, block in found if other.kind == JOBS and table.kind in OF_PAIRS}
        blocks = [one for one in blocks if one not in taken] or [
            *filter(shared.__contains__, blocks)
        ]
        if table.kind != IGNORE and blocks:
            own = [block for block in blocks if block.sheet is blocks[0].sheet]
            blocks = own if table.kind == JOBS and table.header and not table.lines else own[:1]
        if table.kind not in (JOBS, IGNORE) and not blocks:
            raise _missing_table(table, layouts, files.document)
        found += [(table, block) for block in blocks]
    _check_nothing_is_new(reading, files, [block for _, block in found], ignored)
    return sorted(found, key=lambda pair: reading.tables.index(pair[0]))


def fitting(table: Table, layouts: Iterable[Layout]) -> list[Block]:
    """The tables that are most like the one that a section describes."""
    blocks = [
        block
        for layout in layouts
        for number, block in enumerate(_blocks_for(table, layout), 1)
        if table.number in (None, number)
        and (table.title is None or any(matches(table.title, one) for one in block.captions_above))
    ]
    likeness = {block: _likeness(table, block) for block in blocks}
    best = max(likeness.values(), default=0)
    return [block for block in blocks if likeness[block] == best and best]


def _order_of_choosing(table: Table) -> tuple[bool, bool, bool]:
    """The more exactly a section says which table it means, the sooner it chooses."""
    is_placed = bool(table.title or table.number or table.range)
    return not is_placed, table.kind == IGNORE, table.is_matrix


def _blocks_for(table: Table, layout: Layout) -> list[Block]:
    if not (corners := RANGE.fullmatch(table.range or "")):
        return layout.blocks
    rows = range(int(corners[2]), int(corners[4] or 2**31) + 1)
    columns = range(column_number(corners[1]), column_number(corners[3]) + 1)
    return block_in(layout.sheet, rows, columns)


def _likeness(table: Table, block: Block) -> float:
    if table.kind == IGNORE:
        return 1
    if table.header_row > len(block.rows):
        return 0
    own = shaped(block, table)
    known = [name for name in table.columns if own.index_of(name) is not None]
    if table.is_matrix:
        shape = shape_of(block, is_expected=True)
        is_matrix = squares_of(block) if table.by_position else shape and shape.to is None
        return 1 + 1_000 * bool(is_matrix) + len(known)
    used = [name for name in known if table.columns[name].role != UNUSED]
    is_of_its_kind = block.kind == (table.kind if table.kind in (OPEN, CLOSED) else None)
    return len(used) and len(known) + is_of_its_kind / 2 + 1 / (2 + len(own.header))


def _renamed_files(reading: Reading, files: Files) -> dict[str, Document]:
    """Next week's export may have another name. If it is the only one, that leaves no doubt."""
    names = {table.file for table in reading.tables if table.file}
    given = files.document.setups
    lost = [name for name in names if not any(matches(name, one.path.name) for one in given)]
    new = [one for one in given if not any(matches(name, one.path.name) for name in names)]
    is_source = len(lost) == 1 and matches(lost[0], files.document.path.name)
    return {lost[0]: new[0]} if len(lost) == len(new) == 1 and not is_source else {}


def _sheets_for(table: Table, files: Files, renamed: dict[str, Document]) -> list[Layout]:
    return [
        layout
        for layout in files.layouts
        if table.sheet is None or matches(table.sheet, layout.sheet.name or "")
        if table.file is None
        or matches(table.file, layout.sheet.document.path.name)
        or renamed.get(table.file) is layout.sheet.document
    ]


def _missing_sheet(
    reading: Reading, table: Table, files: Files, renamed: dict[str, Document]
) -> InputError:
    if not (layouts := _sheets_for(Table(IGNORE, table.file), files, renamed)):
        return InputError(f"{reading.name}: it needs the file {table.file}; give it with --setups")
    sheets = [layout.sheet.name for layout in layouts if layout.sheet.name]
    there = f"; the sheets are {listed(sheets)}" if sheets else ""
    cause = f"the reading needs the sheet {table.sheet!r}, which is missing or hidden{there}"
    return layouts[0].sheet.document.error(cause)


def _missing_table(table: Table, layouts: list[Layout], source: Document) -> InputError:
    names = [name for name in table.columns if name != OTHERS]
    marks = (
        table.title and f"the title {table.title!r}",
        table.number and f"the number {table.number}",
        table.range and f"cells in {table.range}",
        names and f"the columns {listed(names)}",
    )
    wanted = " and ".join(str(mark) for mark in marks if mark) or "any cells"
    where = layouts[0].sheet if len(layouts) == 1 else source
    return where.error(f"the reading's [[{table.kind}]] needs a table with {wanted}")


def _check_nothing_is_new(
    reading: Reading, files: Files, taken: list[Block], ignored: set[int]
) -> None:
    for layout in files.layouts if reading.name else ():
        sheet = layout.sheet
        own = [block for block in taken if block.sheet is sheet]
        if not own and sheet.rows and id(layout) not in ignored:
            what = "sheet" if sheet.name else "file"
            raise sheet.error(f"the reading does not know this {what}; {_ADVICE}")
        for block in layout.blocks:
            if not any(block.overlaps(other) for other in own):
                heads = listed(cell.text for cell in block.header[:4])
                raise block.error(f"the reading does not know this table ({heads}); {_ADVICE}")
