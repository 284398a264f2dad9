"""Gathering costs as setups are gathered, but as plain numbers that are paid once."""

import re
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdst_tables.building.setup_tables import SetupTable, Time
from sdst_tables.building.setups import ANY, EVERY, SetupCollector
from sdst_tables.building.times import Entry, Scaling, TimeReader
from sdst_tables.sheets.cells import NUMBER, Typed, is_blank, plain
from sdst_tables.sheets.numbers import fault_of
from sdst_tables.words import vocabulary
from sdst_tables.words.costs import without_currency
from sdst_tables.words.labels import key
from sdst_tables.words.units import NO_TIME


class CostCollector(SetupCollector):
    """Its result has one more machine, for the costs that name none and so are the whole line's.

    A pair needs no cost if it `is_forbidden`, as ``[from, to]`` by job.
    """

    noun = "cost"

    def __init__(self, reader: TimeReader, is_forbidden: NDArray[np.bool_], *rest: Any) -> None:
        super().__init__(reader, *rest)
        self._is_forbidden = is_forbidden
        if self._held:
            self._held[len(self._machines)] = self._held[min(self._held)]

    def _of_each_machine(self) -> tuple[NDArray[np.int32], set[int]]:
        machines, is_for_line = range(len(self._machines)), EVERY in self._sources
        if is_for_line:  # a machine's own costs add to those, so they may have gaps
            self._codes[:EVERY] = self._codes[:EVERY].clip(0)
        for machine in (*machines, EVERY):
            self._complete(machine)
        return self._codes, {*(machines if is_for_line else self._sources)}

    def _reached_by_any(self, table: SetupTable) -> list[int]:
        return [EVERY]

    def _code(self, time: Time, machine: int, origin: int, to: int) -> int:
        text, factor = time.cell.text, time.column and time.column.factor
        if known := self._known.get(identity := (text, type(text), factor)):
            return known
        what = self._describe(machine, origin, to)
        if is_blank(text) or key(text) in vocabulary.FORBIDDEN:
            if origin == to != ANY or self._never_meet(origin, to):
                return 0
            cause = f"is {text}, but the setups allow that pair" if text else "is missing"
            raise time.error(f"{what} {cause}; write 0 for none")
        number = Typed(text) if isinstance(text, Typed) else without_currency(text)
        has_unit = isinstance(text, Typed) and text.unit not in (None, NO_TIME)
        if fault := fault_of(number):
            raise time.error(f"{what} {fault.replace('a time', 'a number')}")
        if has_unit or not NUMBER.fullmatch(plain(number)) or re.search(r"\D$", number):
            raise time.error(f"{what} is {text}, which is a time")
        cell, scaling = time.cell._replace(text=number), Scaling(factor or Fraction(1))
        self._known[identity] = self._reader.code(Entry(cell, time.sheet, what, "", None, scaling))
        return self._known[identity]

    def _never_meet(self, origin: int, to: int) -> bool:
        pairs = self._is_forbidden[np.ix_(self._of_jobs == origin, self._of_jobs == to)]
        return bool(pairs.size and pairs.all())

    @cached_property
    def _of_jobs(self) -> NDArray[np.int64]:
        return np.array([self._index[key(label)] for label in self._labels])
