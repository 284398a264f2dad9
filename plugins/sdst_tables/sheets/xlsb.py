"""Binary Excel workbooks: their number formats, errors, sizes, and merged and hidden cells.

The numbers of the records are those of Microsoft's specification [MS-XLSB].
"""

import datetime
import posixpath
import struct
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from sdst_core import Document
from sdst_tables.sheets.calamine import Extent, Marks, marked_sheets, new_marks
from sdst_tables.sheets.cells import MAX_WORKBOOK_COLUMNS, Faulty, Guard, Sheet
from sdst_tables.sheets.formatting import (
    EPOCHS,
    Merge,
    built_in_format,
    formatted_number,
    is_struck_out,
)

_ROW, _PACKED_NUMBER, _FILLED_CELLS, _NUMBERS, _ERRORS = 0, 2, range(2, 12), (2, 5, 9), (3, 11)
_FONT, _FORMAT, _STYLE, _COLUMNS, _BOOK, _SHEET, _MERGE = 43, 44, 47, 60, 153, 156, 176
_CELL_STYLES_BEGIN = 617
_ERROR_TEXTS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


class _Style(NamedTuple):
    number: int
    code: str | None
    is_struck: bool


def sheets_of(document: Document, archive: zipfile.ZipFile, guard: Guard | None) -> list[Sheet]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    paths = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"])[1:] for link in links}
    styles, extent, epoch, all_marks = _styles(archive), Extent(document), EPOCHS[0], []
    for kind, data in _records(archive.read("xl/workbook.bin")):
        if kind == _BOOK:
            epoch = EPOCHS[data[0] & 1]
        elif kind == _SHEET:
            all_marks.append(_marks(archive.read(paths[_text(data, 8)]), styles, epoch, extent))
            extent.next_sheet()
    return marked_sheets(document, all_marks, guard)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each begins with its kind and its length, seven bits to a byte."""
    at = 0
    while at < len(data):
        numbers = [0, 0]
        for index in range(2):
            for shift in range(0, 28, 7):
                numbers[index] |= (data[at] & 0x7F) << shift
                at += 1
                if data[at - 1] < 0x80:
                    break
        yield numbers[0], data[at : at + numbers[1]]
        at += numbers[1]


def _text(data: bytes, at: int) -> str:
    (length,) = struct.unpack_from("<I", data, at)
    return data[at + 4 : at + 4 + 2 * length].decode("utf-16-le")


def _styles(archive: zipfile.ZipFile) -> list[_Style]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    codes, fonts, styles = dict(BUILTIN_FORMATS), [], list[_Style]()
    has_styles = "xl/styles.bin" in archive.namelist()
    for kind, data in _records(archive.read("xl/styles.bin") if has_styles else b""):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", data)[0]] = _text(data, 2)
        elif kind == _FONT:
            fonts.append(bool(data[2] & 8))
        elif kind == _CELL_STYLES_BEGIN:  # those before are the named styles
            styles.clear()
        elif kind == _STYLE:
            _, number, font = struct.unpack_from("<HHH", data)
            styles.append(_Style(number, codes.get(number), any(fonts[font : font + 1])))
    return styles or [_Style(0, None, False)]


def _marks(sheet: bytes, styles: list[_Style], epoch: datetime.datetime, extent: Extent) -> Marks:
    marks, row, strikes = new_marks(), 0, dict[int, list[bool]]()
    for kind, data in _records(sheet):
        if kind == _ROW:
            row = struct.unpack_from("<I", data)[0] + 1
            marks.hidden_rows.update([row] if data[11] & 0x10 else ())
        elif kind in _FILLED_CELLS:
            column, index = struct.unpack_from("<II", data)
            extent.reach(row, column + 1)
            style = styles[index & 0xFFFFFF]
            strikes.setdefault(row, []).append(style.is_struck)
            if kind in _ERRORS:
                marks.texts[row, column] = Faulty(_ERROR_TEXTS.get(data[8], "#N/A"))
            elif kind in _NUMBERS and style.number:
                value = _number(kind, data)
                code = style.code or built_in_format(style.number, value) or ""
                marks.texts[row, column] = formatted_number(value, code, epoch)
        elif kind == _COLUMNS and data[16] & 1:
            first, last = struct.unpack_from("<II", data)
            marks.hidden_columns.update(range(first, min(last + 1, MAX_WORKBOOK_COLUMNS)))
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", data)
            marks.merges.append(Merge(top + 1, left, bottom + 1, right))
    marks.hidden_rows.update(row for row, flags in strikes.items() if is_struck_out(flags))
    return marks


def _number(kind: int, data: bytes) -> float:
    if kind != _PACKED_NUMBER:
        return float(struct.unpack_from("<d", data, 8)[0])
    (bits,) = struct.unpack_from("<i", data, 8)
    value = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
    return float(value / 100 if bits & 1 else value)
