"""Finding the tables on a sheet, among titles, comments and empty rows."""

from typing import NamedTuple

import attrs

from sdst_core.formats.tables.labels import UNIT_OF, key
from sdst_core.formats.tables.numbers import TimeReader, is_blank, looks_numeric
from sdst_core.formats.tables.sheets import Sheet
from sdst_core.support.errors import InputError


class Cell(NamedTuple):
    text: str
    row: int
    column: int


Line = list[Cell]


@attrs.frozen(eq=False)
class Block:
    """A rectangle of cells whose first line is its header."""

    sheet: Sheet
    titles: list[str]
    lines: list[Line]
    units: Line

    @property
    def header(self) -> Line:
        return self.lines[0]

    @property
    def body(self) -> list[Line]:
        return self.lines[1:]

    def column(self, index: int) -> Line:
        return [line[index] for line in self.body]

    def transposed(self) -> "Block":
        return attrs.evolve(self, lines=[list(line) for line in zip(*self.lines, strict=True)])

    def error(self, cause: str, cell: Cell | None = None) -> InputError:
        if cell is None:
            return self.sheet.error(cause, self.header[0].row)
        return self.sheet.error(cause, cell.row, cell.column)

    def time(self, reader: TimeReader, cell: Cell, what: str) -> int:
        return reader.code(cell.text, self.sheet, cell.row, cell.column, what)


def keys_of(cells: Line) -> set[str]:
    return {key(cell.text) for cell in cells if cell.text}


def is_numeric(cells: Line) -> bool:
    """Whether these are meant as numbers, even if a few are faulty."""
    filled = [cell.text for cell in cells if not is_blank(cell.text)]
    return bool(filled) and 2 * sum(map(looks_numeric, filled)) >= len(filled)


def blocks_of(sheet: Sheet) -> list[Block]:
    rows = [(number, cells) for number, cells in sheet.rows if not _is_comment(cells)]
    groups: list[tuple[list[str], list[tuple[int, list[str]]]]] = []
    loose: list[tuple[int, list[str]]] = []
    for index, (number, cells) in enumerate(rows):
        following = [later for _, later in rows[index + 1 : index + 4]]
        set_apart = bool(loose) or not index or number > rows[index - 1][0] + 1
        current = groups[-1][1] if groups else None
        if _begins_table(cells, following, current[0][1] if current else None, set_apart):
            groups.append(([cell for _, row in loose for cell in row if cell], [(number, cells)]))
            loose = []
        elif current is None or (_count(cells) == 1 and not _has_number(cells)):
            loose.append((number, cells))
        else:
            current += [*loose, (number, cells)]
            loose = []
    if groups:  # a lone label at the end is a truncated row; a sentence is a footer
        groups[-1][1].extend(row for row in loose if len("".join(row[1]).split()) < 3)
    return [_rectangle(sheet, titles, table) for titles, table in groups]


def _count(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _has_number(cells: list[str]) -> bool:
    first = next(index for index, cell in enumerate(cells) if cell)
    return any(map(looks_numeric, cells[first + (_count(cells) < 3) :]))


def _is_comment(cells: list[str]) -> bool:
    """A ruler of dashes counts as one too."""
    first = next(cell for cell in cells if cell)
    if not any(cell.strip("-–—=_ ") for cell in cells):
        return True
    if first.startswith(("# ", "// ")):
        return (
            not all(looks_numeric(cell) or is_blank(cell) for cell in cells[1:]) or len(cells) == 1
        )
    return first.startswith(("#", "//", "```")) and _count(cells) == 1


def _begins_table(
    cells: list[str], following: list[list[str]], header: list[str] | None, set_apart: bool
) -> bool:
    """A header spans the first row of numbers below it."""
    below = next((row for row in following if _has_number(row)), None)
    if below is None or len(cells) < 2 or _count(cells) < _count(below) - 2:
        return False
    numbers_reach = max(index for index, cell in enumerate(below) if looks_numeric(cell)) + 1
    if header is None:
        own_width = _count(cells) + (not cells[0])  # the corner may be empty
        if not _has_number(following[0]) and _count(following[0]) > own_width:
            return False
        return len(cells) >= numbers_reach or (below is following[0] and len(cells) > 2)
    labels, earlier = (sorted(map(key, filter(None, row[1:]))) for row in (cells, header))
    if _has_number(cells):  # only numbered labels can head a table
        own_labels = {key(row[0]) for row in following[:2] if _has_number(row)}
        is_matrix = len(set(labels)) == len(labels) and not own_labels.isdisjoint(labels)
        return (set_apart and is_matrix and not looks_numeric(cells[0])) or (
            labels == earlier and not cells[0]
        )
    return set_apart or labels == earlier


def _rectangle(sheet: Sheet, titles: list[str], rows: list[tuple[int, list[str]]]) -> Block:
    width = max(len(cells) for _, cells in rows)
    padded = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    used = [column for column in range(width) if any(cells[column] for _, cells in padded)]
    lines = [[Cell(cells[column], number, column) for column in used] for number, cells in padded]
    units = [cell for cell in lines[1][1:] if cell.text] if len(lines) > 2 else []
    if units and all(cell.text.strip("()[]").casefold() in UNIT_OF for cell in units):
        return Block(sheet, titles, [lines[0], *lines[2:]], units)
    return Block(sheet, titles, lines, [])
