"""One pass of beam search from the front, under any ranking.

Of the nodes with the same jobs and the same last job, only the best is kept.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sdst_core.kernel import halted, inline
from sdst_fast.heuristics.beam.candidates import (
    JOB_BITS,
    NO_THRESHOLD,
    Candidates,
    is_new,
    keep_best,
    new_candidates,
)
from sdst_fast.lanes import LANES, Array, Lanes, aligned, first_lane, get, padded, put, store

# The columns of `Levels.labels`.
LAST, HASH = range(2)
# What a pass returns in place of a value.
HALTED, DEAD_END = -1, -2


class Levels(NamedTuple):
    """The nodes of two levels, ``[level % 2, node]``, and the candidates between them."""

    unplaced: Array
    labels: Array
    trail: Array
    """``[depth, node]``: the parent and the job."""
    candidates: Candidates
    scores: Array
    sequence: Array
    next_twin: Array
    """``[job]``: the next job that is interchangeable with it, or 0."""


def bytes_per_node(jobs: int) -> int:
    return 2 * (padded(jobs) // 8 + 16) + 4 * jobs + 132


def new_levels(next_twin: Array, width: int) -> Levels:
    n = len(next_twin)
    return Levels(
        unplaced=np.empty((2, width, padded(n) // LANES), np.uint16),
        labels=np.empty((2, width, 2), np.int64),
        trail=np.empty((n, width), np.uint32),
        candidates=new_candidates(n, width),
        scores=aligned(LANES, np.float32),
        sequence=np.zeros(n, np.int64),
        next_twin=next_twin,
    )


def search_with(
    begin_level: Callable[..., None],
    score_children: Callable[..., int],
    extend: Callable[..., None],
    value_of: Callable[..., int],
) -> Callable[..., int]:
    """The kernel of a pass, with the four steps of a ranking compiled into it."""

    @inline
    def search(tables: Any, guide: Any, nodes: Any, levels: Levels, signals: Array) -> int:
        """Fill `levels.sequence`, and return its value."""
        n, width, size = len(levels.sequence), levels.trail.shape[1], 1
        _plant_root(levels)
        for depth in range(n):
            begin_level(tables, guide, nodes, levels, depth)
            count, threshold, wanted = 0, NO_THRESHOLD, width + width // 2
            for node in range(size):
                if not node & 255 and halted(signals):
                    return HALTED
                count = score_children(tables, guide, nodes, levels, depth, node, count, threshold)
                if count + n > levels.candidates.entries.shape[1] or node == size - 1:
                    count, threshold = keep_best(levels.candidates, count, wanted, threshold)
            size = 0
            for index in range(count):
                if size == width:
                    break
                if not index & 4095 and halted(signals):
                    return HALTED
                step = get(levels.candidates.entries, (0, index, 1))
                node, job = step >> JOB_BITS, step & ((1 << JOB_BITS) - 1)
                if _adopt(levels, depth, node, job, size):
                    last = get(levels.labels, (depth & 1, node, LAST))
                    extend(tables, guide, nodes, depth & 1, node, last, job, size)
                    size += 1
            if not size:
                return DEAD_END
        best = 0
        for node in range(size):
            if value_of(tables, nodes, n & 1, node) < value_of(tables, nodes, n & 1, best):
                best = node
        _trace_back(levels, best)
        return value_of(tables, nodes, n & 1, best)

    return search


@inline
def add_candidates(
    levels: Levels, count: int, node: int, begin: int, good: int, base: int, scores: Lanes
) -> int:
    """The children of a node whose bit in `good` is set, of the jobs from `begin` on."""
    store(levels.scores, 0, scores)
    while good:
        lane = first_lane(good)
        good &= good - 1
        put(levels.candidates.entries, (0, count, 0), base + int(get(levels.scores, lane)))
        put(levels.candidates.entries, (0, count, 1), node << JOB_BITS | begin + lane)
        count += 1
    return count


@inline
def _plant_root(levels: Levels) -> None:
    n = len(levels.sequence)
    for block in range(levels.unplaced.shape[2]):
        put(levels.unplaced, (0, 0, block), (1 << min(LANES, n - block * LANES)) - 1)
    for job in range(n):
        _toggle_twin(levels, 0, 0, job)
    levels.labels[0, 0, LAST], levels.labels[0, 0, HASH] = n, 0


@inline
def _toggle_twin(levels: Levels, side: int, node: int, job: int) -> None:
    """Of identical jobs only the next is on offer, or the beam would fill with copies."""
    twin = get(levels.next_twin, job)
    place = (side, node, twin >> 4)
    put(levels.unplaced, place, get(levels.unplaced, place) ^ int(twin > 0) << (twin & 15))


@inline
def _adopt(levels: Levels, depth: int, node: int, job: int, child: int) -> bool:
    """Enter a child in the next level, unless a better one has its jobs and its last job."""
    side, below = depth & 1, ~depth & 1
    jobs_key = get(levels.labels, (side, node, HASH)) ^ get(levels.candidates.job_keys, (0, job))
    # Near the end few sets are left, and the machines' times decide.
    if not is_new(levels.candidates, jobs_key, job) and depth < len(levels.sequence) - 3:
        return False
    for block in range(levels.unplaced.shape[2]):
        put(levels.unplaced, (below, child, block), get(levels.unplaced, (side, node, block)))
    place = (below, child, job >> 4)
    put(levels.unplaced, place, get(levels.unplaced, place) ^ 1 << (job & 15))
    _toggle_twin(levels, below, child, job)
    put(levels.labels, (below, child, LAST), job)
    put(levels.labels, (below, child, HASH), jobs_key)
    put(levels.trail, (depth, child), node << JOB_BITS | job)
    return True


@inline
def _trace_back(levels: Levels, node: int) -> None:
    for depth in range(len(levels.sequence) - 1, -1, -1):
        step = get(levels.trail, (depth, node))
        levels.sequence[depth], node = step & ((1 << JOB_BITS) - 1), step >> JOB_BITS
