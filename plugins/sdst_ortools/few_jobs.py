"""The makespan of a few free jobs, between any pinned ones, as a model of positions.

CP-SAT fills the positions from the front. What makes that quick is a limit at every position: each
machine must still have time for all later jobs, with the cheapest setups that are left to them.
"""

import functools
import itertools
import threading
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from sdst_core import Instance, Run, horizon_of
from sdst_ortools.running import solve_with_cpsat, workers_for

MOST_FREE_JOBS = 13

weighted_sum = cp_model.LinearExpr.weighted_sum


def suits(run: Run) -> bool:
    instance, goal = run.instance, run.instance.goal
    is_plain = goal.objective.form == "makespan" and set(instance.rules) <= {"pins"}
    is_small = 2 < instance.num_jobs - len(goal.pinned) <= MOST_FREE_JOBS
    return is_plain and is_small and instance.num_machines > 1 and run.node_limit is None


def solve_few_jobs(run: Run, workers: int) -> int:
    """One solve for each last free job. Each asks for a schedule that beats the incumbent."""
    shared, lock = _Model(run.instance), threading.Lock()
    waiting, bounds = iter(shared.at[-1]), list[int]()

    def work(thread: int) -> None:
        for is_last in waiting:
            if run.should_stop():
                bounds.append(0)
                continue
            with lock:
                model = shared.model.clone()
            model.add(model.get_bool_var_from_proto_index(is_last.index) == 1)
            model.add(model.get_int_var_from_proto_index(shared.makespan.index) < run.value)
            bounds.append(
                solve_with_cpsat(run, model, shared.sequence_of, 1, plain=True, may_be_empty=True)
            )

    run.in_parallel(work, workers_for(run, workers))
    return min(run.value, *bounds)


class _Model:
    """The free jobs are numbered from 0 here. The index ``[k]`` is always a machine's."""

    def __init__(self, instance: Instance) -> None:
        self._instance, goal = instance, instance.goal
        self._jobs = sorted(set(range(instance.num_jobs)) - set(goal.pinned))
        self._times = instance.processing[self._jobs].T
        self._setups = instance.setups[:, self._jobs][:, :, self._jobs]
        self._waits = [int(not is_early) for is_early in instance.anticipatory]
        self.model, self._horizon, n = cp_model.CpModel(), horizon_of(instance), len(self._jobs)
        self.makespan = self.model.new_int_var(0, self._horizon, "makespan")
        self.at = [[self.model.new_bool_var("") for _ in range(n)] for _ in range(n)]
        self._later = [[self.model.new_bool_var("") for _ in range(n)] for _ in range(n - 1)]
        self._unaided = functools.cache(self._lacks_predecessors)
        self._cannot_precede = functools.cache(self._is_early_or_last)
        self._add_order()
        self._add_limits(*self._add_timing())
        self.model.minimize(self.makespan)

    def sequence_of(self, solution: cp_model.CpSolverSolutionCallback) -> list[int]:
        middle = (self._jobs[[*map(solution.boolean_value, jobs)].index(True)] for jobs in self.at)
        return [*self._instance.goal.first, *middle, *self._instance.goal.last]

    def _add_order(self) -> None:
        model, at, later = self.model, self.at, self._later
        for job, position in enumerate(at):
            model.add_exactly_one(position)
            model.add_exactly_one([at[0][job], later[0][job]])
            for r in range(1, len(at)):
                model.add_exactly_one(
                    [~later[r - 1][job], at[r][job], *(one[job] for one in later[r : r + 1])]
                )
        model.add_decision_strategy(
            [*itertools.chain(*at)], cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE
        )

    def _add_timing(self) -> tuple[list[list[Any]], list[Any]]:
        """Each position's ends, and the time that must pass after the last one's."""
        model, at, machines = self.model, self.at, range(len(self._waits))
        previous, first_setups = self._time_the_prefix()
        ends: list[list[Any]] = []
        for r, position in enumerate(at):
            times = [self._at_least(position, self._times[k]) for k in machines]
            setups = [
                self._setup_at(r, k) if r else self._at_least(position, first_setups[k])
                for k in machines
            ]
            ends.append([model.new_int_var(0, self._horizon, "") for _ in machines])
            for k in machines:
                model.add(ends[r][k] >= previous[k] + setups[k] + times[k])
                if k:
                    model.add(ends[r][k] >= ends[r][k - 1] + self._waits[k] * setups[k] + times[k])
            previous = ends[r]
        tails = [self._at_least(at[-1], row, self._horizon) for row in self._time_the_suffix()]
        for k in machines:
            model.add(self.makespan >= ends[-1][k] + tails[k])
            if k:
                model.add(tails[k - 1] >= self._waits[k] * setups[k] + times[k] + tails[k])
        return ends, tails

    def _add_limits(self, ends: list[list[Any]], tails: list[Any]) -> None:
        """For each machine, and for all together, where they cannot each have their cheapest."""
        arcs = self._setups + self._times[:, None, :]
        for r in range(len(self.at) - 2):
            for k, tail in enumerate(tails):
                self.model.add(ends[r][k] + self._work_after(r, arcs[k]) + tail <= self.makespan)
            together = sum(ends[r]) + self._work_after(r, arcs.sum(axis=0)) + sum(tails)
            self.model.add(together <= len(tails) * self.makespan)

    def _work_after(self, r: int, arcs: Any) -> Any:
        """Each later job pays its cheapest arc, and more for each predecessor it has lost."""
        literals, steps = [], []
        for job, costs in enumerate(arcs.T.tolist()):
            ranked, paid = sorted(set(range(len(costs))) - {job}, key=costs.__getitem__), 0
            for lost, other in enumerate(ranked[: r + 2]):
                literals.append(self._unaided(r, job, tuple(ranked[:lost])))
                steps.append(costs[other] - paid)
                paid = costs[other]
        return weighted_sum(literals, steps)

    def _lacks_predecessors(self, r: int, job: int, lost: tuple[int, ...]) -> Any:
        if not lost:
            return self._later[r][job]
        literal = self.model.new_bool_var("")
        self.model.add_bool_or(
            [literal, ~self._unaided(r, job, lost[:-1]), ~self._cannot_precede(r, lost[-1])]
        )
        return literal

    def _is_early_or_last(self, r: int, job: int) -> Any:
        literal, early = self.model.new_bool_var(""), [~self._later[r - 1][job]] if r else []
        self.model.add_exactly_one([~literal, self.at[-1][job], *early])
        return literal

    def _at_least(self, position: list[Any], values: Any, most: int = 0) -> Any:
        """A variable that is at least the value of the job at a position."""
        variable = self.model.new_int_var(int(min(values)), max(most, int(max(values))), "")
        self.model.add(variable >= weighted_sum(position, [*map(int, values)]))
        return variable

    def _setup_at(self, r: int, k: int) -> Any:
        setup = self.model.new_int_var(0, int(self._setups[k].max()), "")
        for is_before, row in zip(self.at[r - 1], self._setups[k].tolist(), strict=True):
            self.model.add(setup >= weighted_sum(self.at[r], row)).only_enforce_if(is_before)
        return setup

    def _time_the_prefix(self) -> tuple[list[Any], Any]:
        """When it ends on each machine, and ``[k][job]``, the setups from there."""
        instance, ends = self._instance, [0] * len(self._waits)
        setups = instance.initial_setups
        for job in instance.goal.first:
            arrival = 0
            for k, (setup, time) in enumerate(
                zip(setups[:, job].tolist(), instance.processing[job].tolist(), strict=True)
            ):
                arrival = ends[k] = max(ends[k] + setup, arrival + self._waits[k] * setup) + time
            setups = instance.setups[:, job]
        return ends, setups[:, self._jobs]

    def _time_the_suffix(self) -> Any:
        """``[k][job]``: the longest path from the job's end on k, by way of the next job there."""
        instance, pinned = self._instance, self._instance.goal.last
        after = np.zeros((len(self._waits), 1 if pinned else len(self._jobs)), dtype=np.int64)
        for index in range(len(pinned) - 1, -1, -1):
            setups = instance.setups[:, [pinned[index - 1]] if index else self._jobs, pinned[index]]
            before, below = np.zeros_like(setups), 0
            for k in range(len(self._waits) - 1, -1, -1):
                started = np.maximum(below, after[k]) + instance.processing[pinned[index], k]
                before[k], below = started + setups[k], started + self._waits[k] * setups[k]
            after = before
        return after
