"""The steps of a solve on several lines, where a component for one line is used on each."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import attrs

from sdst_core.model.evaluator import FlowshopEvaluator, costs_of
from sdst_core.model.first_plan import first_plan
from sdst_core.model.instance import Instance, with_goal
from sdst_core.model.shares import share_of
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.inner_runs import run_within
from sdst_core.runtime.run import PlantRun, state_of
from sdst_core.solver.stages import BaseStages, Stages


class LineAnswer(NamedTuple):
    """What `LineSolver.solve` returns: the best order that it found for one line's jobs."""

    sequence: tuple[int, ...] | None
    """The jobs in that order; None if no order was found that keeps the line's rules."""
    is_proven: bool
    """Whether the order is proven optimal, or it is proven that there is none."""


class LineSolver:
    """What a `PlantSearch` uses to sequence the jobs that it gives to one line.

    It solves them with the run's bound and search for one line.

    Parameters
    ----------
    run, configuration
        For the core's own use. It makes the solver, and passes it to the search.

    Attributes
    ----------
    kept
        A dict in which the search may keep its work from one call to the next within a run.
    """

    def __init__(self, run: PlantRun, configuration: Configuration) -> None:
        self._run, self._configuration = run, configuration
        self.kept: dict[str, Any] = {}
        state_of(run).closing.callback(self.kept.clear)  # that work may hold this solver in turn

    def solve(self, line: int, jobs: Iterable[int]) -> LineAnswer:
        """Find the best order of some jobs on one line.

        While the ties of a sum are broken, it is the best among the orders with the least such sum.

        Parameters
        ----------
        line
            The line's index.
        jobs
            The jobs' indices in the plant, in the order to begin from. They must include those that
            are pinned on this line.

        Returns
        -------
        LineAnswer
            The pair ``(sequence, is_proven)``. It is unproven if the run stops first.

        Raises
        ------
        InputError
            A job is unknown, repeated or barred from the line, or a pinned one is missing.
        """
        if not (order := tuple(jobs)) and not self._run.instance.lines[line].goal.pinned:
            return LineAnswer((), True)
        share = self._run.instance.share(line, order)
        goal, start = share.goal, tuple(range(len(order)))
        answer = LineAnswer(start, True)
        if capped := goal.capped_sum:
            before = attrs.evolve(goal, objective=capped, capped=None, cap=0)
            if (answer := self._solve(with_goal(share, before), start)).sequence:
                least = costs_of(FlowshopEvaluator(share), answer.sequence, [capped])[0]
                share = with_goal(share, attrs.evolve(goal, cap=least))
        if answer.sequence and answer.is_proven:
            answer = self._solve(share, answer.sequence)
        found = answer.sequence and tuple(order[job] for job in answer.sequence)
        return LineAnswer(found, answer.is_proven)

    def _solve(self, share: Instance, start: Sequence[int]) -> LineAnswer:
        assert self._configuration.for_a_share
        with run_within(self._run, share) as inner:
            incumbent = state_of(inner).incumbent
            incumbent.may_have_no_order |= share.goal.capped is not None
            if inner.offer(start) and len(start) > 1:
                Stages(inner, self._configuration.for_a_share(FlowshopEvaluator(share))).prove()
        return LineAnswer(inner.sequence, len(start) == 1 or incumbent.is_optimal)


class PlantStages(BaseStages):
    """The steps of a solve on several lines, which a preset's ``plant_pace`` calls.

    As with `Stages`, it may call them in any order, and as often as it likes.

    Parameters
    ----------
    run
        The `PlantRun`. It is kept as the attribute ``run``.
    configuration
        For the core's own use. It makes the stages, and passes them to ``plant_pace``.
    """

    def __init__(self, run: PlantRun, configuration: Configuration) -> None:
        super().__init__(run, configuration)
        self.run, self._lines = run, LineSolver(run, configuration)

    def prepare(self) -> None:
        """Let a second process help to compile any kernels that are not yet in the cache."""
        self._share_the_compiling()

    def _search(self, bound: Choice, search: Choice | None) -> None:
        assert search
        run, incumbent = self.run, self._state.incumbent
        if run.sequences is None:
            run.offer(first_plan(run.instance))
        with self._state.in_hands_of(search.title):
            if incumbent.root_bound is None and not run.nodes:
                with run.stage(None, 0):  # what it proves with no node is the root's bound
                    self._accept(search, search(run, self._lines))
                incumbent.root_bound = run.lower_bound
            if not run.should_stop():
                self._accept(search, search(run, self._lines))

    def _run_heuristic(self, heuristic: Choice) -> None:
        if heuristic.takes_plants:
            super()._run_heuristic(heuristic)
            return
        run, is_first = self.run, self.run.sequences is None
        sequences = [*map(list, run.sequences or first_plan(run.instance))]
        for line, jobs in enumerate(sequences):
            left = sum(map(len, sequences[line:]))
            if len(jobs) > 1 and not run.should_stop():
                with run.stage(run.budget and run.budget * len(jobs) / left):
                    sequences[line] = self._resequenced(heuristic, sequences, line, is_first)
        run.offer(sequences)

    def _resequenced(
        self, heuristic: Choice, sequences: list[list[int]], line: int, is_first: bool
    ) -> list[int]:
        """The first heuristic of a run begins from nothing, as it would on one line."""
        jobs, whole = sequences[line], self.run.instance.lines[line]
        if capped := whole.goal.capped_sum:
            evaluators = map(FlowshopEvaluator, self.run.instance.lines)
            costs = [
                costs_of(*pair, [capped])[0] for pair in zip(evaluators, sequences, strict=True)
            ]
            room = whole.goal.cap - sum(costs) + costs[line]
            whole = with_goal(whole, attrs.evolve(whole.goal, cap=room))
        with run_within(self.run, share_of(whole, jobs)) as inner:
            if not is_first:
                inner.offer(range(len(jobs)))
            if not heuristic.reason_to_decline(inner.evaluator):
                alone = attrs.evolve(self._configuration, heuristic=heuristic)
                Stages(inner, alone).improve(briefly=self.run.budget is None)
        return [jobs[job] for job in inner.sequence] if inner.sequence else jobs
