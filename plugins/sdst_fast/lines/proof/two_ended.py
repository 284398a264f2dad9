"""Sequencing one line's share below a makespan, from both ends, with a job in each lane.

It takes no rule but the machines' availability. The bound is that of each machine on its own.
"""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import Shop, extend_front, extend_tail, inline
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    first_lane,
    get,
    least,
    load,
    maximum,
    padded,
    put,
    spread,
    store,
    total,
    where,
)
from sdst_fast.lines.proof.questions import (
    EFFORT,
    FOUND,
    JOBS,
    NODES,
    NONE,
    UNKNOWN,
    Query,
    answer,
    limit_on,
    must_stop,
)

NEVER = 2**26
"""Above every makespan. A vector's sum of such numbers still fits."""
# The columns of `Work.path`.
_FREE, _LAST, _FIRST, _PREFIX_SIZE, _AT_BACK = range(5)
# The rows of `Work.states`.
_FRONT, _LEAD, _TAIL, _WAY, _LOAD = range(5)


class Work(NamedTuple):
    """A job's lane is its place in `pool`. The lane after the last stands for no job."""

    found: Array
    pool: Array
    processing: Array
    """``[machine, lane]``"""
    least_work: Array
    """With the cheapest setup."""
    leaving: Array
    """``[previous, machine, lane]``; empty if there are no setups."""
    entering: Array
    bounds: Array
    """``[depth, end, lane]``"""
    path: Array
    states: Array
    """``[depth, row, machine]``: before and after the free jobs, exactly and as a bound."""


def new_work(shop: Shop, most_jobs: int) -> Work:
    m, width, rows = len(shop.waits), padded(most_jobs), most_jobs + 1
    pairs = (rows * bool(shop.total_setup.any()), m, width)
    return Work(
        found=aligned(rows, np.int64),
        pool=aligned(rows, np.int64),
        processing=aligned((m, width), np.int32),
        least_work=aligned((m, width), np.int32),
        leaving=aligned(pairs, np.int32),
        entering=aligned(pairs, np.int32),
        bounds=aligned((rows, 2, width), np.int32),
        path=aligned((rows, 5), np.int64),
        states=aligned((rows + 1, 5, m), np.int64),
    )


@inline
def sequence_share(query: Query, given: tuple[Shop, Work]) -> int:
    (shop, work), limit = given, min(limit_on(query)[1], NEVER)
    size, path, last_node = (
        _begin(query, shop, work),
        work.path,
        query.fields[NODES] + query.fields[EFFORT],
    )
    depth, is_new = 0, True
    while depth >= 0:
        if depth == size:
            makespan = _makespan(shop, work, size)
            if makespan < limit:
                return answer(query, FOUND, (0, makespan))
            depth, is_new = depth - 1, False
            continue
        if is_new:
            if must_stop(query) or query.fields[NODES] >= last_node:
                return answer(query, UNKNOWN, (0, limit))
            query.fields[NODES] += 1
            _bound_children(shop, work, depth, size, limit)
        lane, bound = 0, NEVER
        for begin in range(0, size, LANES):
            bounds = load(work.bounds, (depth, path[depth, _AT_BACK], begin))
            if least(bounds) < bound:
                bound = least(bounds)
                lane = begin + first_lane(bounds == bound)
        is_new = bound < limit
        if is_new:
            put(work.bounds, (depth, path[depth, _AT_BACK], lane), NEVER)
            _place(shop, work, depth, size, lane)
        depth += 1 if is_new else -1
    return answer(query, NONE, (0, limit))


@inline
def _begin(query: Query, shop: Shop, work: Work) -> int:
    """Lay out the share's times and the root. It returns the number of jobs."""
    size, left, machines, root = 0, query.fields[JOBS], len(shop.waits), work.states[0]
    while left:
        work.pool[size], size, left = query.free_jobs[first_lane(left)], size + 1, left & left - 1
    work.pool[size] = len(shop.processing)
    for machine in range(machines):
        root[_FRONT, machine], root[_TAIL, machine], root[_LOAD, machine] = (
            shop.available[machine],
            0,
            0,
        )
        root[_LEAD, machine] = root[_WAY, machine] = NEVER
    for lane in range(size):
        job, now = get(work.pool, lane), 0
        for machine in range(machines):
            time, cheapest, initial = get(shop.processing, (job, machine)), 0, 0
            for other in range(size + 1 if len(work.leaving) else 0):
                setup = initial = get(shop.setup, (get(work.pool, other), job, machine))
                put(work.leaving, (other, machine, lane), setup)
                put(
                    work.entering,
                    (other, machine, lane),
                    get(shop.setup, (job, get(work.pool, other), machine)),
                )
                is_real = other != lane and other < size
                cheapest = (
                    setup if is_real and (other == (lane == 0) or setup < cheapest) else cheapest
                )
            now = max(now, get(shop.available, machine) + initial)
            put(work.processing, (machine, lane), time)
            put(work.least_work, (machine, lane), time + cheapest)
            put(root, (_LEAD, machine), min(get(root, (_LEAD, machine)), now - cheapest))
            put(root, (_LOAD, machine), get(root, (_LOAD, machine)) + time + cheapest)
            now += time
        now = 0
        for machine in range(machines - 1, -1, -1):
            put(root, (_WAY, machine), min(get(root, (_WAY, machine)), now))
            now += get(shop.processing, (job, machine))
    work.path[0, _FREE], work.path[0, _PREFIX_SIZE] = (1 << size) - 1, 0
    work.path[0, _LAST] = work.path[0, _FIRST] = size
    return size


@inline
def _bound_children(shop: Shop, work: Work, depth: int, size: int, limit: int) -> None:
    """At both ends. The end whose children have less room below the limit is branched on."""
    path, state, machines, has_setups = (
        work.path[depth],
        work.states[depth],
        len(shop.waits),
        len(work.leaving) > 0,
    )
    nothing, room_in_front, room_behind = spread(work.bounds, 0), 0, 0
    for begin in range(0, size, LANES):
        end = bound = nothing
        for machine in range(machines):
            ready = spread(work.bounds, get(state, (_FRONT, machine)))
            if has_setups:
                setup = load(work.leaving, (path[_LAST], machine, begin))
                end, ready = end + setup * get(shop.waits, machine), ready + setup
            end = maximum(end, ready) + load(work.processing, (machine, begin))
            rest = get(state, (_LOAD, machine)) + get(state, (_WAY, machine))
            bound = maximum(bound, end - load(work.least_work, (machine, begin)) + rest)
        bound = where(path[_FREE] >> begin, bound, NEVER)
        store(work.bounds, (depth, 0, begin), bound)
        room_in_front += total(maximum(spread(work.bounds, limit) - bound, 0))
    first = get(work.pool, path[_FIRST])
    for begin in range(0, size if room_in_front and depth < size - 1 else 0, LANES):
        way = after_arrival = bound = nothing
        for machine in range(machines - 1, -1, -1):
            if path[_FIRST] < size:
                tail = maximum(after_arrival, get(state, (_TAIL, machine)))
                tail = after_arrival = tail + get(shop.processing, (first, machine))
                if has_setups:
                    setup = load(work.entering, (path[_FIRST], machine, begin))
                    tail, after_arrival = (
                        tail + setup,
                        after_arrival + setup * get(shop.waits, machine),
                    )
                way = maximum(way, tail)
            bound = maximum(
                bound, way + (get(state, (_LEAD, machine)) + get(state, (_LOAD, machine)))
            )
            way += load(work.processing, (machine, begin))
        bound = where(path[_FREE] >> begin, bound, NEVER)
        store(work.bounds, (depth, 1, begin), bound)
        room_behind += total(maximum(spread(work.bounds, limit) - bound, 0))
    path[_AT_BACK] = room_behind < room_in_front and depth < size - 1


@inline
def _place(shop: Shop, work: Work, depth: int, size: int, lane: int) -> None:
    path, child, state, after = (
        work.path[depth],
        work.path[depth + 1],
        work.states[depth],
        work.states[depth + 1],
    )
    job, at_back, machines = get(work.pool, lane), path[_AT_BACK], len(shop.waits)
    child[_FREE], child[_PREFIX_SIZE] = path[_FREE] & ~(1 << lane), path[_PREFIX_SIZE] + 1 - at_back
    child[_LAST], child[_FIRST] = (
        path[_LAST] if at_back else lane,
        lane if at_back else path[_FIRST],
    )
    work.found[size - 1 - depth + path[_PREFIX_SIZE] if at_back else path[_PREFIX_SIZE]] = job
    if at_back:
        extend_tail(shop, state[_TAIL], job, get(work.pool, path[_FIRST]), after[_TAIL])
        way = 0
        for machine in range(machines - 1, -1, -1):
            way = max(way, get(after, (_TAIL, machine)))
            put(after, (_WAY, machine), way + get(work.least_work, (machine, lane)))
            put(after, (_FRONT, machine), get(state, (_FRONT, machine)))
            put(after, (_LEAD, machine), get(state, (_LEAD, machine)))
            way += get(work.processing, (machine, lane))
    else:
        extend_front(shop, state[_FRONT], get(work.pool, path[_LAST]), job, after[_FRONT])
        for machine in range(machines):
            put(after, (_LEAD, machine), get(after, (_FRONT, machine)))
            put(after, (_TAIL, machine), get(state, (_TAIL, machine)))
            put(after, (_WAY, machine), get(state, (_WAY, machine)))
    for machine in range(machines):
        put(
            after,
            (_LOAD, machine),
            get(state, (_LOAD, machine)) - get(work.least_work, (machine, lane)),
        )


@inline
def _makespan(shop: Shop, work: Work, size: int) -> int:
    """Once all jobs are placed."""
    path, state, makespan = work.path[size], work.states[size], 0
    if path[_FIRST] < size:
        last, first = get(work.pool, path[_LAST]), get(work.pool, path[_FIRST])
        extend_front(shop, state[_FRONT], last, first, state[_FRONT])
    for machine in range(len(shop.waits) if size else 0):
        makespan = max(makespan, get(state, (_FRONT, machine)) + get(state, (_TAIL, machine)))
    return makespan
