"""Numbers as people write them."""

import re
from fractions import Fraction
from typing import NamedTuple

from sdst_core.for_formats import UNIT_OF
from sdst_tables.sheets.cells import (
    CLOCK,
    IN_PARTS,
    NUMBER,
    Duration,
    Elapsed,
    Faulty,
    Typed,
    is_blank,
    is_formatted_as_no_time,
    looks_numeric,
    plain,
)
from sdst_tables.words.units import HOURS_POINT_MINUTES, MINUTES_AND_SECONDS

_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class AmbiguousMarkError(ValueError):
    """A point or comma may be a decimal mark, or set off thousands."""


class Amount(NamedTuple):
    value: Fraction
    unit: str | None
    """That of the cell itself."""
    is_clock: bool = False


def fault_of(text: str, may_be_negative: bool = False) -> str | None:
    """Why a cell is no number, as the rest of a sentence."""
    if isinstance(text, Faulty):
        return text.cause
    if is_blank(text):
        return "is missing"
    if not looks_numeric(text) or is_formatted_as_no_time(text):
        shown = "is formatted as no time" if looks_numeric(text) else "is not a time"
        return f"is {text[:40]!r}, which {shown}"
    return f"is negative: {text}" if plain(text).startswith("-") and not may_be_negative else None


def amount_of(text: str, mark: str | None, separator: str | None, around: str | None) -> Amount:
    """`mark` is the decimal mark, and `around` the unit that the cell's surroundings give.

    It raises ValueError with the rest of a sentence.
    """
    digits = plain(text)
    if digits.startswith("-"):
        amount = amount_of(type(text)(digits[1:]), mark, separator, around)
        return amount._replace(value=-amount.value)
    if match := NUMBER.fullmatch(digits):
        unit = text.unit if isinstance(text, Typed) else UNIT_OF.get(match[3])
        if unit or not match[3] or isinstance(text, Typed):
            value = _decimal(text, match, mark, separator)
            is_clock = around == HOURS_POINT_MINUTES and not unit
            return _hours_and_minutes(text, value) if is_clock else Amount(value, unit)
    if clock := CLOCK.fullmatch(digits):
        return _clock(text, clock, around)
    parts = IN_PARTS.fullmatch(digits)
    assert parts
    days, hours, minutes, bare_minutes, seconds = (int(part or 0) for part in parts.groups())
    value = 1_440 * days + 60 * hours + minutes + bare_minutes + Fraction(seconds, 60)
    return Amount(value / 60, "hours") if days or hours else Amount(value, "minutes")


def _hours_and_minutes(text: str, value: Fraction) -> Amount:
    hours, minutes = divmod(value * 100, 100)
    if minutes >= 60 or minutes % 1:
        raise ValueError(f"is {text}, which is not hours and minutes")
    return Amount(hours + minutes / 60, "hours")


def _clock(text: str, clock: re.Match[str], around: str | None) -> Amount:
    seconds = Fraction((clock[4] or "0").replace(",", "."))
    value = 24 * int(clock[1] or 0) + int(clock[2]) + Fraction(int(clock[3]), 60) + seconds / 3_600
    if around == MINUTES_AND_SECONDS:
        return Amount(value * 60 if clock[4] or isinstance(text, Duration) else value, "minutes")
    if around in ("minutes", "seconds") and value and not (seconds or isinstance(text, Elapsed)):
        raise ValueError(f"is {text}, which is hours and minutes, but its column is in {around}")
    return Amount(value, "hours", is_clock=True)


def _decimal(text: str, match: re.Match[str], mark: str | None, separator: str | None) -> Fraction:
    digits, own_mark = match[1], "." if isinstance(text, Typed) else evident_mark(text)
    is_usual = "." in digits and separator == ","
    if not (own_mark or mark or is_usual) and _AMBIGUOUS.fullmatch(digits):
        raise AmbiguousMarkError(f"is {text}, whose mark may set off decimals or thousands")
    whole, _, decimals = digits.partition(own_mark or mark or ".")
    if not re.fullmatch(r"\d*|\d{1,3}([.,' ]\d{3})+", whole) or re.search(r"\D", decimals):
        raise ValueError(f"is {text!r}, which is not a time")
    whole = re.sub(r"\D", "", whole)
    return Fraction(f"0{whole}.{decimals}0{match[2] or ''}")


def evident_mark(text: str) -> str | None:
    """The decimal mark, if the cell alone shows it."""
    match = NUMBER.fullmatch(plain(text))
    marks = re.findall(r"[.,]", match[1]) if match and not isinstance(text, Typed) else []
    if not match or not marks or _AMBIGUOUS.fullmatch(match[1]):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return str(marks[-1])


def rough_value(text: str) -> float | None:
    """For comparing the sizes of columns, before the decimal mark is known."""
    try:
        return None if fault_of(text) else float(amount_of(text, ".", None, None).value)
    except ValueError:
        return None
