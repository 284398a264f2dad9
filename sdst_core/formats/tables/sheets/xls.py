"""Excel workbooks from before 2007, through xlrd."""

import datetime
import io
from typing import Any

import xlrd

from sdst_core.formats.document import Document
from sdst_core.formats.tables.sheets.cells import Faulty, Sheet, filled_rows
from sdst_core.formats.tables.sheets.formatting import Merge, fill_merged, formatted_number

_EPOCHS = (datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1))


def sheets_of(document: Document) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=document.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    sheets = []
    for sheet in book.sheets():
        rows = filled_rows(
            document, ([_text(book, one) for one in row] for row in sheet.get_rows())
        )
        merges = (
            Merge(top + 1, left, end, past - 1) for top, end, left, past in sheet.merged_cells
        )
        fill_merged(document, rows, merges)
        hidden_rows = frozenset(at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden)
        hidden_columns = frozenset(at for at, column in sheet.colinfo_map.items() if column.hidden)
        is_hidden = bool(sheet.visibility)
        sheets.append(
            Sheet(document, sheet.name, None, rows, is_hidden, hidden_rows, hidden_columns)
        )
    return sheets


def _text(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Faulty(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        is_local_date = cell.ctype == xlrd.XL_CELL_DATE and not code
        return formatted_number(
            cell.value, "ymd" if is_local_date else code or "", _EPOCHS[book.datemode]
        )
    return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value).strip()
