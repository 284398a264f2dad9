"""Which jobs must come before which, directly or through others."""

from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sdst_core.support.errors import InputError

Pairs: TypeAlias = NDArray[np.int64]


def without_cycles(pairs: Pairs, names: tuple[str, ...]) -> Pairs:
    try:
        TopologicalSorter(_predecessors(pairs)).prepare()
    except CycleError as error:
        cycle = " before ".join(repr(names[job]) for job in error.args[1])
        raise InputError(f"the precedence has a cycle, which no order can keep: {cycle}") from None
    return pairs


def closure_of(pairs: Pairs, jobs: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """As ``[earlier, later]``: all that the pairs imply, and what they imply by a third job."""
    direct, (is_after, is_linked) = _predecessors(pairs), np.zeros((2, jobs, jobs), dtype=bool)
    for job in filter(direct.__contains__, TopologicalSorter(direct).static_order()):
        is_after[job] = is_linked[job] = is_after[direct[job]].any(axis=0)
        is_after[job, direct[job]] = True
    return is_after.T, is_linked.T


def _predecessors(pairs: Pairs) -> dict[int, list[int]]:
    direct: dict[int, list[int]] = {}
    for earlier, later in pairs.tolist():
        direct.setdefault(later, []).append(earlier)
    return direct
