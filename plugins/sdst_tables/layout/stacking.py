"""Tables one above another: which rows begin one."""

from sdst_tables.layout.blocks import Block
from sdst_tables.sheets.cells import (
    MAX_CELLS,
    Cell,
    Cells,
    Rows,
    Sheet,
    are_values,
    is_blank,
    is_nothing,
    looks_like_date,
    looks_numeric,
    too_many_cells,
)
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says


def stacked_tables(sheet: Sheet, rows: Rows, offset: int) -> tuple[list[Block], Cells]:
    """The tables, and the cells outside them. The rows begin at the column `offset`."""
    groups: list[tuple[Rows, Rows]] = []
    loose: Rows = []
    for index, (number, cells) in enumerate(rows):
        following = [texts for _, texts in rows[index + 1 : index + 4]]
        set_apart = bool(loose) or not index or number > rows[index - 1][0] + 1
        current = groups[-1][1] if groups else None
        if _begins_table(cells, following, current[0][1] if current else None, set_apart) or (
            set_apart and _begins_bare_table(rows, index, current)
        ):
            groups.append((loose, [(number, cells)]))
            loose = []
        elif current is None or _count(cells) == 1:
            loose.append((number, cells))
        else:
            current += [*loose, (number, cells)]
            loose = []
    if groups:  # a lone label at the end is a truncated row; a sentence is a footer
        is_label = [len("".join(cells).split()) < 3 and ":" not in cells[-1] for _, cells in loose]
        groups[-1][1].extend(row for row, short in zip(loose, is_label, strict=True) if short)
        loose = [row for row, short in zip(loose, is_label, strict=True) if not short]
    above = groups[0][0] if groups else loose
    begin, end = _lone_row_or_column(above)
    if end > begin and (not groups or end - begin > 2 or _count(above[begin][1]) > 2):
        groups.insert(0, (above[:begin], above[begin:end]))
        del above[:end]
    blocks = [rectangle(sheet, titles, table, offset) for titles, table in groups]
    remarks = cells_of([*(row for titles, _ in groups for row in titles), *loose], offset)
    return [one for one in blocks if one.body or _has_value([c.text for c in one.header])], remarks


def cells_of(rows: Rows, offset: int) -> Cells:
    return [
        Cell(text, number, column)
        for number, cells in rows
        for column, text in enumerate(cells, offset)
        if text
    ]


def is_comment(cells: list[str]) -> bool:
    """A ruler of dashes counts as one too."""
    first = next(cell for cell in cells if cell)
    if not any(cell.strip("-–—=_ ") for cell in cells):
        return True
    if first.startswith(("# ", "// ")):
        return not are_values(cells[1:]) or len(cells) == 1
    return first.startswith(("#", "//", "```")) and _count(cells) == 1 and not looks_numeric(first)


def _count(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or looks_like_date(cell)


def _has_value(cells: list[str]) -> bool:
    return _count(cells) > 1 and any(map(_is_value, cells))


def _lone_row_or_column(rows: Rows) -> tuple[int, int]:
    """Where one row of times, or one column of them with its header, begins and ends."""
    is_row = [_count(cells) > 2 and are_values(cells[1:]) for _, cells in rows]
    is_column = [_count(cells) == 1 and are_values(cells) for _, cells in rows] + [False]
    if any(is_row):
        return is_row.index(True), is_row.index(True) + 1
    if not any(is_column):
        return 0, 0
    first = is_column.index(True)
    return max(0, first - 1), is_column.index(False, first)


def _begins_table(
    cells: list[str], following: list[list[str]], header: list[str] | None, set_apart: bool
) -> bool:
    """A header spans the first row of values below it."""
    is_next_row = header and (len(cells) != len(header) or (cells[0] and _is_value(cells[-1])))
    if is_next_row and not set_apart:
        return False
    below = next((row for row in following if _has_value(row)), None)
    if below is None or len(cells) < 2 or _count(cells) < _count(below) - 2:
        return False
    if header is None:
        own_width = _count(cells) + (not cells[0])  # the corner may be empty
        is_prose = len(cells[0].split()) > 2 and any(
            says(one, vocabulary.JOB) for one in following[0]
        )
        if not _has_value(following[0]) and _count(following[0]) + is_prose > own_width:
            return False
        reach = max(index for index, cell in enumerate(below) if _is_value(cell)) + 1
        return len(cells) >= reach or (below is following[0] and len(cells) > 2)
    labels, earlier = (sorted(map(key, filter(None, row[1:]))) for row in (cells, header))
    above_values = [cell for cell, under in zip(cells, below, strict=False) if _is_value(under)]
    if _has_value(cells):  # only numbered labels can head a table
        is_stacked = (
            says(cells[0], vocabulary.MACHINE)
            and not any(map(str.isdecimal, cells[0]))
            and not _is_value(cells[1])
        )
        own_labels = {
            key(row[at])
            for row in following
            for at in range(1 + is_stacked)
            if are_values(row[at + 1 :] or ["?"])
        }
        is_matrix = len(set(labels)) == len(labels) and any(map(_is_value, own_labels & {*labels}))
        return (set_apart and is_matrix and not looks_numeric(cells[0])) or (
            labels == earlier and not cells[0]
        )
    return (set_apart and not all(map(is_blank, above_values))) or labels == earlier


def _begins_bare_table(rows: Rows, index: int, current: Rows | None) -> bool:
    """Numbers with no labels, after an empty row: a matrix, or what follows other such numbers."""
    number, cells = rows[index]
    if not are_values(cells) or len(cells) < 2:
        return False
    square = [[*texts, ""] for _, texts in rows[index : index + len(cells)]]
    if len(square) == len(cells) and all(
        at < len(texts) and is_nothing(texts[at]) and are_values(texts)
        for at, texts in enumerate(square)
    ):
        return True
    if not (current and current[0][1][0] and are_values(current[0][1])) or index + 1 == len(rows):
        return False
    if len(cells) != len(current[0][1]):
        return True
    is_begun = len(current) < len(cells) and all(
        is_nothing("".join(texts[at : at + 1])) for at, (_, texts) in enumerate(current)
    )
    return rows[index + 1][0] == number + 1 and not is_begun


def rectangle(sheet: Sheet, titles: Rows, rows: Rows, offset: int) -> Block:
    used = sorted({column for _, cells in rows for column, text in enumerate(cells) if text})
    if len(used) * len(rows) > MAX_CELLS:
        raise too_many_cells(sheet.document)
    places = [(at, at + offset) for at in used]
    grid = [
        [Cell(cells[at] if at < len(cells) else "", number, column) for at, column in places]
        for number, cells in rows
    ]
    captions = {}
    if titles and titles[-1][0] == rows[0][0] - 1 and _spans_columns(above := titles[-1][1], used):
        caption = ""
        for at, cell in enumerate(grid[0]):  # a group's name reaches up to the next one
            own = "".join(above[used[at] : used[at] + 1])
            if own and not cell.text:
                grid[0][at], caption = Cell(own, titles[-1][0], cell.column), ""
            elif caption := own or caption:
                captions[cell] = caption
    return Block(sheet, grid, cells_of(titles, offset), captions)


def _spans_columns(title: list[str], used: list[int]) -> bool:
    """Whether a title names groups of columns. A sentence split at its commas does not."""
    first = "".join(title[used[0] : used[0] + 1])
    is_corner = not first or (len(first.split()) < 3 and says(first, vocabulary.JOB))
    return len(title) > used[0] + 1 and is_corner and not any(map(_is_value, title))
