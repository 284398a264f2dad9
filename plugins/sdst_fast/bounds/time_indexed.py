"""A Lagrangian bound for a sum of the jobs' terms, after Tanaka and Araki (2013).

On one machine a sequence is a path through pairs of a job and its end, which visits each job once.
Drop that rule, and let each visit earn the job's price instead: then the cheapest path, plus the
prices of all jobs, is a lower bound, whatever the prices are. A path still may not return to a job
at once, or after one other. On several machines the path is that of the busiest, with no idle time,
and each job then still needs its time on the later machines.

Time is counted in steps, rounded down, and ends at a horizon. A job that would end later pays its
term there, so its price counts only up to that. Rounding down never raises a term.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sdst_core import FlowshopEvaluator, Instance
from sdst_core.kernel import UNBOUNDED, Shop, bind, inline, shop_of
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    get,
    load,
    maximum,
    minimum,
    padded,
    put,
    spread,
    store,
    where,
)

MOST_JOBS = 300
_SUCCESSORS = 24  # the others share one cheapest arc
_MOST_CELLS = 24_000_000  # jobs × successors × steps, for one sweep
_STEPS_PER_JOB = 100
_BEYOND_THE_PLAN = 1.08
_NEVER = 2**61
BEST, SECOND, NEXT = range(3)


class Paths(NamedTuple):
    """Row n of each table is the start. Values are in units of `Relaxation.scale`."""

    terms: Array
    """``[job, step]``"""
    prices: Array
    successors: Array
    steps: Array
    """``[job, successor]``: from its end to the successor's. None is under a vector's length."""
    least_steps: Array
    """``[job]``: into it."""
    further_steps: Array
    """``[job]``: how many more any job takes that is none of its `successors`."""
    values: Array
    """``[job, BEST | SECOND | NEXT, step]``: of paths that begin with its end. The second best
    has another next job than the best."""
    any_job: Array
    """The same for paths that begin with any job, which takes its least steps."""
    visits: Array
    horizon: int
    time_price: int
    """For each step of a path."""


@inline
def sweep(paths: Paths) -> int:
    """The cheapest path's value, from the horizon backwards. It counts that path's visits."""
    n, values, horizon = len(paths.visits), paths.values, paths.horizon
    for step in range(horizon - LANES, -1, -LANES):
        for job in range(n + 1):
            best = second = spread(values, 0)
            following = spread(values, -1)
            for rank in range(paths.successors.shape[1]):
                other, steps = get(paths.successors, (job, rank)), get(paths.steps, (job, rank))
                value = _avoiding(values, other, min(horizon, step + steps), job)
                value += steps * paths.time_price
                following = where(value < best, other, following)
                best, second = minimum(best, value), minimum(second, maximum(best, value))
            steps = get(paths.further_steps, job) + LANES
            value = _avoiding(paths.any_job, 0, min(horizon, step + steps), job)
            value += steps * paths.time_price
            own = load(paths.terms, (job, step)) - get(paths.prices, job)
            store(values, (job, NEXT, step), where(value < best, -1, following))
            store(values, (job, BEST, step), minimum(best, value) + own)
            store(values, (job, SECOND, step), minimum(second, value) + own)
        best = second = spread(values, 0)
        following = spread(values, -1)
        for job in range(n):
            steps = get(paths.least_steps, job) - LANES
            value = load(values, (job, BEST, min(horizon, step + steps))) + steps * paths.time_price
            following = where(value < best, job, following)
            best, second = minimum(best, value), minimum(second, maximum(best, value))
        store(paths.any_job, (0, BEST, step), best)
        store(paths.any_job, (0, SECOND, step), second)
        store(paths.any_job, (0, NEXT, step), following)
    _count_visits(paths)
    return int(get(values, (n, BEST, 0)))


@inline
def _avoiding(values: Array, row: int, step: int, job: int) -> Array:
    is_next = load(values, (row, NEXT, step)) == job
    return where(is_next, load(values, (row, SECOND, step)), load(values, (row, BEST, step)))  # type: ignore[no-any-return]


@inline
def _count_visits(paths: Paths) -> None:
    n, values, count = len(paths.visits), paths.values, paths.successors.shape[1]
    for job in range(n):
        put(paths.visits, job, 0)
    job, step, before = n, 0, -1
    while job >= 0:
        best, chosen, chosen_end, is_listed = 0, -1, 0, False
        for rank in range(count + n):
            if rank < count:
                other, steps = get(paths.successors, (job, rank)), get(paths.steps, (job, rank))
            else:
                other = rank - count
                steps = get(paths.further_steps, job) + get(paths.least_steps, other)
            end = min(paths.horizon, step + steps)
            is_second = rank < count and get(values, (other, NEXT, end)) == job
            value = get(values, (other, SECOND if is_second else BEST, end))
            value += steps * paths.time_price
            if value < best and other != job and (other != before or rank >= count):
                best, chosen, chosen_end, is_listed = value, other, end, rank < count
        if chosen >= 0:
            paths.visits[chosen] += 1
        job, step, before = chosen, chosen_end, job if is_listed else -1


class Relaxation:
    """`sequence` should be a good one. It gives the horizon, and prices to start from.

    Where hardly a job need be late, all prices are near 0 and say nothing. A `time_price` for each
    tick makes them tell good changeovers from bad ones, but then the value is no bound.

    Attributes
    ----------
    machine
        The one whose path it is.
    steps_per_tick
        The resolution of the paths' time.
    scale
        The units of `paths` in one of the objective.
    jobs
        Those in the paths. A job that takes under a vector of steps is only a short cut in them.
    steps_after_short
        For each of those, the least steps to its end from that of a short job.
    most_prices
        Each job's term at the horizon.
    """

    def __init__(self, instance: Instance, sequence: list[int], time_price: float = 0) -> None:
        self._shop, (self.machine, ticks) = shop_of(instance), busiest_machine(instance)
        ends = _ends_of(instance, sequence)
        length = int(ends[-1, self.machine] * _BEYOND_THE_PLAN) + 1
        self.steps_per_tick = per_tick = _steps_per_tick(ticks, length)
        self.horizon = padded(math.ceil(length * per_tick))
        beyond = math.ceil((self.horizon + LANES) / per_tick)
        steps = np.minimum(ticks, beyond) * per_tick.numerator // per_tick.denominator
        self.jobs, steps, self.steps_after_short = _without_short_jobs(steps, self.horizon)
        moments = np.arange(self.horizon + 1) * per_tick.denominator // per_tick.numerator
        terms = _terms(self._shop, self.machine, moments)[self.jobs]
        self._room = 2**30 // (self.horizon // LANES + 4)  # so that no path's value overflows
        largest = max(1, int(terms.max(initial=0)), int(2 * time_price * length))
        self.scale = Fraction(2) ** (self._room.bit_length() - 1 - largest.bit_length())
        terms = terms * self.scale.numerator // self.scale.denominator
        per_step = math.ceil(time_price * self.scale / per_tick)
        self.paths, self.most_prices = _paths(terms, steps, per_step), terms[:, self.horizon]
        self._sweep = bind(sweep, self.paths)
        prices = _marginal_costs(self._shop, self.machine, sequence, ends, time_price)
        self.first_prices = np.minimum(prices[self.jobs] * float(self.scale), self.most_prices)

    def value_at(self, prices: Array) -> tuple[int, Array]:
        """The bound, in the units of the paths; and the way in which other prices raise it."""
        own = self.paths.prices[:-1]
        own[:] = np.clip(prices, -self._room, self._room)
        value = self._sweep() + int(np.minimum(own, self.most_prices).sum())
        return value, (own < self.most_prices) - self.paths.visits


def relaxed_cost(instance: Instance, sequence: list[int]) -> int:
    """What the relaxation charges for a sequence. No prices can give a higher bound."""
    machine, ticks = busiest_machine(instance)
    ends = np.zeros((instance.num_jobs, 1), dtype=np.int64)
    ends[sequence, 0] = ticks[[instance.num_jobs, *sequence[:-1]], sequence].cumsum()
    return int(_terms(shop_of(instance), machine, ends).sum())


def _terms(shop: Shop, machine: int, ends: Array) -> Array:
    """Each job's least term if it leaves a machine at `ends`: a row for each, or one for all."""
    soonest = shop.release + shop.processing[:, : machine + 1].sum(axis=1)
    ends = (
        np.maximum(ends, soonest[:, None]) + shop.processing[:, machine + 1 :].sum(axis=1)[:, None]
    )
    rates = shop.objective.rate[:, None]
    # The horizon can lie beyond every real end, where a term might overflow.
    delays = (ends - shop.objective.threshold[:, None]).clip(0, UNBOUNDED // np.maximum(1, rates))
    terms: Array = delays * rates
    return terms


def _ends_of(instance: Instance, sequence: list[int]) -> Array:
    """``[position, machine]``"""
    return FlowshopEvaluator(instance).schedule(sequence).end[sequence]


def _marginal_costs(
    shop: Shop, machine: int, sequence: list[int], ends: Array, time_price: float
) -> Array:
    """About what each job adds to a sequence: its own term, and its time for those behind it."""
    lateness = np.maximum(0, ends[:, -1] - shop.objective.threshold[sequence])
    rates, times = (
        shop.objective.rate[sequence] * (lateness > 0),
        shop.processing[sequence, machine],
    )
    behind = rates[::-1].cumsum()[::-1] - rates + (time_price or shop.objective.rate.mean() / 2)
    costs = np.zeros(len(sequence))
    costs[sequence] = rates * lateness + behind * (
        times + (ends[-1, machine] - times.sum()) / len(times)
    )
    return costs


def busiest_machine(instance: Instance) -> tuple[int, Array]:
    """With the ticks from each job's end on it to the next one's, as ``[previous, job]``."""
    shop, n = shop_of(instance), instance.num_jobs
    setups = np.where(shop.allowed[:n, :n, None], shop.setup[:n, :n], _NEVER).min(axis=0)
    machine = int((shop.processing + np.where(setups < _NEVER, setups, 0)).sum(axis=0).argmax())
    ticks = shop.setup[:, :n, machine] + shop.processing[:, machine]
    ticks[n] = shop.release
    for k in range(machine + 1):
        setup = shop.setup[n, :n, k]
        ticks[n] = np.maximum(ticks[n] + setup * shop.waits[k], shop.available[k] + setup)
        ticks[n] += shop.processing[:, k]
    return machine, np.where(shop.allowed[:, :n], ticks, _NEVER)


def _steps_per_tick(ticks: Array, length: int) -> Fraction:
    """Enough steps for nearly every job to take a vector of them, if a sweep stays quick."""
    n = ticks.shape[1]
    wanted = max(LANES / max(1, np.quantile(ticks.min(axis=0), 0.05)), _STEPS_PER_JOB * n / length)
    most = min(_MOST_CELLS / (n * min(n, _SUCCESSORS)), 8 * _STEPS_PER_JOB * n) / length
    if (per_tick := min(wanted, most)) > 0.7 and most >= 1:
        return Fraction(max(1, min(round(per_tick), int(most))))
    return Fraction(1, math.ceil(1 / per_tick))


def _without_short_jobs(steps: Array, horizon: int) -> tuple[Array, Array, Array]:
    """The others, the steps between them, which may lead by way of short ones, and from those."""
    n = steps.shape[1]
    is_short = steps.min(axis=0) < LANES
    for job in np.flatnonzero(is_short):
        steps = np.minimum(steps, steps[:, job, None] + steps[job])
    jobs = np.flatnonzero(~is_short)
    after_short = steps[:n][is_short][:, jobs].min(axis=0, initial=horizon)
    return jobs, steps[np.append(jobs, n)][:, jobs], after_short


def _paths(terms: Array, steps: Array, time_price: int) -> Paths:
    n, horizon = len(terms), terms.shape[1] - 1
    width = horizon + LANES
    np.fill_diagonal(steps, width)
    least = steps.min(axis=0, initial=width)
    order = np.argsort(steps - least, axis=1, kind="stable")
    successors = order[:, :_SUCCESSORS]
    further = np.take_along_axis(steps - least, order[:, _SUCCESSORS:], axis=1)
    paths = Paths(
        terms=aligned((n + 1, width), np.int32),
        prices=aligned(n + 1, np.int32),
        successors=np.ascontiguousarray(successors),
        steps=np.ascontiguousarray(np.take_along_axis(steps, successors, axis=1)),
        least_steps=least,
        further_steps=further.min(axis=1, initial=width),
        values=aligned((n + 1, 3, width), np.int32),
        any_job=aligned((1, 3, width), np.int32),
        visits=aligned(n, np.int64),
        horizon=horizon,
        time_price=time_price,
    )
    paths.terms[:n, :horizon] = terms[:, :horizon]
    return paths
