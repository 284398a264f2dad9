"""Copies of a shop of any shape, with other lines, another goal or another clock."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, cast

import attrs

from sdst_core.model.line import extras_of
from sdst_core.model.objective import Goal
from sdst_core.model.problem import CLOCK, Line, P, Problem, changed, checked_clock
from sdst_core.model.setup_costs import cost_keywords
from sdst_core.model.shapes import LINE
from sdst_core.model.shares import share_of
from sdst_core.support.errors import InputError

_OF_THE_JOBS = (
    *("job_names", "tick", "release_dates", "due_dates", "weights", "weight_unit"),
    *("cost_unit", "families", "attributes", *CLOCK),
)


def with_lines(problem: P, lines: Iterable[Line], eligible: Any = None) -> P:
    """With others in the place of its own. They must agree about the jobs."""
    first, *others = lines
    if problem.shape == LINE:
        return cast(P, first)
    shared = {name: getattr(first, name) for name in _OF_THE_JOBS}
    eligible = problem.eligible if eligible is None else eligible
    return changed(problem, lines=(first, *others), eligible=eligible, **shared)


def on_each_line(problem: P, change: Callable[[Line], Line]) -> P:
    return with_lines(problem, map(change, problem.lines))


def with_only(problem: P, jobs: Sequence[int]) -> P:
    """These jobs alone, numbered in this order."""
    lines = (changed(share_of(line, jobs), _origin=None) for line in problem.lines)
    return with_lines(problem, lines, problem.eligible[list(jobs)])


def with_other_goal(problem: P, goal: Goal) -> P:
    """The lines keep their pins."""
    pins = [(line.goal.first, line.goal.last) for line in problem.lines]
    return with_pins(changed(problem, goal=attrs.evolve(goal, first=(), last=())), pins)


def with_pins(problem: P, pins: Iterable[tuple[tuple[int, ...], tuple[int, ...]]]) -> P:
    """The shop's goal on every line, each with its own first and last jobs."""
    lines = (
        changed(line, goal=attrs.evolve(problem.goal, first=first, last=last))
        for line, (first, last) in zip(problem.lines, pins, strict=True)
    )
    return with_lines(problem, lines)


def without_goal(problem: P) -> P:
    return with_pins(changed(problem, goal=Goal()), [((), ())] * problem.num_lines)


def without_constraints(problem: P) -> P:
    """Make a copy with no constraint, no precedence and no lags: a relaxation of the shop.

    Parameters
    ----------
    problem
        An `Instance` or a `Plant`. Its goal and its other rules are kept.

    Returns
    -------
    Instance or Plant
        The copy.
    """

    def relaxed(line: Line) -> Line:
        return changed(line, constraints=(), precedence=line.precedence[:0], lags=0 * line.lags)

    return on_each_line(problem, relaxed)


def with_clock(
    problem: P, unit: str | None, start: datetime.datetime | None, zone: str | None = None
) -> P:
    return on_each_line(problem, partial(changed, **checked_clock(unit, start, zone)))


def as_code(problem: Problem) -> str:
    """The call that makes it again, without its names and its goal."""
    if problem.shape != LINE:
        lines = ", ".join(f"{line.name!r}: {as_code(line)}" for line in problem.lines)
        return f"Plant({{{lines}}}, eligible={problem.eligible.tolist()})"
    (line,) = problem.lines
    extras = extras_of(line) | {key: one.tolist() for key, one in cost_keywords(line).items()}
    extras |= {"tick": str(line.tick)} if line.tick != 1 else {}
    return (
        f"Instance({line.processing.tolist()}, {line.setups.tolist()}, "
        f"initial_setups={line.initial_setups.tolist()}, "
        f"setup_mode={list(line.machine_modes)}, **{extras})"
    )


def simplest(problem: Problem) -> Problem:
    """A plant of one line as that line, so that it loses none of the methods for one."""
    if problem.shape == LINE or problem.num_lines > 1:
        return problem
    return changed(problem.lines[0], name=problem.name)


def only_line(problem: Problem, feature: str) -> Line:
    """For a feature that no other shape has."""
    if problem.shape != LINE:
        raise unsupported(problem, feature)
    return problem.lines[0]


def unsupported(problem: Problem, feature: str) -> InputError:
    shape = "has several lines" if problem.num_lines > 1 else "is solved here as a plant"
    return InputError(f"{problem.name} {shape}, where {feature} is not supported")
