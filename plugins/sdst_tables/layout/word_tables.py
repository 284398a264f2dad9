"""Tables without a number: a product's family, or a matrix of codes.

Notes and titles can have the same shape. So such cells count as a table only if they are a
matrix, or if their labels are found elsewhere too.
"""

from collections import Counter
from collections.abc import Iterator

from sdst_tables.layout.finding import Area, bands_of, column_runs
from sdst_tables.sheets.cells import Rows, Sheet, is_blank, looks_like_date, looks_numeric, padded
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says


def word_tables(sheets: list[Sheet]) -> list[list[Area]]:
    """Each sheet's tables without a number."""
    candidates = [[*_candidates(sheet)] for sheet in sheets]
    if not any(candidates):
        return [[] for _ in sheets]
    texts = Counter(text for sheet in sheets for _, cells in sheet.rows for text in cells)
    counts = Counter[str]()
    for text, count in texts.items():
        counts[key(text)] += count
    return [[area for area, grid in own if _is_table(grid, counts)] for own in candidates]


def _candidates(sheet: Sheet) -> Iterator[tuple[Area, list[list[str]]]]:
    for band in bands_of(sheet.rows):
        if len(band) < 3 and len(sheet.rows) > 2:
            continue
        pieces = column_runs(band[:50])
        for columns in pieces:
            if len(columns) < 2 or not (rows := _rows_of_words(band, columns)):
                continue
            grid = [padded(cells, len(columns)) for _, cells in rows]
            # Labels that stand beside their times, with an empty column between, are no table.
            if len(pieces) == 1 or len(rows) < len(band) - 1 or _is_matrix(grid):
                yield Area(range(rows[0][0], rows[-1][0] + 1), columns), grid


def _rows_of_words(band: Rows, columns: range) -> Rows:
    """From the header on; none if there is a value among them."""
    rows: Rows = []
    for number, cells in band:
        own = cells[columns.start : columns.stop]
        if any(looks_numeric(text) or looks_like_date(text) for text in own if text):
            return []
        if len(own) - own.count("") >= max(2, len(columns) - 1) or (rows and any(own)):
            rows.append((number, own))
    return rows if len(rows) > 1 else []


def _is_matrix(grid: list[list[str]]) -> bool:
    across, down = {*map(key, grid[0][1:])}, {key(row[0]) for row in grid[1:]}
    return len(across & down - {""}) > max(1, len(across) / 2)


def _is_table(grid: list[list[str]], counts: Counter[str]) -> bool:
    if _is_matrix(grid):
        return True
    if any(is_blank(text) or key(text) in vocabulary.FORBIDDEN for text in grid[0]):
        return False
    own = Counter(key(text) for row in grid for text in row)
    is_headed = says(grid[0][0], vocabulary.STATION | vocabulary.JOB)
    least = 1 if is_headed else max(1, min(2, len(grid) - 1))
    for column in zip(*grid[1:], strict=True):
        labels = {key(text) for text in column if not is_blank(text)}
        if sum(counts[label] > own[label] for label in labels) >= least:
            return True
    return False
