"""Sequencing a line's share below a limit, for any objective and rule: depth-first, forwards."""

import functools
from typing import NamedTuple

import numpy as np

from sdst_core.kernel import (
    UNBOUNDED,
    Scoring,
    Shop,
    add_cost,
    add_job,
    begin_line,
    closing_cost,
    inline,
    new_line_states,
)
from sdst_fast.lanes import Array, first_lane, get, put
from sdst_fast.lines.proof.questions import (
    EFFORT,
    FOUND,
    JOBS,
    NODES,
    NONE,
    UNKNOWN,
    Cost,
    Query,
    answer,
    limit_on,
    must_stop,
    takes_any,
)

# The columns of `Work.path`.
_INDEX, _COST, _CAPPED_COST = range(3)


class Work(NamedTuple):
    """A job's index is its place in `pool`, where the pinned jobs stand at both ends."""

    found: Array
    pool: Array
    is_placed: Array
    states: Array
    """``[depth]``: the line state, which begins with the front."""
    path: Array
    """``[depth]``: the job that is being tried there, and the costs before it."""
    least_work: Array
    """``[index, machine]``: with the cheapest setup. Then its two objectives' cheapest arcs."""
    tails: Array
    """``[job, machine]``: its processing on the later machines."""
    ends: Array
    by_ratio: Array
    """``[2, index]``: the indices by Smith's rule, for the objective and the capped one."""


def new_work(shop: Shop) -> Work:
    n, m = shop.processing.shape
    zeros = functools.partial(np.zeros, dtype=np.int64)
    return Work(
        found=zeros(n),
        pool=zeros(n),
        is_placed=zeros(n),
        states=new_line_states(shop, n + 1),
        path=zeros((n + 1, 3)),
        least_work=zeros((n, m + 2)),
        tails=shop.processing.sum(axis=1, keepdims=True) - shop.processing.cumsum(axis=1),
        ends=zeros(n),
        by_ratio=zeros((2, n)),
    )


@inline
def sequence_share(query: Query, given: tuple[Shop, Work]) -> int:
    (shop, work), limit, kind = given, limit_on(query), NONE
    path, n, size = work.path, len(shop.release), _fill_pool(query, shop, work)
    low, high, last_node = (
        len(shop.first),
        size - len(shop.last),
        query.fields[NODES] + query.fields[EFFORT],
    )
    if not size:
        return answer(query, FOUND, (0, 0))
    busiest = _survey(shop, work, size)
    begin_line(shop, work.pool[:size], work.states[0])
    depth, path[0, _INDEX], path[0, _COST], path[0, _CAPPED_COST] = 0, -1, 0, 0
    while depth >= 0:
        index = path[depth, _INDEX]
        if index >= 0:
            work.is_placed[index] = False
        is_free = low <= depth < high
        index, end = max(index + 1, low if is_free else depth), high if is_free else depth + 1
        while index < end and work.is_placed[index]:
            index += 1
        if index >= end:
            depth -= 1
            continue
        path[depth, _INDEX], work.is_placed[index] = index, True
        last, job = work.pool[path[depth - 1, _INDEX]] if depth else n, work.pool[index]
        if not shop.allowed[last, job]:
            continue
        if must_stop(query) or query.fields[NODES] >= last_node:
            return answer(query, UNKNOWN, limit)
        query.fields[NODES] += is_free
        if add_job(shop, work.states[depth], last, job, work.states[depth + 1]):
            continue
        end = work.states[depth + 1, len(shop.waits) - 1]
        cost = path[depth + 1, _COST] = add_cost(
            shop, shop.objective, path[depth, _COST], last, job, end
        )
        capped = add_cost(shop, shop.capped, path[depth, _CAPPED_COST], last, job, end)
        path[depth + 1, _CAPPED_COST] = capped
        if depth + 1 == size:
            first = work.pool[path[0, _INDEX]]
            cost += closing_cost(shop, shop.objective, job, first)
            capped += closing_cost(shop, shop.capped, job, first)
            if (
                shop.allowed[job, n]
                and shop.may_close[job, first]
                and _is_below(query, shop, capped, cost, limit)
            ):
                kind, limit = FOUND, (capped * query.breaks_a_sums_ties, cost)
                for position in range(size):
                    work.found[position] = work.pool[path[position, _INDEX]]
                if takes_any(query):
                    break
            continue
        if low <= depth + 1 < high and _is_below(query, shop, capped, cost, limit):
            makespan = _time_the_rest(shop, work, work.states[depth + 1], size)
            for row in range(1 + shop.capped.is_present):
                so_far = capped if row else cost
                least = _least_cost(
                    shop,
                    row,
                    work,
                    so_far,
                    size,
                    makespan,
                    busiest,
                    work.states[depth + 1, busiest],
                )
                cost, capped = cost if row else least, least if row else capped
        if _is_below(query, shop, capped, cost, limit):
            depth += 1
            path[depth, _INDEX] = -1
    return answer(query, kind, limit)


@inline
def _is_below(query: Query, shop: Shop, capped: int, cost: int, limit: Cost) -> bool:
    return capped <= shop.cap and (capped * query.breaks_a_sums_ties, cost) < limit


@inline
def _fill_pool(query: Query, shop: Shop, work: Work) -> int:
    """The free jobs stand in the order of their due dates. It returns the number of all."""
    pool, size, left = work.pool, 0, query.fields[JOBS]
    for job in shop.first:
        pool[size], size = job, size + 1
    while left:
        job, at = query.free_jobs[first_lane(left)], size
        while at > len(shop.first) and shop.due[pool[at - 1]] >= shop.due[job]:
            pool[at], at = pool[at - 1], at - 1
        pool[at], size, left = job, size + 1, left & left - 1
    for job in shop.last:
        pool[size], size = job, size + 1
    for index in range(size):
        work.is_placed[index] = False
    return size


@inline
def _survey(shop: Shop, work: Work, size: int) -> int:
    """Fill in `least_work` and `by_ratio`, and return the busiest machine."""
    machines, low, most, busiest = len(shop.waits), len(shop.first), -1, 0
    for machine in range(machines + 2):
        load, scoring = 0, shop.capped if machine > machines else shop.objective
        if machine >= machines and not scoring.sums_arcs:
            continue
        for index in range(low, size):
            job, least = get(work.pool, index), UNBOUNDED
            for other in range(max(0, low - 1), size):
                last = get(work.pool, other)
                setup = (
                    get(shop.setup, (last, job, machine))
                    if machine < machines
                    else get(scoring.arcs, (last, job))
                )
                least = least if other == index else min(least, setup)
            least += get(shop.processing, (job, machine)) if machine < machines else 0
            put(work.least_work, (index, machine), least)
            load += least
        busiest, most = (machine, load) if machine < machines and load > most else (busiest, most)
    for row in range(2):
        rates, order = (shop.capped if row else shop.objective).rate, work.by_ratio[row]
        for index in range(low, size):
            at, own = index, float(work.least_work[index, busiest])
            # With neither work nor rate it would tie with every job, and let none pass.
            rate = rates[work.pool[index]] if own else 1
            while (
                at > low
                and own * rates[work.pool[order[at - 1]]]
                < float(work.least_work[order[at - 1], busiest]) * rate
            ):
                order[at], at = order[at - 1], at - 1
            order[at] = index
    return busiest


@inline
def _time_the_rest(shop: Shop, work: Work, front: Array, size: int) -> int:
    """Fill in the soonest `ends` of the jobs that are left, and return that of the last."""
    makespan = 0
    for index in range(len(shop.first), size):
        job = get(work.pool, index)
        put(
            work.ends,
            index,
            get(shop.release, job) + get(shop.processing, (job, 0)) + get(work.tails, (job, 0)),
        )
    for machine in range(len(shop.waits)):
        busy, tail = get(front, machine), UNBOUNDED
        for index in range(len(shop.first), size):
            if not get(work.is_placed, index):
                own, own_tail = (
                    get(work.least_work, (index, machine)),
                    get(work.tails, (get(work.pool, index), machine)),
                )
                end = max(get(work.ends, index), get(front, machine) + own + own_tail)
                put(work.ends, index, end)
                busy, tail, makespan = busy + own, min(tail, own_tail), max(makespan, end)
        makespan = max(makespan, busy + tail)
    return makespan


@inline
def _least_cost(
    shop: Shop,
    row: int,
    work: Work,
    cost: int,
    size: int,
    makespan: int,
    busiest: int,
    free_at: int,
) -> int:
    """Each job ends no sooner than on its own, and one ends last.

    The jobs that are late in any case cost no less than in Smith's order on the busiest machine.
    """
    scoring: Scoring = shop.capped if row else shop.objective
    if scoring.is_makespan:
        return max(cost, makespan)
    by_smith, as_last = cost, UNBOUNDED
    for rank in range(len(shop.first), size):
        index = get(work.by_ratio, (row, rank))
        job = get(work.pool, index)
        if get(work.is_placed, index):
            continue
        if scoring.sums_arcs:
            cost += get(work.least_work, (index, len(shop.waits) + row))
            continue
        term = add_cost(shop, scoring, 0, job, job, get(work.ends, index))
        at_the_end = add_cost(shop, scoring, 0, job, job, makespan)
        cost = max(cost, term) if scoring.is_max else cost + term
        as_last = min(as_last, at_the_end if scoring.is_max else at_the_end - term)
        if scoring.is_delay and term:
            free_at += get(work.least_work, (index, busiest))
            end = free_at + get(work.tails, (job, busiest))
            by_smith += get(scoring.rate, job) * (end - get(scoring.threshold, job))
    if scoring.sums_arcs:
        return cost
    return max(cost, as_last) if scoring.is_max else max(cost + as_last, by_smith)
