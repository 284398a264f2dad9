"""The best insertion of a whole vector of jobs at once.

Taillard's (1990) heads and tails price every position of one job in O(nm). Here each lane does
that for a job of its own, on the sequence without that job. The lanes share all times but those
next to the job that they leave out.
"""

from typing import NamedTuple

from sdst_core.kernel import inline
from sdst_fast.heuristics.job_lanes import JobLanes
from sdst_fast.lanes import (
    Array,
    aligned,
    get,
    lane_count,
    load,
    maximum,
    minimum,
    spread,
    store,
    where,
)


class Sweep(NamedTuple):
    lanes: int
    never: int
    """Above every makespan."""
    any_waits: bool
    fronts: Array
    tails: Array
    makespans: Array
    """``[lane]``: the least makespan over all positions but the job's present one."""
    positions: Array
    """``[lane]``: the job goes before what is now at this position."""


def new_sweep(tables: JobLanes, never: int) -> Sweep:
    dtype, (rows, machines, _) = tables.leaving.dtype, tables.leaving.shape
    lanes = lane_count(dtype)
    return Sweep(
        lanes,
        never,
        bool(tables.waits.any()),
        aligned((machines, lanes), dtype),
        aligned((rows + 1, machines, lanes), dtype),
        aligned(lanes, dtype),
        aligned(lanes, dtype),
    )


@inline
def sweep(tables: JobLanes, work: Sweep, padded_sequence: Array, size: int, begin: int) -> None:
    """Price the jobs from `begin` on. The sequence has two "no job" before it and one after."""
    if work.any_waits:
        _sweep(tables, work, padded_sequence, size, begin, -1)
    else:
        _sweep(tables, work, padded_sequence, size, begin, 0)


@inline
def _lane_bit(job: int, begin: int, lanes: int) -> int:
    return 1 << (job - begin) if begin <= job < begin + lanes else 0


@inline
def _sweep(
    tables: JobLanes, work: Sweep, jobs: Array, size: int, begin: int, may_wait: int
) -> None:
    machines, leaving, nothing = len(tables.waits), tables.leaving, spread(work.fronts, 0)
    for machine in range(machines):
        store(work.fronts, (machine, 0), 0)
        store(work.tails, (size, machine, 0), 0)
    for position in range(size - 1, 0, -1):
        earlier, previous, job = (
            get(jobs, position),
            get(jobs, position + 1),
            get(jobs, position + 2),
        )
        bridges, skips = _lane_bit(previous, begin, work.lanes), _lane_bit(job, begin, work.lanes)
        after = nothing
        for machine in range(machines - 1, -1, -1):
            setup = spread(leaving, get(leaving, (previous, machine, job)))
            setup = where(bridges, get(leaving, (earlier, machine, job)), setup)
            tail = load(work.tails, (position + 1, machine, 0))
            after = maximum(after, tail) + get(tables.processing, (machine, job))
            store(work.tails, (position, machine, 0), where(skips, tail, after + setup))
            after += where(get(tables.waits, machine) & may_wait, setup, 0)
    best, best_position = spread(leaving, work.never), nothing
    for position in range(size + 1):
        earlier, previous, job = (
            get(jobs, position),
            get(jobs, position + 1),
            get(jobs, position + 2),
        )
        bridges, skips = _lane_bit(previous, begin, work.lanes), _lane_bit(job, begin, work.lanes)
        inserted = following = kept = makespan = nothing
        if position == size:
            skips = 0
            for machine in range(machines):
                setup = load(leaving, (previous, machine, begin))
                inserted += where(get(tables.waits, machine) & may_wait, setup, 0)
                inserted = maximum(inserted, load(work.fronts, (machine, 0)) + setup)
                makespan = inserted = inserted + load(tables.processing, (machine, begin))
        for machine in range(machines if position < size else 0):
            waits, front = get(tables.waits, machine) & may_wait, load(work.fronts, (machine, 0))
            processing = get(tables.processing, (machine, job))
            setup = load(leaving, (previous, machine, begin))
            inserted = maximum(inserted + where(waits, setup, 0), front + setup)
            inserted += load(tables.processing, (machine, begin))
            setup = load(tables.entering, (job, machine, begin))
            following = maximum(following + where(waits, setup, 0), inserted + setup) + processing
            makespan = maximum(makespan, following + load(work.tails, (position + 1, machine, 0)))
            setup = spread(leaving, get(leaving, (previous, machine, job)))
            setup = where(bridges, get(leaving, (earlier, machine, job)), setup)
            kept = maximum(kept + where(waits, setup, 0), front + setup) + processing
            store(work.fronts, (machine, 0), where(skips, front, kept))
        makespan = where(bridges | skips, work.never, makespan)
        best_position = where(makespan < best, position, best_position)
        best = minimum(best, makespan)
    store(work.makespans, 0, best)
    store(work.positions, 0, best_position)
