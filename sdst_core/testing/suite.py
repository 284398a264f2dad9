"""Running one component through its probes."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from sdst_core.components import Component
from sdst_core.configuration import Choice, Spec, choose
from sdst_core.errors import InputError, PluginError
from sdst_core.evaluator import FlowshopEvaluator
from sdst_core.files import FilePaths
from sdst_core.instance import ANTICIPATORY, NON_ANTICIPATORY, Instance
from sdst_core.registry import Registry, load_registry
from sdst_core.solving import solve
from sdst_core.testing.instances import awkward_instances
from sdst_core.testing.probes import PROBES, large_instance, probe_time_limit
from sdst_core.testing.shrink import shrink

DEFAULT_CASES = 156  # every pairing of a kind of instance, a mode, and initial setups


@attrs.frozen
class Failure:
    """What went wrong, on the smallest instance found; for a bound, also at which node."""

    message: str
    instance: Instance
    node: Mapping[str, Any] | None = None


@attrs.frozen
class Report:
    """How many instances passed, how many the component declined, and the first failure."""

    kind: str
    name: str
    passed: int
    declined: int
    failure: Failure | None = None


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
    chosen: dict[str, Any] = {kind: component, "plugin": plugin}
    solve_with = functools.partial(solve, **chosen)

    def attempt(probe: Callable[..., None], instance: Instance) -> Failure | None:
        try:
            probe(choice, instance, solve_with)
        except PluginError as error:
            return Failure(str(error), instance, getattr(error, "node", None))
        return None

    def fails(instance: Instance) -> bool:
        return _accepts(choice, instance) and attempt(PROBES[kind], instance) is not None

    passed = declined = 0
    failure = None
    for instance in awkward_instances(cases, seed=seed, max_jobs=5 if kind == "backend" else 6):
        if not _accepts(choice, instance):
            declined += 1
        elif failure := attempt(PROBES[kind], instance):
            failure = attempt(PROBES[kind], shrink(instance, fails)) or failure
            break
        else:
            passed += 1
    else:
        large = map(large_instance, (NON_ANTICIPATORY, ANTICIPATORY))
        if not passed:
            failure = Failure("it declines every instance, so nothing was checked", instance)
        elif accepted := next((one for one in large if _accepts(choice, one)), None):
            failure = attempt(probe_time_limit, accepted)
    return Report(kind, choice.spec, passed, declined, failure)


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
            f"setup_mode={list(instance.machine_modes)})"
        )


def _accepts(choice: Choice, instance: Instance) -> bool:
    try:
        choice.check_accepts(FlowshopEvaluator(instance))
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
