"""Writing rows as CSV or xlsx, with text that stays text."""

import csv
import datetime
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from sdst_core.support.text import inert, printable

Row: TypeAlias = Sequence[Any]
_MOST_ROWS_ON_A_PAGE = 85  # with more, the print would be too small


class Handout(NamedTuple):
    """A sheet that is laid out for printing."""

    heading: str
    rows: Sequence[Row]


def csv_text(rows: Iterable[Row]) -> str:
    """Other than plain ASCII, it begins with the mark that Excel needs to read UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()


def workbook_bytes(sheets: Mapping[str, Sequence[Row] | Handout]) -> bytes:
    """The first row of each sheet is its header."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    from sdst_core.support.openpyxl_in_memory import begin_rows, saved

    book, bold = Workbook(write_only=True), Font(bold=True)
    for title, given in sheets.items():
        sheet, rows = book.create_sheet(title), given.rows if isinstance(given, Handout) else given
        if isinstance(given, Handout):
            _lay_out_for_printing(sheet, given)
        sheet.freeze_panes = "B2"
        for column, cells in enumerate(zip(*rows[:50], strict=False), 1):
            width = max(
                len(str(cell)) if isinstance(cell, str | datetime.date) else 8 for cell in cells
            )
            sheet.column_dimensions[get_column_letter(column)].width = min(40, width + 3)
        begin_rows(sheet)
        for number, row in enumerate(rows):
            values = list(row)
            for column, value in enumerate(row):
                if isinstance(value, str):
                    cell = values[column] = WriteOnlyCell(sheet, printable(value))
                    cell.data_type = "s"  # or "=1+1" would become a formula
                    if not number:
                        cell.font = bold
                elif isinstance(value, datetime.datetime):
                    cell = values[column] = WriteOnlyCell(sheet, value)
                    cell.number_format = "ddd yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
            sheet.append(values)
    return saved(book)


def _lay_out_for_printing(sheet: Any, handout: Handout) -> None:
    """One page wide. A long list goes on over further pages, each with the header."""
    sheet.sheet_properties.pageSetUpPr.fitToPage = sheet.print_options.gridLines = True
    sheet.page_setup.fitToHeight = int(len(handout.rows) <= _MOST_ROWS_ON_A_PAGE)
    sheet.print_title_rows = "1:1"
    # An ampersand would begin a code.
    sheet.oddHeader.center.text = printable(handout.heading)[:100].replace("&", "&&")
    sheet.oddHeader.center.font, sheet.oddFooter.center.text = "Arial,Bold", "page &P of &N"
