"""What a block of jobs would cost at 16 neighbouring positions, one in each lane.

Each lane starts from the heads of its own position, times the block and the job after it, and
goes on through the rest. The lanes stay one position apart, so each step is one load from the
plan. For the makespan the tails take the place of that rest (Taillard, 1990).
"""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import Scoring, add_cost, inline
from sdst_fast.general.plan import SIZE, Coarse, Plan, job_before
from sdst_fast.lanes import (
    LANES,
    Array,
    Lanes,
    aligned,
    convert,
    gather,
    get,
    load,
    maximum,
    put,
    spread,
    store,
    where,
)


class Prices(NamedTuple):
    costs: Array
    """``[row, lane]``: under the objective, under the capped one, and the forbidden pairs."""
    fronts: Array
    times: Array
    """One step's times, with the rows of `Plan.times`."""
    terms: Array
    previous: Array
    ends: Array


def new_prices(machines: int) -> Prices:
    return Prices(
        costs=aligned((3, LANES), np.int64),
        fronts=aligned((machines, LANES), np.int32),
        times=aligned((2 * machines + 2, LANES), np.int32),
        terms=aligned((4, LANES), np.int64),
        previous=aligned(LANES, np.int32),
        ends=aligned(LANES, np.int64),
    )


@inline
def price_block(
    coarse: Coarse, plan: Plan, prices: Prices, block: Array, count: int, begin: int
) -> None:
    """Fill `prices.costs` for the positions from `begin` on, whose heads must be timed."""
    shop, machines = coarse.shop, len(coarse.waits)
    for machine in range(machines):
        store(prices.fronts, (machine, 0), load(plan.heads, (machine, begin)))
    for row in range(2):
        store(prices.costs, (row, 0), load(plan.costs, (row, begin)))
    for lane in range(LANES):
        put(prices.previous, lane, job_before(coarse, plan, begin + lane))
    for step in range(count + 1):
        _stage(coarse, plan, prices, block, step, count, begin)
        end = _advance(coarse, prices.fronts, prices.times, 0)
        if not coarse.only_makespan:
            _add_costs(coarse, prices, prices.times, prices.terms, 0, end)
        store(prices.previous, 0, load(prices.times, (2 * machines + 1, 0)))
    if coarse.only_makespan:
        end = load(plan.tails, (machines, begin + 1))
        for machine in range(machines):
            way = load(prices.fronts, (machine, 0)) + load(plan.tails, (machine, begin + 1))
            end = maximum(end, way)
    else:
        for position in range(begin + 1, plan.extent[SIZE]):
            end = _advance(coarse, prices.fronts, plan.times, position)
            _add_costs(coarse, prices, plan.times, plan.terms, position, end)
    for row in range(2):
        scoring = shop.capped if row else shop.objective
        if scoring.is_makespan:
            store(prices.costs, (row, 0), convert(prices.costs, end) * coarse.grain)


@inline
def _stage(
    coarse: Coarse, plan: Plan, prices: Prices, block: Array, step: int, count: int, begin: int
) -> None:
    """Lay out a job of the block for every lane; after them, each lane's own next job."""
    shop, times, machines = coarse.shop, prices.times, len(coarse.waits)
    if step < count:
        job = get(block, step)
        for machine in range(machines):
            store(times, (machine, 0), get(coarse.processing, (job, machine)))
        store(times, (2 * machines, 0), get(coarse.release, job))
        store(times, (2 * machines + 1, 0), job)
        store(prices.terms, (0, 0), get(shop.objective.threshold, job))
        store(prices.terms, (1, 0), get(shop.objective.rate, job))
        store(prices.terms, (2, 0), get(shop.capped.threshold, job))
        store(prices.terms, (3, 0), get(shop.capped.rate, job))
    else:
        for row in range(len(times)):
            store(times, (row, 0), load(plan.times, (row, begin)))
        for row in range(4):
            store(prices.terms, (row, 0), load(plan.terms, (row, begin)))
    arcs = load(prices.previous, 0) * len(coarse.release) + load(times, (2 * machines + 1, 0))
    if 0 < step < count:
        arc = (get(block, step - 1) * len(coarse.release) + get(block, step)) * machines
        for machine in range(machines):
            store(times, (machines + machine, 0), get(coarse.setup, arc + machine))
    else:
        for machine in range(machines):
            store(times, (machines + machine, 0), gather(coarse.setup[machine:], arcs * machines))


@inline
def _advance(coarse: Coarse, fronts: Array, times: Array, column: int) -> Lanes:
    """`advance`, in every lane."""
    machines = len(coarse.waits)
    now, lead = load(times, (2 * machines, column)), spread(times, 0)
    for machine in range(machines if coarse.shop.no_wait else 0):
        setup = load(times, (machines + machine, column))
        lead += where(get(coarse.waits, machine), setup, 0)
        now = maximum(now, load(fronts, (machine, 0)) + setup - lead)
        lead += load(times, (machine, column))
    for machine in range(machines):
        setup, ready = load(times, (machines + machine, column)), load(fronts, (machine, 0))
        stay = load(times, (machine, column))
        if get(coarse.waits, machine):
            stay += setup
        else:
            ready += setup
        now = maximum(now, ready)
        if coarse.shop.blocking and machine:
            store(fronts, (machine - 1, 0), now)
        now += stay
        store(fronts, (machine, 0), now)
    return now


@inline
def _add_costs(
    coarse: Coarse, prices: Prices, times: Array, terms: Array, column: int, end: Lanes
) -> None:
    shop, ends = coarse.shop, convert(prices.costs, end)
    if coarse.grain > 1:
        ends *= coarse.grain
    if shop.objective.is_delay:
        late = maximum(ends - load(terms, (0, column)), 0)
        store(prices.costs, (0, 0), load(prices.costs, (0, 0)) + late * load(terms, (1, column)))
    if shop.capped.is_delay:
        late = maximum(ends - load(terms, (2, column)), 0)
        store(prices.costs, (1, 0), load(prices.costs, (1, 0)) + late * load(terms, (3, column)))
    if shop.objective.step or shop.capped.step:
        store(prices.ends, 0, ends)
        jobs = times[len(times) - 1]
        for row in range(2):
            _call_steps(coarse, prices, shop.capped if row else shop.objective, row, jobs[column:])
        store(prices.previous, 0, load(jobs, column))


@inline
def _call_steps(coarse: Coarse, prices: Prices, scoring: Scoring, row: int, jobs: Array) -> None:
    for lane in range(LANES if scoring.step else 0):
        last, job, cost = (
            get(prices.previous, lane),
            get(jobs, lane),
            get(prices.costs, (row, lane)),
        )
        if job < len(coarse.shop.release):
            cost = add_cost(coarse.shop, scoring, cost, last, job, get(prices.ends, lane))
            put(prices.costs, (row, lane), cost)


@inline
def price_arcs(
    coarse: Coarse, plan: Plan, prices: Prices, block: Array, count: int, begin: int
) -> None:
    """The setup time and the forbidden pairs, which need no timing."""
    shop, size, n = coarse.shop, plan.extent[SIZE], len(coarse.shop.release)
    for row in range(3):
        scoring = shop.capped if row else shop.objective
        if not (coarse.has_forbidden_pairs if row == 2 else scoring.is_setups):
            continue
        is_wheel = shop.is_wheel if row == 2 else scoring.is_cyclic
        start, end = (get(plan.jobs, size - 1), get(plan.jobs, 0)) if is_wheel else (n, n)
        rest = _arc(coarse, row, start, get(plan.jobs, 0))
        for position in range(1, size):
            rest += _arc(coarse, row, get(plan.jobs, position - 1), get(plan.jobs, position))
        for step in range(1, count):
            rest += _arc(coarse, row, get(block, step - 1), get(block, step))
        for position in range(begin, min(begin + LANES, size + 1)):
            previous = get(plan.jobs, position - 1) if position else start
            following = get(plan.jobs, position) if position < size else end
            added = _arc(coarse, row, previous, get(block, 0))
            added += _arc(coarse, row, get(block, count - 1), following)
            cost = rest + added - _arc(coarse, row, previous, following)
            put(prices.costs, (row, position - begin), cost)


@inline
def _arc(coarse: Coarse, row: int, previous: int, job: int) -> int:
    """A rest of one job on a wheel follows itself, which is added and taken off again."""
    if row == 2:
        return int(not get(coarse.shop.allowed, (previous, job)) and previous != job)
    return int(get(coarse.shop.total_setup, (previous, job)))
