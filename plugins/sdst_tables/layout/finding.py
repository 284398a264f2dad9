"""The tables on a sheet, one above another or side by side, among titles and comments."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import attrs

from sdst_tables.layout.blocks import Block
from sdst_tables.layout.setup_shapes import is_bare_matrix, shape_of
from sdst_tables.layout.stacking import cells_of, is_comment, rectangle, stacked_tables
from sdst_tables.sheets.cells import Cell, Cells, Rows, Sheet, is_blank, is_numeric


class Layout(NamedTuple):
    sheet: Sheet
    blocks: list[Block]
    remarks: Cells
    """The cells outside the tables, titles among them."""


class _Strip(NamedTuple):
    """Some columns of some rows."""

    rows: Rows
    offset: int


class Area(NamedTuple):
    rows: range
    columns: range
    kind: str | None = None
    """As in `Block`."""


def layout_of(sheet: Sheet, word_tables: Sequence[Area] = ()) -> Layout:
    """The other tables are found by their numbers, once `word_tables` have been taken out."""
    rows = [row for row in sheet.rows if not is_comment(row[1])]
    of_words = []
    for area in word_tables:
        blocks = block_in(sheet, area.rows, area.columns)
        of_words += [attrs.evolve(one, has_only_words=True, kind=area.kind) for one in blocks]
        top = min(cell.row for cell in (*of_words[-1].titles, *of_words[-1].header))
        rows = _without(rows, Area(range(top, area.rows.stop), area.columns))
    comments = cells_of([row for row in sheet.rows if is_comment(row[1])], 0)
    strips = _side_by_side(sheet, rows)
    if len(strips) == 1:  # a wide table below may hide the gap between two above it
        bands = [_side_by_side(sheet, band) for band in bands_of(rows)]
        first = _Strip([row for band in bands for row in band[0].rows], 0)
        strips = [first, *(strip for band in bands for strip in band[1:])]
    blocks, remarks = [], comments
    for strip in strips:
        found, loose = stacked_tables(sheet, *strip)
        blocks += found
        remarks = remarks + loose
    remarks += [cell for block in of_words for cell in block.titles]
    return Layout(sheet, [*blocks, *of_words], remarks)


def block_in(sheet: Sheet, rows: range, columns: range) -> list[Block]:
    """One table or none. A lone cell just above it is its title."""
    near = [row for row in sheet.rows if rows.start - 1 <= row[0] < rows.stop]
    own = _strip(near, columns.start, columns.stop).rows
    titles = [row for row in own[:1] if row[0] < rows.start and sum(map(bool, row[1])) == 1]
    own = [row for row in own if row[0] in rows]
    return [rectangle(sheet, titles, own, columns.start)] if own else []


def _without(rows: Rows, area: Area) -> Rows:
    kept = []
    for number, cells in rows:
        if number in area.rows:
            rest = ["" if at in area.columns else text for at, text in enumerate(cells)]
            kept += _strip([(number, rest)], 0, None).rows
        else:
            kept.append((number, cells))
    return kept


def bands_of(rows: Rows) -> list[Rows]:
    """Runs of rows with no empty one between them."""
    groups = itertools.groupby(enumerate(rows), key=lambda item: item[1][0] - item[0])
    return [[row for _, row in group] for _, group in groups]


def column_runs(rows: Rows) -> list[range]:
    """Runs of columns with no empty one between them."""
    used = sorted({at for _, cells in rows for at, text in enumerate(cells) if text})
    groups = itertools.groupby(enumerate(used), key=lambda item: item[1] - item[0])
    runs = ([at for _, at in group] for _, group in groups)
    return [range(run[0], run[-1] + 1) for run in runs]


def _side_by_side(sheet: Sheet, rows: Rows) -> list[_Strip]:
    """An empty column parts two tables only if each can stand alone. Else it is for the looks."""
    used = {
        column
        for _, cells in rows
        if len(cells) - cells.count("") > 1
        for column, text in enumerate(cells)
        if text
    }
    starts = sorted(column for column in used if column - 1 not in used)[1:]
    cuts = [0]
    for start, end in itertools.pairwise([*starts, None]):
        assert start
        left, right = _strip(rows, cuts[-1], start), _strip(rows, start, end)
        if len(cuts) < 300 and _stand_apart(sheet, left, right):
            cuts.append(start)
    if len(cuts) == 1:
        return [_Strip(rows, 0)]
    return [_strip(rows, start or 0, end) for start, end in itertools.pairwise([*cuts, None])]


def _strip(rows: Rows, start: int, end: int | None) -> _Strip:
    kept = []
    for number, cells in rows:
        part = cells[start:end]
        while part and not part[-1]:
            part.pop()
        if part:
            kept.append((number, part))
    return _Strip(kept, start)


def _stand_apart(sheet: Sheet, left: _Strip, right: _Strip) -> bool:
    theirs = [one for one in stacked_tables(sheet, *right)[0] if len(one.header) > 1 and one.body]
    if not theirs or not (ours := stacked_tables(sheet, *left)[0]):
        return False
    if any(shape_of(block) or is_bare_matrix(block) for block in theirs):
        return True
    has_labels = _are_labels(theirs[0].column(0))
    same_rows = [row[0].row for row in ours[0].rows] == [row[0].row for row in theirs[0].rows]
    return has_labels and (not same_rows or any(map(shape_of, ours)))


def _are_labels(cells: list[Cell]) -> bool:
    return not is_numeric(cells) and not any(is_blank(cell.text) for cell in cells)
