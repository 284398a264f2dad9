"""The machines' breaks in compiled code."""

from typing import Any, NamedTuple

import numpy as np

from sdst_core.calendars.working_time import Calendar
from sdst_core.compiler.decorators import inline
from sdst_core.model.instance import Instance
from sdst_core.model.line import calendars_of
from sdst_core.model.measures import horizon_of
from sdst_core.model.problem import Times

_BUCKETS_PER_BREAK, _MOST_BUCKETS = 16, 2**18
# Columns of `Breaks.table`, of `Breaks.buckets`, and of `Breaks.machines`.
_START, _LENGTH, _CLOSED_BEFORE = range(3)
_BY_CLOCK, _BY_WORK = range(2)
_CALENDAR, _IS_WHOLE = 0, 2


class Breaks(NamedTuple):
    """The breaks of a line's machines, for `end_of_work` and for compiled code of your own.

    Machines with equal breaks share a calendar. Times are in ticks.
    """

    table: Times
    """Four numbers for each ``[calendar, break]``. Each calendar ends with two beyond the horizon.

    They are its start, its length, and the closed time and the working time before it.
    """
    buckets: Times
    """Where to begin in the table, as ``[calendar, time >> shift]``.

    The first number is for a time on the clock, and the second for a working time.
    """
    machines: Times
    """Four numbers for each machine.

    They are its calendar, whether the machine before it has another, whether it is uninterrupted,
    and when it and all machines before it are available.
    """
    shift: int
    """A bucket is ``2**shift`` ticks long."""
    horizon: int
    """No sequence meets a break later."""
    is_shared: bool
    """Whether all machines pause together, and none is uninterrupted."""


def breaks_of(instance: Instance) -> Breaks:
    calendars = calendars_of(instance)
    horizon, different = horizon_of(instance), [*dict.fromkeys(calendars.machines)]
    if any(one.hold for one in instance.constraints):  # the horizon is then only an estimate
        horizon = max(horizon, *(int(one.breaks.max(initial=0)) for one in different))
    clipped = [Calendar(one.breaks_between(0, horizon + 1)) for one in different]
    count = max(len(one.breaks) for one in clipped) + 2
    shift = (horizon // min(_BUCKETS_PER_BREAK * count, _MOST_BUCKETS)).bit_length()
    moments = np.arange((horizon >> shift) + 1) << shift
    table = np.full((len(clipped), count, 4), horizon + 1)
    buckets = np.zeros((len(clipped), len(moments), 2), dtype=np.int64)
    for row, one in enumerate(clipped):
        (starts, ends), closed, worked = one.breaks.T, one.closed_before, one.worked_before
        table[row, : len(closed), _CLOSED_BEFORE] = closed
        table[row, : len(starts)] = np.column_stack([starts, ends - starts, closed[:-1], worked])
        buckets[row, :, _BY_CLOCK] = np.searchsorted(ends, moments, side="right")
        buckets[row, :, _BY_WORK] = np.searchsorted(worked, moments)
    rows = np.array([different.index(one) for one in calendars.machines])
    available = np.maximum.accumulate(instance.available_from)
    traits: list[Any] = [rows, np.append(0, np.diff(rows) != 0), calendars.uninterrupted, available]
    machines = np.column_stack(traits)
    for array in (table, buckets, machines):
        array.flags.writeable = False
    return Breaks(table, buckets, machines, shift, horizon, calendars.are_shared)


@inline
def end_of_work(breaks: Breaks | None, machine: int, now: int, setup: int, time: int) -> int:
    """Compute when a setup and then an operation end on a machine that pauses for its breaks.

    On an uninterrupted machine, the operation waits until it fits between two breaks.

    Parameters
    ----------
    breaks
        ``shop.breaks``, which is None if there are none.
    machine
        The machine's index.
    now
        The earliest time at which the work may begin, in ticks.
    setup
        The length of the setup, in ticks.
    time
        The length of the operation, in ticks.

    Returns
    -------
    int
        The end, in ticks. It is right for ends up to `~sdst_core.horizon_of` the instance.
    """
    if breaks is None:
        return now + setup + time
    row, horizon = breaks.machines[machine, _CALENDAR], breaks.horizon
    at = breaks.buckets[row, max(0, min(now, horizon)) >> breaks.shift, _BY_CLOCK]
    for part in range(2):
        work, is_whole = time if part else setup, part * breaks.machines[machine, _IS_WHOLE]
        while work > 0 and breaks.table[row, at, _START] < min(now + work, horizon):
            start, length = breaks.table[row, at, _START], breaks.table[row, at, _LENGTH]
            if start + length > now:
                work, now = work if is_whole else work - max(0, start - now), start + length
            at += 1
        now += work
    return int(now)


@inline
def start_of_work(breaks: Breaks | None, machine: int, now: int, setup: int, time: int) -> int:
    """When a setup or an operation really begins that may begin `now`. Give one of the two."""
    if breaks is None:
        return now
    is_whole = breaks.machines[machine, _IS_WHOLE]
    setup, time = min(setup, 1), time if is_whole else min(time, 1)
    return end_of_work(breaks, machine, now, setup, time) - setup - time
