"""Finding interchangeable jobs."""

from collections import Counter

import numpy as np

from sdst_core.model.instance import Instance, Times, padded_setups


def find_twins(instance: Instance) -> Times:
    """For each job, the first one that it can swap with in any sequence at no cost, or -1."""
    twins = np.full(instance.num_jobs, -1, dtype=np.int64)
    setup = padded_setups(instance)
    times = [row.tobytes() for row in instance.processing]
    uses = Counter(times)
    leaders: dict[bytes, list[int]] = {}
    for job in (job for job in range(instance.num_jobs) if uses[times[job]] > 1):
        # Twins have equal totals of outgoing setups, which rules most pairs out cheaply.
        alike = leaders.setdefault(times[job] + setup[job].sum(axis=0).tobytes(), [])
        leader = next((other for other in alike[:8] if _interchangeable(setup, other, job)), None)
        if leader is None:
            alike.append(job)
        else:
            twins[[leader, job]] = leader
    return twins


def _interchangeable(setup: Times, one: int, other: int) -> bool:
    swap = np.arange(len(setup))
    swap[[one, other]] = other, one
    return np.array_equal(setup[one], setup[other, swap]) and np.array_equal(
        setup[:, one], setup[swap, other]
    )
