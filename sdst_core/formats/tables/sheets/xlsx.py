"""Excel workbooks, through openpyxl.

Its streaming reader leaves out merged and hidden cells, so those are looked up in the XML.
"""

import datetime
import io
import itertools
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from sdst_core.formats.document import Document
from sdst_core.formats.tables.sheets.cells import Faulty, Rows, Sheet, filled_rows
from sdst_core.formats.tables.sheets.formatting import Merge, fill_merged, formatted_number

_TRUE = ("1", "true")
_LAST_COLUMN = 16_384
_EMPTY_RESULT = Faulty("=")


def sheets_of(document: Document, archive: zipfile.ZipFile) -> list[Sheet]:
    import openpyxl

    def opened(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(document.data), read_only=True, data_only=values)

    book, (paths, calculation) = opened(values=True), _contents(archive)
    sheets, formulas, with_formulas = [], list[tuple[list[str], int, str]](), None
    for sheet in book.worksheets:
        xml = archive.read(paths[sheet.title])
        rows = filled_rows(
            document, ([_text(cell, book.epoch) for cell in row] for row in _rows(sheet))
        )
        if re.search(rb"<(\w+:)?f[ >/]", xml):
            with_formulas = with_formulas or opened(values=False)
            formulas += _formulas(rows, with_formulas[sheet.title])
        is_hidden = sheet.sheet_state != "visible"
        found = Sheet(document, sheet.title, None, rows, is_hidden, *_hidden(xml))
        sheets.append((found, list(_merges(xml))))
    _distrust(document, formulas, calculation)
    for found, merges in sheets:
        fill_merged(document, found.rows, merges)
    return [found for found, _ in sheets]


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # the declared size may be wrong, or vast
    yield from sheet.iter_rows()


def _text(cell: Any, epoch: datetime.datetime) -> str:
    value = cell.value
    if value is None:  # a formula that gave an empty text has that type, and one never run has not
        return _EMPTY_RESULT if cell.data_type == "str" else ""
    if cell.data_type == "e":
        return Faulty(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        from openpyxl.utils.datetime import to_excel

        return formatted_number(to_excel(value, epoch), cell.number_format, epoch)
    if type(value) in (int, float):
        return formatted_number(value, cell.number_format, epoch)
    return str(value).strip()


def _formulas(rows: Rows, sheet: Any) -> Iterator[tuple[list[str], int, str]]:
    """Each formula with its row of texts and its column. Rows are added where all are formulas."""
    by_number = dict(rows)
    for cell in itertools.chain.from_iterable(_rows(sheet)):
        if cell.data_type == "f":
            texts = by_number.setdefault(cell.row, [])
            texts += [""] * (cell.column - len(texts))
            yield texts, cell.column - 1, str(getattr(cell.value, "text", cell.value) or "=…")
    rows[:] = sorted(by_number.items())


def _distrust(
    document: Document, formulas: list[tuple[list[str], int, str]], calculation: dict[str, str]
) -> None:
    """Libraries that cannot calculate store nothing, or zeros with a request to calculate."""
    is_due = calculation.get("fullCalcOnLoad") in _TRUE or calculation.get("calcCompleted") == "0"
    stored = {texts[column] for texts, column, _ in formulas}
    never_ran = is_due and stored <= {"", "0", "0:00:00.000", _EMPTY_RESULT}
    for texts, column, formula in formulas:
        if never_ran or not texts[column]:
            texts[column] = Faulty(formula)
        elif texts[column] is _EMPTY_RESULT:
            texts[column] = ""
    if formulas and not never_ran and (is_due or calculation.get("calcMode") == "manual"):
        document.notes.append(
            f"{document.path.name} is not kept calculated; its formulas count as last stored"
        )


def _contents(archive: zipfile.ZipFile) -> tuple[dict[str, str], dict[str, str]]:
    """Each sheet's path in the archive, and the settings for calculating."""

    def targets(folder: str, name: str) -> dict[str, str]:
        links = ElementTree.fromstring(
            archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))
        )
        return {
            link.attrib[key]: posixpath.normpath(
                posixpath.join("/", folder, link.attrib["Target"])
            )[1:]
            for link in links
            for key in ("Id", "Type")
        }

    main = next(path for kind, path in targets("", "").items() if kind.endswith("/officeDocument"))
    book, paths = ElementTree.fromstring(archive.read(main)), targets(*posixpath.split(main))
    sheets = {
        sheet.attrib["name"]: paths.get(value, "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id")
    }
    calculation = book.find("{*}calcPr")
    return sheets, {} if calculation is None else calculation.attrib


def _tags(xml: bytes, name: bytes) -> Iterator[dict[str, str]]:
    for tag in re.finditer(rb"<(?:\w+:)?" + name + rb"(\s[^>]*)?>", xml):
        yield dict(re.findall(r"""(\w+)=["']([^"']*)""", (tag[1] or b"").decode()))


def _hidden(xml: bytes) -> tuple[frozenset[int], frozenset[int]]:
    rows, columns, number = set(), set[int](), 0
    if b"hidden" in xml:
        for row in _tags(xml, b"row"):
            number = int(row.get("r", number + 1))
            if row.get("hidden") in _TRUE:
                rows.add(number)
        for span in _tags(xml, b"col"):
            if span.get("hidden") in _TRUE:
                columns.update(range(int(span["min"]) - 1, min(_LAST_COLUMN, int(span["max"]))))
    return frozenset(rows), frozenset(columns)


def _merges(xml: bytes) -> Iterator[Merge]:
    from openpyxl.utils import range_boundaries

    for merge in _tags(xml, b"mergeCell") if b"mergeCell" in xml else ():
        left, top, right, bottom = range_boundaries(merge["ref"])
        if left and top:
            yield Merge(top, left - 1, bottom, right - 1)
