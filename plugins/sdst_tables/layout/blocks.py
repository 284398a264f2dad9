"""A table: a rectangle of cells, with the words around it."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property

import attrs

from sdst_core import InputError
from sdst_core.for_formats import UNIT_OF
from sdst_tables.remarks import Answer, ask, is_left_out, leaving_out
from sdst_tables.sheets.cells import (
    Cell,
    Cells,
    Sheet,
    in_unit,
    is_blank,
    is_numeric,
    letters,
    looks_numeric,
)
from sdst_tables.words import vocabulary
from sdst_tables.words.calendar_words import MARKS
from sdst_tables.words.labels import key, plain_name, says
from sdst_tables.words.meanings import Meaning, counted_in, meaning_of
from sdst_tables.words.units import RATE_UNITS, split_unit, tokens_of, unit_in

_ABOUT_COLUMNS = vocabulary.IDENTIFIER | vocabulary.MACHINE | {"unit", "units", "description"}


@attrs.frozen(eq=False)
class Block:
    """Its first row is its header. Cells keep their places when it is turned or rearranged."""

    sheet: Sheet
    rows: list[Cells]
    titles: Cells = attrs.field(factory=list)
    captions: Mapping[Cell, str] = attrs.field(factory=dict)
    """What further header rows say of a cell of the header."""
    foreign_sheets: Mapping[Cell, Sheet] = attrs.field(factory=dict)
    """Where the columns lie that were joined on from other tables, by their header."""
    has_plain_names: bool = False
    """Whether names are only names, as in the files that we write, but for a unit in brackets."""
    machine_cells: frozenset[Cell] = frozenset()
    """The cells of the header that a list has named as machines."""
    line_cell: Cell | None = None
    """The header of the column that names each row's line."""
    has_only_words: bool = False
    kind: str | None = None
    """OPEN, CLOSED or IGNORE, if it looks like a table of the calendar."""
    is_turned: bool = False

    @property
    def header(self) -> Cells:
        return self.rows[0]

    @property
    def body(self) -> list[Cells]:
        return self.rows[1:]

    @property
    def place(self) -> str:
        first = next((cell for row in self.rows for cell in row if cell.text), self.header[0])
        return f"{letters(max(0, first.column))}{first.row} of {self.sheet.title!r}"

    @cached_property
    def names(self) -> list[str]:
        """What a reading calls the columns: each by its header, as far as that is its own."""
        names = [str(cell.text) or self.place_of(at) for at, cell in enumerate(self.header)]
        counts = Counter(map(plain_name, names))
        names = [
            self.heading(at) if counts[plain_name(name)] > 1 and self.header[at].text else name
            for at, name in enumerate(names)
        ]
        seen = Counter[str]()
        for at, name in enumerate(names):
            seen[plain_name(name)] += 1
            if (count := seen[plain_name(name)]) > 1:
                names[at] = f"{name} #{count}"
        return names

    @property
    def captions_above(self) -> list[str]:
        """What may tell it from its like on the sheet: its titles, and its first cell."""
        return [cell.text for cell in (*self.titles[::-1], self.header[0])]

    def index_of(self, name: str) -> int | None:
        """The column that a reading means by a name, which may lack the unit in brackets."""
        if name not in self._indices:
            self._indices[name] = self._indices.get(plain_name(name))
        return self._indices[name]

    @cached_property
    def _indices(self) -> dict[str, int | None]:
        bare = Counter(map(key, self.names))
        unique = {key(name): at for at, name in enumerate(self.names) if bare[key(name)] == 1}
        return {**unique, **{plain_name(name): at for at, name in enumerate(self.names)}}

    def place_of(self, index: int) -> str:
        if (cell := self.rows[-1][index]).column < 0 and not cell.text:
            return "no column"
        return f"row {cell.row}" if self.is_turned else f"column {letters(max(0, cell.column))}"

    def overlaps(self, other: "Block") -> bool:
        return all(
            ours[0] <= theirs[1] and theirs[0] <= ours[1]
            for ours, theirs in zip(self.extent, other.extent, strict=True)
        )

    @cached_property
    def extent(self) -> list[tuple[int, int]]:
        """Its first and last row, and its first and last column."""
        corners = [row[at] for row in (self.rows[0], self.rows[-1]) for at in (0, -1)]
        _, rows, columns = zip(*corners, strict=True)
        return [(min(rows), max(rows)), (min(columns), max(columns))]

    def column(self, index: int) -> Cells:
        return [row[index] for row in self.rows[1:]]

    @property
    def line_at(self) -> int | None:
        return self.header.index(self.line_cell) if self.line_cell else None

    @property
    def listed_machines(self) -> set[int]:
        """The columns of `machine_cells`."""
        return {at for at, cell in enumerate(self.header) if cell in self.machine_cells}

    @cached_property
    def line_keys(self) -> list[str]:
        """Each row's line. Without such a column they are all the same."""
        at = self.line_at
        return ["" if at is None else key(row[at].text) for row in self.body]

    def is_unique(self, index: int) -> bool:
        """Whether a column has a label in each row, and none twice for one line."""
        rows = zip(self.column(index), self.line_keys, strict=True)
        return len({(key(cell.text), line) for cell, line in rows if cell.text}) == len(self.body)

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

    def unit_of_time(self, index: int, is_rate: bool = False) -> str | None:
        """Also from ``min per piece``, and for a rate from ``pieces/h``."""
        heading = self.heading(index)
        if is_rate:
            units = UNIT_OF | RATE_UNITS
            return next((units[one] for one in tokens_of(heading)[::-1] if one in units), None)
        if counted_in(heading) and not self.has_plain_names:
            above = re.split(r"(?i)/|[ _](?:per|pro|par|por|je)[ _]", heading)[0]
            return (
                UNIT_OF.get("".join(tokens_of(above)[-1:]))
                or unit_in(above, ())
                or self.unit_of(index)
            )
        return self.unit_of(index)

    def meaning(self, index: int) -> Meaning:
        """What a column's header says of it."""
        return meaning_of(self.heading(index), bool(self.unit_of(index)))

    def has_a_number(self, index: int) -> bool:
        return any(looks_numeric(cell.text) for cell in self.column(index))

    def holds_units(self, index: int) -> bool:
        """Whether a column says which unit each row's time has."""
        words = {word.rstrip(".") for word in keys_of(self.column(index))}
        is_headed = says(self.header[index].text, {"unit", "units", "uom", "einheit"})
        return bool(words) and words <= UNIT_OF.keys() and (is_headed or max(map(len, words)) > 1)

    def with_rows(self, rows: list[Cells]) -> "Block":
        return attrs.evolve(self, rows=rows)

    def with_columns(self, columns: Iterable[int]) -> "Block":
        kept = list(columns)
        return self.with_rows([[row[at] for at in kept] for row in self.rows])

    def transposed(self) -> "Block":
        rows = [list(column) for column in zip(*self.rows, strict=True)]
        return attrs.evolve(self, rows=rows, is_turned=not self.is_turned)

    def with_empty_header(self) -> "Block":
        return self.with_rows([[cell._replace(text="") for cell in self.header], *self.rows])

    def with_empty_labels(self) -> "Block":
        return self.with_rows([[Cell("", row[0].row, -1), *row] for row in self.rows])

    def with_captions(self) -> "Block":
        """Rows of words under the header, such as units, become part of it."""
        rows, captions = list(self.rows), dict(self.captions)
        while (
            len(rows) > 2
            and not self.has_plain_names
            and _describes_columns(rows[0], rows[1], rows[2:])
        ):
            header, second = rows[0], rows.pop(1)
            if _names_jobs(second) and _names_groups(header):
                rows[0], header, second = second, second, header
            for at, (cell, more) in enumerate(zip(header, second, strict=True)):
                if not cell.text and more.text and not unit_in(more.text, ()):
                    rows[0] = [*rows[0][:at], more, *rows[0][at + 1 :]]
                elif at and more.text:
                    unit = f"({more.text})" if len(more.text) == 1 else more.text
                    captions[cell] = f"{captions.get(cell, '')} {unit}".strip()
        return attrs.evolve(self, rows=rows, captions=captions)

    def ask(self, cause: str, cell: Cell | None, *answers: Answer) -> None:
        ask(self.sheet.document, self.error(cause, cell), *answers)

    def choices_among(self, columns: list[int]) -> list[Answer]:
        """For each of the columns, the answer that leaves out the others."""
        names = [self.names[at] for at in columns]
        return [
            leaving_out(*(one for one in names if one != name), effect=f"takes {name!r}")
            for name in names
        ]

    def by_marks(self, index: int) -> list[Answer]:
        """For a column of yes and no, the answers that leave out the rows with either."""
        marks = {key(cell.text): cell.text for cell in self.column(index) if cell.text}
        others = (self.column(at) for at in range(len(self.header)) if at != index)
        elsewhere = set().union(*map(keys_of, others))
        own = [text for mark, text in marks.items() if mark in MARKS - elsewhere - {"0", "1"}]
        return [leaving_out(one, effect="leaves out its rows") for one in own]

    def is_left_out(self, index: int) -> bool:
        """Whether ``--leave-out`` names a column."""
        return is_left_out(self.sheet.document, self.header[index].text, self.names[index])

    def error(self, cause: str, cell: Cell | None = None) -> InputError:
        if cell is None:
            return self.sheet.error(cause, self.header[0].row)
        return self.foreign_sheets.get(cell, self.sheet).error(cause, cell.row, cell.column)


def keys_of(cells: Cells) -> set[str]:
    return {key(cell.text) for cell in cells if cell.text}


def overlap(one: set[str], other: set[str]) -> float:
    return len(one & other) / max(1, len(one | other))


def with_unit(time: Cell, unit: Cell) -> Cell:
    """A time, with the unit that its row gives."""
    word = key(unit.text).rstrip(".")
    return time._replace(text=in_unit(time.text, UNIT_OF[word])) if word in UNIT_OF else time


def _names_jobs(row: Cells) -> bool:
    return any(key(cell.text) in vocabulary.JOB for cell in row)


def _names_groups(header: Cells) -> bool:
    return len(keys_of(header[1:])) < len(header) - 1 and not says(header[0].text, vocabulary.JOB)


def _describes_columns(header: Cells, row: Cells, rest: list[Cells]) -> bool:
    """Whether `row` is a further header. A job with only unreadable times is not."""
    if any(looks_numeric(cell.text) for cell in row):
        return False
    words = [
        cell.text
        for at, cell in enumerate(row)
        if at and not is_blank(cell.text) and is_numeric([other[at] for other in rest[:20]])
    ]
    if not words or {key(word) for word in words} & vocabulary.SETUP_MODES:
        return False
    label = row[0].text
    is_about = (
        not label or (_names_jobs(row) and _names_groups(header)) or says(label, _ABOUT_COLUMNS)
    )
    return is_about or all(unit_in(f"({word})", ()) for word in words)
