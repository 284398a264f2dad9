"""Proving a plant's optimum: what its threads have in common, and what each does with a node."""

import functools
import itertools
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from sdst_core import LineSolver, Run, costs_of
from sdst_core.kernel import shops_of
from sdst_fast.choice import MOST_JOBS_SHARED_OUT
from sdst_fast.lanes import Array
from sdst_fast.lines.loads import loads_of
from sdst_fast.lines.proof.oracles import (
    LineOracle,
    UnprovenShareError,
    compiled_oracle,
    oracle_by,
)
from sdst_fast.lines.proof.questions import Query
from sdst_fast.lines.proof.searcher import Layout, Searcher, new_memory, resources_of

_SPLITTING_JOBS = 8


def prove(run: Run, solver: LineSolver, built_in_bound: Any, is_compiled: bool) -> int:
    """The levels keep the `built_in_bound` up to date themselves, and ask only the others."""
    plant = run.instance
    if plant.num_jobs - len(plant.pinned) > MOST_JOBS_SHARED_OUT:
        if not is_compiled:
            _polish(run, solver, 1.0)
        run.note(f"with over {MOST_JOBS_SHARED_OUT} jobs to share out, no proof is sought")
        return run.lower_bound
    if "proof" not in solver.kept:
        solver.kept["proof"] = _Proof(run, solver, built_in_bound, is_compiled)
    bound: int = solver.kept["proof"].go_on(run, solver)
    return bound


def _polish(run: Run, solver: LineSolver, share_of_time: float) -> None:
    """Sequence the incumbent's own shares. That is all that a large plant gets."""
    count = run.instance.num_lines
    with run.stage(run.budget and run.budget * share_of_time):
        for line in range(count if run.sequences else 0):
            sequences = list(run.sequences or ())
            with run.stage(run.budget and run.budget / (count - line)):
                sequences[line] = solver.solve(line, sequences[line]).sequence or sequences[line]
            run.offer(sequences)


class _Proof:
    """What it remembers outlasts a run, since each task of a cluster's worker has another."""

    def __init__(
        self, run: Run, solver: LineSolver, built_in_bound: Any, is_compiled: bool
    ) -> None:
        plant, self._is_compiled = run.instance, is_compiled
        self._run, self._solver, self._root = run, solver, plant.is_open
        self._others = [one for one in solver.bounds if one.function is not built_in_bound]
        loads, twins, pinned = loads_of(shops_of(plant), self._root), plant.twin_lines, plant.pinned
        ends = np.min([one.ends for one in loads], axis=0) - plant.release_dates
        # Identical lines come last, where their symmetry can be used.
        counts = Counter(twins)
        order = sorted(range(plant.num_lines), key=lambda line: (counts[twins[line]], twins[line]))
        self._layout = Layout(
            free=[job for job in np.argsort(-ends, kind="stable").tolist() if job not in pinned],
            lines=order,
            twins=[twins[line] for line in order],
            loads=[loads[line] for line in order],
            resources=[],
            is_balanced=len(self._others) < len(solver.bounds),
        )
        self._searchers: dict[int, Searcher] = {}
        self._memories = defaultdict[int, Array](
            functools.partial(new_memory, self._layout, run.threads)
        )
        self._solved = defaultdict[int, dict[int, Any]](dict)

    def go_on(self, run: Run, solver: LineSolver) -> int:
        if run is not self._run:
            self._run, self._solver, self._searchers = run, solver, {}
        # On many lines this takes seconds, so it too goes on where it was stopped.
        layout = self._layout
        while (done := len(layout.resources)) < len(layout.lines):
            if run.should_stop():
                return run.lower_bound
            layout.resources.append(resources_of(layout.loads[done + 1 :] * layout.is_balanced))
        threads = run.threads if self._is_compiled and run.node_limit is None else 1
        return solver.dive(self._explore, threads=threads)

    def _explore(self, node: Array, thread: int) -> list[Array] | None:
        if np.array_equal(node, self._root) and len(parts := self._parts()) > 1:
            if not self._is_compiled and len(self._layout.free) > _SPLITTING_JOBS:
                _polish(self._run, self._solver, 0.25)
            return parts
        try:
            found, left = (searcher := self._searcher(thread)).search(node)
        except UnprovenShareError:
            return None
        return None if found and not self._takes(found, searcher.fitted_to) else left

    def _parts(self) -> list[Array]:
        """They differ in which of the first few jobs go to the first line."""
        layout, parts = self._layout, []
        jobs, line = layout.free[: min(_SPLITTING_JOBS, len(layout.free) // 2)], layout.lines[0]
        is_line, are_alike = np.arange(len(layout.lines)) == line, len({*layout.twins}) == 1
        for refusals in itertools.product((False, True), repeat=len(jobs)):
            part, is_refused = self._root.copy(), np.array(refusals[::-1], dtype=bool)
            part[jobs] &= is_line != is_refused[:, None]
            if part.any(axis=1).all() and not (are_alike and is_refused[:1].any()):
                parts.append(part)
        return parts

    def _takes(self, sequences: list[list[int]], limit: int) -> bool:
        """The ties of a sum can be searched only if its cap is that sum's optimum."""
        run, goal, value = self._run, self._run.instance.goal, self._run.offer(sequences)
        if capped := goal.capped_sum:
            lines = zip(run.evaluators, sequences, strict=True)
            if sum(costs_of(*line, [capped])[0] for line in lines) < goal.cap:
                return False
        if value >= limit:  # the search would find the same plan again and again
            raise RuntimeError("the objective's step gives other costs when it is compiled")
        return True

    def _searcher(self, thread: int) -> Searcher:
        run, solver = self._run, self._solver

        def oracle_for(query: Query, line: int) -> LineOracle:
            if self._is_compiled:
                return compiled_oracle(query, run.instance.lines[line])
            return oracle_by(run, solver, self._solved[line], query, line)

        if thread not in self._searchers:
            bounds = solver.bound_call(self._others) if self._others else None
            memory = self._memories[thread]
            self._searchers[thread] = Searcher(run, self._layout, oracle_for, memory, bounds)
        return self._searchers[thread]
