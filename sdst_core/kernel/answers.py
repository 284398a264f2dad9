"""Checking what a bound or a rule returns, alike in Python and in compiled code."""

from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import overload

from sdst_core.model.limits import UNBOUNDED


def as_bound(answer: Any) -> int:
    if not isinstance(answer, int | float | np.number) or answer != answer:
        raise TypeError(f"it returned {answer!r}, not a number")
    return int(max(0, min(answer, UNBOUNDED)))


def as_verdict(answer: Any) -> bool:
    if not isinstance(answer, int | np.integer | np.bool_) or answer not in (0, 1):
        raise TypeError(f"it returned {answer!r}, not True or False")
    return bool(answer)


@overload(as_bound, strict=False)  # type: ignore[untyped-decorator]
def _compiled_as_bound(answer: Any) -> Any:
    def checked(answer: Any) -> int:
        if answer is None or answer != answer:
            raise TypeError
        return int(max(0, min(answer + 0, UNBOUNDED)))

    if isinstance(answer, types.Integer):
        return lambda answer: int(max(0, min(answer, UNBOUNDED)))
    _require(answer, types.Number | types.Boolean, "a number")
    return checked


@overload(as_verdict, strict=False)  # type: ignore[untyped-decorator]
def _compiled_as_verdict(answer: Any) -> Any:
    def checked(answer: Any) -> bool:
        if answer is None or not 0 <= answer + 0 <= 1:
            raise TypeError
        return bool(answer + 0)

    _require(answer, types.Integer | types.Boolean, "True or False")
    return checked


def _require(kind: Any, allowed: Any, words: str) -> None:
    if not isinstance(kind.type if isinstance(kind, types.Optional) else kind, allowed):
        shown = "None" if isinstance(kind, types.NoneType) else kind
        raise TypingError(f"it returns {shown}, not {words}")
