"""The truth about a small instance, from all of its sequences."""

import itertools
from collections.abc import Sequence

import numpy as np

from sdst_core.model.instance import Instance

MAX_JOBS = 9


class Oracle:
    """Shares no code with the evaluator or the kernels."""

    def __init__(self, instance: Instance) -> None:
        if instance.num_jobs > MAX_JOBS:
            raise ValueError(f"brute force takes at most {MAX_JOBS} jobs")
        self.sequences = np.array(list(itertools.permutations(range(instance.num_jobs))))
        ends = np.zeros((instance.num_machines + 1, len(self.sequences)), dtype=np.int64)
        setups = instance.initial_setups[:, self.sequences[:, 0]]
        for position, jobs in enumerate(self.sequences.T):
            if position:
                setups = instance.setups[:, self.sequences[:, position - 1], jobs]
            for machine, anticipatory in enumerate(instance.anticipatory):
                arrival, free_at, setup = ends[machine], ends[machine + 1], setups[machine]
                if anticipatory:
                    start = np.maximum(free_at + setup, arrival)
                else:
                    start = np.maximum(free_at, arrival) + setup
                ends[machine + 1] = start + instance.processing[jobs, machine]
        self.makespans = ends[-1]
        self.optimum = int(self.makespans.min())

    def best_completion(self, prefix: Sequence[int], suffix: Sequence[int]) -> int:
        columns = [*range(len(prefix)), *range(-len(suffix), 0)]
        fits = (self.sequences[:, columns] == [*prefix, *suffix]).all(axis=1)
        return int(self.makespans[fits].min())

    def runner_up(self) -> list[int]:
        """The best sequence that is not optimal, if any: the incumbent that cuts most."""
        worse = np.where(self.makespans > self.optimum, self.makespans, np.iinfo(np.int64).max)
        return list(self.sequences[worse.argmin()].tolist())


def brute_force(instance: Instance) -> int:
    """The least makespan in ticks, for up to 9 jobs."""
    return Oracle(instance).optimum
