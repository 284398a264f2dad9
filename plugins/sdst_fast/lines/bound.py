"""The bound ``balance``, for any node of a plant and at any size."""

import bisect
import itertools

import numpy as np

from sdst_core.kernel import UNBOUNDED, add_cost
from sdst_fast.lanes import Array
from sdst_fast.lines.loads import Loads

_ROUNDS, _SCALE, _MOST_LEVELS = 150, 1000, 10


def plant_bound(lines: list[Loads]) -> int:
    shop = lines[0].shop
    objective = shop.objective
    if objective.sums_arcs:
        return _least_arcs(lines, objective.is_cyclic)
    distinct = {id(one): one for one in lines}.values()
    terms = np.min([one.terms(one.shop.objective) for one in distinct], axis=0)
    if objective.is_delay:
        return max(int(terms.sum()), _least_delay(lines, objective.threshold, objective.rate))
    makespan = least_makespan(lines)
    as_last = np.array(
        [add_cost(shop, objective, 0, job, job, makespan) for job in range(len(terms))]
    )
    if objective.is_sum:
        return int(terms.sum() + np.maximum(0, as_last - terms).min())
    return int(max(terms.max(), as_last.min()))


def least_makespan(lines: list[Loads]) -> int:
    """Take one machine of each line, and give it a weight.

    The weighted work that these machines have room for must cover each job's least.
    """
    ends = np.column_stack([one.ends for one in lines])
    bound = int(
        max(ends.min(axis=1).max(), _ends_by_rank(lines, np.ones(len(ends), dtype=bool))[-1])
    )
    is_alone = np.sum([one.may_take for one in lines], axis=0) == 1
    for one in (one for one in lines if (one.may_take & is_alone).any()):
        bound = max(bound, int(one.ends_by_position(is_alone)[-1]))
    distinct = {id(one): one for one in lines}
    for machines in machine_choices(lines):
        work = np.column_stack([one.work[:, k] for one, k in zip(lines, machines, strict=True)])
        weights = line_weights(lines, machines)

        def has_room(
            makespan: int,
            work: Array = work * weights,
            weights: Array = weights,
            machines: tuple[int, ...] = machines,
        ) -> bool:
            needed = work.min(axis=1, where=ends <= makespan, initial=UNBOUNDED).sum()
            own = {key: one.room_by(makespan) for key, one in distinct.items()}
            rooms = (own[id(one)][k] for one, k in zip(lines, machines, strict=True))
            return int(needed) <= sum(
                int(room) * int(w) for room, w in zip(rooms, weights, strict=True)
            )

        step = 1
        while not has_room(bound + step - 1):
            step *= 4
        bound += bisect.bisect_left(range(bound, bound + step), True, key=has_room)
    return bound


def machine_choices(lines: list[Loads]) -> list[tuple[int, ...]]:
    """One of each line: their busiest, then their first, their second, and so on."""
    busiest = tuple(int(one.work[one.may_take].sum(axis=0).argmax()) for one in lines)
    counts = [len(one.lead) for one in lines]
    alike = (tuple(min(k, count - 1) for count in counts) for k in range(max(counts)))
    return [*dict.fromkeys([busiest, *alike])]


def line_weights(lines: list[Loads], machines: tuple[int, ...]) -> Array:
    """Whole numbers near the duals of the linear program that balances those machines."""
    work = np.column_stack(
        [
            np.where(one.may_take, one.work[:, k], np.inf)
            for one, k in zip(lines, machines, strict=True)
        ]
    )
    fixed = np.array([one.lead[k] + one.tail[k] for one, k in zip(lines, machines, strict=True)])
    is_used = np.isfinite(work).any(axis=0)
    weights, fixed = is_used / max(1, is_used.sum()) + 1e-9, fixed * is_used
    best, best_weights, work = -np.inf, weights, work[np.isfinite(work).any(axis=1)]
    for done in range(min(_ROUNDS, 3 * len(work)) * (len({*map(id, lines)}) > 1)):
        homes = (work * weights).argmin(axis=1)
        loads = fixed + np.bincount(homes, work[np.arange(len(work)), homes], len(lines))
        if (mean := loads @ weights) > best:
            best, best_weights = mean, weights
        weights = weights * np.exp(np.clip(loads / max(mean, 1) - 1, -1, 1) * 2 / (done + 4))
        weights /= weights.sum()
    whole: Array = np.round(_SCALE * best_weights / best_weights.max()).astype(np.int64)
    return whole


def _ends_by_rank(lines: list[Loads], jobs: Array) -> Array:
    """When the plant can have finished one of these jobs, two of them, and so on."""
    own = {key: one.ends_by_position(jobs) for key, one in {id(one): one for one in lines}.items()}
    return np.sort(np.concatenate([own[id(one)] for one in lines]))[: jobs.sum()]


def _least_delay(lines: list[Loads], thresholds: Array, rates: Array) -> int:
    """At equal rates, the earliest ends go best with the earliest thresholds.

    Other rates are layers of equal ones, each for the jobs that have at least so much.
    """
    levels = np.unique(np.quantile(rates, np.linspace(0, 1, _MOST_LEVELS), method="lower")).tolist()
    bound = 0
    for below, level in itertools.pairwise([0, *levels]):
        jobs = rates >= level
        delays = np.maximum(0, _ends_by_rank(lines, jobs) - np.sort(thresholds[jobs]))
        bound += (level - below) * int(delays.sum())
    return bound


def _least_arcs(lines: list[Loads], is_cyclic: bool) -> int:
    """Each job follows another, except one on each line."""
    after, as_first = (
        np.array(
            [
                np.where(one.may_take, one.arcs[0, row] * (not (row and is_cyclic)), UNBOUNDED)
                for one in lines
            ]
        ).min(axis=0)
        for row in range(2)
    )
    savings = np.sort(np.maximum(0, after - as_first))[::-1]
    return int(after.sum() - savings[: len(lines)].sum())
