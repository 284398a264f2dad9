"""A table: a rectangle of cells, with the words around it."""

from collections.abc import Iterable, Mapping

import attrs

from sdst_core.formats.tables.sheets.cells import (
    Cell,
    Line,
    Sheet,
    in_unit,
    is_blank,
    is_numeric,
    letters,
    looks_numeric,
)
from sdst_core.formats.tables.words import vocabulary
from sdst_core.formats.tables.words.labels import key, says
from sdst_core.formats.tables.words.units import UNIT_OF, split_unit, unit_in
from sdst_core.support.errors import InputError

_ABOUT_COLUMNS = vocabulary.IDENTIFIER | vocabulary.MACHINE | {"unit", "units", "description"}


@attrs.frozen(eq=False)
class Block:
    """Its first line is its header. Cells keep their places when it is turned or rearranged."""

    sheet: Sheet
    lines: list[Line]
    titles: Line = attrs.field(factory=list)
    captions: Mapping[Cell, str] = attrs.field(factory=dict)
    """What further header rows say of a cell of the header."""
    foreign_sheets: Mapping[Cell, Sheet] = attrs.field(factory=dict)
    """Where the columns lie that were joined on from other tables, by their header."""
    has_plain_names: bool = False
    """Whether names are only names, as in the files that we write, but for a unit in brackets."""
    machine_cells: frozenset[Cell] = frozenset()
    """The cells of the header that a list has named as machines."""

    @property
    def header(self) -> Line:
        return self.lines[0]

    @property
    def body(self) -> list[Line]:
        return self.lines[1:]

    @property
    def place(self) -> str:
        first = next((cell for line in self.lines for cell in line if cell.text), self.header[0])
        return f"{letters(max(0, first.column))}{first.row} of {self.sheet.title!r}"

    def column(self, index: int) -> Line:
        return [line[index] for line in self.lines[1:]]

    def sheet_of(self, index: int) -> Sheet:
        return self.foreign_sheets.get(self.header[index], self.sheet)

    def heading(self, index: int) -> str:
        cell = self.header[index]
        return f"{cell.text} {self.captions.get(cell, '')}".strip()

    def unit_of(self, index: int) -> str | None:
        cell = self.header[index]
        siblings = (other.text for other in self.header)
        own = split_unit(cell.text)[1] if self.has_plain_names else unit_in(cell.text, siblings)
        return own or unit_in(self.captions.get(cell, ""), ())

    def holds_numbers(self, index: int) -> bool:
        return is_numeric(self.column(index)) or any(
            looks_numeric(c.text) for c in self.column(index)
        )

    def holds_units(self, index: int) -> bool:
        """Whether a column says which unit each row's time has."""
        words = {word.rstrip(".") for word in keys_of(self.column(index))}
        is_headed = says(self.header[index].text, {"unit", "units", "uom", "einheit"})
        return bool(words) and words <= UNIT_OF.keys() and (is_headed or max(map(len, words)) > 1)

    def with_lines(self, lines: list[Line]) -> "Block":
        return attrs.evolve(self, lines=lines)

    def with_columns(self, columns: Iterable[int]) -> "Block":
        kept = list(columns)
        return self.with_lines([[line[at] for at in kept] for line in self.lines])

    def transposed(self) -> "Block":
        return self.with_lines([list(line) for line in zip(*self.lines, strict=True)])

    def with_empty_header(self) -> "Block":
        return self.with_lines([[cell._replace(text="") for cell in self.header], *self.lines])

    def with_empty_labels(self) -> "Block":
        return self.with_lines([[Cell("", line[0].row, -1), *line] for line in self.lines])

    def with_captions(self) -> "Block":
        """Lines of words under the header, such as units, become part of it."""
        lines, captions = list(self.lines), dict(self.captions)
        while len(lines) > 2 and _describes_columns(lines[0], lines[1], lines[2:]):
            header, second = lines[0], lines.pop(1)
            if _names_jobs(second) and _names_groups(header):
                lines[0], header, second = second, second, header
            for at, (cell, more) in enumerate(zip(header, second, strict=True)):
                if not cell.text and more.text and not unit_in(more.text, ()):
                    lines[0] = [*lines[0][:at], more, *lines[0][at + 1 :]]
                elif at and more.text:
                    unit = f"({more.text})" if len(more.text) == 1 else more.text
                    captions[cell] = f"{captions.get(cell, '')} {unit}".strip()
        return attrs.evolve(self, lines=lines, captions=captions)

    def error(self, cause: str, cell: Cell | None = None) -> InputError:
        if cell is None:
            return self.sheet.error(cause, self.header[0].row)
        return self.sheet.error(cause, cell.row, cell.column)


def keys_of(cells: Line) -> set[str]:
    return {key(cell.text) for cell in cells if cell.text}


def overlap(one: set[str], other: set[str]) -> float:
    return len(one & other) / max(1, len(one | other))


def with_unit(line: Line, time_at: int, unit_at: int | None) -> Cell:
    """A time, with the unit that its row gives."""
    time, word = line[time_at], "" if unit_at is None else key(line[unit_at].text).rstrip(".")
    return time._replace(text=in_unit(time.text, UNIT_OF[word])) if word in UNIT_OF else time


def _names_jobs(line: Line) -> bool:
    return any(key(cell.text) in vocabulary.JOB for cell in line)


def _names_groups(header: Line) -> bool:
    return len(keys_of(header[1:])) < len(header) - 1 and not says(header[0].text, vocabulary.JOB)


def _describes_columns(header: Line, line: Line, rest: list[Line]) -> bool:
    """A job whose times are all unreadable must not pass for such a line."""
    if any(looks_numeric(cell.text) for cell in line):
        return False
    words = [
        cell.text
        for at, cell in enumerate(line)
        if at and not is_blank(cell.text) and is_numeric([other[at] for other in rest[:20]])
    ]
    if not words or {key(word) for word in words} & {"anticipatory", "non-anticipatory"}:
        return False
    label = line[0].text
    is_about = (
        not label or (_names_jobs(line) and _names_groups(header)) or says(label, _ABOUT_COLUMNS)
    )
    return is_about or all(unit_in(f"({word})", ()) for word in words)
