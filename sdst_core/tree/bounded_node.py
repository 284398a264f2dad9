"""What a bound has just said of a node, for those who watch a search."""

from typing import NamedTuple

from sdst_core.kernel import walker as steps
from sdst_core.kernel.walker import Walker
from sdst_core.model.subproblem import Subproblem


class BoundedNode(NamedTuple):
    """Each subproblem carries the bound that the kernel claimed for it."""

    node: Subproblem
    front_children: list[Subproblem]
    back_children: list[Subproblem]
    incumbent: int


def last_bounded(walker: Walker) -> BoundedNode:
    sequence, status = tuple(walker.sequence.tolist()), walker.status
    begin = int(walker.levels[status[steps.DEPTH], steps.PREFIX_SIZE])
    end = begin + len(sequence) - int(status[steps.DEPTH])
    prefix, free_jobs, suffix = sequence[:begin], sequence[begin:end], sequence[end:]
    front, back, own = walker.raw_bounds.tolist()
    back = back if status[steps.BOTH_ENDS] else []
    return BoundedNode(
        Subproblem(prefix, suffix, own[0]),
        [Subproblem((*prefix, job), suffix, b) for job, b in zip(free_jobs, front, strict=False)],
        [Subproblem(prefix, (job, *suffix), b) for job, b in zip(free_jobs, back, strict=False)],
        int(status[steps.SEEN_INCUMBENT]),
    )
