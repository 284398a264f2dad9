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
from sdst_fast.bounds.slots import Slots, State, cell
from sdst_fast.lanes import (
    LANES,
    Array,
    Lanes,
    aligned,
    column_of,
    first_lane,
    get,
    load,
    maximum,
    minimum,
    put,
    spread,
    store,
)

FIRST_DEPTH, MAX_DEPTH = 7, 12
_OVERDRAFT = 20  # where a proof is in reach, giving up costs more nodes than going on costs steps
_FEW_JOBS = 20
# What a search below one child is after.
_LEAST, _LEAST_WITH_PATH, _ANY = range(3)


class Lookahead(NamedTuple):
    budget: int
    """The steps that one search of one end should take at most."""
    spent: Array
    """One word: the most that a search of this node took."""
    any_waits: bool
    weights: Array
    """``[machine]``: whole numbers that sum to the scale."""
    surplus: Array
    """``[end, slot]``: the least cost beyond the assignment's value with that job at that end."""
    times: Array
    """``[end, level, cell]``: each candidate's end, or its time from start to finish."""
    arcs: Array
    """``[end, slot, slot]``: the reduced costs of going on from a slot, towards the middle."""
    has_arcs: Array
    costs: Array
    """``[level, slot]``: the surplus of the path down to each candidate."""
    untried: Array
    """``[level, block]``"""
    usable: Array
    """The slots that may extend the path."""
    path: Array
    best_paths: Array
    scratch: Array


def new_lookahead(waits: Array, count: int, dtype: type) -> Lookahead:
    machines = len(waits)
    return Lookahead(
        budget=max(200, 3_000_000 // (count * machines)),
        spent=aligned(1, np.int64),
        any_waits=bool(waits.any()),
        weights=aligned(machines, np.int32),
        surplus=aligned((2, count), dtype),
        times=aligned((2, MAX_DEPTH, machines * count), dtype),
        arcs=aligned((2, count, count), dtype),
        has_arcs=aligned((2, count), np.int32),
        costs=aligned((MAX_DEPTH, count), dtype),
        untried=aligned((MAX_DEPTH, count // LANES), np.int64),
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
    view.work.spent[0] = 0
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
def next_depth(work: Lookahead, depth: int) -> int:
    """For the children: deeper if this node's searches were cheap, less if over budget."""
    spent = work.spent[0]
    return depth + int(4 * spent < work.budget) - int(spent >= work.budget and depth > FIRST_DEPTH)


@inline
def _search_end(view: View, end: int, cutoff: int, each_child: bool) -> int:
    """The least surplus of a path from one end, up to `cutoff`; or each child's, if asked.

    Low in the tree a child is only cut or kept, for which any one path will do.
    """
    work, blocks, is_fresh = view.work, view.blocks, view.node.fresh
    lowest, granted = cutoff, work.budget * (_OVERDRAFT if is_fresh or blocks <= 4 else 1)
    is_high, budget = is_fresh or len(view.node.free_jobs) > _FEW_JOBS, granted
    aim = (_LEAST if is_high else _ANY) if each_child else _LEAST_WITH_PATH
    _list_children(view, end)
    child, cost = _take_cheapest(work, 0, blocks, cutoff)
    while cost < (cutoff if each_child else lowest) and budget > 0:
        if aim != _ANY or child != get(work.best_paths, (end, 0)):
            limit = cutoff if each_child else lowest
            best, budget = _cheapest_path(view, end, child, cost, limit, budget, aim)
            if each_child:
                put(work.surplus, (end, child), best)
            lowest = min(lowest, best)
        child, cost = _take_cheapest(work, 0, blocks, cutoff)
    work.spent[0] = max(work.spent[0], granted - budget)
    if each_child:
        copy_to_twins(view.groups, view.slots, len(view.node.free_jobs), end, work.surplus)
    return min(lowest, cost)


@inline
def _list_children(view: View, end: int) -> None:
    work = view.work
    for block in range(view.blocks):
        leaders = get(view.groups.leaders, (end, block))
        store(work.costs, (0, block * LANES), load(work.surplus, (end, block * LANES)))
        put(work.untried, (0, block), leaders)
        put(work.usable, block, leaders)


@inline
def _cheapest_path(
    view: View, end: int, child: int, cost: int, best: int, budget: int, aim: int
) -> tuple[int, int]:
    """Depth-first below one child, for a surplus under `best`. Return it, and the budget left."""
    work, level, slot = view.work, 0, child
    while budget > 0:
        if cost < best and level < view.depth - 1:
            put(work.path, level, slot)
            _toggle(work.usable, view.groups, end, slot)
            level += 1
            budget = 0 if halted(view.node.signals) else budget - 1
            _price_next_jobs(view, end, level, cost, best)
        else:
            if cost < best and aim == _ANY:
                for position in range(level - 1, -1, -1):
                    _toggle(work.usable, view.groups, end, get(work.path, position))
                return get(work.surplus, (end, child)), budget
            if cost < best and aim == _LEAST_WITH_PATH:
                put(work.path, level, slot)
                for position in range(view.depth):
                    put(work.best_paths, (end, position), get(work.path, position))
            best = min(best, cost)
            level -= 1
            _toggle(work.usable, view.groups, end, get(work.path, level))
            if level == 0:
                return best, budget
        slot, cost = _take_cheapest(work, level, view.blocks, best)
    return get(work.surplus, (end, child)), 0  # out of budget: only the child's own cost is known


@inline
def measure_idle_time(shop: Shop, state: State, slots: Slots, work: Lookahead, depth: int) -> None:
    """Keep each machine's idle time along the two best paths, to guide the weights."""
    times, machines = work.scratch, len(work.scratch)
    if get(work.best_paths, (FRONT, 0)) == 0 or get(work.best_paths, (BACK, 0)) == 0:
        return
    for machine in range(machines):
        put(state.idle, machine, 0)
    for end in range(2):
        slot = get(work.best_paths, (end, 0))
        for machine in range(machines):
            own = end * get(shop.processing, (get(state.job_at, slot), machine))
            put(times, machine, get(work.times, (end, 0, cell(slots, machine, slot))) - own)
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
            end = start + load(slots.processing, cell(slots, machine, begin))
            store(work.times, (FRONT, 0, cell(slots, machine, begin)), end)
            tail = load(slots.exit, (machine, begin)) + get(slots.tail_base, machine)
            store(
                work.times,
                (BACK, 0, cell(slots, machine, begin)),
                tail + load(slots.processing, cell(slots, machine, begin)),
            )
        store(work.has_arcs, (FRONT, begin), 0)
        store(work.has_arcs, (BACK, begin), 0)


@inline
def _toggle(usable: Array, groups: Groups, end: int, slot: int) -> None:
    """Take a slot into the path or out of it. Its next twin is usable only while it is in."""
    twin = get(groups.next_twin, (end, slot))
    put(usable, slot >> 4, get(usable, slot >> 4) ^ 1 << (slot & 15))
    put(usable, twin >> 4, get(usable, twin >> 4) ^ int(twin > 0) << (twin & 15))


@inline
def _take_cheapest(work: Lookahead, level: int, blocks: int, limit: int) -> tuple[int, int]:
    """The untried candidate with the least cost, or else the cost `limit`."""
    slot, cost = 0, limit
    for block in range(blocks):
        left = get(work.untried, (level, block))
        while left:
            candidate = block * LANES + first_lane(left)
            own, left = get(work.costs, (level, candidate)), left & left - 1
            slot, cost = candidate if own < cost else slot, min(own, cost)
    place = (level, slot >> 4)
    put(work.untried, place, get(work.untried, place) & ~(1 << (slot & 15)))
    return slot, cost


@inline
def _price_next_jobs(view: View, end: int, level: int, cost: int, best: int) -> None:
    work = view.work
    slot = get(work.path, level - 1)
    if not get(work.has_arcs, (end, slot)):
        _note_arcs(view, end, slot)
    for block in range(view.blocks):
        begin = block * LANES
        costs = load(work.arcs, (end, slot, begin)) + cost
        candidates = (costs < best) & get(work.usable, block)
        if candidates:
            if end == FRONT:
                costs += _idle_after(view, level, slot, begin)
            elif work.any_waits:
                costs += _idle_before_with_waits(view, level, slot, begin)
            else:
                costs += _idle_before(view, level, slot, begin)
            store(work.costs, (level, begin), costs)
            candidates &= costs < best
        put(work.untried, (level, block), candidates)


@inline
def _note_arcs(view: View, end: int, slot: int) -> None:
    """A forbidden arc is too dear for any path."""
    problem, duals, arcs = view.problem, view.state.row_duals, view.work.arcs
    put(view.work.has_arcs, (end, slot), 1)
    for begin in range(0, view.blocks * LANES, LANES):
        if end == FRONT:
            costs = load(problem.cost, (slot, begin)) - load(problem.column_duals, begin)
            costs -= get(duals, slot)
        else:
            costs = column_of(problem.cost, begin, slot) - load(duals, begin)
            costs -= get(problem.column_duals, slot)
        store(arcs, (end, slot, begin), minimum(costs, view.slots.huge // 2))


@inline
def _idle_after(view: View, level: int, row: int, begin: int) -> Lanes:
    """The weighted idle time of putting each job after a row's. It also notes their times."""
    slots, work, job = view.slots, view.work, get(view.state.job_at, row)
    end = idle = spread(work.costs, 0)
    for machine in range(len(work.weights)):
        setup = load(slots.leaving, (job, cell(slots, machine, begin)))
        ready = setup + get(work.times, (FRONT, level - 1, cell(slots, machine, row)))
        if work.any_waits:
            end += setup * get(view.shop.waits, machine)
        start = maximum(ready, end)
        idle += (start - ready) * get(work.weights, machine)
        end = start + load(slots.processing, cell(slots, machine, begin))
        store(work.times, (FRONT, level, cell(slots, machine, begin)), end)
    return idle


@inline
def _idle_before(view: View, level: int, column: int, begin: int) -> Lanes:
    """The mirror of `_idle_after`."""
    slots, work, job = view.slots, view.work, get(view.state.job_at, column)
    downwards = idle = spread(work.costs, 0)
    for machine in range(len(work.weights) - 1, -1, -1):
        along = load(slots.entering, (job, cell(slots, machine, begin)))
        along += get(work.times, (BACK, level - 1, cell(slots, machine, column)))
        tail = maximum(downwards, along)
        idle += (tail - along) * get(work.weights, machine)
        downwards = tail + load(slots.processing, cell(slots, machine, begin))
        store(work.times, (BACK, level, cell(slots, machine, begin)), downwards)
    return idle


@inline
def _idle_before_with_waits(view: View, level: int, column: int, begin: int) -> Lanes:
    """A path that drops through a job also pays the setups that wait for it.

    It would serve for `_idle_before` too, but slow that case down.
    """
    slots, work, job = view.slots, view.work, get(view.state.job_at, column)
    through = downwards = idle = spread(work.costs, 0)
    for machine in range(len(work.weights) - 1, -1, -1):
        setup, waits = (
            load(slots.entering, (job, cell(slots, machine, begin))),
            get(view.shop.waits, machine),
        )
        along = setup + get(work.times, (BACK, level - 1, cell(slots, machine, column)))
        through = maximum(
            through + setup + get(slots.processing, cell(slots, machine, column)), along
        )
        tail = maximum(downwards, through)
        idle += (tail - along) * get(work.weights, machine)
        downwards = tail + load(slots.processing, cell(slots, machine, begin))
        store(work.times, (BACK, level, cell(slots, machine, begin)), downwards)
        if waits:
            downwards += load(slots.cheapest, (machine, begin))
        else:
            through -= setup
    return idle
