"""A constraint that does a little of everything, for the components that take any."""

from typing import Any

from sdst_core.model.constraints import Candidate, Operation
from sdst_core.model.instance import Instance
from sdst_core.plugin.problem_parts import Constraint


def _sample(instance: Instance) -> tuple[Any, list[int]]:
    """Its delays are of the size of the instance's own times."""
    return 1 + int(instance.processing.mean()) // 2, [0]


def _allows(candidate: Candidate, parity: Any, delay: int) -> bool:
    """Job 1 may not come between jobs 0 and 2, in either direction."""
    to_come = candidate.to_come
    return candidate.job != 1 or len(to_come) < 4 or bool(to_come[0] == to_come[2])


def _hold(op: Operation, parity: Any, delay: int) -> None:
    """Which time it raises depends on the whole order so far."""
    turn = (op.job + op.machine + parity[0]) % 5
    op.arrival += delay * (turn == 0)
    op.free += delay * (turn == 1)
    op.setup += delay * (turn == 2)
    op.time += delay * (turn == 3)


def _update(op: Operation, parity: Any, delay: int) -> None:
    if op.machine == 0:
        parity[0] = (parity[0] + op.job * op.position) % 2


def _are_equal(parity: Any, other: Any, delay: int) -> bool:
    return bool(parity[0] == other[0])


SAMPLE_CONSTRAINT = Constraint(
    "SAMPLE_CONSTRAINT", _sample, allows=_allows, hold=_hold, update=_update, no_worse=_are_equal
)
"""The constraint under which the kit tries bounds, and the components that take any."""
