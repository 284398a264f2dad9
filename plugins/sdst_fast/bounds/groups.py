"""Clusters and identical jobs at a node, which an assignment alone handles badly.

Similar jobs would form cycles of their own and never pay a changeover. Identical jobs would make
the lookahead try all their orders.
"""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import Node, inline
from sdst_fast.bounds.clusters import Cuts
from sdst_fast.bounds.slots import Slots, State, set_member
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    gather,
    get,
    load,
    padded,
    put,
    store,
)

FRONT, BACK = range(2)


class Groups(NamedTuple):
    has_clusters: bool
    has_twins: bool
    twin_of: Array
    cluster_order: Array
    charges: Array
    """``[job, 1 + job]``, weighted."""
    charge_at: Array
    """``[slot, slot]``"""
    per_group: Array
    leaders: Array
    """``[end, block]``: the slots that have no free twin before them, seen from that end."""
    next_twin: Array
    """``[end, slot]``, or 0."""


def weighted_charges(cuts: Cuts | None, scale: float, dtype: type) -> tuple[Array, Array]:
    """The `cluster_order` and `charges` of `Groups`."""
    if cuts is None:
        return np.zeros(0, dtype=np.int64), np.zeros((0, 0), dtype=dtype)
    return cuts.nest.order, np.pad(cuts.charges(scale), ((0, 0), (1, 0))).astype(dtype)


def new_groups(order: Array, charges: Array, twins: Array) -> Groups:
    count = padded(len(twins) + 1)
    return Groups(
        has_clusters=len(order) > 0,
        has_twins=bool((twins >= 0).any()),
        twin_of=twins,
        cluster_order=order,
        charges=charges,
        charge_at=aligned((count * (len(order) > 0), count), charges.dtype.type),
        per_group=aligned(count, np.int64),
        leaders=aligned((2, count // LANES), np.int64),
        next_twin=aligned((2, count), np.int64),
    )


@inline
def seat_groups(node: Node, state: State, slots: Slots, groups: Groups, blocks: int) -> None:
    for block in range(blocks):
        groups.leaders[FRONT, block] = groups.leaders[BACK, block] = get(slots.occupied, block)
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
def seat_charges(node: Node, state: State, slots: Slots, groups: Groups, blocks: int) -> int:
    """Fill `charge_at`, and return the refund.

    In the clusters' order, the free jobs make a path with exactly k - 1 arcs in each cluster.
    """
    for index in range(1, len(node.free_jobs) + 1):
        row = get(slots.rows, index)
        charges = groups.charges[get(state.job_at, row)]
        for begin in range(0, blocks * LANES, LANES):
            store(groups.charge_at, (row, begin), gather(charges, load(state.job_at, begin) + 1))
    refund, previous = 0, -1
    for job in groups.cluster_order:
        if get(state.job_at, get(slots.slot_of, job)) == job:
            refund, previous = refund + get(groups.charges, (job, 1 + previous)), job
    return refund
