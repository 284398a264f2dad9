"""What the parts of a plant's proof ask each other: can these jobs be done below a limit?

A set of jobs is a word with a bit for each job that is not pinned. A cost is a pair. Its first
entry is 0, unless the ties of a sum are being broken: then it is that sum, and the lesser pair is
the better.
"""

from typing import NamedTuple, TypeAlias

from sdst_core.kernel import halted, inline
from sdst_core.kernel.lanes import Array

Cost: TypeAlias = tuple[int, int]

# The entries of `Desk.slip`. An answer's cost takes the place of the limit.
JOBS, CAPPED_COST, COST, EFFORT, ANSWER, NODES, MOST_NODES = range(7)
# The answers.
NONE, FOUND, UNKNOWN, FAILED = range(4)
ENDLESS = 2**60


class Desk(NamedTuple):
    """One thread's place for a question and its answer, which both stand on the `slip`."""

    slip: Array
    free_jobs: Array
    """``[bit]``"""
    is_greatest: bool
    """Whether the plant costs as much as its dearest line."""
    breaks_a_sums_ties: bool
    signals: Array


@inline
def limit_on(desk: Desk) -> Cost:
    return desk.slip[CAPPED_COST], desk.slip[COST]


@inline
def answer(desk: Desk, kind: int, cost: Cost) -> int:
    desk.slip[ANSWER], desk.slip[CAPPED_COST], desk.slip[COST] = kind, cost[0], cost[1]
    return 0


@inline
def must_stop(desk: Desk) -> bool:
    return bool(desk.slip[NODES] >= desk.slip[MOST_NODES]) or halted(desk.signals)


@inline
def takes_any(desk: Desk) -> bool:
    """Whether any schedule below the limit will do for a line. Else its best is wanted."""
    return desk.is_greatest and not desk.breaks_a_sums_ties
