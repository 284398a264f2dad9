"""One pass of beam search for the flow time, or for the makespan under any rule.

A node's score is its cost so far, a weighted mean of its machines' times for each unit of weight
that still waits, and a price for each job that is left. Times are floats: the run's evaluator has
the last word.
"""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import GoalShop, halted, inline
from sdst_fast.heuristics.candidates import (
    JOB_BITS,
    NO_THRESHOLD,
    Candidates,
    is_new,
    keep_best,
    new_candidates,
)
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    first_lane,
    get,
    load,
    maximum,
    padded,
    put,
    spread,
    store,
    total,
    where,
)

# The columns of `Beam.labels` and of `Beam.sums`.
LAST, HASH = range(2)
COST, RATE_LEFT = range(2)


class Tables(NamedTuple):
    processing: Array
    """``[machine, job]``"""
    leaving: Array
    """``[previous, machine, job]``"""
    release: Array
    rate: Array
    """``[job]``: what a tick of its flow time costs; zeros for the makespan."""
    successors: Array
    """``[previous, block]``: a bit for each job that may follow."""
    permitted: Array
    """``[position, block]``: a bit for each job that the pins let stand there."""


class Guide(NamedTuple):
    points: Array
    """``[depth]``: scores are whole points, this many for each unit of cost."""
    weights: Array
    """``[depth, machine]``"""
    credit: Array
    """``[depth, job]``: the part of its price that goes with each unit of weight that waits."""
    lengths: Array
    by_ratio: Array
    """The jobs by length over rate, the order that is best on one machine."""
    sorting: Array
    """One number: how far the jobs that are left are expected to follow that order."""


class Beam(NamedTuple):
    """The nodes of two levels, ``[level % 2, node]``."""

    fronts: Array
    sums: Array
    unplaced: Array
    labels: Array
    trail: Array
    candidates: Candidates
    prices: Array
    scores: Array
    sequence: Array


def bytes_per_node(tables: Tables) -> int:
    rows, machines, columns = tables.leaving.shape
    return int(2 * (4 * machines + columns // 8 + 32) + 4 * rows + 128)


def new_beam(tables: Tables, width: int) -> Beam:
    rows, machines, columns = tables.leaving.shape
    return Beam(
        fronts=np.empty((2, width, machines), np.float32),
        sums=np.empty((2, width, 2), np.float64),
        unplaced=np.empty((2, width, columns // LANES), np.uint16),
        labels=np.empty((2, width, 2), np.int64),
        trail=np.empty((rows - 1, width), np.uint32),
        candidates=new_candidates(rows - 1, width),
        prices=aligned(padded(rows), np.float32),
        scores=aligned(LANES, np.float32),
        sequence=np.zeros(rows - 1, np.int64),
    )


@inline
def search(shop: GoalShop, tables: Tables, guide: Guide, beam: Beam, signals: Array) -> int:
    """Fill `beam.sequence` and return about its cost; -1 if halted, -2 at a dead end."""
    n, machines, width = len(beam.sequence), len(shop.waits), beam.trail.shape[1]
    _plant_root(shop, tables, beam)
    size, wanted = 1, width + width // 2
    for depth in range(n):
        _price_jobs(shop, tables, guide, beam, depth)
        count, threshold = 0, NO_THRESHOLD
        for node in range(size):
            if not node & 255 and halted(signals):
                return -1
            count = _score_children(shop, tables, guide, beam, depth, node, count, threshold)
            if count + n > beam.candidates.entries.shape[1] or node == size - 1:
                count, threshold = keep_best(beam.candidates, count, wanted, threshold)
        size = _build_level(shop, tables, beam, depth, count)
        if not size:
            return -2
    best, lowest = 0, np.inf
    for node in range(size):
        end = beam.fronts[n & 1, node, machines - 1] * shop.objective.is_makespan
        if beam.sums[n & 1, node, COST] + end < lowest:
            best, lowest = node, beam.sums[n & 1, node, COST] + end
    for depth in range(n - 1, -1, -1):
        step = get(beam.trail, (depth, best))
        beam.sequence[depth], best = step & ((1 << JOB_BITS) - 1), step >> JOB_BITS
    return max(0, int(lowest))


@inline
def _plant_root(shop: GoalShop, tables: Tables, beam: Beam) -> None:
    n = len(beam.sequence)
    for machine in range(len(shop.waits)):
        put(beam.fronts, (0, 0, machine), shop.available[machine])
    for block in range(beam.unplaced.shape[2]):
        put(beam.unplaced, (0, 0, block), (1 << min(LANES, n - block * LANES)) - 1)
    beam.labels[0, 0, LAST], beam.labels[0, 0, HASH] = n, 0
    beam.sums[0, 0, COST], beam.sums[0, 0, RATE_LEFT] = 0, shop.objective.is_makespan
    for job in range(n):
        beam.sums[0, 0, RATE_LEFT] += tables.rate[job]


@inline
def _price_jobs(shop: GoalShop, tables: Tables, guide: Guide, beam: Beam, depth: int) -> None:
    """What each job adds to the cost of the jobs that the best node has left.

    In the best order for one machine, it waits for those before it and delays those after it. In a
    random order it does each half of the time.
    """
    unplaced, waiting = beam.unplaced[depth & 1, 0], beam.sums[depth & 1, 0, RATE_LEFT]
    all_lengths = before = 0.0
    for job in guide.by_ratio:
        all_lengths += guide.lengths[job] * (get(unplaced, job >> 4) >> (job & 15) & 1)
    after, sorting = waiting, guide.sorting[0]
    for job in guide.by_ratio:
        rate, length = tables.rate[job], guide.lengths[job]
        in_order = rate * before + length * after
        at_random = (rate * all_lengths + length * waiting) / 2
        price = sorting * in_order + (1 - sorting) * at_random - length * waiting
        price = price * shop.objective.is_delay + waiting * guide.credit[depth, job]
        put(beam.prices, job, price)
        if get(unplaced, job >> 4) >> (job & 15) & 1:
            before, after = before + length, after - rate


@inline
def _score_children(
    shop: GoalShop,
    tables: Tables,
    guide: Guide,
    beam: Beam,
    depth: int,
    node: int,
    count: int,
    threshold: int,
) -> int:
    side, machines, points = depth & 1, len(shop.waits), guide.points[depth]
    last, front, weights = (
        get(beam.labels, (side, node, LAST)),
        beam.fronts[side, node],
        guide.weights[depth],
    )
    waiting, prices, moment = beam.sums[side, node, RATE_LEFT], spread(beam.prices, 0), 0.0
    for block in range(beam.unplaced.shape[2]):
        unplaced = get(beam.unplaced, (side, node, block))
        prices += where(unplaced, load(beam.prices, block * LANES), 0)
    for machine in range(machines):
        moment += float(get(weights, machine)) * get(front, machine)
    base = int((beam.sums[side, node, COST] + waiting * moment + total(prices)) * points)
    for block in range(beam.unplaced.shape[2]):
        begin, offered = block * LANES, get(beam.unplaced, (side, node, block))
        offered &= get(tables.successors, (last, block)) & get(tables.permitted, (depth, block))
        if not offered:
            continue
        now, lead, later = load(tables.release, begin), spread(front, 0), spread(front, 0)
        for machine in range(machines if shop.no_wait else 0):
            setup = load(tables.leaving, (last, machine, begin))
            lead += where(-get(shop.waits, machine), setup, 0)
            now = maximum(now, setup + get(front, machine) - lead)
            lead += load(tables.processing, (machine, begin))
        for machine in range(machines):
            setup, stay = (
                load(tables.leaving, (last, machine, begin)),
                load(tables.processing, (machine, begin)),
            )
            if get(shop.waits, machine):
                entry, stay = maximum(now, get(front, machine)), stay + setup
            else:
                entry = maximum(now, setup + get(front, machine))
            if shop.blocking and machine:
                later += (entry - now) * get(weights, machine - 1)
            now = entry + stay
            later += (now - get(front, machine)) * get(weights, machine)
        rate = load(tables.rate, begin)
        scores = rate * (now - load(tables.release, begin) - moment - later) + later * waiting
        scores = (scores - load(beam.prices, begin)) * points
        good = (scores < threshold - base) & offered
        store(beam.scores, 0, scores)
        while good:
            lane = first_lane(good)
            good &= good - 1
            put(beam.candidates.entries, (0, count, 0), base + int(get(beam.scores, lane)))
            put(beam.candidates.entries, (0, count, 1), node << JOB_BITS | begin + lane)
            count += 1
    return count


@inline
def _build_level(shop: GoalShop, tables: Tables, beam: Beam, depth: int, count: int) -> int:
    side, below, size = depth & 1, ~depth & 1, 0
    for index in range(count):
        if size == beam.trail.shape[1]:
            break
        step = get(beam.candidates.entries, (0, index, 1))
        node, job = step >> JOB_BITS, step & ((1 << JOB_BITS) - 1)
        jobs_key = get(beam.labels, (side, node, HASH)) ^ get(beam.candidates.job_keys, (0, job))
        if not is_new(beam.candidates, jobs_key, job) and depth < len(beam.sequence) - 3:
            continue
        last, rate = get(beam.labels, (side, node, LAST)), get(tables.rate, job)
        end = _advance(shop, tables, beam.fronts[side, node], last, job, beam.fronts[below, size])
        flow = end - get(tables.release, job)
        beam.sums[below, size, COST] = beam.sums[side, node, COST] + float(rate) * flow
        beam.sums[below, size, RATE_LEFT] = beam.sums[side, node, RATE_LEFT] - rate
        for block in range(beam.unplaced.shape[2]):
            put(beam.unplaced, (below, size, block), get(beam.unplaced, (side, node, block)))
        place = (below, size, job >> 4)
        put(beam.unplaced, place, get(beam.unplaced, place) ^ 1 << (job & 15))
        put(beam.labels, (below, size, LAST), job)
        put(beam.labels, (below, size, HASH), jobs_key)
        put(beam.trail, (depth, size), step)
        size += 1
    return size


@inline
def _advance(
    shop: GoalShop, tables: Tables, front: Array, last: int, job: int, advanced: Array
) -> float:
    """The kernel's `advance`, on the tables that scoring has just brought into the cache."""
    now, lead = get(tables.release, job), np.float32(0)
    for machine in range(len(front) if shop.no_wait else 0):
        setup = get(tables.leaving, (last, machine, job))
        lead += setup if get(shop.waits, machine) else np.float32(0)
        now = max(now, get(front, machine) + setup - lead)
        lead += get(tables.processing, (machine, job))
    for machine in range(len(front)):
        setup = get(tables.leaving, (last, machine, job))
        held = setup if get(shop.waits, machine) else np.float32(0)
        now = max(now, get(front, machine) + (setup - held))
        if shop.blocking and machine:
            put(advanced, machine - 1, now)
        now += held + get(tables.processing, (machine, job))
        put(advanced, machine, now)
    return float(now)
