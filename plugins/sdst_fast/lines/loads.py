"""The least that each job asks of a line, whatever the other jobs do."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdst_core.kernel import UNBOUNDED, Scoring, Shop, add_cost
from sdst_fast.lanes import Array

_MOST_SETUPS_SCANNED = 100_000_000


class Loads(NamedTuple):
    """Of one line. Tables are ``[job, machine]``."""

    shop: Shop
    may_take: Array
    work: Array
    """The processing, and the cheapest setup after another job."""
    lead: Array
    """``[machine]``: in working time, the earliest start of a first job less its cheapest setup."""
    tail: Array
    """``[machine]``: the shortest way from there to the end."""
    ends: Array
    """``[job]``: the soonest, or UNBOUNDED if it is barred."""
    arcs: Array
    """``[2, 2, job]``: its cheapest after another job, and that as the first.

    They are those of the objective and of the capped one, where these sum arcs.
    """

    def room_by(self, makespan: int) -> Array:
        """How much work each machine can do if the line is to end by then."""
        worked = makespan - self.tail
        for machine in range(len(worked) if self.shop.breaks else 0):
            worked[machine] = _worked_by(self.shop, machine, worked[machine])
        room: Array = np.maximum(0, worked - self.lead)
        return room

    def ends_by_position(self, jobs: Array) -> Array:
        """When the first, the second and so on of some jobs can have ended at the soonest."""
        chosen = jobs & self.may_take
        worked = np.sort(self.work[chosen], axis=0).cumsum(axis=0) + self.lead
        for machine in range(len(self.lead)):
            worked[:, machine] = _reached_at(self.shop, machine, worked[:, machine])
        ends: Array = np.maximum((worked + self.tail).max(axis=1), np.sort(self.ends[chosen]))
        return ends

    def terms(self, scoring: Scoring) -> Array:
        """``[job]``: the least that it costs here, or UNBOUNDED if it is barred."""
        shop, jobs = self.shop, np.flatnonzero(self.may_take).tolist()
        terms = np.full(len(self.ends), UNBOUNDED)
        if scoring.sums_arcs:
            arcs = self.arcs[int(scoring is shop.capped)]
            terms[jobs] = 0 if scoring.is_cyclic else arcs.min(axis=0)[jobs]
        else:
            terms[jobs] = [add_cost(shop, scoring, 0, job, job, self.ends[job]) for job in jobs]
        return terms


def loads_of(shops: Sequence[Shop], is_open: Array) -> list[Loads]:
    """Lines with the same shop and the same jobs have the same."""
    keys = [(id(shop), column.tobytes()) for shop, column in zip(shops, is_open.T, strict=True)]
    distinct = dict(zip(keys, zip(shops, is_open.T, strict=True), strict=True))
    cheapest, made = {}, {}
    # Counting every job as a predecessor is valid too, and lines with one table share the work.
    is_quick = sum(shop.setup.size for shop, _ in distinct.values()) <= _MOST_SETUPS_SCANNED
    for key, (shop, may_take) in distinct.items():
        predecessors = may_take | (not is_quick)
        tables = [shop.setup, *(one.arcs for one in (shop.objective, shop.capped) if one.sums_arcs)]
        for table in tables:
            if (id(table), predecessors.tobytes()) not in cheapest:
                cheapest[id(table), predecessors.tobytes()] = _cheapest(table, predecessors)
        own = (cheapest[id(table), predecessors.tobytes()] for table in tables)
        made[key] = _of_one(shop, may_take.copy(), *own)
    return [made[key] for key in keys]


def _cheapest(table: Array, predecessors: Array) -> Array:
    """Each job's least entry after one of those jobs. The table begins with ``[previous, job]``."""
    n = len(predecessors)
    may_precede = predecessors[:, None] & ~np.eye(n, dtype=bool)
    where = may_precede.reshape(n, n, *[1] * (table.ndim - 2))
    cheapest: Array = table[:n, :n].min(axis=0, where=where, initial=UNBOUNDED)
    return cheapest * (cheapest < UNBOUNDED)


def _of_one(shop: Shop, may_take: Array, cheapest: Array, *cheapest_arcs: Array) -> Loads:
    times, n = shop.processing, len(shop.processing)
    leads, now = np.zeros_like(times), shop.release
    for machine in range(len(shop.waits)):
        initial, free = shop.setup[n, :n, machine], shop.available[machine]
        arrivals = _worked_by(shop, machine, now)
        leads[:, machine] = (
            np.maximum(arrivals, _worked_by(shop, machine, free) + initial) - cheapest[:, machine]
        )
        now = np.maximum(now, free + np.minimum(initial, cheapest[:, machine])) + times[:, machine]
    tails = times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)
    lead, tail = (
        one.min(axis=0, where=may_take[:, None], initial=UNBOUNDED) for one in (leads, tails)
    )
    arcs, after_others = np.zeros((2, 2, n), dtype=np.int64), iter(cheapest_arcs)
    for row, scoring in enumerate((shop.objective, shop.capped)):
        if scoring.sums_arcs:
            arcs[row] = next(after_others), scoring.arcs[n, :n]
    return Loads(
        shop, may_take, times + cheapest, lead, tail, np.where(may_take, now, UNBOUNDED), arcs
    )


def _worked_by(shop: Shop, machine: int, moments: Array) -> Array:
    """The machine's working time. It stands still at the horizon, which no plan passes."""
    if shop.breaks is None:
        return moments
    starts, lengths, closed_before, _ = shop.breaks.table[shop.breaks.machines[machine, 0]].T
    passed = (starts + lengths).searchsorted(np.minimum(moments, shop.breaks.horizon), "right")
    worked: Array = np.minimum(moments, starts[passed]) - closed_before[passed]
    return worked


def _reached_at(shop: Shop, machine: int, work: Array) -> Array:
    if shop.breaks is None:
        return work
    _, _, closed_before, worked_before = shop.breaks.table[shop.breaks.machines[machine, 0]].T
    passed = worked_before.searchsorted(np.minimum(work, shop.breaks.horizon))
    reached: Array = work + closed_before[passed]
    return reached
