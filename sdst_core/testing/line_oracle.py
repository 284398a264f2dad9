"""The truth about a small line or a small part of a large one, from all of its sequences."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdst_core.model.evaluator import Evaluator, steps_of
from sdst_core.model.instance import Instance
from sdst_core.model.limits import LATEST_END, UNBOUNDED
from sdst_core.model.line_timer import timer_of
from sdst_core.model.objective import ObjectiveFunction
from sdst_core.model.problem import Times
from sdst_core.model.rules import BLOCKING, CONSTRAINTS, NO_WAIT
from sdst_core.model.steps import job_of

_MOST_FREE_JOBS = 9


class LineOracle:
    """Shares no code with the evaluator or the kernels, but for the objective's step.

    A sequence that breaks a rule has the value UNBOUNDED. A user's `evaluator` takes the place of
    the oracle's own timing, as the core's does under constraints other than precedence and lags.
    """

    def __init__(
        self,
        instance: Instance,
        prefix: Sequence[int] = (),
        suffix: Sequence[int] = (),
        evaluator: Evaluator | None = None,
    ) -> None:
        free_jobs = sorted(set(range(instance.num_jobs)) - {*prefix, *suffix})
        if len(free_jobs) > _MOST_FREE_JOBS:
            raise ValueError(f"brute force takes at most {_MOST_FREE_JOBS} jobs")
        self._instance, goal = instance, instance.goal
        orders = _orders_of(len(free_jobs))
        self.sequences = np.tile([*prefix, *free_jobs, *suffix], (len(orders), 1))
        self.sequences[:, len(prefix) : len(prefix) + len(free_jobs)] = np.take(free_jobs, orders)
        self.ends, self.setups = self._time_by(evaluator) if evaluator else self._time()
        is_allowed = self._step_through() if CONSTRAINTS in instance.rules else True
        self._evaluator = evaluator
        self.makespans = self.ends[:, -1]
        is_lawful = self._keep_the_order_rules() & is_allowed
        if goal.capped:
            is_lawful &= self.costs(goal.capped) <= goal.cap
        self.values = np.where(is_lawful, self.costs(goal.objective), UNBOUNDED)
        self.optimum = int(self.values.min())

    def costs(self, criterion: ObjectiveFunction) -> Times:
        if criterion.form == "makespan":
            return self.makespans
        instance, setups = self._instance, self.setups.copy()
        lasts, facts = np.roll(self.sequences, 1, axis=1), functools.cache(job_of)
        if criterion.is_cyclic:
            setups[:, 0] = self._closing_setups()
        else:
            lasts[:, 0] = -1

        @functools.cache  # the sequences share most of their steps
        def step(cost: int, job: int, setup: int, last: int, end: int) -> Any:
            own = facts(instance, job, setup, None if last < 0 else last)
            return cost if last == job else criterion.step(cost, own, end, **criterion.options)

        costs = np.zeros(len(setups), dtype=np.int64)
        for position in np.stack([self.sequences.T, setups.T, lasts.T, self.ends.T], axis=1):
            steps = np.vstack([costs, position])
            is_new = np.append(True, np.diff(steps).any(axis=0))  # neighbours share their prefix
            costs = np.array([*map(step, *steps[:, is_new].tolist())], np.int64)[
                is_new.cumsum() - 1
            ]
        return costs

    def best_completion(self, prefix: Sequence[int], suffix: Sequence[int]) -> int:
        return int(self.values[self._having(prefix, suffix)].min())

    def runner_up(self) -> list[int] | None:
        """The best sequence that is not optimal, if any: the incumbent that cuts most."""
        worse = np.where(self.values > self.optimum, self.values, UNBOUNDED)
        chosen = worse.argmin() if worse.min() < UNBOUNDED else self.values.argmin()
        return list(self.sequences[chosen].tolist()) if self.optimum < UNBOUNDED else None

    def _having(self, prefix: Sequence[int], suffix: Sequence[int]) -> np.ndarray:
        columns = [*range(len(prefix)), *range(-len(suffix), 0)]
        return np.array((self.sequences[:, columns] == [*prefix, *suffix]).all(axis=1))

    def _keep_the_order_rules(self) -> np.ndarray:
        goal, following = self._instance.goal, np.roll(self.sequences, -1, axis=1)
        is_lawful = self._having(goal.first, goal.last)
        for previous, job in self._instance.forbidden_pairs:
            occurs = (self.sequences == previous) & (following == job)
            is_lawful &= ~occurs[:, : None if goal.is_cyclic else -1].any(axis=1)
        for earlier, later in self._instance.precedence:
            is_lawful &= (self.sequences == earlier).argmax(1) < (self.sequences == later).argmax(1)
        return is_lawful

    def _step_through(self) -> NDArray[np.bool_]:
        """Put in the `ends` under the constraints, and return which sequences they allow."""
        timer, (count, n) = timer_of(self._instance), self.sequences.shape
        states, is_refused = [timer.first_state(range(n))] * (n + 1), np.zeros((count, n), bool)
        alike = np.append(0, (self.sequences[1:] == self.sequences[:-1]).argmin(axis=1))
        for row, (jobs, same) in enumerate(zip(self.sequences.tolist(), alike, strict=True)):
            for table in (self.ends, is_refused):
                table[row, :same] = table[row - 1, :same]
            for at in range(same, n):
                states[at + 1] = states[at].copy()
                passage = timer.add_job(states[at + 1], jobs[at - 1] if at else n, jobs[at])
                self.ends[row, at] = min(passage.front[-1], LATEST_END)
                is_refused[row, at] = bool(passage.refusals)
        return np.array(~is_refused.any(axis=1))

    def _closing_setups(self) -> Any:
        lasts, firsts = self.sequences[:, -1], self.sequences[:, 0]
        if self._evaluator:
            return [*map(sum, map(self._evaluator.setup_times, lasts.tolist(), firsts.tolist()))]
        return self._instance.setups[:, lasts, firsts].sum(axis=0)

    def _time_by(self, evaluator: Evaluator) -> tuple[Times, Times]:
        steps = (steps_of(evaluator, sequence) for sequence in self.sequences.tolist())
        table = np.array([[(end, job.setup) for job, end in own] for own in steps])
        return table[:, :, 0], table[:, :, 1]

    def _time(self) -> tuple[Times, Times]:
        """``[sequence, position]``: the job's end, and its setups on all machines together."""
        instance, sequences = self._instance, self.sequences
        early = np.array(instance.anticipatory)[:, None]
        free_at = np.tile(instance.available_from[:, None], len(sequences))
        ends, totals = np.zeros((2, *sequences.shape), dtype=np.int64)
        setups = instance.initial_setups[:, sequences[:, 0]]
        for position, jobs in enumerate(sequences.T):
            if position:
                setups = instance.setups[:, sequences[:, position - 1], jobs]
            ready, stays = free_at + setups * early, instance.processing[jobs].T + setups * ~early
            now = instance.release_dates[jobs]
            lags = np.pad(instance.lags[jobs].T, ((1, 0), (0, 0)))
            if instance.buffers == NO_WAIT:
                now = np.maximum(now, (ready - ((stays + lags).cumsum(axis=0) - stays)).max(axis=0))
            for machine, breaks in enumerate(instance.breaks):
                before = setups[machine] * early[machine]
                now = np.maximum(now + lags[machine], _end_of(free_at[machine], before, breaks))
                if machine and instance.buffers == BLOCKING:
                    free_at[machine - 1] = now
                now = _end_of(now, setups[machine] - before, breaks)
                times, is_whole = (
                    instance.processing[jobs, machine],
                    instance.uninterrupted[machine],
                )
                free_at[machine] = now = _end_of(now, times, breaks, is_whole)
            ends[:, position], totals[:, position] = now, setups.sum(axis=0)
        return ends, totals


@functools.cache
def _orders_of(count: int) -> NDArray[np.int8]:
    return np.array([*itertools.permutations(range(count))], dtype=np.int8)


def _end_of(now: Times, work: Times, breaks: Times, is_whole: bool = False) -> Times:
    """Work that meets a break goes on after it, or begins again if it must be whole."""
    for start, end in breaks.tolist():
        meets = (work > 0) & (now < end) & (now + work > start)
        work = work - meets * (0 if is_whole else np.maximum(0, start - now))
        now = np.where(meets, end, now)
    return now + work
