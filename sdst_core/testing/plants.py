"""Small plants for the kit."""

from collections.abc import Iterable, Iterator

import numpy as np

from sdst_core.model.instance import Instance
from sdst_core.model.plant import Plant
from sdst_core.model.problem import changed
from sdst_core.model.rules import PRECEDENCE
from sdst_core.model.shares import with_jobs, with_machines
from sdst_core.model.shops import with_other_goal, with_pins


def plants_from(instances: Iterable[Instance], seed: int) -> Iterator[Plant]:
    """Each gives one to three lines: itself, itself with mixed-up jobs, or one machine of that.

    Some jobs are barred from some lines, and each end's pins go to one line.
    """
    for index, instance in enumerate(instances):
        random, n, goal = np.random.default_rng([seed, index, 2]), instance.num_jobs, instance.goal
        count, are_alike = int(random.choice([1, 2, 2, 2, 3, 3, 3])), random.integers(3) == 0
        if count > 1:  # precedence is for one line
            others = tuple(one for one in instance.constraints if one.enforces != PRECEDENCE)
            instance = changed(instance, precedence=instance.precedence[:0], constraints=others)
        lines = [instance if are_alike else _variant(instance, random) for _ in range(count)]
        eligible = random.random((n, count)) >= random.choice([0, 0, 0.3, 0.6])
        eligible[np.arange(n), random.integers(count, size=n)] = True
        front, back = random.integers(count, size=2)
        eligible[list(goal.first), front] = eligible[list(goal.last), back] = True
        plant = Plant(lines, eligible=eligible, name=instance.name)
        pins = [(goal.first * int(at == front), goal.last * int(at == back)) for at in range(count)]
        yield with_pins(with_other_goal(plant, goal), pins)


def _variant(instance: Instance, random: np.random.Generator) -> Instance:
    kind = random.integers(4)
    mixed = with_jobs(instance, random.permutation(instance.num_jobs)) if kind else instance
    return (
        with_machines(mixed, [int(random.integers(instance.num_machines))]) if kind == 1 else mixed
    )
