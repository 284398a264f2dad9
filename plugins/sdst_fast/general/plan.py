"""A sequence laid out by position, so that one vector load gives a time of 16 neighbours.

Times have 32 bits. Where the horizon needs more they are coarsened, and the run's evaluator has
the last word on what is found.
"""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance, horizon_of
from sdst_core.kernel import GoalShop, add_cost, goal_shop_of, inline
from sdst_fast.lanes import LANES, Array, aligned, get, load, padded, put, store

# The entries of `Plan.extent`.
SIZE, HEADS_UP_TO, TAILS_FROM = range(3)


class Coarse(NamedTuple):
    """An instance's times in units of `grain` ticks. Job n takes no time."""

    shop: GoalShop
    grain: int
    processing: Array
    setup: Array
    """``[previous, job, machine]``, flat."""
    release: Array
    waits: Array
    """``[machine]``: all bits set where a setup waits for the job."""
    has_forbidden_pairs: bool
    only_makespan: bool
    """Whether no objective needs more of the timing than the makespan, which tails give."""


class Plan(NamedTuple):
    """Column i of each table is of position i. Past the end stands job n."""

    jobs: Array
    times: Array
    """The rows: each machine's processing, each one's setup, the release date, and the job."""
    terms: Array
    """The rows: the objective's thresholds and rates, then the capped objective's."""
    heads: Array
    """``[machine]``: when it is free for this position."""
    costs: Array
    """What the jobs before this position cost, under the objective and the capped one."""
    tails: Array
    """``[machine]``: the longest way from then to the end; last, the end that releases force."""
    extent: Array


def coarse_of(instance: Instance) -> Coarse:
    shop, grain = goal_shop_of(instance), 1 + horizon_of(instance) // 2**30
    setup = np.empty(shop.setup.shape, dtype=np.int32)
    np.floor_divide(shop.setup, grain, out=setup, casting="unsafe")
    return Coarse(
        shop,
        grain,
        processing=(np.vstack([shop.processing, 0 * shop.waits]) // grain).astype(np.int32),
        setup=setup.reshape(-1),
        release=(np.append(shop.release, 0) // grain).astype(np.int32),
        waits=-shop.waits,
        has_forbidden_pairs=len(instance.forbidden_pairs) > 0,
        only_makespan=all(one.form in ("makespan", "setups") for one in instance.goal.criteria),
    )


def new_plan(coarse: Coarse) -> Plan:
    """It is empty."""
    n, m = coarse.shop.processing.shape
    width = padded(n) + 3 * LANES
    times, heads = aligned((2 * m + 2, width), np.int32), aligned((m, width), np.int32)
    times[-1], heads[:, 0] = n, coarse.shop.available // coarse.grain
    return Plan(
        jobs=times[-1],
        times=times,
        terms=aligned((4, width), np.int64),
        heads=heads,
        costs=aligned((2, width), np.int64),
        tails=aligned((m + 1, width), np.int32),
        extent=aligned(3, np.int64),
    )


@inline
def job_before(coarse: Coarse, plan: Plan, position: int) -> int:
    return int(get(plan.jobs, position - 1)) if position else len(coarse.release) - 1


@inline
def take_out(coarse: Coarse, plan: Plan, begin: int, count: int) -> None:
    size = plan.extent[SIZE] - count
    for column in range(begin, size + count, LANES):
        _copy_columns(coarse, plan, min(column + count, size + count), column)
    _link(coarse, plan, begin)
    plan.extent[SIZE] = size
    plan.extent[HEADS_UP_TO] = min(plan.extent[HEADS_UP_TO], begin)
    plan.extent[TAILS_FROM] = min(size, max(plan.extent[TAILS_FROM] - count, begin + 1))


@inline
def put_in(coarse: Coarse, plan: Plan, begin: int, block: Array, count: int) -> None:
    shop, machines, size = coarse.shop, len(coarse.waits), plan.extent[SIZE]
    for column in range(begin + (size - begin) // LANES * LANES, begin - 1, -LANES):
        _copy_columns(coarse, plan, column, column + count)
    for position in range(begin, begin + count):
        job = get(block, position - begin)
        for machine in range(machines):
            put(plan.times, (machine, position), get(coarse.processing, (job, machine)))
        put(plan.times, (2 * machines, position), get(coarse.release, job))
        put(plan.jobs, position, job)
        put(plan.terms, (0, position), get(shop.objective.threshold, job))
        put(plan.terms, (1, position), get(shop.objective.rate, job))
        put(plan.terms, (2, position), get(shop.capped.threshold, job))
        put(plan.terms, (3, position), get(shop.capped.rate, job))
    for position in range(begin, begin + count + 1):
        _link(coarse, plan, position)
    plan.extent[SIZE] = size + count
    plan.extent[HEADS_UP_TO] = min(plan.extent[HEADS_UP_TO], begin)
    plan.extent[TAILS_FROM] = min(size, max(plan.extent[TAILS_FROM], begin + 1)) + count


@inline
def _copy_columns(coarse: Coarse, plan: Plan, source: int, target: int) -> None:
    for row in range(len(plan.times)):
        store(plan.times, (row, target), load(plan.times, (row, source)))
    if coarse.only_makespan:
        for row in range(len(plan.tails)):
            store(plan.tails, (row, target), load(plan.tails, (row, source)))
    else:
        for row in range(4 if coarse.shop.capped.is_delay else 2):
            store(plan.terms, (row, target), load(plan.terms, (row, source)))


@inline
def _link(coarse: Coarse, plan: Plan, position: int) -> None:
    machines = len(coarse.waits)
    arc = job_before(coarse, plan, position) * len(coarse.release) + get(plan.jobs, position)
    for machine in range(machines):
        put(plan.times, (machines + machine, position), get(coarse.setup, arc * machines + machine))


@inline
def time_heads(coarse: Coarse, plan: Plan, up_to: int) -> None:
    """`advance`, on the plan's own tables."""
    shop, times, heads, machines = coarse.shop, plan.times, plan.heads, len(coarse.waits)
    for position in range(plan.extent[HEADS_UP_TO], up_to):
        now, lead = get(times, (2 * machines, position)), 0
        for machine in range(machines if shop.no_wait else 0):
            setup = get(times, (machines + machine, position))
            lead += setup & get(coarse.waits, machine)
            now = max(now, get(heads, (machine, position)) + setup - lead)
            lead += get(times, (machine, position))
        for machine in range(machines):
            setup = get(times, (machines + machine, position))
            held = setup & get(coarse.waits, machine)
            now = max(now, get(heads, (machine, position)) + setup - held)
            if shop.blocking and machine:
                put(heads, (machine - 1, position + 1), now)
            now += held + get(times, (machine, position))
            put(heads, (machine, position + 1), now)
        for row in range(0 if coarse.only_makespan else 1 + shop.capped.is_present):
            scoring, cost = shop.capped if row else shop.objective, get(plan.costs, (row, position))
            last, job = job_before(coarse, plan, position), get(plan.jobs, position)
            cost = add_cost(shop, scoring, cost, last, job, now * coarse.grain)
            put(plan.costs, (row, position + 1), cost)
    plan.extent[HEADS_UP_TO] = max(plan.extent[HEADS_UP_TO], up_to)


@inline
def time_tails(coarse: Coarse, plan: Plan, down_to: int) -> None:
    """The same recurrences, backwards. `way` is the longest from when the job enters a machine."""
    shop, times, tails, machines = coarse.shop, plan.times, plan.tails, len(coarse.waits)
    for position in range(plan.extent[TAILS_FROM] - 1, down_to - 1, -1):
        way = get(tails, (machines - 1, position + 1))
        for machine in range(machines - 1, -1, -1):
            setup = get(times, (machines + machine, position))
            held = setup & get(coarse.waits, machine)
            if not shop.blocking:
                way = max(way, get(tails, (machine, position + 1)))
            way += held + get(times, (machine, position))
            if shop.blocking and machine:
                way = max(way, get(tails, (machine - 1, position + 1)))
            put(tails, (machine, position), way + setup - held)
        forced = max(
            get(tails, (machines, position + 1)), get(times, (2 * machines, position)) + way
        )
        put(tails, (machines, position), forced)
        for machine in range(machines if shop.no_wait else 0):  # every machine delays the start
            setup = get(times, (machines + machine, position))
            held = setup & get(coarse.waits, machine)
            put(tails, (machine, position), way + setup - held)
            way -= held + get(times, (machine, position))
    plan.extent[TAILS_FROM] = min(plan.extent[TAILS_FROM], down_to)
