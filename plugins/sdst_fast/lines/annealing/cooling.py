"""Cooling one chain on a plant."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from sdst_core import PlantRun
from sdst_core.kernel import UNBOUNDED
from sdst_core.kernel.pricing.plan import SIZE, TAILS_FROM
from sdst_fast.heuristics.annealing.cooling import steering
from sdst_fast.lines.annealing.chain import (
    BEST_COST,
    COST,
    LEAST_SLOPE,
    MOVES_TO_MAKE,
    TEMPERATURE,
    TRIED,
    UPHILL,
    WIDTH,
    new_chain,
)
from sdst_fast.lines.annealing.moves import Moves, Recipe

_SLICES, _SLICE_SECONDS = 400, (0.0005, 0.02)
_SHARE_FOR_OFFERS = 0.02


class Cooler:
    """One thread's chain. It offers its records to the run."""

    def __init__(
        self,
        run: PlantRun,
        moves: Moves,
        recipe: Recipe,
        greatest_cost: int,
        random: np.random.Generator,
    ) -> None:
        self._run, self._chain = run, new_chain(run, greatest_cost, random)
        self._kernels, self._step = (
            moves.bound_to(self._chain, random),
            moves.step / 2**self._chain.shift,
        )
        self._recipe = recipe
        self._log_temperatures: dict[float, float] = {}
        self._next_offer = 0.0
        self._chain.knobs[TEMPERATURE] = 0.1 * self._step
        self._chain.knobs[LEAST_SLOPE] = recipe.least_slope
        self.moves = 0

    def cool(
        self, start: Sequence[Sequence[int]], begin: float, progress: Iterable[float]
    ) -> list[list[int]]:
        """`progress` runs from 0 to 1, and leads from `begin`, a share of the recipe, to its end.

        It returns the sequences that it ends with.
        """
        chain, tally, n, recipe = (
            self._chain,
            self._chain.tally,
            len(self._chain.best),
            self._recipe,
        )
        chain.jobs[:], chain.extents[:], chain.extents[:, TAILS_FROM] = n, 0, n
        for line, sequence in enumerate(start):
            chain.jobs[line, : len(sequence)], chain.extents[line, SIZE] = sequence, len(sequence)
        tally[BEST_COST], tally[TRIED], tally[UPHILL] = UNBOUNDED, 0, 0
        self._kernels.take_stock()
        if known := sorted(self._log_temperatures.items()):
            shares, logs = np.transpose(known)
            chain.knobs[TEMPERATURE] = math.exp(np.interp(begin, shares, logs))
        for done in (begin + (1 - begin) * share for share in progress):
            if self._run.should_stop():
                break
            chain.knobs[WIDTH] = self._step * recipe.wide ** (1 - done) * recipe.narrow**done
            heat = recipe.hot ** (1 - done) * recipe.cold**done
            if not recipe.is_steered:
                chain.knobs[TEMPERATURE] = heat * self._step
            self.moves += self._kernels.make_moves()
            if recipe.is_steered:
                self._steer(heat, done)
            if self._run.seconds >= self._next_offer or tally[BEST_COST] <= self._run.lower_bound:
                self._offer()
        self._offer()
        sizes = chain.extents[:, SIZE]
        return [jobs[:size].tolist() for jobs, size in zip(chain.jobs, sizes, strict=True)]

    def lasting(self, seconds: float) -> Iterator[float]:
        """A progress that takes so long. It sizes the slices of moves."""
        run, began, tally = self._run, self._run.seconds, self._chain.tally
        wanted = float(np.clip(seconds / _SLICES, *_SLICE_SECONDS))
        tally[MOVES_TO_MAKE] = max(1, tally[MOVES_TO_MAKE])
        while (now := run.seconds) < began + seconds:
            yield (now - began) / seconds
            tally[MOVES_TO_MAKE] = (
                1 + tally[MOVES_TO_MAKE] * min(2, wanted / max(1e-6, run.seconds - now)) ** 0.5
            )

    def counted(self, moves: int) -> Iterator[float]:
        """A progress of so many moves, which repeats exactly."""
        first, self._chain.tally[MOVES_TO_MAKE] = self.moves, 1 + moves // 100
        while self.moves < first + moves:
            yield (self.moves - first) / moves

    def _steer(self, heat: float, done: float) -> None:
        tally, knobs = self._chain.tally, self._chain.knobs
        if max(expected := heat * tally[TRIED], tally[UPHILL]) >= 20:
            change = steering(expected, tally[UPHILL])
            dearest = 1 + (self._chain.costs[:, COST].max() >> self._chain.shift)
            knobs[TEMPERATURE] = min(dearest + self._step, max(1e-3, knobs[TEMPERATURE] * change))
            tally[TRIED] = tally[UPHILL] = 0
            self._log_temperatures[round(done, 1)] = math.log(knobs[TEMPERATURE])

    def _offer(self) -> None:
        """The run times the sequences again in Python, which is slow beside the moves."""
        run = self._run
        if self._chain.tally[BEST_COST] < run.value:
            began = run.seconds
            run.offer(self._best())
            self._next_offer = began + (run.seconds - began) / _SHARE_FOR_OFFERS

    def _best(self) -> list[list[int]]:
        chain = self._chain
        return [one.tolist() for one in np.split(chain.best, chain.best_sizes.cumsum()[:-1])]
