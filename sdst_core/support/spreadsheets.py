"""Writing rows as CSV or xlsx, with text that stays text."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from sdst_core.support.text import inert, printable

Row: TypeAlias = Sequence[Any]
_MOST_ROWS_ON_A_PAGE = 85  # with more, the print would be too small
# A reader might drop such a space, or take such a sign for the separator.
_NEEDS_QUOTES = re.compile(r"^ |[\t;|]")
# What XML forbids or changes, and an underscore that would seem to begin the escape for that.
_NOT_IN_XML = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]"
_NEEDS_ESCAPE = re.compile(rf"{_NOT_IN_XML}|_(?=x[0-9A-Fa-f]{{4}}(?:_|{_NOT_IN_XML}))")


class Handout(NamedTuple):
    """A sheet that is laid out for printing."""

    heading: str
    rows: Sequence[Row]


def csv_text(rows: Iterable[Row]) -> str:
    """Other than plain ASCII, it begins with the mark that Excel needs to read UTF-8.

    The mark also keeps a file with NUL in a name from seeming binary.
    """
    content = io.StringIO()
    plain, quoting = csv.writer(content), csv.writer(content, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        is_quoted = any(isinstance(cell, str) and _NEEDS_QUOTES.search(cell) for cell in row)
        cells = [inert(cell) if isinstance(cell, str) else cell for cell in row]
        (quoting if is_quoted else plain).writerow(cells)
    text = content.getvalue()
    return text if text.isascii() and "\0" not in text else "\ufeff" + text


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
                    cell = values[column] = WriteOnlyCell(sheet, _escaped(value))
                    cell.data_type = "s"  # or "=1+1" would become a formula
                    if not number:
                        cell.font = bold
                elif isinstance(value, datetime.datetime):
                    cell = values[column] = WriteOnlyCell(sheet, value)
                    cell.number_format = "ddd yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
            sheet.append(values)
    return saved(book)


def _escaped(text: str) -> str:
    """In Excel's own way, as ``_x000D_``. A stray byte from a file's name is spelled out."""
    text = text.encode(errors="backslashreplace").decode()
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _lay_out_for_printing(sheet: Any, handout: Handout) -> None:
    """One page wide. A long list goes on over further pages, each with the header."""
    sheet.sheet_properties.pageSetUpPr.fitToPage = sheet.print_options.gridLines = True
    sheet.page_setup.fitToHeight = int(len(handout.rows) <= _MOST_ROWS_ON_A_PAGE)
    sheet.print_title_rows = "1:1"
    # An ampersand would begin a code.
    sheet.oddHeader.center.text = printable(handout.heading)[:100].replace("&", "&&")
    sheet.oddHeader.center.font, sheet.oddFooter.center.text = "Arial,Bold", "page &P of &N"
