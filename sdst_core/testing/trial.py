"""Taking one component through instances, and shrinking the first that it fails."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.instance import ANTICIPATORY, NON_ANTICIPATORY, Instance, with_goal
from sdst_core.plugin.choices import Choice
from sdst_core.runtime.state import RunState, watching_runs
from sdst_core.support.errors import InputError, PluginError
from sdst_core.testing.instances import awkward_instances
from sdst_core.testing.probes import (
    PATIENCE_SECONDS,
    Solve,
    UnfinishedError,
    large_instance,
    probe_time_limit,
)
from sdst_core.testing.rehearsal import Rehearsal
from sdst_core.testing.shrink import shrink

Probe = Callable[[Choice, Instance, Solve], None]

_MOST_UNFINISHED_IN_A_ROW = 3
_TINY = 6
_TOO_SLOW = (
    f"it could not be checked: on {_MOST_UNFINISHED_IN_A_ROW} tiny instances in a row it did not "
    f"end by itself within {PATIENCE_SECONDS:g} s"
)


@attrs.frozen
class Failure:
    """What went wrong, on the smallest instance found; for a bound, also at which node."""

    message: str
    instance: Instance
    node: Mapping[str, Any] | None = None


class Trial:
    """`foreign` are the members whose compiled code may hold a wild index."""

    def __init__(self, choice: Choice, solve_with: Solve, foreign: list[Choice]) -> None:
        self._choice, self._solve, self._foreign = choice, solve_with, foreign
        self.passed = self.declined = self.unfinished = 0
        self._overrun: str | None = None

    def run(
        self, probe: Probe, instances: Iterable[Instance], shrinks: bool = True
    ) -> Failure | None:
        unfinished_in_a_row, rehearse = 0, Rehearsal(self._foreign)
        for instance in instances:
            if not _accepts(self._choice, instance):
                self.declined += 1
                continue
            try:
                rehearse(instance)
                if failure := self._attempt(probe, instance):
                    return (
                        self._shrunk(probe, failure) if shrinks and not self._overrun else failure
                    )
            except PluginError as wild_index:
                return Failure(str(wild_index), instance)
            except UnfinishedError:
                self.unfinished += 1
                unfinished_in_a_row += 1
                if unfinished_in_a_row == _MOST_UNFINISHED_IN_A_ROW:
                    return None if instance.num_jobs > _TINY else Failure(_TOO_SLOW, instance)
            else:
                self.passed, unfinished_in_a_row = self.passed + 1, 0
        return None

    def finish(self) -> Failure | None:
        if not self.passed:
            cause = "finishes no" if self.unfinished else "declines every"
            return Failure(
                f"it {cause} instance, so nothing was checked", next(awkward_instances(1))
            )
        for large in map(large_instance, (NON_ANTICIPATORY, ANTICIPATORY)):
            if self._choice.component.kind != "objective" and _accepts(self._choice, large):
                # A busy machine can make anything late once.
                probe = probe_time_limit
                return self._attempt(probe, large) and self._attempt(probe, large)
        return None

    def _attempt(self, probe: Probe, instance: Instance) -> Failure | None:
        self._overrun = None
        try:
            with watching_runs(self._note_overrun):
                probe(self._choice, instance, self._solve)
        except PluginError as error:
            return Failure(self._overrun or str(error), instance, getattr(error, "node", None))
        except UnfinishedError:
            if not self._overrun:
                raise
        return Failure(self._overrun, instance) if self._overrun else None

    def _note_overrun(self, state: RunState) -> None:
        self._overrun = self._overrun or state.overrun

    def _shrunk(self, probe: Probe, failure: Failure) -> Failure:
        smallest = [failure]

        def fails(instance: Instance) -> bool:
            with contextlib.suppress(UnfinishedError, InputError):
                if _accepts(self._choice, instance) and (again := self._attempt(probe, instance)):
                    smallest.append(again)
                    return True
            return False

        shrink(failure.instance, fails)
        return smallest[-1]


def _accepts(choice: Choice, instance: Instance) -> bool:
    goal = instance.goal
    goals = [goal, goal.breaking_ties(0)] if goal.then else [goal]
    try:
        for one in goals if choice.component.kind != "objective" else ():
            choice.check_accepts(FlowshopEvaluator(with_goal(instance, one)))
    except InputError:
        return False
    return True
