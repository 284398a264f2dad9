"""NEH (Nawaz, Enscore and Ham, 1983) with setups.

It stands in for the paper's start heuristic, which the paper does not describe.
"""

import numpy as np
from numpy.typing import NDArray

from sdst_core import FlowshopEvaluator, Run
from sdst_core.kernel import (
    UNBOUNDED,
    Shop,
    bind,
    extend_front,
    extend_tail,
    halted,
    inline,
    shop_of,
)


def build_sequence(run: Run) -> list[int]:
    """Jobs that a stop leaves uninserted stay at the end."""
    instance = run.instance
    sequence = np.argsort(-instance.processing.sum(axis=1), kind="stable")
    if type(run.evaluator) is not FlowshopEvaluator:
        return _insert_by_evaluator(run, sequence.tolist())
    fronts, tails = np.zeros((2, instance.num_jobs + 2, instance.num_machines), dtype=np.int64)
    bind(_insert_all, shop_of(instance), sequence, fronts, tails, run.signals)()
    return list(sequence.tolist())


def _insert_by_evaluator(run: Run, jobs: list[int]) -> list[int]:
    sequence: list[int] = []
    for job in jobs:
        best, least = len(sequence), UNBOUNDED
        for position in range(len(sequence) + 1):
            if run.should_stop():
                break
            makespan = run.evaluator.makespan([*sequence[:position], job, *sequence[position:]])
            if makespan < least:
                best, least = position, makespan
        sequence.insert(best, job)
    return sequence


@inline
def _insert_all(
    shop: Shop,
    sequence: NDArray[np.int64],
    fronts: NDArray[np.int64],
    tails: NDArray[np.int64],
    signals: NDArray[np.int64],
) -> int:
    """Taillard's (1990) heads and tails price all positions of a job in O(nm)."""
    n = len(sequence)
    front, tail = fronts[n + 1], tails[n + 1]
    for size in range(1, n):
        if halted(signals):
            break
        job = sequence[size]
        for position in range(size):
            last = sequence[position - 1] if position else n
            extend_front(shop, fronts[position], last, sequence[position], fronts[position + 1])
        best, least = 0, UNBOUNDED
        for position in range(size, -1, -1):
            last = sequence[position - 1] if position else n
            following = sequence[position] if position < size else n
            extend_front(shop, fronts[position], last, job, front)
            extend_tail(shop, tails[position + 1], job, following, tail)
            extend_tail(shop, tails[position + 1], last, following, tails[position])
            makespan = 0
            for machine in range(len(front)):
                makespan = max(makespan, front[machine] + tail[machine])
            if makespan <= least:
                best, least = position, makespan
        for position in range(size, best, -1):
            sequence[position] = sequence[position - 1]
        sequence[best] = job
    return 0
