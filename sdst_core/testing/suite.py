"""Running one component through its probes."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import attrs

from sdst_core.model.instance import (
    RULES,
    Instance,
    extras_of,
)
from sdst_core.plugin.choices import Choice, Spec, choose
from sdst_core.plugin.components import Component
from sdst_core.plugin.registry import Registry, load_registry
from sdst_core.solver.result import Result
from sdst_core.solver.solving import solve
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePaths
from sdst_core.testing.bound_probes import probe_bound, probe_large_nodes
from sdst_core.testing.goals import goal_options, with_goals
from sdst_core.testing.instances import awkward_instances, large_instances, planted_instance
from sdst_core.testing.objective_probe import probe_objective
from sdst_core.testing.probes import (
    probe_heuristic,
    probe_solver,
)
from sdst_core.testing.rule_probes import probe_branching, probe_dominance, probe_only_optimum
from sdst_core.testing.trial import Failure, Probe, Trial

DEFAULT_CASES = 156  # every pairing of a kind of instance, a mode, and initial setups
_MOST_LARGE = 39
_PLANTED_SIZES = (10, 17, 33, 12, 48, 60)
PROBES: dict[str, Probe] = {
    "bound": probe_bound,
    "dominance": probe_dominance,
    "branching": probe_branching,
    "heuristic": probe_heuristic,
    "search": probe_solver,
    "backend": probe_solver,
    "objective": probe_objective,
}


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

    entries = ((member, registry.entry_of(member.component)) for member in choice.members)
    trial = Trial(
        choice, solve_with, [one for one, entry in entries if not (entry and entry.is_built_in)]
    )

    def varied(instances: Iterable[Instance], without: str = "") -> Iterator[Instance]:
        return _under_its_goals(registry, choice, component, list(instances), seed, without)

    small = awkward_instances(cases, seed=seed, max_jobs=5 if kind == "backend" else 6)
    failure = trial.run(PROBES[kind], varied(small))
    if not failure and kind == "bound":
        large = large_instances(min(_MOST_LARGE, cases // 4), seed)
        failure = trial.run(probe_large_nodes, varied(large, without="forbidden-pairs"))
    if not failure and kind == "dominance":
        sizes = enumerate(_PLANTED_SIZES[: cases // 4])
        planted = (planted_instance(n, index, seed, unique=True) for index, n in sizes)
        middling = awkward_instances(cases // 12, seed=seed, max_jobs=8)
        failure = trial.run(probe_dominance, middling) or trial.run(
            probe_only_optimum, planted, shrinks=False
        )
    failure = failure or trial.finish()
    return Report(kind, choice.spec, trial.passed, trial.declined, failure, trial.unfinished)


def _under_its_goals(
    registry: Registry,
    choice: Choice,
    spec: Spec,
    instances: list[Instance],
    seed: int,
    without: str,
) -> Iterator[Instance]:
    """As they are, and again under the objectives and rules that the component declares."""
    own, known = choice.component, _built_in_objectives(registry)
    if own.kind == "objective":
        yield from with_goals(registry, instances, [spec], RULES, seed, known)
        return
    yield from instances
    if own.kind != "branching" and (own.rules or own.objectives != ("makespan",)):
        objectives = [one for one in known if one.partition(":")[0] in own.objectives]
        objectives += [name for name in own.objectives if name not in (*known, "all")]
        objectives = known if "all" in own.objectives else objectives
        rules = [rule for rule in (RULES if "all" in own.rules else own.rules) if rule != without]
        yield from with_goals(registry, instances, objectives, rules, seed, objectives)


def _built_in_objectives(registry: Registry) -> list[str]:
    entries = (entry for key, entry in registry.entries.items() if key[0] == "objective")
    names = [entry.component.name for entry in entries if entry.is_built_in]
    return [*names, "setup-time:cyclic=on"] if names else ["makespan"]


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


def _kind_of(registry: Registry, component: Spec, kind: str | None) -> str:
    kinds = [kind] if kind else []
    if not kind and isinstance(component, Component):
        kinds = [component.kind]
    elif not kind and isinstance(component, str):
        name = re.split("[:+]", component)[0].strip()
        kinds = [kind for kind in PROBES if (kind, name) in registry.entries]
        if not kinds:
            names = sorted({name for kind, name in registry.entries if kind in PROBES})
            raise InputError(f"unknown component {name!r}: choose from {', '.join(names)}")
    if len(kinds) != 1 or kinds[0] not in PROBES:
        choices = kinds if len(kinds) > 1 else PROBES
        raise InputError(f"say which kind of component to check: {', '.join(choices)}")
    return kinds[0]
