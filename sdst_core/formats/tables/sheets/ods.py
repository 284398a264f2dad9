"""OpenDocument spreadsheets, through calamine.

It gives the values alone, so errors, units, and merged and hidden cells are looked up in the XML.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

from sdst_core.formats.document import Document
from sdst_core.formats.tables.sheets import cells
from sdst_core.formats.tables.sheets.cells import MAX_CELLS, Faulty, Sheet
from sdst_core.formats.tables.sheets.formatting import Merge, fill_merged
from sdst_core.formats.tables.words.units import unit_of_format

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_LAST_COLUMN = 16_384


class _Marks(NamedTuple):
    texts: dict[tuple[int, int], str]
    """In the place of the values at ``(row, column)``."""
    merges: list[Merge]
    hidden_rows: set[int]
    hidden_columns: set[int]


def sheets_of(document: Document, archive: zipfile.ZipFile) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    all_marks = list(_marks(document, archive))  # first, since it refuses vast repetitions
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(document.data)), []
    for facts, marks in zip(book.sheets_metadata, all_marks, strict=True):
        values = book.get_sheet_by_name(facts.name).to_python(skip_empty_area=False)
        grid = [[*map(_text, row)] for row in values]
        for (row, column), text in marks.texts.items():
            grid += [[] for _ in range(row - len(grid))]
            grid[row - 1] += [""] * (column + 1 - len(grid[row - 1]))
            grid[row - 1][column] = text
        rows = cells.filled_rows(document, grid)
        fill_merged(document, rows, marks.merges)
        hidden = frozenset(marks.hidden_rows), frozenset(marks.hidden_columns)
        is_hidden = facts.visible != SheetVisibleEnum.Visible
        sheets.append(Sheet(document, facts.name, None, rows, is_hidden, *hidden))
    return sheets


def _text(value: Any) -> str:
    if isinstance(value, datetime.date):
        return cells.moment_cell(value, shows_time=isinstance(value, datetime.datetime))
    return cells.number_cell(value) if type(value) in (int, float) else str(value).strip()


def _marks(document: Document, archive: zipfile.ZipFile) -> Iterator[_Marks]:
    marks, row, column, width = _Marks({}, [], set(), set()), 1, 0, 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        if element.tag == f"{_TABLE}table-column":
            end = min(_LAST_COLUMN, column + _count(element, "columns-repeated"))
            marks.hidden_columns.update(range(column, end) if is_hidden else ())
            column = end
        elif element.tag == f"{_TABLE}table-row":
            rows = range(row, row + _count(element, "rows-repeated"))
            for columns, cell in _filled_cells(element):
                width = max(width, columns.stop)
                if width * rows.stop > MAX_CELLS:
                    raise cells.too_many_cells(document)
                marks.hidden_rows.update(rows if is_hidden else ())
                _mark(marks, rows, columns, cell)
            row = rows.stop
            element.clear()
        elif element.tag == f"{_TABLE}table":
            yield marks
            marks, row, column, width = _Marks({}, [], set(), set()), 1, 0, 0


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _filled_cells(row: ElementTree.Element) -> Iterator[tuple[range, ElementTree.Element]]:
    columns = range(0)
    for cell in row:
        columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
        if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
            yield columns, cell


def _mark(marks: _Marks, rows: range, columns: range, cell: ElementTree.Element) -> None:
    height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if height * width > 1:
        marks.merges.append(
            Merge(rows[0], columns[0], rows[0] + height - 1, columns[0] + width - 1)
        )
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    shown = "".join(text for part in cell.iterfind("{*}p") for text in part.itertext())
    if "error" in cell.attrib.values() or (formula and shown.startswith(("#", "Err:"))):
        text: str = Faulty(shown or "#N/A")
    elif formula and not len(cell) and not (kind and float(cell.get(f"{_OFFICE}value", 1))):
        text = Faulty("=" + formula.partition("=")[2])
    elif kind == "time":
        text = cells.duration_cell(_days(cell.get(f"{_OFFICE}time-value", "")))
    elif (value := cell.get(f"{_OFFICE}value")) and (
        unit := unit_of_format(f'"{shown.strip("0123456789., ")}"')
    ):
        text = cells.number_cell(float(value), unit)
    else:
        return
    marks.texts.update({(row, column): text for row in rows for column in columns})


def _days(duration: str) -> float:
    """Of ``PT26H30M00S``, which calamine would cut to a time of day."""
    per_day = {"D": 1, "H": 24, "M": 1_440, "S": 86_400}
    days = sum(
        float(count) / per_day[unit] for count, unit in re.findall(r"([\d.]+)([DHMS])", duration)
    )
    return -days if duration.startswith("-") else days
