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
    halted,
    inline,
    price_insertions,
    shop_of,
)


def build_sequence(run: Run) -> list[int]:
    """Jobs that a stop leaves uninserted stay at the end."""
    instance = run.instance
    sequence = np.argsort(-instance.processing.sum(axis=1), kind="stable")
    if type(run.evaluator) is not FlowshopEvaluator:
        return _insert_by_evaluator(run, sequence.tolist())
    work = np.zeros((instance.num_jobs + 3, instance.num_machines), dtype=np.int64)
    bind(_insert_all, shop_of(instance), sequence, work, np.zeros_like(sequence), run.signals)()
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
    work: NDArray[np.int64],
    makespans: NDArray[np.int64],
    signals: NDArray[np.int64],
) -> int:
    for size in range(1, len(sequence)):
        if halted(signals):
            break
        job, best = sequence[size], 0
        price_insertions(shop, sequence[:size], job, work, makespans)
        for position in range(size + 1):
            best = position if makespans[position] < makespans[best] else best
        for position in range(size, best, -1):
            sequence[position] = sequence[position - 1]
        sequence[best] = job
    return 0
