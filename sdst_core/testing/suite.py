"""Running one component through its probes."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import attrs

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.instance import (
    ANTICIPATORY,
    NON_ANTICIPATORY,
    RULES,
    Instance,
    extras_of,
    with_goal,
)
from sdst_core.plugin.components import Component
from sdst_core.plugin.configuration import Choice, Spec, choose
from sdst_core.plugin.registry import Registry, load_registry
from sdst_core.runtime.state import RunState, watching_runs
from sdst_core.solver.result import Result
from sdst_core.solver.solving import solve
from sdst_core.support.errors import InputError, PluginError
from sdst_core.support.files import FilePaths
from sdst_core.testing.goals import goal_options, with_goals
from sdst_core.testing.instances import awkward_instances
from sdst_core.testing.objective_probe import probe_objective
from sdst_core.testing.probes import (
    PATIENCE_SECONDS,
    Solve,
    UnfinishedError,
    large_instance,
    probe_bound,
    probe_heuristic,
    probe_solver,
    probe_time_limit,
)
from sdst_core.testing.shrink import shrink

DEFAULT_CASES = 156  # every pairing of a kind of instance, a mode, and initial setups
PROBES = {
    "bound": probe_bound,
    "heuristic": probe_heuristic,
    "search": probe_solver,
    "backend": probe_solver,
    "objective": probe_objective,
}
_MOST_UNFINISHED_IN_A_ROW = 3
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


@attrs.frozen
class Report:
    """How many instances passed, were declined or took too long, and the first failure."""

    kind: str
    name: str
    passed: int
    declined: int
    failure: Failure | None = None
    unfinished: int = 0


def check(
    component: Spec,
    *,
    kind: str | None = None,
    cases: int = DEFAULT_CASES,
    seed: int = 0,
    plugin: FilePaths = (),
) -> Report:
    """Test a component, given by name or as an object, against brute force.

    `kind` is needed for a bare function, or for a name that several kinds use.
    """
    registry = load_registry(plugin)
    kind = _kind_of(registry, component, kind)
    choice = choose(registry, kind, component)
    if choice is None or cases < 1:
        raise InputError("there is nothing to check")

    def solve_with(instance: Instance, **options: Any) -> Result:
        chosen: dict[str, Any] = {**goal_options(instance), kind: component, "plugin": plugin}
        return solve(instance, **chosen, **options)

    def small() -> Iterator[Instance]:
        return awkward_instances(cases, seed=seed, max_jobs=5 if kind == "backend" else 6)

    own, known = choice.component, _built_in_objectives(registry)
    if kind == "objective":
        instances = with_goals(registry, small(), [component], RULES, seed, known)
    elif own.rules or own.objectives != ("makespan",):
        objectives = [one for one in known if one.partition(":")[0] in own.objectives]
        objectives += [name for name in own.objectives if name not in (*known, "all")]
        objectives = known if "all" in own.objectives else objectives
        rules = RULES if "all" in own.rules else own.rules
        dressed = with_goals(registry, small(), objectives, rules, seed, objectives)
        instances = itertools.chain(small(), dressed)
    else:
        instances = small()
    trial = _Trial(choice, solve_with)
    failure = trial.run(instances)
    return Report(kind, choice.spec, trial.passed, trial.declined, failure, trial.unfinished)


def _built_in_objectives(registry: Registry) -> list[str]:
    entries = (entry for key, entry in registry.entries.items() if key[0] == "objective")
    names = [entry.component.name for entry in entries if entry.is_built_in]
    return [*names, "setup-time:cyclic=on"] if names else ["makespan"]


class _Trial:
    def __init__(self, choice: Choice, solve_with: Solve) -> None:
        self._choice, self._solve, self._probe = choice, solve_with, PROBES[choice.component.kind]
        self.passed = self.declined = self.unfinished = 0
        self._overrun: str | None = None

    def run(self, instances: Iterable[Instance]) -> Failure | None:
        unfinished_in_a_row, instance = 0, next(awkward_instances(1))
        for instance in instances:
            if not _accepts(self._choice, instance):
                self.declined += 1
                continue
            try:
                if failure := self._attempt(self._probe, instance):
                    return failure if self._overrun else self._shrunk(failure)
            except UnfinishedError:
                self.unfinished += 1
                unfinished_in_a_row += 1
                if unfinished_in_a_row == _MOST_UNFINISHED_IN_A_ROW:
                    return Failure(_TOO_SLOW, instance)
            else:
                self.passed, unfinished_in_a_row = self.passed + 1, 0
        if not self.passed:
            cause = "finishes no" if self.unfinished else "declines every"
            return Failure(f"it {cause} instance, so nothing was checked", instance)
        for large in map(large_instance, (NON_ANTICIPATORY, ANTICIPATORY)):
            if self._choice.component.kind != "objective" and _accepts(self._choice, large):
                # A busy machine can make anything late once.
                probe = probe_time_limit
                return self._attempt(probe, large) and self._attempt(probe, large)
        return None

    def _attempt(self, probe: Callable[..., None], instance: Instance) -> Failure | None:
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

    def _shrunk(self, failure: Failure) -> Failure:
        smallest = [failure]

        def fails(instance: Instance) -> bool:
            with contextlib.suppress(UnfinishedError, InputError):
                if _accepts(self._choice, instance) and (
                    again := self._attempt(self._probe, instance)
                ):
                    smallest.append(again)
                    return True
            return False

        shrink(failure.instance, fails)
        return smallest[-1]


def assert_conforms(component: Spec, **options: Any) -> None:
    """For pytest: `check`, raising AssertionError with the smallest failing instance."""
    __tracebackhide__ = True
    report = check(component, **options)
    if failure := report.failure:
        instance = failure.instance
        raise AssertionError(
            f"{report.kind} {report.name!r} is wrong: {failure.message}\n"
            f"Instance({instance.processing.tolist()}, {instance.setups.tolist()}, "
            f"initial_setups={instance.initial_setups.tolist()}, "
            f"setup_mode={list(instance.machine_modes)}, **{extras_of(instance)}), "
            f"solved with {goal_options(instance)}"
        )


def _accepts(choice: Choice, instance: Instance) -> bool:
    goal = instance.goal
    goals = [goal, goal.breaking_ties(0)] if goal.then else [goal]
    try:
        for one in goals if choice.component.kind != "objective" else ():
            choice.check_accepts(FlowshopEvaluator(with_goal(instance, one)))
    except InputError:
        return False
    return True


def _kind_of(registry: Registry, component: Spec, kind: str | None) -> str:
    kinds = [kind] if kind else []
    if not kind and isinstance(component, Component):
        kinds = [component.kind]
    elif not kind and isinstance(component, str):
        name = component.partition(":")[0]
        kinds = [kind for kind in PROBES if (kind, name) in registry.entries]
        if not kinds:
            names = sorted({name for kind, name in registry.entries if kind in PROBES})
            raise InputError(f"unknown component {name!r}: choose from {', '.join(names)}")
    if len(kinds) != 1 or kinds[0] not in PROBES:
        choices = kinds if len(kinds) > 1 else PROBES
        raise InputError(f"say which kind of component to check: {', '.join(choices)}")
    return kinds[0]
