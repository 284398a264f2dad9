"""Taking one component through instances, and shrinking the first that it fails."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from sdst_core.model.plant import InstanceOrPlant
from sdst_core.model.problem import Problem
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.shops import with_other_goal
from sdst_core.plugin.choices import Choice
from sdst_core.runtime.state import RunState, watching_runs
from sdst_core.support.errors import InputError, PluginError
from sdst_core.testing.index_check import IndexCheck
from sdst_core.testing.probes import PATIENCE_SECONDS, Bench, UnfinishedError
from sdst_core.testing.shrink import shrink

Probe = Callable[[Choice, Any, Bench], None]

_MOST_UNFINISHED_IN_A_ROW = 3
_TINY = 6
_TOO_SLOW = (
    f"it could not be checked: on {_MOST_UNFINISHED_IN_A_ROW} tiny instances in a row it did not "
    f"end by itself within {PATIENCE_SECONDS:g} s"
)


@attrs.frozen
class Failure:
    """How a component went wrong in a `check`.

    Attributes
    ----------
    message
        What was wrong.
    instance
        The smallest instance or plant that was found to show it.
    node
        If the fault showed at a node of the search, a dict that describes it; otherwise None.
    """

    message: str
    instance: InstanceOrPlant
    node: Mapping[str, Any] | None = None


@attrs.frozen
class Round:
    """One probe on one size of instance. Those that test the time limit are not counted."""

    probe: Probe
    instances: Callable[[], Iterable[InstanceOrPlant]]
    bench: Bench
    shrinks: bool = True
    is_timed: bool = False


class Trial:
    """`foreign` are the members whose compiled code may hold a wild index."""

    def __init__(self, choice: Choice, foreign: list[Choice]) -> None:
        self._choice, self._foreign = choice, foreign
        self.passed = self.declined = self.unfinished = 0
        self._overrun: str | None = None

    def run(self, round_: Round) -> Failure | None:
        unfinished_in_a_row, check_indices = 0, IndexCheck(self._foreign)
        for instance in round_.instances():
            if not self._accepts(round_, instance):
                self.declined += not round_.is_timed
                continue
            try:
                check_indices(instance)
                failure = self._attempt(round_, instance)
                if failure and round_.is_timed:  # a busy machine can make anything late once
                    failure = self._attempt(round_, instance)
                if failure:
                    shrinks = round_.shrinks and not self._overrun
                    return self._shrunk(round_, failure) if shrinks else failure
            except PluginError as wild_index:
                return Failure(str(wild_index), instance)
            except UnfinishedError:
                self.unfinished += 1
                unfinished_in_a_row += 1
                if unfinished_in_a_row == _MOST_UNFINISHED_IN_A_ROW:
                    return None if instance.num_jobs > _TINY else Failure(_TOO_SLOW, instance)
            else:
                self.passed, unfinished_in_a_row = self.passed + (not round_.is_timed), 0
        return None

    def _accepts(self, round_: Round, instance: Problem) -> bool:
        goal = instance.goal
        goals = [goal, goal.breaking_ties(0)] if goal.then else [goal]
        try:
            for one in (
                goals if self._choice.component.kind not in ("objective", "constraint") else ()
            ):
                self._choice.check_accepts(
                    ShopEvaluator(with_other_goal(instance, one), round_.bench.evaluator)
                )
        except InputError:
            return False
        return True

    def _attempt(self, round_: Round, instance: Problem) -> Failure | None:
        self._overrun = None
        try:
            with watching_runs(self._note_overrun):
                round_.probe(self._choice, instance, round_.bench)
        except PluginError as error:
            return Failure(self._overrun or str(error), instance, getattr(error, "node", None))
        except UnfinishedError:
            if not self._overrun:
                raise
        return Failure(self._overrun, instance) if self._overrun else None

    def _note_overrun(self, state: RunState) -> None:
        self._overrun = self._overrun or state.overrun

    def _shrunk(self, round_: Round, failure: Failure) -> Failure:
        smallest = [failure]

        def fails(instance: Problem) -> bool:
            with contextlib.suppress(UnfinishedError, InputError):
                if self._accepts(round_, instance) and (again := self._attempt(round_, instance)):
                    smallest.append(again)
                    return True
            return False

        shrink(failure.instance, fails)
        return smallest[-1]
