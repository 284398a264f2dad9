"""Product families and identical jobs, which an assignment alone handles badly.

Jobs joined by zero setups would form cycles of their own and never pay a changeover. Identical
jobs would make the lookahead try all their orders.
"""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import Node, inline, shop_of
from sdst_fast.bounds.slots import EMPTY, Slots, State, set_member
from sdst_fast.lanes import (
    LANES,
    Array,
    Lanes,
    aligned,
    get,
    load,
    minimum,
    padded,
    put,
    spread,
    store,
    where,
)

FRONT, BACK = range(2)


class Groups(NamedTuple):
    has_families: bool
    has_twins: bool
    family_of: Array
    """``[job]``: the first job of its family."""
    twin_of: Array
    family_at: Array
    """``[slot]``"""
    price_at: Array
    """``[slot]``: the cheapest weighted arc into its family from another."""
    per_group: Array
    leaders: Array
    """``[end, block]``: the slots that have no free twin before them, seen from that end."""
    next_twin: Array
    """``[end, slot]``, or 0."""


def find_families(instance: Instance) -> Array:
    """The connected sets of jobs that follow one another with no setup on any machine."""
    n, setup = instance.num_jobs, shop_of(instance).setup
    joined = setup[:n, :n, 0] == 0
    for job in np.flatnonzero(joined.sum(axis=1) > 1):
        joined[job] = ~setup[job, :n].any(axis=1)
    joined |= joined.T
    family = np.full(n, -1, dtype=np.int64)
    for first in range(n):
        reached = [first] if family[first] < 0 else []
        while len(reached):
            family[reached] = first
            reached = np.flatnonzero(joined[reached].any(axis=0) & (family < 0)).tolist()
    return family


def new_groups(families: Array, twins: Array, dtype: type) -> Groups:
    count = padded(len(families) + 1)
    return Groups(
        has_families=1 < len(np.unique(families)) < len(families),
        has_twins=bool((twins >= 0).any()),
        family_of=families,
        twin_of=twins,
        family_at=aligned(count, np.int32),
        price_at=aligned(count, dtype),
        per_group=aligned(count, np.int64),
        leaders=aligned((2, count // LANES), np.int64),
        next_twin=aligned((2, count), np.int64),
    )


@inline
def seat_groups(node: Node, state: State, slots: Slots, groups: Groups, blocks: int) -> None:
    for block in range(blocks):
        groups.leaders[FRONT, block] = groups.leaders[BACK, block] = get(slots.occupied, block)
    for slot in range(blocks * LANES if groups.has_families else 0):
        job = get(state.job_at, slot)
        put(groups.family_at, slot, EMPTY if job == EMPTY else get(groups.family_of, job))
    if not groups.has_twins:
        return
    latest = groups.per_group
    for job in range(len(latest)):
        latest[job] = groups.next_twin[FRONT, job] = groups.next_twin[BACK, job] = 0
    for index in range(1, len(node.free_jobs) + 1):
        slot = get(slots.rows, index)
        twin = get(groups.twin_of, get(state.job_at, slot))
        if twin >= 0:
            earlier, latest[twin] = latest[twin], slot
            if earlier:
                groups.next_twin[FRONT, earlier], groups.next_twin[BACK, slot] = slot, earlier
                set_member(groups.leaders[FRONT], slot, 0)
                set_member(groups.leaders[BACK], earlier, 0)


@inline
def copy_to_twins(groups: Groups, slots: Slots, count: int, end: int, surplus: Array) -> None:
    """Any schedule can be relabelled to start with the leading twin, so its bound holds for all."""
    for index in range(count if groups.has_twins else 0):
        slot = get(slots.rows, count - index if end == BACK else 1 + index)
        twin = get(groups.next_twin, (end, slot))
        if twin:
            put(surplus, (end, twin), get(surplus, (end, slot)))


@inline
def charge_families(slots: Slots, groups: Groups, cost: Array, size: int, blocks: int) -> int:
    """Add a price to every arc within a family, and return what must be refunded.

    A path has at most k - 1 arcs within a family of k free jobs, so any price is valid with that
    many refunds. A cycle has k, and so pays the price once.
    """
    prices, refund = groups.per_group, 0
    for begin in range(0, blocks * LANES, LANES):
        cheapest, families = spread(cost, slots.huge // 32), load(groups.family_at, begin)
        for index in range(1, size):
            row = get(slots.rows, index)
            lower = minimum(cheapest, load(cost, (row, begin)))
            cheapest = where(families == get(groups.family_at, row), cheapest, lower)
        store(groups.price_at, begin, cheapest)
    for index in range(1, size):
        put(prices, get(groups.family_at, get(slots.rows, index)), slots.huge)
    for index in range(1, size):
        slot = get(slots.rows, index)
        family = get(groups.family_at, slot)
        put(prices, family, min(get(prices, family), get(groups.price_at, slot)))
    for index in range(1, size):
        slot = get(slots.rows, index)
        put(groups.price_at, slot, get(prices, get(groups.family_at, slot)))
    for index in range(1, size):
        row = get(slots.rows, index)
        family = get(groups.family_at, row)
        refund += get(groups.price_at, row) - get(prices, family)
        put(prices, family, 0)  # only the family's first job goes without a refund
        for begin in range(0, blocks * LANES, LANES):
            charged = load(cost, (row, begin)) + family_penalty(groups, row, begin)
            store(cost, (row, begin), minimum(charged, slots.huge))
    return refund


@inline
def family_penalty(groups: Groups, slot: int, begin: int) -> Lanes:
    """The price of the arcs between one slot and a vector of others."""
    related = load(groups.family_at, begin) == get(groups.family_at, slot)
    return where(related, load(groups.price_at, begin), 0)
