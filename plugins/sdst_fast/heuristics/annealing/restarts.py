"""Annealing: where each cooling starts, and how the time is divided among them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED
from sdst_core.kernel.pricing.tables import tables_of
from sdst_fast.heuristics.annealing.cooling import Cooler
from sdst_fast.heuristics.annealing.drift import Drift
from sdst_fast.heuristics.annealing.exchanges import leads_for
from sdst_fast.heuristics.annealing.pool import Pool, given_up, kicked
from sdst_fast.heuristics.sorting import sorted_between_pins


class _Recipe(NamedTuple):
    hot: float
    cold: float
    moves_per_cube: float
    """A cooling needs about so many moves, times the jobs cubed."""
    most_members: int
    splicing: float
    """The share of crossings that take a stretch from the middle of the other parent."""


_PLAIN = _Recipe(0.2, 0.01, 0.07, 12, 0.0)
# With due dates, the rough order of the jobs is fixed at a greater heat.
_WITH_DUE_DATES = _Recipe(0.32, 0.03, 0.025, 24, 0.7)
_FRESH_SHARE = 0.3  # of the time fills the pool with coolings from hot
_COOLINGS_PER_MEMBER = 6
_REHEATING = 0.0, 0.45  # how far from hot to cold a member's cooling begins
_DRIFTING = 0.4  # the chance of that kick
# For a delay on several machines, if there is time for so many full coolings: a larger pool, and
# many hops. A hop is a kick, and then a short cooling that starts at a low heat.
_COOLINGS_FOR_HOPPING, _COOLINGS_PER_HOPPING_MEMBER = 8, 2
_HOP_TIME, _HOP_REHEATING = 0.06, (0.6, 0.95)
_GIVING_UP = 0.45  # the chance of that kick
_POLISHINGS = 12


class Annealing:
    """One chain for each thread. `heat` scales the share of moves that go uphill."""

    def __init__(self, run: Run, heat: float = 1.0) -> None:
        goal, tables = run.instance.goal, tables_of(run.instance)
        self._run, self._is_dated = run, any(one.needs_due_dates for one in goal.criteria)
        self._recipe = _WITH_DUE_DATES if self._is_dated else _PLAIN
        self._hot, self._cold = (max(1e-4, min(0.5, heat * share)) for share in self._recipe[:2])
        self._sorted = _best_sorting(run)
        seeds = np.random.SeedSequence([run.seed, run.value]).spawn(run.threads)
        self._randoms = [np.random.default_rng(seed) for seed in seeds]
        is_delay, is_alone = tables.shop.objective.is_delay, not (goal.capped or goal.is_cyclic)
        is_aimed = goal.objective.built_in in ("max-tardiness", "tardy-jobs")
        has_leads = self._is_dated and is_alone and (is_delay or is_aimed)
        leads = leads_for(tables, self._randoms[0]) if has_leads else None
        self._coolers = [
            Cooler(run, tables, one, leads if is_delay else None) for one in self._randoms
        ]
        self._may_hop = has_leads and is_delay and run.instance.num_machines > 1
        drifts = is_aimed or run.instance.num_machines == 1
        self._drifts = [Drift(run, tables, leads, one) for one in self._randoms if leads and drifts]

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

    def evolve(self, finds: Iterable[list[int]] = ()) -> None:
        """Spend the budget on a shrinking pool of sequences, which are kicked and cooled again.

        The first thread begins by taking in the `finds`, which may take their time.
        """
        shared = Pool(self._run) if self._is_dated else None
        pools = [shared or Pool(self._run) for _ in self._coolers]
        self._run.in_parallel(
            lambda thread: self._evolve(thread, pools[thread], () if thread else finds)
        )

    def _evolve(self, thread: int, pool: Pool, finds: Iterable[list[int]]) -> None:
        run, cooler, recipe = self._run, self._coolers[thread], self._recipe
        hot, cold, budget, moves = self._hot, self._cold, run.budget or 0.0, cooler.moves
        until = run.seconds + budget
        start = cooler.cool(self._sorted, hot, hot, cooler.lasting(budget / 100)).sequence
        coolings = 100 * (cooler.moves - moves) / (recipe.moves_per_cube * len(start) ** 3)
        hops = self._may_hop and coolings >= _COOLINGS_FOR_HOPPING
        per_member = _COOLINGS_PER_HOPPING_MEMBER if hops else _COOLINGS_PER_MEMBER
        members = np.clip(coolings / per_member, 1, recipe.most_members)
        for found in finds:
            pool.take(cooler.cool(found, cold, cold, cooler.lasting(budget / 400)))
        while not run.should_stop() and (left := until - run.seconds) > 0:
            done = 1 - left / budget
            seconds = budget / np.clip(coolings, 1, 400) * (1 + 3 * done**2)
            seconds = left if left < 1.5 * seconds else seconds
            pool.shrink_to(max(1, round(members * min(1, 1.8 * (1 - done)))))
            if not pool.members or done < _FRESH_SHARE:
                pool.take(child := cooler.cool(start, hot, cold, cooler.lasting(seconds)))
                start = child.sequence
            else:
                self._breed(thread, pool, seconds * (_HOP_TIME if hops else 1), hops)

    def _breed(self, thread: int, pool: Pool, seconds: float, hops: bool) -> None:
        cooler, random, members = self._coolers[thread], self._randoms[thread], pool.members
        parent = members[int(len(members) * random.random() ** 1.5)]
        reheating = random.uniform(*(_HOP_REHEATING if hops else _REHEATING))
        warm = self._hot * (self._cold / self._hot) ** reheating
        if hops and random.random() < _GIVING_UP:
            start = given_up(parent.sequence, self._run.instance, random)
        elif self._drifts and not parent.fault and random.random() < _DRIFTING:
            seconds /= 2
            start = self._drifts[thread].drifted(parent.sequence, warm, cooler.lasting(seconds))
            warm = max(self._cold, 0.6 * warm)
        else:
            start = kicked(parent, members, self._run.instance, self._recipe.splicing, random)
        pool.take(cooler.cool(start, warm, self._cold, cooler.lasting(seconds)), parent)

    def _incumbent(self) -> list[int]:
        return list(self._run.sequence or self._sorted)


def _best_sorting(run: Run) -> list[int]:
    """The best of three simple orders, between the pins. It may have forbidden pairs."""
    instance = run.instance
    lengths = instance.processing.sum(axis=1)
    keys = (instance.due_dates, instance.release_dates, lengths / (instance.weights + 1e-9))
    return min((sorted_between_pins(instance, key) for key in keys), key=run.offer)
