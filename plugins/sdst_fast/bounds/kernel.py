"""The kernel that bounds a node by single machines, by pairs and by an assignment, in turn."""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import Children, Kernel, Node, Shop, find_twins, inline, shop_of
from sdst_fast.bounds.assignment import new_assignment
from sdst_fast.bounds.clusters import cuts_for
from sdst_fast.bounds.coarse_time import (
    CoarseTime,
    coarse_shop,
    in_coarse_time,
    new_coarse_time,
    unit_for,
)
from sdst_fast.bounds.groups import new_groups, weighted_charges
from sdst_fast.bounds.lookahead import MAX_DEPTH, new_lookahead
from sdst_fast.bounds.machine import bound_by_machines
from sdst_fast.bounds.pairs import Pairs, bound_by_pairs, johnson_orders, new_pairs
from sdst_fast.bounds.slots import (
    Slots,
    State,
    drop_hopeless_ends,
    find_cheapest_setups,
    has,
    list_rows,
    new_slots,
    new_state,
    price_ends,
    refresh_tables,
    seat_all,
    state_of,
    unseat_placed_job,
)
from sdst_fast.bounds.weighted import SCALE, Weighted, bound_by_assignment, hint_size
from sdst_fast.lanes import LANES, aligned, get, padded, put


class Workspace(NamedTuple):
    longest_setup: int
    each_machine: bool
    coarse: CoarseTime
    pattern: State
    slots: Slots
    pairs: Pairs | None
    """None with no pairs, clusters or hints. The compiler then drops the code of all three."""
    weighted: Weighted


def kernel_for(
    instance: Instance,
    *,
    each_machine: bool = True,
    pairs: bool = False,
    rounds: int = 0,
    fresh_rounds: int = 0,
    lookahead: int = 0,
    eliminate: bool = True,
    clusters: bool = False,
    hints: bool = False,
) -> Kernel:
    """The lanes have 32 bits where that suffices, if need be in coarser times, and otherwise 64."""
    n, m = instance.processing.shape
    longest_setup = int(shop_of(instance).setup.max())
    latest_date = int(max(instance.release_dates.max(), instance.available_from.max()))
    cuts = cuts_for(instance) if clusters and rounds else None
    longest_arc = m * (longest_setup + int(instance.processing.max())) + latest_date
    longest_arc += int(cuts.charges(SCALE).max()) // SCALE + 1 if cuts else 0
    ticks = unit_for(instance, max(1, -(-32 * SCALE * longest_arc // 2**30)))
    shop, longest_setup = coarse_shop(instance, ticks), longest_setup // ticks
    huge = max(2**30, 32 * SCALE * -(-longest_arc // ticks))
    dtype = np.int32 if huge == 2**30 else np.int64
    pattern, orders = new_state(instance, dtype), johnson_orders(shop, pairs)
    order, charges = weighted_charges(cuts, SCALE / ticks, dtype)
    twins, is_plain = find_twins(instance), not (pairs or cuts or hints)

    def data() -> Workspace:
        count = padded(n + 1)
        weighted = Weighted(
            rounds=rounds,
            fresh_rounds=fresh_rounds,
            depth=min(lookahead, MAX_DEPTH),
            eliminates=eliminate,
            hint_ticks=ticks * hints,
            exit_cost=aligned(count, dtype),
            excess=aligned(padded(m), np.float32),
            problem=new_assignment(count, dtype),
            lookahead=new_lookahead(shop.waits, count, dtype),
            groups=new_groups(order, charges, twins),
        )
        slots = new_slots(instance, dtype, huge, longest_setup > 0)
        coarse = new_coarse_time(ticks, huge // 2, shop)
        own_pairs = None if is_plain else new_pairs(*orders)
        return Workspace(longest_setup, each_machine, coarse, pattern, slots, own_pairs, weighted)

    state_size = -(-sum(array.nbytes for array in pattern) // 64) * 8
    return Kernel(bound_children, data=data, state_size=state_size + hints * hint_size(m, n))


@inline
def bound_children(exact_shop: Shop, exact_node: Node, children: Children, work: Workspace) -> int:
    shop, node, ticks = work.coarse.shop, in_coarse_time(exact_node, work.coarse), work.coarse.ticks
    state, slots = state_of(node, work.pattern), work.slots
    if node.fresh:
        seat_all(node, state)
    else:
        unseat_placed_job(node, state)
    blocks = len(node.free_jobs) // LANES + 1
    list_rows(node, state, slots, blocks)
    if not refresh_tables(shop, node, state, slots, blocks):
        return 0
    bound = node.incumbent
    if blocks == 1:  # the compiler then drops the loops over blocks
        if _passes_cheap_tests(shop, node, state, work, work.pairs, 1):
            bound = bound_by_assignment(shop, node, state, slots, work.weighted, 1, work.pairs)
    elif _passes_cheap_tests(shop, node, state, work, work.pairs, blocks):
        bound = bound_by_assignment(shop, node, state, slots, work.weighted, blocks, work.pairs)
    if bound < node.incumbent:
        for index in range(len(node.free_jobs)):
            slot = get(slots.slot_of, get(node.free_jobs, index))
            alive = has(state.allowed[0], slot)
            front = get(slots.front_bounds, slot) if alive else node.incumbent
            put(children.front, index, front * ticks)
            if len(children.back):
                back = get(slots.back_bounds, slot) if has(state.may_end, slot) else node.incumbent
                put(children.back, index, back * ticks)
    return bound * ticks


@inline
def _passes_cheap_tests(
    shop: Shop, node: Node, state: State, work: Workspace, pairs: Pairs | None, blocks: int
) -> bool:
    slots = work.slots
    has_pairs = False
    if pairs is not None:
        has_pairs = len(pairs.machines) > 0
    if work.longest_setup and (work.each_machine or has_pairs):
        find_cheapest_setups(node, state, slots, blocks, work.longest_setup)
    price_ends(shop, node, slots, blocks)
    if not drop_hopeless_ends(node, state, slots, blocks):
        return False
    if work.each_machine:
        bound_by_machines(node, state, slots, blocks)
        if not drop_hopeless_ends(node, state, slots, blocks):
            return False
    if pairs is None:
        return True
    return not has_pairs or bound_by_pairs(node, state, slots, pairs, blocks)
