"""Workbooks through calamine, which gives the values alone. The rest is looked up beforehand.

It holds a sheet as one array, and aborts the process if that does not fit. So sizes come first.
"""

import io
from typing import NamedTuple

from sdst_core import Document
from sdst_tables.sheets import cells
from sdst_tables.sheets.cells import MAX_CELLS, Guard, Sheet
from sdst_tables.sheets.formatting import Merge, fill_merged


class Marks(NamedTuple):
    texts: dict[tuple[int, int], str]
    """Texts that replace calamine's values, by ``(row, column)``."""
    merges: list[Merge]
    hidden_rows: set[int]
    hidden_columns: set[int]


def new_marks() -> Marks:
    return Marks({}, [], set(), set())


class Extent:
    """The cells that the arrays of all sheets need, which is refused above the limit."""

    def __init__(self, document: Document) -> None:
        self._document, self._earlier, self._height, self._width = document, 0, 0, 0

    def reach(self, rows: int, columns: int) -> None:
        self._height, self._width = max(self._height, rows), max(self._width, columns)
        if self._earlier + self._height * self._width > MAX_CELLS:
            raise cells.too_many_cells(self._document)

    def next_sheet(self) -> None:
        self._earlier, self._height, self._width = self._earlier + self._height * self._width, 0, 0


def marked_sheets(document: Document, all_marks: list[Marks], guard: Guard | None) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(document.data)), []
    for facts, marks in zip(book.sheets_metadata, all_marks, strict=True):
        if facts.typ != SheetTypeEnum.WorkSheet:  # calamine fails on a chart, which has no cells
            continue
        values = book.get_sheet_by_name(facts.name).to_python(skip_empty_area=False)
        grid = [[*map(cells.value_cell, row)] for row in values]
        for (row, column), text in marks.texts.items():
            grid += [[] for _ in range(row - len(grid))]
            grid[row - 1] += [""] * (column + 1 - len(grid[row - 1]))
            grid[row - 1][column] = text
        rows = cells.filled_rows(document, grid, guard if len(all_marks) == 1 else None)
        fill_merged(document, rows, marks.merges)
        hidden = frozenset(marks.hidden_rows), frozenset(marks.hidden_columns)
        is_hidden = facts.visible != SheetVisibleEnum.Visible
        sheets.append(Sheet(document, facts.name, None, rows, is_hidden, *hidden))
    return sheets
