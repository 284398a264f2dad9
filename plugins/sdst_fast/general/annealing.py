"""Annealing: where it starts, and how it cools."""

import os

import numpy as np

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED, bind
from sdst_fast.general.chain import BEST_COST, COST, MOVES, UPHILL, Chain, anneal, new_chain
from sdst_fast.general.plan import coarse_of

_WORK_PER_SLICE = 400_000


def E(name, default):
    return float(os.environ.get(name, default))


def run_annealing(run: Run, heat: float) -> None:
    """One chain for each thread, all from the incumbent."""
    instance = run.instance
    start = list(run.sequence or first_order(run))
    n, m = instance.processing.shape
    if n - len(instance.goal.first) - len(instance.goal.last) < 2:
        return
    coarse, began, budget = coarse_of(instance), run.seconds, run.budget
    work = _WORK_PER_SLICE // (m + 4)
    if budget is None:
        work = min(work, 20 * n * n)
    seeds = np.random.SeedSequence([run.seed, run.value]).spawn(run.threads)

    def cool(thread: int) -> None:
        chain = new_chain(coarse, start, np.random.default_rng(seeds[thread]))
        chain.knobs[:7] = [E(f"K{i}", d) for i, d in enumerate([35, 15, 2, 20, 6, 25, 32])]
        one_slice, slices, thermostat = (
            bind(anneal, coarse, chain, work, run.signals),
            0,
            Thermostat(chain),
        )
        offered = run.value
        while not run.should_stop():
            done = slices / 100 if budget is None else (run.seconds - began) / max(budget, 1e-9)
            if done >= 1:
                break
            one_slice()
            slices += 1
            thermostat.aim_at(heat * E("R0", 0.1) ** (1 - done) * E("R1", 0.005) ** done)
            if chain.tally[BEST_COST] < min(offered, run.value):
                offered = int(chain.tally[BEST_COST])
                run.offer(chain.best.tolist())
        if chain.tally[BEST_COST] < min(offered, run.value):
            run.offer(chain.best.tolist())

    run.in_parallel(cool)


class Thermostat:
    """Steers the temperature by the share of moves that go uphill, which means the same for every
    objective and unit."""

    def __init__(self, chain: Chain) -> None:
        self._chain, self._moves, self._uphill = chain, 0, 0

    def aim_at(self, share: float) -> None:
        tally, temperature = self._chain.tally, self._chain.temperature
        if not temperature[0] and tally[COST] < UNBOUNDED:
            temperature[0] = max(0.05, tally[COST] * 1e-4)
        self._moves += int(tally[MOVES])
        self._uphill += int(tally[UPHILL])
        expected = share * self._moves
        if max(expected, self._uphill) >= 10:
            change = ((expected + 1) / (self._uphill + 1)) ** 0.15
            temperature[0] = min(2.0**44, max(0.01, temperature[0] * change))
            self._moves = self._uphill = 0


def first_order(run: Run) -> list[int]:
    """The best of a few sortings, between the pins. It may have forbidden pairs."""
    instance, goal = run.instance, run.instance.goal
    lengths, pinned = instance.processing.sum(axis=1), {*goal.first, *goal.last}
    keys = (instance.due_dates, instance.release_dates, lengths / (instance.weights + 1e-9))
    orders = [
        [
            *goal.first,
            *(job for job in np.argsort(key, kind="stable").tolist() if job not in pinned),
            *goal.last,
        ]
        for key in keys
    ]
    return min(orders, key=run.offer)
