"""Cooling a chain, on one line or on several.

Heat is the share of moves that go uphill, which suits any objective.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from sdst_core import Run
from sdst_fast.lanes import Array

_GAIN = 0.15  # how fast the temperature follows the heat that is asked for
_QUENCH = 0.05  # of the last temperature
_SLICES, _SLICE_SECONDS, _BRIEF_SLICES = 400, (0.0005, 0.02), 100
_SHARE_FOR_OFFERS = 0.02


class Outcome(NamedTuple):
    """The lesser of two is the better."""

    fault: int
    cost: int
    solution: Any


class Tally(NamedTuple):
    """Of one slice. The last two count each move by its weight in the heat."""

    moves: float
    tried: int
    uphill: int


class Walk(Protocol):
    """One thread's chain with its kernels."""

    temperature: Array
    """Its first entry is 0 until it is set."""

    def restart(self, start: Any) -> None: ...

    def make_moves(self, heat: float, seconds: float | None) -> Tally:
        """One slice. It may fit its length to the `seconds`, and without them repeats exactly."""

    def temperature_for(self, heat: float) -> float | None:
        """None if it must be found by steering."""

    def in_range(self, temperature: float, heat: float) -> float:
        """The nearest that makes sense, or for 0 a first guess."""

    @property
    def best_cost(self) -> int:
        """Since the restart."""

    def best(self) -> Any: ...

    def outcome(self) -> Outcome:
        """What to go on from."""


class Cooler:
    """It offers the walk's records to the run."""

    def __init__(self, run: Run, walk: Walk) -> None:
        self._run, self._walk = run, walk
        self._tried = self._uphill = 0
        self._log_temperatures: dict[float, float] = {}
        self._next_offer = self.moves = 0.0

    def cool(self, start: Any, hot: float, cold: float, seconds: float | None) -> Outcome:
        """With no `seconds`, it does a fixed amount of work."""
        run, walk, heat = self._run, self._walk, hot
        walk.restart(start)
        self._set_temperature(hot)
        length = None if seconds is None else float(np.clip(seconds / _SLICES, *_SLICE_SECONDS))
        for done in np.linspace(0, 1, _BRIEF_SLICES) if seconds is None else lasting(run, seconds):
            if run.should_stop():
                break
            heat = hot ** (1 - done) * cold**done
            self._steer(heat, walk.make_moves(heat, length))
            if run.seconds >= self._next_offer or walk.best_cost <= run.lower_bound:
                self._offer()
        walk.temperature[0] *= _QUENCH
        self.moves += walk.make_moves(heat, length).moves
        walk.temperature[0] /= _QUENCH
        self._offer()
        return walk.outcome()

    def _set_temperature(self, heat: float) -> None:
        """From what earlier coolings have found."""
        temperature, known = self._walk.temperature, self._log_temperatures
        if (fixed := self._walk.temperature_for(heat)) is not None:
            temperature[0] = fixed
        elif known:
            heats, logs = zip(*sorted(known.items()), strict=True)
            below = min(0.0, math.log(heat) - heats[0])
            temperature[0] = math.exp(np.interp(math.log(heat), heats, logs) + below)

    def _steer(self, heat: float, tally: Tally) -> None:
        walk, temperature = self._walk, self._walk.temperature
        self.moves += tally.moves
        if (fixed := walk.temperature_for(heat)) is not None:
            temperature[0] = fixed
            return
        temperature[0] = temperature[0] or walk.in_range(0, heat)
        self._tried, self._uphill = self._tried + tally.tried, self._uphill + tally.uphill
        if max(expected := heat * self._tried, self._uphill) >= 10:
            change = ((expected + 1) / (self._uphill + 1)) ** _GAIN
            temperature[0] = walk.in_range(temperature[0] * change, heat)
            self._tried = self._uphill = 0
        key, now = round(math.log(heat), 1), math.log(temperature[0])
        self._log_temperatures[key] = 0.8 * self._log_temperatures.get(key, now) + 0.2 * now

    def _offer(self) -> None:
        """The run times the solution again in Python, which is slow beside the moves."""
        run = self._run
        if self._walk.best_cost < run.value:
            began = run.seconds
            run.offer(self._walk.best())
            self._next_offer = began + (run.seconds - began) / _SHARE_FOR_OFFERS


def lasting(run: Run, seconds: float) -> Iterator[float]:
    """The progress from 0 to 1 of something that takes so long."""
    began = run.seconds
    while (spent := run.seconds - began) < seconds:
        yield spent / seconds
