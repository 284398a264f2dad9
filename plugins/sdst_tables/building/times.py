"""Bringing all the times of a reading to one unit, and to whole ticks."""

import math
from collections.abc import Iterator
from fractions import Fraction
from statistics import median
from typing import NamedTuple

import numpy as np

from sdst_core import Document, InputError
from sdst_core.for_formats import MAX_DATE, MAX_TIME, SECONDS_IN, in_ticks, simplified
from sdst_tables.aliases import Times
from sdst_tables.remarks import Answer, Assumed, QuestionError, Unattested
from sdst_tables.sheets.cells import Cell, Sheet, Typed
from sdst_tables.sheets.numbers import AmbiguousMarkError, Amount, amount_of, evident_mark, fault_of
from sdst_tables.words.units import CLOCK_UNITS

_LENGTHS = PROCESSING, SETUPS, LAGS = "processing", "setups", "lags"
# How the setups may compare with the processing, if one is to share the other's unit unasked.
_LIKELY_RATIOS = (1 / 40, 8)
_UNIT_ANSWERS = [
    Answer({"time_unit": unit}, f"takes plain numbers as {unit}") for unit in ("minutes", "hours")
]
_GROUP_NAMES = {PROCESSING: "times", LAGS: "waits", "available_from": "dates of availability"}


class UnusableColumnError(QuestionError):
    """Of dates or weights, without which the rest can still be solved."""

    def __init__(self, error: InputError, keyword: str, *answers: Answer) -> None:
        super().__init__(error, *answers)
        self.keyword = keyword


class Scaling(NamedTuple):
    """How a time for one piece or batch, or a rate, becomes a job's time."""

    factor: Fraction
    quantity: "Entry | None" = None
    batch_size: "Entry | Fraction | None" = None
    base: "Entry | Fraction | None" = None
    is_rate: bool = False


class Entry(NamedTuple):
    cell: Cell
    sheet: Sheet
    what: str
    group: str
    """The keyword of `Instance` that it is for, such as PROCESSING."""
    unit: str | None = None
    """From the header, a title or a name."""
    scaling: Scaling | None = None
    seconds: int | None = None
    """For a calendar date: how long after the plan's beginning it is."""

    def error(self, cause: str, *answers: Answer) -> InputError:
        error = self.sheet.error(f"{self.what} {cause}", self.cell.row, self.cell.column)
        if self.group in ("due_dates", "weights"):
            return UnusableColumnError(error, self.group, *answers)
        return QuestionError(error, *answers) if answers else error


class Scale(NamedTuple):
    ticks: Times
    """``[code]``"""
    tick: Fraction
    unit: str | None


class TimeReader:
    """Gives each distinct time a code, since the scale is known only when all have been seen.

    If it `may_carry`, times with no unit take that of others, and `carried` has it by their group.
    """

    def __init__(self, document: Document, may_carry: bool) -> None:
        self._may_carry, self.carried = may_carry, dict[str, str]()
        self._document, self.notes = document, document.notes
        self._codes: dict[tuple[object, ...], int] = {}
        self._entries: list[Entry] = []
        self._marks: set[str | None] = set()

    def code(self, entry: Entry) -> int:
        """Code 0 is left for a time of zero."""
        text, scaling = entry.cell.text, entry.scaling
        sizes = scaling and tuple(
            one.cell.text if isinstance(one, Entry) else one for one in scaling
        )
        identity = (text, type(text), entry.group, entry.unit, sizes, entry.seconds)
        if identity not in self._codes:
            if entry.seconds is None and (fault := fault_of(text, entry.group == "due_dates")):
                raise entry.error(fault)
            self._marks.add(evident_mark(text) if entry.seconds is None else None)
            self._entries.append(entry)
            self._codes[identity] = len(self._entries)
        return self._codes[identity]

    def plain_number(self, entry: Entry) -> Fraction:
        """A weight or a quantity. Ask once the times have their codes."""
        text = entry.cell.text
        text = Typed(text) if isinstance(text, Typed) else text  # whatever its number format
        if fault := fault_of(text):
            raise entry.error(fault.replace("a time", "a number"))
        return self._amount(entry._replace(cell=entry.cell._replace(text=text))).value

    def plain_numbers(self) -> Iterator[tuple[Entry, Fraction]]:
        """In the order of their codes, if the entries are no times."""
        return ((entry, self.plain_number(entry)) for entry in self._entries)

    def scale(self, path_length: int) -> Scale:
        entries, amounts = self._entries, [*map(self._amount, self._entries)]
        units = self._units(amounts)
        unit = self._unit_of_results(units, amounts)
        values = simplified([amount.value for amount in amounts], self.notes)
        values = [self._converted(*one, unit) for one in zip(entries, values, units, strict=True)]
        is_time = np.array([entry.group in _LENGTHS for entry in entries], dtype=bool)
        times, dates = ([values[at] for at in np.flatnonzero(one)] for one in (is_time, ~is_time))
        scaled, tick = in_ticks(times, dates, self.notes, path_length)
        ticks = np.zeros(len(entries) + 1, dtype=np.int64)
        ticks[1 + np.argsort(~is_time, kind="stable")] = scaled
        return Scale(ticks, tick, unit)

    def _amount(self, entry: Entry) -> Amount:
        if entry.seconds is not None:
            return Amount(Fraction(entry.seconds), "seconds")
        marks = self._marks - {None}
        mark = self._document.decimal or (marks.pop() if len(marks) == 1 else None)
        try:
            return amount_of(entry.cell.text, mark, entry.sheet.separator, entry.unit)
        except AmbiguousMarkError as error:
            answers = (Answer({"decimal": one}, "names the decimal mark") for one in ".,")
            raise entry.error(str(error), *answers) from None
        except ValueError as error:
            raise entry.error(str(error)) from None

    def _units(self, amounts: list[Amount]) -> list[str | None]:
        """A number with no unit takes that of its like, if there is no doubt which that is."""
        entries, fallback = self._entries, self._document.time_unit
        units = [
            amount.unit or CLOCK_UNITS.get(entry.unit or "", entry.unit) or fallback
            for entry, amount in zip(entries, amounts, strict=True)
        ]
        for group in dict.fromkeys(entry.group for entry in entries):
            own = [at for at, entry in enumerate(entries) if entry.group == group]
            if not (bare := [at for at in own if not units[at] and amounts[at].value]):
                continue
            is_time = group in (PROCESSING, SETUPS)
            like = [at for at in own if units[at] and group in _LENGTHS] or [
                at
                for at, entry in enumerate(entries)
                if units[at] and entry.group in (PROCESSING, SETUPS if is_time else PROCESSING)
            ]
            if like:
                shared = self.carried[group] = self._shared_unit(bare, like, units, amounts)
                for at in bare:
                    units[at] = shared
        return units

    def _shared_unit(
        self, bare: list[int], like: list[int], units: list[str | None], amounts: list[Amount]
    ) -> str:
        first, other = self._entries[bare[0]], self._entries[like[0]]
        known = list(dict.fromkeys(str(units[at]) for at in like))
        ratio = median(amounts[at].value for at in bare) / (
            median(amounts[at].value for at in like) or 1
        )
        is_unlikely = False
        if {first.group, other.group} == {PROCESSING, SETUPS}:
            low, high = _LIKELY_RATIOS
            is_unlikely = not low <= (ratio if first.group == SETUPS else 1 / ratio) <= high
        elif first.group == LAGS != other.group:
            is_unlikely = ratio < _LIKELY_RATIOS[0]
        elif first.group == other.group:  # a few cells may name a unit because theirs is another
            is_unlikely = len(bare) > len(like) and not any(self._entries[at].unit for at in like)
        if all(amounts[at].is_clock and not self._entries[at].unit for at in like):
            known = ["h:mm; write them all alike"]
        elif first.group not in _LENGTHS and len(known) == 1 and not self._may_carry:
            return known[0]
        elif len(known) == 1 and not is_unlikely and self._may_carry:
            what = _GROUP_NAMES.get(first.group, first.group.replace("_", " "))
            kind = Assumed if other.group != first.group in _LENGTHS else Unattested
            some = "some" if first.group == other.group else "the"
            self.notes.append(kind(f"{some} {what} name no unit, and are taken as {known[0]} too"))
            return known[0]
        raise first.error(
            f"is {first.cell.text} with no unit, but other times are in {' and '.join(known)}",
            *_UNIT_ANSWERS,
        )

    def _unit_of_results(self, units: list[str | None], amounts: list[Amount]) -> str | None:
        """The unit of the first processing time."""
        pairs = list(zip(self._entries, units, strict=True))
        said = [
            CLOCK_UNITS.get(entry.unit or "", entry.unit) or unit
            for group in (PROCESSING, SETUPS)
            for entry, unit in pairs
            if entry.group == group and unit
        ]
        answer = said[0] if said else self._document.time_unit
        for entry, unit in (pair for pair in pairs if pair[1] and not answer):
            cause = f"is in {unit}" if entry.seconds is None else "is a date"
            raise entry.error(f"{cause}, but the times name no unit", *_UNIT_ANSWERS)
        if others := {str(unit) for entry, unit in pairs if unit and entry.seconds is None} - {
            answer
        }:
            self.notes.append(
                f"{' and '.join(sorted(others))} are converted; results are in {answer}"
            )
        elif any(amount.is_clock for amount in amounts):
            self.notes.append("times written as h:mm are read as hours, and results are in hours")
        return answer

    def _converted(
        self, entry: Entry, value: Fraction, unit: str | None, to: str | None
    ) -> Fraction:
        value = self._scaled(entry, entry.scaling, value) if entry.scaling else value
        if unit and to and unit != to:
            value *= Fraction(SECONDS_IN[unit], SECONDS_IN[to])
        limit = MAX_TIME if entry.group in _LENGTHS else MAX_DATE
        if abs(value) > limit:
            raise entry.error(f"is {entry.cell.text}, above the limit of {limit:,}")
        return value

    def _scaled(self, entry: Entry, scaling: Scaling, value: Fraction) -> Fraction:
        count = self.plain_number(scaling.quantity) if scaling.quantity else Fraction(1)
        if scaling.batch_size:
            count = Fraction(math.ceil(count / self._size(scaling.batch_size)))
        count /= self._size(scaling.base or Fraction(1))
        if scaling.is_rate and not value:
            raise entry.error("has a rate of 0")
        return scaling.factor * (count / value if scaling.is_rate else count * value)

    def _size(self, given: Entry | Fraction) -> Fraction:
        if isinstance(given, Entry) and not self.plain_number(given):
            raise given.error("is 0, but a time must be for some pieces")
        return self.plain_number(given) if isinstance(given, Entry) else given
