"""A reading to start from, for a file whose guess has failed."""

from sdst_tables.guessing.calendar_columns import calendar_table
from sdst_tables.guessing.views import is_filled, plain_view
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.layout.setup_shapes import Shape, is_bare_matrix, shape_of
from sdst_tables.placing import with_places
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Reading, Table
from sdst_tables.sheets.cells import is_numeric
from sdst_tables.words.line_names import LineNames
from sdst_tables.words.machine_names import MachineNames


def outline(files: Files) -> Reading:
    """Every table and column, with the role that its looks suggest."""
    blocks = [block for layout in files.layouts for block in layout.blocks]
    tables = [(_table(block, shape_of(block)), block) for block in blocks]
    of_jobs = [table for table, _ in tables if table.kind == model.JOBS]
    for table in of_jobs[1:]:
        table.kind, table.columns = model.IGNORE, {}
    return with_places(tables, files)


def _table(block: Block, shape: Shape | None) -> Table:
    if block.kind == model.IGNORE:
        return Table(model.IGNORE)
    if block.kind:
        return calendar_table(block, [], MachineNames({}), LineNames(()))
    if is_bare_matrix(block):
        return Table(model.SETUPS, by_position=True, rows_are=model.FROM)
    if shape and shape.to is None:
        return Table(model.SETUPS, header_row=shape.top + 1, rows_are=model.FROM)
    table = Table(model.SETUPS if shape else model.JOBS)
    own = plain_view(block, Table(model.JOBS)).block
    roles = {shape.origin: model.FROM, shape.to: model.TO} if shape else {0: model.JOB}
    for at, name in enumerate(own.names):
        timed = model.TIME if shape else model.MACHINE
        if is_filled(own, at):
            role = roles.get(at, timed if is_numeric(own.column(at)) else model.UNUSED)
            table.columns[name] = Column(role, evidence="by its looks alone")
    return table
