"""NEH (Nawaz, Enscore and Ham, 1983) with setups.

It stands in for the paper's start heuristic, which the paper does not describe.
"""

import numpy as np

from sdst_core import Instance, Run
from sdst_core.kernel import insertion_values, pricer_for


def build_sequence(run: Run) -> list[int]:
    """Jobs that a stop leaves uninserted stay at the end."""
    goal, pricer, sequence = run.instance.goal, pricer_for(run), list(run.instance.goal.first)
    for job in _by_priority(run.instance):
        if job in goal.pinned:
            continue
        place = len(sequence)
        if not run.should_stop():
            values = insertion_values(pricer, [*sequence, *goal.last], job)[: place + 1]
            # Of equal places, a job that is due later takes the last.
            is_dated = goal.objective.needs_due_dates
            place = place - int(values[::-1].argmin()) if is_dated else int(values.argmin())
        sequence.insert(place, job)
    return [*sequence, *goal.last]


def _by_priority(instance: Instance) -> list[int]:
    """By due date where that counts, shortest first for other sums, and else longest first."""
    objective, lengths = instance.goal.objective, instance.processing.sum(axis=1)
    if objective.needs_due_dates:
        keys = instance.due_dates
    elif objective.form in ("delay", "sum"):
        keys = lengths / (instance.weights**objective.uses_weights + 1e-9)
    else:
        keys = -lengths
    return list(np.argsort(keys, kind="stable").tolist())
