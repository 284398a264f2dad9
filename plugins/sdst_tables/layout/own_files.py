"""The tables that ``convert`` wrote up to version 3 are known by their layout."""

from collections.abc import Container

from sdst_tables.layout.blocks import Block
from sdst_tables.readings import model
from sdst_tables.sheets.cells import Cell, Sheet, as_written, padded
from sdst_tables.words.labels import key
from sdst_tables.words.vocabulary import START_WORDS

COLUMNS = (model.FAMILY, model.RELEASE, model.DUE, model.WEIGHT)
_ROWS = {model.AVAILABLE, model.BUFFER_RULE, model.START, model.MODES, *model.CALENDAR}
ON_LINE = "on "
"""It stands before each machine's line, in a plant's first row below the jobs."""


def own_blocks(sheets: list[Sheet]) -> list[Block]:
    """The times and a matrix for each machine, if the labels stand exactly as they were written."""
    rows = [(sheet, number, cells) for sheet in sheets for number, cells in sheet.rows]
    texts = [cells for _, _, cells in rows]
    end = next((at + 1 for at, cells in enumerate(texts) if _gives_modes(cells)), len(rows))
    if end == len(rows) or key(texts[0][0]) != "job":
        return []
    n, m = len(texts[end]) - 1, len(texts[end - 1]) - 1
    jobs, machines = [cells[0] for cells in texts[1 : n + 1]], texts[0][1 : m + 1]
    more, starts = texts[0][m + 1 :], range(end, len(rows), n + 2)
    has_lines = n + 1 < end and len(lines_in(texts[n + 1])) == m
    if (
        len(rows) != end + m * (n + 2)
        or [texts[at] for at in starts] != [[machine, *jobs] for machine in machines]
        or any([cells[0] for cells in texts[at + 1 : at + n + 1]] != jobs for at in starts)
        or any(texts[at + n + 1][0] not in START_WORDS for at in starts)
        or not {cells[0] for cells in texts[n + 1 + has_lines : end]} <= _ROWS
        or not set(more) <= set(COLUMNS)
    ):
        return []

    # Spaces around the names belong to them if all tables agree. Otherwise someone mistyped.
    headers = [[*map(as_written, texts[at])] for at in starts]
    if headers == [[*map(as_written, (machine, *jobs))] for machine in machines]:
        families = [m + 1 + at for at, role in enumerate(more) if role == model.FAMILY]
        texts[0] = _with_names(texts[0], range(1, m + 1))
        texts[1 : n + 1] = [_with_names(cells, [0, *families]) for cells in texts[1 : n + 1]]
        texts[n + 1] = _with_names(texts[n + 1], range(1, m + 1) if has_lines else ())

    def block(begin: int, end: int) -> Block:
        width = max(map(len, texts[begin:end]))
        grid = [
            [Cell(text, number, at) for at, text in enumerate(padded(cells, width))]
            for (_, number, _), cells in zip(rows[begin:end], texts[begin:end], strict=True)
        ]
        return Block(rows[begin][0], grid, has_plain_names=True)

    times = block(0, end)
    is_too_wide = len(times.header) > len(texts[0])
    return [] if is_too_wide else [times, *(block(at, at + n + 2) for at in starts)]


def _with_names(cells: list[str], columns: Container[int]) -> list[str]:
    return [as_written(text) if at in columns else text for at, text in enumerate(cells)]


def lines_in(row: list[str]) -> dict[int, str]:
    """Each column's line, if it is the row that gives them."""
    cells = {at: text for at, text in enumerate(row) if at and text}
    if row[0] != model.LINE or not all(text.startswith(ON_LINE) for text in cells.values()):
        return {}
    return {at: text.removeprefix(ON_LINE) for at, text in cells.items()}


def _gives_modes(cells: list[str]) -> bool:
    return cells[0] == model.MODES and len(cells) > 1 and "anticipatory" in cells[1]
