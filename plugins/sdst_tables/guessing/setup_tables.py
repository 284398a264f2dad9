"""How a table of setups is built: its labels, its times, its machines and its direction."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from sdst_tables.building.locating import shaped
from sdst_tables.building.setups import means_start
from sdst_tables.guessing.line_columns import asked_line_column
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.directions import direction_of, rows_are, rows_in_prose
from sdst_tables.layout.files import Files
from sdst_tables.layout.setup_shapes import Shape
from sdst_tables.layout.squares import squares_of
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import assume, keeping
from sdst_tables.sheets.cells import Cells, is_nothing, is_numeric
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import LineNames, heads_lines, line_in
from sdst_tables.words.machine_names import MachineNames
from sdst_tables.words.meanings import NO_TIMES, meaning_of
from sdst_tables.words.units import split_unit, unit_in


class Names(NamedTuple):
    """What the times have. There are no lines unless rows or sheets name them."""

    machines: MachineNames
    lines: LineNames


class SetupGuess(ABC):
    """It fills in `table`. Machines are known by their columns in the table of times."""

    def __init__(self, block: Block, table: Table, names: Names, files: Files) -> None:
        self.found, self.table, self._files = block, table, files
        self.names, self._lines = names
        self.block, self._document = shaped(block, table), files.document
        table.unit = files.unit_for(block, self.block, model.SETUPS)
        self.labels: set[str] = set()
        self.has_times = True

    @abstractmethod
    def describe(self, known: set[str], codes: set[str]) -> None:
        """`known` are the jobs' labels, and `codes` those that some other table may explain."""

    @property
    @abstractmethod
    def times(self) -> Cells:
        """The cells that should hold times, once it is described."""

    @property
    def machine_cells(self) -> Cells:
        """Where it names a machine for each setup."""
        return []

    @cached_property
    def own_machine(self) -> int | None:
        """The machine in a matrix's corner, a title, the sheet's name or the file's."""
        clues = [self._lines.within(clue)[1] for clue in (self._corner, *self._titles)]
        return next((at for clue in clues if (at := self.names.within(clue)) is not None), None)

    @cached_property
    def own_lines(self) -> list[str]:
        """The lines in its corner, a title or a name. An unknown one is given as written."""
        clues = [self._corner, *self._titles[:-1], self.found.sheet.stem]
        for clue in clues if self._lines.names and not self.names_lines else ():
            if lines := self._lines.within(clue)[0] or [*filter(None, [line_in(clue)])]:
                return lines
        return []

    @property
    def names_lines(self) -> bool:
        """Whether it names a line for each setup."""
        return False

    @property
    def machines(self) -> set[int]:
        """All the machines that it names."""
        labels = {cell.text for cell in self.machine_cells}
        found = [*map(self.names.named, labels)] if labels else [self.own_machine]
        return {at for at in found if at is not None}

    @property
    def captions(self) -> list[str]:
        """What it is called. A file's name comes last."""
        return [self._corner, *self._titles[:-1], self.found.sheet.title]

    @property
    def _corner(self) -> str:
        return ""

    @property
    def _titles(self) -> list[str]:
        sheet = self.found.sheet
        name = sheet.name or ("" if sheet.document.setups else sheet.document.path.stem)
        return [*(cell.text for cell in self.found.titles[::-1]), name]

    def _give(self, at: int, role: str, **keys: object) -> None:
        self.table.columns[self.block.names[at]] = Column(role, **keys)  # type: ignore[arg-type]

    def _leave_out(self, at: int) -> None:
        self._give(at, model.UNUSED)
        sentence = f"{self.block.heading(at)!r} of the setups at {self.found.place} is not used"
        if is_numeric(self.block.column(at)[:200]):
            assume(self._document, sentence)
        else:
            self._document.notes.append(sentence)

    def _leave_out_totals(self, label_at: int, known: set[str]) -> None:
        for row in self.block.body:
            for cell in (row[0], row[label_at]):
                if key(cell.text) in vocabulary.TOTAL and key(cell.text) not in known:
                    self.table.rows[cell.text] = model.UNUSED

    def _share_of_machines(self, at: int) -> float:
        labels = keys_of(self.block.column(at))
        return sum(self.names.named(label) is not None for label in labels) / max(1, len(labels))

    def _heads_machines(self, at: int) -> bool:
        heading, other = self.block.header[at].text, vocabulary.TIME | vocabulary.AMOUNT
        return says(heading, vocabulary.STATION) and not says(heading, other | vocabulary.SETUP)

    def _line_column(self, columns: Iterable[int]) -> int | None:
        for at in columns if self._lines.names else ():
            labels, heading = keys_of(self.block.column(at)), self.block.header[at].text
            is_headed = at == asked_line_column(self.block) or heads_lines(heading)
            are_known = labels and all(map(self._lines.named, labels))
            if not self._share_of_machines(at) and (
                is_headed or (are_known and not is_numeric(self.block.column(at)))
            ):
                return at
        return None

    def _give_line(self, at: int) -> None:
        cells = self.block.column(at)
        self._give(at, model.LINE, fill_down=bool(cells[0].text) and not all(c.text for c in cells))

    def _direction_from_remarks(self) -> str | None:
        for remark in self._files.words_around(self.found):
            if side := rows_in_prose(remark):
                return side
            if says(remark, vocabulary.ROWS) and says(remark, vocabulary.COLUMNS):
                hint = "write 'to \\ from' in its corner if the rows are the next job"
                cause = f"{remark[:80]!r} may say which way this table runs; {hint}"
                self.found.ask(cause, None, keeping("rows", "takes them as the job before"))
        return None


class BareGuess(SetupGuess):
    """Squares whose labels are on one side at most."""

    def __init__(self, block: Block, names: Names, files: Files) -> None:
        super().__init__(block, Table(model.SETUPS, by_position=True), names, files)
        squares = squares_of(block)
        assert squares
        self.squares, self.labels = squares, keys_of(squares.labels)

    def describe(self, known: set[str], codes: set[str]) -> None:
        side = rows_are("", self.found.titles, self.block.header[0].column)
        self.table.rows_are = side or self._direction_from_remarks() or model.FROM

    @property
    def times(self) -> Cells:
        return [cell for row in self.squares.rows for cell in row]


class MatrixGuess(SetupGuess):
    def __init__(self, block: Block, shape: Shape, names: Names, files: Files) -> None:
        table = Table(model.SETUPS, header_row=shape.top + 1, prefixes=[*shape.prefixes])
        super().__init__(block, table, names, files)
        self._shape, self.labels, self._columns = shape, shape.labels, list[int]()
        header, *body = self.block.rows
        count = 0 if shape.prefixes else _further_headers(body, shape)
        self._further = [*block.rows[: shape.top], *body[:count]]
        table.rows = {row[shape.origin].text: model.UNUSED for row in body[:count]}
        self.block = self.block.with_rows([header, *body[count:]])
        words = [self._corner, *(cell.text for row in self._further for cell in row[1:3])]
        if self.names.is_exactly(words[0]):
            words[0] = split_unit(words[0])[1] or ""
        table.unit = next(filter(None, (unit_in(word, ()) for word in words)), table.unit)

    def describe(self, known: set[str], codes: set[str]) -> None:
        block, origin, table = self.block, self._shape.origin, self.table
        down = keys_of(block.column(origin))
        if origin or table.rows:
            self._give(origin, model.LABEL)
        for at in (at for at in range(len(block.header)) if at != origin):
            heading = key(block.header[at].text)
            if at == self._machine_at:
                self._give(at, model.MACHINE)
            elif at == self._line_at:
                self._give_line(at)
            elif at in self._shape.others or (heading not in known and heading in vocabulary.TOTAL):
                self._give(at, model.UNUSED)
            elif table.prefixes or heading in down | known | vocabulary.ANY or self._is_to(at):
                self._columns.append(at)
            else:
                self._leave_out(at)
        self._leave_out_totals(origin, known)
        table.rows_are = self._direction()
        self._find_start(known)

    @property
    def times(self) -> Cells:
        return [row[at] for row in self.block.body for at in self._columns]

    @property
    def diagonal(self) -> Cells:
        column_of = {key(self.block.header[at].text): at for at in self._columns}
        rows = ((row, key(row[self._shape.origin].text)) for row in self.block.body)
        return [row[column_of[label]] for row, label in rows if label in column_of]

    @property
    def machine_cells(self) -> Cells:
        return [] if self._machine_at is None else self.block.column(self._machine_at)

    @property
    def names_lines(self) -> bool:
        return self._line_at is not None

    @cached_property
    def _line_at(self) -> int | None:
        return self._line_column(self._in_front)

    @property
    def _corner(self) -> str:
        return self.block.header[self._shape.origin].text

    def _direction(self) -> str:
        """A machine's name in the corner says nothing of it, whatever that name is."""
        origin = self._shape.origin
        if self.table.prefixes:
            return direction_of(self.table.prefixes[0]) or model.FROM
        corners = [row[origin].text for row in self._further]
        if self.names.named(self._corner) is None:
            corners.append(self._lines.within(self._corner)[1])
        corner = next((text for text in corners if rows_are(text)), "")
        side = rows_are(corner, self.found.titles, self.block.header[origin].column)
        return side or self._direction_from_remarks() or model.FROM

    def _find_start(self, known: set[str]) -> None:
        """A label on the side of "from" alone, such as "Clean line"."""
        down = self.block.column(self._shape.origin)
        across = [self.block.header[at] for at in self._columns]
        origins, targets = (down, across) if self.table.rows_are == model.FROM else (across, down)
        both = keys_of(targets)
        lone = {cell.text for cell in origins if key(cell.text) not in both | known}
        label = min(lone) if len(lone) == 1 and both <= keys_of(origins) else ""
        if says(label, vocabulary.EMPTY_LINE) and not means_start(label):
            self.table.labels[label] = "start"
            assume(self._document, f"the setups from {label!r} are read as the first job's")

    @cached_property
    def _machine_at(self) -> int | None:
        """Stacked matrices have their machine in front of their labels."""
        origins = self.block.column(self._shape.origin)
        lines = 1 if self._line_at is None else len(keys_of(self.block.column(self._line_at)))
        is_stacked = lines * len(keys_of(origins)) < len(origins)
        in_front = [at for at in self._in_front if at != self._line_at]
        for at in in_front:
            is_one = len(keys_of(self.block.column(at))) == 1
            if self._heads_machines(at) or ((is_stacked or is_one) and self._share_of_machines(at)):
                return at
        return in_front[0] if is_stacked and in_front else None

    @property
    def _in_front(self) -> range:
        origin = self._shape.origin
        return range(origin if origin < len(self.block.header) - 1 else 0)

    def _is_to(self, at: int) -> bool:
        """A column of numbers with an unknown label may be a misspelt job."""
        heading, cells = self.block.header[at].text, self.block.column(at)
        if at in self._in_front or not is_numeric(cells):
            return False
        if says(heading, vocabulary.CLOSING) and not all(is_nothing(cell.text) for cell in cells):
            raise self.block.error(
                f"{heading!r} holds a closing setup after the last job, which is not supported; "
                "a reading can leave it out",
                self.block.header[at],
            )
        return meaning_of(heading, False) not in NO_TIMES


def _further_headers(body: list[Cells], shape: Shape) -> int:
    """How many rows, such as codes, come before a matrix's own. A misspelt label is not one."""
    labels = [row[shape.origin].text for row in body]
    is_whole = shape.labels - vocabulary.TOTAL <= {*map(key, labels)}
    for count, (label, row) in enumerate(zip(labels, body, strict=True)):
        is_start = means_start(label) or says(label, vocabulary.EMPTY_LINE)
        is_label = not is_whole or is_start or key(label) in vocabulary.ANY
        if key(label) in shape.labels or (is_label and is_numeric(row[shape.origin + 1 :] or row)):
            return count
    return 0


def codes_in(cells: Cells) -> set[str]:
    """What is neither empty, nor zero, nor a mark for a forbidden pair."""
    texts = {cell.text for cell in cells}
    return {key(text) for text in texts if not is_nothing(text)} - vocabulary.FORBIDDEN
