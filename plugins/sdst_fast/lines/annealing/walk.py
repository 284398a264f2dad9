"""Annealing on a plant: its walk, its heats, and how long its coolings are."""

import math

import numpy as np

from sdst_core import Run, costs_of, first_plan
from sdst_core.kernel import UNBOUNDED
from sdst_fast.heuristics.annealing.cooling import Outcome, Tally
from sdst_fast.heuristics.annealing.restarts import Annealing, Policy, Restart, scaled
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
from sdst_fast.lines.annealing.moves import Moves, Recipe, moves_for
from sdst_fast.pricing.timed_sequence import SIZE, TAILS_FROM

_BRIEF_SLICE_PER_SQUARE, _MOST_IN_A_BRIEF_SLICE = 1.5, 1000
# Where many jobs are late, the valleys lie far apart, and many short coolings beat a few long ones.
_LATE_SHARES, _LENGTHS = (0.35, 0.45), (1.0, 0.17)


def run_annealing(run: Run, heat: float) -> None:
    run.offer(run.sequences or first_plan(run.instance))
    if not run.should_stop():
        annealing_for(run, heat).spend_budget()


def annealing_for(run: Run, heat: float = 1.0) -> Annealing:
    """It also serves one line under constraints."""
    run.offer(start := [*map(list, run.sequences or first_plan(run.instance))])
    return Annealing(run, lambda randoms: _PlantMoves(run, start, heat))


class _PlantMoves:
    shares_its_pool = True

    def __init__(self, run: Run, start: list[list[int]], heat: float) -> None:
        self._run, self.start, self._moves = run, start, moves_for(run)
        recipe, objective = self._moves.recipe, run.instance.goal.objective
        hottest = 0.5 if recipe.is_steered else math.inf
        self.hot, self.cold = (scaled(share, heat, hottest) for share in recipe[:2])
        self._recipe = recipe._replace(hot=self.hot, cold=self.cold)
        lines = zip(run.evaluators, start, strict=True)
        self._greatest_cost = objective.over_lines(costs_of(*one, [objective])[0] for one in lines)

    def incumbent(self) -> list[list[int]]:
        return [*map(list, self._run.sequences or self.start)]

    def new_walk(self, random: np.random.Generator) -> "PlantWalk":
        return PlantWalk(self._run, self._moves, self._recipe, self._greatest_cost, random)

    def policy_for(self, moves: float) -> Policy:
        needed = self._recipe.moves_per_square * self._run.instance.num_jobs**2
        # With no time for one whole cooling, many jobs are late only because the plan is poor.
        late = self._late_share() if moves >= needed else 0.0
        needed *= float(np.interp(late, _LATE_SHARES, _LENGTHS))
        return Policy(needed, fresh_share=0.6, reheating=(0.15, 0.6), reheated_length=0.5)

    def kicked(
        self, restart: Restart, parent: Outcome, members: list[Outcome], policy: Policy, thread: int
    ) -> Restart:
        return restart

    def _late_share(self) -> float:
        plant, late = self._run.instance, 0
        for line, jobs in enumerate(
            self.incumbent() if plant.goal.objective.needs_due_dates else ()
        ):
            ends = [own[-1] for own in self._run.evaluators[line].timetable(jobs)]
            late += int((ends > plant.due_dates[jobs]).sum())
        return late / plant.num_jobs


class PlantWalk:
    def __init__(
        self,
        run: Run,
        moves: Moves,
        recipe: Recipe,
        greatest_cost: int,
        random: np.random.Generator,
    ) -> None:
        self._run, self._recipe = run, recipe
        self._chain = chain = new_chain(run, greatest_cost, random)
        self._kernels, self._step = moves.bound_to(chain, random), moves.step / 2**chain.shift
        self.temperature = chain.knobs[TEMPERATURE:]
        chain.knobs[[TEMPERATURE, LEAST_SLOPE]] = 0.1 * self._step, recipe.least_slope
        self._moves_in_time = 1.0

    def restart(self, start: list[list[int]]) -> None:
        chain, n = self._chain, len(self._chain.best)
        chain.jobs[:], chain.extents[:], chain.extents[:, TAILS_FROM] = n, 0, n
        for line, sequence in enumerate(start):
            chain.jobs[line, : len(sequence)], chain.extents[line, SIZE] = sequence, len(sequence)
        chain.tally[BEST_COST] = UNBOUNDED
        self._kernels.take_stock()

    def make_moves(self, heat: float, seconds: float | None) -> Tally:
        chain, recipe, began = self._chain, self._recipe, self._run.seconds
        done = math.log(recipe.hot / heat) / max(1e-9, math.log(recipe.hot / recipe.cold))
        chain.knobs[WIDTH] = self._step * recipe.wide * (recipe.narrow / recipe.wide) ** done
        brief = min(_MOST_IN_A_BRIEF_SLICE, _BRIEF_SLICE_PER_SQUARE * len(chain.best) ** 2)
        count = 1 + int(self._moves_in_time if seconds else brief)
        chain.tally[[MOVES_TO_MAKE, TRIED, UPHILL]] = count, 0, 0
        moves = self._kernels.make_moves()
        if seconds and moves:
            self._moves_in_time = (
                count * min(2, seconds / max(1e-6, self._run.seconds - began)) ** 0.5
            )
        return Tally(moves, int(chain.tally[TRIED]), int(chain.tally[UPHILL]))

    def temperature_for(self, heat: float) -> float | None:
        return None if self._recipe.is_steered else heat * self._step

    def in_range(self, temperature: float, heat: float) -> float:
        dearest = 1 + int(self._chain.costs[:, COST].max() >> self._chain.shift)
        return min(dearest + self._step, max(1e-3, temperature))

    @property
    def best_cost(self) -> int:
        return int(self._chain.tally[BEST_COST])

    def best(self) -> list[list[int]]:
        chain = self._chain
        return [one.tolist() for one in np.split(chain.best, chain.best_sizes.cumsum()[:-1])]

    def outcome(self) -> Outcome:
        """Its best, since the energy that it lowers is not the cost."""
        if self.best_cost < UNBOUNDED:
            return Outcome(0, self.best_cost, self.best())
        lines = zip(self._chain.jobs, self._chain.extents[:, SIZE], strict=True)
        return Outcome(1, UNBOUNDED, [jobs[:size].tolist() for jobs, size in lines])
