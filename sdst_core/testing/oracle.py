"""The truth about a small shop of any shape, from every way to share out and order its jobs."""

import itertools

import numpy as np

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.objective import ObjectiveFunction
from sdst_core.model.problem import Flags, Problem
from sdst_core.model.shop_evaluator import Timing
from sdst_core.testing.line_oracle import LineOracle

_MOST_ASSIGNMENTS = 100_000


class Oracle:
    """Every assignment of the jobs to the lines, with the `LineOracle` of each share."""

    def __init__(self, problem: Problem, timing: Timing = FlowshopEvaluator) -> None:
        choices = [np.flatnonzero(row).tolist() for row in problem.is_open]
        if np.prod([float(len(one)) for one in choices]) > _MOST_ASSIGNMENTS:
            raise ValueError(
                f"brute force takes at most {_MOST_ASSIGNMENTS:,} ways to share out the jobs"
            )
        self._problem, self._shares = problem, dict[tuple[int, tuple[int, ...]], LineOracle]()
        self.homes = np.array([*itertools.product(*choices)])
        self._assignments = [
            [(line, tuple(np.flatnonzero(homes == line).tolist())) for line in {*homes.tolist()}]
            for homes in self.homes
        ]
        for key in {key for shares in self._assignments for key in shares}:
            share = problem.share(*key)
            evaluator = None if timing is FlowshopEvaluator else timing(share)
            self._shares[key] = LineOracle(share, evaluator=evaluator)
        objective = problem.goal.objective
        self.values = np.array(
            [
                min(UNBOUNDED, objective.over_lines(self._shares[key].optimum for key in shares))
                for shares in self._assignments
            ]
        )
        self.optimum = int(self.values.min())

    def within(self, is_open: Flags) -> Flags:
        """Which assignments a node holds."""
        return np.array(is_open[np.arange(len(is_open)), self.homes].all(axis=1))

    def among_ties(self, criterion: ObjectiveFunction) -> list[int]:
        """For each assignment: the least under a second objective, or UNBOUNDED if it is no tie.

        Where the dearest line counts, the others may cost as much. In a sum, none has room.
        """

        def of_share(oracle: LineOracle) -> int:
            most = self.optimum if self._problem.goal.objective.is_greatest else oracle.optimum
            return int(oracle.costs(criterion)[oracle.values <= most].min())

        return [
            criterion.over_lines(of_share(self._shares[key]) for key in shares)
            if value == self.optimum < UNBOUNDED
            else UNBOUNDED
            for shares, value in zip(self._assignments, self.values, strict=True)
        ]

    def best_among_ties(self, criterion: ObjectiveFunction) -> int:
        return min(self.among_ties(criterion))

    def runner_up(self) -> list[list[int]] | None:
        """A solution that is just short of optimal, if there is one: the incumbent that cuts most.

        It has the best assignment that is not optimal, or else each line's best order that is not.
        """
        if self.optimum == UNBOUNDED:
            return None
        worse = np.where(self.values > self.optimum, self.values, UNBOUNDED)
        has_worse = worse.min() < UNBOUNDED
        sequences: list[list[int]] = [[] for _ in self._problem.lines]
        for line, jobs in self._assignments[(worse if has_worse else self.values).argmin()]:
            oracle = self._shares[line, jobs]
            order = oracle.sequences[oracle.values.argmin()] if has_worse else oracle.runner_up()
            sequences[line] = [jobs[job] for job in np.asarray(order)]
        return sequences


def brute_force(instance: Problem) -> int:
    """Find the optimum of a tiny instance by trying every sequence, as the truth for a test.

    Parameters
    ----------
    instance
        An instance or a plant. The objective is the makespan, unless it is the ``instance`` of a
        run or a result, which carries that run's objective and pins.

    Returns
    -------
    int
        The least value, in ticks. It is `~sdst_core.kernel.UNBOUNDED` if the rules leave no order.

    Raises
    ------
    ValueError
        A line could get more than 9 jobs, or a plant has over 100,000 ways to share out its jobs.

    Examples
    --------
    >>> from sdst_core import Instance
    >>> from sdst_core.testing import brute_force
    >>> brute_force(Instance([[3, 2], [1, 4]]))
    7
    """
    return Oracle(instance).optimum
