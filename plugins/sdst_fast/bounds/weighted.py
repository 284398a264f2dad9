"""The bound ``weighted-assignment``.

For weights that sum to one, the makespan is at least the weighted mean of the machines' paths.
All machines share one order, so that mean is a single path from the depot through the free jobs
and back, which costs at least as much as the best assignment of successors. Weights are whole
multiples of 1/SCALE, so that the bound is computed without rounding.
"""

import math
from typing import NamedTuple

import numpy as np

from sdst_core.kernel import Node, Shop, halted, inline
from sdst_fast.bounds.assignment import SOLVED, TOO_DEAR, Assignment, augment, reduce_columns
from sdst_fast.bounds.groups import BACK, FRONT, Groups, seat_charges, seat_groups
from sdst_fast.bounds.lookahead import (
    FIRST_DEPTH,
    Lookahead,
    View,
    look_ahead,
    measure_idle_time,
    next_depth,
)
from sdst_fast.bounds.slots import Slots, State, cell, drop_hopeless_ends
from sdst_fast.lanes import (
    LANES,
    Array,
    Lanes,
    get,
    least,
    load,
    maximum,
    minimum,
    put,
    spread,
    store,
    total,
    where,
)

SCALE_BITS = 11
SCALE = 1 << SCALE_BITS
_WEIGHTS_AT = 3  # in a hint

# Tuned on generated instances of 16 to 33 jobs.
_STEP = 0.17
_STEP_DECAY = 0.75
_FRESH_STEP = 0.5
_FRESH_LOOK_EVERY = 40
_LEAST_SHARE = 0.025
_IDLE_SHARE = 0.7


class Weighted(NamedTuple):
    rounds: int
    fresh_rounds: int
    depth: int
    eliminates: bool
    hint_ticks: int
    """The ticks in a unit if a certificate needs hints, and else 0."""
    exit_cost: Array
    excess: Array
    """``[machine]``: how much longer its path is than the weighted mean."""
    problem: Assignment
    lookahead: Lookahead
    groups: Groups


@inline
def bound_by_assignment(
    shop: Shop, node: Node, state: State, slots: Slots, work: Weighted, blocks: int, extras: object
) -> int:
    """Raise the children's bounds over a few rounds of weights, and return the node's bound.

    Only the type of `extras` counts: for None, the compiler drops the code of clusters and hints.
    """
    size, problem, surplus, bound = len(node.free_jobs) + 1, work.problem, work.lookahead.surplus, 0
    rounds = work.fresh_rounds if node.fresh else work.rounds
    if rounds:
        seat_groups(node, state, slots, work.groups, blocks)
    step, refund, wanted = _STEP, 0, get(state.depth, 0) or FIRST_DEPTH
    if extras is not None and work.groups.has_clusters:
        refund = seat_charges(node, state, slots, work.groups, blocks)
    for done in range(rounds):
        if done and halted(node.signals):
            break
        value = _round_weights(node, state, slots, work) - refund
        _fill_costs(node, state, slots, work, blocks)
        value += reduce_columns(state, slots, problem, size, blocks)
        room = ((node.incumbent - 1) << SCALE_BITS) - value
        if room < 0 and not work.hint_ticks:
            return node.incumbent
        limit = slots.huge if work.hint_ticks else room
        ending, rise = augment(node.signals, state, slots, problem, size, blocks, limit)
        if extras is not None and work.hint_ticks:
            _begin_hint(node, state, slots, work, min(work.depth, wanted))
            bound = 0
        if ending == TOO_DEAR or rise > room:
            return node.incumbent
        value, room = value + rise, min(room - rise, slots.huge // 2)
        _use_reduced_costs(state, slots, work, size, blocks, room)
        # The two ends may share their innermost job, but no arc.
        depth, front, back = min(work.depth, wanted, size // 2), 0, 0
        if depth > 1 and (done + 1 == rounds or (done + 1) % _FRESH_LOOK_EVERY == 0):
            view = View(
                shop, node, state, slots, problem, work.groups, work.lookahead, depth, blocks
            )
            front, back = look_ahead(view, room)
            if extras is not None and work.hint_ticks:
                hint = node.state[_hint_at(node, slots) :]
                hint[1], hint[2] = front * work.hint_ticks, back * work.hint_ticks
            if front + back > room:
                return node.incumbent
            put(state.depth, 0, next_depth(work.lookahead, depth))
            measure_idle_time(shop, state, slots, work.lookahead, depth)
        bound = max(bound, (value + front + back + SCALE - 1) >> SCALE_BITS)
        _raise_bounds(slots.front_bounds, surplus[FRONT], front, blocks, value + back)
        _raise_bounds(slots.back_bounds, surplus[BACK], back, blocks, value + front)
        _centre_duals(state, slots, blocks)
        if not work.hint_ticks and not drop_hopeless_ends(node, state, slots, blocks):
            return node.incumbent
        if ending != SOLVED:
            break
        _measure_paths(node, state, slots, work, value)
        _shift_weights(node, state, work, _FRESH_STEP / (1 + done) ** 0.7 if node.fresh else step)
        step *= _STEP_DECAY
    return bound


@inline
def hint_size(machines: int, jobs: int) -> int:
    """The state ends with the lookahead's depth and its two minima, the weights, and the duals."""
    return _WEIGHTS_AT + machines + jobs


@inline
def _hint_at(node: Node, slots: Slots) -> int:
    return len(node.state) - hint_size(len(node.front), len(slots.slot_of))


@inline
def _begin_hint(node: Node, state: State, slots: Slots, work: Weighted, depth: int) -> None:
    """Leave this round's weights and duals in the state. Only what they prove may cut a child."""
    machines, duals, hint = len(node.front), state.row_duals, node.state[_hint_at(node, slots) :]
    for word in range(len(hint)):
        hint[word] = 0
    for machine in range(machines):
        hint[_WEIGHTS_AT + machine] = get(work.lookahead.weights, machine)
    offset = get(duals, 0)  # the prefix's own dual is 0 in a certificate
    for job in node.free_jobs:
        dual = get(duals, get(slots.slot_of, job)) - offset
        hint[_WEIGHTS_AT + machines + job] = dual * work.hint_ticks
    hint[0] = depth
    for slot in range(len(duals)):
        slots.front_bounds[slot] = slots.back_bounds[slot] = 0


@inline
def _round_weights(node: Node, state: State, slots: Slots, work: Weighted) -> int:
    """Make whole weights that sum to SCALE exactly, and return the weighted `base`."""
    left, heaviest, most, value = SCALE, 0, 0, 0
    for machine in range(len(node.front)):
        weight = int(get(state.weights, machine) * np.float32(SCALE - 1))
        put(work.lookahead.weights, machine, weight)
        value += weight * get(slots.base, machine)
        left -= weight
        heaviest, most = machine if weight > most else heaviest, max(most, weight)
    put(work.lookahead.weights, heaviest, most + left)
    return int(value + left * get(slots.base, heaviest))


@inline
def _fill_costs(node: Node, state: State, slots: Slots, work: Weighted, blocks: int) -> None:
    cost, machines, count = work.problem.cost, len(node.front), len(node.free_jobs)
    for block in range(blocks):
        begin = block * LANES
        entries = exits = spread(cost, 0)
        for machine in range(machines):
            weight = get(work.lookahead.weights, machine)
            entries += load(slots.entry, (machine, begin)) * weight
            exits += load(slots.exit, (machine, begin)) * weight
        store(cost, (0, begin), where(get(state.allowed, (0, block)), entries, slots.huge))
        store(work.exit_cost, begin, where(get(state.may_end, block), exits, slots.huge))
    for block in range(blocks):
        begin = block * LANES
        for index in range(1, count + 1, 2):
            row, other = get(slots.rows, index), get(slots.rows, min(index + 1, count))
            job, other_job = get(state.job_at, row), get(state.job_at, other)
            costs = other_costs = spread(cost, 0)
            for machine in range(machines):
                weight = get(work.lookahead.weights, machine)
                costs += load(slots.leaving, (job, cell(slots, machine, begin))) * weight
                other_costs += (
                    load(slots.leaving, (other_job, cell(slots, machine, begin))) * weight
                )
            _store_row(state, slots, work, row, block, costs)
            _store_row(state, slots, work, other, block, other_costs)


@inline
def _store_row(
    state: State, slots: Slots, work: Weighted, row: int, block: int, costs: Lanes
) -> None:
    if work.groups.has_clusters:
        costs += load(work.groups.charge_at, (row, block * LANES))
    costs = where(get(state.allowed, (row, block)), costs, slots.huge)
    store(
        work.problem.cost, (row, block * LANES), where(block == 0, get(work.exit_cost, row), costs)
    )


@inline
def _use_reduced_costs(
    state: State, slots: Slots, work: Weighted, size: int, blocks: int, room: int
) -> None:
    """Any path that uses an arc costs at least the assignment plus the arc's reduced cost."""
    problem, duals, surplus = work.problem, state.row_duals, work.lookahead.surplus
    for block in range(blocks):
        begin, column_duals = block * LANES, load(problem.column_duals, block * LANES)
        reduced = load(problem.cost, (0, begin)) - column_duals - get(duals, 0)
        store(surplus, (FRONT, begin), reduced)
        reduced = load(work.exit_cost, begin) - load(duals, begin) - get(problem.column_duals, 0)
        store(surplus, (BACK, begin), reduced)
        for index in range(1, size if work.eliminates else 0):
            row = get(slots.rows, index)
            cheap = load(problem.cost, (row, begin)) - column_duals <= room + get(duals, row)
            put(state.allowed, (row, block), get(state.allowed, (row, block)) & cheap)


@inline
def _raise_bounds(bounds: Array, surplus: Array, lowest: int, blocks: int, value: int) -> None:
    whole, rest = value >> SCALE_BITS, (value & (SCALE - 1)) + SCALE - 1
    for begin in range(0, blocks * LANES, LANES):
        raised = ((maximum(load(surplus, begin), lowest) + rest) >> SCALE_BITS) + whole
        store(bounds, begin, maximum(load(bounds, begin), raised))


@inline
def _centre_duals(state: State, slots: Slots, blocks: int) -> None:
    """Bring the row duals back into the range that the next assignment expects."""
    duals = state.row_duals
    lowest = spread(duals, slots.huge)
    for block in range(blocks):
        lower = minimum(lowest, load(duals, block * LANES))
        lowest = where(get(slots.occupied, block), lower, lowest)
    offset = least(lowest)
    for block in range(blocks):
        centred = minimum(load(duals, block * LANES) - offset, slots.huge // 16)
        store(duals, block * LANES, where(get(slots.occupied, block), centred, 0))


@inline
def _measure_paths(node: Node, state: State, slots: Slots, work: Weighted, value: int) -> None:
    problem = work.problem
    first, last = get(problem.column_of, 0), get(problem.row_of, 0)
    for machine in range(len(node.front)):
        path = get(slots.base, machine)
        path += get(slots.entry, (machine, first)) + get(slots.exit, (machine, last))
        for index in range(1, len(node.free_jobs) + 1):
            row = get(slots.rows, index)
            # The depot's column is all zeros.
            path += get(
                slots.leaving,
                (get(state.job_at, row), cell(slots, machine, get(problem.column_of, row))),
            )
        put(work.excess, machine, np.float32((path << SCALE_BITS) - value) / np.float32(SCALE))


@inline
def _shift_weights(node: Node, state: State, work: Weighted, step: float) -> None:
    """Move weight, by multiplication, to the machines whose paths are longest."""
    weights, machines = state.weights, len(node.front)
    means = squares = sums = spread(weights, 0)
    for begin in range(0, machines, LANES):
        excess = load(work.excess, begin) + load(state.idle, begin) * _IDLE_SHARE
        store(work.excess, begin, excess)
        means += load(weights, begin) * excess
    for begin in range(0, machines, LANES):
        excess = load(work.excess, begin) - total(means)
        store(work.excess, begin, excess)
        squares += load(weights, begin) * excess * excess
    step /= math.sqrt(total(squares) + 1)
    for begin in range(0, machines, LANES):
        # (1 + x/4)**4 stands in for exp(x).
        factor = minimum(maximum(load(work.excess, begin) * (step / 4) + 1, 0.5), 1.6)
        factor *= factor
        least_share = _LEAST_SHARE / machines * min(1.0, 400 / len(node.free_jobs) ** 2)
        shifted = maximum(load(weights, begin), least_share) * factor * factor
        shifted = where((1 << min(LANES, machines - begin)) - 1, shifted, 0)
        store(weights, begin, shifted)
        sums += shifted
    for begin in range(0, machines, LANES):
        store(weights, begin, load(weights, begin) * (1 / total(sums)))
