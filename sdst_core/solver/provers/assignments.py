"""Proofs on several lines, in the tree of the ways to share out the jobs."""

import functools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from sdst_core.model.problem import Flags, Problem
from sdst_core.model.solutions import Sequences
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import Run
from sdst_core.solver.first_plan import first_plan
from sdst_core.solver.provers.line_solver import LineSolver, bounds_of, raise_any_failure
from sdst_core.solver.provers.prover import Claim, Prover, Window, accept_bound
from sdst_core.tree.node_kinds import ASSIGNMENTS, Assignment
from sdst_core.tree.open_work import OpenWork


class AssignmentProver(Prover):
    @staticmethod
    def open_work(problem: Problem) -> OpenWork:
        """A pause makes each thread wait for the slowest, so only a checkpoint asks for one."""
        return OpenWork(kind=ASSIGNMENTS, root=Assignment(problem.is_open), pause_every=math.inf)

    def search(self) -> None:
        run, incumbent, bound = self._run, self._state.incumbent, self._configuration.bound
        if run.sequences is None:
            run.offer(first_plan(run.instance))
        if incumbent.root_bound is None and not run.nodes:
            if bound:
                with self._state.in_hands_of(bound.title):
                    run.raise_bound(self._root_bound())
            with run.stage(None, 0):  # what a search proves with no node counts for the root
                self.call_the_search()
            incumbent.root_bound = run.lower_bound
        if not run.should_stop():
            self.call_the_search()

    def call_the_search(self) -> None:
        if search := self._configuration.search:
            with self._state.in_hands_of(search.title), raise_any_failure(self._lines):
                bound = search(self._run, self._lines)
                if not self.work.is_a_task:  # which proves nothing of the other workers' nodes
                    accept_bound(self._run, search, bound)

    def claims_towards(self, solution: Sequences, value: int, window: Window) -> Iterator[Claim]:
        """One job after another is given its line."""
        is_open, bounds = self._run.instance.is_open, bounds_of(self._lines)
        homes = {job: line for line, sequence in enumerate(solution) for job in sequence}
        fixed = {job for node in window for job in (*node.prefix, *node.suffix)}
        for job in [*fixed, None, *(job for job in sorted(homes) if job not in fixed)]:
            if job is not None:
                is_open[job] = np.arange(len(solution)) == homes[job]
            if job not in fixed:
                yield claim_on(is_open, bounds.ask(is_open, value + 1))

    def _root_bound(self) -> int:
        """One that would end the run must also hold for the incumbent, or it is refuted."""
        run, root = self._run, self._run.instance.is_open
        if (bound := self._lines.bound(root)) > run.value:
            return max(run.value, bounds_of(self._lines).ask(root, run.value + 1))
        return bound

    @functools.cached_property
    def _lines(self) -> LineSolver:
        task = functools.partial(_as_task, attrs.evolve(self._configuration, heuristic=None))
        if not self.work.is_a_task:
            self._state.closing.callback(self.work.kept.clear)  # it may hold the solver in turn
        return LineSolver(self._run, self._configuration, self.work, task)


def _as_task(configuration: Configuration, run: Run, work: OpenWork) -> None:
    AssignmentProver(run, configuration, work).call_the_search()


def claim_on(is_open: Flags, bound: int) -> Claim:
    lines = [np.flatnonzero(row).tolist() for row in is_open]
    return Claim(bound, {"is_open": lines}, f"where the jobs may go to the lines {lines}")
