"""Small plants for the kit: making them, the truth about them, and making them smaller."""

import itertools
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from sdst_core.model.instance import Instance, with_goal
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.objective import ObjectiveFunction
from sdst_core.model.plant import Plant, open_lines, with_lines
from sdst_core.model.problem import changed
from sdst_core.model.shares import machine_of, share_of, with_jobs
from sdst_core.testing.oracle import Oracle

_MOST_ASSIGNMENTS = 100_000


def plants_from(instances: Iterable[Instance], seed: int) -> Iterator[Plant]:
    """Each gives one to three lines: itself, itself with mixed-up jobs, or one machine of that.

    Some jobs are barred from some lines, and each end's pins go to one line.
    """
    for index, instance in enumerate(instances):
        random, n, goal = np.random.default_rng([seed, index, 2]), instance.num_jobs, instance.goal
        count, are_alike = int(random.choice([1, 2, 2, 2, 3, 3, 3])), random.integers(3) == 0
        lines = [instance if are_alike else _variant(instance, random) for _ in range(count)]
        eligible = random.random((n, count)) >= random.choice([0, 0, 0.3, 0.6])
        eligible[np.arange(n), random.integers(count, size=n)] = True
        front, back = random.integers(count, size=2)
        eligible[list(goal.first), front] = eligible[list(goal.last), back] = True
        plant = Plant(lines, eligible=eligible, name=instance.name)
        pinned = (
            with_goal(
                line,
                attrs.evolve(
                    goal, first=goal.first * int(at == front), last=goal.last * int(at == back)
                ),
            )
            for at, line in enumerate(plant.lines)
        )
        yield changed(with_lines(plant, pinned), goal=attrs.evolve(goal, first=(), last=()))


def _variant(instance: Instance, random: np.random.Generator) -> Instance:
    kind = random.integers(4)
    mixed = with_jobs(instance, random.permutation(instance.num_jobs)) if kind else instance
    return machine_of(mixed, int(random.integers(instance.num_machines))) if kind == 1 else mixed


class PlantOracle:
    """Every assignment of the jobs to the lines, with the `Oracle` of each share."""

    def __init__(self, plant: Plant) -> None:
        choices = [np.flatnonzero(row).tolist() for row in open_lines(plant)]
        if np.prod([float(len(one)) for one in choices]) > _MOST_ASSIGNMENTS:
            raise ValueError(
                f"brute force takes at most {_MOST_ASSIGNMENTS:,} ways to share out the jobs"
            )
        self._plant, self._shares = plant, dict[tuple[int, tuple[int, ...]], Oracle]()
        self._assignments = [
            [
                (line, tuple(job for job, own in enumerate(homes) if own == line))
                for line in {*homes}
            ]
            for homes in itertools.product(*choices)
        ]
        for share in {share for shares in self._assignments for share in shares}:
            self._shares[share] = Oracle(plant.share(*share))
        objective = plant.goal.objective
        self._values = [
            min(UNBOUNDED, objective.over_lines(self._shares[share].optimum for share in shares))
            for shares in self._assignments
        ]
        self.optimum = min(self._values)

    def best_among_ties(self, criterion: ObjectiveFunction) -> int:
        """Where the dearest line counts, the others may cost as much. In a sum, none has room."""

        def of_share(oracle: Oracle) -> int:
            most = self.optimum if self._plant.goal.objective.is_greatest else oracle.optimum
            return int(oracle.costs(criterion)[oracle.values <= most].min())

        tied = itertools.compress(self._assignments, (one == self.optimum for one in self._values))
        return min(
            criterion.over_lines(of_share(self._shares[one]) for one in shares) for shares in tied
        )

    def runner_up(self) -> list[list[int]] | None:
        """The best sequences of the best assignment that is not optimal, if there is one."""
        if self.optimum == UNBOUNDED:
            return None
        worse = min(
            (one for one in self._values if self.optimum < one < UNBOUNDED), default=self.optimum
        )
        sequences: list[list[int]] = [[] for _ in self._plant.lines]
        for line, jobs in self._assignments[self._values.index(worse)]:
            oracle = self._shares[line, jobs]
            sequences[line] = [jobs[job] for job in oracle.sequences[oracle.values.argmin()]]
        return sequences


def brute_force(instance: Instance | Plant) -> int:
    """Find the optimum of a tiny instance by trying every sequence, as the truth for a test.

    Parameters
    ----------
    instance
        An instance or a plant. The objective is the makespan, unless it is the ``instance`` of a
        run or a result, which carries that run's objective and pins.

    Returns
    -------
    int
        The least value, in ticks. It is `~sdst_core.kernel.UNBOUNDED` if the rules leave no order.

    Raises
    ------
    ValueError
        A line could get more than 9 jobs, or a plant has over 100,000 ways to share out its jobs.

    Examples
    --------
    >>> from sdst_core import Instance
    >>> from sdst_core.testing import brute_force
    >>> brute_force(Instance([[3, 2], [1, 4]]))
    7
    """
    return (PlantOracle(instance) if isinstance(instance, Plant) else Oracle(instance)).optimum


def smaller_plants(plant: Plant) -> Iterator[Plant]:
    """Without one job or one line that has no pins."""
    jobs, lines = range(plant.num_jobs), range(plant.num_lines)
    for dropped in (job for job in jobs if job not in plant.pinned and len(jobs) > 1):
        kept = [job for job in jobs if job != dropped]
        smaller = with_lines(plant, (share_of(line, kept) for line in plant.lines))
        yield changed(smaller, eligible=plant.eligible[kept])
    for dropped in (line for line in lines if not plant.lines[line].goal.pinned):
        kept = [line for line in lines if line != dropped]
        if plant.eligible[:, kept].any(axis=1).all():
            smaller = with_lines(plant, (plant.lines[line] for line in kept))
            yield changed(smaller, eligible=plant.eligible[:, kept])
