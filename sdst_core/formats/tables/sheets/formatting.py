"""What merging and number formats mean for a cell, in any kind of workbook."""

import bisect
import datetime
import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

from sdst_core.formats.document import Document
from sdst_core.formats.tables.sheets import cells
from sdst_core.formats.tables.sheets.cells import MAX_CELLS, Rows, is_blank, looks_numeric
from sdst_core.formats.tables.words.units import unit_of_format

_LONGEST_DURATION = 3_650  # days; a later date cell is a date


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


def formatted_number(value: float, number_format: str, epoch: datetime.datetime) -> str:
    """`epoch` is day 0 of the workbook's date system."""
    unit, codes = _meaning(number_format)
    if not codes:
        return cells.number_cell(value, unit)
    shows_time = "h" in codes or "s" in codes
    if shows_time and (("y" not in codes and "d" not in codes) or value < _LONGEST_DURATION):
        return cells.duration_cell(value)
    if not 0 <= value < 2_900_000:
        return cells.Faulty("#####")
    return cells.moment_cell(epoch + datetime.timedelta(days=value), shows_time)


@functools.lru_cache(maxsize=1_000)
def _meaning(number_format: str) -> tuple[str | None, str]:
    """The unit that it shows, and its codes for dates and times."""
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', "", number_format.lower())
    codes = "".join(re.findall(r"[ymdhs]", bare.partition(";")[0]))
    return unit_of_format(number_format), codes + "h" * ("[m" in bare)
