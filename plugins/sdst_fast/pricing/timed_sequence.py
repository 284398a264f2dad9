"""A sequence with its heads and tails, laid out so that one load gives those of 16 neighbours."""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import add_cost, inline
from sdst_fast.lanes import LANES, Array, aligned, get, padded, put
from sdst_fast.pricing.tables import Tables
from sdst_fast.pricing.working_time import fitted, handed_on, left_at, worked_by

# The entries of `TimedSequence.extent`.
SIZE, HEADS_UP_TO, TAILS_FROM = range(3)


class TimedSequence(NamedTuple):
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


def new_timed_sequence(tables: Tables) -> TimedSequence:
    """It is empty."""
    n, m = tables.size
    width, dtype = padded(n) + 3 * LANES, tables.setup.dtype
    timed = TimedSequence(
        jobs=aligned(width, np.int32),
        processing=aligned((m, width), dtype),
        heads=aligned((m, width), dtype),
        costs=aligned((2, width), np.int64),
        tails=aligned((m + 1, width), dtype),
        extent=aligned(3, np.int64),
    )
    timed.jobs[:], timed.heads[:, 0], timed.extent[TAILS_FROM] = n, tables.available, n
    return timed


@inline
def job_before(tables: Tables, timed: TimedSequence, position: int) -> int:
    return int(get(timed.jobs, position - 1)) if position else len(tables.release) - 1


@inline
def setup_of(tables: Tables, last: int, job: int, machine: int) -> int:
    return int(get(tables.setup, (last, job, machine))) if tables.has_setups else 0


@inline
def tail_column(tables: Tables, timed: TimedSequence, position: int) -> int:
    return int(position + len(tables.release) - 1 - timed.extent[SIZE])


@inline
def take_out(tables: Tables, timed: TimedSequence, begin: int, count: int) -> None:
    timed.extent[SIZE] -= count
    for position in range(begin, timed.extent[SIZE] + count):
        put(timed.jobs, position, get(timed.jobs, min(position + count, len(timed.jobs) - 1)))
    note_change(tables, timed, begin, begin)


@inline
def put_in(tables: Tables, timed: TimedSequence, begin: int, block: Array, count: int) -> None:
    for position in range(timed.extent[SIZE] - 1, begin - 1, -1):
        put(timed.jobs, position + count, get(timed.jobs, position))
    for step in range(count):
        put(timed.jobs, begin + step, get(block, step))
    timed.extent[SIZE] += count
    note_change(tables, timed, begin, begin + count)


@inline
def note_change(tables: Tables, timed: TimedSequence, first: int, last: int) -> None:
    """These positions, and those between them, have another job or another one before them."""
    timed.extent[HEADS_UP_TO] = min(timed.extent[HEADS_UP_TO], first)
    sound_from = tail_column(tables, timed, min(last + 1, timed.extent[SIZE]))
    timed.extent[TAILS_FROM] = max(timed.extent[TAILS_FROM], sound_from)


@inline
def time_window(tables: Tables, timed: TimedSequence, tails_from: int, heads_up_to: int) -> None:
    _time_heads(tables, timed, heads_up_to)
    if not tables.adds_costs:
        _time_tails(tables, timed, tails_from)


@inline
def _time_heads(tables: Tables, timed: TimedSequence, up_to: int) -> None:
    """Time the jobs before a position. With `pass_job` in here, annealing is 7% to 15% slower."""
    shop, heads, machines = tables.shop, timed.heads, len(tables.waits)
    for position in range(timed.extent[HEADS_UP_TO], up_to):
        last, job = job_before(tables, timed, position), get(timed.jobs, position)
        clock, lead = get(tables.release, job) if tables.has_releases else 0, 0
        now = worked_by(shop.breaks, 0, clock)
        for machine in range(machines if shop.no_wait else 0):
            setup = setup_of(tables, last, job, machine)
            lead += setup & get(tables.waits, machine)
            now = max(now, get(heads, (machine, position)) + setup - lead)
            lead += get(tables.processing, (job, machine))
        for machine in range(machines):
            setup = setup_of(tables, last, job, machine)
            time = get(tables.processing, (job, machine))
            held = setup & get(tables.waits, machine)
            now, clock = handed_on(shop.breaks, machine, now, clock)
            now = max(now, get(heads, (machine, position)) + setup - held)
            if bool(shop.blocking) and machine > 0:
                put(heads, (machine - 1, position + 1), now)
            now = fitted(shop.breaks, machine, now + held + time, time)
            put(heads, (machine, position + 1), now)
            put(timed.processing, (machine, position), time)
        if tables.adds_costs and job < len(shop.release):
            now = left_at(shop.breaks, machines - 1, now, clock)
            cost = get(timed.costs, (0, position))
            put(
                timed.costs, (0, position + 1), add_cost(shop, shop.objective, cost, last, job, now)
            )
            cost = get(timed.costs, (1, position))
            put(timed.costs, (1, position + 1), add_cost(shop, shop.capped, cost, last, job, now))
    timed.extent[HEADS_UP_TO] = max(timed.extent[HEADS_UP_TO], up_to)


@inline
def _time_tails(tables: Tables, timed: TimedSequence, down_to: int) -> None:
    """The same recurrences, backwards. `way` is the longest from when the job enters a machine."""
    shop, tails, machines = tables.shop, timed.tails, len(tables.waits)
    offset = tail_column(tables, timed, 0)
    for column in range(timed.extent[TAILS_FROM] - 1, down_to + offset - 1, -1):
        last, job = job_before(tables, timed, column - offset), get(timed.jobs, column - offset)
        way = get(tails, (machines - 1, column + 1))
        for machine in range(machines - 1, -1, -1):
            setup = setup_of(tables, last, job, machine)
            held = setup & get(tables.waits, machine)
            if not shop.blocking:
                way = max(way, get(tails, (machine, column + 1)))
            way += held + get(tables.processing, (job, machine))
            if bool(shop.blocking) and machine > 0:
                way = max(way, get(tails, (machine - 1, column + 1)))
            put(tails, (machine, column), way + setup - held)
        if tables.has_releases:
            forced = max(get(tails, (machines, column + 1)), get(tables.release, job) + way)
            put(tails, (machines, column), forced)
        for machine in range(machines if shop.no_wait else 0):  # every machine delays the start
            setup = setup_of(tables, last, job, machine)
            held = setup & get(tables.waits, machine)
            put(tails, (machine, column), way + setup - held)
            way -= held + get(tables.processing, (job, machine))
    timed.extent[TAILS_FROM] = min(timed.extent[TAILS_FROM], down_to + offset)
