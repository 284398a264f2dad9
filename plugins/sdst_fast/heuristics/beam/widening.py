"""How a beam search spends its time: it fits its ranking with narrow passes, then widens."""

from collections.abc import Callable

import numpy as np

from sdst_core import Run
from sdst_fast.heuristics.beam.candidates import MAX_WIDTH
from sdst_fast.lanes import Array

_POPULATION, _SURVIVORS, _GENERATIONS = 12, 3, 16
_FITTING_SHARE = 0.3


class Widening:
    """``make_pass(width, settings)`` returns the cost that a pass reaches, or None at a stop.

    `room` is the width that the memory allows.
    """

    def __init__(
        self,
        run: Run,
        make_pass: Callable[[int, Array], int | None],
        num_settings: int,
        room: float,
    ) -> None:
        self._run, self._make_pass, self._settings = run, make_pass, np.zeros(num_settings)
        self._widest = int(max(1, min(MAX_WIDTH, room)))
        self._seconds_per_width = 0.0

    def pass_once(self, width: int) -> None:
        """Without a width, a modest one."""
        n, m = self._run.instance.processing.shape
        self._timed_pass(1, self._settings)
        self._timed_pass(width or min(300, 2 + 600_000_000 // (n * n * m)), self._settings)

    def spend_the_budget(self, random: np.random.Generator) -> None:
        run = self._run
        self._widest = min(self._widest, 2**run.instance.num_jobs)
        if not all(self._timed_pass(width, self._settings) is not None for width in (1, 16, 128)):
            return
        self._fit(_FITTING_SHARE * (run.budget or 0), random)
        width = 128
        while not run.should_stop():
            # A wider pass costs more for each node, as it leaves the cache.
            affordable = int(0.8 * (run.budget or 0) / self._seconds_per_width)
            width = max(
                1, min(self._widest, affordable // 12 if affordable > 40 * width else affordable)
            )
            self._timed_pass(width, self._settings)
            self._settings = self._settings + 0.05 * random.normal(size=len(self._settings))

    def _timed_pass(self, width: int, settings: Array) -> int | None:
        width, began = min(width, self._widest), self._run.seconds
        cost = self._make_pass(width, settings)
        if cost is not None:
            self._seconds_per_width = (self._run.seconds - began) / width
        return cost

    def _fit(self, seconds: float, random: np.random.Generator) -> None:
        """A small evolution strategy on the settings."""
        width = int(seconds / (_POPULATION * _GENERATIONS * self._seconds_per_width))
        if width < 10:
            return
        until, generation = self._run.seconds + seconds, 0
        while self._run.seconds < until:
            spread = max(0.4, 1 - generation / _GENERATIONS)
            steps = random.normal(size=(_POPULATION // 2, len(self._settings))) * spread
            trials = self._settings + np.concatenate([steps, -steps])
            costs = [self._timed_pass(width, trial) for trial in trials]
            if None in costs:
                return
            best = trials[np.argsort(np.array(costs))[:_SURVIVORS]].mean(axis=0)
            self._settings = (self._settings + best) / 2
            generation += 1
