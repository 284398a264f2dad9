"""Matrices of setups that lack labels, and are matched with the jobs by position."""

from typing import NamedTuple

from sdst_tables.layout.blocks import Block
from sdst_tables.sheets.cells import Cell, Line, are_values, is_nothing, is_numeric
from sdst_tables.words.labels import number_in, words_of


class Squares(NamedTuple):
    """One matrix or several, whose labels are on one side at most."""

    lines: list[Line]
    labels: Line

    @property
    def size(self) -> int:
        return len(self.lines[0])

    @property
    def matrices(self) -> int:
        return len(self.lines) // self.size

    @property
    def has_empty_diagonal(self) -> bool:
        diagonal = (line[at % self.size].text for at, line in enumerate(self.lines))
        return self.size > 1 and all(map(is_nothing, diagonal))


def squares_of(block: Block) -> Squares | None:
    lines, labels = block.lines, list[Cell]()
    if not are_values(cell.text for cell in block.header[1:]):
        lines, labels = block.body, block.header
    elif not are_values([block.header[0].text]) and not is_numeric(block.column(0)):
        lines, labels = [line[1:] for line in lines], [line[0] for line in lines]
    if not (lines and lines[0] and are_values(cell.text for cell in lines[0])):
        return None
    return None if len(lines) % len(lines[0]) else Squares(lines, labels[: len(lines[0])])


def count_up(names: list[str]) -> bool:
    """As J1, J2, J3 do."""
    numbers = list(map(number_in, names))
    is_alike = len(set(map(words_of, names))) == 1
    return is_alike and any(numbers == [*range(first, first + len(names))] for first in (0, 1))
