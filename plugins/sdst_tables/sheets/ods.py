"""OpenDocument spreadsheets: their errors, units, sizes, and merged and hidden cells."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from sdst_core import Document
from sdst_tables.sheets import cells
from sdst_tables.sheets.calamine import Extent, Marks, marked_sheets, new_marks
from sdst_tables.sheets.cells import MAX_WORKBOOK_COLUMNS, Faulty, Guard, Sheet
from sdst_tables.sheets.formatting import Merge, is_struck_out
from sdst_tables.words.units import unit_of_format

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
# A few bytes can repeat a cell millions of times. Real sheets do so only along a row.
_MOST_REPEATED_DOWN, _MOST_CHARACTERS = 200_000, 60_000_000
_MOST_REPEATED = 4_200_000


def sheets_of(document: Document, archive: zipfile.ZipFile, guard: Guard | None) -> list[Sheet]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise cells.encrypted(document)
    return marked_sheets(document, list(_marks(document, archive)), guard)


class _Repetitions:
    def __init__(self, document: Document) -> None:
        self._document, self._across, self._down, self._characters = document, 0, 0, 0

    def count(self, rows: range, columns: range, cell: ElementTree.Element) -> None:
        spaces = sum(int(space.get(f"{_TEXT}c", 1)) for space in cell.iter(f"{_TEXT}s"))
        length = spaces + sum(map(len, (*cell.itertext(), *cell.attrib.values())))
        self._across += len(columns) - 1
        self._down += (len(rows) - 1) * len(columns)
        self._characters += (len(rows) * len(columns) - 1) * max(0, length - 50) + spaces
        is_vast = self._down > _MOST_REPEATED_DOWN or self._across > _MOST_REPEATED
        if is_vast or self._characters > _MOST_CHARACTERS:
            raise self._document.error("its repeated cells would unpack to far too much")


def _marks(document: Document, archive: zipfile.ZipFile) -> Iterator[Marks]:
    marks, row, column, struck = new_marks(), 1, 0, set[str | None]()
    extent, repetitions = Extent(document), _Repetitions(document)
    lengths, of_columns = _styles_of_lengths(archive), list[str | None]()
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        if _shows_a_length(element, lengths):
            lengths.add(element.get(f"{_STYLE}name"))
        if element.tag == f"{_STYLE}style":
            if any(
                one.get(f"{_STYLE}text-line-through-style", "none") != "none" for one in element
            ):
                struck.add(element.get(f"{_STYLE}name", ""))
        elif element.tag == f"{_TABLE}table-column":
            end = min(MAX_WORKBOOK_COLUMNS, column + _count(element, "columns-repeated"))
            marks.hidden_columns.update(range(column, end) if is_hidden else ())
            of_columns += [element.get(f"{_TABLE}default-cell-style-name")] * (end - column)
            column = end
        elif element.tag == f"{_TABLE}table-row":
            rows, filled = (
                range(row, row + _count(element, "rows-repeated")),
                [*_filled_cells(element)],
            )
            for columns, cell in filled:
                extent.reach(rows.stop, columns.stop)
                repetitions.count(rows, columns, cell)
                usual = next(iter(of_columns[columns.start : columns.start + 1]), "")
                _mark(marks, rows, columns, cell, cell.get(f"{_TABLE}style-name", usual) in lengths)
            styles = [cell.get(f"{_TABLE}style-name") in struck for _, cell in filled]
            marks.hidden_rows.update(
                rows if filled and (is_hidden or is_struck_out(styles)) else ()
            )
            row = rows.stop
            element.clear()
        elif element.tag == f"{_TABLE}table":
            yield marks
            extent.next_sheet()
            marks, row, column, of_columns = new_marks(), 1, 0, []


def _styles_of_lengths(archive: zipfile.ZipFile) -> set[str | None]:
    lengths = set[str | None]()
    if "styles.xml" in archive.namelist():
        for _, element in ElementTree.iterparse(archive.open("styles.xml")):
            lengths.update([element.get(f"{_STYLE}name")] * _shows_a_length(element, lengths))
    return lengths


def _shows_a_length(style: ElementTree.Element, others: set[str | None]) -> bool:
    """As the format [HH]:MM does, and the styles that have it."""
    is_open_ended = style.get(f"{_NUMBER}truncate-on-overflow") == "false"
    return is_open_ended or style.get(f"{_STYLE}data-style-name", "") in others


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _filled_cells(row: ElementTree.Element) -> Iterator[tuple[range, ElementTree.Element]]:
    columns = range(0)
    for cell in row:
        columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
        if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
            yield columns, cell


def _mark(
    marks: Marks, rows: range, columns: range, cell: ElementTree.Element, is_length: bool
) -> None:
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
        days = _days(cell.get(f"{_OFFICE}time-value", ""))
        with_hours = cells.Length if is_length else cells.Duration
        text = cells.duration_cell(days, with_hours if ":" in shown or not shown else cells.Elapsed)
    elif kind == "date" and ":" in shown:  # calamine takes midnight for a whole day
        moment = datetime.datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", ""))
        text = cells.moment_cell(moment, shows_time=True)
    elif (value := cell.get(f"{_OFFICE}value")) and (
        unit := unit_of_format('"{}"'.format(re.sub(r"[-−\d.,'\s\"]+", " ", shown)))
    ):
        text = cells.number_cell(float(value), unit)
    else:
        return
    marks.texts.update({(row, column): text for row in rows for column in columns})


def _days(duration: str) -> float:
    """The length of ``PT26H30M00S``, which calamine would cut to a time of day."""
    per_day = {"D": 1, "H": 24, "M": 1_440, "S": 86_400}
    days = sum(
        float(count) / per_day[unit] for count, unit in re.findall(r"([\d.]+)([DHMS])", duration)
    )
    return -days if duration.startswith("-") else days
