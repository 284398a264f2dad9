"""Matrices of setups that lack labels, and are matched with the jobs by position."""

from typing import NamedTuple

from sdst_tables.layout.blocks import Block
from sdst_tables.sheets.cells import Cell, Cells, are_values, is_nothing, is_numeric
from sdst_tables.words.labels import number_in, words_of


class Squares(NamedTuple):
    """One matrix or several, whose labels are on one side at most."""

    rows: list[Cells]
    labels: Cells

    @property
    def size(self) -> int:
        return len(self.rows[0])

    @property
    def matrices(self) -> int:
        return len(self.rows) // self.size

    @property
    def has_empty_diagonal(self) -> bool:
        diagonal = (row[at % self.size].text for at, row in enumerate(self.rows))
        return self.size > 1 and all(map(is_nothing, diagonal))


def squares_of(block: Block) -> Squares | None:
    rows, labels = block.rows, list[Cell]()
    if not are_values(cell.text for cell in block.header[1:]):
        rows, labels = block.body, block.header
    elif not are_values([block.header[0].text]) and not is_numeric(block.column(0)):
        rows, labels = [row[1:] for row in rows], [row[0] for row in rows]
    if not (rows and rows[0] and are_values(cell.text for cell in rows[0])):
        return None
    return None if len(rows) % len(rows[0]) else Squares(rows, labels[: len(rows[0])])


def count_up(names: list[str]) -> bool:
    """Whether names count up from 0 or 1, as J1, J2, J3 do."""
    numbers = list(map(number_in, names))
    is_alike = len(set(map(words_of, names))) == 1
    return is_alike and any(numbers == [*range(first, first + len(names))] for first in (0, 1))
