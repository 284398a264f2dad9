"""The bound ``two-machine``: Johnson's rule on pairs of machines."""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import Node, Shop, inline
from sdst_fast.bounds.slots import Slots, State, cell
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    get,
    least,
    load,
    maximum,
    put,
    spread,
    store,
    where,
)

_FAVOURITES = 5
# The columns of `Pairs.steps`.
JOB, UPPER_WORK, LAG, LOWER_WORK = range(4)


class Pairs(NamedTuple):
    machines: Array
    """``[pair, 2]``"""
    steps: Array
    """``[pair, rank, column]``: the jobs in Johnson's order, with their times."""
    ranking: Array
    """The pairs, those that last cut off a child first."""
    turn: Array
    is_free: Array
    free_ranks: Array


def johnson_orders(shop: Shop, wanted: bool) -> tuple[Array, Array]:
    """The `machines` and `steps` of `Pairs`, which all threads share."""
    n, m = shop.processing.shape
    pairs = [(upper, lower) for lower in range(m if wanted else 0) for upper in range(lower)]
    if m > 20:
        pairs = [(up, low) for up, low in pairs if up in (0, low - 1) or low == m - 1]
    machines = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    setup, all_setups = np.zeros((n, m), dtype=np.int64), shop.setup
    if pairs and n > 1:
        setup[:] = all_setups[(np.arange(n) + 1) % n, np.arange(n)]
        for previous in range(n):
            np.minimum(
                setup, all_setups[previous, :n], out=setup, where=np.arange(n)[:, None] != previous
            )
    upper, lower = machines.T
    work = (setup + shop.processing).T
    passed = np.cumsum(shop.processing + setup * shop.waits, axis=1).T
    lag = passed[lower] - passed[upper] - work[lower]
    first, second = work[upper] + lag, work[lower] + lag
    order = np.lexsort((np.where(first < second, first, -second), first >= second))
    times = [np.take_along_axis(column, order, 1) for column in (work[upper], lag, work[lower])]
    return machines, np.ascontiguousarray(np.stack([order, *times], axis=2))


def new_pairs(machines: Array, steps: Array) -> Pairs:
    ranking = aligned(len(machines), np.int64)
    ranking[:] = np.arange(len(machines))
    jobs = steps.shape[1]
    scratch = (aligned(size, np.int64) for size in (1, jobs, jobs + 1))
    return Pairs(machines, steps, ranking, *scratch)


@inline
def bound_by_pairs(node: Node, state: State, slots: Slots, pairs: Pairs, blocks: int) -> bool:
    """Try the pairs that have lately been of use, and one other. False if no child is left.

    A fresh node tries them all.
    """
    count, cut = len(pairs.ranking), min(node.incumbent, slots.huge)
    for job in range(len(pairs.is_free)):
        put(pairs.is_free, job, 0)
    for index in range(len(node.free_jobs)):
        put(pairs.is_free, get(node.free_jobs, index), 1)
    tries = count if node.fresh else min(count, _FAVOURITES + 1)
    for place in range(tries):
        if place == _FAVOURITES and not node.fresh:
            turn = get(pairs.turn, 0) + 1
            place = turn if _FAVOURITES < turn < count else _FAVOURITES
            put(pairs.turn, 0, place)
        pair = get(pairs.ranking, place)
        _bound_by_pair(node, state, slots, pairs, pair, blocks)
        fronts = backs = dropped = 0
        for block in range(blocks):
            front, back = get(state.allowed, (0, block)), get(state.may_end, block)
            kept_front = front & (load(slots.front_bounds, block * LANES) < cut)
            kept_back = back & (load(slots.back_bounds, block * LANES) < cut)
            put(state.allowed, (0, block), kept_front)
            put(state.may_end, block, kept_back)
            fronts, backs = fronts | kept_front, backs | kept_back
            dropped |= (front ^ kept_front) | (back ^ kept_back)
        if dropped:
            for earlier in range(place, 0, -1):
                put(pairs.ranking, earlier, get(pairs.ranking, earlier - 1))
            put(pairs.ranking, 0, pair)
        if not fronts or not backs:
            return False
    return True


@inline
def _bound_by_pair(
    node: Node, state: State, slots: Slots, pairs: Pairs, pair: int, blocks: int
) -> None:
    """A path runs along one machine, drops through one job, and runs along a later machine.

    With each setup cut to the job's cheapest, Johnson's order makes the longest such path as
    short as it can be (Johnson 1954; Mitten 1959). Each lane leaves out its own job, the child.
    """
    upper, lower, steps = (
        get(pairs.machines, (pair, 0)),
        get(pairs.machines, (pair, 1)),
        pairs.steps,
    )
    count = 0
    for rank in range(steps.shape[1]):
        put(pairs.free_ranks, count, rank)
        count += get(pairs.is_free, get(steps, (pair, rank, JOB)))
    head = tail = slots.huge
    for block in range(blocks):
        # The path counts the first job's cheapest setup, which is at most this one.
        heads = load(slots.entry, (upper, block * LANES)) - load(
            slots.cheapest, (upper, block * LANES)
        )
        head = min(head, least(where(get(state.allowed, (0, block)), heads, slots.huge)))
        tails = load(slots.exit, (lower, block * LANES))
        tail = min(tail, least(where(get(state.may_end, block), tails, slots.huge)))
    ends = get(node.front, upper) + get(slots.tail_base, lower)
    if slots.has_setups and not len(node.prefix):
        head = -slots.huge  # the first job may pay less than any setup between jobs
    for begin in range(0, blocks * LANES, LANES):
        jobs = load(state.job_at, begin)
        along, longest = spread(slots.entry, 0), spread(slots.entry, -slots.huge)
        for index in range(count):
            rank = get(pairs.free_ranks, index)
            own = jobs == get(steps, (pair, rank, JOB))
            along = where(own, along, along + get(steps, (pair, rank, UPPER_WORK)))
            crossed = maximum(longest, along + get(steps, (pair, rank, LAG)))
            longest = where(own, longest, crossed + get(steps, (pair, rank, LOWER_WORK)))
        front = (
            longest
            + load(slots.entry, (upper, begin))
            + load(slots.processing, cell(slots, upper, begin))
        )
        back = (
            longest
            + load(slots.exit, (lower, begin))
            + load(slots.processing, cell(slots, lower, begin))
        )
        back += load(slots.cheapest, (lower, begin)) + (ends + head)
        store(
            slots.front_bounds,
            begin,
            maximum(load(slots.front_bounds, begin), front + (ends + tail)),
        )
        store(slots.back_bounds, begin, maximum(load(slots.back_bounds, begin), back))
