"""Checking what an instance is given."""

import datetime
import numbers
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdst_core.calendars.working_time import Calendars, Hours, Spans, merged
from sdst_core.model.limits import MAX_DATE, MAX_TIME, MAX_WEIGHT, NO_DUE_DATE
from sdst_core.model.precedence import without_cycles
from sdst_core.support.errors import InputError
from sdst_core.support.frames import is_missing


def as_array(values: ArrayLike, what: str) -> NDArray[Any]:
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{what} has rows of different lengths") from None


def checked_times(values: ArrayLike, what: str, shape: tuple[int, ...]) -> NDArray[Any]:
    times = as_array(values, what)
    if times.shape != shape:
        raise InputError(f"{what} has the shape {times.shape}; {shape} is needed")
    if times.dtype.kind in "iu" and times.min() >= 0 and times.max() <= MAX_TIME:
        return times
    if times.dtype.kind in "iuf":
        legal = (times >= 0) & (times <= MAX_TIME) & (times == np.floor(times))
    else:
        legal = np.vectorize(lambda time: _is_whole(time, 0, MAX_TIME))(times)
    if not legal.all():
        place = np.unravel_index(np.argmin(legal), shape)
        raise InputError(
            f"{what}[{', '.join(map(str, place))}] is {times.item(place)!r}: "
            f"a time is a whole number from 0 to {MAX_TIME:,}{_advice_on(times.item(place))}"
        )
    return times


def checked_names(given: Iterable[str] | None, what: str, count: int) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{what[0].upper()}{index}" for index in range(count))
    names = tuple(str(name) for name in given)
    if len(names) != count:
        raise InputError(f"{len(names)} {what} names for {count} {what}s")
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InputError(f"the {what} name {name!r} is used {uses} times")
    return names


def checked_families(families: Iterable[str], count: int) -> tuple[str, ...]:
    return tuple(map(str, entries_of(families, "families", count)))


def checked_dates(
    values: Iterable[int | None] | None, what: str, count: int, *, are_due: bool = False
) -> NDArray[np.int64]:
    """None stands for no date. Only a due date may lie before the plan's beginning."""
    missing, low = (NO_DUE_DATE, -MAX_DATE) if are_due else (0, 0)
    if values is None:
        return _frozen([missing] * count)
    dates = entries_of(values, what, count)
    for index, date in enumerate(dates):
        if is_missing(date):
            dates[index] = missing
        elif not (_is_whole(date, low, MAX_DATE) or _is_whole(date, missing, missing)):
            raise InputError(
                f"{what}[{index}] is {date!r}: "
                f"it must be a whole number from {low:,} to {MAX_DATE:,}{_advice_on(date)}"
            )
    return _frozen(dates)


def checked_weights(
    values: Iterable[float | Fraction] | None, count: int
) -> tuple[NDArray[np.int64], Fraction]:
    """The weights as whole multiples of a unit, and that unit."""
    if values is None:
        return _frozen([1] * count), Fraction(1)
    weights, simple = entries_of(values, "weights", count), dict[Any, Fraction]()
    for index, weight in enumerate(weights):
        if not (_is_real(weight) and 0 <= weight <= MAX_WEIGHT):
            raise InputError(f"weights[{index}] is {weight!r}: it must be from 0 to {MAX_WEIGHT:,}")
        if weight not in simple:  # fractions are slow, and every line of a plant has the weights
            simple[weight] = Fraction(weight).limit_denominator(MAX_WEIGHT)
            if abs(simple[weight] - weight) > 1e-14 * weight:
                raise InputError(
                    f"weights[{index}] is {weight!r}: round it to six decimals or fewer"
                )
    scale = lcm(*(weight.denominator for weight in simple.values()))
    if scale * max(*simple.values(), Fraction(1)) > MAX_WEIGHT**2:
        raise InputError("the weights have no common unit that is coarse enough: round them")
    whole = {weight: int(fraction * scale) for weight, fraction in simple.items()}
    return _frozen([whole[weight] for weight in weights]), Fraction(1, scale)


def checked_pairs(
    pairs: Iterable[Sequence[int | str]], names: tuple[str, ...]
) -> NDArray[np.int64]:
    """``[pair, 2]``, sorted. A job after itself is left out, since that cannot happen."""
    found = _pairs_of_jobs(pairs, names, "forbidden pair")
    return _frozen([pair for pair in found if pair[0] != pair[1]]).reshape(-1, 2)


def checked_precedence(
    pairs: Iterable[Sequence[int | str]], names: tuple[str, ...]
) -> NDArray[np.int64]:
    """``[pair, 2]``, sorted."""
    found = _frozen(_pairs_of_jobs(pairs, names, "precedence pair")).reshape(-1, 2)
    return without_cycles(found, names)


def _pairs_of_jobs(pairs: Any, names: tuple[str, ...], what: str) -> list[tuple[int, ...]]:
    index, found = {name: job for job, name in enumerate(names)}, set()
    for pair in pairs.tolist() if isinstance(pairs, np.ndarray) else pairs:
        if isinstance(pair, str) or not isinstance(pair, Sequence) or len(pair) != 2:
            raise InputError(f"the {what} {pair!r} is not two jobs")
        found.add(tuple(job_number(one, index, f"a {what}") for one in pair))
    return sorted(found)


def checked_lags(lags: ArrayLike | None, jobs: int, machines: int) -> NDArray[np.int64]:
    table = np.zeros((jobs, machines - 1), dtype=np.int64)
    if lags is not None and (table.size or as_array(lags, "lags").size):
        table[:] = checked_times(lags, "lags", table.shape)
    return table


def checked_calendars(breaks: Any, uninterrupted: Any, until: Any, machines: int) -> Calendars:
    lists = [None] * machines if breaks is None else entries_of(breaks, "breaks", machines)
    flags = [False] * machines if uninterrupted is None else uninterrupted
    flags = entries_of(flags, "uninterrupted", machines)
    for machine, flag in enumerate(flags):
        if not isinstance(flag, bool):
            raise InputError(f"uninterrupted[{machine}] is {flag!r}: it must be true or false")
    spans = [_checked_breaks(own, f"breaks[{k}]") for k, own in enumerate(lists)]
    ends: list[Any] = [None] * machines
    ends = ends if until is None else entries_of(until, "breaks_until", machines)
    checked_dates(ends, "breaks_until", machines)
    hours = (
        Hours(own, until=None if is_missing(end) else int(end))
        for own, end in zip(spans, ends, strict=True)
    )
    return Calendars(spans, flags, hours)


def _checked_breaks(spans: Any, what: str) -> Spans:
    if spans is None:
        return merged()
    pairs = entries_of(spans, what, None)
    for index, pair in enumerate(pairs):
        place = f"{what}[{index}]"
        pair = pair.tolist() if isinstance(pair, np.ndarray) else pair
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise InputError(f"{place} is {pair!r}: a break is a start and an end")
        if not all(_is_whole(one, 0, MAX_DATE) for one in pair):
            raise InputError(f"{place} is {pair!r}: use whole numbers from 0 to {MAX_DATE:,}")
        if pair[1] < pair[0]:
            raise InputError(f"{place} is {pair!r}, which ends before it begins")
    return merged(pairs)


def job_number(job: object, index: dict[str, int], owner: str) -> int:
    """Of a job that is given by its name or by its number from 0."""
    if isinstance(job, str) and job in index:
        return index[job]
    if isinstance(job, float) and job.is_integer():
        job = int(job)
    if isinstance(job, int | np.integer) and not isinstance(job, bool) and 0 <= job < len(index):
        return int(job)
    raise InputError(
        f"{owner} names {job!r}, which is no job's name, nor an index from 0 to {len(index) - 1}"
    )


def entries_of(values: Any, what: str, count: int | None) -> list[Any]:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | dict) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list")
    entries = [item.item() if isinstance(item, np.generic) else item for item in values]
    if count not in (None, len(entries)):
        raise InputError(f"{what} has {len(entries)} entries; {count} are needed")
    return entries


def _advice_on(time: Any) -> str:
    if isinstance(time, datetime.date | datetime.timedelta):
        return ". For dates and durations, pass DataFrames to read()"
    if not (_is_real(time) and 0 < abs(time) < MAX_DATE and time % 1):
        return ""
    return (
        ". For decimals, pass DataFrames to read(). Or count all times and dates in a step that "
        "makes them whole, and give its length, as in tick=Fraction(1, 10)"
    )


def _is_whole(value: Any, low: int, high: int) -> bool:
    return bool(_is_real(value) and low <= value <= high and value % 1 == 0)


def _is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _frozen(values: list[Any]) -> NDArray[np.int64]:
    array = np.array(values, dtype=np.int64)
    array.flags.writeable = False
    return array
