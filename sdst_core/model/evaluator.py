"""What a sequence costs. Every answer of every plugin is judged here."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np

from sdst_core.model.instance import Instance
from sdst_core.model.schedule import Schedule, as_permutation


class Evaluator(ABC):
    """The timing rules of a shop. A subclass needs only `extend`. All times are in ticks."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def extend(self, front: Sequence[int], last: int | None, job: int) -> Sequence[int]:
        """When `job` ends on each machine if it follows `last`, which ended at `front`.

        For the first job `last` is None and `front` is all zeros. No machine may end earlier
        than it did in `front`.
        """

    def setup_times(self, last: int | None, job: int) -> list[int]:
        """Each machine's setup before `job`; its initial setup when `last` is None."""
        instance = self.instance
        times = instance.initial_setups[:, job] if last is None else instance.setups[:, last, job]
        return list(times.tolist())

    def front(self, sequence: Iterable[int]) -> Sequence[int]:
        """When each machine finishes a whole or partial sequence."""
        front: Sequence[int] = [0] * self.instance.num_machines
        last = None
        for job in sequence:
            front, last = self.extend(front, last, job), job
        return front

    def makespan(self, sequence: Iterable[int]) -> int:
        """When a whole or partial sequence ends."""
        return int(max(self.front(sequence)))

    def schedule(self, sequence: Iterable[int]) -> Schedule:
        """The full timetable. An anticipatory setup starts as soon as its machine is free."""
        instance = self.instance
        order = as_permutation(sequence, instance.num_jobs)
        free_at, setup, end = np.zeros((3, *instance.processing.shape), dtype=np.int64)
        front: Sequence[int] = [0] * instance.num_machines
        for last, job in zip((None, *order), order, strict=False):
            free_at[job], setup[job] = front, self.setup_times(last, job)
            end[job] = front = self.extend(front, last, job)
        start = end - instance.processing
        setup_start = np.where(instance.anticipatory, free_at, start - setup)
        return Schedule(instance, order, setup_start, setup_start + setup, start, end)


class FlowshopEvaluator(Evaluator):
    """The standard rules: unlimited buffers, and setups as each machine's mode says."""

    def extend(self, front: Sequence[int], last: int | None, job: int) -> Sequence[int]:
        ends = []
        arrival = 0
        for free_at, setup, processing, anticipatory in zip(
            front,
            self.setup_times(last, job),
            self.instance.processing[job].tolist(),
            self.instance.anticipatory,
            strict=True,
        ):
            if anticipatory:
                arrival = max(free_at + setup, arrival) + processing
            else:
                arrival = max(free_at, arrival) + setup + processing
            ends.append(arrival)
        return ends
