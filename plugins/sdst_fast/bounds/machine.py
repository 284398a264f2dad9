"""The bound ``machine``: each machine on its own."""

from sdst_core.kernel import Node, inline
from sdst_fast.bounds.slots import Slots, State
from sdst_fast.lanes import (
    LANES,
    get,
    least,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
    where,
)


@inline
def bound_by_machines(node: Node, state: State, slots: Slots, blocks: int) -> None:
    """A machine starts with some job, does them all, and passes the last one on.

    Each job but the first pays at least its cheapest setup. A child fixes one end; the other
    is the cheapest that is still allowed.
    """
    for machine in range(len(node.front)):
        setups = spread(slots.entry, 0)
        heads = tails = spread(slots.entry, slots.huge)
        for block in range(blocks):
            place = (machine, block * LANES)
            cheapest = load(slots.cheapest, place)
            setups += where(get(slots.occupied, block), cheapest, 0)
            head = minimum(heads, load(slots.entry, place) - cheapest)
            heads = where(get(state.allowed, (0, block)), head, heads)
            tails = where(get(state.may_end, block), minimum(tails, load(slots.exit, place)), tails)
        work = get(slots.base, machine) + total(setups)
        after, before = work + least(tails), work + least(heads)
        for block in range(blocks):
            begin = block * LANES
            head = load(slots.entry, (machine, begin)) - load(slots.cheapest, (machine, begin))
            tail = load(slots.exit, (machine, begin))
            store(slots.front_bounds, begin, maximum(load(slots.front_bounds, begin), head + after))
            store(slots.back_bounds, begin, maximum(load(slots.back_bounds, begin), tail + before))
