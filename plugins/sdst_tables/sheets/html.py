"""The tables of a web page as cells. Many programs export one under the name .xls."""

import re
from html.parser import HTMLParser

from sdst_core import Document
from sdst_tables.sheets.cells import MAX_CELLS, Sheet, filled_rows, number_cell, too_many_cells
from sdst_tables.sheets.delimited import check_length, text_cell
from sdst_tables.sheets.formatting import Merge, fill_merged, is_struck_out

_BEGINNING = re.compile(r"\s*<[!?a-z]|.{0,300}?<(table|br|html)\b", re.IGNORECASE)
_HIDDEN = re.compile(r"(?i)display\s*:\s*none|visibility\s*:\s*(hidden|collapse)")
_STRUCK, _STRIKES = re.compile("line-through(?!: ?none)"), {"s", "strike", "del"}
_BREAKS = {"br", "p", "div", "caption", "h1", "h2", "h3", "h4", "li"}
_UNSEEN = {"style", "script", "title"}
_WIDEST_SPAN = 1_000


def is_html(document: Document) -> bool:
    return bool(_BEGINNING.match(document.text)) and bool(
        re.search("(?is)<table.*<t[dh]\\b|<frameset", document.text[:1_000_000])
    )


def html_sheet(document: Document) -> Sheet:
    """The tables one above another, with the text between them as titles."""
    check_length(document)
    if (
        re.search(r"<(\w+:)?Worksheet ", document.text[:100_000])
        and "<html" not in document.text[:999]
    ):
        raise document.error("it is Excel's XML of 2003, which cannot be read; save it as .xlsx")
    if re.search("(?i)<frameset", document.text):
        raise document.error("this page only points to other files; save the workbook as .xlsx")
    page = _Page(document)
    page.feed(document.text)
    page.close()
    grid = [[text_cell(" ".join(text.split())) for text in row] for row in page.rows]
    for (row, column), value in page.numbers.items():
        if re.fullmatch(r"[-\d.,' ]+", grid[row - 1][column]):  # what it shows may be rounded
            grid[row - 1][column] = number_cell(value)
    struck = {
        row
        for row in {row for row, _ in page.struck}
        if is_struck_out([(row, at) in page.struck for at, one in enumerate(grid[row - 1]) if one])
    }
    fill_merged(document, rows := filled_rows(document, grid), page.merges)
    hidden = frozenset(page.hidden_rows | struck), frozenset(page.hidden_columns)
    return Sheet(document, None, None, rows, False, *hidden)


class _Page(HTMLParser):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.rows: list[list[str]] = [[""]]
        self.merges: list[Merge] = []
        self._document, self._is_unseen, self._in_cell, self._cells = document, False, False, 0
        self._taken_until: dict[int, int] = {}  # the last row of each column's merged cell
        self._column = self._described_columns = 0
        self.numbers: dict[tuple[int, int], float] = {}
        self.struck: set[tuple[int, int]] = set()
        self.hidden_rows, self.hidden_columns = set[int](), set[int]()
        self._classes: dict[str, str] = {}
        self._is_row_struck = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen |= tag in _UNSEEN
        given = {name: value or "" for name, value in attrs}
        rules = (self._classes.get(name, "") for name in given.get("class", "").split())
        style = ";".join([*rules, given.get("style", "")])
        is_hidden = "hidden" in given or bool(_HIDDEN.search(style))
        is_struck = tag in _STRIKES or bool(_STRUCK.search(style))
        if tag in ("td", "th"):
            self._begin_cell(*(_span(given.get(name)) for name in ("rowspan", "colspan")))
            self.hidden_columns.update([len(self.rows[-1]) - 1] * is_hidden)
            if re.fullmatch(r"-?\d{1,15}(\.\d+)?([eE]-\d\d?)?", value := given.get("x:num", "")):
                self.numbers[len(self.rows), len(self.rows[-1]) - 1] = float(value)
        elif tag == "tr":
            self._begin_row(after_text=any(map(str.strip, self.rows[-1])) or self._column > 0)
            self.hidden_rows.update([len(self.rows)] * is_hidden)
            self._is_row_struck = is_struck
        elif tag == "col":
            first = self._described_columns
            self._described_columns += _span(given.get("span"))
            self.hidden_columns.update(range(first, self._described_columns) if is_hidden else ())
        elif tag in _BREAKS:
            self._break()
        if self._in_cell and (is_struck or self._is_row_struck):
            self.struck.add((len(self.rows), len(self.rows[-1]) - 1))

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen &= tag not in _UNSEEN
        self._in_cell &= tag not in ("td", "th", "tr", "table")
        if tag == "table":
            self._taken_until, self._described_columns = {}, 0
            self.rows.append([])
            self._begin_row(after_text=True)
        elif tag in _BREAKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if self._is_unseen:
            self._classes |= re.findall(r"\.([\w-]{1,80})\s*\{([^{}]*)", data)
        elif self._in_cell or not self._column:
            self.rows[-1][-1] += data

    def _break(self) -> None:
        if self._in_cell:
            self.rows[-1][-1] += " "
        elif self.rows[-1][-1].strip():
            self._begin_row(after_text=True)

    def _begin_row(self, after_text: bool) -> None:
        self.rows += [[""]] if after_text else []
        self._column, self._in_cell = 0, False

    def _begin_cell(self, height: int, width: int) -> None:
        row, cells = len(self.rows), self.rows[-1]
        while self._taken_until.get(self._column, 0) >= row:
            self._column += 1
        self._cells += self._column + width - len(cells) + 1
        if self._cells > MAX_CELLS:
            raise too_many_cells(self._document)
        cells += [""] * (self._column + 1 - len(cells))
        if height * width > 1:
            last = self._column + width - 1
            self.merges.append(Merge(row, self._column, row + height - 1, last))
            self._taken_until |= dict.fromkeys(range(self._column, last + 1), row + height - 1)
        self._column, self._in_cell = self._column + width, True


def _span(text: str | None) -> int:
    return min(_WIDEST_SPAN, max(1, int(text))) if text and re.fullmatch("[0-9]{1,9}", text) else 1
