"""Looking a few jobs into the free set from each end.

The assignment prices an inner arc at its setups alone. Next to the prefix and the suffix the
machines' times are known, and so is the idle time that each arc forces. Any completion costs the
assignment's value, plus the reduced costs and idle time of its first few arcs, plus those of its
last few. The two ends share no arc, so each is minimised on its own and the minima add up.
"""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import Node, Shop, extend_front, extend_tail, halted, inline
from sdst_fast.bounds.assignment import Assignment
from sdst_fast.bounds.groups import BACK, FRONT, Groups, copy_to_twins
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
    put,
    spread,
    store,
    where,
)

MAX_DEPTH = 12
_FRESH_EFFORT = 20


class Lookahead(NamedTuple):
    budget: int
    """The most steps that one search of one end may take."""
    weights: Array
    """``[machine]``: whole numbers that sum to the scale."""
    surplus: Array
    """``[end, slot]``: the least cost beyond the assignment's value with that job at that end."""
    times: Array
    """``[end, level, machine, slot]``: each candidate's completion, or its tail."""
    costs: Array
    """``[level, slot]``: the surplus of the path down to each candidate not yet tried."""
    usable: Array
    """The slots that may extend the path."""
    path: Array
    best_paths: Array
    scratch: Array


def new_lookahead(machines: int, count: int, dtype: type) -> Lookahead:
    return Lookahead(
        budget=max(200, 3_000_000 // (count * machines)),
        weights=aligned(machines, np.int32),
        surplus=aligned((2, count), dtype),
        times=aligned((2, MAX_DEPTH, machines, count), dtype),
        costs=aligned((MAX_DEPTH, count), dtype),
        usable=aligned(count // LANES, np.int64),
        best_paths=aligned((2, MAX_DEPTH), np.int64),
        scratch=aligned(machines, np.int64),
        path=aligned(MAX_DEPTH, np.int64),
    )


class View(NamedTuple):
    """What the searches of one node read."""

    shop: Shop
    node: Node
    state: State
    slots: Slots
    problem: Assignment
    groups: Groups
    work: Lookahead
    depth: int
    """The number of jobs on a path."""
    blocks: int


@inline
def look_ahead(view: View, room: int) -> tuple[int, int]:
    """Raise the surpluses to those of whole paths, and return each end's least.

    The two minima come first: they are cheap, often exceed `room` and so close the node, and
    otherwise each limits the search for the other end's children. The four searches share one
    call, which is then compiled once.
    """
    _note_end_times(view.node, view.slots, view.work, view.blocks)
    front = back = view.work.best_paths[FRONT, 0] = view.work.best_paths[BACK, 0] = 0
    for end, each_child in ((FRONT, False), (BACK, False), (FRONT, True), (BACK, True)):
        cutoff = min(room + 1 - (front if end == BACK else back), view.slots.huge // 4)
        lowest = _search_end(view, end, cutoff, each_child)
        if not each_child:
            front, back = (lowest, back) if end == FRONT else (front, lowest)
            if front + back > room:
                break
    return front, back


@inline
def _search_end(view: View, end: int, cutoff: int, each_child: bool) -> int:
    """The least surplus of a path from one end, up to `cutoff`; and each child's, if asked."""
    work, blocks, huge = view.work, view.blocks, view.slots.huge
    lowest, budget = cutoff, work.budget * (_FRESH_EFFORT if view.node.fresh else 1)
    _list_children(view, end)
    child, cost = _take_cheapest(work, 0, blocks, huge)
    while cost < (cutoff if each_child else lowest) and budget > 0:
        limit = cutoff if each_child else lowest
        best, budget = _cheapest_path(view, end, child, cost, limit, budget, not each_child)
        if each_child:
            put(work.surplus, (end, child), best)
        lowest = min(lowest, best)
        child, cost = _take_cheapest(work, 0, blocks, huge)
    if each_child:
        copy_to_twins(view.groups, view.slots, len(view.node.free_jobs), end, work.surplus)
    return min(lowest, cost)


@inline
def _list_children(view: View, end: int) -> None:
    work = view.work
    for block in range(view.blocks):
        leaders = get(view.groups.leaders, (end, block))
        costs = where(leaders, load(work.surplus, (end, block * LANES)), view.slots.huge)
        store(work.costs, (0, block * LANES), costs)
        put(work.usable, block, leaders)


@inline
def _cheapest_path(
    view: View, end: int, child: int, cost: int, best: int, budget: int, keeps_path: bool
) -> tuple[int, int]:
    """Depth-first below one child, for a surplus under `best`. Return it, and the budget left."""
    work, level, slot = view.work, 0, child
    while budget > 0:
        if cost < best and level < view.depth - 1:
            put(work.path, level, slot)
            _toggle(work.usable, view.groups, end, slot)
            level += 1
            budget = 0 if halted(view.node.signals) else budget - 1
            if end == FRONT:
                _price_successors(view, level, cost)
            else:
                _price_predecessors(view, level, cost)
        else:
            if cost < best and keeps_path:
                put(work.path, level, slot)
                for position in range(view.depth):
                    put(work.best_paths, (end, position), get(work.path, position))
            best = min(best, cost)
            level -= 1
            _toggle(work.usable, view.groups, end, get(work.path, level))
            if level == 0:
                return best, budget
        slot, cost = _take_cheapest(work, level, view.blocks, view.slots.huge)
    return get(work.surplus, (end, child)), 0  # out of budget: only the child's own cost is known


@inline
def measure_idle_time(shop: Shop, state: State, work: Lookahead, depth: int) -> None:
    """Keep each machine's idle time along the two best paths, to guide the weights."""
    times, machines = work.scratch, len(work.scratch)
    if get(work.best_paths, (FRONT, 0)) == 0 or get(work.best_paths, (BACK, 0)) == 0:
        return
    for machine in range(machines):
        put(state.idle, machine, 0)
    for end in range(2):
        slot = get(work.best_paths, (end, 0))
        for machine in range(machines):
            put(times, machine, get(work.times, (end, 0, machine, slot)))
            state.idle[machine] -= get(times, machine)
        for position in range(1, depth):
            placed = get(state.job_at, get(work.best_paths, (end, position - 1)))
            added = get(state.job_at, get(work.best_paths, (end, position)))
            previous, job = (placed, added) if end == FRONT else (added, placed)
            if end == FRONT:
                extend_front(shop, times, previous, job, times)
            else:
                extend_tail(shop, times, previous, job, times)
            for machine in range(machines):
                busy = get(shop.setup, (previous, job, machine))
                state.idle[machine] -= busy + get(shop.processing, (job, machine))
        for machine in range(machines):
            state.idle[machine] += get(times, machine)


@inline
def _note_end_times(node: Node, slots: Slots, work: Lookahead, blocks: int) -> None:
    for begin in range(0, blocks * LANES, LANES):
        for machine in range(len(node.front)):
            start = load(slots.entry, (machine, begin)) + get(node.front, machine)
            end = start + load(slots.processing, (machine, begin))
            store(work.times, (FRONT, 0, machine, begin), end)
            tail = load(slots.exit, (machine, begin)) + get(slots.tail_base, machine)
            store(work.times, (BACK, 0, machine, begin), tail)


@inline
def _toggle(usable: Array, groups: Groups, end: int, slot: int) -> None:
    """Take a slot into the path or out of it. Its next twin is usable only while it is in."""
    twin = get(groups.next_twin, (end, slot))
    put(usable, slot >> 4, get(usable, slot >> 4) ^ 1 << (slot & 15))
    put(usable, twin >> 4, get(usable, twin >> 4) ^ int(twin > 0) << (twin & 15))


@inline
def _take_cheapest(work: Lookahead, level: int, blocks: int, huge: int) -> tuple[int, int]:
    lowest = spread(work.costs, huge)
    for block in range(blocks):
        lowest = minimum(lowest, load(work.costs, (level, block * LANES)))
    cost, slot = least(lowest), 0
    for block in range(blocks):
        found = load(work.costs, (level, block * LANES)) == cost
        slot = block * LANES + first_lane(found) if found else slot
    place = (level, slot & -LANES)
    store(work.costs, place, where(1 << (slot & 15), huge, load(work.costs, place)))
    return slot, cost


@inline
def _price_successors(view: View, level: int, cost: int) -> None:
    shop, _, state, slots, problem, _, work, _, blocks = view
    row = get(work.path, level - 1)
    job = get(state.job_at, row)
    for block in range(blocks):
        begin = block * LANES
        end = idle = spread(work.costs, 0)
        for machine in range(len(work.weights)):
            setup = load(slots.leaving, (job, machine, begin))
            ready = setup + get(work.times, (FRONT, level - 1, machine, row))
            start = maximum(ready, end + where(-get(shop.waits, machine), setup, 0))
            idle += (start - ready) * get(work.weights, machine)
            end = start + load(slots.processing, (machine, begin))
            store(work.times, (FRONT, level, machine, begin), end)
        reduced = load(problem.cost, (row, begin)) - load(problem.column_duals, begin)
        costs = reduced + idle + (cost - get(state.row_duals, row))
        usable = get(state.allowed, (row, block)) & get(work.usable, block)
        store(work.costs, (level, begin), where(usable, costs, slots.huge))


@inline
def _price_predecessors(view: View, level: int, cost: int) -> None:
    shop, _, state, slots, problem, groups, work, _, blocks = view
    column = get(work.path, level - 1)
    job = get(state.job_at, column)
    for block in range(blocks):
        begin = block * LANES
        through = downwards = arc = spread(work.costs, 0)
        for machine in range(len(work.weights) - 1, -1, -1):
            setup, waits = load(slots.entering, (job, machine, begin)), -get(shop.waits, machine)
            tail = get(work.times, (BACK, level - 1, machine, column))
            processing = get(slots.processing, (machine, column))
            through = maximum(through, tail) + processing
            downwards = maximum(downwards, through + setup)
            store(work.times, (BACK, level, machine, begin), downwards)
            arc += (downwards - (tail + processing)) * get(work.weights, machine)
            through += where(waits, setup, 0)
            downwards += load(slots.processing, (machine, begin))
            downwards += where(waits, load(slots.cheapest, (machine, begin)), 0)
        if groups.has_clusters:
            arc += load(groups.charge_at, (column, begin))
        costs = arc - load(state.row_duals, begin) + (cost - get(problem.column_duals, column))
        usable = 0
        for lane in range(LANES):
            usable |= (get(state.allowed, (begin + lane, column >> 4)) >> (column & 15) & 1) << lane
        usable &= get(work.usable, block)
        store(work.costs, (level, begin), where(usable, costs, slots.huge))
