"""Annealing: where each cooling starts, and how the time is divided among them."""

import numpy as np

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED
from sdst_core.kernel.pricing.tables import tables_of
from sdst_fast.heuristics.annealing.cooling import Cooler, Outcome

# From hot to cold. Due dates make a rugged landscape, whose shape is settled at a greater heat.
_HEATS, _HEATS_WITH_DUE_DATES = (0.2, 0.01), (0.32, 0.03)
_MOVES_PER_CUBE = 0.07  # a cooling needs about so many moves, times the jobs cubed
_FRESH_SHARE = 0.3  # of the time fills the pool with coolings from hot
_COOLINGS_PER_MEMBER, _MOST_MEMBERS = 6, 12
_CROSSING, _SHIFTING = 0.5, 0.2  # the chances of each kick
_REHEATING = 0.0, 0.45  # how far from hot to cold a member's cooling begins
_POLISHINGS = 12


class Annealing:
    """One chain for each thread. `heat` scales the share of moves that go uphill."""

    def __init__(self, run: Run, heat: float = 1.0) -> None:
        self._run, self._tables = run, tables_of(run.instance)
        is_dated = any(one.needs_due_dates for one in run.instance.goal.criteria)
        shares = _HEATS_WITH_DUE_DATES if is_dated else _HEATS
        self._hot, self._cold = (max(1e-4, min(0.5, heat * share)) for share in shares)
        self._sorted = _best_sorting(run)
        seeds = np.random.SeedSequence([run.seed, run.value]).spawn(run.threads)
        self._randoms = [np.random.default_rng(seed) for seed in seeds]
        self._coolers = [Cooler(run, self._tables, random) for random in self._randoms]

    def briefly(self) -> None:
        """A fixed amount of work."""
        start = self._incumbent()
        self._run.in_parallel(
            lambda thread: self._coolers[thread].cool(
                start, self._hot, self._cold, np.linspace(0, 1, 100)
            )
        )

    def afresh(self, seconds: float) -> int:
        """One cooling that owes nothing to the incumbent, and the value that it reaches."""

        def work(thread: int) -> int:
            cooler = self._coolers[thread]
            outcome = cooler.cool(self._sorted, self._hot, self._cold, cooler.lasting(seconds))
            return UNBOUNDED if outcome.fault else outcome.cost

        return min(self._run.in_parallel(work))

    def polish(self, seconds: float) -> None:
        """Short coolings of the incumbent, as warm as they can be without losing what it has."""
        run = self._run

        def work(thread: int) -> None:
            cooler, heat = self._coolers[thread], self._cold / 4
            for _ in range(_POLISHINGS):
                before, progress = run.value, cooler.lasting(seconds / _POLISHINGS)
                cold = min(self._cold, heat / 3)
                outcome = cooler.cool(self._incumbent(), heat, cold, progress)
                heat = min(self._hot, heat * (1.7 if outcome.cost <= before else 0.7))

        run.in_parallel(work)

    def evolve(self) -> None:
        """Spend the budget on a shrinking pool of sequences, which are kicked and cooled again."""
        self._run.in_parallel(self._evolve)

    def _evolve(self, thread: int) -> None:
        run, cooler, random = self._run, self._coolers[thread], self._randoms[thread]
        hot, cold, budget, moves = self._hot, self._cold, run.budget or 0.0, cooler.moves
        until = run.seconds + budget
        pool = [Outcome(0, run.value, self._incumbent())] if run.sequence else []
        start = cooler.cool(self._sorted, hot, hot, cooler.lasting(budget / 100)).sequence
        coolings = 100 * (cooler.moves - moves) / (_MOVES_PER_CUBE * len(start) ** 3)
        members = np.clip(coolings / _COOLINGS_PER_MEMBER, 1, _MOST_MEMBERS)
        while not run.should_stop() and (left := until - run.seconds) > 0:
            done = 1 - left / budget
            seconds = budget / np.clip(coolings, 1, 400) * (1 + 3 * done**2)
            progress = cooler.lasting(left if left < 1.5 * seconds else seconds)
            pool = sorted(pool)[: max(1, round(members * min(1, 1.8 * (1 - done))))]
            if not pool or done < _FRESH_SHARE:
                child, parent = cooler.cool(start, hot, cold, progress), len(pool)
                start = child.sequence
            else:
                parent = int(len(pool) * random.random() ** 1.5)
                kicked = _kicked(pool, parent, run, random)
                warm = hot * (cold / hot) ** random.uniform(*_REHEATING)
                child = cooler.cool(kicked, warm, cold, progress)
            if all(child.cost != member.cost or child < member for member in pool):
                pool[parent : parent + 1] = [min([child, *pool[parent : parent + 1]])]

    def _incumbent(self) -> list[int]:
        return list(self._run.sequence or self._sorted)


def _kicked(pool: list[Outcome], parent: int, run: Run, random: np.random.Generator) -> list[int]:
    """The parent's start with another's order, or with two stretches exchanged. Pins stay."""
    order, chance = list(pool[parent].sequence), random.random()
    goal = run.instance.goal
    cuts = random.integers(len(goal.first), len(order) - len(goal.last) + 1, size=3)
    if chance < _CROSSING and len(pool) > 1:
        other = pool[random.integers(len(pool))].sequence
        return list(dict.fromkeys([*order[: cuts[0]], *other]))
    if chance < _CROSSING + _SHIFTING:
        begin, middle, end = sorted(cuts)
        order[begin:end] = order[middle:end] + order[begin:middle]
    return order


def _best_sorting(run: Run) -> list[int]:
    """Of a few, between the pins. It may have forbidden pairs."""
    instance, goal = run.instance, run.instance.goal
    lengths, pinned = instance.processing.sum(axis=1), set(goal.pinned)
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
