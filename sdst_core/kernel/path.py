"""Timing and costing prefixes under any goal, without repeating what they share with the last."""

from typing import NamedTuple

import numpy as np

from sdst_core.compiler.decorators import inline
from sdst_core.kernel.line_states import add_job, new_line_states
from sdst_core.kernel.recurrences import add_cost
from sdst_core.kernel.shop import Shop
from sdst_core.model.problem import Times

# The columns of `Path.totals`.
JOB, COST, CAPPED_COST, REFUSALS = range(4)


class Path(NamedTuple):
    """Row d is of the first d jobs of the prefix that was timed last."""

    totals: Times
    states: Times
    """Line states, each of which begins with the front."""
    timed: Times
    """One word: how many jobs the rows hold."""


def new_path(shop: Shop) -> Path:
    n = len(shop.processing)
    totals = np.zeros((n + 1, 4), dtype=np.int64)
    totals[0, JOB] = n
    return Path(totals, new_line_states(shop, n + 1), np.zeros(1, dtype=np.int64))


@inline
def time_prefix(shop: Shop, path: Path, sequence: Times, size: int) -> int:
    """Return how many jobs it has in common with the prefix before."""
    totals, states, timed = path
    same = 0
    while same < min(size, timed[0]) and totals[same + 1, JOB] == sequence[same]:
        same += 1
    for depth in range(same, size):
        before, after, job = totals[depth], totals[depth + 1], sequence[depth]
        last, after[JOB] = before[JOB], job
        refusals = add_job(shop, states[depth], last, job, states[depth + 1])
        after[REFUSALS], end = before[REFUSALS] + refusals, states[depth + 1, len(shop.waits) - 1]
        after[COST] = add_cost(shop, shop.objective, before[COST], last, job, end)
        after[CAPPED_COST] = add_cost(shop, shop.capped, before[CAPPED_COST], last, job, end)
    timed[0] = size
    return same
