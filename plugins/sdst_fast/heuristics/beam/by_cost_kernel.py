"""Scoring nodes for the flow time, or for the makespan under any rule.

A node's score is its cost so far, a weighted mean of its machines' times for each unit of weight
that still waits, and a price for each job that is left. Times are floats: the run's evaluator has
the last word. With breaks, they count each machine's working time.
"""

from typing import NamedTuple

from sdst_core.kernel import Shop, inline
from sdst_fast.heuristics.beam.levels import LAST, Levels, add_candidates, search_with
from sdst_fast.lanes import LANES, Array, get, load, maximum, put, spread, total, where
from sdst_fast.pricing.recurrence import pass_job
from sdst_fast.pricing.working_time import fitted, handed_on, worked_by

# The columns of `Nodes.sums`.
COST, RATE_LEFT = range(2)


class CostTables(NamedTuple):
    shop: Shop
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


class Nodes(NamedTuple):
    """``[level % 2, node]``"""

    fronts: Array
    sums: Array
    prices: Array
    """``[job]``, for the level that is being scored."""
    states: Array
    """Under constraints, the line states. Two more follow: one for trials, and the root's."""


@inline
def begin_level(tables: CostTables, guide: Guide, nodes: Nodes, levels: Levels, depth: int) -> None:
    shop = tables.shop
    if not depth:
        for machine in range(len(shop.waits)):
            put(
                nodes.fronts,
                (0, 0, machine),
                worked_by(shop.breaks, machine, shop.available[machine]),
            )
        nodes.sums[0, 0, COST], nodes.sums[0, 0, RATE_LEFT] = 0, shop.objective.is_makespan
        for rate in tables.rate:
            nodes.sums[0, 0, RATE_LEFT] += rate
    _price_jobs(tables, guide, nodes, levels, depth)


@inline
def _price_jobs(tables: CostTables, guide: Guide, nodes: Nodes, levels: Levels, depth: int) -> None:
    """What each job adds to the cost of the jobs that the best node has left.

    In the best order for one machine, it waits for those before it and delays those after it. In a
    random order it does each half of the time.
    """
    unplaced, waiting = levels.unplaced[depth & 1, 0], nodes.sums[depth & 1, 0, RATE_LEFT]
    all_lengths = before = 0.0
    for job in guide.by_ratio:
        all_lengths += guide.lengths[job] * (get(unplaced, job >> 4) >> (job & 15) & 1)
    after, sorting = waiting, guide.sorting[0]
    for job in guide.by_ratio:
        rate, length = tables.rate[job], guide.lengths[job]
        in_order = rate * before + length * after
        at_random = (rate * all_lengths + length * waiting) / 2
        price = sorting * in_order + (1 - sorting) * at_random - length * waiting
        price = price * tables.shop.objective.is_delay + waiting * guide.credit[depth, job]
        put(nodes.prices, job, price)
        if get(unplaced, job >> 4) >> (job & 15) & 1:
            before, after = before + length, after - rate


@inline
def cost_with_prices(nodes: Nodes, levels: Levels, side: int, node: int) -> float:
    prices = spread(nodes.prices, 0)
    for block in range(levels.unplaced.shape[2]):
        unplaced = get(levels.unplaced, (side, node, block))
        prices += where(unplaced, load(nodes.prices, block * LANES), 0)
    return float(nodes.sums[side, node, COST] + total(prices))


@inline
def score_children(
    tables: CostTables,
    guide: Guide,
    nodes: Nodes,
    levels: Levels,
    depth: int,
    node: int,
    count: int,
    threshold: int,
) -> int:
    shop, side, machines, points = (
        tables.shop,
        depth & 1,
        len(tables.processing),
        guide.points[depth],
    )
    last, front, weights = (
        get(levels.labels, (side, node, LAST)),
        nodes.fronts[side, node],
        guide.weights[depth],
    )
    waiting, moment = nodes.sums[side, node, RATE_LEFT], 0.0
    for machine in range(machines):
        moment += float(get(weights, machine)) * get(front, machine)
    base = int((cost_with_prices(nodes, levels, side, node) + waiting * moment) * points)
    for block in range(levels.unplaced.shape[2]):
        begin, offered = block * LANES, get(levels.unplaced, (side, node, block))
        offered &= get(tables.successors, (last, block)) & get(tables.permitted, (depth, block))
        if not offered:
            continue
        now, lead, later = load(tables.release, begin), spread(front, 0), spread(front, 0)
        clock, now = now, worked_by(shop.breaks, 0, now)
        for machine in range(machines if shop.no_wait else 0):
            setup = load(tables.leaving, (last, machine, begin))
            lead += where(-get(shop.waits, machine), setup, 0)
            now = maximum(now, setup + get(front, machine) - lead)
            lead += load(tables.processing, (machine, begin))
        for machine in range(machines):
            setup = load(tables.leaving, (last, machine, begin))
            stay = time = load(tables.processing, (machine, begin))
            now, clock = handed_on(shop.breaks, machine, now, clock)
            if get(shop.waits, machine):
                entry, stay = maximum(now, get(front, machine)), stay + setup
            else:
                entry = maximum(now, setup + get(front, machine))
            if shop.blocking and machine:
                later += (entry - now) * get(weights, machine - 1)
            now = fitted(shop.breaks, machine, entry + stay, time)
            later += (now - get(front, machine)) * get(weights, machine)
        rate = load(tables.rate, begin)
        scores = rate * (now - load(tables.release, begin) - moment - later) + later * waiting
        scores = (scores - load(nodes.prices, begin)) * points
        good = (scores < threshold - base) & offered
        count = add_candidates(levels, count, node, begin, good, base, scores)
    return count


@inline
def _extend(
    tables: CostTables,
    guide: Guide,
    nodes: Nodes,
    side: int,
    node: int,
    last: int,
    job: int,
    child: int,
) -> None:
    below, rate = 1 - side, get(tables.rate, job)
    setups, times, release = (
        tables.leaving[last, :, job],
        tables.processing[:, job],
        get(tables.release, job),
    )
    end = pass_job(
        tables.shop, setups, times, release, nodes.fronts[side, node], nodes.fronts[below, child]
    )[0]
    flow = float(end) - release
    nodes.sums[below, child, COST] = nodes.sums[side, node, COST] + float(rate) * flow
    nodes.sums[below, child, RATE_LEFT] = nodes.sums[side, node, RATE_LEFT] - rate


@inline
def cost_of(tables: CostTables, nodes: Nodes, side: int, node: int) -> int:
    end = nodes.fronts[side, node, -1] * tables.shop.objective.is_makespan
    return max(0, int(nodes.sums[side, node, COST] + end))


search = search_with(begin_level, score_children, _extend, cost_of)
