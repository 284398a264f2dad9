"""From a name with options, or several joined by ``+``, to components."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from sdst_core.model.problem import Problem
from sdst_core.model.rules import CONSTRAINTS
from sdst_core.model.shapes import LINE, LINES, PLANT
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.plugin.components import (
    Backend,
    Bound,
    Branching,
    Component,
    Dominance,
    Heuristic,
    Search,
)
from sdst_core.plugin.options import parse_options
from sdst_core.plugin.problem_parts import Objective
from sdst_core.plugin.registry import Registry
from sdst_core.support.errors import DeclinedError, InputError, blaming

Single: TypeAlias = str | Component | Callable[..., Any]
Spec: TypeAlias = Single | Sequence[Single]
"""A name with options (``beam:width=500``), a component, a bare function, or a list of them."""

COMBINABLE = ("heuristic", "bound", "dominance", "constraint")
_WRONG_SHAPE = {
    LINE: "it does not handle several lines",
    PLANT: "it is for several lines; see --lines",
}
_COMPONENT_OF_KIND: dict[str, Callable[..., Component]] = {
    "objective": Objective,
    "heuristic": Heuristic,
    "bound": Bound,
    "dominance": Dominance,
    "branching": Branching,
    "search": Search,
    "backend": Backend,
}


@attrs.frozen
class Choice:
    """A component with the options that the user gave."""

    component: Component
    options: Mapping[str, Any] = attrs.field(factory=dict)
    is_built_in: bool = attrs.field(default=False, kw_only=True, eq=False)

    @property
    def members(self) -> tuple["Choice", ...]:
        return (self,)

    @property
    def name(self) -> str:
        return "+".join(member.component.name for member in self.members)

    @property
    def title(self) -> str:
        return f"{self.component.kind} {self.name!r}"

    @property
    def spec(self) -> str:
        """The text that chooses it again."""
        options = ",".join(f"{name}={value}" for name, value in self.options.items())
        return f"{self.name}:{options}" if options else self.name

    @property
    def all_options(self) -> dict[str, Any]:
        return {**self.component.options, **self.options}

    @property
    def is_exact(self) -> bool:
        return getattr(self.component, "exact", True)

    @property
    def is_two_ended(self) -> bool:
        return any(getattr(member.component, "two_ended", False) for member in self.members)

    @property
    def uses_bound(self) -> bool:
        return getattr(self.component, "uses_bound", True)

    def takes_whole(self, problem: Problem) -> bool:
        """The one place where the shapes of components and shops are matched."""
        return problem.shape in self.component.shapes

    def is_for_each_line(self, problem: Problem) -> bool:
        may_be_part = LINE in self.component.shapes and self.component.kind != "backend"
        return may_be_part and not self.takes_whole(problem)

    def __call__(self, *arguments: Any) -> Any:
        return self.component.function(*arguments, **self.options)

    def check_accepts(self, evaluator: ShopEvaluator) -> None:
        for member in self.members:
            if reason := member.reason_to_decline(evaluator):
                raise DeclinedError(f"{member.title} declines {evaluator.instance.name}: {reason}")

    def reason_to_decline(self, evaluator: ShopEvaluator) -> str | None:
        component, instance = self.component, evaluator.instance
        if self.is_for_each_line(instance):
            lines = map(ShopEvaluator.of, evaluator.lines)
            return next(filter(None, map(self.reason_to_decline, lines)), None)
        if not self.takes_whole(instance):
            return _WRONG_SHAPE[component.shapes[0]]
        objective = instance.goal.objective
        if not (evaluator.is_built_in or component.any_evaluator):
            timing = type(evaluator.lines[0]).__name__
            remedy = self._remedy("any_evaluator", True)
            return f"it assumes the standard timing rules, not {timing}'s{remedy}"
        name = objective.built_in or objective.name
        if {"all", name, objective.name}.isdisjoint(component.objectives):
            remedy = self._remedy("objectives", [*component.objectives, name])
            return f"it does not handle the objective {name}{remedy}"
        rules = (rule for rule in instance.rules if rule != LINES)
        if unknown := [rule for rule in rules if not component.takes_rule(rule)]:
            own = (one for line in instance.lines for one in line.constraints if not one.enforces)
            rule, remedy = unknown[0], self._remedy("rules", [*component.rules, *unknown])
            what = f"constraint {next(own).name}" if rule == CONSTRAINTS else f"rule {rule}"
            return f"it does not handle the {what}{remedy}"
        with blaming(self.title):
            return component.declines(instance) if component.declines else None

    def _remedy(self, keyword: str, value: object) -> str:
        advice = f"; if it is right there too, register it with {keyword}={value}"
        return "" if self.is_built_in else advice


@attrs.frozen
class Combination(Choice):
    """Several components of one kind, used in turn. `component` is the first."""

    parts: tuple[Choice, ...] = ()

    @property
    def members(self) -> tuple[Choice, ...]:
        return self.parts

    @property
    def spec(self) -> str:
        return "+".join(part.spec for part in self.parts)


def choose(registry: Registry, kind: str, spec: Spec) -> Choice | None:
    """Resolve one spec; None for ``none``."""
    given = spec if isinstance(spec, list | tuple) else [spec]
    singles = [
        single
        for one in given
        for single in (split_combination(registry, kind, one) if isinstance(one, str) else [one])
    ]
    parts = [part for single in singles if (part := _choose_single(registry, kind, single))]
    # A search for a plant may have another for each of its lines.
    shapes = [shape for part in parts for shape in part.component.shapes]
    is_nested = len(parts) == len(singles) and len({*shapes}) == len(shapes)
    if len(singles) > 1 and not (kind in COMBINABLE or is_nested):
        raise InputError(f"give one {kind}: only heuristics, bounds and dominance rules combine")
    return joined(parts)


def joined(parts: Sequence[Choice]) -> Choice | None:
    if len(parts) > 1:
        return Combination(parts[0].component, parts=tuple(parts))
    return parts[0] if parts else None


def split_combination(registry: Registry, kind: str, text: str) -> list[str]:
    """Among options, a ``+`` that no name follows is part of a value, as in ``1e+3``."""
    singles: list[str] = []
    for piece in text.split("+"):
        is_name = registry.lookup(kind, piece.partition(":")[0].strip())
        if singles and ":" in singles[-1] and not is_name:
            singles[-1] += "+" + piece
        else:
            singles.append(piece)
    return singles


def _choose_single(registry: Registry, kind: str, spec: object) -> Choice | None:
    if isinstance(spec, str):
        name, _, options = spec.strip().partition(":")
        if name == "none" and not options:
            return None
        component = registry.find(kind, name)
        given = parse_options(options, component.options, f"{kind} {name!r}")
        return Choice(component, given, is_built_in=registry.is_built_in(component))
    if isinstance(spec, Component) and spec.kind == kind:
        return Choice(spec, is_built_in=registry.is_built_in(spec))
    if kind not in _COMPONENT_OF_KIND:
        raise InputError(f"{kind} must be a name or a component: {spec!r}")
    if not callable(spec):
        raise InputError(f"{kind} must be a name, a component or a function: {spec!r}")
    name = re.sub(r"\W", "", getattr(spec, "__name__", type(spec).__name__))
    if kind in ("bound", "dominance", "branching") and hasattr(spec, "py_func"):
        return Choice(_COMPONENT_OF_KIND[kind](name, spec, compiled=True))  # as numba has it
    return Choice(_COMPONENT_OF_KIND[kind](name, spec))
