"""Workbooks and delimited text as grids of text."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from sdst_core.formats.document import Document
from sdst_core.support.errors import InputError
from sdst_core.support.text import from_inert

MAX_TEXT_BYTES = 60_000_000
MAX_UNPACKED_BYTES = 120_000_000
MAX_CELLS = 12_000_000
_MAX_INFLATION = 100
_SEPARATORS = ("\t", ";", ",", "|")


class Typed(str):
    """A number that the workbook stored as one, so that its point is surely a decimal point."""


class Sheet(NamedTuple):
    document: Document
    name: str | None
    separator: str | None
    rows: list[tuple[int, list[str]]]
    """The rows that are not empty, with their numbers."""

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        place = [f"sheet {self.name!r}"] if self.name else []
        if row is not None:
            place.append(f"row {row}")
        if column is not None:
            place.append(f"column {_letters(column)}")
        return self.document.error(cause, ", ".join(place))


def is_workbook(document: Document) -> bool:
    return document.data.startswith(b"PK\x03\x04")


def is_delimited(document: Document) -> bool:
    return any(separator in document.text[:100_000] for separator in _SEPARATORS)


def sheets_of(document: Document) -> list[Sheet]:
    return _workbook(document) if is_workbook(document) else [_delimited(document)]


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def _filled_rows(document: Document, rows: Iterator[list[str]]) -> list[tuple[int, list[str]]]:
    kept, cells_seen = [], 0
    for number, cells in enumerate(rows, 1):
        cells_seen += len(cells) + 4
        if cells_seen > MAX_CELLS:
            raise document.error(f"it has more than {MAX_CELLS:,} cells")
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append((number, cells))
    return kept


def _delimited(document: Document) -> Sheet:
    if len(document.data) > MAX_TEXT_BYTES:
        raise document.error(f"a table may have at most {MAX_TEXT_BYTES // 10**6} MB")
    text = document.text
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda one: _fit(text[:300_000], one))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = _filled_rows(
            document, ([from_inert(cell.strip()) for cell in row] for row in reader)
        )
    except csv.Error as error:
        raise document.error(str(error), f"line {reader.line_num}") from None
    return Sheet(document, None, separator, rows)


def _fit(sample: str, separator: str) -> float:
    """How many lines a separator splits. A comma wins only outright, as it may be a decimal one."""
    lines = re.sub(r'"[^"]*"', "", sample).split("\n")[:200]
    widths = Counter(line.count(separator) for line in lines if separator in line)
    return widths.total() * (0.6 if separator == "," else 1.0)


def _workbook(document: Document) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > min(MAX_UNPACKED_BYTES, 5_000_000 + _MAX_INFLATION * len(document.data)):
            raise document.error(f"it would unpack to {unpacked // 10**6:,} MB, which is too much")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            book = openpyxl.load_workbook(io.BytesIO(document.data), read_only=True, data_only=True)
            sheets = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # the declared size may be wrong, or vast
                rows = (
                    [_text(value) for value in row] for row in sheet.iter_rows(values_only=True)
                )
                sheets.append(Sheet(document, sheet.title, None, _filled_rows(document, rows)))
            return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in any layer
        raise document.error(f"it is not a readable xlsx workbook ({error})") from None


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # 24 hours or more, as h:mm
        value = value - datetime.datetime(1899, 12, 31)
    elif isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        sign = "-" if value.total_seconds() < 0 else ""
        return f"{sign}{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:06.3f}"
    if type(value) in (int, float):
        return Typed(int(value) if value % 1 == 0 else repr(value))
    return "" if value is None else str(value).strip()
