"""A sequence with its heads and tails, laid out so that one load gives those of 16 neighbours.

Times have 32 bits. Where the horizon needs more they are coarsened, and the run's evaluator has
the last word on what is found.
"""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance, horizon_of
from sdst_core.kernel import GoalShop, add_cost, goal_shop_of, inline
from sdst_fast.lanes import LANES, Array, aligned, get, padded, put

# The entries of `Plan.extent`.
SIZE, HEADS_UP_TO, TAILS_FROM = range(3)


class Coarse(NamedTuple):
    """An instance's times in units of `grain` ticks. Job n takes no time."""

    shop: GoalShop
    grain: int
    processing: Array
    setup: Array
    """``[previous, job, machine]``"""
    flat_setup: Array
    release: Array
    thresholds: Array
    """``[row, job]``: of a delay, for the objective and the capped one."""
    rates: Array
    waits: Array
    """``[machine]``: all bits set where a setup waits for the job."""
    has_waits: bool
    has_releases: bool
    has_forbidden_pairs: bool
    calls_steps: bool
    short_delays: Array
    """``[job]``: its threshold and rate. Empty unless they are all that counts, and fit 32 bits."""
    only_makespan: bool
    """Whether no objective needs more of the timing than the makespan, which tails give."""


class Plan(NamedTuple):
    """Column i of each table is of position i. Past the end stands job n.

    Heads and tails are timed when they are needed. The tails are kept flush right, so that a
    change in front of them moves none.
    """

    jobs: Array
    processing: Array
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
        setup=setup,
        flat_setup=setup.reshape(-1),
        release=(np.append(shop.release, 0) // grain).astype(np.int32),
        thresholds=np.array([np.append(one.threshold, 0) for one in (shop.objective, shop.capped)]),
        rates=np.array([np.append(one.rate, 0) for one in (shop.objective, shop.capped)]),
        waits=-shop.waits,
        has_waits=bool(shop.waits.any()),
        has_releases=bool(shop.release.any()),
        calls_steps=bool(shop.objective.step or shop.capped.step),
        has_forbidden_pairs=len(instance.forbidden_pairs) > 0,
        short_delays=_short_delays(instance, shop, grain),
        only_makespan=all(one.form in ("makespan", "setups") for one in instance.goal.criteria),
    )


def _short_delays(instance: Instance, shop: GoalShop, grain: int) -> Array:
    terms = np.column_stack([np.minimum(shop.objective.threshold, 2**30), shop.objective.rate])
    is_plain = shop.objective.is_delay and not shop.capped.is_delay and not shop.capped.step
    fits = is_plain and instance.buffers == "unlimited" and grain == 1 and abs(terms).max() <= 2**30
    return terms[: len(terms) * bool(fits)].astype(np.int32)


def new_plan(coarse: Coarse) -> Plan:
    """It is empty."""
    n, m = coarse.shop.processing.shape
    width = padded(n) + 3 * LANES
    plan = Plan(
        jobs=aligned(width, np.int32),
        processing=aligned((m, width), np.int32),
        heads=aligned((m, width), np.int32),
        costs=aligned((2, width), np.int64),
        tails=aligned((m + 1, width), np.int32),
        extent=aligned(3, np.int64),
    )
    plan.jobs[:], plan.heads[:, 0] = n, coarse.shop.available // coarse.grain
    return plan


@inline
def job_before(coarse: Coarse, plan: Plan, position: int) -> int:
    return int(get(plan.jobs, position - 1)) if position else len(coarse.release) - 1


@inline
def tail_column(coarse: Coarse, plan: Plan, position: int) -> int:
    return int(position + len(coarse.release) - 1 - plan.extent[SIZE])


@inline
def take_out(coarse: Coarse, plan: Plan, begin: int, count: int) -> None:
    plan.extent[SIZE] -= count
    for position in range(begin, plan.extent[SIZE] + count):
        put(plan.jobs, position, get(plan.jobs, min(position + count, len(plan.jobs) - 1)))
    note_change(coarse, plan, begin, begin)


@inline
def put_in(coarse: Coarse, plan: Plan, begin: int, block: Array, count: int) -> None:
    for position in range(plan.extent[SIZE] - 1, begin - 1, -1):
        put(plan.jobs, position + count, get(plan.jobs, position))
    for step in range(count):
        put(plan.jobs, begin + step, get(block, step))
    plan.extent[SIZE] += count
    note_change(coarse, plan, begin, begin + count)


@inline
def note_change(coarse: Coarse, plan: Plan, first: int, last: int) -> None:
    """These positions, and those between them, have another job or another one before them."""
    plan.extent[HEADS_UP_TO] = min(plan.extent[HEADS_UP_TO], first)
    sound_from = tail_column(coarse, plan, min(last + 1, plan.extent[SIZE]))
    plan.extent[TAILS_FROM] = max(plan.extent[TAILS_FROM], sound_from)


@inline
def time_heads(coarse: Coarse, plan: Plan, up_to: int) -> None:
    """Time the jobs before a position, as `advance` does."""
    shop, heads, machines = coarse.shop, plan.heads, len(coarse.waits)
    for position in range(plan.extent[HEADS_UP_TO], up_to):
        last, job = job_before(coarse, plan, position), get(plan.jobs, position)
        now, lead = get(coarse.release, job), 0
        for machine in range(machines if shop.no_wait else 0):
            setup = get(coarse.setup, (last, job, machine))
            lead += setup & get(coarse.waits, machine)
            now = max(now, get(heads, (machine, position)) + setup - lead)
            lead += get(coarse.processing, (job, machine))
        for machine in range(machines):
            setup, time = (
                get(coarse.setup, (last, job, machine)),
                get(coarse.processing, (job, machine)),
            )
            held = setup & get(coarse.waits, machine)
            now = max(now, get(heads, (machine, position)) + setup - held)
            if shop.blocking and machine:
                put(heads, (machine - 1, position + 1), now)
            now += held + time
            put(heads, (machine, position + 1), now)
            put(plan.processing, (machine, position), time)
        if not coarse.only_makespan and job < len(shop.release):
            cost, end = get(plan.costs, (0, position)), now * coarse.grain
            put(plan.costs, (0, position + 1), add_cost(shop, shop.objective, cost, last, job, end))
            cost = get(plan.costs, (1, position))
            put(plan.costs, (1, position + 1), add_cost(shop, shop.capped, cost, last, job, end))
    plan.extent[HEADS_UP_TO] = max(plan.extent[HEADS_UP_TO], up_to)


@inline
def time_tails(coarse: Coarse, plan: Plan, down_to: int) -> None:
    """The same recurrences, backwards. `way` is the longest from when the job enters a machine."""
    shop, tails, machines = coarse.shop, plan.tails, len(coarse.waits)
    offset = tail_column(coarse, plan, 0)
    for column in range(plan.extent[TAILS_FROM] - 1, down_to + offset - 1, -1):
        last, job = job_before(coarse, plan, column - offset), get(plan.jobs, column - offset)
        way = get(tails, (machines - 1, column + 1))
        for machine in range(machines - 1, -1, -1):
            setup = get(coarse.setup, (last, job, machine))
            held = setup & get(coarse.waits, machine)
            if not shop.blocking:
                way = max(way, get(tails, (machine, column + 1)))
            way += held + get(coarse.processing, (job, machine))
            if shop.blocking and machine:
                way = max(way, get(tails, (machine - 1, column + 1)))
            put(tails, (machine, column), way + setup - held)
        forced = max(get(tails, (machines, column + 1)), get(coarse.release, job) + way)
        put(tails, (machines, column), forced)
        for machine in range(machines if shop.no_wait else 0):  # every machine delays the start
            setup = get(coarse.setup, (last, job, machine))
            held = setup & get(coarse.waits, machine)
            put(tails, (machine, column), way + setup - held)
            way -= held + get(coarse.processing, (job, machine))
    plan.extent[TAILS_FROM] = min(plan.extent[TAILS_FROM], down_to + offset)
