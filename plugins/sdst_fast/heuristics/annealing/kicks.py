"""The kicks that change a line's sequence before it is cooled again."""

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import shop_of
from sdst_fast.heuristics.annealing.cooling import Outcome

_CROSSING, _SHIFTING = 0.5, 0.2  # the chances of each kick


def kicked(
    parent: Outcome,
    members: list[Outcome],
    instance: Instance,
    splicing: float,
    random: np.random.Generator,
) -> list[int]:
    """Crossed with another member, or with two stretches exchanged, or as it is. Pins stay."""
    order, chance, goal = list(parent.solution), random.random(), instance.goal
    cuts = random.integers(len(goal.first), len(order) - len(goal.last) + 1, size=3)
    if chance < _CROSSING and len(members) > 1:
        other = members[random.integers(len(members))].solution
        if random.random() >= splicing:
            return list(dict.fromkeys([*order[: cuts[0]], *other]))
        begin, end = sorted(cuts[:2])
        spliced = set(other[begin:end])
        rest = [job for job in order if job not in spliced]
        return [*rest[:begin], *other[begin:end], *rest[begin:]]
    if chance < _CROSSING + _SHIFTING:
        begin, middle, end = sorted(cuts)
        order[begin:end] = order[middle:end] + order[begin:middle]
    return order


def given_up(sequence: list[int], instance: Instance, random: np.random.Generator) -> list[int]:
    """With a few jobs moved to the end: long ones whose delay costs little. Pins stay."""
    goal, rates = instance.goal, shop_of(instance).objective.rate
    free = sequence[len(goal.first) : len(sequence) - len(goal.last)]
    odds = ((instance.processing[free].mean(axis=1) + 1) / np.maximum(rates[free], 1)) ** 2
    count = min(len(free), int(random.integers(1, 4)))
    chosen = random.choice(free, count, replace=False, p=odds / odds.sum()).tolist()
    return [*goal.first, *(job for job in free if job not in chosen), *chosen, *goal.last]
