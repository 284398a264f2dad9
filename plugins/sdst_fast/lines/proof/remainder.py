"""What is left of a node once the levels have stopped, as nodes to go on from."""

import numpy as np

from sdst_fast.lanes import Array
from sdst_fast.lines.proof.partitions import HERE, LATER, NEXT_SIDE, Level
from sdst_fast.lines.proof.questions import ASKED, MAY_REFUSE, STOPPED_AT, Query


def what_is_left(node: Array, query: Query, levels: list[Level], lines: list[int]) -> list[Array]:
    """In the order in which the search would have met them."""
    left: list[Array] = []
    for level, sets, line in zip(levels, query.sets.tolist(), lines, strict=False):
        if sets[STOPPED_AT] < 0:  # the level before it was sequencing a share
            break
        for step in level.path[: sets[STOPPED_AT] + 1].tolist():
            undecided = sets[ASKED] & ~(step[HERE] | step[LATER])
            job = undecided & -undecided
            if step[NEXT_SIDE] == LATER and job & sets[MAY_REFUSE]:
                left.append(_decided(node, query, line, step[HERE], step[LATER] | job))
        if undecided and step[NEXT_SIDE] != HERE:
            return left[::-1]
        node = _decided(node, query, line, step[HERE], step[LATER])
        if undecided:
            break
    return [node, *left[::-1]]


def _decided(node: Array, query: Query, line: int, taken: int, refused: int) -> Array:
    part, bits = node.copy(), np.arange(len(query.free_jobs))
    part[query.free_jobs[taken >> bits & 1 == 1]] = np.arange(node.shape[1]) == line
    part[query.free_jobs[refused >> bits & 1 == 1], line] = False
    return part
