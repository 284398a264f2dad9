"""Instances in spreadsheets. Everything is matched by label, never by position."""

import numpy as np

from sdst_core.formats.diagonal import split_diagonal
from sdst_core.formats.document import Document
from sdst_core.formats.tables.blocks import Block, blocks_of, keys_of
from sdst_core.formats.tables.labels import UNIT_OF, key, split_unit
from sdst_core.formats.tables.numbers import TimeReader
from sdst_core.formats.tables.processing import Processing, fit, read_processing, with_jobs_as_rows
from sdst_core.formats.tables.setups import SetupCollector, Shape, shape_of
from sdst_core.formats.tables.sheets import sheets_of
from sdst_core.model.instance import Instance
from sdst_core.support.errors import InputError


def read(document: Document) -> Instance:
    if document.index not in (None, 1):
        raise document.error("--index does not apply to spreadsheets")
    notes, reader = document.notes, TimeReader(document.decimal)
    own_blocks = _blocks(document)
    shapes = {block: shape_of(block) for block in own_blocks}
    for other in document.setups:
        found = {block: shape_of(block) for block in _blocks(other)}
        if not any(found.values()):
            raise [*found][-1].error(
                "these are not setups: a matrix has the same labels on its rows and columns, "
                "and a list has the columns machine, from, to and time"
            )
        shapes |= found
    table = _table_of_times(own_blocks, shapes)
    setup_tables = {block: shape for block, shape in shapes.items() if shape and block is not table}
    setup_labels = {label for shape in setup_tables.values() for label in shape.labels}
    oriented = with_jobs_as_rows(table, setup_labels, document.rows)
    processing = read_processing(oriented, setup_labels, reader, notes)
    for block in shapes:
        if block is table or block in setup_tables:
            _note_units(block, reader)
        else:
            _pass_over(block, table, processing, notes)
    setups = initial = None
    if setup_tables:
        collector = SetupCollector(processing, reader, notes)
        for block, shape in setup_tables.items():
            collector.add(block, shape)
        setups, initial = collector.codes()
    else:
        notes.append("no table of setups was found, so all setups are zero")
    ticks, tick = reader.scale(notes, sum(processing.codes.shape))
    if setups is not None:
        setups, initial = ticks[setups], ticks[initial]
        if processing.families and document.diagonal == "ignore":
            jobs = np.arange(len(processing.jobs))
            setups[:, jobs, jobs] = 0  # here the diagonal is the setup within a family
        try:
            setups, initial = split_diagonal(document, setups, initial)
        except InputError as error:
            raise document.error(str(error)) from None
    for role, codes in processing.dates.items():
        processing.extras[role] = [code and int(ticks[code]) for code in codes]
    return Instance(
        ticks[processing.codes],
        setups,
        initial_setups=initial,
        setup_mode=processing.modes,
        job_names=processing.jobs,
        machine_names=processing.machines,
        name=document.path.stem,
        tick=tick,
        **processing.extras,
        notes=dict.fromkeys(notes),
    )


def _blocks(document: Document) -> list[Block]:
    blocks = [block for sheet in sheets_of(document) for block in blocks_of(sheet) if block.body]
    if not blocks:
        raise document.error("no table was found: a row of labels, then labelled rows of times")
    return blocks


def _table_of_times(blocks: list[Block], shapes: dict[Block, Shape | None]) -> Block:
    """Numbered jobs and machines can make the times look like setups; then shape decides."""
    labels = {label for shape in shapes.values() if shape for label in shape.labels}

    def merit(block: Block) -> tuple[bool, float, bool, int]:
        match = max(fit(block, labels), fit(block.transposed(), labels))
        if shapes[block]:
            return False, 0, keys_of(block.header[1:]) != keys_of(block.column(0)), 0
        return True, match, True, len(block.header) * len(block.body)

    table = max(blocks, key=merit)
    shape = shapes[table]
    is_alone = sum(map(bool, shapes.values())) == 1 and not table.sheet.document.rows
    if shape and is_alone and keys_of(table.column(shape.origin)) == shape.labels:
        raise table.error("this looks like setups; name the times first, and these with --setups")
    return table


def _note_units(block: Block, reader: TimeReader) -> None:
    for cell in block.units:
        unit = UNIT_OF[cell.text.strip("()[]").casefold()]
        reader.note_unit(unit, block.sheet, cell.row, cell.column)
    for cell in (*block.header, *block.column(0)):
        reader.note_unit(split_unit(cell.text)[1], block.sheet, cell.row, cell.column)


def _pass_over(block: Block, table: Block, processing: Processing, notes: list[str]) -> None:
    """A stray table is left out only if it cannot be part of the instance."""
    names = {key(name) for name in (*processing.jobs, *(processing.families or ()))}
    follows_times = block.sheet is table.sheet and block.header[0].row > table.header[0].row
    if follows_times or keys_of(block.header[1:]) & names:
        raise block.error("this table is neither the times nor setups with matching labels")
    place = block.sheet.name or block.sheet.document.path.name
    notes.append(f"the table at row {block.header[0].row} of {place!r} is not used")
