"""From names and flags to the components of one run."""

import math
import numbers
import os
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import attrs

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.plant import lines_of, twins_of, unsupported
from sdst_core.model.plant_evaluator import AnyEvaluator, PlantEvaluator
from sdst_core.model.problem import Problem
from sdst_core.plugin.choices import Choice, Spec, choose
from sdst_core.plugin.components import Component, Preset
from sdst_core.plugin.registry import QUALIFIER, Registry
from sdst_core.support.errors import InputError, blaming

MAX_THREADS = 1024
PLAIN_PRESET, _STRONG_PRESET = "paper", QUALIFIER + "fast"
_PLAIN_PLANT_SEARCH = QUALIFIER + "line-by-line"


class TreeRules(NamedTuple):
    """What cuts a search's tree and shapes it. None leaves a rule to the search."""

    bound: Choice
    dominance: tuple[Choice, ...] | None = None
    branching: Choice | None = None

    @property
    def choices(self) -> list[Choice]:
        return [*self.bound.members, *(self.dominance or ()), *filter(None, [self.branching])]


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
    dominance: tuple[Choice, ...] | None = None
    branching: Choice | None = None
    left_open: tuple[str, ...] = ()
    """The parts that the preset chose."""
    for_a_share: "Callable[[FlowshopEvaluator], Configuration] | None" = None
    """Beside a plant's search: gives the bound and the search for one line's share of the jobs."""

    @property
    def tree_rules(self) -> TreeRules:
        assert self.bound
        return TreeRules(self.bound, self.dominance, self.branching)

    @property
    def choices(self) -> list[Choice]:
        """Every single component."""
        heuristics = self.heuristic.members if self.heuristic else ()
        cutting = self.tree_rules.choices if self.bound else []
        return [*heuristics, *cutting, *filter(None, (self.search, self.backend))]

    @property
    def components(self) -> list[Component | Preset]:
        return [self.preset, *(choice.component for choice in self.choices)]

    @property
    def needs_a_plant(self) -> bool:
        return any(choice.component.needs_a_plant for choice in self.choices)

    def check_accepts(self, evaluator: AnyEvaluator) -> None:
        for choice in self.choices:
            choice.check_accepts(evaluator)

    def to_dict(self) -> dict[str, Any]:
        choices = {
            kind: getattr(self, kind) for kind in ("heuristic", "bound", "search", "backend")
        }
        dominance = "+".join(rule.spec for rule in self.dominance or ()) or "none"
        return {
            "preset": self.preset.name,
            **{kind: choice.spec if choice else "none" for kind, choice in choices.items()},
            "dominance": None if self.dominance is None else dominance,
            "branching": self.branching and self.branching.spec,
            "time_limit": self.time_limit,
            "node_limit": self.node_limit,
            "threads": self.threads,
            "seed": self.seed,
        }


def default_preset(
    registry: Registry, problem: Problem, timing: object, named: Iterable[object]
) -> str:
    """The paper's method for the paper's problem, and the strongest for any other.

    A component that is `named` is tried amid the paper's plain ones, whatever the problem.
    """
    line, *others = lines_of(problem)
    is_papers = line.is_standard and not (others or line.goal.then) and timing is FlowshopEvaluator
    if is_papers or any(one is not None for one in named):
        return PLAIN_PRESET
    return _STRONG_PRESET if registry.lookup("preset", _STRONG_PRESET) else PLAIN_PRESET


def configure(
    registry: Registry,
    *,
    preset: str | Preset = PLAIN_PRESET,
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
    chosen: Preset = preset if isinstance(preset, Preset) else registry.find("preset", preset)

    def part(kind: str, spec: Spec | None) -> Choice | None:
        if spec is None:
            return choose(as_seen_by(chosen, registry), kind, getattr(chosen, kind))
        return choose(registry, kind, spec)

    exact = None if backend is None else choose(registry, "backend", backend)
    if exact and any(spec not in (None, "none") for spec in (bound, search)):
        raise InputError("a backend takes the place of the search and its bound: give one or other")
    strategy = None if exact else part("search", search)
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
        preset=chosen,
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


def fitted(
    registry: Registry, configuration: Configuration, evaluator: AnyEvaluator, drawn: bool = False
) -> tuple[Configuration, list[str]]:
    """With the preset's stand-ins where the user left the choice open, and a note on those.

    The search stays if it can where the user named a bound or a rule, or wants the tree `drawn`:
    a stand-in might have no tree.
    """
    preset, replaced = configuration.preset, dict[str, Any]()
    if isinstance(evaluator, PlantEvaluator):
        return _fitted_to_plant(registry, configuration, evaluator)
    registry = as_seen_by(preset, registry)
    if type(evaluator) is not FlowshopEvaluator:
        for kind in configuration.left_open:
            if (own := getattr(configuration, kind)) and own.reason_to_decline(evaluator):
                others = filter(registry.is_built_in, registry.components(kind))
                willing = (
                    one for one in map(Choice, others) if not one.reason_to_decline(evaluator)
                )
                replaced[kind] = next(willing, own)
    elif preset.stand_ins:
        with blaming(f"preset {preset.name!r}"):
            named = dict(preset.stand_ins(evaluator.instance))
        search, has_rules = configuration.search, configuration.dominance or configuration.branching
        needs_tree = drawn or has_rules or "bound" not in configuration.left_open
        if needs_tree and search and not search.reason_to_decline(evaluator):
            named.pop("search", None)
        for kind in configuration.left_open:
            if registry.lookup(kind, named.get(kind) or "") and getattr(configuration, kind):
                replaced[kind] = choose(registry, kind, named[kind])
    changes = [
        f"{choice.title} stands in for {getattr(preset, kind)!r}"
        for kind, choice in replaced.items()
    ]
    configuration = attrs.evolve(configuration, **replaced)
    configuration.check_accepts(evaluator)
    objective = evaluator.instance.goal.objective.spec
    return configuration, [f"for {objective} here, {' and '.join(changes)}"] if changes else []


def _fitted_to_plant(
    registry: Registry, configuration: Configuration, evaluator: PlantEvaluator
) -> tuple[Configuration, list[str]]:
    """The parts that the user named for one line stay, and are used on each."""
    preset, left_open, search = configuration.preset, configuration.left_open, configuration.search
    seen, plant, replaced = as_seen_by(preset, registry), evaluator.instance, dict[str, Any]()
    if "heuristic" in left_open and preset.plant_heuristic:
        replaced["heuristic"] = choose(seen, "heuristic", preset.plant_heuristic)
    line = attrs.evolve(configuration, heuristic=None)
    is_named = bool({"bound", "search"} - {*left_open} or line.dominance or line.branching)
    if search and search.takes_plants:
        own = choose(seen, "search", preset.search)
        line = attrs.evolve(line, search=own, left_open=(*left_open, "search"))
    elif search:
        name = preset.plant_search if preset.plant_search and not is_named else _PLAIN_PLANT_SEARCH
        replaced["search"] = choose(seen, "search", name)
    elif configuration.bound:
        raise unsupported(plant, "a bound without a search")

    def for_a_share(share: FlowshopEvaluator) -> Configuration:
        return fitted(registry, line, share)[0]

    if search and (is_named or not preset.plant_search):
        for index in {*twins_of(plant)}:
            for_a_share(evaluator.lines[index])
    whole = attrs.evolve(configuration, **replaced, for_a_share=for_a_share)
    heuristics = whole.heuristic.members if whole.heuristic else ()
    for choice in (*heuristics, *filter(None, (whole.search, whole.backend))):
        choice.check_accepts(evaluator)
    named = [getattr(configuration, kind) for kind in ("bound", "search") if kind not in left_open]
    on_each = [one.title for one in (*heuristics, *named) if one and not one.takes_plants]
    parts = [f"{title} is used on each line" for title in on_each]
    if (chosen := replaced.get("search")) and is_named and preset.plant_search != chosen.name:
        parts.append(f"{chosen.title} shares out the jobs")
    return whole, [f"for several lines, {' and '.join(parts)}"] if parts else []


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
