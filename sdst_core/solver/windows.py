"""Testing a run's own bound and search on parts of its own instance, whatever its size."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from sdst_core.model.evaluator import FlowshopEvaluator, judge
from sdst_core.model.instance import Instance, with_goal
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.model.problem import Problem
from sdst_core.model.subproblem import Subproblem
from sdst_core.model.working_time import any_evaluator
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import BaseRun, Run, run_on, state_of
from sdst_core.runtime.supervisor import supervise
from sdst_core.solver.stages import Stages
from sdst_core.support.errors import RefutedBoundError
from sdst_core.tree.cutters import sees_suffix
from sdst_core.tree.open_work import OpenWork
from sdst_core.tree.questioning import Questioner
from sdst_core.tree.tree import NeedsWholeTreeError

_SIZES = (5, 6)
_MOST_DRAWS = 500
SECONDS_FOR_A_SEARCH = 1.0


class WrongClaimError(Exception):
    """A schedule in a part of the instance is better than the bound that was claimed for it."""

    def __init__(self, message: str, node: dict[str, Any]) -> None:
        super().__init__(message)
        self.node = node


def _wrong_claim(
    culprit: str, node: Subproblem, sequence: Sequence[int], instance: Instance
) -> WrongClaimError:
    bound, value = (
        value_in_units(instance, one)
        for one in (node.bound, judge(FlowshopEvaluator(instance), sequence)[0])
    )
    claim = "finds nothing" if node.bound >= UNBOUNDED else f"gives the bound {bound}"
    ends = {"prefix": list(node.prefix), "suffix": list(node.suffix)}
    return WrongClaimError(
        f"{culprit} {claim} for the prefix {ends['prefix']} and the suffix {ends['suffix']}, but a "
        f"completion of that node takes {value}",
        {**ends, "bound": bound, "value": value, "sequence": list(sequence)},
    )


class BaseInspector:
    """Each test is a run of its own, on the clock of the run that is checked."""

    def __init__(
        self, checked: BaseRun, configuration: Configuration, checker: Configuration
    ) -> None:
        self._checked, self._checker = checked, checker
        self._instance: Any = state_of(checked).instance
        # A named dominance rule may rightly drop a window's optimum for one outside it.
        self._configuration = attrs.evolve(configuration, dominance=None)
        self.windows = self.searched = self.path_nodes = 0
        self.is_interrupted = False

    def run(
        self,
        work: Callable[[Any], object],
        until: float,
        instance: Problem | None = None,
        on_note: Callable[[str], None] | None = None,
    ) -> Any:
        """`work` gets the run, which is returned."""
        checked = self._checked
        run = run_on(
            any_evaluator(instance or self._instance, FlowshopEvaluator),
            seed=checked.seed,
            threads=self._checker.threads,
            time_limit=until,
            clock=state_of(checked).allowance.clock,
            on_note=on_note,
        )
        if not self.is_interrupted:
            supervise(run, lambda: work(run))
        self.is_interrupted |= state_of(run).allowance.stop_reason == "interrupted"
        return run

    def follow(self, sequence: Any, until: float) -> None:
        pass

    def check_windows(self, sequence: Any, most: int, until: float) -> None:
        raise NotImplementedError


class Inspector(BaseInspector):
    """For one line."""

    def follow(
        self, sequence: Sequence[int], until: float, start: Subproblem | None = None
    ) -> None:
        """No node on the way to a sequence, from either end, may have a bound above its value."""
        bound, value = (
            self._configuration.bound,
            judge(FlowshopEvaluator(self._instance), sequence)[0],
        )
        wrong: list[Subproblem] = []

        def work(run: Run) -> None:
            assert bound
            with state_of(run).in_hands_of(bound.title):
                questioner = Questioner(run, bound)
                ways = ([False, True], [False], [True]) if questioner.is_two_ended else ([False],)
                for way in ways:
                    for _, child in questioner.follow(
                        sequence, value, itertools.cycle(way), start or Subproblem()
                    ):
                        self.path_nodes += start is None
                        wrong.extend([child] * (child.bound > value))
                        if wrong or run.should_stop():
                            return

        if bound:
            self.run(work, until)
            if wrong:
                raise _wrong_claim(bound.title, wrong[0], sequence, self._instance)

    def check_windows(self, sequence: Sequence[int], most: int, until: float) -> None:
        for window in itertools.islice(self._windows(sequence), most):
            solved = self.run(
                lambda run: Stages(run, self._checker).prove(),
                until,
                pinned(self._instance, window),
            )
            if not state_of(solved).incumbent.is_optimal:
                return
            assert solved.sequence
            self.follow(solved.sequence, until, window)
            if self._configuration.search:
                self._check_search(window, solved, until)
            self.windows += 1

    def _check_search(self, window: Subproblem, solved: Run, until: float) -> None:
        configuration, work = self._configuration, OpenWork(root=window)
        try:
            try:
                own = self.run(
                    lambda run: Stages(run, configuration, work).prove(SECONDS_FOR_A_SEARCH), until
                )
            except NeedsWholeTreeError:
                own = self.run(
                    lambda run: Stages(run, configuration).prove(SECONDS_FOR_A_SEARCH),
                    until,
                    solved.instance,
                )
            claimed = own.lower_bound
        except RefutedBoundError:
            claimed = UNBOUNDED
        assert configuration.search
        assert solved.sequence
        if claimed > solved.value:
            node = attrs.evolve(window, bound=claimed)
            raise _wrong_claim(configuration.search.title, node, solved.sequence, self._instance)
        self.searched += claimed == solved.value

    def _windows(self, sequence: Sequence[int]) -> Iterator[Subproblem]:
        """Of the sequence itself, and of random orders that keep the rules, in turn."""
        instance, bound, n = self._instance, self._configuration.bound, len(sequence)
        low, high = len(instance.goal.first), n - len(instance.goal.last)
        takes_suffix = bound and instance.is_standard and sees_suffix(bound, instance)
        random, seen = np.random.default_rng(self._checked.seed), set[Subproblem]()
        for turn in range(_MOST_DRAWS if high - low > 1 else 0):
            size = min(_SIZES[turn // 2 % 2], high - low)
            begin = int(random.integers(low, high - size + 1)) if takes_suffix else high - size
            order = list(sequence)
            if turn % 2:
                order[low:high] = random.permutation(order[low:high]).tolist()
            window = Subproblem(
                tuple(order[:begin]), tuple(order[begin + size :]) if takes_suffix else ()
            )
            if (
                window not in seen
                and judge(FlowshopEvaluator(self._instance), order)[0] < UNBOUNDED
            ):
                seen.add(window)
                yield window


def pinned(instance: Instance, window: Subproblem) -> Instance:
    goal = instance.goal
    return with_goal(
        instance, attrs.evolve(goal, first=window.prefix, last=window.suffix or goal.last)
    )
