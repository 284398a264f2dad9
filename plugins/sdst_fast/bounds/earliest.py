"""How soon a node's free jobs can end, whatever their order."""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import UNBOUNDED, Node, Shop, advance, inline, may_follow
from sdst_fast.lanes import LANES, Array, aligned, get, padded, put
from sdst_fast.pricing.working_time import handed_on, worked_by


class Earliest(NamedTuple):
    """Jobs are known by their index among the node's free jobs.

    With breaks, all moments but the `ends` count their machine's working time.
    """

    has_setups: bool
    has_releases: bool
    cheapest: Array
    """``[job, machine]``: its cheapest setup from a free job that may precede it."""
    work: Array
    """``[job, machine]``: that setup and its processing."""
    tails: Array
    """``[job, machine]``: the least time from its end there to its end on the last machine."""
    fronts: Array
    """``[job, machine]``: the front if it comes next."""
    ends: Array
    """``[job]``: its end if it comes next, or UNBOUNDED if it may not."""
    heads: Array
    """``[machine]``: whichever job comes next, it leaves at least its `work` after this."""
    sums: Array
    """``[machine, r]``: the head and the r least works."""
    free_at: Array
    """``[machine, r]``: the machine is not free before this, once r jobs have passed it."""
    by_release: Array
    index_of: Array


def new_earliest(instance: Instance) -> Earliest:
    n, m = instance.processing.shape
    return Earliest(
        has_setups=bool(instance.setups.any()),
        has_releases=bool(instance.release_dates.any()),
        cheapest=aligned((n, m), np.int64),
        work=aligned((n, m), np.int64),
        tails=aligned((n, m), np.int64),
        fronts=aligned((n, m), np.int64),
        ends=aligned(n, np.int64),
        heads=aligned(m, np.int64),
        sums=aligned((m, padded(n) + LANES), np.int64),
        free_at=aligned((m, padded(n) + LANES), np.int64),
        by_release=np.argsort(instance.release_dates, kind="stable"),
        index_of=aligned(n, np.int64),
    )


@inline
def survey(shop: Shop, node: Node, earliest: Earliest) -> bool:
    """Fill all of `earliest` but for `sums` and `free_at`. False if no job may come next."""
    machines, heads = len(node.front), earliest.heads
    for machine in range(machines):
        put(heads, machine, UNBOUNDED)
    for index, job in enumerate(node.free_jobs):
        if earliest.has_setups:
            _find_cheapest_setups(shop, node, job, earliest.cheapest[index])
        tail = 0
        for machine in range(machines - 1, -1, -1):
            setup, time = get(earliest.cheapest, (index, machine)), shop.processing[job, machine]
            put(earliest.work, (index, machine), setup + time)
            put(earliest.tails, (index, machine), tail)
            setup = min(setup, get(shop.setup, (node.last, job, machine)))
            tail += setup * get(shop.waits, machine) + time
        put(earliest.ends, index, UNBOUNDED)
        if may_follow(shop, node.last, job, len(node.prefix)):
            front = earliest.fronts[index]
            put(earliest.ends, index, advance(shop, node.front, node.last, job, front))
            for machine in range(machines):
                put(front, machine, worked_by(shop.breaks, machine, get(front, machine)))
                head = get(front, machine) - get(earliest.work, (index, machine))
                put(heads, machine, min(get(heads, machine), head))
    return bool(get(heads, 0) < UNBOUNDED)


@inline
def _find_cheapest_setups(shop: Shop, node: Node, job: int, cheapest: Array) -> None:
    """A job that none may precede can only come next, and then `heads` makes up for any value."""
    for machine in range(len(cheapest)):
        put(cheapest, machine, 0)
    is_first = True
    for previous in node.free_jobs:
        if get(shop.allowed, (previous, job)):
            for machine in range(len(cheapest)):
                setup = get(shop.setup, (previous, job, machine))
                put(cheapest, machine, setup if is_first else min(get(cheapest, machine), setup))
            is_first = False


@inline
def time_positions(shop: Shop, node: Node, earliest: Earliest) -> None:
    """A machine is free soonest after r jobs if those are the shortest, and reach it at once."""
    count, sums, free_at = len(node.free_jobs), earliest.sums, earliest.free_at
    for machine in range(len(node.front)):
        quickest = UNBOUNDED
        for index, job in enumerate(node.free_jobs):
            work, rank = get(earliest.work, (index, machine)), index + 1
            while rank > 1 and get(sums, (machine, rank - 1)) > work:
                put(sums, (machine, rank), get(sums, (machine, rank - 1)))
                rank -= 1
            put(sums, (machine, rank), work)
            quickest = min(quickest, get(shop.processing, (job, machine)))
        put(sums, (machine, 0), get(earliest.heads, machine))
        for rank in range(1, count + 1):
            moment = get(sums, (machine, rank - 1)) + get(sums, (machine, rank))
            put(sums, (machine, rank), moment)
            if machine:
                arrival = handed_on(shop.breaks, machine, get(free_at, (machine - 1, rank)), 0)[0]
                moment = max(moment, arrival + quickest)
            put(free_at, (machine, rank), moment)
        if machine == 0 and earliest.has_releases:
            _wait_for_releases(shop, node, earliest, quickest)


@inline
def _wait_for_releases(shop: Shop, node: Node, earliest: Earliest, quickest: int) -> None:
    """Of any r jobs, one is released no sooner than the r-th of all."""
    index_free_jobs(node, earliest)
    rank = 0
    for job in earliest.by_release:
        if get(earliest.index_of, job) >= 0:
            rank += 1
            release = worked_by(shop.breaks, 0, shop.release[job])
            start = max(release, get(earliest.free_at, (0, rank - 1)) if rank > 1 else 0)
            put(
                earliest.free_at, (0, rank), max(get(earliest.free_at, (0, rank)), start + quickest)
            )


@inline
def index_free_jobs(node: Node, earliest: Earliest) -> None:
    for job in range(len(earliest.index_of)):
        put(earliest.index_of, job, -1)
    for index, job in enumerate(node.free_jobs):
        put(earliest.index_of, job, index)
