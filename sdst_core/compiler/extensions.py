"""What users have taught numba: overloads and lowerings, to which no name in a kernel leads."""

import contextlib
import operator
import sys
from collections import defaultdict
from collections.abc import Iterator
from types import FunctionType
from typing import Any

from sdst_core.compiler.numba_internals import CAN_CACHE, LOWERING, TYPING
from sdst_core.support.libraries import is_library_file, is_library_module


class Extensions:
    """The users' functions in numba's registries, by what brings them into a kernel.

    Attributes
    ----------
    of_callable
        By the id of the callable that they implement.
    of_attribute
        By the name of the method or attribute.
    everywhere
        Those for operators and casts, which any kernel may use without naming them.
    """

    def __init__(self) -> None:
        self.of_callable: defaultdict[int, list[Any]] = defaultdict(list)
        self.of_attribute: defaultdict[str, list[Any]] = defaultdict(list)
        self.everywhere: list[Any] = []
        self._read: defaultdict[int, int] = defaultdict(int)

    def lists(self) -> list[list[Any]]:
        return [*self.of_callable.values(), *self.of_attribute.values(), self.everywhere]

    @property
    def count(self) -> int:
        """Of all that numba has been taught, as of the last `refresh`."""
        return sum(self._read.values())

    def refresh(self) -> None:
        if not CAN_CACHE:
            return
        typing, lowering = TYPING, LOWERING
        for template in self._news(typing.functions):
            overload = getattr(template, "_overload_func", None)
            # Typing alone makes no code, so for an operator its lowering decides.
            if overload or not _is_operator(template.key):
                self._add(template.key, overload or getattr(template, "generic", None))
        for template in self._news(typing.attributes):
            if overload := getattr(template, "_overload_func", None):
                self.of_attribute[vars(template)["_attr"]] += _written_by_users(overload)
        for function, target, kinds in self._news(lowering.functions):
            if not _is_operator(target) or _are_numbas_own(kinds):
                self._add(target, function)
        for table in (lowering.getattrs, lowering.setattrs, lowering.casts, lowering.constants):
            for function, *_, kinds in self._news(table):
                if _are_numbas_own(kinds):
                    self.everywhere += _written_by_users(function)

    def _news(self, table: list[Any]) -> list[Any]:
        news = table[self._read[id(table)] :]
        self._read[id(table)] += len(news)
        return news

    def _add(self, target: Any, function: Any) -> None:
        for own in _written_by_users(function):
            known = self.everywhere if _is_operator(target) else self.of_callable[id(target)]
            if own not in known:
                known.append(own)


def _is_operator(target: Any) -> bool:
    return isinstance(target, str) or vars(operator).get(getattr(target, "__name__", "")) is target


def _are_numbas_own(kinds: Any) -> bool:
    """A user's own type gets into a kernel only by way of something that the kernel names."""
    classes = (kind if isinstance(kind, type) else type(kind) for kind in kinds)
    return all(is_library_module(sys.modules.get(kind.__module__)) for kind in classes)


def _written_by_users(function: Any) -> Iterator[FunctionType]:
    """The function, or else those that numba's wrapper holds."""
    if not isinstance(function, FunctionType):
        return
    if not is_library_file(function.__code__.co_filename):
        yield function
        return
    for held in closure_of(function).values():
        if isinstance(held, FunctionType) and not is_library_file(held.__code__.co_filename):
            yield held


def closure_of(function: FunctionType) -> dict[str, Any]:
    held = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # it is not yet assigned
            held[name] = cell.cell_contents
    return held
