"""The cells of a table of setups, each with its machine and its pair of labels."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from sdst_core.formats.tables.layout.blocks import Block, keys_of, with_unit
from sdst_core.formats.tables.layout.setup_shapes import TO, Shape, rows_are
from sdst_core.formats.tables.sheets.cells import Cell, Line, is_blank, is_numeric, looks_numeric
from sdst_core.formats.tables.words import vocabulary
from sdst_core.formats.tables.words.labels import key, says
from sdst_core.formats.tables.words.machine_names import MachineNames
from sdst_core.formats.tables.words.meanings import NO_TIMES, meaning_of
from sdst_core.formats.tables.words.units import split_unit, unit_in

_NO_LABELS = vocabulary.ANY | vocabulary.TOTAL | vocabulary.START | {""}
_STATIONS = vocabulary.MACHINE | vocabulary.LINE | vocabulary.STEP


class Setup(NamedTuple):
    machine: Cell | None
    origin: Cell
    to: Cell
    time: Cell
    unit: str | None


class SetupTable(ABC):
    """A matrix or a list. Machines are known by their columns in the table of times.

    Attributes
    ----------
    unit
        What its own words, or the remarks around it, say.
    unused
        The rows and columns that hold no setups.
    """

    def __init__(self, block: Block, shape: Shape, names: MachineNames, unit: str | None) -> None:
        self.block, self.shape, self.names, self.unit = block, shape, names, unit
        self.corner = block.header[shape.origin].text
        self.unused: list[str] = []
        self._rest = [at for at in range(len(block.header)) if at not in (shape.origin, shape.to)]

    @abstractmethod
    def setups(self, known: set[str]) -> Iterator[Setup]:
        """`known` are the jobs' labels, which are never taken for totals."""

    @abstractmethod
    def description(self) -> str: ...

    @property
    @abstractmethod
    def targets(self) -> Line:
        """The labels of "to"; in a matrix, those of the columns."""

    @property
    @abstractmethod
    def machine_cells(self) -> Line:
        """Where it names a machine for each setup."""

    @property
    def origins(self) -> Line:
        return self.block.column(self.shape.origin)

    @cached_property
    def labels_on_both_sides(self) -> set[str]:
        return keys_of(self.origins) & keys_of(self.targets)

    def labels_in_order(self) -> list[str]:
        """Without those for the start, a default or a total."""
        is_matrix = self.shape.to is None
        cells = self.targets if is_matrix else self.origins + self.targets
        labels = (self.labels_on_both_sides if is_matrix else keys_of(cells)) - _NO_LABELS
        return list({key(c.text): c.text for c in cells if key(c.text) in labels}.values())

    @cached_property
    def own_machine(self) -> int | None:
        """The one in a matrix's corner, a title, the sheet's name or the file's."""
        sheet, titles = self.block.sheet, [cell.text for cell in self.block.titles[::-1]]
        name = sheet.name or ("" if sheet.document.setups else sheet.document.path.stem)
        clues = [self.corner] * (self.shape.to is None) + [*titles, name]
        return next((at for clue in clues if (at := self.names.within(clue)) is not None), None)

    @property
    def machines(self) -> set[int]:
        """All that it names."""
        labels = {cell.text for cell in self.machine_cells}
        found = [*map(self.names.named, labels)] if labels else [self.own_machine]
        return {at for at in found if at is not None}

    def _share_of_machines(self, at: int) -> float:
        labels = keys_of(self.block.column(at))
        return sum(self.names.named(label) is not None for label in labels) / max(1, len(labels))

    def _heads_machines(self, at: int) -> bool:
        heading, other = self.block.header[at].text, vocabulary.TIME | vocabulary.AMOUNT
        return says(heading, _STATIONS) and not says(heading, other | vocabulary.SETUP)

    def _rows(self, known: set[str]) -> list[Line]:
        totals, origin = vocabulary.TOTAL - known, self.shape.origin
        body = self.block.body
        return [line for line in body if totals.isdisjoint(keys_of([line[0], line[origin]]))]

    def _leave_all_but(self, *used: int | None) -> None:
        self.unused = [repr(self.block.heading(at)) for at in self._rest if at not in used]


class Matrix(SetupTable):
    def __init__(self, block: Block, shape: Shape, names: MachineNames, unit: str | None) -> None:
        header, *body = block.lines[shape.top :]
        count = _further_headers(body, shape)
        self._further = [*block.lines[: shape.top], *body[:count]]
        words = [header[shape.origin], *(cell for line in self._further for cell in line[1:3])]
        if names.is_exactly(corner := words[0].text):
            words = [words[0]._replace(text=split_unit(corner)[1] or ""), *words[1:]]
        own_unit = next(filter(None, (unit_in(cell.text, ()) for cell in words)), None)
        super().__init__(block.with_lines([header, *body[count:]]), shape, names, own_unit or unit)

    @property
    def targets(self) -> Line:
        return [self.block.header[at] for at in self._rest]

    @property
    def machine_cells(self) -> Line:
        return [] if self._machine_at is None else self.block.column(self._machine_at)

    def description(self) -> str:
        return f"a matrix whose rows are the {'next' if self._is_flipped else 'previous'} job"

    def setups(self, known: set[str]) -> Iterator[Setup]:
        header, labels = self.block.header, keys_of(self.origins) | known | vocabulary.ANY
        columns = [at for at in self._rest if at != self._machine_at and self._is_to(at, labels)]
        columns = [at for at in columns if key(header[at].text) not in vocabulary.TOTAL - known]
        self._leave_all_but(*columns, self._machine_at)
        self.unused += [f"row {line[0].row}" for line in self._further]
        machine, is_flipped = None, self._is_flipped
        for line in self._rows(known):
            if self._machine_at is not None and (line[self._machine_at].text or not machine):
                machine = line[self._machine_at]  # it may be written only once
            label = line[self.shape.origin]
            unit = split_unit(label.text)[1] or self.unit
            for at in columns:
                origin, to = (header[at], label) if is_flipped else (label, header[at])
                yield Setup(machine, origin, to, line[at], self._column_units[at] or unit)

    @cached_property
    def _column_units(self) -> list[str | None]:
        return [split_unit(cell.text)[1] for cell in self.block.header]

    @cached_property
    def _is_flipped(self) -> bool:
        """A machine's name in the corner says nothing of the direction, whatever it is."""
        origin, own = self.shape.origin, self.names.named(self.corner) is None
        corners = [line[origin].text for line in self._further] + [self.corner] * own
        corner = next((text for text in corners if rows_are(text, [], 0)), "")
        return rows_are(corner, self.block.titles, self.block.header[origin].column) == TO

    @cached_property
    def _machine_at(self) -> int | None:
        """Stacked matrices have their machine in front of their labels."""
        is_stacked = len(keys_of(self.origins)) < len(self.origins)
        for at in self._in_front:
            is_one = len(keys_of(self.block.column(at))) == 1
            if self._heads_machines(at) or ((is_stacked or is_one) and self._share_of_machines(at)):
                return at
        return 0 if is_stacked and self._in_front else None

    @property
    def _in_front(self) -> range:
        origin = self.shape.origin
        return range(origin if origin < len(self.block.header) - 1 else 0)

    def _is_to(self, at: int, labels: set[str]) -> bool:
        """A column of numbers with an unknown label may be a misspelt job."""
        heading = self.block.header[at].text
        if key(heading) in labels:
            return True
        is_other = at in self._in_front or meaning_of(heading, False) in NO_TIMES
        return not is_other and is_numeric(self.block.column(at))


class PairList(SetupTable):
    def __init__(self, block: Block, shape: Shape, names: MachineNames, unit: str | None) -> None:
        first = block.header
        if key(first[shape.origin].text) in shape.labels and any(
            looks_numeric(c.text) for c in first
        ):
            block = block.with_empty_header()
        super().__init__(block.with_captions(), shape, names, unit)
        assert shape.to is not None
        self._to = shape.to
        self._timed = [at for at in self._rest if _holds_setups(self.block.column(at))]

    @property
    def targets(self) -> Line:
        return self.block.column(self._to)

    @property
    def machine_cells(self) -> Line:
        if self._machine_at is None:
            return [self.block.header[at] for at in self._by_machine]
        return self.block.column(self._machine_at)

    def description(self) -> str:
        heads = (
            self.block.header[at].text or f"column {at + 1}" for at in (self.shape.origin, self._to)
        )
        return "a list from {!r} to {!r}".format(*heads)

    def setups(self, known: set[str]) -> Iterator[Setup]:
        block, origin, machine_at = self.block, self.shape.origin, self._machine_at
        unit_at = next((at for at in self._rest if block.holds_units(at)), None)
        columns, rows = self._by_machine or [self._time_column()], self._rows(known)
        self._leave_all_but(*columns, machine_at, unit_at)
        if self.shape.is_guessed:
            block.sheet.document.notes.append(f"setups are read as {self.description()}")
        for at, unit in [(at, block.unit_of(at) or self.unit) for at in columns]:
            self.unit, machine = unit, block.header[at] if self._by_machine else None
            for line in rows:
                time = with_unit(line, at, unit_at)
                yield Setup(
                    machine if machine_at is None else line[machine_at],
                    line[origin],
                    line[self._to],
                    time,
                    unit,
                )

    @cached_property
    def _by_machine(self) -> list[int]:
        """The columns of a wide list."""
        heads = {at: self.block.header[at].text for at in self._timed}
        return [
            at
            for at, heading in heads.items()
            if self.names.named(heading) is not None and not says(heading, vocabulary.AMOUNT)
        ]

    @cached_property
    def _machine_at(self) -> int | None:
        if self._by_machine or len(self._rest) < 2:
            return None
        merits = {at: (self._heads_machines(at), self._share_of_machines(at)) for at in self._rest}
        best = max(merits, key=merits.__getitem__)
        return best if any(merits[best]) else None

    def _time_column(self) -> int:
        block = self.block
        heads = {at: block.heading(at) for at in self._timed if at != self._machine_at}
        possible = [
            at
            for at, heading in heads.items()
            if key(heading) == "value"
            or meaning_of(heading, bool(block.unit_of(at))) not in NO_TIMES
        ]
        found = [at for at in possible if block.unit_of(at) or says(heads[at], vocabulary.TIME)]
        if len(found := found or possible) != 1:
            names = ", ".join(repr(heads[at]) for at in found or heads)
            among = f" among {names}" if names else ""
            raise block.error(
                f"a list of setups needs one column of times, and has {len(found) or 'none'}{among}"
            )
        return found[0]


def setup_table(block: Block, shape: Shape, names: MachineNames, unit: str | None) -> SetupTable:
    return (Matrix if shape.to is None else PairList)(block, shape, names, unit)


def means_start(label: str) -> bool:
    is_dash = bool(label) and not label.isalpha() and is_blank(label)
    return says(label, vocabulary.START) or label == "0" or is_dash


def _further_headers(body: list[Line], shape: Shape) -> int:
    """How many rows, such as codes, come before a matrix's own. A misspelt label is not one."""
    labels = [line[shape.origin].text for line in body]
    is_whole = shape.labels - vocabulary.TOTAL <= {*map(key, labels)}
    for count, (label, line) in enumerate(zip(labels, body, strict=True)):
        is_label = not is_whole or means_start(label) or key(label) in vocabulary.ANY
        if key(label) in shape.labels or (
            is_label and is_numeric(line[shape.origin + 1 :] or line)
        ):
            return count
    return 0


def _holds_setups(cells: Line) -> bool:
    allowed = [cell for cell in cells if key(cell.text) not in vocabulary.FORBIDDEN]
    return not allowed or is_numeric(allowed)
