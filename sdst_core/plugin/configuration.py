"""From names and flags to the components of one run."""

import math
import numbers
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import attrs

from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator
from sdst_core.plugin.components import (
    Backend,
    Bound,
    Component,
    Heuristic,
    Objective,
    Preset,
    Search,
)
from sdst_core.plugin.options import parse_options
from sdst_core.plugin.registry import Registry
from sdst_core.support.errors import InputError, blaming

Spec: TypeAlias = str | Component | Callable[..., Any]
"""A name with options (``beam:width=500``), a component, or a bare function."""

MAX_THREADS = 1024
_COMPONENT_OF_KIND: dict[str, type[Component]] = {
    "heuristic": Heuristic,
    "bound": Bound,
    "search": Search,
    "backend": Backend,
}


@attrs.frozen
class Choice:
    """A component with the options that the user gave."""

    component: Component
    options: Mapping[str, Any] = attrs.field(factory=dict)

    @property
    def title(self) -> str:
        return f"{self.component.kind} {self.component.name!r}"

    @property
    def spec(self) -> str:
        """The text that chooses it again."""
        options = ",".join(f"{name}={value}" for name, value in self.options.items())
        return f"{self.component.name}:{options}" if options else self.component.name

    @property
    def is_exact(self) -> bool:
        return not isinstance(self.component, Backend) or self.component.exact

    def __call__(self, *arguments: Any) -> Any:
        return self.component.function(*arguments, **self.options)

    def check_accepts(self, evaluator: Evaluator) -> None:
        if reason := self.reason_to_decline(evaluator):
            raise InputError(f"{self.title} declines {evaluator.instance.name}: {reason}")

    def reason_to_decline(self, evaluator: Evaluator) -> str | None:
        component, instance = self.component, evaluator.instance
        if type(evaluator) is not FlowshopEvaluator and not component.any_evaluator:
            return f"it assumes the standard timing rules, not {type(evaluator).__name__}'s"
        for what, needed, known in (
            ("objective", [instance.goal.objective.name], component.objectives),
            ("rule", instance.rules, component.rules),
        ):
            if "all" not in known and (unknown := [name for name in needed if name not in known]):
                return f"it does not handle the {what} {unknown[0]}"
        with blaming(self.title):
            return component.declines(instance) if component.declines else None


def choose(registry: Registry, kind: str, spec: Spec) -> Choice | None:
    """Resolve one spec; None for ``none``."""
    if isinstance(spec, str):
        name, _, options = spec.strip().partition(":")
        if name == "none" and not options:
            return None
        component = registry.find(kind, name)
        return Choice(component, parse_options(options, component.options, f"{kind} {name!r}"))
    if isinstance(spec, Component) and spec.kind == kind:
        return Choice(spec)
    if not callable(spec):
        raise InputError(f"{kind} must be a name, a component or a function: {spec!r}")
    name = re.sub(r"\W", "", getattr(spec, "__name__", type(spec).__name__))
    if kind == "objective":
        return Choice(Objective(name, spec))
    if kind == "bound" and hasattr(spec, "py_func"):  # what numba compiles stays compiled
        return Choice(Bound(name, spec, compiled=True))
    return Choice(_COMPONENT_OF_KIND[kind](name, spec))


@attrs.frozen(kw_only=True)
class Configuration:
    """The components and limits of one run. With a backend, `bound` and `search` are None."""

    preset: Preset
    heuristic: Choice | None
    bound: Choice | None
    search: Choice | None
    backend: Choice | None
    time_limit: float | None
    node_limit: int | None
    threads: int
    seed: int
    left_open: tuple[str, ...] = ()
    """The parts that the preset chose."""

    @property
    def choices(self) -> list[Choice]:
        return [one for one in (self.heuristic, self.bound, self.search, self.backend) if one]

    def check_accepts(self, evaluator: Evaluator) -> None:
        for choice in self.choices:
            choice.check_accepts(evaluator)

    def to_dict(self) -> dict[str, Any]:
        choices = {kind: getattr(self, kind) for kind in _COMPONENT_OF_KIND}
        return {
            "preset": self.preset.name,
            **{kind: choice.spec if choice else "none" for kind, choice in choices.items()},
            "time_limit": self.time_limit,
            "node_limit": self.node_limit,
            "threads": self.threads,
            "seed": self.seed,
        }


def configure(
    registry: Registry,
    *,
    preset: str | Preset = "paper",
    heuristic: Spec | None = None,
    bound: Spec | None = None,
    search: Spec | None = None,
    backend: Spec | None = None,
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Configuration:
    """Fill in from the preset what the user left open, and check every value."""
    chosen: Preset = preset if isinstance(preset, Preset) else registry.find("preset", preset)

    def part(kind: str, spec: Spec | None) -> Choice | None:
        return choose(registry, kind, getattr(chosen, kind) if spec is None else spec)

    exact = None if backend is None else choose(registry, "backend", backend)
    if exact and {bound, search} - {None, "none"}:
        raise InputError("a backend takes the place of the search and its bound: give one or other")
    strategy = None if exact else part("search", search)
    lower = None if exact or (strategy is None and bound is None) else part("bound", bound)
    if strategy and not lower:
        raise InputError(f"{strategy.title} needs a bound")
    if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
        raise InputError(f"the time limit is {time_limit!r}: it must be 0 seconds or more")
    if threads is None:
        threads = chosen.threads or usable_cores()
    given = {"heuristic": heuristic, "bound": bound, "search": search}
    return Configuration(
        preset=chosen,
        heuristic=part("heuristic", heuristic),
        bound=lower,
        search=strategy,
        backend=exact,
        time_limit=None if time_limit is None or math.isinf(time_limit) else float(time_limit),
        node_limit=None if node_limit is None else _whole("the node limit", node_limit, 0, 2**62),
        threads=_whole("the number of threads", threads, 1, MAX_THREADS),
        seed=_whole("the seed", seed, 0, 2**63 - 1),
        left_open=tuple(kind for kind, spec in given.items() if spec is None),
    )


def fitted(
    registry: Registry, configuration: Configuration, evaluator: Evaluator, drawn: bool = False
) -> tuple[Configuration, list[str]]:
    """With the preset's stand-ins where the user left the choice open, and a note on those.

    The search stays if it can where the user named the bound, or wants the tree `drawn`: a
    stand-in might use neither.
    """
    preset, replaced = configuration.preset, dict[str, Any]()
    if preset.stand_ins and type(evaluator) is FlowshopEvaluator:
        with blaming(f"preset {preset.name!r}"):
            named = dict(preset.stand_ins(evaluator.instance))
        search, needs_tree = configuration.search, drawn or "bound" not in configuration.left_open
        if needs_tree and search and not search.reason_to_decline(evaluator):
            named.pop("search", None)
        for kind in configuration.left_open:
            if (kind, named.get(kind)) in registry.entries and getattr(configuration, kind):
                replaced[kind] = choose(registry, kind, named[kind])
    changes = [
        f"{choice.title} stands in for {getattr(preset, kind)!r}"
        for kind, choice in replaced.items()
    ]
    configuration = attrs.evolve(configuration, **replaced)
    configuration.check_accepts(evaluator)
    objective = evaluator.instance.goal.objective.spec
    return configuration, [f"for {objective} here, {' and '.join(changes)}"] if changes else []


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _whole(what: str, value: Any, low: int, high: int) -> int:
    if not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise InputError(f"{what} is {value!r}: it must be a whole number from {low} to {high:,}")
    return int(value)
