"""Excel workbooks from before 2007, through xlrd."""

import io
import struct
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from sdst_core import Document
from sdst_tables.sheets.cells import Faulty, Sheet, filled_rows, tidied
from sdst_tables.sheets.formatting import (
    EPOCHS,
    Merge,
    built_in_format,
    fill_merged,
    formatted_number,
    is_struck_out,
)

_FORMULA = 6  # the record's number in Microsoft's specification [MS-XLS]
_NO_RESULTS = {bytes(8), b"\x03\0\0\0\0\0\xff\xff"}  # zero, and the empty text


def sheets_of(document: Document) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=document.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    sheets, formulas = [], _uncalculated(document.data)
    for sheet in book.sheets():
        texts = (
            [_text(book, one, (number, at, one.xf_index) in formulas) for at, one in enumerate(row)]
            for number, row in enumerate(sheet.get_rows())
        )
        rows = filled_rows(document, texts)
        merges = (
            Merge(top + 1, left, end, past - 1) for top, end, left, past in sheet.merged_cells
        )
        fill_merged(document, rows, merges)
        hidden_rows = frozenset(at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden)
        hidden_rows |= _struck_rows(book, sheet)
        hidden_columns = frozenset(at for at, column in sheet.colinfo_map.items() if column.hidden)
        is_hidden = bool(sheet.visibility)
        sheets.append(
            Sheet(document, sheet.name, None, rows, is_hidden, hidden_rows, hidden_columns)
        )
    return sheets


def _uncalculated(data: bytes) -> set[tuple[int, ...]]:
    """The row, column and style of each formula, if none has a result. xlrd does not tell."""
    parts = CompDoc(data, logfile=io.StringIO())
    stream = parts.get_named_stream("Workbook") or parts.get_named_stream("Book")
    at, formulas = 0, set[tuple[int, ...]]()
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _FORMULA:
            if stream[at + 10 : at + 18] not in _NO_RESULTS:
                return set()
            formulas.add(struct.unpack_from("<3H", stream, at + 4))
        at += 4 + length
    return formulas


def _struck_rows(book: Any, sheet: Any) -> set[int]:
    struck = [bool(book.font_list[style.font_index].struck_out) for style in book.xf_list]
    return {
        number
        for number, row in enumerate(sheet.get_rows() if any(struck) else (), 1)
        if is_struck_out([struck[cell.xf_index] for cell in row if cell.value != ""])
    }


def _text(book: Any, cell: Any, is_uncalculated: bool) -> str:
    if is_uncalculated and cell.ctype != xlrd.XL_CELL_BLANK and not cell.value:
        return Faulty("=…")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Faulty(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        number = book.xf_list[cell.xf_index].format_key
        code = book.format_map[number].format_str or built_in_format(number, cell.value)
        return formatted_number(cell.value, code or "", EPOCHS[book.datemode])
    return tidied(str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value))
