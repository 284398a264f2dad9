"""What merging and number formats mean for a cell, in any kind of workbook."""

import bisect
import datetime
import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

from sdst_core import Document
from sdst_tables.sheets import cells
from sdst_tables.sheets.cells import MAX_CELLS, Rows, is_blank, looks_numeric
from sdst_tables.words.units import first_section, unit_of_format

_LONGEST_DURATION = 3_650  # days; a later date cell is a date
_LOCAL_FORMATS = dict.fromkeys((*range(27, 32), 36, *range(50, 59), *range(71, 75), 81), "y-m-d")
_LOCAL_FORMATS |= dict.fromkeys((32, 33, 75, 76, 79), "h:mm") | {
    77: "y-m-d h:mm",
    78: "mm:ss",
    80: "mm:ss",
}
EPOCHS = (datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1))


class Merge(NamedTuple):
    """Rows count from 1 and columns from 0. The ends are inside."""

    top: int
    left: int
    bottom: int
    right: int


def fill_merged(document: Document, rows: Rows, merges: Iterable[Merge]) -> None:
    """A value holds for all its cells. A text across columns is a title, and stays in the first.

    Rows and columns with nothing of their own stay empty: such merging is only for the looks.
    """
    if not (merges := list(merges)):
        return
    numbers, work = [number for number, _ in rows], 0
    used = {column for _, texts in rows for column, text in enumerate(texts) if text}
    last = max(used, default=0)
    for top, left, bottom, right in merges:
        spanned = rows[bisect.bisect_left(numbers, top) : bisect.bisect_right(numbers, bottom)]
        if not spanned or spanned[0][0] != top or not any(spanned[0][1][left : left + 1]):
            continue
        text = spanned[0][1][left]
        is_value = looks_numeric(text) or is_blank(text)
        columns = range(left, min(right, last) + 1) if is_value else range(left, left + 1)
        if (work := work + len(spanned) * len(columns)) > MAX_CELLS:
            raise cells.too_many_cells(document)
        for _, texts in spanned:
            for column in used.intersection(columns):
                texts += [""] * (column + 1 - len(texts))
                texts[column] = text


def built_in_format(number: int, value: float) -> str | None:
    """What stands for one of Excel's formats of dates and times that depend on the locale."""
    if number in (34, 35, 55, 56):  # times in Chinese, and days in Japanese and Korean
        return "h:mm" if value < _LONGEST_DURATION else "y-m-d"
    return _LOCAL_FORMATS.get(number)


def formatted_number(value: float, number_format: str, epoch: datetime.datetime) -> str:
    """`epoch` is day 0 of the workbook's date system."""
    unit, codes = _meaning(number_format)
    if not codes:
        return cells.number_cell(value, unit)
    shows_time = bool({"h", "s", "["} & set(codes))
    if shows_time and (("y" not in codes and "d" not in codes) or value < _LONGEST_DURATION):
        with_hours = cells.Length if "[" in codes else cells.Duration
        return cells.duration_cell(value, with_hours if "h" in codes else cells.Elapsed)
    if not 0 <= value < (datetime.datetime.max - epoch).days + 1:
        return cells.Faulty("#####")
    return cells.moment_cell(epoch + datetime.timedelta(days=value), shows_time)


@functools.lru_cache(maxsize=1_000)
def _meaning(number_format: str) -> tuple[str | None, str]:
    """The unit that it shows, and its codes for dates and times."""
    bare = re.sub(
        r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', "", first_section(number_format).lower()
    )
    return unit_of_format(number_format), "".join(re.findall(r"[ymdhs[]", bare))


def is_struck_out(flags: list[bool]) -> bool:
    """Whether a row is. `flags` says it for each of its filled cells."""
    return bool(flags) and (flags[0] or 2 * sum(flags) > len(flags))
