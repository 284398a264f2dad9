"""Sequences to start from."""

import numpy as np

from sdst_core import Instance
from sdst_fast.lanes import Array


def sorted_between_pins(instance: Instance, keys: Array) -> list[int]:
    """The jobs by rising key, but for the pinned ones. It may have forbidden pairs."""
    goal, pinned = instance.goal, set(instance.goal.pinned)
    by_key = np.argsort(keys, kind="stable").tolist()
    return [*goal.first, *(job for job in by_key if job not in pinned), *goal.last]
