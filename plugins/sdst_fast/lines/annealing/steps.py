"""What the annealing under constraints knows of its present plan, and of a trial."""

from collections.abc import Sequence
from typing import NamedTuple

from sdst_core.kernel import (
    Shop,
    inline,
)
from sdst_fast.lanes import Array, get
from sdst_fast.lines.annealing.chain import (
    PlantChain,
)
from sdst_fast.pricing.timed_sequence import SIZE

# The columns of `Steps.totals` are those of `PlantChain.costs`, and then this one.
LATE_RATE = 3
# The columns of `Steps.extents`.
TRIAL_SIZE, FIRST_CHANGE, SAME_FROM = range(3)


class Steps(NamedTuple):
    """Each job has two rows in `states` and `totals`: its present one, and one for trials."""

    shops: Sequence[Shop]
    states: Array
    """``[side, job]``: the line state after it. From n on come those that the lines begin with."""
    totals: Array
    """``[side, job]``: of the jobs up to it on its line."""
    side: Array
    line_of: Array
    place_of: Array
    trials: Array
    """``[2]``: new sequences, for as many lines as a move changes."""
    extents: Array
    outcomes: Array
    """``[2]``: their rows for `PlantChain.costs`."""
    may_take: Array
    """``[line, job]``"""
    successors: Array
    """``[job, rank]``: a few of its cheapest."""
    family: Array
    """Empty if the jobs have none."""
    doubt: float
    """By how many ticks the changeovers may overstate a move's delay."""
    noise: Array


@inline
def late_rate_after(steps: Steps, chain: PlantChain, line: int, job: int) -> int:
    final = get(chain.jobs, (line, chain.extents[line, SIZE] - 1))
    whole = get(steps.totals, (get(steps.side, final), final, LATE_RATE))
    return int(whole - get(steps.totals, (get(steps.side, job), job, LATE_RATE)))
