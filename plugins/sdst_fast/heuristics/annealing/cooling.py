"""Cooling a chain. Heat is the share of moves that go uphill, which suits any objective."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED, bind
from sdst_core.kernel.pricing.plan import SIZE
from sdst_core.kernel.pricing.tables import Tables
from sdst_fast.heuristics.annealing.chain import (
    BEST_COST,
    COST,
    FAULT,
    MOVES,
    UPHILL,
    anneal,
    new_chain,
    restart,
)

_WORK_PER_SLICE = 200_000
_GAIN = 0.15  # how fast the temperature follows the heat that is asked for
_QUENCH = 0.05  # of the last temperature


class Outcome(NamedTuple):
    """The lesser of two is the better."""

    fault: int
    cost: int
    sequence: list[int]


class Cooler:
    """One thread's chain. It offers every record to the run."""

    def __init__(self, run: Run, tables: Tables, random: np.random.Generator) -> None:
        n, m = run.instance.processing.shape
        self._run, self._chain = run, new_chain(tables, random)
        work = min(_WORK_PER_SLICE // (m + 4), 20 * n * n)
        self._one_slice = bind(anneal, tables, self._chain, work, run.signals)
        self._moves = self._uphill = 0
        self._offered = UNBOUNDED
        self._log_temperatures: dict[float, float] = {}
        self.moves = 0

    def cool(
        self, start: Sequence[int], hot: float, cold: float, progress: Iterable[float]
    ) -> Outcome:
        """`progress` runs from 0 to 1, with one slice of moves for each value."""
        chain, known = self._chain, self._log_temperatures
        restart(chain, start)
        if known:
            heats, logs = zip(*sorted(known.items()), strict=True)
            below = min(0.0, math.log(hot) - heats[0])
            chain.temperature[0] = math.exp(np.interp(math.log(hot), heats, logs) + below)
        for done in progress:
            if self._run.should_stop():
                break
            self._slice()
            self._steer(hot ** (1 - done) * cold**done)
        chain.temperature[0] *= _QUENCH
        self._slice()
        chain.temperature[0] /= _QUENCH
        sequence = chain.plan.jobs[: len(start)].tolist() if chain.plan.extent[SIZE] else [*start]
        return Outcome(int(chain.tally[FAULT]), int(chain.tally[COST]), sequence)

    def lasting(self, seconds: float) -> Iterator[float]:
        """A progress that takes so long."""
        began = self._run.seconds
        while (spent := self._run.seconds - began) < seconds:
            yield spent / seconds

    def _slice(self) -> None:
        self._one_slice()
        self.moves += int(self._chain.tally[MOVES])
        best = int(self._chain.tally[BEST_COST])
        if best < min(self._offered, self._run.value):
            self._offered = best
            self._run.offer(self._chain.best.tolist())

    def _steer(self, heat: float) -> None:
        tally, temperature = self._chain.tally, self._chain.temperature
        if not temperature[0]:
            temperature[0] = max(0.05, tally[COST] * heat / len(self._chain.best) ** 1.5)
        self._moves += int(tally[MOVES])
        self._uphill += int(tally[UPHILL])
        expected = heat * self._moves
        if max(expected, self._uphill) >= 10:
            change = ((expected + 1) / (self._uphill + 1)) ** _GAIN
            temperature[0] = min(2.0**44, max(0.01, temperature[0] * change))
            self._moves = self._uphill = 0
        key, now = round(math.log(heat), 1), math.log(temperature[0])
        self._log_temperatures[key] = 0.8 * self._log_temperatures.get(key, now) + 0.2 * now
