"""Timing 16 sequences at once, one in each lane, and adding up their costs."""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import add_cost, inline
from sdst_fast.general.plan import Coarse, Plan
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

ALL = (1 << LANES) - 1


class Trials(NamedTuple):
    costs: Array
    """``[row, lane]``: under the objective, under the capped one, and the forbidden pairs."""
    fronts: Array
    processing: Array
    """``[machine, lane]``, for a step in which the lanes differ."""
    setups: Array
    jobs: Array
    """``[2, lane]``: each lane's job in such a step, and the one before it."""
    ends: Array


def new_trials(machines: int) -> Trials:
    return Trials(
        costs=aligned((3, LANES), np.int64),
        fronts=aligned((machines, LANES), np.int32),
        processing=aligned((machines, LANES), np.int32),
        setups=aligned((machines, LANES), np.int32),
        jobs=aligned((2, LANES), np.int32),
        ends=aligned(LANES, np.int64),
    )


@inline
def stage_job(coarse: Coarse, trials: Trials, job: int) -> None:
    """The next step has this job in every lane."""
    store(trials.jobs, (0, 0), job)
    for machine in range(len(coarse.waits)):
        store(trials.processing, (machine, 0), get(coarse.processing, (job, machine)))


@inline
def stage_neighbours(plan: Plan, trials: Trials, begin: int) -> None:
    """The next step has the jobs from this position on, one in each lane."""
    store(trials.jobs, (0, 0), load(plan.jobs, begin))
    for machine in range(len(plan.processing)):
        store(trials.processing, (machine, 0), load(plan.processing, (machine, begin)))


@inline
def gather_setups(coarse: Coarse, trials: Trials) -> None:
    machines = len(coarse.waits)
    arcs = (load(trials.jobs, (1, 0)) * len(coarse.release) + load(trials.jobs, (0, 0))) * machines
    for machine in range(machines):
        store(trials.setups, (machine, 0), gather(coarse.flat_setup[machine:], arcs))


@inline
def step_apart(coarse: Coarse, trials: Trials) -> None:
    """Time the staged jobs."""
    jobs = load(trials.jobs, (0, 0))
    release = gather(coarse.release, jobs) if coarse.has_releases else spread(trials.jobs, 0)
    end = _advance(coarse, trials, release, -1, -1, ALL)
    if not coarse.only_makespan:
        ends = convert(trials.costs, end) * coarse.grain
        for row in range(1 + coarse.shop.capped.is_delay):
            late = maximum(ends - gather(coarse.thresholds[row], jobs), 0)
            cost = load(trials.costs, (row, 0)) + late * gather(coarse.rates[row], jobs)
            store(trials.costs, (row, 0), cost)
        _call_steps(coarse, trials, ends, ALL)
    store(trials.jobs, (1, 0), jobs)


@inline
def step_together(coarse: Coarse, trials: Trials, last: int, job: int, lanes: int) -> None:
    """Time one job after one other, in the lanes whose bit is set."""
    end = _advance(coarse, trials, spread(trials.jobs, get(coarse.release, job)), last, job, lanes)
    if not coarse.only_makespan:
        ends = convert(trials.costs, end)
        if coarse.grain > 1:
            ends *= coarse.grain
        _add_delay(coarse, trials, 0, job, ends, lanes)
        if coarse.shop.capped.is_delay:
            _add_delay(coarse, trials, 1, job, ends, lanes)
        if coarse.calls_steps:
            store(trials.jobs, (0, 0), job)
            store(trials.jobs, (1, 0), last)
            _call_steps(coarse, trials, ends, lanes)


@inline
def run_together(coarse: Coarse, trials: Trials, jobs: Array, begin: int, end: int) -> None:
    """Time a stretch of jobs in all lanes. Most time is spent here, so sums have a short loop."""
    if not len(coarse.short_delays):
        for position in range(begin, end):
            step_together(coarse, trials, get(jobs, position - 1), get(jobs, position), ALL)
        return
    fronts, machines, costs = trials.fronts, len(coarse.waits), load(trials.costs, (0, 0))
    for position in range(begin, end):
        job = get(jobs, position)
        arc = (get(jobs, position - 1) * len(coarse.release) + job) * machines
        now = spread(fronts, get(coarse.release, job))
        for machine in range(machines):
            setup = get(coarse.flat_setup, arc + machine)
            if coarse.has_waits:
                now += setup & get(coarse.waits, machine)
            now = maximum(now, load(fronts, (machine, 0)) + setup)
            now += get(coarse.processing, (job, machine))
            store(fronts, (machine, 0), now)
        late = maximum(now - get(coarse.short_delays, (job, 0)), 0)
        costs += convert(trials.costs, late) * get(coarse.short_delays, (job, 1))
    store(trials.costs, (0, 0), costs)


@inline
def _add_delay(coarse: Coarse, trials: Trials, row: int, job: int, ends: Lanes, lanes: int) -> None:
    late = where(lanes, maximum(ends - get(coarse.thresholds, (row, job)), 0), 0)
    store(
        trials.costs, (row, 0), load(trials.costs, (row, 0)) + late * get(coarse.rates, (row, job))
    )


@inline
def _call_steps(coarse: Coarse, trials: Trials, ends: Lanes, lanes: int) -> None:
    shop = coarse.shop
    store(trials.ends, 0, ends)
    for row in range(2 if coarse.calls_steps else 0):
        scoring = shop.capped if row else shop.objective
        for lane in range(LANES if scoring.step else 0):
            job, last = get(trials.jobs, (0, lane)), get(trials.jobs, (1, lane))
            if lanes >> lane & 1 and job < len(shop.release):
                cost, end = get(trials.costs, (row, lane)), get(trials.ends, lane)
                put(trials.costs, (row, lane), add_cost(shop, scoring, cost, last, job, end))


@inline
def _times(
    coarse: Coarse, trials: Trials, last: int, job: int, machine: int
) -> tuple[Lanes, Lanes]:
    """The setup and the processing: the staged ones if there is no job."""
    if job < 0:
        return load(trials.setups, (machine, 0)), load(trials.processing, (machine, 0))
    setup, time = get(coarse.setup, (last, job, machine)), get(coarse.processing, (job, machine))
    return spread(trials.jobs, setup), spread(trials.jobs, time)


@inline
def _advance(coarse: Coarse, trials: Trials, now: Lanes, last: int, job: int, lanes: int) -> Lanes:
    """`advance`, from the release dates. Each buffer rule has a loop with no test of it."""
    fronts, machines = trials.fronts, len(coarse.waits)
    if coarse.shop.no_wait:
        lead = spread(fronts, 0)
        for machine in range(machines):
            setup, time = _times(coarse, trials, last, job, machine)
            lead += where(get(coarse.waits, machine), setup, 0)
            now = maximum(now, load(fronts, (machine, 0)) + setup - lead)
            lead += time
    if coarse.shop.blocking:
        for machine in range(machines):
            entry, now = _pass_machine(coarse, trials, now, last, job, machine)
            if machine:
                _store_where(lanes, fronts, (machine - 1, 0), entry)
        _store_where(lanes, fronts, (machines - 1, 0), now)
    else:
        for machine in range(machines):
            now = _pass_machine(coarse, trials, now, last, job, machine)[1]
            _store_where(lanes, fronts, (machine, 0), now)
    return now


@inline
def _pass_machine(
    coarse: Coarse, trials: Trials, now: Lanes, last: int, job: int, machine: int
) -> tuple[Lanes, Lanes]:
    """When the job enters the machine, and when it ends there."""
    setup, time = _times(coarse, trials, last, job, machine)
    if get(coarse.waits, machine):
        entry = maximum(now, load(trials.fronts, (machine, 0)))
        return entry, entry + (setup + time)
    entry = maximum(now, load(trials.fronts, (machine, 0)) + setup)
    return entry, entry + time


@inline
def _store_where(lanes: int, array: Array, index: tuple[int, int], vector: Lanes) -> None:
    store(array, index, where(lanes, vector, load(array, index)))
