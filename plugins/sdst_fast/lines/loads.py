"""The least that each job asks of a line, whatever the other jobs do."""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance, Plant
from sdst_core.kernel import UNBOUNDED, Scoring, Shop, add_cost, shop_of
from sdst_core.kernel.lanes import Array
from sdst_core.model.instance import calendars_of
from sdst_core.model.plant import open_lines, twins_of

_MOST_SETUPS_SCANNED = 100_000_000


class Loads(NamedTuple):
    """Of one line. Tables are ``[job, machine]``."""

    line: Instance
    may_take: Array
    work: Array
    """The processing, and the cheapest setup after another job."""
    lead: Array
    """``[machine]``: in working time, the earliest start of a first job less its cheapest setup."""
    tail: Array
    """``[machine]``: the shortest way from there to the end."""
    ends: Array
    """``[job]``: the soonest, or UNBOUNDED if it is barred."""
    setups: Array
    """``[2, job]``: over all machines, its cheapest after another job, and that as the first."""

    def room_by(self, makespan: int) -> Array:
        """How much work each machine can do if the line is to end by then."""
        calendars = calendars_of(self.line).machines
        worked = [
            one.worked_by(makespan - tail)
            for one, tail in zip(calendars, self.tail.tolist(), strict=True)
        ]
        room: Array = np.maximum(0, np.array(worked) - self.lead)
        return room

    def ends_by_position(self, jobs: Array) -> Array:
        """When the first, the second and so on of some jobs can have ended at the soonest."""
        chosen = jobs & self.may_take
        worked = np.sort(self.work[chosen], axis=0).cumsum(axis=0) + self.lead
        for machine, calendar in enumerate(calendars_of(self.line).machines):
            worked[:, machine] = calendar.reached_at_each(worked[:, machine])
        ends: Array = np.maximum((worked + self.tail).max(axis=1), np.sort(self.ends[chosen]))
        return ends

    def terms(self, scoring: Scoring) -> Array:
        """``[job]``: the least that it costs here, or UNBOUNDED if it is barred."""
        shop, jobs = shop_of(self.line), np.flatnonzero(self.may_take).tolist()
        terms = np.full(len(self.ends), UNBOUNDED)
        if scoring.is_setups:
            terms[jobs] = 0 if scoring.is_cyclic else self.setups.min(axis=0)[jobs]
        else:
            terms[jobs] = [add_cost(shop, scoring, 0, job, job, self.ends[job]) for job in jobs]
        return terms


def loads_of(plant: Plant) -> list[Loads]:
    is_open, twins, made = open_lines(plant), twins_of(plant), dict[int, Loads]()
    shops, cheapest = {line: shop_of(plant.lines[line]) for line in twins}, {}
    # Counting every job as a predecessor is valid too, and lines with one table share the work.
    is_quick = sum(shop.setup.size for shop in shops.values()) <= _MOST_SETUPS_SCANNED
    for line, shop in shops.items():
        predecessors = is_open[:, line] | (not is_quick)
        if (key := (id(shop.setup), predecessors.tobytes())) not in cheapest:
            cheapest[key] = _cheapest_setups(shop, predecessors)
        made[line] = _of_one(plant.lines[line], is_open[:, line], *cheapest[key])
    return [made[twin] for twin in twins]


def _cheapest_setups(shop: Shop, predecessors: Array) -> tuple[Array, Array]:
    """After one of those jobs: on each machine, and on all together."""
    n = len(predecessors)
    may_precede = predecessors[:, None] & ~np.eye(n, dtype=bool)
    cheapest = shop.setup[:n, :n].min(axis=0, where=may_precede[..., None], initial=UNBOUNDED)
    in_all = shop.total_setup[:n, :n].min(axis=0, where=may_precede, initial=UNBOUNDED)
    cheapest[cheapest == UNBOUNDED], in_all[in_all == UNBOUNDED] = 0, 0
    return cheapest, in_all


def _of_one(line: Instance, may_take: Array, cheapest: Array, in_all: Array) -> Loads:
    shop, times, n = shop_of(line), line.processing, line.num_jobs
    leads, now = np.zeros_like(times), line.release_dates
    for machine, calendar in enumerate(calendars_of(line).machines):
        initial, free = shop.setup[n, :n, machine], int(line.available_from[machine])
        arrivals = calendar.worked_by_each(now)
        leads[:, machine] = (
            np.maximum(arrivals, calendar.worked_by(free) + initial) - cheapest[:, machine]
        )
        now = np.maximum(now, free + np.minimum(initial, cheapest[:, machine])) + times[:, machine]
    tails = times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)
    lead, tail = (
        one.min(axis=0, where=may_take[:, None], initial=UNBOUNDED) for one in (leads, tails)
    )
    setups = np.array([in_all, shop.total_setup[n, :n]])
    return Loads(
        line, may_take, times + cheapest, lead, tail, np.where(may_take, now, UNBOUNDED), setups
    )
