"""Annealing: where each cooling starts, and how the time is divided among them."""

import threading
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol

import numpy as np

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED
from sdst_fast.heuristics.annealing.cooling import Cooler, Outcome, Walk

_TRIAL_SHARE, _MOST_COOLINGS, _POLISHINGS = 0.01, 400, 12


class Policy(NamedTuple):
    moves_per_cooling: float
    fresh_share: float
    """Of the time. It fills the pool with coolings from hot."""
    reheating: tuple[float, float]
    """How far from hot to cold a member's cooling begins."""
    reheated_length: float = 1.0
    growth: float = 0.0
    """By how many times their first length the coolings grow up to the end."""
    members_per_cooling: float = 0.0
    most_members: int = 1


class Restart(NamedTuple):
    solution: Any
    heat: float
    seconds: float


class Neighbourhood(Protocol):
    """The moves for one shape of shop. Threads share it."""

    hot: float
    cold: float
    start: Any
    """A solution that owes nothing to annealing."""
    shares_its_pool: bool

    def incumbent(self) -> Any:
        """In the form that the walks have; the `start` if there is none."""

    def new_walk(self, random: np.random.Generator) -> Walk: ...

    def policy_for(self, moves: float) -> Policy:
        """For a thread that has time for so many moves in all."""

    def kicked(
        self, restart: Restart, parent: Outcome, members: list[Outcome], policy: Policy, thread: int
    ) -> Restart:
        """How to change a member before it is cooled again."""


def scaled(heat: float, factor: float, hottest: float = 0.5) -> float:
    return max(1e-4, min(hottest, heat * factor))


class Annealing:
    """One chain for each thread. `moves_for` gets each thread's random numbers."""

    def __init__(
        self, run: Run, moves_for: Callable[[list[np.random.Generator]], Neighbourhood]
    ) -> None:
        seeds = np.random.SeedSequence([run.seed, run.value]).spawn(run.threads)
        self._run, self._randoms = run, [np.random.default_rng(seed) for seed in seeds]
        self._moves = moves = moves_for(self._randoms)
        self._hot, self._cold = moves.hot, moves.cold
        self._coolers = [Cooler(run, moves.new_walk(random)) for random in self._randoms]

    def spend_budget(self) -> None:
        if self._run.budget is None:
            self.briefly()
        else:
            self.evolve()

    def briefly(self) -> None:
        """A fixed amount of work."""
        start = self._moves.incumbent()
        self._run.in_parallel(
            lambda thread: self._coolers[thread].cool(start, self._hot, self._cold, None)
        )

    def afresh(self, seconds: float) -> int:
        """One cooling that owes nothing to the incumbent, and the value that it reaches."""

        def work(thread: int) -> int:
            outcome = self._coolers[thread].cool(self._moves.start, self._hot, self._cold, seconds)
            return UNBOUNDED if outcome.fault else outcome.cost

        return min(self._run.in_parallel(work))

    def polish(self, seconds: float) -> None:
        """Short coolings of the incumbent, as warm as they can be without losing what it has."""
        run = self._run

        def work(thread: int) -> None:
            cooler, heat = self._coolers[thread], self._cold / 4
            for _ in range(_POLISHINGS):
                before, cold = run.value, min(self._cold, heat / 3)
                outcome = cooler.cool(self._moves.incumbent(), heat, cold, seconds / _POLISHINGS)
                heat = min(self._hot, heat * (1.7 if outcome.cost <= before else 0.7))

        run.in_parallel(work)

    def evolve(self, finds: Iterable[list[int]] = ()) -> None:
        """Spend the budget on a shrinking pool of solutions, which are kicked and cooled again.

        The first thread begins by taking in the `finds`, which may take their time.
        """
        members = [Outcome(0, self._run.value, self._moves.incumbent())] * bool(self._run.sequences)
        shared = _Pool(members) if self._moves.shares_its_pool else None
        pools = [shared or _Pool(members) for _ in self._coolers]
        self._run.in_parallel(
            lambda thread: self._evolve(thread, pools[thread], () if thread else finds)
        )

    def _evolve(self, thread: int, pool: "_Pool", finds: Iterable[list[int]]) -> None:
        run, cooler, hot, cold = self._run, self._coolers[thread], self._hot, self._cold
        budget, before = run.budget or 0.0, cooler.moves
        until = run.seconds + budget
        start = cooler.cool(self._moves.start, hot, hot, _TRIAL_SHARE * budget).solution
        moves = (cooler.moves - before) / _TRIAL_SHARE
        for found in finds:
            pool.take(cooler.cool(found, cold, cold, budget / _MOST_COOLINGS))
        while not run.should_stop() and (left := until - run.seconds) > 0:
            done, policy = 1 - left / budget, self._moves.policy_for(moves)
            coolings = moves / policy.moves_per_cooling
            seconds = budget / np.clip(coolings, 1, _MOST_COOLINGS) * (1 + policy.growth * done**2)
            seconds = left if left < 1.5 * seconds else seconds
            members = np.clip(coolings * policy.members_per_cooling, 1, policy.most_members)
            pool.shrink_to(max(1, round(members * min(1, 1.8 * (1 - done)))))
            if not pool.members or done < policy.fresh_share:
                pool.take(child := cooler.cool(start, hot, cold, seconds))
                start = child.solution
            else:
                self._breed(thread, pool, policy, seconds * policy.reheated_length)

    def _breed(self, thread: int, pool: "_Pool", policy: Policy, seconds: float) -> None:
        random, members = self._randoms[thread], pool.members
        parent = members[int(len(members) * random.random() ** 1.5)]
        warm = self._hot * (self._cold / self._hot) ** random.uniform(*policy.reheating)
        restart = Restart(parent.solution, warm, seconds)
        start, warm, seconds = self._moves.kicked(restart, parent, members, policy, thread)
        pool.take(
            self._coolers[thread].cool(start, max(warm, self._cold), self._cold, seconds), parent
        )


class _Pool:
    """Its `members` differ in cost, and the best comes first. Threads may share it."""

    def __init__(self, members: list[Outcome]) -> None:
        self.members, self._lock = members, threading.Lock()

    def shrink_to(self, count: int) -> None:
        with self._lock:
            self.members = self.members[:count]

    def take(self, child: Outcome, parent: Outcome | None = None) -> None:
        """A child can only take its parent's place, which keeps the pool varied."""
        with self._lock:
            is_new = all(child.cost != member.cost or child < member for member in self.members)
            if is_new and not (parent and parent < child):
                self.members = sorted([child, *(one for one in self.members if one is not parent)])
