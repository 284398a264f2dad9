"""The template's matrices of changeovers, between families where that says the same."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from sdst_core import InputError, Instance, Plant
from sdst_core.for_formats import plain_number
from sdst_tables.aliases import Row, Times, Value
from sdst_tables.building import setups
from sdst_tables.layout.template_sheets import FROM
from sdst_tables.sheets.cells import MAX_CELLS
from sdst_tables.template import headers
from sdst_tables.template.cells import by_owners
from sdst_tables.template.factoring import (
    UNKNOWN,
    Changeovers,
    are_labels,
    changeovers_by,
    groupings,
)
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key

_MOST_SETUPS = MAX_CELLS // 6

_Identity: TypeAlias = tuple[str, bytes, bytes]


class ChangeoverTables:
    """`columns` are the jobs' further ones, by their headers."""

    _is_paid_once = False

    def __init__(self, problem: Instance | Plant, columns: Mapping[str, Sequence[Value]]) -> None:
        self._problem, self._size = problem, 0
        families = problem.families if problem.families and are_labels(problem.families) else ()
        self._groupings = [(headers.FAMILY, [*families])] * bool(families)
        self._groupings += groupings(columns)
        self._distinct: dict[_Identity, Changeovers] = {}
        known: dict[object, list[_Identity | None]] = {}
        self._of_machines: list[_Identity | None] = []
        for line, may_take in zip(problem.lines, problem.eligible.T, strict=True):
            if (traits := (self._traits(line), may_take.tobytes())) not in known:
                known[traits] = self._of_line(line, np.flatnonzero(may_take))
            self._of_machines += known[traits]

    @cached_property
    def unit(self) -> str | None:
        """That of the cells, if it is not the times'."""
        problem = self._problem
        ticks = {int(one) for own in self._distinct.values() for one in np.unique(own.times)}
        times = [one * problem.tick for one in ticks - {UNKNOWN}]
        are_minutes = any(one % 1 for one in times) and not any(one * 60 % 1 for one in times)
        return "minutes" if problem.time_unit == "hours" and are_minutes else None

    def tables(self) -> list[list[Row]]:
        """One for each column that changeovers go by."""
        tables: dict[str, list[Row]] = {}
        for owner, identity in by_owners(self._problem, self._of_machines, self._is_paid_once):
            if identity:
                own = self._distinct[identity]
                rows = tables.setdefault(own.by, [self._header(own.by, own.labels)])
                rows += ([*owner, *row] for row in self._rows(own))
        if (size := sum(len(row) for rows in tables.values() for row in rows)) > _MOST_SETUPS:
            raise InputError(f"{size:,} setups")
        by, labels = (
            self._groupings[0]
            if self._problem.families and self._groupings
            else (headers.ORDER, [])
        )
        return [*tables.values()] or [[self._header(by, [*dict.fromkeys(labels)])]]

    def _traits(self, line: Instance) -> object:
        """Equal for lines that share their tables."""
        return line.setups.ctypes.data, line.forbidden_pairs.tobytes()

    def _scale(self) -> Fraction:
        return self._problem.tick * (60 if self.unit else 1)

    def _of_line(self, line: Instance, taken: Any) -> list[_Identity | None]:
        if not (line.setups.any() or line.initial_setups.any() or len(line.forbidden_pairs)):
            return [None] * line.num_machines
        matrices = map(np.vstack, zip(line.setups, line.initial_setups, strict=True))
        return [self._identity(one, line.forbidden_pairs, taken) for one in matrices]

    def _identity(
        self, matrix: Times, forbidden: Times, taken: Any, keeps_zeros: bool = False
    ) -> _Identity | None:
        """Those of jobs that the line cannot take are kept only if that needs no more room."""
        every = np.arange(self._problem.num_jobs)
        tries = [
            (by, labels, jobs)
            for jobs in ((every, taken) if 1 < len(taken) < len(every) else (every,))
            for by, labels in self._groupings
        ]
        tries.append((headers.ORDER, [*self._problem.job_names], every))
        own = next(filter(None, (changeovers_by(matrix, forbidden, *one) for one in tries)))
        if own.times.max() <= 0 and not (own.forbidden.any() or keeps_zeros):
            return None
        identity = own.by, own.times.tobytes(), own.forbidden.tobytes()
        self._size += own.times.size * (identity not in self._distinct)
        if self._size > _MOST_SETUPS:
            raise InputError(f"over {_MOST_SETUPS:,} setups")
        self._distinct[identity] = own
        return identity

    def _header(self, by: str, labels: list[str]) -> Row:
        owners = [*headers.OF_OWNERS][not isinstance(self._problem, Plant) :]
        return [*owners, f"{FROM}{by}{headers.TO}", *labels]

    def _rows(self, own: Changeovers) -> list[Row]:
        scale = self._scale()
        numbers = {
            one: plain_number(Fraction(one) * scale) for one in np.unique(own.times).tolist()
        }
        cells: list[list[Any]] = [
            [None if one == UNKNOWN else numbers[one] for one in row] for row in own.times.tolist()
        ]
        for before, after in np.argwhere(own.forbidden).tolist():
            is_bare = before != after and not cells[before][after]
            cells[before][after] = "X" if is_bare else f"X ({cells[before][after]})"
        for at in range(len(own.labels) if own.by != headers.ORDER else 0):
            cells[at][at] = setups.UNKNOWN if cells[at][at] is None else cells[at][at]
        taken = {*map(key, own.labels)}
        start = next((word for word in vocabulary.START_WORDS if word not in taken), None)
        if start is None:
            raise InputError("jobs that have all the names for the start")
        rows = [[label, *row] for label, row in zip([*own.labels, start], cells, strict=True)]
        return [*rows[:-1], *rows[-1:] * bool(own.times[-1].max() > 0)]


class CostTables(ChangeoverTables):
    """The same for what the changeovers cost."""

    _is_paid_once = True

    def _traits(self, line: Instance) -> object:
        return line.num_machines, None if line.setup_costs is None else line.setup_costs.ctypes.data

    def _scale(self) -> Fraction:
        return self._problem.cost_unit

    def _of_line(self, line: Instance, taken: Any) -> list[_Identity | None]:
        if line.setup_costs is None or line.initial_setup_costs is None:
            return [None] * line.num_machines
        are_zero = not (line.setup_costs.any() or line.initial_setup_costs.any())
        matrices = map(np.vstack, zip(line.setup_costs, line.initial_setup_costs, strict=True))
        return [
            self._identity(one, line.forbidden_pairs[:0], taken, keeps_zeros=are_zero and not at)
            for at, one in enumerate(matrices)
        ]
