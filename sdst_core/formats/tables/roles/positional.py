"""Where the times or the setups have no labels, they are matched by position."""

from typing import NamedTuple

from sdst_core.formats.tables.layout.blocks import Block
from sdst_core.formats.tables.layout.setup_shapes import Shape
from sdst_core.formats.tables.roles.setup_tables import SetupTable
from sdst_core.formats.tables.sheets.cells import Cell, Line, are_values, is_nothing, is_numeric
from sdst_core.formats.tables.words.labels import key, number_in, words_of


class Squares(NamedTuple):
    """One matrix or several, whose labels are on one side at most."""

    lines: list[Line]
    labels: Line

    @property
    def size(self) -> int:
        return len(self.lines[0])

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


def labelled(block: Block, jobs: list[str], setups_go_by: list[str]) -> list[tuple[Block, Shape]]:
    """Each matrix with labels on both sides: its own if they are known, and else the jobs'."""
    squares = squares_of(block)
    assert squares
    size, names = squares.size, [cell.text for cell in squares.labels]
    if {*map(key, jobs + setups_go_by)}.isdisjoint(map(key, names)):
        if names and not _count_up(names):
            raise block.error(f"the table of times has no job {names[0]!r}", squares.labels[0])
        if size != len(jobs):
            raise block.error(f"these setups are for {size} jobs, but the times for {len(jobs)}")
        names = jobs
    matrices = []
    for top in range(0, len(squares.lines), size):
        lines = squares.lines[top : top + size]
        header = [cell._replace(text=name) for cell, name in zip(lines[0], names, strict=True)]
        rows = zip(["", *names], [header, *lines], strict=True)
        matrix = block.with_lines([[Cell(name, line[0].row, -1), *line] for name, line in rows])
        matrices.append((matrix, Shape(0, None, set(map(key, names)))))
    return matrices


def names_from(table: SetupTable, times: Block) -> list[str]:
    """For jobs with no names: the setups' labels, if those have one evident order."""
    names, count = table.labels_in_order(), len(times.body)
    by_number = sorted(names, key=lambda name: number_in(name) or 0)
    if table.shape.to is None:
        is_clear = names == by_number or not _count_up(by_number)
    else:
        names, is_clear = by_number, _count_up(by_number)
    if len(names) != count or not is_clear:
        cause = "do not say which is which" if len(names) == count else f"are for {len(names)}"
        raise times.error(
            f"these {count} jobs have no names, and the setups {cause}; add a column of names"
        )
    times.sheet.document.notes.append("the jobs have no names, and take the setups' in order")
    return names


def _count_up(names: list[str]) -> bool:
    """As J1, J2, J3 do."""
    numbers = list(map(number_in, names))
    is_alike = len(set(map(words_of, names))) == 1
    return is_alike and any(numbers == [*range(first, first + len(names))] for first in (0, 1))
