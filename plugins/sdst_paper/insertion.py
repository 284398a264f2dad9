"""NEH (Nawaz, Enscore and Ham, 1983) with setups.

It stands in for the paper's start heuristic, which the paper does not describe.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdst_core import Instance, Run
from sdst_core.kernel import (
    UNBOUNDED,
    Pricer,
    insertion_values,
    pricers_for,
    sequence_value,
)


def build_sequences(run: Run) -> list[list[int]]:
    """On several lines it is NEH2 of Naderi and Ruiz (2010). After a stop, jobs are appended.

    Under a sum, a job takes the line whose cost rises least.
    """
    plant, lines = run.instance, run.instance.lines
    pricers = pricers_for(run)
    sequences = [[*line.goal.first, *line.goal.last] for line in lines]
    values = [*map(sequence_value, pricers, sequences)]
    lengths = np.column_stack([line.processing.sum(axis=1) for line in lines])
    pinned = {job for sequence in sequences for job in sequence}
    for job in _by_priority(lines[0], lengths.min(axis=1, where=plant.eligible, initial=UNBOUNDED)):
        offers = []
        for line in () if job in pinned else plant.lines_for(job):
            size = len(sequences[line]) - len(lines[line].goal.last)
            value, place = values[line] + int(lengths[job, line]), size
            if not run.should_stop():
                value, place = _best_place(lines[line], pricers[line], sequences[line], job)
            # Where the dearest line counts, only the penalties for rules already broken come off.
            before = values[line] - values[line] % UNBOUNDED * plant.goal.objective.is_greatest
            offers.append((value - before, line, place, value))
        for _, line, place, value in sorted(offers)[:1]:
            sequences[line].insert(place, job)
            values[line] = value
    return sequences


def _best_place(
    instance: Instance, pricer: Pricer, sequence: list[int], job: int
) -> tuple[int, int]:
    """Its value, and the place. Of equal ones, a job that is due later takes the last."""
    goal = instance.goal
    values = insertion_values(pricer, sequence, job)[: len(sequence) - len(goal.last) + 1]
    is_dated = goal.objective.needs_due_dates
    place = len(values) - 1 - int(values[::-1].argmin()) if is_dated else int(values.argmin())
    return int(values[place]), place


def _by_priority(instance: Instance, lengths: NDArray[np.int64]) -> list[int]:
    """By due date where that counts, shortest first for other sums, and else longest first."""
    objective = instance.goal.objective
    keys: NDArray[Any] = -lengths
    if objective.needs_due_dates:
        keys = instance.due_dates
    elif objective.form in ("delay", "sum"):
        keys = lengths / (instance.weights**objective.uses_weights + 1e-9)
    return list(np.argsort(keys, kind="stable").tolist())
