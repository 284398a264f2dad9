"""Fitting a configuration to one shop: to its shape, its timing and its goal."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

import attrs

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.problem import Problem
from sdst_core.model.shapes import LINE
from sdst_core.model.shop_evaluator import ShopEvaluator, Timing
from sdst_core.model.shops import simplest, unsupported
from sdst_core.plugin.choices import Choice, choose, joined
from sdst_core.plugin.components import PLAIN, Component
from sdst_core.plugin.configuration import Configuration, as_seen_by
from sdst_core.plugin.presets import Preset
from sdst_core.support.errors import InputError, blaming


def in_simplest_shape(problem: Problem, configuration: Configuration, timing: Timing) -> Problem:
    """Unless a component needs the shop as it is, or the user's own timing is to refuse it."""
    simple = simplest(problem)
    suits = all(one.takes_whole(simple) for one in configuration.choices)
    return simple if suits and timing is FlowshopEvaluator else problem


def fitted(
    configuration: Configuration, evaluator: ShopEvaluator, drawn: bool = False
) -> Configuration:
    """With what suits the shop wherever the user left the choice open, or else refused.

    The search stays if it can where the user named a bound or a rule, or wants the tree `drawn`:
    a stand-in might have no tree.
    """
    problem = evaluator.instance
    if problem.shape != LINE:
        configuration = _for_its_shape(configuration, problem)
    if evaluator.is_built_in:
        replaced = _stand_ins(configuration, evaluator, drawn)
    else:
        replaced = _willing_parts(configuration, evaluator)
    changes = " and ".join(
        f"{choice.title} stands in for {getattr(configuration.for_shape, kind)!r}"
        for kind, choice in replaced.items()
    )
    notes = [f"for {problem.goal.objective.spec} here, {changes}"] * bool(changes)
    configuration = attrs.evolve(configuration, **replaced, notes=(*configuration.notes, *notes))
    configuration = _with_bounds_of_constraints(configuration, evaluator)
    for choice in configuration.choices:
        choice.check_accepts(evaluator)
    if configuration.each_line and configuration.search and configuration.search.uses_bound:
        for line in {*problem.twin_lines}:
            fitted(configuration.each_line, ShopEvaluator.of(evaluator.lines[line]))
    return configuration


def opening_notes(
    problem: Problem, configuration: Configuration, of_goal: list[Component]
) -> list[str]:
    """What the user should know before a run."""
    registry, goal, preset = configuration.registry, problem.goal, configuration.for_shape
    notes = [*registry.problems, *problem.notes, *registry.notes_on(of_goal)]
    if (
        any(one and one.uses_weights for one in (goal.objective, goal.then))
        and not problem.has_weights
    ):
        notes.append("the instance has no weights, so every job weighs 1")
    notes += [*registry.notes_on(configuration.components), *configuration.notes]
    used = configuration.to_dict()
    if preset.advice and (used["bound"], used["search"]) == (preset.bound, preset.search):
        notes += filter(None, [preset.advice(simplest(problem))])
    return notes


def _stand_ins(asked: Configuration, evaluator: ShopEvaluator, drawn: bool) -> dict[str, Any]:
    """One whose plugin is missing is done without, unless the preset's own part declines."""
    registry, stand_ins = as_seen_by(asked.preset, asked.registry), asked.for_shape.stand_ins
    with blaming(title := f"preset {asked.preset.name!r}"):
        named = dict(stand_ins(evaluator.instance)) if stand_ins else {}
    needs_tree = drawn or asked.dominance or asked.branching or "bound" not in asked.left_open
    if needs_tree and asked.search and not asked.search.reason_to_decline(evaluator):
        named.pop("search", None)
    replaced = {}
    for kind in asked.left_open:
        if (own := getattr(asked, kind)) and kind in named:
            is_there = registry.lookup(kind, re.split("[:+]", named[kind])[0])
            if is_there or own.reason_to_decline(evaluator):
                with _as_needed_by(title, evaluator.instance):
                    replaced[kind] = choose(registry, kind, named[kind])
    return replaced


def _with_bounds_of_constraints(given: Configuration, evaluator: ShopEvaluator) -> Configuration:
    problem = evaluator.instance
    if not (given.bound and "bound" in given.left_open and problem.shape == LINE):
        return given
    names = dict.fromkeys(one.bound for one in problem.lines[0].constraints if one.bound)
    theirs = (choose(given.registry, "bound", name) for name in names)
    willing = [one for one in theirs if one and not one.reason_to_decline(evaluator)]
    members = {one.spec: one for one in (*given.bound.members, *willing)}
    return attrs.evolve(given, bound=joined([*members.values()]))


def _willing_parts(asked: Configuration, evaluator: ShopEvaluator) -> dict[str, Any]:
    """Built-in ones that take a user's own timing."""
    registry, replaced = asked.registry, {}
    for kind in asked.left_open:
        if (own := getattr(asked, kind)) and own.reason_to_decline(evaluator):
            others = map(Choice, filter(registry.is_built_in, registry.components(kind)))
            replaced[kind] = next(
                (one for one in others if not one.reason_to_decline(evaluator)), own
            )
    return replaced


def _for_its_shape(asked: Configuration, problem: Problem) -> Configuration:
    """The parts for one line stay, and are used on each. Those for the whole shop join them."""
    registry = as_seen_by(asked.preset, asked.registry)
    own = asked.preset.for_shapes.get(problem.shape)
    whole = attrs.evolve(
        asked, for_shape=own or _without_pace(asked.preset), dominance=None, branching=None
    )
    line = attrs.evolve(asked, heuristic=None, left_open=())
    for kind in ("bound", "search"):
        named = () if kind in asked.left_open else asked.members(kind)
        for_each = [one for one in named if one.is_for_each_line(problem)]
        whole = _with(whole, kind, joined([one for one in named if one not in for_each]))
        line = _with(
            line, kind, joined(for_each) or choose(registry, kind, getattr(asked.preset, kind))
        )
        line = attrs.evolve(line, left_open=line.left_open + (kind,) * (not for_each))
    if own and "heuristic" in asked.left_open:
        whole = _with(whole, "heuristic", choose(registry, "heuristic", own.heuristic))
    named = tuple(getattr(line, kind) for kind in ("bound", "search") if kind not in line.left_open)
    if named and not asked.search:
        raise unsupported(problem, "a bound for one line without a search")
    on_each = (
        one for one in (*whole.members("heuristic"), *named) if one.is_for_each_line(problem)
    )
    said = [f"{one.title} is used on each line" for one in on_each]
    if asked.search and not whole.search:
        with _as_needed_by(f"preset {asked.preset.name!r}", problem):
            search = own and choose(registry, "search", own.search)
        if not search or (not search.uses_bound and (named or line.dominance or line.branching)):
            purpose = f"a search on each line of {problem.name}"
            search = Choice(registry.for_role(purpose, "search", PLAIN, problem.shape))
            said.append(f"{search.title} shares out the jobs")
        whole = _with(whole, "search", search)
    if asked.search and not whole.bound:
        plain = registry.in_role("bound", PLAIN, problem.shape)[:1]
        with contextlib.suppress(InputError):  # a search can do without one whose plugin is missing
            whole = _with(whole, "bound", choose(registry, "bound", own.bound if own else plain))
    notes = (f"for several lines, {' and '.join(said)}",) * bool(said)
    return attrs.evolve(whole, each_line=line if asked.search else None, notes=notes)


def _with(configuration: Configuration, kind: str, choice: Choice | None) -> Configuration:
    changes: dict[str, Any] = {kind: choice}
    return attrs.evolve(configuration, **changes)


def _without_pace(preset: Preset) -> Preset:
    """Its functions were written for one line."""
    return attrs.evolve(preset, pace=None, advice=None, stand_ins=None)


@contextlib.contextmanager
def _as_needed_by(preset: str, problem: Problem) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"the {preset} cannot solve {problem.name}: {error}") from None
