"""Cooling a chain. Heat is the share of moves that go uphill, which suits any objective."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED, bind
from sdst_core.kernel.lanes import Array
from sdst_core.kernel.pricing.plan import SIZE
from sdst_core.kernel.pricing.tables import Tables
from sdst_fast.heuristics.annealing import exchanges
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
_FOLLOWING = 0.05  # how fast the late jobs' rates are followed
_EXCHANGING = 0.75, 0.4  # their share of the time on one machine, and on several
_EXCHANGES_PER_WORK = 0.3
_QUENCH = 0.05  # of the last temperature


class Outcome(NamedTuple):
    """The lesser of two is the better."""

    fault: int
    cost: int
    sequence: list[int]


_NONE_YET = Outcome(0, UNBOUNDED, [])


class Cooler:
    """One thread's chain. It offers every record to the run.

    With `leads`, exchanges of stretches take turns with its own moves, at the same temperature.
    """

    def __init__(
        self,
        run: Run,
        tables: Tables,
        random: np.random.Generator,
        leads: exchanges.Leads | None = None,
    ) -> None:
        n, m = run.instance.processing.shape
        self._run, self._chain = run, new_chain(tables, random)
        work = min(_WORK_PER_SLICE // (m + 4), 20 * n * n)
        self._leads = leads
        self._late_rate: float | None = None
        share = 0.0 if not leads else _EXCHANGING[0] if m == 1 else _EXCHANGING[1]
        if leads:
            self._exchanges = exchanges.new_exchanges(tables, random)
            moves = int(share * work * _EXCHANGES_PER_WORK) + 1
            self._exchange = bind(exchanges.exchange, tables, leads, self._exchanges, moves)
        work, self._own_share = max(1, int(work * (1 - share))), 1 - share
        self._one_slice = bind(anneal, tables, self._chain, work, run.signals)
        self._moves = self._uphill = 0
        self._best = _NONE_YET
        self._log_temperatures: dict[float, float] = {}
        self.moves = 0.0

    def cool(
        self, start: Sequence[int], hot: float, cold: float, progress: Iterable[float]
    ) -> Outcome:
        """`progress` runs from 0 to 1, with one slice of moves for each value."""
        chain = self._chain
        restart(chain, start)
        self._best = _NONE_YET
        self._set_temperature(hot)
        for done in progress:
            if self._run.should_stop():
                break
            self._slice()
            self._steer(hot ** (1 - done) * cold**done)
        chain.temperature[0] *= _QUENCH
        self._slice()
        chain.temperature[0] /= _QUENCH
        jobs = chain.plan.jobs[: len(start)] if chain.plan.extent[SIZE] else chain.best
        last = Outcome(int(chain.tally[FAULT]), int(chain.tally[COST]), jobs.tolist())
        return min(last, self._best) if self._leads and self._best.sequence else last

    def lasting(self, seconds: float) -> Iterator[float]:
        """A progress that takes so long."""
        began = self._run.seconds
        while (spent := self._run.seconds - began) < seconds:
            yield spent / seconds

    def _set_temperature(self, heat: float) -> None:
        """From what earlier coolings have found."""
        temperature, known = self._chain.temperature, self._log_temperatures
        if self._leads and self._late_rate is not None:
            temperature[0] = exchanges.temperature_for(self._leads, heat, self._late_rate)
        elif known:
            heats, logs = zip(*sorted(known.items()), strict=True)
            below = min(0.0, math.log(heat) - heats[0])
            temperature[0] = math.exp(np.interp(math.log(heat), heats, logs) + below)

    def _slice(self) -> None:
        chain = self._chain
        self._one_slice()
        self.moves += int(chain.tally[MOVES]) / self._own_share
        self._note_best(chain.best, int(chain.tally[BEST_COST]))
        if self._leads and chain.tally[FAULT] == 0 and chain.plan.extent[SIZE]:
            other = self._exchanges
            other.temperature[0] = chain.temperature[0]
            exchanges.take_over(other, chain.plan.jobs[: len(chain.best)])
            self._exchange()
            self._note_best(other.best, int(other.tally[exchanges.BEST_COST]))
            restart(chain, other.profile.jobs[1:-1], int(other.tally[exchanges.COST]))

    def _note_best(self, sequence: Array, cost: int) -> None:
        if cost < self._best.cost:
            self._best = Outcome(0, cost, sequence.tolist())
            if cost < self._run.value:
                self._run.offer(self._best.sequence)

    def _steer(self, heat: float) -> None:
        tally, temperature = self._chain.tally, self._chain.temperature
        if self._leads and len(self._exchanges.front[0]) == 1 and tally[FAULT] == 0:
            # Here most moves are free, and a set share of uphill ones would be far too hot.
            now = float(self._exchanges.profile.late_rates[len(self._chain.best)])
            before = now if self._late_rate is None else self._late_rate
            self._late_rate = before + _FOLLOWING * (now - before)
            self._set_temperature(heat)
            return
        if not temperature[0]:
            temperature[0] = max(0.05, tally[COST] * heat / len(self._chain.best) ** 1.5)
        self._moves += int(tally[MOVES])
        self._uphill += int(tally[UPHILL])
        expected = heat * self._moves
        if max(expected, self._uphill) >= 10:
            change = steering(expected, self._uphill)
            temperature[0] = min(2.0**44, max(0.01, temperature[0] * change))
            self._moves = self._uphill = 0
        key, now = round(math.log(heat), 1), math.log(temperature[0])
        self._log_temperatures[key] = 0.8 * self._log_temperatures.get(key, now) + 0.2 * now


def steering(expected: float, uphill: int) -> float:
    """The factor for a temperature at which so many moves went uphill."""
    return float(((expected + 1) / (uphill + 1)) ** _GAIN)
