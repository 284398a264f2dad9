"""From names and flags to the components of one run."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import attrs

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.problem import Problem
from sdst_core.model.shop_evaluator import Timing
from sdst_core.model.shops import simplest
from sdst_core.plugin.choices import Choice, Spec, choose
from sdst_core.plugin.components import PLAIN, STRONG, Component
from sdst_core.plugin.presets import Preset
from sdst_core.plugin.registry import Registry
from sdst_core.support.errors import InputError

MAX_THREADS = 1024
KINDS = ("heuristic", "bound", "search", "backend", "dominance", "branching")


class TreeRules(NamedTuple):
    """What cuts a search's tree and shapes it. None leaves a rule to the search."""

    bound: Choice
    dominance: tuple[Choice, ...] | None = None
    branching: Choice | None = None


@attrs.frozen(kw_only=True)
class Configuration:
    """The components and limits of one run. With a backend, `bound` and `search` are None."""

    registry: Registry
    preset: Preset
    for_shape: Preset
    """The preset itself, or what takes its place for the shop's shape."""
    heuristic: Choice | None
    bound: Choice | None
    search: Choice | None
    backend: Choice | None
    time_limit: float | None
    node_limit: int | None
    threads: int
    seed: int
    dominance: tuple[Choice, ...] | None = None
    branching: Choice | None = None
    left_open: tuple[str, ...] = ()
    """The parts that the preset chose."""
    each_line: "Configuration | None" = None
    """Beside a search for a whole plant: the bound, search and rules for one line's jobs."""
    notes: tuple[str, ...] = ()
    """How it was fitted to the shop."""

    @property
    def tree_rules(self) -> TreeRules:
        assert self.bound
        return TreeRules(self.bound, self.dominance, self.branching)

    def members(self, kind: str) -> tuple[Choice, ...]:
        """The single components of one kind, without those for `each_line`."""
        own = getattr(self, kind) or ()
        return own.members if isinstance(own, Choice) else tuple(own)

    def named(self, kind: str) -> tuple[Choice, ...]:
        """The `members`, and those that the user named for `each_line`."""
        line = self.each_line
        return self.members(kind) + (
            line.members(kind) if line and kind not in line.left_open else ()
        )

    @property
    def choices(self) -> list[Choice]:
        order = ("heuristic", "bound", "dominance", "branching", "search", "backend")
        return [choice for kind in order for choice in self.members(kind)]

    @property
    def components(self) -> list[Component | Preset]:
        choices = [*self.choices, *(self.each_line.choices if self.each_line else ())]
        return [self.preset, *(choice.component for choice in choices)]

    def to_dict(self, used: Mapping[str, Iterable[str]] | None = None) -> dict[str, Any]:
        """`used` adds the specs of what a run chose for itself."""
        specs: dict[str, Any] = {}
        for kind in KINDS:
            own = [choice.spec for choice in self.named(kind)]
            specs[kind] = "+".join(
                [*own, *(one for one in (used or {}).get(kind, ()) if one not in own)]
            )
        if self.search and not (self.search.uses_bound or self.each_line):
            specs["bound"] = ""
        is_left_to_the_search = (self.each_line or self).dominance is None
        return {
            "preset": self.preset.name,
            **{kind: spec or "none" for kind, spec in specs.items()},
            "dominance": specs["dominance"] or (None if is_left_to_the_search else "none"),
            "branching": specs["branching"] or None,
            "time_limit": self.time_limit,
            "node_limit": self.node_limit,
            "threads": self.threads,
            "seed": self.seed,
        }


def plain_preset(registry: Registry) -> str:
    return str(registry.for_role("a run with no --preset", "preset", PLAIN).name)


def default_preset(
    registry: Registry, problem: Problem, timing: Timing, named: Iterable[object]
) -> str:
    """The plain one for the plain problem, and the strongest for any other.

    A component that is `named` is tried amid the plain ones, whatever the problem.
    """
    is_plain = simplest(problem).is_standard and not problem.goal.then
    if (is_plain and timing is FlowshopEvaluator) or any(one is not None for one in named):
        return plain_preset(registry)
    strong = registry.in_role("preset", STRONG)
    return strong[0].name if strong else plain_preset(registry)


def configure_for(
    registry: Registry, problem: Problem, timing: Timing, **options: Any
) -> Configuration:
    """`configure`, with the defaults that depend on what is solved."""
    if options["preset"] is None:
        options["preset"] = default_preset(registry, problem, timing, map(options.get, KINDS))
    if options["threads"] is None and timing is not FlowshopEvaluator:
        options["threads"] = 1  # it is plain Python, and need not be safe for threads
    return configure(registry, **options)


def configure(
    registry: Registry,
    *,
    preset: str | Preset | None = None,
    heuristic: Spec | None = None,
    bound: Spec | None = None,
    search: Spec | None = None,
    backend: Spec | None = None,
    dominance: Spec | None = None,
    branching: Spec | None = None,
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Configuration:
    """Fill in from the preset what the user left open, and check every value."""
    preset = preset or plain_preset(registry)
    chosen: Preset = preset if isinstance(preset, Preset) else registry.find("preset", preset)

    def part(kind: str, spec: Spec | None) -> Choice | None:
        if spec is None:
            return choose(as_seen_by(chosen, registry), kind, getattr(chosen, kind))
        return choose(registry, kind, spec)

    exact = None if backend is None else choose(registry, "backend", backend)
    if exact and any(spec not in (None, "none") for spec in (bound, search)):
        raise InputError("a backend takes the place of the search and its bound: give one or other")
    strategy = None if exact else part("search", search)
    if bound == "none" and strategy and not strategy.uses_bound:  # as a result records it
        bound = None
    lower = None if exact or (strategy is None and bound is None) else part("bound", bound)
    if strategy and not lower:
        raise InputError(f"{strategy.title} needs a bound")
    dropping = None if dominance is None else choose(registry, "dominance", dominance)
    rule = None if branching is None else choose(registry, "branching", branching)
    if (dropping or rule) and not strategy:
        raise InputError("dominance and branching rules need a search")
    if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
        raise InputError(f"the time limit is {time_limit!r}: it must be 0 seconds or more")
    if threads is None:
        threads = chosen.threads or usable_cores()
    given = {"heuristic": heuristic, "bound": bound, "search": search}
    return Configuration(
        registry=registry,
        preset=chosen,
        for_shape=chosen,
        heuristic=part("heuristic", heuristic),
        bound=lower,
        search=strategy,
        backend=exact,
        time_limit=None if time_limit is None or math.isinf(time_limit) else float(time_limit),
        node_limit=None if node_limit is None else _whole("the node limit", node_limit, 0, 2**62),
        threads=_whole("the number of threads", threads, 1, MAX_THREADS),
        seed=_whole("the seed", seed, 0, 2**63 - 1),
        dominance=None if dominance is None else dropping.members if dropping else (),
        branching=rule,
        left_open=tuple(kind for kind, spec in given.items() if spec is None),
    )


def as_seen_by(preset: Preset, registry: Registry) -> Registry:
    """A built-in preset keeps its own parts, whatever names plugins have taken."""
    return registry.preferring_built_ins() if registry.is_built_in(preset) else registry


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _whole(what: str, value: Any, low: int, high: int) -> int:
    if not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise InputError(f"{what} is {value!r}: it must be a whole number from {low} to {high:,}")
    return int(value)
