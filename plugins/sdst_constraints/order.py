"""Precedence: some jobs come before others."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sdst_core import Constraint

if TYPE_CHECKING:
    from sdst_core import Candidate, Instance


def precedence(instance: Instance) -> tuple[Any, list[int]]:
    """The instance's precedence: each job waits for those that must come before it."""
    import numpy as np

    is_before, is_direct = instance.precedence_tables()
    # Each job's direct predecessors come first, and then those that they imply.
    kinds = np.stack([is_direct.T, (is_before & ~is_direct).T], axis=1)
    edges = np.append(0, kinds.sum(axis=2).cumsum())
    return (np.nonzero(kinds)[2].astype(np.int16), edges), [0]


def has_no_predecessor_to_come(candidate: Candidate, state: Any, data: Any) -> bool:
    """The state says whether the sequence lacks a job, which might link two others."""
    (predecessors, edges), to_come = data, candidate.to_come
    if candidate.position == 0:
        state[0] = to_come.sum() < len(to_come) - 1
    for index in range(edges[2 * candidate.job], edges[2 * candidate.job + 1 + state[0]]):
        if to_come[predecessors[index]]:
            return False
    return True


def always(state: Any, other: Any, data: Any) -> bool:
    return True


PRECEDENCE = Constraint(
    "precedence",
    precedence,
    allows=has_no_predecessor_to_come,
    no_worse=always,
    enforces="precedence",
)
