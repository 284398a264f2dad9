"""From decimal times to whole ticks."""

import math
from collections.abc import Sequence
from fractions import Fraction

from sdst_core.model.limits import MAX_DATE, MAX_TIME

_LARGEST_DENOMINATOR = 100_000


def in_ticks(
    times: Sequence[Fraction], dates: Sequence[Fraction], notes: list[str], path_length: int
) -> tuple[list[int], Fraction]:
    """The times and then the dates in ticks, and the length of a tick.

    It is exact if that is possible. If not, a note says how far off a path of that length may be.
    """
    values = [*times, *dates]
    latest = max(map(abs, dates), default=Fraction(0))
    largest, scale = max(Fraction(1), *times, latest * MAX_TIME / MAX_DATE), 1
    for denominator in {value.denominator for value in values}:
        if (scale := math.lcm(scale, denominator)) * largest > MAX_TIME:
            scale = 10 ** (len(str(int(MAX_TIME / largest))) - 1)
            notes.append(
                f"times are rounded to a precision of {1 / scale:g}; optimal means optimal for the "
                f"rounded times, and within {2 * path_length / scale:g} of the optimum for the "
                "exact ones"
            )
            break
    return [round(value * scale) for value in values], Fraction(1, scale)


def simplified(values: list[Fraction], notes: list[str]) -> list[Fraction]:
    """Long decimals as the simple fractions that they round, if all of those share a tick."""
    simple = [_simple_fraction(value) for value in values]
    changed = next((pair for pair in zip(values, simple, strict=True) if pair[0] != pair[1]), None)
    if changed is None:
        return values
    largest, scale = max(Fraction(1), *values), 1
    for denominator in {value.denominator for value in simple}:
        if (scale := math.lcm(scale, denominator)) * largest > MAX_TIME:
            return values
    notes.append(
        f"long decimals are read as the fractions that they round, such as {changed[1]} for "
        f"{float(changed[0])!r}; optimal means optimal for those fractions"
    )
    return simple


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
