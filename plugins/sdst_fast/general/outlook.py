"""How soon a node's free jobs can end, whatever their order."""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import UNBOUNDED, GoalNode, GoalShop, advance, inline, may_follow
from sdst_fast.lanes import LANES, Array, aligned, get, padded, put


class Outlook(NamedTuple):
    """Jobs are known by their index among the node's free jobs."""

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


def new_outlook(instance: Instance) -> Outlook:
    n, m = instance.processing.shape
    return Outlook(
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
def survey(shop: GoalShop, node: GoalNode, outlook: Outlook) -> bool:
    """Fill the outlook but for `sums` and `free_at`. False if no job may come next."""
    machines, heads = len(node.front), outlook.heads
    for machine in range(machines):
        put(heads, machine, UNBOUNDED)
    for index, job in enumerate(node.free_jobs):
        if outlook.has_setups:
            _find_cheapest_setups(shop, node, job, outlook.cheapest[index])
        tail = 0
        for machine in range(machines - 1, -1, -1):
            setup, time = get(outlook.cheapest, (index, machine)), shop.processing[job, machine]
            put(outlook.work, (index, machine), setup + time)
            put(outlook.tails, (index, machine), tail)
            setup = min(setup, get(shop.setup, (node.last, job, machine)))
            tail += setup * get(shop.waits, machine) + time
        put(outlook.ends, index, UNBOUNDED)
        if may_follow(shop, node.last, job, len(node.prefix)):
            front = outlook.fronts[index]
            put(outlook.ends, index, advance(shop, node.front, node.last, job, front))
            for machine in range(machines):
                head = get(front, machine) - get(outlook.work, (index, machine))
                put(heads, machine, min(get(heads, machine), head))
    return bool(get(heads, 0) < UNBOUNDED)


@inline
def _find_cheapest_setups(shop: GoalShop, node: GoalNode, job: int, cheapest: Array) -> None:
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
def time_positions(shop: GoalShop, node: GoalNode, outlook: Outlook) -> None:
    """A machine is free soonest after r jobs if those are the shortest, and reach it at once."""
    count, sums, free_at = len(node.free_jobs), outlook.sums, outlook.free_at
    for machine in range(len(node.front)):
        quickest = UNBOUNDED
        for index, job in enumerate(node.free_jobs):
            work, rank = get(outlook.work, (index, machine)), index + 1
            while rank > 1 and get(sums, (machine, rank - 1)) > work:
                put(sums, (machine, rank), get(sums, (machine, rank - 1)))
                rank -= 1
            put(sums, (machine, rank), work)
            quickest = min(quickest, get(shop.processing, (job, machine)))
        put(sums, (machine, 0), get(outlook.heads, machine))
        for rank in range(1, count + 1):
            moment = get(sums, (machine, rank - 1)) + get(sums, (machine, rank))
            put(sums, (machine, rank), moment)
            arrival = get(free_at, (machine - 1, rank)) + quickest if machine else 0
            put(free_at, (machine, rank), max(moment, arrival))
        if machine == 0 and outlook.has_releases:
            _wait_for_releases(shop, node, outlook, quickest)


@inline
def _wait_for_releases(shop: GoalShop, node: GoalNode, outlook: Outlook, quickest: int) -> None:
    """Of any r jobs, one is released no sooner than the r-th of all."""
    index_free_jobs(node, outlook)
    rank = 0
    for job in outlook.by_release:
        if get(outlook.index_of, job) >= 0:
            rank += 1
            start = max(shop.release[job], get(outlook.free_at, (0, rank - 1)) if rank > 1 else 0)
            put(outlook.free_at, (0, rank), max(get(outlook.free_at, (0, rank)), start + quickest))


@inline
def index_free_jobs(node: GoalNode, outlook: Outlook) -> None:
    for job in range(len(outlook.index_of)):
        put(outlook.index_of, job, -1)
    for index, job in enumerate(node.free_jobs):
        put(outlook.index_of, job, index)
