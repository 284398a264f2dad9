"""Excel workbooks, through openpyxl.

Its streaming reader leaves out merged and hidden cells, so those are looked up in the XML.
"""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from sdst_core import Document
from sdst_tables.sheets.cells import (
    MAX_WORKBOOK_COLUMNS,
    Faulty,
    Guard,
    Rows,
    Sheet,
    column_number,
    filled_rows,
    tidied,
)
from sdst_tables.sheets.formatting import (
    Merge,
    built_in_format,
    fill_merged,
    formatted_number,
    is_struck_out,
)

_TRUE = ("1", "true")
_EMPTY_RESULT = Faulty("=")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


def sheets_of(document: Document, archive: zipfile.ZipFile, guard: Guard | None) -> list[Sheet]:
    data = _transitional(archive) if _is_strict(archive) else document.data
    book = _opened(data)
    paths, calculation = _contents(archive)
    styles = (archive.read(name) for name in archive.namelist() if name.endswith("styles.xml"))
    has_strikes = any(b"strike" in xml for xml in styles)
    sheets, formulas = [], list[tuple[list[str], int, str]]()
    for sheet in book.worksheets:
        xml = archive.read(paths[sheet.title])
        texts = ([_text(cell, book.epoch) for cell in row] for row in _rows(sheet))
        rows = filled_rows(document, texts, guard if len(book.worksheets) == 1 else None)
        if re.search(rb"<(\w+:)?f[ >/]", xml):
            formulas += _formulas(rows, xml)
        hidden_rows, hidden_columns = _hidden(xml)
        hidden_rows |= _struck_rows(sheet) if has_strikes else set()
        is_hidden = sheet.sheet_state != "visible"
        found = Sheet(document, sheet.title, None, rows, is_hidden, hidden_rows, hidden_columns)
        sheets.append((found, list(_merges(xml))))
    _distrust(document, formulas, calculation)
    for found, merges in sheets:
        found.rows[:] = _without_empty_results(found.rows)
        fill_merged(document, found.rows, merges)
    return [found for found, _ in sheets]


def _opened(data: bytes) -> Any:
    """openpyxl undoes some escapes in shared texts, after which ``_x000D_`` is ambiguous."""
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.constants import SHARED_STRINGS

    class Reader(ExcelReader):  # type: ignore[misc]
        def read_strings(self) -> None:
            if (part := self.package.find(SHARED_STRINGS)) is None:
                return
            for _, item in ElementTree.iterparse(self.archive.open(part.PartName[1:])):
                if item.tag.endswith("}si"):
                    self.shared_strings.append(Text.from_tree(item).content)
                    item.clear()

    reader = Reader(io.BytesIO(data), read_only=True, data_only=True)
    reader.read()
    return reader.wb


def _is_strict(archive: zipfile.ZipFile) -> bool:
    return b"//purl.oclc.org/ooxml/" in archive.read("_rels/.rels")


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """Strict OOXML is the same under other namespaces, which openpyxl does not know."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in archive.namelist():
            xml = archive.read(name)
            copy.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", xml))
    return content.getvalue()


def _struck_rows(sheet: Any) -> set[int]:
    return {
        number
        for number, row in enumerate(_rows(sheet), 1)
        if is_struck_out([bool(cell.font.strike) for cell in row if cell.value is not None])
    }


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
        local = (
            built_in_format(cell.style_array.numFmtId, value)
            if cell.number_format == "General"
            else None
        )
        return formatted_number(value, local or cell.number_format, epoch)
    from openpyxl.utils.escape import unescape

    return tidied(unescape(str(value)))


def _formulas(rows: Rows, xml: bytes) -> Iterator[tuple[list[str], int, str]]:
    """Each formula with its row of texts and its column. Rows are added where all are formulas.

    openpyxl would parse shared formulas, and fail on a broken one that nothing needs.
    """
    by_number, number = dict(rows), 0
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        number, column = int(row.get("r", number + 1)), -1
        for cell in row:
            name = re.match("[A-Z]{1,3}", cell.get("r", ""))
            column = column_number(name[0]) if name else column + 1
            if (formula := cell.find("{*}f")) is not None:
                texts = by_number.setdefault(number, [])
                texts += [""] * (column + 1 - len(texts))
                yield texts, column, f"={formula.text or '…'}"
        row.clear()
    rows[:] = sorted(by_number.items())


def _distrust(
    document: Document, formulas: list[tuple[list[str], int, str]], calculation: dict[str, str]
) -> None:
    """Libraries that cannot calculate store nothing, or zeros with a request to calculate."""
    is_due = calculation.get("fullCalcOnLoad") in _TRUE or calculation.get("calcCompleted") == "0"
    for texts, column, formula in formulas:
        if not texts[column] or (is_due and texts[column] in ("0", "0:00:00.000", _EMPTY_RESULT)):
            texts[column] = Faulty(formula)
    has_values = any(not isinstance(texts[column], Faulty) for texts, column, _ in formulas)
    if has_values and (is_due or calculation.get("calcMode") == "manual"):
        document.notes.append(
            f"{document.path.name} is not kept calculated; its formulas count as last stored"
        )


def _without_empty_results(rows: Rows) -> Iterator[tuple[int, list[str]]]:
    for number, texts in rows:
        texts = ["" if text is _EMPTY_RESULT else text for text in texts]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield number, texts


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
                columns.update(
                    range(int(span["min"]) - 1, min(MAX_WORKBOOK_COLUMNS, int(span["max"])))
                )
    return frozenset(rows), frozenset(columns)


def _merges(xml: bytes) -> Iterator[Merge]:
    from openpyxl.utils import range_boundaries

    for merge in _tags(xml, b"mergeCell") if b"mergeCell" in xml else ():
        left, top, right, bottom = range_boundaries(merge["ref"])
        if left and top:
            yield Merge(top, left - 1, bottom, right - 1)
