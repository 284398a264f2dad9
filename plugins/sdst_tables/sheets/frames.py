"""DataFrames as cells."""

from sdst_core import Document
from sdst_tables.sheets.cells import Guard, Sheet, filled_rows, value_cell


def frame_sheets(document: Document, guard: Guard | None) -> list[Sheet]:
    guard, sheets = guard if len(document.frames) == 1 else None, []
    for name, grid in document.frames.items():
        rows = filled_rows(document, ([*map(value_cell, row)] for row in grid.cells), guard)
        sheets.append(Sheet(document, name, None, rows))
    return sheets
