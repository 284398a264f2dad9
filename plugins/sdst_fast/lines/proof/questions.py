"""What the parts of a plant's proof ask each other: can these jobs be done below a limit?

A set of jobs is a word with a bit for each job that is not pinned. A cost is a pair. Its first
entry is 0, unless the ties of a sum are being broken: then it is that sum, and the lesser pair is
the better.
"""

from typing import NamedTuple, TypeAlias

from sdst_core.kernel import halted, inline
from sdst_fast.lanes import Array

Cost: TypeAlias = tuple[int, int]

# The entries of `Query.fields`. An answer's cost takes the place of the limit.
JOBS, CAPPED_COST, COST, EFFORT, ANSWER, NODES, MOST_NODES, PAUSE_AT = range(8)
# Those for the run's bounds: where to call them, for which level, and how many nodes they have cut.
BOUND_ADDRESS, BOUND_BLOCK, LEVEL, CUTS = range(8, 12)
# The columns of `Query.sets`. Jobs are narrowed if the node has closed this line or a later one to
# them. The last five are the level's present state.
MAY_TAKE, MAY_LEAVE, NARROWED, TAKEN, REFUSED, ASKED, MAY_REFUSE, STOPPED_AT = range(8)
# The answers.
NONE, FOUND, UNKNOWN, FAILED = range(4)
ENDLESS = 2**60


class Query(NamedTuple):
    """One thread's place for a question and its answer, which both stand in the `fields`."""

    fields: Array
    sets: Array
    """``[level]``, with a row for the last line too."""
    free_jobs: Array
    """``[bit]``"""
    is_greatest: bool
    """Whether the plant costs as much as its dearest line."""
    breaks_a_sums_ties: bool
    signals: Array


@inline
def limit_on(query: Query) -> Cost:
    return query.fields[CAPPED_COST], query.fields[COST]


@inline
def answer(query: Query, kind: int, cost: Cost) -> int:
    query.fields[ANSWER], query.fields[CAPPED_COST], query.fields[COST] = kind, cost[0], cost[1]
    return 0


@inline
def must_stop(query: Query) -> bool:
    return bool(query.fields[NODES] >= query.fields[MOST_NODES]) or halted(query.signals)


@inline
def takes_any(query: Query) -> bool:
    """Whether any schedule below the limit will do for a line. Else its best is wanted."""
    return query.is_greatest and not query.breaks_a_sums_ties
