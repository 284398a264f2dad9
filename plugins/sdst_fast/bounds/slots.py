"""Seating a node's free jobs in vector lanes, and what each costs at either end.

Each free job has a slot. Slot 0 is the depot: as a row it is the prefix, as a column the suffix.
Slots stay packed until they fit in one vector; after that a placed job just leaves a hole.
"""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import Node, Shop, halted, inline
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    first_lane,
    get,
    load,
    maximum,
    minimum,
    overlay,
    padded,
    put,
    spread,
    store,
    total,
    where,
)

EMPTY = -1


class State(NamedTuple):
    """What a node hands to its children. Sets of slots take one word for each vector."""

    job_at: Array
    row_duals: Array
    weights: Array
    idle: Array
    """``[machine]``: its idle time along the best paths of the last lookahead."""
    allowed: Array
    """``[row, block]``: the slots that may follow the row in a better schedule."""
    may_end: Array
    """``[block]``: the slots that may come right before the suffix."""
    depth: Array
    """One word: that of the next lookahead, or 0 at first."""


class Slots(NamedTuple):
    """One thread's tables, ``[..., slot]``, and the lists of the current node."""

    huge: int
    """Above every makespan and every weighted cost."""
    has_setups: bool
    seated: Array
    """The job whose numbers each slot of the tables holds."""
    machines: int
    processing: Array
    """``[cell]``"""
    leaving: Array
    """``[job, cell]``: the setup from the job to the slot's."""
    entering: Array
    """``[job, cell]``: the setup from the slot's job to this one."""
    rows: Array
    """The slots in use."""
    occupied: Array
    slot_of: Array
    base: Array
    """``[machine]``: the part of its path that no order of the free jobs changes."""
    entry: Array
    """``[machine, slot]``: the setup and idle time before the job if it comes first."""
    exit: Array
    """``[machine, slot]``: the path after the job, beyond `base`, if it comes last."""
    cheapest: Array
    """``[machine, slot]``: the job's cheapest allowed setup from a free job."""
    front_bounds: Array
    back_bounds: Array
    tail_base: Array
    """``[machine]``: the suffix's part of `base`."""


def new_state(instance: Instance, dtype: type) -> State:
    count = padded(instance.num_jobs + 1)
    return State(
        job_at=np.zeros(count, np.int32),
        row_duals=np.zeros(count, dtype),
        weights=np.zeros(padded(instance.num_machines), np.float32),
        idle=np.zeros(padded(instance.num_machines), np.float32),
        allowed=np.zeros((count, count // LANES), np.uint16),
        may_end=np.zeros(count // LANES, np.uint16),
        depth=np.zeros(1, np.uint16),
    )


def new_slots(instance: Instance, dtype: type, huge: int, has_setups: bool) -> Slots:
    n, m = instance.processing.shape
    count = padded(n + 1)
    seated = aligned(count, np.int32)
    seated[:] = EMPTY
    return Slots(
        huge=huge,
        has_setups=has_setups,
        seated=seated,
        machines=m,
        processing=aligned(m * count, dtype),
        leaving=aligned((n + 1, m * count), dtype),
        entering=aligned((n + 1, m * count), dtype),
        rows=aligned(count, np.int64),
        occupied=aligned(count // LANES, np.int64),
        slot_of=aligned(n, np.int64),
        base=aligned(padded(m), np.int64),
        entry=aligned((m, count), dtype),
        exit=aligned((m, count), dtype),
        cheapest=aligned((m, count), dtype),
        front_bounds=aligned(count, dtype),
        back_bounds=aligned(count, dtype),
        tail_base=aligned(m, np.int64),
    )


@inline
def state_of(node: Node, pattern: State) -> State:
    duals_at = pattern.job_at.nbytes
    weights_at = duals_at + pattern.row_duals.nbytes
    idle_at = weights_at + pattern.weights.nbytes
    allowed_at = idle_at + pattern.idle.nbytes
    ends_at = allowed_at + pattern.allowed.nbytes
    return State(
        overlay(node.state, 0, pattern.job_at),
        overlay(node.state, duals_at, pattern.row_duals),
        overlay(node.state, weights_at, pattern.weights),
        overlay(node.state, idle_at, pattern.idle),
        overlay(node.state, allowed_at, pattern.allowed),
        overlay(node.state, ends_at, pattern.may_end),
        overlay(node.state, ends_at + pattern.may_end.nbytes, pattern.depth),
    )


@inline
def cell(slots: Slots, machine: int, slot: int) -> int:
    """A vector's machines lie one after another, so that a loop over them has a fixed stride."""
    return (slot & -LANES) * slots.machines + machine * LANES + (slot & LANES - 1)


@inline
def has(sets: Array, slot: int) -> int:
    return int(get(sets, slot >> 4) >> (slot & 15) & 1)


@inline
def set_member(sets: Array, slot: int, member: int) -> None:
    put(sets, slot >> 4, get(sets, slot >> 4) & ~(1 << (slot & 15)) | member << (slot & 15))


@inline
def seat_all(node: Node, state: State) -> None:
    """Start a state with every arc allowed and equal weights."""
    count = len(node.free_jobs)
    for slot in range(len(state.job_at)):
        put(state.job_at, slot, EMPTY)
    for slot in range(1, count + 1):
        put(state.job_at, slot, get(node.free_jobs, slot - 1))
        set_member(state.may_end, slot, 1)
    for row in range(count + 1):
        for block in range(len(state.may_end)):
            put(state.allowed, (row, block), get(state.may_end, block))
        set_member(state.allowed[row], row, 0)
    for machine in range(len(node.front)):
        put(state.weights, machine, 1 / len(node.front))


@inline
def unseat_placed_job(node: Node, state: State) -> None:
    """Turn the parent's state into this node's: the job just placed joins the depot."""
    allowed, hole, top = state.allowed, 0, len(node.free_jobs) + 1
    blocks = top // LANES + 1
    for block in range(blocks):
        jobs = load(state.job_at, block * LANES)
        found = (jobs == node.last) | (jobs == node.first)
        if found:
            hole = block * LANES + first_lane(found)
    if get(state.job_at, hole) == node.last:
        for block in range(blocks):
            put(allowed, (0, block), get(allowed, (hole, block)))
    else:
        for row in range(1, max(top + 1, LANES)):
            set_member(state.may_end, row, has(allowed[row], hole))
    if top >= LANES:
        for block in range(blocks):
            put(allowed, (hole, block), get(allowed, (top, block)))
        for row in range(top):
            set_member(allowed[row], hole, has(allowed[row], top))
        set_member(state.may_end, hole, has(state.may_end, top))
        put(state.job_at, hole, get(state.job_at, top))
        put(state.row_duals, hole, get(state.row_duals, top))
        hole = top
    put(state.job_at, hole, EMPTY)


@inline
def list_rows(node: Node, state: State, slots: Slots, blocks: int) -> None:
    count = 1
    for block in range(blocks):
        members = (load(state.job_at, block * LANES) == EMPTY) ^ 0xFFFF
        put(slots.occupied, block, members)
        put(state.may_end, block, get(state.may_end, block) & members)
        put(state.allowed, (0, block), get(state.allowed, (0, block)) & members)
        while members:
            slot = block * LANES + first_lane(members)
            members &= members - 1
            put(slots.rows, count, slot)
            put(slots.slot_of, get(state.job_at, slot), slot)
            put(state.allowed, (slot, 0), get(state.allowed, (slot, 0)) & get(slots.occupied, 0))
            last = (slot, blocks - 1)
            if blocks > 1:
                in_use = (2 << (len(node.free_jobs) & 15)) - 1
                put(state.allowed, last, get(state.allowed, last) & in_use)
            count += 1


@inline
def refresh_tables(shop: Shop, node: Node, state: State, slots: Slots, blocks: int) -> bool:
    """Rewrite the slots that held another job at the last node. False if the run was halted."""
    for block in range(blocks):
        begin = block * LANES
        current = load(state.job_at, begin) == load(slots.seated, begin)
        stale = get(slots.occupied, block) & ~current
        if not stale:
            continue
        if blocks > 4 and halted(node.signals):
            return False
        for other in range(len(slots.leaving) if slots.has_setups else 0):
            left = stale
            while left:
                slot = begin + first_lane(left)
                left &= left - 1
                job = get(state.job_at, slot)
                for machine in range(len(node.front)):
                    put(
                        slots.leaving,
                        (other, cell(slots, machine, slot)),
                        get(shop.setup, (other, job, machine)),
                    )
                    put(
                        slots.entering,
                        (other, cell(slots, machine, slot)),
                        get(shop.setup, (job, other, machine)),
                    )
        while stale:
            slot = begin + first_lane(stale)
            stale &= stale - 1
            put(slots.seated, slot, get(state.job_at, slot))
            for machine in range(len(node.front)):
                time = get(shop.processing, (get(state.job_at, slot), machine))
                put(slots.processing, cell(slots, machine, slot), time)
    return True


@inline
def find_cheapest_setups(node: Node, state: State, slots: Slots, blocks: int, most: int) -> None:
    """A job that no free job may precede gets `most`: it can only come first, and pays none."""
    for block in range(blocks):
        begin = block * LANES
        for machine in range(len(node.front)):
            cheapest = spread(slots.cheapest, most)
            for index in range(1, len(node.free_jobs) + 1):
                row = get(slots.rows, index)
                setups = load(slots.leaving, (get(state.job_at, row), cell(slots, machine, begin)))
                lower = minimum(cheapest, setups)
                cheapest = where(get(state.allowed, (row, block)), lower, cheapest)
            store(slots.cheapest, (machine, begin), cheapest)


@inline
def price_ends(shop: Shop, node: Node, slots: Slots, blocks: int) -> None:
    """Fill `base`, `entry` and `exit`, with the recurrences of `extend_front` and `extend_tail`.

    A path may also leave the last free job downwards, through its later operations.
    """
    machines, has_suffix = len(node.front), len(node.suffix) > 0
    after_arrival = 0
    for machine in range(machines - 1, -1, -1):
        if has_suffix:
            after_arrival = max(after_arrival, get(node.tail, machine))
            after_arrival += get(shop.processing, (node.first, machine))
        put(slots.tail_base, machine, after_arrival)
        work = spread(slots.processing, 0)
        for block in range(blocks):
            processing = load(slots.processing, cell(slots, machine, block * LANES))
            work += where(get(slots.occupied, block), processing, 0)
        put(slots.base, machine, get(node.front, machine) + total(work) + after_arrival)
    for block in range(blocks):
        begin = block * LANES
        end = through_first = downwards = spread(slots.entry, 0)
        store(slots.front_bounds, begin, 0)
        store(slots.back_bounds, begin, 0)
        for machine in range(machines):
            setup = load(slots.leaving, (node.last, cell(slots, machine, begin)))
            free_at = get(node.front, machine)
            start = maximum(setup + free_at, end + setup * get(shop.waits, machine))
            store(slots.entry, (machine, begin), start - free_at)
            end = start + load(slots.processing, cell(slots, machine, begin))
        for machine in range(machines - 1, -1, -1):
            waits = get(shop.waits, machine)
            if has_suffix:
                setup = load(slots.entering, (node.first, cell(slots, machine, begin)))
                through_first = maximum(through_first, get(node.tail, machine))
                through_first += get(shop.processing, (node.first, machine))
                downwards = maximum(downwards, through_first + setup)
                through_first += setup * waits
            store(slots.exit, (machine, begin), downwards - get(slots.tail_base, machine))
            downwards += load(slots.processing, cell(slots, machine, begin))
            downwards += load(slots.cheapest, (machine, begin)) * waits


@inline
def drop_hopeless_ends(node: Node, state: State, slots: Slots, blocks: int) -> bool:
    """Forbid the ends whose bound has reached the incumbent. False if one side has none left."""
    cut, fronts, backs = min(node.incumbent, slots.huge), 0, 0
    for block in range(blocks):
        front = get(state.allowed, (0, block)) & (load(slots.front_bounds, block * LANES) < cut)
        back = get(state.may_end, block) & (load(slots.back_bounds, block * LANES) < cut)
        put(state.allowed, (0, block), front)
        put(state.may_end, block, back)
        fronts, backs = fronts | front, backs | back
    return fronts != 0 and backs != 0
