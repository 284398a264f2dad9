"""The cells of a table of setups, each with its machine and its pair of labels."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

from sdst_core import InputError
from sdst_tables.building.sources import Source
from sdst_tables.layout.blocks import keys_of
from sdst_tables.layout.setup_shapes import split_pair
from sdst_tables.layout.squares import Squares, count_up, squares_of
from sdst_tables.readings import model
from sdst_tables.remarks import assume
from sdst_tables.sheets.cells import Cell, Cells, Sheet
from sdst_tables.sheets.numbers import rough_value
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import distinct, key, number_in
from sdst_tables.words.units import split_unit

_NO_LABELS = vocabulary.ANY | vocabulary.TOTAL | vocabulary.START | {""}


class Time(NamedTuple):
    machine: Cell | None
    cell: Cell
    sheet: Sheet
    column: model.Column | None
    unit: str | None

    def error(self, cause: str) -> InputError:
        return self.sheet.error(cause, self.cell.row, self.cell.column)


Legend: TypeAlias = dict[str, list[Time]]
"""What each code stands for: one time, or one for each machine."""
Setup: TypeAlias = tuple[Cell, Cell, Time]
"""From, to, and how long."""


class SetupTable(ABC):
    """One layer of a matrix or a list. A list with several columns of times has one for each."""

    machine_cells: Cells
    """Where it names a machine for each setup."""
    origins: Cells
    targets: Cells

    def __init__(self, source: Source) -> None:
        self.source, self.block, self.table = source, source.block, source.table
        self.machines = source.table.machines
        self._labels = {key(old): new for old, new in source.table.labels.items()}
        self._prefix = "|".join(map(re.escape, source.table.prefixes))

    @abstractmethod
    def setups(self) -> Iterator[Setup]: ...

    @cached_property
    def labels_on_both_sides(self) -> set[str]:
        return keys_of(self.origins) & keys_of(self.targets)

    def labels_in_order(self) -> list[str]:
        """Without those for the start, a default or a total."""
        is_matrix = self.source.is_matrix
        cells = self.targets if is_matrix else self.origins + self.targets
        labels = (self.labels_on_both_sides if is_matrix else keys_of(cells)) - _NO_LABELS
        return distinct(cell.text for cell in cells if key(cell.text) in labels)

    def job_names(self, count: int) -> list[str] | None:
        """For jobs that have none: its labels, if there are so many, in one evident order."""
        names = self.labels_in_order()
        by_number = sorted(names, key=lambda name: number_in(name) or 0)
        if self.source.is_matrix:
            is_clear = names == by_number or not count_up(by_number)
        else:
            names, is_clear = by_number, count_up(by_number)
        return names if len(names) == count and is_clear else None

    def _directed(self, row_label: Cell, column_label: Cell, time: Time) -> Setup:
        """A matrix's entry, with the job before first."""
        if self.table.rows_are == model.TO:
            return column_label, row_label, time
        return row_label, column_label, time

    def _label(self, cell: Cell) -> Cell:
        text = cell.text
        if self._prefix:
            text = re.sub(rf"(?i)^({self._prefix})[\s:_-]*", "", text)
        return cell._replace(text=self._labels.get(key(text), text))

    def _labelled(self, cells: Cells) -> Cells:
        return [*map(self._label, cells)] if self._prefix or self._labels else cells


class Matrix(SetupTable):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        header, self._rows = self.block.header, source.rows[model.JOB]
        free = [at for at in range(len(header)) if at not in source.columns]
        label_at = source.one(model.LABEL)
        if label_at is None and free:
            label_at = free.pop(0)
        if label_at is None or not free or not self._rows:
            raise self.block.error("a matrix needs a column of labels, and columns of setups")
        self._columns, machine_at = free, source.one(model.MACHINE)
        self.origins = self._labelled([row[label_at] for row in self._rows])
        self.targets = self._labelled([header[at] for at in free])
        self.machine_cells = [row[machine_at] for row in self._rows if machine_at is not None]

    def setups(self) -> Iterator[Setup]:
        source, sheet = self.source, self.block.sheet
        units = [*map(self._unit_in, self.targets)]
        for index, (label, row) in enumerate(zip(self.origins, self._rows, strict=True)):
            machine = self.machine_cells[index] if self.machine_cells else None
            unit = self._unit_in(label) or source.unit
            for at, head, own_unit in zip(self._columns, self.targets, units, strict=True):
                time = Time(machine, source.value(row, at), sheet, None, own_unit or unit)
                yield self._directed(label, head, time)

    def _unit_in(self, label: Cell) -> str | None:
        return None if self.block.has_plain_names else split_unit(label.text)[1]


class BareMatrix(SetupTable):
    """One of a table's squares. Its labels are its own if they are known, and else the jobs'."""

    def __init__(self, source: Source, rows: list[Cells], names: list[str]) -> None:
        super().__init__(source)
        self._rows, self.machine_cells = rows, []
        self.targets = [cell._replace(text=name) for cell, name in zip(rows[0], names, strict=True)]
        self.origins = [Cell(name, row[0].row, -1) for name, row in zip(names, rows, strict=True)]

    def setups(self) -> Iterator[Setup]:
        source, sheet = self.source, self.block.sheet
        for label, row in zip(self.origins, self._rows, strict=True):
            for head, cell in zip(self.targets, row, strict=True):
                time = Time(None, source.replaced(cell), sheet, None, source.unit)
                yield self._directed(label, head, time)


class PairList(SetupTable):
    def __init__(self, source: Source, time_columns: list[int]) -> None:
        super().__init__(source)
        self._rows, self._columns = source.rows[model.JOB], time_columns
        if (rank_at := source.one(model.RANK)) is not None:
            self._rows = sorted(self._rows, key=lambda row: self._rank(row[rank_at]))
        if (pair_at := source.one(model.PAIR)) is None:
            sides = (source.having(role)[0] for role in (model.FROM, model.TO))
            origins, targets = ([row[at] for row in self._rows] for at in sides)
        else:
            pairs = [self._pair(row[pair_at]) for row in self._rows]
            origins, targets = ([pair[side] for pair in pairs] for side in (0, 1))
        self.origins, self.targets = self._labelled(origins), self._labelled(targets)
        self._machine_at = source.one(model.MACHINE) if source.table.has(model.TIME) else None
        if self._machine_at is None:
            self.machine_cells = [*filter(None, (_machine(source, at) for at in time_columns))]
        else:
            self.machine_cells = [row[self._machine_at] for row in self._rows]

    def setups(self) -> Iterator[Setup]:
        source, sheet = self.source, self.block.sheet
        for at in self._columns:
            machine, column, unit = _machine(source, at), source.columns[at], source.unit_of(at)
            for origin, to, row in zip(self.origins, self.targets, self._rows, strict=True):
                own = machine if self._machine_at is None else row[self._machine_at]
                yield origin, to, Time(own, source.value(row, at), sheet, column, unit)

    def _pair(self, cell: Cell) -> Cells:
        if not (labels := split_pair(cell.text)):
            raise self.block.error(f"{cell.text!r} is no pair, such as 'red -> blue'", cell)
        return [cell._replace(text=label) for label in labels]

    def _rank(self, cell: Cell) -> float:
        if (rank := rough_value(cell.text)) is None:
            raise self.block.error(f"the rank {cell.text!r} is no number", cell)
        return rank


def labelled_tables(source: Source) -> list[SetupTable]:
    if source.is_matrix:
        return [Matrix(source)]
    layers = [[at] for at in source.having(model.TIME)] or [source.having(model.MACHINE)]
    return [PairList(source, columns) for columns in layers]


def squares_in(source: Source) -> Squares:
    if not (squares := squares_of(source.block)):
        raise source.block.error("setups by position must be squares of numbers")
    return squares


def bare_matrices(source: Source, labels: list[str], are_named: bool) -> list[SetupTable]:
    """`labels` are the jobs', and `are_named` says whether the file gave them."""
    squares, block, machines = squares_in(source), source.block, source.table.machines
    size, names = squares.size, [cell.text for cell in squares.labels]
    if {*map(key, labels)}.isdisjoint(map(key, names)):
        if names and not count_up(names):
            raise block.error(f"the table of times has no job {names[0]!r}", squares.labels[0])
        if size != len(labels):
            raise block.error(f"these setups are for {size} jobs, but the times for {len(labels)}")
        names = labels
        if are_named:
            assume(block.sheet.document, "the setups lack labels, and follow the jobs' order")
    tops = range(0, len(squares.rows), size)
    if len(tops) not in (1, len(machines)):
        raise block.error(f"there are {len(tops)} matrices of setups for {len(machines)} machines")
    matrices: list[SetupTable] = [
        BareMatrix(source, squares.rows[top : top + size], names) for top in tops
    ]
    for matrix, machine in zip(matrices, machines if len(tops) > 1 else (), strict=False):
        matrix.machines = [machine]
    return matrices


def legend_of(sources: list[Source]) -> Legend:
    legend: Legend = {}
    for source in sources:
        code_at, sheet = source.having(model.KEY)[0], source.block.sheet
        machine_at = source.one(model.MACHINE) if source.table.has(model.TIME) else None
        for row in source.rows[model.JOB]:
            for at in source.having(model.TIME) or source.having(model.MACHINE):
                machine = _machine(source, at) if machine_at is None else row[machine_at]
                times = legend.setdefault(key(row[code_at].text), [])
                if any(
                    (one.machine and one.machine.text) == (machine and machine.text)
                    for one in times
                ):
                    raise source.block.error("this code has two times", row[code_at])
                column, unit = source.columns[at], source.unit_of(at)
                times.append(Time(machine, source.value(row, at), sheet, column, unit))
    return legend


def _machine(source: Source, at: int) -> Cell | None:
    """The machine that a column is for."""
    column, cell = source.columns[at], source.block.header[at]
    if column.machine:
        return cell._replace(text=column.machine)
    return cell if column.role == model.MACHINE else None
