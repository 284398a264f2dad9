"""Times as people write them, and their scaling to whole ticks."""

import functools
import math
import re
import unicodedata
from fractions import Fraction

import numpy as np

from sdst_core.formats.tables.labels import UNIT_OF
from sdst_core.formats.tables.sheets import Sheet, Typed
from sdst_core.model.instance import Times
from sdst_core.model.limits import MAX_TIME

_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,6})?))?")
_NUMBER = re.compile(r"\+?((?:\d[\d.,' ]{0,40})?\d|[.,]\d{1,40})(e[-+]?\d{1,2})? ?([^\W\d]*)\.?")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DASHES = {"", "-", "--", "---", "–", "—", "−", "x", "×", "n/a", "na", "*", "/", "\\", "."}
_LARGEST_DENOMINATOR = 100_000


@functools.lru_cache(maxsize=100_000)
def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).casefold().replace("−", "-").strip()


def is_blank(cell: str) -> bool:
    return _plain(cell) in _DASHES


@functools.lru_cache(maxsize=100_000)
def looks_numeric(cell: str) -> bool:
    text = _plain(cell).removeprefix("-")
    match = _NUMBER.fullmatch(text)
    return bool(_CLOCK.fullmatch(text) or (match and (not match[3] or match[3] in UNIT_OF)))


class TimeReader:
    """Gives each distinct cell a code, since the scale is known only when all have been seen."""

    def __init__(self, decimal: str | None) -> None:
        self._decimal = decimal
        self._codes: dict[tuple[str, bool], int] = {("0", True): 0}
        self._cells: list[tuple[str, Sheet, int, int, str]] = []
        self._units: dict[str, str] = {}

    def code(self, cell: str, sheet: Sheet, row: int, column: int, what: str) -> int:
        identity = (cell, type(cell) is Typed)
        if identity not in self._codes:
            text = _plain(cell)
            if is_blank(cell):
                raise sheet.error(f"{what} is missing", row, column)
            if not looks_numeric(cell):
                raise sheet.error(f"{what} is {cell[:40]!r}, which is not a time", row, column)
            if text.startswith("-"):
                raise sheet.error(f"{what} is negative: {cell}", row, column)
            self._codes[identity] = len(self._codes)
            self._cells.append((cell, sheet, row, column, what))
        return self._codes[identity]

    def note_unit(self, unit: str | None, sheet: Sheet, row: int, column: int) -> None:
        if unit:
            self._units.setdefault(unit, f"{sheet.name or sheet.document.path.name}, row {row}")
            if len(self._units) > 1:
                other, place = next(iter(self._units.items()))
                cause = f"this is in {unit}, but {place} is in {other}; use one unit throughout"
                raise sheet.error(cause, row, column)

    def scale(self, notes: list[str], path_length: int) -> tuple[Times, Fraction]:
        """The ticks of each code, and the length of a tick."""
        marks = {mark for cell, *_ in self._cells if (mark := _evident_mark(cell))}
        mark = self._decimal or (marks.pop() if len(marks) == 1 else None)
        said_hours = "hours" in self._units
        values = [Fraction(0), *(self._value(mark, *entry) for entry in self._cells)]
        if any(":" in cell for cell, *_ in self._cells):
            for (cell, sheet, row, column, what), value in zip(
                self._cells, values[1:], strict=True
            ):
                if value and not said_hours and not re.search(r"[^\d.,\s]", cell):
                    cause = f"{what} is {cell}, but other times are h:mm; write them all alike"
                    raise sheet.error(cause, row, column)
            notes.append("times written as h:mm are read as hours, and results are in hours")
        scale, values = _choose_scale(values, notes, path_length)
        return np.array([round(value * scale) for value in values]), Fraction(1, scale)

    def _value(
        self, mark: str | None, cell: str, sheet: Sheet, row: int, column: int, what: str
    ) -> Fraction:
        if clock := _CLOCK.fullmatch(_plain(cell)):
            self.note_unit("hours", sheet, row, column)
            seconds = Fraction((clock[3] or "0").replace(",", "."))
            return int(clock[1]) + Fraction(int(clock[2]), 60) + seconds / 3600
        match = _NUMBER.fullmatch(_plain(cell))
        assert match
        self.note_unit(UNIT_OF.get(match[3]), sheet, row, column)
        digits, own_mark = match[1], "." if type(cell) is Typed else _evident_mark(cell)
        is_usual = "." in digits and sheet.separator == ","
        if not (own_mark or mark or is_usual) and _AMBIGUOUS.fullmatch(digits):
            cause = f"{what} is {cell}: its mark may set off decimals or thousands"
            raise sheet.error(f"{cause}; name the decimal mark with --decimal", row, column)
        whole, _, decimals = digits.partition(own_mark or mark or ".")
        if not re.fullmatch(r"\d*|\d{1,3}([.,' ]\d{3})+", whole) or re.search(r"\D", decimals):
            raise sheet.error(f"{what} is {cell!r}, which is not a time", row, column)
        value = Fraction(f"0{re.sub(r'[^0-9]', '', whole)}.{decimals}0{match[2] or ''}")
        if value > MAX_TIME:
            raise sheet.error(f"{what} is {cell}, above the limit of {MAX_TIME:,}", row, column)
        return value


def _evident_mark(cell: str) -> str | None:
    """The decimal mark, if the cell alone shows it."""
    match = _NUMBER.fullmatch(_plain(cell))
    marks = re.findall(r"[.,]", match[1]) if match and type(cell) is not Typed else []
    if not match or not marks or _AMBIGUOUS.fullmatch(match[1]):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return str(marks[-1])


def _choose_scale(
    values: list[Fraction], notes: list[str], path_length: int
) -> tuple[int, list[Fraction]]:
    """Exact if possible, with long decimals read as the simple fractions that they round."""
    largest = max(*values, Fraction(1))
    simple = [_simple_fraction(value) for value in values]
    for candidates in (simple, values):
        scale = 1
        for value in candidates:
            scale = math.lcm(scale, value.denominator)
            if scale * largest > MAX_TIME:
                break
        else:
            if candidates != values:
                seen, meant = next(
                    pair for pair in zip(values, simple, strict=True) if pair[0] != pair[1]
                )
                notes.append(
                    f"long decimals are read as the fractions that they round, such as {meant} for "
                    f"{float(seen)!r}; optimal means optimal for those fractions"
                )
            return scale, candidates
    scale = 10 ** (len(str(int(MAX_TIME / largest))) - 1)
    notes.append(
        f"times are rounded to a precision of {1 / scale:g}; optimal means optimal for the rounded "
        f"times, and within {2 * path_length / scale:g} of the optimum for the exact ones"
    )
    return scale, values


def _simple_fraction(value: Fraction) -> Fraction:
    if value.denominator <= 10**6:
        return value
    guess = value.limit_denominator(_LARGEST_DENOMINATOR)
    last_digit = Fraction(
        1, 10 ** min(13, next((d for d in range(60) if 10**d % value.denominator == 0), 60))
    )
    # Any number is close to some fraction; a match counts only if it is too good to be chance.
    is_telling = guess.denominator**2 * last_digit < Fraction(1, 100)
    return (
        guess
        if is_telling and abs(guess - value) <= last_digit * max(Fraction(1), value / 100)
        else value
    )
