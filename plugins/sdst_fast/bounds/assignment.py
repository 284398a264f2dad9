"""The assignment problem, by column reduction and shortest augmenting paths.

The duals are feasible at every step, so their sum is a lower bound wherever the work stops.
`least_assignment` begins from nothing, and `reduce_columns` with `augment` from a parent's duals.
Nothing overflows there: costs are at most huge/32, row duals begin within huge/16, and the duals
rise by at most huge/8 in all.
"""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import UNBOUNDED, halted, inline
from sdst_fast.bounds.slots import Slots, State
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    first_lane,
    get,
    least,
    load,
    maximum,
    minimum,
    padded,
    put,
    spread,
    store,
    total,
    where,
)

UNMATCHED = -1
FORBIDDEN = 4 * UNBOUNDED
_FAR = 2**61
# How `augment` ends.
SOLVED, CUT_SHORT, TOO_DEAR = range(3)


class Assignment(NamedTuple):
    cost: Array
    """``[row, column]``; huge where the arc is forbidden."""
    column_duals: Array
    row_of: Array
    column_of: Array
    distance: Array
    reached_at: Array
    """``[column]``: the place in `settled` of the row from which it is nearest."""
    floor: Array
    """``[column]``: 0 until it is settled, and then huge."""
    pending: Array
    settled: Array


def new_assignment(size: int, dtype: type) -> Assignment:
    count = padded(size)
    return Assignment(
        cost=aligned((count, count), dtype),
        column_duals=aligned(count, dtype),
        row_of=aligned(count, dtype),
        column_of=aligned(count, dtype),
        distance=aligned(count, dtype),
        reached_at=aligned(count, dtype),
        floor=aligned(count, dtype),
        pending=aligned(count + 1, np.int64),
        settled=aligned((count, 2), np.int64),
    )


@inline
def least_assignment(
    problem: Assignment, row_duals: Array, size: int, limit: int, signals: Array
) -> int:
    """A lower bound on the cheapest assignment: exact, unless it reaches `limit` or is halted.

    The costs have 64 bits, and are from 0 to UNBOUNDED, or FORBIDDEN. An assignment that uses a
    cell costs at least the bound and what the cell costs beyond its two duals.
    """
    value, blocks = 0, -(-size // LANES)
    for begin in range(0, size, LANES):
        store(problem.column_duals, begin, 0)
        store(problem.row_of, begin, UNMATCHED)
        store(problem.column_of, begin, UNMATCHED)
    for row in range(size):
        lowest = spread(row_duals, _FAR)
        for begin in range(0, size, LANES):
            in_use = (1 << min(LANES, size - begin)) - 1
            costs = where(in_use, load(problem.cost, (row, begin)), _FAR // 2)
            store(problem.cost, (row, begin), costs)
            lowest = minimum(lowest, costs)
        put(row_duals, row, least(lowest))
        value = min(limit, value + least(lowest))
    for row in range(size):
        if value >= limit or (blocks > 4 and halted(signals)):
            break
        value += _shortest_path(row_duals, problem, row, blocks, _FAR, limit - value - 1)
    return min(value, limit)


@inline
def reduce_columns(state: State, slots: Slots, problem: Assignment, size: int, blocks: int) -> int:
    """Fit column duals to the inherited row duals, match what is tight, and return their sum."""
    duals, value = state.row_duals, 0
    depot_costs = spread(duals, slots.huge // 8)
    for block in range(blocks):
        begin = block * LANES
        lowest, rows = spread(duals, slots.huge // 32), spread(duals, UNMATCHED)
        for index in range(1, size):
            row = get(slots.rows, index)
            reduced = load(problem.cost, (row, begin)) - get(duals, row)
            rows = where(reduced < lowest, row, rows)
            lowest = minimum(lowest, reduced)
        lowest = where(get(slots.occupied, block) | (block == 0), lowest, 0)
        store(problem.column_duals, begin, lowest)
        store(problem.row_of, begin, rows)
        store(problem.column_of, begin, UNMATCHED)
        depot_costs = minimum(depot_costs, load(problem.cost, (0, begin)) - lowest)
        value += total(lowest)
    # The depot's row differs from the parent's, so it has no dual worth inheriting.
    put(duals, 0, least(depot_costs))
    for index in range(size):
        column = get(slots.rows, index)
        value += get(duals, column)
        row = max(0, get(problem.row_of, column))
        taken = (get(problem.column_of, row) != UNMATCHED) | (row == 0)
        put(problem.column_of, row, get(problem.column_of, row) if taken else column)
        put(problem.row_of, column, UNMATCHED if taken else row)
    return value


@inline
def augment(
    signals: Array,
    state: State,
    slots: Slots,
    problem: Assignment,
    size: int,
    blocks: int,
    room: int,
) -> tuple[int, int]:
    """Match the remaining rows. Return how it ended, and by how much the duals rose.

    It is TOO_DEAR once they must rise by more than `room`.
    """
    count = rise = 0
    for index in range(size):
        row = get(slots.rows, index)
        put(problem.pending, count, row)
        count += get(problem.column_of, row) == UNMATCHED
    limit = min(room, slots.huge // 8)
    for index in range(count):
        if blocks > 4 and halted(signals):
            return CUT_SHORT, rise
        start = get(problem.pending, index)
        length = _shortest_path(state.row_duals, problem, start, blocks, slots.huge, limit - rise)
        if rise + length > limit:
            hopeless = rise + length > room or length > slots.huge // 2
            return TOO_DEAR if hopeless else CUT_SHORT, rise
        rise += length
    return SOLVED, rise


@inline
def _shortest_path(
    duals: Array, problem: Assignment, start: int, blocks: int, far: int, limit: int
) -> int:
    """Dijkstra from one row to a free column. Within `limit`, the duals and matching follow."""
    for block in range(blocks):
        store(problem.distance, block * LANES, far)
        store(problem.reached_at, block * LANES, 0)
        store(problem.floor, block * LANES, 0)
    row, length, count = start, 0, 0
    while row != UNMATCHED:
        put(problem.settled, (count, 0), row)
        put(problem.settled, (count, 1), length)
        offset, nearest = length - get(duals, row), spread(duals, far)
        for begin in range(0, blocks * LANES, LANES):
            through = load(problem.cost, (row, begin)) - load(problem.column_duals, begin) + offset
            distance = load(problem.distance, begin)
            # Not a choice between old and new, which would become a masked store, slow on AMD.
            reached = maximum(
                load(problem.reached_at, begin), where(through < distance, spread(duals, count), 0)
            )
            store(problem.reached_at, begin, reached)
            distance = minimum(distance, through)
            store(problem.distance, begin, distance)
            nearest = minimum(nearest, maximum(distance, load(problem.floor, begin)))
        length, count = least(nearest), count + 1
        if length > limit:
            return int(length)
        column = 0
        for begin in range(0, blocks * LANES, LANES):
            found = maximum(load(problem.distance, begin), load(problem.floor, begin)) == length
            column = begin + first_lane(found) if found else column
        put(problem.floor, column, far)
        row = get(problem.row_of, column)
    for index in range(count):
        row = get(problem.settled, (index, 0))
        put(duals, row, get(duals, row) + length - get(problem.settled, (index, 1)))
    for block in range(blocks):
        begin = block * LANES
        fall = minimum(load(problem.distance, begin) - length, 0)
        store(problem.column_duals, begin, load(problem.column_duals, begin) + fall)
    while column != UNMATCHED:
        row = get(problem.settled, (get(problem.reached_at, column), 0))
        previous = get(problem.column_of, row)
        put(problem.row_of, column, row)
        put(problem.column_of, row, column)
        column = previous
    return int(length)
