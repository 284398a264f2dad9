"""The data of a line's constraints, and the row of numbers that follows its sequence.

That row, the *line state*, has the front, the number of jobs so far, each constraint's own state,
and a byte for each job that says whether it is still to come.
"""

import hashlib
import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from sdst_core.model.constraints import ConstraintFunctions
from sdst_core.model.limits import MAX_STATE
from sdst_core.model.line import origin_of, remembered, unenforced_rules, with_goal
from sdst_core.model.objective import Goal
from sdst_core.model.problem import Line, Problem, Times
from sdst_core.support.errors import InputError, blaming


class Terms(NamedTuple):
    """A share has those of its whole line, so a constraint never sees its jobs numbered anew."""

    data: tuple[Any, ...]
    edges: tuple[int, ...]
    """Where each constraint's state begins in the line state; last, where the bytes do."""
    start: Times
    """The line state before the first job, with no job to come."""

    @property
    def digest(self) -> str:
        digest = hashlib.sha256(self.start.tobytes())
        for part in _leaves(self.data):
            digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
        return digest.hexdigest()


def terms_of(line: Line) -> Terms:
    return remembered(origin_of(line).line, _new_terms)


def check_enforced(line: Line) -> None:
    for rule in unenforced_rules(line):
        raise InputError(
            f"{line.name} has {rule}, which no constraint enforces yet: pass it to solve, evaluate "
            "or with_constraints first"
        )


def check_steps_worked(problem: Problem) -> None:
    """A compiled step that fails refuses its job. Ask this before believing what a kernel found."""
    for line in (line for line in problem.lines if line.constraints):
        for check in remembered(line, _no_checks):
            check()


def add_check(line: Line, check: Callable[[], None]) -> None:
    remembered(line, _no_checks).append(check)


def _no_checks(line: Line) -> list[Callable[[], None]]:
    return []


def _new_terms(line: Line) -> Terms:
    check_enforced(line)
    made = [_made_by(one, with_goal(line, Goal())) for one in line.constraints]
    states = [state for _, state in made]
    edges = tuple(itertools.accumulate(map(len, states), initial=line.num_machines + 1))
    words = -(-line.num_jobs // 8) * any(one.allows for one in line.constraints)
    start = np.concatenate([line.available_from, [0], *states, np.zeros(words, dtype=np.int64)])
    return Terms(tuple(data for data, _ in made), edges, _frozen(start))


def _made_by(constraint: ConstraintFunctions, line: Line) -> tuple[Any, Times]:
    try:
        with blaming(constraint.title, constraint.function):
            answer = constraint.function(line, **constraint.options_in(line.tick))
            if not isinstance(answer, tuple) or len(answer) != 2 or not np.ndim(answer[1]):
                raise TypeError("it must return a pair: its data, and a list as its first state")
            state = np.array(answer[1])
            if state.ndim > 1 or state.dtype.kind not in "biuf" or (state != state.round()).any():
                raise TypeError("its state must be a flat list of whole numbers")
            if len(state) > MAX_STATE:
                raise InputError(
                    f"its state has {len(state):,} numbers; the limit is {MAX_STATE:,}"
                )
            return _frozen(answer[0]), state.astype(np.int64)
    except InputError as error:
        raise InputError(f"{constraint.title} cannot be used on {line.name}: {error}") from None


def _frozen(data: Any) -> Any:
    """What is written to the data would be hidden state, and threads share it."""
    if isinstance(data, tuple):
        return getattr(data, "_make", tuple)(map(_frozen, data))
    if isinstance(data, int | float | np.number | np.bool_ | None):
        return data
    array = np.array(data, order="C")
    if array.dtype.kind not in "biuf":
        raise TypeError(f"its data must be numbers, arrays and tuples of them, not {data!r:.60}")
    array.flags.writeable = False
    return array


def _leaves(data: Any) -> Iterator[Any]:
    if isinstance(data, tuple):
        for part in data:
            yield from _leaves(part)
    else:
        yield data
