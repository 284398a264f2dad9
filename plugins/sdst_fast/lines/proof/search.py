"""Proving a plant's optimum: its bound, and the parts of its search that the threads share out."""

from collections import Counter, deque

import numpy as np

from sdst_core import LineSolver, PlantRun
from sdst_core.model.plant import twins_of
from sdst_core.model.plant_evaluator import PlantEvaluator
from sdst_fast.choice import MOST_JOBS_SHARED_OUT
from sdst_fast.lines.bound import plant_bound
from sdst_fast.lines.loads import loads_of
from sdst_fast.lines.proof.oracles import (
    LineOracle,
    UnprovenShareError,
    compiled_oracle,
    oracles_by,
)
from sdst_fast.lines.proof.questions import Desk
from sdst_fast.lines.proof.searcher import Resources, Searcher, resources_of

_SPLITTING_JOBS = 8


def prove(run: PlantRun, solver: LineSolver, is_compiled: bool) -> int:
    """It goes on where it was stopped."""
    if "proof" not in solver.kept:
        solver.kept["proof"] = _Proof(run, solver, is_compiled)
    bound: int = solver.kept["proof"].go_on()
    return bound


class _Proof:
    """Its `parts` differ in which of the first few jobs go to the first line."""

    def __init__(self, run: PlantRun, solver: LineSolver, is_compiled: bool) -> None:
        plant, self._run, self._solver = run.instance, run, solver
        self._loads, self._twins, self._is_compiled = loads_of(plant), twins_of(plant), is_compiled
        run.raise_bound(min(plant_bound(self._loads), run.value))
        pinned = plant.pinned
        ends = np.min([one.ends for one in self._loads], axis=0) - plant.release_dates
        self._free = [job for job in np.argsort(-ends, kind="stable").tolist() if job not in pinned]
        # Identical lines come last, where their symmetry can be used.
        counts = Counter(self._twins)
        self._order = sorted(
            range(plant.num_lines), key=lambda line: (counts[self._twins[line]], self._twins[line])
        )
        self._splitting = min(_SPLITTING_JOBS, len(self._free) // 2)
        self._parts = deque(range(2**self._splitting))
        self._resources: list[Resources] = []
        self._searchers: dict[int, Searcher] = {}
        self._oracle_by_solver = oracles_by(run, solver)
        self._is_given_up = False

    def go_on(self) -> int:
        run = self._run
        if not self._is_compiled:
            self._polish()
        if len(self._free) > MOST_JOBS_SHARED_OUT:
            run.note(f"with over {MOST_JOBS_SHARED_OUT} jobs to share out, no proof is sought")
            return run.lower_bound
        # On many lines this takes seconds, so it too goes on where it was stopped.
        while (done := len(self._resources)) < len(self._order):
            if run.should_stop():
                return run.lower_bound
            later = [self._loads[line] for line in self._order[done + 1 :]]
            self._resources.append(resources_of(later))
        run.in_parallel(
            self._work, run.threads if self._is_compiled and run.node_limit is None else 1
        )
        return run.lower_bound if self._parts or self._is_given_up else run.value

    def _polish(self) -> None:
        """Sequence the incumbent's own shares. That is all that a large plant gets."""
        run, plant = self._run, self._run.instance
        if run.sequences is None or len(self._free) <= _SPLITTING_JOBS:
            return
        has_time_for_more = len(self._free) <= MOST_JOBS_SHARED_OUT
        with run.stage(run.budget and run.budget / (1 + 3 * has_time_for_more)):
            for line in range(plant.num_lines):
                sequences = list(run.sequences)
                with run.stage(run.budget and run.budget / (plant.num_lines - line)):
                    sequences[line] = (
                        self._solver.solve(line, sequences[line]).sequence or sequences[line]
                    )
                run.offer(sequences)

    def _work(self, thread: int) -> None:
        run = self._run
        while not (run.should_stop() or self._is_given_up):
            try:
                part = self._parts.popleft()
            except IndexError:
                return
            is_done = False
            try:
                is_done = self._searcher(thread).search(part, self._splitting, self._take)
            except UnprovenShareError:
                self._is_given_up = True
            finally:
                if not is_done:
                    self._parts.appendleft(part)

    def _take(self, sequences: list[list[int]], limit: int) -> None:
        """The ties of a sum can be searched only if its cap is that sum's optimum."""
        plant, value = self._run.instance, self._run.offer(sequences)
        capped = plant.goal.capped_sum
        if capped and PlantEvaluator(plant).costs(sequences, [capped])[0] < plant.goal.cap:
            self._is_given_up = True
        elif value >= limit:  # the search would find the same plan again and again
            raise RuntimeError("the objective's step gives other costs when it is compiled")

    def _searcher(self, thread: int) -> Searcher:
        def oracle_for(desk: Desk, line: int) -> LineOracle:
            if self._is_compiled:
                return compiled_oracle(desk, self._loads[line])
            return self._oracle_by_solver(desk, line)

        if thread not in self._searchers:
            lines = [(line, self._twins[line], self._loads[line]) for line in self._order]
            self._searchers[thread] = Searcher(
                self._run, self._free, lines, self._resources, oracle_for
            )
        return self._searchers[thread]
