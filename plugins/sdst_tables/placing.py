"""Saying where each table is, with no more than is needed to find it in next week's export."""

from sdst_tables.building.locating import fitting
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.layout.finding import Layout
from sdst_tables.readings import model
from sdst_tables.readings.model import Reading, Table


def with_places(tables: list[tuple[Table, Block]], files: Files) -> Reading:
    stated = []
    for layout in files.layouts:
        own = [pair for pair in tables if pair[1].sheet is layout.sheet]
        if layout.sheet.rows and all(table.kind == model.IGNORE for table, _ in own):
            whole = Table(model.IGNORE, evidence=own[0][0].evidence if own else "it has no table")
            stated.append((len(tables), _on_sheet(whole, layout, files)))
            continue
        of_jobs = [block for table, block in own if table.kind == model.JOBS and not table.lines]
        for table, block in own:
            is_of_jobs = table.kind == model.JOBS and not table.lines
            if is_of_jobs and table.header and block is not of_jobs[0]:
                continue  # one section serves all that have its columns
            wanted = of_jobs if is_of_jobs else [block]
            _single_out(_on_sheet(table, layout, files), block, wanted, layout)
            stated.append((tables.index((table, block)), table))
    in_order = [table for _, table in sorted(stated, key=lambda pair: pair[0])]
    document, lines = files.document, files.document.lines
    reading = Reading(in_order, model.options_given(document), calendar=dict(document.calendar))
    if (isinstance(lines, int) or lines == model.BY_COLUMNS) and not reading.names_lines:
        reading.lines = lines
    return reading


def _on_sheet(table: Table, layout: Layout, files: Files) -> Table:
    document = layout.sheet.document
    others = [one for one in files.layouts if one.sheet.document is document and one.sheet.rows]
    table.file = None if document is files.document else document.path.name
    table.sheet = layout.sheet.name if len(others) > 1 else None
    return table


def _single_out(table: Table, block: Block, wanted: list[Block], layout: Layout) -> None:
    for title in (None, *(text for text in block.captions_above if text)):
        table.title = title
        if fitting(table, [layout]) == wanted and (title or table.kind != model.IGNORE):
            return
    table.title = None
    table.number = next(at for at, one in enumerate(layout.blocks, 1) if one.overlaps(block))
