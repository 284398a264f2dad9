"""Writing rows as CSV or xlsx, with text that stays text."""

import csv
import datetime
import io
import itertools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from sdst_core.support.errors import InputError
from sdst_core.support.text import inert, printable

Row: TypeAlias = Sequence[Any]
_MOST_CHARACTERS = 32_000  # in a cell of Excel
_MOST_ROWS_ON_A_PAGE = 85  # with more, the print would be too small
_LAST_ROW, _WIDEST, _DATE_WIDTH = 2**20 - 1, 100, 19
# A reader might drop such a space, or take such a sign for the separator.
_NEEDS_QUOTES = re.compile(r"^ |[\t;|]")
# XlsxWriter misses an underscore that both ends one of Excel's escapes and begins another.
_ESCAPES_OVERLAP = re.compile(r"(?i)_x[0-9a-f]{4}(_x[0-9a-f]{4}|[\x00-\x08\x0b-\x1f\ufffe\uffff])")


class Worksheet(NamedTuple):
    """A sheet for `workbook_bytes`."""

    rows: Sequence[Row]
    """The cells, row by row."""
    heading: str = ""
    """For the top of each printed page."""
    headers: Collection[int] = (0,)
    """The numbers of the rows that are headers."""
    notes: Mapping[str, str] = {}
    """A comment for each of some headers."""
    choices: Mapping[str, Sequence[str]] = {}
    """By a header or a label, a drop-down list's entries, or a formula for the cells with them."""
    of_dates: Collection[str] = ()
    """The headers of columns that need room for a date, even if they have none yet."""


def csv_text(rows: Iterable[Row]) -> str:
    """Rows as CSV in which no text can act as a formula.

    Other than plain ASCII, it begins with the mark that Excel needs to read UTF-8. The mark also
    keeps a file with NUL in a name from seeming binary.
    """
    content = io.StringIO()
    plain, quoting = csv.writer(content), csv.writer(content, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        is_quoted = any(isinstance(cell, str) and _NEEDS_QUOTES.search(cell) for cell in row)
        cells = [inert(cell) if isinstance(cell, str) else cell for cell in row]
        (quoting if is_quoted else plain).writerow(cells)
    text = content.getvalue()
    return text if text.isascii() and "\0" not in text else "\ufeff" + text


def workbook_bytes(sheets: Mapping[str, Worksheet]) -> bytes:
    """An xlsx file with these sheets, in which no text can act as a formula."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        looks = {
            "header": {"bold": True, "bg_color": "#e8edf3"},
            "days": {"num_format": "ddd yyyy-mm-dd", "align": "left"},
            "minutes": {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"},
            "seconds": {"num_format": "ddd yyyy-mm-dd hh:mm:ss", "align": "left"},
        }
        formats = {name: book.add_format(look) for name, look in looks.items()}
        for title, given in sheets.items():
            sheet = book.add_worksheet(title)
            _lay_out(sheet, given)
            _write_cells(sheet, given, formats)
            _add_help(sheet, given)
    return content.getvalue()


def _write_cells(sheet: Any, given: Worksheet, formats: Mapping[str, Any]) -> None:
    for number, row in enumerate(given.rows):
        look = formats["header"] if number in given.headers else None
        for column, value in enumerate(row):
            if isinstance(value, datetime.datetime):
                shown = formats["seconds" if value.second else "minutes"]
                sheet.write_datetime(number, column, value, shown)
            elif isinstance(value, datetime.date):
                sheet.write_datetime(number, column, value, formats["days"])
            elif isinstance(value, str) and value:  # a stray byte of a file's name is spelled out
                text = value.encode(errors="backslashreplace").decode()
                if len(text) > _MOST_CHARACTERS or _ESCAPES_OVERLAP.search(text):
                    raise InputError(f"the text {text[:40]!r}, which would come back changed")
                sheet.write_string(number, column, text, look)  # "=1+1" is to be no formula
            else:
                sheet.write(number, column, value, look)


def _lay_out(sheet: Any, given: Worksheet) -> None:
    """On paper it is one page wide. A long list goes on over further pages, under its header."""
    sheet.freeze_panes(1, 1)
    for column, cells in enumerate(itertools.zip_longest(*given.rows[:50], fillvalue="")):
        width = max(len(str(one)) if isinstance(one, str | datetime.date) else 8 for one in cells)
        width = max(width, _DATE_WIDTH * (cells[0] in given.of_dates))
        sheet.set_column(column, column, min(_WIDEST, width + 3))
    sheet.fit_to_pages(1, int(len(given.rows) <= _MOST_ROWS_ON_A_PAGE))
    sheet.hide_gridlines(0)
    sheet.repeat_rows(0)
    if given.heading:  # an ampersand would begin a code
        sheet.set_header('&C&"Arial,Bold"' + printable(given.heading)[:100].replace("&", "&&"))
        sheet.set_footer("&Cpage &P of &N")


def _add_help(sheet: Any, given: Worksheet) -> None:
    """A drop-down list only offers its entries, since a cell may also have several."""
    places = {name: (1, at, _LAST_ROW, at) for at, name in enumerate(given.rows[0])}
    for name, note in given.notes.items():
        if name in places:
            sheet.write_comment(0, places[name][1], note, {"width": 300, "height": 110})
    by_row = {row[0]: (at, 1, at, 1) for at, row in enumerate(given.rows[:20]) if row}
    for name, entries in given.choices.items():
        if cells := places.get(name, by_row.get(name)):
            source = entries if isinstance(entries, str) else [*entries]
            offer = {"validate": "list", "source": source, "show_error": False}
            sheet.data_validation(*cells, offer)
