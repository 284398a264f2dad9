"""A first sequence for each line, from which to go on."""

import numpy as np

from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.line import padded_setups
from sdst_core.model.problem import Problem


def first_plan(plant: Problem) -> list[list[int]]:
    """Share out the jobs quickly, for a heuristic or a search to go on from.

    Job after job goes to the end of the line on which it would end soonest. The timing is rough:
    all setups are anticipatory, and there are no breaks. If no job has a choice of lines, they keep
    their given order.

    Parameters
    ----------
    plant
        The `Plant` or `Instance`, as a run has it.

    Returns
    -------
    list of list of int
        A sequence for each line. It keeps the pins, and avoids forbidden pairs where a job has a
        choice of lines. A job that a constraint would refuse is put off.
    """
    ends, is_open, pinned = _LineEnds(plant), plant.is_open, plant.pinned
    sequences = [list(line.goal.first) for line in plant.lines]
    for job in _by_priority(plant) if has_a_choice(plant) else range(plant.num_jobs):
        if job not in pinned:
            fronts = ends.fronts_after(job)
            faults = ends.is_forbidden[job] + 2 * ~is_open[job]
            index = int((fronts[:, -1] + faults * UNBOUNDED).argmin())
            sequences[index].append(job)
            ends.fronts[index] = fronts[index]
            ends.follow(index, job)
    for sequence, line in zip(sequences, plant.lines, strict=True):
        sequence += line.goal.last
        if line.constraints:
            from sdst_core.kernel.allowed_order import in_allowed_order

            sequence[:] = in_allowed_order(line, sequence)
    return sequences


def has_a_choice(problem: Problem) -> bool:
    return bool(problem.is_open.sum() > problem.num_jobs)


def _by_priority(plant: Problem) -> list[int]:
    """By due date where that counts, then by release. For the makespan, the longest come first."""
    objective, keys = plant.goal.objective, [plant.release_dates]
    if objective.form == "makespan":
        lengths = np.column_stack([line.processing.sum(axis=1) for line in plant.lines])
        keys.insert(0, -lengths.min(axis=1, where=plant.eligible, initial=UNBOUNDED))
    return list(np.lexsort([*keys, *[plant.due_dates] * objective.needs_due_dates]).tolist())


class _LineEnds:
    """Tables are ``[job, line, machine]``. Shorter lines end with machines that take no time."""

    def __init__(self, plant: Problem) -> None:
        n, width = plant.num_jobs, max(line.num_machines for line in plant.lines)
        self._plant, self.fronts = plant, np.zeros((plant.num_lines, width), dtype=np.int64)
        self._times, self._next_setups = np.zeros((2, n, plant.num_lines, width), dtype=np.int64)
        self.is_forbidden = np.zeros((n, plant.num_lines), dtype=bool)
        for index, line in enumerate(plant.lines):
            pinned_work = line.processing[list(line.goal.pinned)].sum(axis=0)
            self.fronts[index, : line.num_machines] = line.available_from + pinned_work
            self._times[:, index, : line.num_machines] = line.processing
            self.follow(index, (n, *line.goal.first)[-1])

    def follow(self, index: int, last: int) -> None:
        """From now on, that job is the line's last."""
        line = self._plant.lines[index]
        self._next_setups[:, index, : line.num_machines] = padded_setups(line)[last, :-1]
        pairs = line.forbidden_pairs  # they are sorted
        begin, end = np.searchsorted(pairs[:, 0], [last, last + 1])
        self.is_forbidden[:, index] = False
        self.is_forbidden[pairs[begin:end, 1], index] = True

    def fronts_after(self, job: int) -> np.ndarray:
        """A job ends as if it had never waited since the last machine at which it had to."""
        passed = self._times[job].cumsum(axis=1)
        ready = np.maximum(self.fronts + self._next_setups[job], self._plant.release_dates[job])
        fronts: np.ndarray = np.maximum.accumulate(ready - passed + self._times[job], 1) + passed
        return fronts
