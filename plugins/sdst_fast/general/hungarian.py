"""A dense assignment problem in whole numbers, by shortest augmenting paths."""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import UNBOUNDED, halted, inline
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    first_lane,
    get,
    least,
    load,
    minimum,
    padded,
    put,
    spread,
    store,
    where,
)

FORBIDDEN = 4 * UNBOUNDED
_FAR = 2**60


class Matching(NamedTuple):
    cost: Array
    """``[row, column]``: from 0 to UNBOUNDED, or FORBIDDEN."""
    row_duals: Array
    column_duals: Array
    row_of: Array
    column_of: Array
    distance: Array
    reached_from: Array
    unsettled: Array


def new_matching(size: int) -> Matching:
    width = padded(size)
    return Matching(aligned((size, width), np.int64), *(aligned(width, np.int64) for _ in range(7)))


@inline
def least_assignment(matching: Matching, size: int, limit: int, signals: Array) -> int:
    """A lower bound on the cheapest assignment: exact, unless it reaches `limit` or is halted.

    The duals stay feasible, so an assignment that uses a cell costs that and its `reduced_cost`.
    """
    value = 0
    for index in range(size):
        put(matching.row_of, index, -1)
        put(matching.column_of, index, -1)
    for begin in range(0, size, LANES):
        store(matching.column_duals, begin, 0)
    for row in range(size):
        lowest = spread(matching.cost, _FAR)
        for begin in range(0, size, LANES):
            costs = minimum(lowest, load(matching.cost, (row, begin)))
            lowest = where(_in_use(size, begin), costs, lowest)
        put(matching.row_duals, row, least(lowest))
        value = min(limit, value + least(lowest))
    for row in range(size):
        if value >= limit or (size > 64 and halted(signals)):
            break
        value += _augment(matching, size, row, limit - value)
    return min(value, limit)


@inline
def reduced_cost(matching: Matching, row: int, column: int) -> int:
    duals = get(matching.row_duals, row) + get(matching.column_duals, column)
    return int(get(matching.cost, (row, column)) - duals)


@inline
def _in_use(size: int, begin: int) -> int:
    return (1 << min(LANES, size - begin)) - 1


@inline
def _augment(matching: Matching, size: int, start: int, limit: int) -> int:
    """Match one more row, and return by how much the duals rose."""
    for begin in range(0, size, LANES):
        store(matching.distance, begin, _FAR)
        put(matching.unsettled, begin >> 4, _in_use(size, begin))
    row, column, length = start, 0, 0
    while row >= 0:
        column, length = _nearest_column(matching, size, row, length)
        if length >= limit:
            return limit
        row = get(matching.row_of, column)
    matching.row_duals[start] += length
    for other in range(size):
        fall = length - get(matching.distance, other)
        if fall > 0:
            matching.column_duals[other] -= fall
            matching.row_duals[get(matching.row_of, other)] += fall
    while column >= 0:
        row = get(matching.reached_from, column)
        previous = get(matching.column_of, row)
        put(matching.row_of, column, row)
        put(matching.column_of, row, column)
        column = previous
    return length


@inline
def _nearest_column(matching: Matching, size: int, row: int, length: int) -> tuple[int, int]:
    """One step of Dijkstra's search: go on from a row that was reached after `length`."""
    offset, nearest = length - get(matching.row_duals, row), spread(matching.cost, _FAR)
    for begin in range(0, size, LANES):
        unsettled, distance = get(matching.unsettled, begin >> 4), load(matching.distance, begin)
        through = load(matching.cost, (row, begin)) - load(matching.column_duals, begin) + offset
        closer = (through < distance) & unsettled
        distance = where(closer, through, distance)
        store(matching.distance, begin, distance)
        store(matching.reached_from, begin, where(closer, row, load(matching.reached_from, begin)))
        nearest = where(unsettled, minimum(nearest, distance), nearest)
    length, column = least(nearest), 0
    for begin in range(0, size, LANES):
        found = (load(matching.distance, begin) == length) & get(matching.unsettled, begin >> 4)
        column = begin + first_lane(found) if found else column
    matching.unsettled[column >> 4] ^= 1 << (column & 15)
    return column, length
