"""What a plant's bound sees of the search, and asking it from compiled code."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from sdst_core.compiler.packing import call
from sdst_core.compiler.pointers import Pointer, pointer_to
from sdst_core.kernel.answers import as_bound
from sdst_core.kernel.each_child import with_options
from sdst_core.kernel.shop import Shop
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.problem import Flags, Times
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.components import PlantBound
from sdst_core.support.errors import PluginError, blaming
from sdst_core.support.functions import interpreted, with_globals

_INCUMBENT, _BOUND, _BUSY = range(3)


class PlantNode(NamedTuple):
    """A node of the search that shares out a plant's jobs, as a `~sdst_core.PlantBound` sees it.

    It stands for the plans in which each job is on a line that is open to it, in any order that
    keeps the rules. Write to none of its arrays.
    """

    is_open: Flags
    """Whether a job may still go to a line, as ``[job, line]``. Each job has at least one."""
    line_of: Times
    """For each job, its line if only one is open to it, and else -1."""
    incumbent: int
    """The value of the best plan so far, or `UNBOUNDED` if there is none.

    A bound needs to hold only for the plans whose value is below it.
    """
    signals: Times
    """The array to pass to `halted`."""


class PlantBoundCall(NamedTuple):
    """One thread's way to ask a plant's bounds from compiled code, as `bound_call` gives it.

    Fill in `is_open` and ``values[0]``, and `call` the two addresses. If that gives 0, a bound has
    failed: raise any exception, and the core reports the true cause.
    """

    is_open: Flags
    """The node, as in `PlantNode`."""
    values: Times
    """Entry 0 takes the incumbent's value, and entry 1 then has the greatest bound."""
    address: int
    """The address of the function that asks the bounds."""
    block_address: int
    """The address of that function's arguments."""


class PlantBounds:
    """Several in turn, until one reaches the incumbent. Each thread needs its own."""

    def __init__(self, shops: Sequence[Shop], bounds: Sequence[Choice], signals: Times) -> None:
        n = len(shops[0].processing)
        node = PlantNode(np.ones((n, len(shops)), bool), np.zeros(n, np.int64), 0, signals)
        self._values = np.zeros(_BUSY + 1, dtype=np.int64)
        self._pointers, self._in_python = list[Pointer](), list[Any]()
        following = (0, 0)
        for number, choice in enumerate(reversed(bounds), 1):
            bound = choice.component
            assert isinstance(bound, PlantBound)
            culprit = choice.title, bound.function
            with blaming(*culprit):
                function, options = with_options(bound.function, choice.all_options, bound.compiled)
                given = (node, self._values, shops, options, number)
                plain = with_globals(_ask, _bound=interpreted(function))
                in_python = blaming(*culprit)(functools.partial(plain, *given))
                ask = with_globals(_ask, _bound=function)
                self._pointers.append(
                    pointer_to(ask, *given, *following)
                    if bound.compiled
                    else pointer_to(in_python, *following, compiled=False)
                )
            self._in_python.append((choice.title, in_python))
            following = self._pointers[-1][:2]
        self.call = PlantBoundCall(node.is_open, self._values, *following)

    def ask(self, is_open: Flags, incumbent: int) -> int:
        self.call.is_open[:], self._values[_INCUMBENT] = is_open, incumbent
        try:
            self._pointers[-1].run()
        except RuntimeError:
            self.raise_failure()
            raise
        return int(self._values[_BOUND])

    def raise_failure(self) -> None:
        """Compiled code loses an exception's message, so the bound is asked again in Python."""
        if number := int(self._values[_BUSY]):
            title, in_python = self._in_python[number - 1]
            in_python(0, 0)
            raise PluginError(f"{title} failed: its compiled code raised an exception")


# `_ask` is a template: each bound gets a copy in which this name is filled in.
_bound: Any = None


def _ask(
    node: PlantNode,
    values: Times,
    shops: Sequence[Shop],
    options: tuple[Any, ...],
    number: int,
    next_address: int,
    next_block: int,
) -> int:
    is_open, line_of, incumbent = node.is_open, node.line_of, values[_INCUMBENT]
    if not _note_the_lines(is_open, line_of):
        values[_BOUND] = UNBOUNDED
        return 0
    values[_BUSY] = number
    bound = as_bound(_bound(shops, PlantNode(is_open, line_of, incumbent, node.signals), *options))
    values[_BUSY] = values[_BOUND] = 0
    if bound < incumbent and next_address and not call(next_address, next_block):
        raise RuntimeError("a later bound failed")
    values[_BOUND] = max(bound, values[_BOUND])
    return 0


def _note_the_lines(is_open: Flags, line_of: Times) -> bool:
    """Whether each job has one."""
    counts = is_open.sum(axis=1)
    line_of[:] = np.where(counts == 1, is_open.argmax(axis=1), -1)
    return bool(counts.all())


@overload(_note_the_lines, strict=False)  # type: ignore[untyped-decorator]
def _compiled_note_the_lines(is_open: Any, line_of: Any) -> Any:
    def note(is_open: Any, line_of: Any) -> bool:
        for job in range(len(is_open)):
            count = 0
            for line in range(is_open.shape[1]):
                if is_open[job, line]:
                    count, line_of[job] = count + 1, -1 if count else line
            if not count:
                return False
        return True

    return note
