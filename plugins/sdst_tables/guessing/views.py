"""The tables of jobs as one wide table, whose columns know where they came from."""

from typing import NamedTuple

import attrs

from sdst_tables.building.locating import shaped
from sdst_tables.guessing import headings
from sdst_tables.guessing.line_columns import asked_line_column, line_header, with_line_last
from sdst_tables.guessing.states import without_closed_orders
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.readings.model import Table
from sdst_tables.sheets.cells import Cell, Cells


class Origin(NamedTuple):
    table: Table
    name: str


class View(NamedTuple):
    """`block` has a row for each job. A column that the file does not have has no origin."""

    block: Block
    origins: list[Origin | None]
    table: Table

    def name_of(self, at: int) -> str:
        origin = self.origins[at]
        return origin.name if origin else ""

    def with_columns(self, other: "View", columns: list[int], rows: list[list[Cells]]) -> "View":
        """`rows` has the other's rows for each of ours: none, one, or one for each line."""
        empty = [Cell("", 0, -1)] * len(other.block.header)
        added = [[other.block.header], *(own or [empty] for own in rows)]
        joined = [
            [*row, *(more[at] for at in columns)]
            for row, own in zip(self.block.rows, added, strict=True)
            for more in own
        ]
        sheets = {other.block.header[at]: other.block.sheet_of(at) for at in columns}
        block = attrs.evolve(
            self.block,
            rows=joined,
            captions={**self.block.captions, **other.block.captions},
            foreign_sheets={**self.block.foreign_sheets, **sheets},
            machine_cells=self.block.machine_cells | other.block.machine_cells,
            line_cell=self.block.line_cell or other.block.line_cell,
        )
        return View(block, [*self.origins, *(other.origins[at] for at in columns)], self.table)


def plain_view(block: Block, table: Table) -> View:
    """Of a table whose shape `table` states."""
    return _of_one_table(shaped(block, table), table)


def view_with_lines(block: Block, table: Table) -> View:
    """The same, with the column that ``--lines`` names at its end."""
    return _of_one_table(with_line_last(shaped(block, table), table), table)


def _of_one_table(block: Block, table: Table) -> View:
    return View(block, [Origin(table, name) for name in block.names], table)


def wide_view(block: Block, table: Table, labels: set[str], jobs_expected: int | None) -> View:
    """It finds out whether the table has a header and labels, and which way it runs.

    `labels` are the setups', and `jobs_expected` is the size of setups that have none.
    """
    for turned in (False, True) if line_header(block.sheet.document) else ():
        if asked_line_column(shaped(block, Table(table.kind, turned=turned))) is not None:
            table.turned = turned
            view = view_with_lines(block, table)
            return _of_open_orders(view, headings.has_row_labels(view.block, labels))
    has_header = headings.has_header(block, labels)
    headed = (block if has_header else block.with_empty_header()).with_captions()
    has_labels = headings.has_row_labels(headed, labels)
    labelled = headed if has_labels else headed.with_empty_labels()
    table.turned = headings.rows_of(labelled, labels, jobs_expected) == "machines"
    table.header, has_labels = (
        (has_labels, has_header) if table.turned else (has_header, has_labels)
    )
    return _of_open_orders(plain_view(block, table), has_labels)


def _of_open_orders(view: View, has_labels: bool) -> View:
    block = without_closed_orders(view.block, view.table)
    if has_labels:
        return view._replace(block=block)
    return View(block.with_empty_labels(), [None, *view.origins], view.table)


def is_filled(block: Block, at: int) -> bool:
    return bool(block.header[at].text or keys_of(block.column(at)))
