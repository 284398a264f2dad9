"""Scoring nodes for the standard makespan.

A node's score is its waste: the weighted time that the machines have spent on anything but
processing, less a credit for each job placed.
"""

import math
from typing import NamedTuple

import numpy as np

from sdst_core.kernel import inline
from sdst_fast.heuristics.beam.levels import LAST, Levels, add_candidates, search_with
from sdst_fast.heuristics.job_lanes import JobLanes
from sdst_fast.lanes import (
    LANES,
    Array,
    convert,
    get,
    greatest,
    load,
    maximum,
    put,
    spread,
    store,
    total,
    where,
)


class Guide(NamedTuple):
    """The ranking. Scores are whole points."""

    points_per_tick: Array
    """One number."""
    offsets: Array
    """``[depth, machine]``: a machine's estimate is its waste plus this. Padding is -inf."""
    softness: Array
    """``[depth]``: machines whose estimates differ by much less than this count alike."""
    credit: Array
    """``[job]``, in points."""


class Nodes(NamedTuple):
    """``[level % 2, node]``"""

    fronts: Array
    wastes: Array
    credits: Array
    weights: Array
    """``[machine]``, of the node that is being scored."""


@inline
def _begin_level(tables: JobLanes, guide: Guide, nodes: Nodes, levels: Levels, depth: int) -> None:
    for machine in range(0 if depth else len(tables.waits)):
        nodes.fronts[0, 0, machine] = nodes.wastes[0, 0, machine] = nodes.credits[0, 0] = 0


@inline
def _score_children(
    tables: JobLanes,
    guide: Guide,
    nodes: Nodes,
    levels: Levels,
    depth: int,
    node: int,
    count: int,
    threshold: int,
) -> int:
    side, machines = depth & 1, len(tables.waits)
    last = get(levels.labels, (side, node, LAST))
    base = _weigh_machines(guide, nodes, depth, node) - get(nodes.credits, (side, node))
    limit = threshold - base
    for block in range(levels.unplaced.shape[2]):
        unplaced, begin = get(levels.unplaced, (side, node, block)), block * LANES
        if not unplaced:
            continue
        end = spread(nodes.fronts, 0)
        scores = load(guide.credit, begin) * -1
        for machine in range(machines):
            setup = load(tables.leaving, (last, machine, begin))
            free_at = get(nodes.fronts, (side, node, machine))
            start = maximum(setup + free_at, end + where(get(tables.waits, machine), setup, 0))
            scores += convert(levels.scores, start - free_at) * get(nodes.weights, machine)
            end = start + load(tables.processing, (machine, begin))
        good = (scores < limit) & unplaced
        count = add_candidates(levels, count, node, begin, good, base, scores)
    return count


@inline
def _weigh_machines(guide: Guide, nodes: Nodes, depth: int, node: int) -> int:
    """Return the soft maximum of the machines' estimates, and keep its gradient in `weights`."""
    weights, softness = nodes.weights, get(guide.softness, depth)
    worst = spread(weights, -math.inf)
    for begin in range(0, len(weights), LANES):
        estimate = load(nodes.wastes, (depth & 1, node, begin)) + load(
            guide.offsets, (depth, begin)
        )
        store(weights, begin, estimate)
        worst = maximum(worst, estimate)
    peak, sums = greatest(worst), spread(weights, 0)
    for begin in range(0, len(weights), LANES):
        # (1 + x/32)**32 stands in for exp(x).
        weight = maximum((load(weights, begin) - peak) * (1 / (32 * softness)) + 1, 0.5)
        for _ in range(5):
            weight *= weight
        store(weights, begin, weight)
        sums += weight
    weight_sum = total(sums)
    for begin in range(0, len(weights), LANES):
        store(weights, begin, load(weights, begin) * (guide.points_per_tick[0] / weight_sum))
    return int((peak + softness * math.log(weight_sum)) * guide.points_per_tick[0])


@inline
def _extend(
    tables: JobLanes,
    guide: Guide,
    nodes: Nodes,
    side: int,
    node: int,
    last: int,
    job: int,
    child: int,
) -> None:
    below, end = 1 - side, 0
    for machine in range(len(tables.waits)):
        setup = get(tables.leaving, (last, machine, job))
        free_at = get(nodes.fronts, (side, node, machine))
        start = max(free_at + setup, end + (setup & get(tables.waits, machine)))
        end = start + get(tables.processing, (machine, job))
        waste = get(nodes.wastes, (side, node, machine)) + np.float32(start - free_at)
        put(nodes.fronts, (below, child, machine), end)
        put(nodes.wastes, (below, child, machine), waste)
    credit = get(nodes.credits, (side, node)) + int(get(guide.credit, job))
    put(nodes.credits, (below, child), credit)


@inline
def _makespan(tables: JobLanes, nodes: Nodes, side: int, node: int) -> int:
    return int(get(nodes.fronts, (side, node, len(tables.waits) - 1)))


search = search_with(_begin_level, _score_children, _extend, _makespan)
