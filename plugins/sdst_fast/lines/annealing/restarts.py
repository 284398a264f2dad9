"""Annealing on a plant: where each cooling starts, and how the time is divided among them."""

from collections.abc import Sequence

import numpy as np

from sdst_core import Plant, PlantRun
from sdst_core.model.evaluator import steps_of
from sdst_core.model.first_plan import first_plan
from sdst_core.model.plant_evaluator import PlantEvaluator
from sdst_fast.lines.annealing.cooling import Cooler
from sdst_fast.lines.annealing.moves import moves_for

_BRIEF_MOVES_PER_SQUARE, _MOST_BRIEF_MOVES = 150, 100_000
_TRIAL_SHARE, _MOST_COOLINGS = 0.02, 200
_FRESH_SHARE = 0.6  # of the time, if there is enough for several coolings
_REHEATING = 0.15, 0.6  # how far from hot to cold a cooling of the best begins
# Where many jobs are late, the valleys lie far apart, and many short coolings beat a few long ones.
_LATE_SHARES, _LENGTHS = (0.35, 0.45), (1.0, 0.17)


def run_annealing(run: PlantRun, heat: float) -> None:
    plant, n = run.instance, run.instance.num_jobs
    start = run.sequences or first_plan(plant)
    run.offer(start)
    if run.should_stop():
        return
    moves, greatest_cost = (
        moves_for(run),
        PlantEvaluator(plant).costs(start, [plant.goal.objective])[0],
    )
    hottest = 0.5 if moves.recipe.is_steered else np.inf
    hot, cold = (min(hottest, max(1e-5, heat * share)) for share in moves.recipe[:2])
    recipe = moves.recipe._replace(hot=hot, cold=cold)
    seeds = np.random.SeedSequence([run.seed, run.value]).spawn(run.threads)

    def work(thread: int) -> None:
        random = np.random.default_rng(seeds[thread])
        cooler = Cooler(run, moves, recipe, greatest_cost, random)
        if run.budget is None:
            count = min(_MOST_BRIEF_MOVES, _BRIEF_MOVES_PER_SQUARE * n * n)
            cooler.cool(start, 0, cooler.counted(count))
        else:
            _spend_budget(run, cooler, start, recipe.moves_per_square * n * n, random)

    run.in_parallel(work)


def _spend_budget(
    run: PlantRun,
    cooler: Cooler,
    last: Sequence[Sequence[int]],
    moves_per_cooling: float,
    random: np.random.Generator,
) -> None:
    """One cooling; or with time for more, some from hot, and then shorter ones of the best."""
    budget = run.budget or 0.0
    until = run.seconds + budget
    last = cooler.cool(last, 0, (0 for _ in cooler.lasting(_TRIAL_SHARE * budget)))
    coolings = cooler.moves / _TRIAL_SHARE / moves_per_cooling
    while not run.should_stop() and (left := until - run.seconds) > 0:
        # With no time for one whole cooling, many jobs are late only because the plan is poor.
        late = _late_share(run.instance, run.sequences or last) if coolings >= 1 else 0.0
        length = float(np.interp(late, _LATE_SHARES, _LENGTHS))
        begin, seconds = 0.0, budget / np.clip(coolings / length, 1, _MOST_COOLINGS)
        if left < (1 - _FRESH_SHARE) * budget:
            last, begin, seconds = run.sequences or last, random.uniform(*_REHEATING), seconds / 2
        last = cooler.cool(last, begin, cooler.lasting(left if left < 1.5 * seconds else seconds))


def _late_share(plant: Plant, sequences: Sequence[Sequence[int]]) -> float:
    if not plant.goal.objective.needs_due_dates:
        return 0.0
    steps = map(steps_of, PlantEvaluator(plant).lines, sequences)
    return sum(end > job.due for line in steps for job, end in line) / plant.num_jobs
