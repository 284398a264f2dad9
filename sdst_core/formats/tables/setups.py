"""Tables of setups: matrices and long lists, by job or by family."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sdst_core.formats.tables import labels
from sdst_core.formats.tables.blocks import Block, Cell, is_numeric, keys_of
from sdst_core.formats.tables.labels import first_said, key, says
from sdst_core.formats.tables.numbers import TimeReader, is_blank
from sdst_core.formats.tables.processing import Processing, overlap
from sdst_core.model.instance import Times

_UNSET = -1


class Shape(NamedTuple):
    """The columns of a table of setups. A matrix has no `to` column: its header says it."""

    origin: int
    to: int | None
    labels: set[str]
    is_guessed: bool = False


def shape_of(block: Block) -> Shape | None:
    """None if the block does not look like setups."""
    header, width = block.header, len(block.header)
    columns = [keys_of(block.column(at)) for at in range(min(width, 8))]
    directions = [first_said(cell.text, labels.FROM, labels.TO) for cell in header[:8]]
    for origin in (0, 1, width - 1) if width > 1 else ():
        across = keys_of(header[origin + 1 :] if origin < width - 1 else header[:-1])
        down = block.column(origin)
        is_shared = 2 * len(across & keys_of(down)) >= len(across) > 0
        if is_shared and (not origin or not is_numeric(down) or not is_numeric(block.column(0))):
            return Shape(origin, None, across)
    if labels.FROM in directions and labels.TO in directions:
        origin, to = directions.index(labels.FROM), directions.index(labels.TO)
        if columns[origin] & columns[to]:
            return Shape(origin, to, columns[to])
    pairs = [
        (overlap(columns[one], columns[other]), one, other)
        for one, other in itertools.combinations(range(len(columns)), 2)
        if width <= 4 or not (is_numeric(block.column(one)) or is_numeric(block.column(other)))
    ]
    score, origin, to = max(pairs, default=(0, 0, 0))
    has_repeats = (
        all(len(column) < len(block.body) for column in columns[:2]) or len(block.body) == 2
    )
    if score >= 0.6 and has_repeats and width > 2:
        if directions[origin] == labels.TO or directions[to] == labels.FROM:
            return Shape(to, origin, columns[origin])
        return Shape(origin, to, columns[to], not (directions[origin] or directions[to]))
    return None


class Entry(NamedTuple):
    machine: Cell | None
    origin: Cell
    to: Cell
    time: Cell


class SetupCollector:
    """Gathers ``codes[machine, from, to]``. Machine -1 is all of them; from -1 is the start."""

    def __init__(self, processing: Processing, reader: TimeReader, notes: list[str]) -> None:
        self._processing, self._reader, self._notes = processing, reader, notes
        self._what = "family" if processing.families else "job"
        self._names = list({key(n): n for n in processing.families or processing.jobs}.values())
        self._index = {key(name): index for index, name in enumerate(self._names)}
        self._machines = {key(name): index for index, name in enumerate(processing.machines)}
        shape = (len(self._machines) + 1, len(self._names) + 1, len(self._names))
        self._codes = np.full(shape, _UNSET, dtype=np.int32)
        self._sources: dict[int, Block] = {}
        self._spare: set[str] = set()

    def add(self, block: Block, shape: Shape) -> None:
        if shape.is_guessed:
            source, target = (block.header[at or 0].text for at in (shape.origin, shape.to))
            self._notes.append(f"setups are read as going from {source!r} to {target!r}")
        own_machine, self._spare = self._machine_of(block, shape), shape.labels - self._index.keys()
        for entry in self._entries(block, shape):
            machine = own_machine
            if entry.machine:
                machine = self._find(block, entry.machine, self._machines, "machine")
            self._sources.setdefault(machine, block)
            if not self._is_spare(entry):
                self._add_entry(block, machine, entry)

    def _is_start(self, cell: Cell) -> bool:
        return key(cell.text) not in self._index and _means_start(cell.text)

    def _is_spare(self, entry: Entry) -> bool:
        """A plant's table of families may well list some that no job needs today."""
        if self._is_start(entry.to):
            return is_blank(entry.time.text) or entry.time.text == "0"
        for cell in (entry.origin, entry.to) if self._processing.families else ():
            if key(cell.text) in self._spare and not self._is_start(cell):
                self._notes.append(f"no job is of the family {cell.text!r}; its setups are unused")
                return True
        return False

    def _add_entry(self, block: Block, machine: int, entry: Entry) -> None:
        origin = -1
        if not self._is_start(entry.origin):
            origin = self._find(block, entry.origin, self._index, self._what)
        to = self._find(block, entry.to, self._index, self._what)
        what = self._describe(machine, origin, to)
        if self._codes[machine, origin, to] != _UNSET:
            is_unnamed = machine == -1 and self._sources[-1] is not block
            hint = "; name each table's machine in its corner" if is_unnamed else ""
            raise block.error(f"{what} is given twice{hint}", entry.time)
        is_void = origin == to and is_blank(entry.time.text)
        code = 0 if is_void else block.time(self._reader, entry.time, what)
        self._codes[machine, origin, to] = code

    def codes(self) -> tuple[Times, Times]:
        """The setups and the initial setups of the jobs, once every pair is accounted for."""
        count, machines = len(self._names), self._processing.machines
        if len(self._sources) > 1 and -1 in self._sources:
            raise self._sources[-1].error("other setups name their machine, but these do not")
        for machine in [-1] if -1 in self._sources else range(len(machines)):
            if machine not in self._sources:
                block = next(iter(self._sources.values()))
                raise block.sheet.document.error(f"the machine {machines[machine]!r} has no setups")
            codes = self._codes[machine]
            np.fill_diagonal(codes, np.maximum(codes.diagonal(), 0))
            if (codes[-1] == _UNSET).all():
                codes[-1] = 0
            for origin, to in np.argwhere(codes == _UNSET)[:1]:
                what = self._describe(machine, -1 if origin == count else origin, to)
                raise self._sources[machine].error(f"{what} is missing from this table")
        chosen = self._codes[[-1] * len(machines)] if -1 in self._sources else self._codes[:-1]
        jobs = [
            self._index[key(name)] for name in self._processing.families or self._processing.jobs
        ]
        return chosen[:, jobs][:, :, jobs].astype(np.int64), chosen[:, -1, jobs].astype(np.int64)

    def _describe(self, machine: int, origin: int, to: int) -> str:
        where = "" if machine == -1 else f" on {self._processing.machines[machine]!r}"
        source = "the start" if origin == -1 else repr(self._names[origin])
        return f"the setup from {source} to {self._names[to]!r}{where}"

    def _find(self, block: Block, cell: Cell, known: dict[str, int], what: str) -> int:
        if key(cell.text) not in known:
            raise block.error(f"the table of times has no {what} {cell.text!r}", cell)
        return known[key(cell.text)]

    def _entries(self, block: Block, shape: Shape) -> Iterator[Entry]:
        header = block.header
        rest = [at for at in range(len(header)) if at not in (shape.origin, shape.to)]
        body = [
            line
            for line in block.body
            if not self._is_total(line[shape.origin]) and not self._is_total(line[0])
        ]
        if shape.to is None:
            names_machines = shape.origin == 1 and len(header) > 2
            rest = [at for at in rest[names_machines:] if self._holds_times(block, at)]
            is_flipped = first_said(header[shape.origin].text, labels.FROM, labels.TO) == labels.TO
            for line, at in itertools.product(body, rest):
                ends = (line[shape.origin], header[at])[:: -1 if is_flipped else 1]
                yield Entry(line[0] if names_machines else None, ends[0], ends[1], line[at])
        elif by_machine := [at for at in rest if key(header[at].text) in self._machines]:
            for line, at in itertools.product(body, by_machine):
                yield Entry(header[at], line[shape.origin], line[shape.to], line[at])
        else:
            machine_at, time_at = self._list_columns(block, rest)
            for line in body:
                machine = None if machine_at is None else line[machine_at]
                yield Entry(machine, line[shape.origin], line[shape.to], line[time_at])

    def _list_columns(self, block: Block, rest: list[int]) -> tuple[int | None, int]:
        """The column of machines, if there is one, and that of times."""
        fitting = [at for at in rest if len(rest) > 1 and self._machine_fit(block, at)]
        machine_at = max(fitting, key=lambda at: self._machine_fit(block, at), default=None)
        times = [at for at in rest if at != machine_at and is_numeric(block.column(at))]
        if len(times) != 1:
            raise block.error(f"a list of setups needs one column of times; this has {len(times)}")
        return machine_at, times[0]

    def _is_total(self, cell: Cell) -> bool:
        return key(cell.text) in labels.TOTAL.split() and key(cell.text) not in self._index

    def _holds_times(self, block: Block, at: int) -> bool:
        label = block.header[at]
        return key(label.text) in self._index or (
            is_numeric(block.column(at)) and not self._is_total(label)
        )

    def _machine_fit(self, block: Block, at: int) -> float:
        named = says(block.header[at].text, labels.MACHINE)
        return named + overlap(keys_of(block.column(at)), set(self._machines))

    def _machine_of(self, block: Block, shape: Shape) -> int:
        """The machine named in the corner, a title, the sheet's name or the file's; else all."""
        sheet = block.sheet
        own_name = sheet.name or (sheet.document.path.stem if not sheet.document.setups else "")
        clues = [block.header[shape.origin].text, *block.titles[::-1], own_name]
        for clue in map(key, clues):
            if clue in self._machines:
                return self._machines[clue]
            named = [
                name
                for name in self._machines
                if re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", clue)
            ]
            longest = max(named, key=len, default="")
            if named and all(name in longest for name in named):
                return self._machines[longest]
        return -1


def _means_start(label: str) -> bool:
    return (
        says(label, labels.START)
        or label == "0"
        or (bool(label) and not label.isalpha() and is_blank(label))
    )
