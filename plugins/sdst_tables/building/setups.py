"""Gathering the setups of all tables, until every pair is accounted for."""

import difflib
import functools
import re
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core import InputError
from sdst_tables.aliases import Times
from sdst_tables.building.setup_tables import Legend, SetupTable, Time
from sdst_tables.building.times import SETUPS, Entry, Scaling, TimeReader
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.readings.model import RANK
from sdst_tables.remarks import Assumed, listed
from sdst_tables.sheets.cells import Cell, is_blank, is_nothing
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import LabelIndex, distinct, key, says, stem
from sdst_tables.words.machine_names import LineMachines

# Negative indices reach the extra places of the arrays: START and ANY follow the labels, and EVERY
# the machines. SPARE has no place: it is a label that no job has.
START, ANY, SPARE, EVERY = -1, -2, -3, -1
UNKNOWN = "?"
"""It may stand for the setup within a family that has only one job."""
_UNSET = -1
_NEAR = 0.85  # how like a job's name a label is that is taken for a slip of the pen
_FORBIDDEN_WITH_TIME = re.compile(r"[xX] \((.+)\)")


class Setups(NamedTuple):
    codes: NDArray[np.int32]
    """``[machine, from, to]``, by job."""
    initial: NDArray[np.int32]
    forbidden: Times
    machines: set[int]
    """Those for which the tables have setups."""
    is_by_family: bool


class SetupCollector:
    """`labels` has each job's label in the setups, and `what` says whether those are families.

    Only the jobs that the line can take, which are `taken`, must have their setups. `held` has the
    label of what a machine made last, from which its first setup leads.
    """

    noun = "setup"

    def __init__(
        self,
        reader: TimeReader,
        labels: list[str],
        taken: list[int],
        what: str,
        machines: LineMachines,
        held: dict[int, str],
    ) -> None:
        self._labels, self._what, self._machines = labels, what, machines.labels
        self._reader, self._notes = reader, reader.notes
        self._machine_names, self._padded = machines, LabelIndex([*labels, *held.values()])
        self._names = distinct([*labels, *held.values()])
        self._index = {key(name): index for index, name in enumerate(self._names)}
        self._held = {machine: self._index[key(label)] for machine, label in held.items()}
        counts = Counter(self._index[key(labels[job])] for job in taken)
        self._never_after = {*self._index.values()} - {*counts}
        self._never_before = self._never_after - {*self._held.values()}
        self._repeats = {*self._held.values(), *(at for at, count in counts.items() if count > 1)}
        size = len(self._names) + 2
        self._codes = np.full((len(self._machines) + 1, size, size), _UNSET, dtype=np.int32)
        self._forbidden = np.zeros((size, size), dtype=bool)
        self._sources: dict[int, Block] = {}
        self._spare: dict[str, None] = {}
        self._known: dict[tuple[object, ...], int] = {}
        self._is_wild = False  # whether a list has * for a machine

    def add(self, table: SetupTable, legend: Legend) -> None:
        block, labels = table.block, keys_of(table.origins + table.targets)
        has_defaults = bool(labels & vocabulary.ANY - self._index.keys())
        may_have_gaps, is_ranked = has_defaults and table.source.is_matrix, table.table.has(RANK)
        find = functools.cache(lambda text: self._find(table, cells[text], has_defaults))
        cells = {cell.text: cell for cell in (table.origins + table.targets)[::-1]}
        own = [at for name in table.machines for at in self._machine_named(table, name)]
        own = own if table.machines else [EVERY]
        machines: dict[str, list[int]] = {}
        for from_cell, to_cell, given in table.setups():
            origin, to = find(from_cell.text), find(to_cell.text)
            is_void = origin in self._never_before or to in self._never_after
            is_void &= not (block.has_plain_names and given.cell.text)
            is_void |= origin == to and given.cell.text == UNKNOWN and to not in self._repeats
            if origin == to >= 0 and table.table.diagonal is not None:
                given = given._replace(cell=given.cell._replace(text=table.table.diagonal))
            for time in _decoded(given, legend) if legend else (given,):
                if time.machine and time.machine.text not in machines:
                    machines[time.machine.text] = self._machine(table, time.machine)
                for machine in machines[time.machine.text] if time.machine else own:
                    self._sources.setdefault(machine, block)
                    if SPARE in (origin, to) or is_void or (may_have_gaps and not time.cell.text):
                        continue
                    if to == START:
                        self._check_is_no_closing_setup(block, to_cell, time.cell)
                    elif is_ranked:
                        self._apply_rule(time, machine, origin, to)
                    elif self._codes[machine, origin, to] == _UNSET:
                        self._codes[machine, origin, to] = self._code(time, machine, origin, to)
                    else:
                        raise self._repeated(block, time.cell, machine, origin, to)
        if table.table.diagonal is not None:
            self._fill_diagonal(table, [*own, *(at for one in machines.values() for at in one)])

    @property
    def has_setups(self) -> bool:
        return bool(self._sources)

    def result(self) -> Setups:
        for machine in self._sources:
            self._fill_defaults(machine)
        chosen, served = self._of_each_machine()
        if self._spare:
            spare = listed(self._spare).replace("' and '", "' or '")
            self._notes.append(f"no job is {spare}; those {self.noun}s are unused")
        jobs = [self._index[key(label)] for label in self._labels]
        origins = [self._held.get(machine, START) for machine in range(len(chosen))]
        return Setups(
            chosen[:, jobs][:, :, jobs],
            chosen[range(len(chosen)), origins][:, jobs],
            np.argwhere(self._forbidden[jobs][:, jobs] & ~np.eye(len(jobs), dtype=bool)),
            served,
            self._what != "job",
        )

    def forbidden_after_held(self, machine: int) -> list[str]:
        after = np.flatnonzero(self._forbidden[self._held[machine]])
        return [self._names[at] for at in after.tolist() if at not in self._never_after]

    def _of_each_machine(self) -> tuple[NDArray[np.int32], set[int]]:
        """The complete codes, and the machines that the tables are about."""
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
            self._complete(machine)
        if named:
            return self._codes[:EVERY], self._sources.keys() - {EVERY}
        return self._codes[[EVERY] * len(self._machines)], set(range(len(self._machines)))

    def _machine(self, table: SetupTable, cell: Cell) -> list[int]:
        """The index of the machine in a cell, as a list that is empty if another line has it."""
        if (named := self._machine_names.named(cell.text)) is not None:
            return [named]
        if self._machine_names.is_elsewhere(cell.text):
            return []
        if key(cell.text) in vocabulary.ANY:
            self._is_wild = True
            return self._reached_by_any(table) if table.table.has(RANK) else [EVERY]
        is_only = len(self._machines) == len(keys_of(table.machine_cells)) == 1
        if is_only and not stem(self._machine_names.names[0]):
            return [0]
        raise table.block.error(f"the table of times has no machine {cell.text!r}", cell)

    def _reached_by_any(self, table: SetupTable) -> list[int]:
        """A ranked rule for any machine competes with the rules of the machines that are named."""
        found = map(self._machine_names.named, {cell.text for cell in table.machine_cells})
        named = sorted({at for at in found if at is not None})
        return named if len(named) == len(self._machines) else [EVERY, *named]

    def _machine_named(self, table: SetupTable, name: str) -> list[int]:
        if self._machine_names.is_elsewhere(name):
            return []
        if (named := self._machine_names.named(name)) is None:
            cause = f"the reading gives these {self.noun}s to {name!r}"
            raise table.block.error(f"{cause}, but the machines are {listed(self._machines)}")
        return [named]

    def _check_is_no_closing_setup(self, block: Block, label: Cell, time: Cell) -> None:
        if not is_nothing(time.text):
            raise block.error(
                f"the way to {label.text!r}, which is no {self._what}, takes {time.text}; "
                "a closing setup after the last job is not supported",
                label,
            )

    def _apply_rule(self, time: Time, machine: int, origin: int, to: int) -> None:
        """To the pairs that no earlier rule covers. A default is for a change of label."""
        was_forbidden, code = self._forbidden[origin, to], self._code(time, machine, origin, to)
        if self._codes[machine, origin, to] != _UNSET:
            self._forbidden[origin, to] = was_forbidden  # an X is overruled like any time
        sides = [slice(ANY) if side == ANY else side for side in (origin, to)]
        covered = np.zeros(self._forbidden.shape, dtype=bool)
        covered[sides[0], sides[1]] = True
        if ANY in (origin, to):
            np.fill_diagonal(covered, False)
        np.copyto(self._codes[machine], code, where=covered & (self._codes[machine] == _UNSET))

    def _fill_diagonal(self, table: SetupTable, machines: list[int]) -> None:
        """Where a list has no entry for two jobs of one family."""
        cell = table.block.header[0]._replace(text=table.table.diagonal or "")
        time = Time(None, cell, table.block.sheet, None, table.source.unit)
        for machine in self._sources.keys() & set(machines):
            for label in range(len(self._names)):
                if self._codes[machine, label, label] == _UNSET:
                    self._codes[machine, label, label] = self._code(time, machine, label, label)

    def _find(self, table: SetupTable, cell: Cell, has_defaults: bool) -> int:
        """A plant's table may well list products that no job needs today."""
        label = key(cell.text)
        if (found := self._padded.find(label)) is not None:
            return self._index[found]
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
        if not label or keys_of(table.origins + table.targets).isdisjoint(self._index):
            return True
        bare = re.sub(r"[\W_]", "", label)
        is_near = difflib.get_close_matches(label, self._index, 1, _NEAR)
        return bare in self._index or (bool(is_near) and not label[-1].isdecimal())

    def _code(self, time: Time, machine: int, origin: int, to: int) -> int:
        cell, factor = time.cell, time.column and time.column.factor
        if known := self._known.get(identity := (cell.text, type(cell.text), time.unit, factor)):
            return known
        what = self._describe(machine, origin, to)
        if origin == to != ANY and (is_blank(cell.text) or key(cell.text) in vocabulary.FORBIDDEN):
            return 0
        timed = _FORBIDDEN_WITH_TIME.fullmatch(cell.text)
        if timed or key(cell.text) in vocabulary.FORBIDDEN:
            if min(origin, to) < 0:
                cause = f"{what} is {cell.text}, but only a pair of jobs can be forbidden"
                raise time.error(cause)
            self._forbidden[origin, to] = True
            if not timed:
                return 0
            cell = cell._replace(text=timed[1])
        if is_blank(cell.text):
            raise time.error(f"{what} is missing; write 0 for none, or X if it is forbidden")
        scaling = Scaling(factor) if factor else None
        code = self._reader.code(Entry(cell, time.sheet, what, SETUPS, time.unit, scaling))
        return code if timed else self._known.setdefault(identity, code)

    def _fill_defaults(self, machine: int) -> None:
        """The more exact of two entries holds. A default is for a change of label."""
        codes = self._codes[machine]
        pairs, after, before = codes[:ANY, :ANY], codes[:ANY, ANY, None], codes[ANY, :ANY]
        gaps = (pairs == _UNSET) & ~np.eye(len(pairs), dtype=bool)
        gaps[[*self._never_before]] = gaps[:, [*self._never_after]] = False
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
        if self._repeats and codes[ANY, ANY] != _UNSET and (pairs.diagonal() == _UNSET).any():
            sentence = f"the default is not applied between two jobs of one {self._what}"
            self._notes.append(Assumed(sentence))

    def _complete(self, machine: int) -> None:
        codes: NDArray[np.int32] = self._codes[machine]
        if machine not in self._sources:
            codes[:] = 0
        np.fill_diagonal(codes, np.maximum(codes.diagonal(), 0))
        codes[ANY] = codes[:, ANY] = codes[:, START] = 0
        if (codes[START, :ANY] == _UNSET).all():
            codes[START] = 0
        rows, columns = [*self._never_before], [*self._never_after]
        codes[rows] = codes[rows].clip(0)
        codes[:, columns] = codes[:, columns].clip(0)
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
        return f"the {self.noun} from {source} to {target}{where}"

    def _unknown(self, block: Block, cell: Cell) -> InputError:
        return block.error(f"the table of times has no {self._what} {cell.text!r}", cell)

    def _repeated(self, block: Block, cell: Cell, machine: int, origin: int, to: int) -> InputError:
        is_unnamed = machine == EVERY and self._sources[EVERY] is not block
        hint = (
            "; name each table's machine or line in its corner, as the times do"
            if is_unnamed
            else ""
        )
        return block.error(f"{self._describe(machine, origin, to)} is given twice{hint}", cell)


def means_start(label: str) -> bool:
    is_dash = bool(label) and not label.isalpha() and is_blank(label)
    return says(label, vocabulary.START) or label == "0" or is_dash


def _decoded(time: Time, legend: Legend) -> list[Time]:
    """What a code stands for. A table for one machine takes only that machine's time."""
    own = time.machine and key(time.machine.text)
    meant = legend.get(key(time.cell.text), [])
    meant = [one for one in meant if not (own and one.machine) or key(one.machine.text) == own]
    if meant:
        return [one._replace(machine=time.machine or one.machine) for one in meant]
    machines = [one.machine for one in next(iter(legend.values())) if one.machine and not own]
    return [time._replace(machine=machine) for machine in machines] or [time]
