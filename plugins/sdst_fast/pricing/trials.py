"""Timing 16 sequences at once, one in each lane, and adding up their costs."""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import Breaks, add_cost, inline
from sdst_fast.lanes import (
    ALL,
    LANES,
    Array,
    Lanes,
    aligned,
    convert,
    first_lane,
    gather,
    get,
    load,
    maximum,
    put,
    spread,
    store,
    where,
)
from sdst_fast.pricing.tables import Tables
from sdst_fast.pricing.timed_sequence import TimedSequence, setup_of
from sdst_fast.pricing.working_time import (
    NO_WINDOW,
    fitted,
    handed_on,
    has_breaks,
    left_at,
    left_in_turn,
    worked_by,
)


class Trials(NamedTuple):
    costs: Array
    """``[row, lane]``: under the objective, under the capped one, and the forbidden pairs."""
    fronts: Array
    processing: Array
    """``[machine, lane]``, for a step in which the lanes differ."""
    setups: Array
    jobs: Array
    """``[3, lane]``: each lane's job in such a step, and the one before it; then a spare row."""
    ends: Array


def new_trials(tables: Tables) -> Trials:
    machines, dtype = len(tables.waits), tables.setup.dtype
    return Trials(
        costs=aligned((3, LANES), np.int64),
        fronts=aligned((machines, LANES), dtype),
        processing=aligned((machines, LANES), dtype),
        setups=aligned((machines, LANES), dtype),
        jobs=aligned((3, LANES), np.int32),
        ends=aligned(LANES, np.int64),
    )


@inline
def stage_job(tables: Tables, trials: Trials, job: int) -> None:
    """The next step has this job in every lane."""
    store(trials.jobs, (0, 0), job)
    for machine in range(len(tables.waits)):
        store(trials.processing, (machine, 0), get(tables.processing, (job, machine)))


@inline
def stage_neighbours(timed: TimedSequence, trials: Trials, begin: int) -> None:
    """The next step has the jobs from this position on, one in each lane."""
    store(trials.jobs, (0, 0), load(timed.jobs, begin))
    for machine in range(len(timed.processing)):
        store(trials.processing, (machine, 0), load(timed.processing, (machine, begin)))


@inline
def stage_strangers(tables: Tables, trials: Trials, jobs: Lanes) -> None:
    """The next step has these jobs, which need not be in the sequence."""
    machines = len(tables.waits)
    store(trials.jobs, (0, 0), jobs)
    for machine in range(machines):
        store(
            trials.processing,
            (machine, 0),
            gather(tables.flat_processing[machine:], jobs * machines),
        )


@inline
def gather_setups(tables: Tables, trials: Trials) -> None:
    machines = len(tables.waits)
    arcs = (load(trials.jobs, (1, 0)) * len(tables.release) + load(trials.jobs, (0, 0))) * machines
    for machine in range(machines if tables.has_setups else 0):
        store(trials.setups, (machine, 0), gather(tables.flat_setup[machine:], arcs))


@inline
def step_apart(tables: Tables, trials: Trials) -> None:
    """Time the staged jobs."""
    jobs = load(trials.jobs, (0, 0))
    release = gather(tables.release, jobs) if tables.has_releases else spread(trials.fronts, 0)
    start = worked_by(tables.shop.breaks, 0, release) if tables.has_releases else release
    end = _advance(tables, trials, start, release, -1, -1, ALL)
    if tables.adds_costs:
        ends = convert(trials.costs, end)
        for row in range(1 + tables.shop.capped.is_delay):
            late = maximum(ends - gather(tables.thresholds[row], jobs), 0)
            cost = load(trials.costs, (row, 0)) + late * gather(tables.rates[row], jobs)
            store(trials.costs, (row, 0), cost)
        _call_steps(tables, trials, ends, ALL)
        _raise_makespans(tables.shop.breaks, tables, trials, ends, ALL)
    store(trials.jobs, (1, 0), jobs)


@inline
def step_together(tables: Tables, trials: Trials, last: int, job: int, lanes: int) -> None:
    """Time one job after one other, in the lanes whose bit is set."""
    release = get(tables.release, job)
    start = spread(trials.fronts, worked_by(tables.shop.breaks, 0, release))
    end = _advance(tables, trials, start, spread(trials.fronts, release), last, job, lanes)
    if tables.adds_costs:
        ends = convert(trials.costs, end)
        _raise_makespans(tables.shop.breaks, tables, trials, ends, lanes)
        _add_delay(tables, trials, 0, job, ends, lanes)
        if tables.shop.capped.is_delay:
            _add_delay(tables, trials, 1, job, ends, lanes)
        if tables.calls_steps:
            store(trials.jobs, (0, 0), job)
            store(trials.jobs, (1, 0), last)
            _call_steps(tables, trials, ends, lanes)


@inline
def run_together(tables: Tables, trials: Trials, jobs: Array, begin: int, end: int) -> None:
    """Time a stretch of jobs in all lanes. Most time is spent here, so sums have a short loop."""
    if not len(tables.short_delays):
        for position in range(begin, end):
            step_together(tables, trials, get(jobs, position - 1), get(jobs, position), ALL)
        return
    _run_delays(tables.shop.breaks, tables, trials, jobs, begin, end)


@inline
def _run_delays(
    breaks: Breaks | None, tables: Tables, trials: Trials, jobs: Array, begin: int, end: int
) -> None:
    costs, window = load(trials.costs, (0, 0)), NO_WINDOW
    for position in range(begin, end):
        last, job = get(jobs, position - 1), get(jobs, position)
        release = get(tables.release, job)
        start = worked_by(breaks, 0, release) if tables.has_releases else release
        if breaks is None:
            now = _pass_line(None, tables, trials, last, job, start, release)
        elif breaks.is_shared:
            now = _pass_line(None, tables, trials, last, job, start, release)
            now, window = left_in_turn(breaks, now, release, window)
        else:
            now = _pass_line(breaks, tables, trials, last, job, start, release)
        late = maximum(now - get(tables.short_delays, (job, 0)), 0)
        costs += convert(trials.costs, late) * get(tables.short_delays, (job, 1))
    store(trials.costs, (0, 0), costs)


@inline
def _pass_line(
    breaks: Breaks | None,
    tables: Tables,
    trials: Trials,
    last: int,
    job: int,
    start: int,
    release: int,
) -> Lanes:
    """`_advance` for all lanes, with unlimited buffers."""
    fronts, machines = trials.fronts, len(tables.waits)
    arc = (last * len(tables.release) + job) * machines
    now, clock = spread(fronts, start), spread(fronts, release)
    for machine in range(machines):
        setup, time = get(tables.flat_setup, arc + machine), get(tables.processing, (job, machine))
        now, clock = handed_on(breaks, machine, now, clock)
        if tables.has_waits:
            now += setup & get(tables.waits, machine)
        now = maximum(now, load(fronts, (machine, 0)) + setup)
        now = fitted(breaks, machine, now + time, time)
        store(fronts, (machine, 0), now)
    return left_at(breaks, machines - 1, now, clock)


@inline
def _add_delay(tables: Tables, trials: Trials, row: int, job: int, ends: Lanes, lanes: int) -> None:
    late = where(lanes, maximum(ends - get(tables.thresholds, (row, job)), 0), 0)
    store(
        trials.costs, (row, 0), load(trials.costs, (row, 0)) + late * get(tables.rates, (row, job))
    )


@inline
def _raise_makespans(
    breaks: Breaks | None, tables: Tables, trials: Trials, ends: Lanes, lanes: int
) -> None:
    """Without breaks, the last front tells them."""
    if breaks is not None:
        for row in range(2):
            if (tables.shop.capped if row else tables.shop.objective).is_makespan:
                _store_where(
                    lanes, trials.costs, (row, 0), maximum(load(trials.costs, (row, 0)), ends)
                )


@inline
def _call_steps(tables: Tables, trials: Trials, ends: Lanes, lanes: int) -> None:
    shop = tables.shop
    store(trials.ends, 0, ends)
    for row in range(2 if tables.calls_steps else 0):
        objective = shop.capped if row else shop.objective
        for lane in range(LANES if objective.step else 0):
            job, last = get(trials.jobs, (0, lane)), get(trials.jobs, (1, lane))
            if lanes >> lane & 1 and job < len(shop.release):
                cost, end = get(trials.costs, (row, lane)), get(trials.ends, lane)
                put(trials.costs, (row, lane), add_cost(shop, objective, cost, last, job, end))


@inline
def _times(
    tables: Tables, trials: Trials, last: int, job: int, machine: int
) -> tuple[Lanes, Lanes]:
    """The setup and the processing: the staged ones if there is no job."""
    if job < 0:
        setups = (
            load(trials.setups, (machine, 0)) if tables.has_setups else spread(trials.fronts, 0)
        )
        return setups, load(trials.processing, (machine, 0))
    setup, time = setup_of(tables, last, job, machine), get(tables.processing, (job, machine))
    return spread(trials.fronts, setup), spread(trials.fronts, time)


@inline
def _advance(
    tables: Tables, trials: Trials, now: Lanes, clock: Lanes, last: int, job: int, lanes: int
) -> Lanes:
    """`advance`, from the release dates in working time and on the clock.

    Each buffer rule has a loop with no test of it.
    """
    fronts, machines, breaks = trials.fronts, len(tables.waits), tables.shop.breaks
    if tables.shop.no_wait:
        lead = spread(fronts, 0)
        for machine in range(machines):
            setup, time = _times(tables, trials, last, job, machine)
            lead += where(get(tables.waits, machine), setup, 0)
            now = maximum(now, load(fronts, (machine, 0)) + setup - lead)
            lead += time
    if tables.shop.blocking:
        for machine in range(machines):
            entry, now = _pass_machine(tables, trials, now, last, job, machine)
            if machine:
                _store_where(lanes, fronts, (machine - 1, 0), entry)
        _store_where(lanes, fronts, (machines - 1, 0), now)
    else:
        for machine in range(machines):
            now, clock = handed_on(breaks, machine, now, clock)
            now = _pass_machine(tables, trials, now, last, job, machine)[1]
            _store_where(lanes, fronts, (machine, 0), now)
    if has_breaks(breaks):  # the idle lanes are far ahead, and would bring in more breaks
        now = where(lanes, now, get(fronts, (machines - 1, first_lane(lanes) % LANES)))
    return left_at(breaks, machines - 1, now, clock)


@inline
def _pass_machine(
    tables: Tables, trials: Trials, now: Lanes, last: int, job: int, machine: int
) -> tuple[Lanes, Lanes]:
    """When the job enters the machine, and when it ends there."""
    setup, time = _times(tables, trials, last, job, machine)
    if bool(tables.has_setups) and get(tables.waits, machine) != 0:
        entry = maximum(now, load(trials.fronts, (machine, 0)))
        return entry, fitted(tables.shop.breaks, machine, entry + (setup + time), time)
    entry = maximum(now, load(trials.fronts, (machine, 0)) + setup)
    return entry, fitted(tables.shop.breaks, machine, entry + time, time)


@inline
def _store_where(lanes: int, array: Array, index: tuple[int, int], vector: Lanes) -> None:
    store(array, index, where(lanes, vector, load(array, index)))
