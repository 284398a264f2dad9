"""A sequence with running totals, from which a delay's change under a move is estimated at once.

Position 0 is the start, and position n + 1 the end. A move shifts whole stretches in time.
With breaks, the costs are true, but shifts and lateness count working time.
"""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import inline
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    get,
    load,
    maximum,
    padded,
    put,
    spread,
    total,
    where,
)
from sdst_fast.pricing.recurrence import pass_job
from sdst_fast.pricing.tables import Tables
from sdst_fast.pricing.working_time import has_breaks, left_at, worked_by


class Profile(NamedTuple):
    jobs: Array
    places: Array
    """``[job]``: its position."""
    fronts: Array
    tails: Array
    """``[position, machine]``: the longest way from there to the end."""
    costs: Array
    """Of the jobs up to each position."""
    late_rates: Array
    """The same for the rates of those that are late."""
    ends: Array
    lateness: Array
    rates: Array
    positions: Array


class Cuts(NamedTuple):
    """The jobs after `a` up to `b` change places with those after `c` up to `d`."""

    a: int
    b: int
    c: int
    d: int


class Shifts(NamedTuple):
    """How much later each stretch ends."""

    first: float
    middle: float
    second: float
    rest: float


def new_profile(tables: Tables) -> Profile:
    n, m = tables.size
    width = padded(n + 2) + LANES
    profile = Profile(
        jobs=aligned(n + 2, np.int32),
        places=aligned(n + 2, np.int32),
        fronts=aligned((n + 2, m), tables.setup.dtype),
        tails=aligned((n + 2, m), tables.setup.dtype),
        costs=aligned(n + 2, np.int64),
        late_rates=aligned(width, np.float32),
        ends=aligned(width, np.float32),
        lateness=aligned(width, np.float32),
        rates=aligned(width, np.float32),
        positions=np.arange(width, dtype=np.float32),
    )
    profile.jobs[:], profile.fronts[0] = n, tables.available
    profile.ends[0] = tables.available[-1]
    return profile


@inline
def time_job(tables: Tables, last: int, job: int, fronts: Array, source: int, target: int) -> int:
    """From one row of `fronts` to another or the same. It returns the job's end."""
    shop, row = tables.shop, np.uint64  # unsigned, so that numba tests for no negative index
    setups, times = tables.setup[row(last), row(job)], tables.processing[row(job)]
    front, advanced = fronts[row(source)], fronts[row(target)]
    now, clock = pass_job(shop, setups, times, get(tables.release, job), front, advanced)
    return int(left_at(shop.breaks, len(front) - 1, now, clock))


@inline
def term_of(tables: Tables, job: int, end: int) -> int:
    return int(get(tables.rates, (0, job)) * max(0, end - get(tables.thresholds, (0, job))))


@inline
def update(tables: Tables, profile: Profile, first: int, last: int) -> int:
    """After a change from one position to another. It returns the sequence's cost."""
    jobs, n, machines = profile.jobs, len(profile.jobs) - 2, len(tables.waits)
    cost, late_rate = get(profile.costs, first - 1), get(profile.late_rates, first - 1)
    for position in range(first, n + 1):
        job = get(jobs, position)
        end = time_job(tables, get(jobs, position - 1), job, profile.fronts, position - 1, position)
        late, rate = end - get(tables.thresholds, (0, job)), get(tables.rates, (0, job))
        cost += rate * max(0, late)
        late_rate += np.float32(rate * (late > 0))
        put(profile.places, job, position)
        put(profile.costs, position, cost)
        put(profile.late_rates, position, late_rate)
        if has_breaks(tables.shop.breaks):
            end = get(profile.fronts, (position, machines - 1))
            late = end - worked_by(
                tables.shop.breaks, machines - 1, get(tables.thresholds, (0, job))
            )
        put(profile.ends, position, end)
        put(profile.lateness, position, late)
        put(profile.rates, position, rate)
    for position in range(min(last, n - 1) if machines > 1 else 0, 0, -1):
        job, way = get(jobs, position + 1), 0
        arc = (get(jobs, position) * (n + 1) + job) * machines
        for machine in range(machines - 1, -1, -1):
            setup = get(tables.flat_setup, arc + machine)
            way = max(way, get(profile.tails, (position + 1, machine)))
            way += get(tables.processing, (job, machine))
            put(profile.tails, (position, machine), way + setup)
            way += setup & get(tables.waits, machine)
    return int(cost)


@inline
def least_change(profile: Profile, begin: int, end: int, shift: float) -> float:
    """Of a stretch's cost, in constant time. A delay is convex, so it is above its tangent."""
    slope = get(profile.late_rates, end) - get(profile.late_rates, begin)
    whole: float = np.float32(get(profile.costs, begin) - get(profile.costs, end))  # type: ignore[assignment]
    return max(whole, shift * slope)


@inline
def change_by(profile: Profile, cuts: Cuts, shifts: Shifts) -> float:
    """Of the cost, if each job is shifted as its stretch is."""
    change, rest = spread(profile.rates, 0), spread(profile.rates, shifts.rest)
    for begin in range(cuts.a + 1, len(profile.jobs) - 1, LANES):
        at, late = load(profile.positions, begin), load(profile.lateness, begin)
        shift = where(at <= cuts.c, shifts.middle, where(at <= cuts.d, shifts.second, rest))
        shift = where(at <= cuts.b, shifts.first, shift)
        change += (maximum(late + shift, 0) - maximum(late, 0)) * load(profile.rates, begin)
    return total(change)  # type: ignore[no-any-return]


@inline
def lasting_shift(profile: Profile, position: int, fronts: Array) -> tuple[int, int]:
    """Of the jobs after a position, if row 0 of `fronts` is its front; and the critical machine."""
    new = old = critical = 0
    for machine in range(fronts.shape[1]):
        tail = get(profile.tails, (position, machine))
        way = get(fronts, (0, machine)) + tail
        critical = machine if way > new else critical
        new, old = max(new, way), max(old, get(profile.fronts, (position, machine)) + tail)
    return new - old, critical
