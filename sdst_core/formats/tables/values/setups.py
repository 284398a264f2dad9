"""Gathering the setups of all tables, until every pair is accounted for."""

import difflib
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core.formats.document import Document
from sdst_core.formats.tables.layout.blocks import Block, keys_of
from sdst_core.formats.tables.roles.setup_tables import Setup, SetupTable, means_start
from sdst_core.formats.tables.sheets.cells import Cell, is_blank
from sdst_core.formats.tables.values.times import SETUPS, Entry, TimeReader
from sdst_core.formats.tables.words import vocabulary
from sdst_core.formats.tables.words.labels import key, stem
from sdst_core.model.instance import Times
from sdst_core.support.errors import InputError

# After the labels' own indices come these; and after the machines', EVERY.
START, ANY, SPARE, EVERY = -1, -2, -3, -1
_UNSET = -1
_NEAR = 0.85  # how like a job's name a label is that is taken for a slip of the pen
_FORBIDDEN_WITH_TIME = re.compile(r"[xX] \((.+)\)")


class Setups(NamedTuple):
    codes: NDArray[np.int32]
    """``[machine, from, to]``, by job."""
    initial: NDArray[np.int32]
    forbidden_pairs: Times


class SetupCollector:
    """`labels` has each job's label in the setups, and `what` says whether those are families."""

    def __init__(
        self,
        labels: list[str],
        what: str,
        machines: list[str],
        reader: TimeReader,
        document: Document,
    ) -> None:
        self._labels, self._what, self._machines = labels, what, machines
        self._reader, self._document, self._notes = reader, document, document.notes
        self._names = list({key(name): name for name in labels}.values())
        self._index = {key(name): index for index, name in enumerate(self._names)}
        size = len(self._names) + 2
        self._codes = np.full((len(machines) + 1, size, size), _UNSET, dtype=np.int32)
        self._forbidden = np.zeros((size, size), dtype=bool)
        self._sources: dict[int, Block] = {}
        self._spare: dict[str, None] = {}
        self._is_wild = False  # whether a list has * for a machine

    def add(self, table: SetupTable, machine_of: dict[int, int], own_machine: int | None) -> None:
        """`machine_of` leads from the table's numbers to ours; the user has left the others out."""
        block, known = table.block, set(self._index)
        found: dict[str, int] = {}
        machines: dict[str, int | None] = {}
        codes: dict[tuple[str, type, str | None], int] = {}
        has_defaults = bool(keys_of(table.origins + table.targets) & vocabulary.ANY - known)
        may_have_gaps = has_defaults and table.shape.to is None
        for setup in table.setups(known):
            machine = own_machine
            if setup.machine:
                if setup.machine.text not in machines:
                    machines[setup.machine.text] = self._machine(table, setup.machine, machine_of)
                machine = machines[setup.machine.text]
            for cell in (setup.origin, setup.to):
                if cell.text not in found:
                    found[cell.text] = self._find(table, cell, has_defaults)
            origin, to = found[setup.origin.text], found[setup.to.text]
            if machine is None:
                continue
            self._sources.setdefault(machine, block)
            if SPARE in (origin, to) or (may_have_gaps and not setup.time.text):
                continue
            if to == START:  # the way back to the start, which nothing needs
                if not is_blank(setup.time.text) and setup.time.text != "0":
                    raise self._unknown(block, setup.to)
                continue
            if self._codes[machine, origin, to] != _UNSET:
                raise self._repeated(block, setup, machine, origin, to)
            text = setup.time.text
            if (code := codes.get((text, type(text), setup.unit))) is None:
                code = self._code(block, setup, machine, origin, to)
                if code and not _FORBIDDEN_WITH_TIME.fullmatch(text):
                    codes[text, type(text), setup.unit] = code
            self._codes[machine, origin, to] = code

    def result(self, may_lack_machines: bool) -> Setups:
        for machine in self._sources:
            self._fill_defaults(machine)
        named = self._sources.keys() - {EVERY}
        if named and EVERY in self._sources:
            if not self._is_wild:
                raise self._sources[EVERY].error(
                    "other setups name their machine, but these do not"
                )
            own = self._codes[:EVERY]
            np.copyto(own, self._codes[EVERY], where=own == _UNSET)
            self._sources = {
                at: self._sources.get(at, self._sources[EVERY]) for at in range(len(own))
            }
        for machine in range(len(self._machines)) if named else [EVERY]:
            self._complete(machine, may_lack_machines)
        if self._spare:
            listed = ", ".join(map(repr, list(self._spare)[:8])) + ", …" * (len(self._spare) > 8)
            self._notes.append(f"no job is {listed}; those setups are unused")
        chosen = self._codes[:EVERY] if named else self._codes[[EVERY] * len(self._machines)]
        jobs = [self._index[key(label)] for label in self._labels]
        return Setups(
            chosen[:, jobs][:, :, jobs],
            chosen[:, START, jobs],
            np.argwhere(self._forbidden[jobs][:, jobs]),
        )

    def _machine(self, table: SetupTable, cell: Cell, machine_of: dict[int, int]) -> int | None:
        if (named := table.names.named(cell.text)) is not None:
            return machine_of.get(named)
        if key(cell.text) in vocabulary.ANY:
            self._is_wild = True
            return EVERY
        if table.block.sheet.document.machines:
            self._notes.append(f"the setups on {cell.text!r} are not used")
            return None
        if (
            len(self._machines) == 1
            and len(keys_of(table.machine_cells)) == 1
            and not stem(self._machines[0])
        ):
            return 0
        raise table.block.error(f"the table of times has no machine {cell.text!r}", cell)

    def _find(self, table: SetupTable, cell: Cell, has_defaults: bool) -> int:
        """A plant's table may well list products that no job needs today."""
        label = key(cell.text)
        if label in self._index:
            return self._index[label]
        if label in vocabulary.ANY:
            return ANY
        if means_start(cell.text):
            return START
        if label in table.labels_on_both_sides or (
            has_defaults and not self._is_slip(table, label)
        ):
            self._spare[cell.text] = None
            return SPARE
        raise self._unknown(table.block, cell)

    def _is_slip(self, table: SetupTable, label: str) -> bool:
        """Where a default fills the gap, a misspelt name must not pass for another product."""
        if not label or table.shape.labels.isdisjoint(self._index):
            return True
        bare = re.sub(r"[\W_]", "", label)
        is_near = difflib.get_close_matches(label, self._index, 1, _NEAR)
        return bare in self._index or (bool(is_near) and not label[-1].isdecimal())

    def _code(self, block: Block, setup: Setup, machine: int, origin: int, to: int) -> int:
        cell, what = setup.time, self._describe(machine, origin, to)
        if origin == to != ANY and (is_blank(cell.text) or key(cell.text) in vocabulary.FORBIDDEN):
            return 0
        timed = _FORBIDDEN_WITH_TIME.fullmatch(cell.text)
        if timed or key(cell.text) in vocabulary.FORBIDDEN:
            if min(origin, to) < 0:
                raise block.error(
                    f"{what} is {cell.text}, but only a pair of jobs can be forbidden", cell
                )
            self._forbidden[origin, to] = True
            if not timed:
                return 0
            cell = cell._replace(text=timed[1])
        if is_blank(cell.text):
            raise block.error(f"{what} is missing; write 0 for none, or X if it is forbidden", cell)
        return self._reader.code(Entry(cell, block.sheet, what, SETUPS, setup.unit))

    def _fill_defaults(self, machine: int) -> None:
        """The more exact of two entries holds. A default is for a change of label."""
        codes = self._codes[machine]
        pairs, after, before = codes[:ANY, :ANY], codes[:ANY, ANY, None], codes[ANY, :ANY]
        gaps = (pairs == _UNSET) & ~np.eye(len(pairs), dtype=bool)
        if not gaps.any() and (codes[START] == _UNSET).all() and (before != _UNSET).all():
            codes[START, :ANY] = before  # with every pair given, * can only be the start
        for origin, to in np.argwhere(
            gaps & (after != _UNSET) & (before != _UNSET) & (after != before)
        )[:1]:
            what = self._describe(machine, origin, to)
            raise self._sources[machine].error(f"two defaults differ on {what}; give that pair")
        for default in (after, before, codes[ANY, ANY]):
            np.copyto(pairs, default, where=gaps & (pairs == _UNSET))
        np.copyto(codes[START], codes[START, ANY], where=codes[START] == _UNSET)
        repeats = len(self._names) < len(self._labels)
        if repeats and codes[ANY, ANY] != _UNSET and (pairs.diagonal() == _UNSET).any():
            self._notes.append(f"the default is not applied between two jobs of one {self._what}")

    def _complete(self, machine: int, may_be_lacking: bool) -> None:
        codes: NDArray[np.int32] = self._codes[machine]
        if machine not in self._sources:
            if not (may_be_lacking and self._sources):
                raise self._document.error(f"the machine {self._machines[machine]!r} has no setups")
            self._notes.append(f"{self._machines[machine]!r} has no setups")
            codes[:] = 0
        np.fill_diagonal(codes, np.maximum(codes.diagonal(), 0))
        codes[ANY] = codes[:, ANY] = codes[:, START] = 0
        if (codes[START, :ANY] == _UNSET).all():
            codes[START] = 0
        for origin, to in np.argwhere(codes == _UNSET)[:1]:
            what = self._describe(machine, START if origin == len(codes) - 1 else origin, to)
            for label in (origin, to) if origin < len(self._names) > 2 else ():
                if (codes[:ANY, label] != _UNSET).sum() == 1:
                    what = f"the {self._what} {self._names[label]!r}"
            raise self._sources[machine].error(f"{what} is missing from this table")

    def _describe(self, machine: int, origin: int, to: int) -> str:
        where = "" if machine == EVERY else f" on {self._machines[machine]!r}"
        words = {START: "the start", ANY: f"any {self._what}"}
        source, target = (words.get(at) or repr(self._names[at]) for at in (origin, to))
        return f"the setup from {source} to {target}{where}"

    def _unknown(self, block: Block, cell: Cell) -> InputError:
        return block.error(f"the table of times has no {self._what} {cell.text!r}", cell)

    def _repeated(
        self, block: Block, setup: Setup, machine: int, origin: int, to: int
    ) -> InputError:
        is_unnamed = machine == EVERY and self._sources[EVERY] is not block
        hint = "; name each table's machine in its corner" if is_unnamed else ""
        return block.error(
            f"{self._describe(machine, origin, to)} is given twice{hint}", setup.time
        )
