"""Between the clock and each machine's working time, for numbers and vectors alike.

Each function takes `Shop.breaks` first. Without breaks that is None, and the function compiles to
nothing. Lanes are close in time, so a loop over the few breaks between the earliest and the latest
serves them all.
"""

from typing import TypeAlias

from sdst_core.kernel import Breaks, inline
from sdst_fast.lanes import ALL, Lanes, get, greatest, least, maximum, minimum, where

# The columns of `Breaks.table`, of `Breaks.buckets`, and of `Breaks.machines`.
_START, _LENGTH, _CLOSED_BEFORE, _WORKED_BEFORE = range(4)
_BY_CLOCK, _BY_WORK = range(2)
_CALENDAR, _IS_NEW, _IS_WHOLE, _AVAILABLE = range(4)

Window: TypeAlias = tuple[int, int, int, int]
"""In working time, where two breaks begin; the closed time before the first; and its length."""
NO_WINDOW: Window = (0, -1, 0, 0)


@inline
def has_breaks(breaks: Breaks | None) -> bool:
    return breaks is not None


@inline
def worked_by(breaks: Breaks | None, machine: int, moment: Lanes) -> Lanes:
    """The machine's working time at a moment."""
    if breaks is None:
        return moment
    row, table = get(breaks.machines, (machine, _CALENDAR)), breaks.table
    at, latest = _first(breaks, row, _BY_CLOCK, moment), min(greatest(moment), breaks.horizon)
    work = moment - get(table, (row, at, _CLOSED_BEFORE))
    while get(table, (row, at, _START)) < latest:
        within = maximum(moment - get(table, (row, at, _START)), 0)
        work, at = work - minimum(within, get(table, (row, at, _LENGTH))), at + 1
    return work


@inline
def reached_at(breaks: Breaks | None, machine: int, work: Lanes) -> Lanes:
    """The first moment at which the machine has that working time."""
    if breaks is None:
        return work
    row, table = get(breaks.machines, (machine, _CALENDAR)), breaks.table
    at, latest = _first(breaks, row, _BY_WORK, work), min(greatest(work), breaks.horizon)
    moment = work + get(table, (row, at, _CLOSED_BEFORE))
    while get(table, (row, at, _WORKED_BEFORE)) < latest:
        is_before = work <= get(table, (row, at, _WORKED_BEFORE))
        moment, at = where(is_before, moment, moment + get(table, (row, at, _LENGTH))), at + 1
    return moment


@inline
def fitted(breaks: Breaks | None, machine: int, end: Lanes, time: Lanes) -> Lanes:
    """In working time: an operation's end, once it is behind any break that it may not span."""
    if breaks is None:
        return end
    if get(breaks.machines, (machine, _IS_WHOLE)):
        row = get(breaks.machines, (machine, _CALENDAR))
        at = _first(breaks, row, _BY_WORK, end - time)
        edge = get(breaks.table, (row, at, _WORKED_BEFORE))
        while edge < min(greatest(end), breaks.horizon):
            end, at = where(end <= edge, end, maximum(end, time + edge)), at + 1
            edge = get(breaks.table, (row, at, _WORKED_BEFORE))
    return end


@inline
def handed_on(
    breaks: Breaks | None, machine: int, work: Lanes, clock: Lanes
) -> tuple[Lanes, Lanes]:
    """A job's arrival at a machine, from its end on the one before. Both are in working time.

    `clock` is when the job came to the machines of this calendar, at first its release date. It
    matters where the job takes no time, and so can pass within a break.
    """
    if breaks is None:
        return work, clock
    if get(breaks.machines, (machine, _IS_NEW)):
        clock = left_at(breaks, machine - 1, work, clock)
        work = worked_by(breaks, machine, clock)
    return work, clock


@inline
def left_at(breaks: Breaks | None, machine: int, work: Lanes, clock: Lanes) -> Lanes:
    """On the clock: when a job leaves a machine. The arguments are those of `handed_on`."""
    if breaks is None:
        return work
    earliest = maximum(clock, get(breaks.machines, (machine, _AVAILABLE)))
    return maximum(reached_at(breaks, machine, work), earliest)


@inline
def left_in_turn(breaks: Breaks, work: Lanes, release: int, window: Window) -> tuple[Lanes, Window]:
    """`left_at` the last machine of a shared calendar, for one job after another.

    The ends only rise, so two stretches serve them until a lane passes the second.
    """
    table, machine = breaks.table, len(breaks.machines) - 1
    edge, next_edge, closed, length = window
    if (work <= next_edge) != ALL:
        at, latest = _first(breaks, 0, _BY_WORK, work), min(least(work), breaks.horizon)
        while get(table, (0, at, _WORKED_BEFORE)) < latest:
            at += 1
        edge, closed = get(table, (0, at, _WORKED_BEFORE)), get(table, (0, at, _CLOSED_BEFORE))
        next_edge, length = get(table, (0, at + 1, _WORKED_BEFORE)), get(table, (0, at, _LENGTH))
        if (work <= next_edge) != ALL:
            return left_at(breaks, machine, work, release), NO_WINDOW
    moment = where(work <= edge, work, work + length) + closed
    earliest = max(release, get(breaks.machines, (machine, _AVAILABLE)))
    return maximum(moment, earliest), (edge, next_edge, closed, length)


@inline
def _first(breaks: Breaks, row: int, column: int, times: Lanes) -> int:
    """Lanes that are not in use may hold anything."""
    earliest = int(max(0, min(least(times), breaks.horizon)))
    return int(get(breaks.buckets, (row, earliest >> breaks.shift, column)))
