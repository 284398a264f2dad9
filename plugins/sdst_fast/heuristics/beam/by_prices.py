"""Beam search under the time-indexed bound. If it never has to drop a node, it is a proof.

A node's bound is its cost, the cheapest path from its end, and the prices of its free jobs. That
path need not visit them, so the ranking also charges for each free job whose best time has passed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import UNBOUNDED, Shop, advance, bind, inline, may_follow, shop_of
from sdst_fast.bounds.time_indexed import BEST, Relaxation
from sdst_fast.lanes import LANES, Array, first_lane, get, put

_CANDIDATES_PER_NODE = 3
_EXPANDED_AT_ONCE = 2_000_000  # children × machines, between looks at the clock
# The entries of `Beam.status`.
DEPTH, BEGIN, END, COUNT, LIMIT, LEAST_DROPPED = range(6)


class Guide(NamedTuple):
    """Values are in the relaxation's units: 2**`up` of them make 2**`down` of the objective's."""

    paths: Array
    """``[job, step]``: the cheapest after its end."""
    prices: Array
    neglect: Array
    """``[step // LANES, job]``: the ranking's charge for a job that is still free by then."""
    keys: Array
    machine: int
    steps: int
    """So many steps of the paths take `ticks` ticks."""
    ticks: int
    up: int
    down: int
    time_price: int
    """With one, the paths only rank the nodes, and bound none."""


class Nodes(NamedTuple):
    """``[depth % 2, node]``"""

    free: Array
    fronts: Array
    last: Array
    costs: Array
    prices: Array
    rates: Array
    """Of the free jobs together, as the prices are."""
    keys: Array


class Beam(NamedTuple):
    nodes: Nodes
    children: Array
    """``parent * n + job``"""
    scores: Array
    bounds: Array
    order: Array
    trail: Array
    """``[depth, node]``: which child it was."""
    buckets: Array
    next_alike: Array
    status: Array
    front: Array


@inline
def step(shop: Shop, guide: Guide, beam: Beam, is_admitting: int) -> int:
    return _admit(shop, guide, beam) if is_admitting else _expand(shop, guide, beam)


@inline
def _expand(shop: Shop, guide: Guide, beam: Beam) -> int:
    """Add the children of the nodes from BEGIN to END whose bounds are below the LIMIT."""
    nodes, status, n = beam.nodes, beam.status, len(shop.release)
    depth, count, side = status[DEPTH], status[COUNT], status[DEPTH] & 1
    horizon = guide.paths.shape[1] - 1
    for parent in range(status[BEGIN], status[END]):
        front, last, begin = nodes.fronts[side, parent], get(nodes.last, (side, parent)), count
        row = min(horizon, get(front, guide.machine) * guide.steps // guide.ticks) // LANES
        neglect = 0
        for word in range(nodes.free.shape[2]):
            left = get(nodes.free, (side, parent, word))
            while left:
                job, left = 32 * word + first_lane(left), left & left - 1
                neglect += get(guide.neglect, (row, job))
                if not may_follow(shop, last, job, depth) or (
                    depth == n - 1 and not shop.allowed[job, n]
                ):
                    continue
                cost = get(nodes.costs, (side, parent))
                cost += _term(shop, job, advance(shop, front, last, job, beam.front))
                end = get(beam.front, guide.machine) * guide.steps
                end = min(horizon, end // guide.ticks if guide.ticks > 1 else end)
                rest = get(nodes.prices, (side, parent)) - get(guide.prices, job)
                rest += get(guide.paths, (job, end))
                bound = cost - (0 if guide.time_price else -max(0, rest) << guide.down >> guide.up)
                if bound < status[LIMIT]:
                    put(beam.children, count, parent * n + job)
                    put(beam.bounds, count, bound)
                    score = (cost << guide.up >> guide.down) + rest + end * guide.time_price
                    score -= get(guide.neglect, (row, job))
                    put(beam.scores, count, score)
                    count += 1
        for child in range(begin, count):
            put(beam.scores, child, get(beam.scores, child) + neglect)
    status[COUNT] = count
    return int(count)


@inline
def _term(shop: Shop, job: int, end: int) -> int:
    return int(get(shop.objective.rate, job) * max(0, end - get(shop.objective.threshold, job)))


@inline
def _admit(shop: Shop, guide: Guide, beam: Beam) -> int:
    """Make nodes of the first COUNT children in `order` that none before them dominates."""
    nodes, status, n = beam.nodes, beam.status, len(shop.release)
    depth, size, old, new = status[DEPTH], 0, status[DEPTH] & 1, 1 - (status[DEPTH] & 1)
    for bucket in range(len(beam.buckets)):
        put(beam.buckets, bucket, -1)
    for index in range(status[COUNT]):
        child = get(beam.order, index)
        if size == beam.trail.shape[1]:
            status[LEAST_DROPPED] = min(status[LEAST_DROPPED], get(beam.bounds, child))
            continue
        parent, job = get(beam.children, child) // n, get(beam.children, child) % n
        last, front = get(nodes.last, (old, parent)), nodes.fronts[old, parent]
        end = advance(shop, front, last, job, nodes.fronts[new, size])
        for word in range(nodes.free.shape[2]):
            taken = 1 << job % 32 if word == job // 32 else 0
            put(nodes.free, (new, size, word), get(nodes.free, (old, parent, word)) ^ taken)
        put(nodes.last, (new, size), job)
        put(nodes.costs, (new, size), get(nodes.costs, (old, parent)) + _term(shop, job, end))
        put(nodes.prices, (new, size), get(nodes.prices, (old, parent)) - get(guide.prices, job))
        put(nodes.rates, (new, size), get(nodes.rates, (old, parent)) - shop.objective.rate[job])
        put(nodes.keys, (new, size), get(nodes.keys, (old, parent)) ^ get(guide.keys, job))
        bucket = get(nodes.keys, (new, size)) + (get(guide.keys, job) >> 7) & len(beam.buckets) - 1
        other = get(beam.buckets, bucket)
        while other >= 0 and not _dominates(nodes, new, other, size):
            other = get(beam.next_alike, other)
        if other < 0:
            put(beam.next_alike, size, get(beam.buckets, bucket))
            put(beam.buckets, bucket, size)
            put(beam.trail, (depth, size), parent * n + job)
            size += 1
    return size


@inline
def _dominates(nodes: Nodes, side: int, one: int, other: int) -> bool:
    """It has the same jobs, and is cheaper by as much as its delay can cost the free ones."""
    if get(nodes.last, (side, one)) != get(nodes.last, (side, other)):
        return False
    for word in range(nodes.free.shape[2]):
        if get(nodes.free, (side, one, word)) != get(nodes.free, (side, other, word)):
            return False
    delay = 0
    for machine in range(nodes.fronts.shape[2]):
        own = get(nodes.fronts, (side, one, machine))
        delay = max(delay, own - get(nodes.fronts, (side, other, machine)))
    lead, rate = (
        get(nodes.costs, (side, other)) - get(nodes.costs, (side, one)),
        nodes.rates[side, one],
    )
    return bool(lead >= 0 and (rate == 0 or delay <= lead // rate))


def bytes_per_node(instance: Instance) -> int:
    n, m = instance.processing.shape
    return int(44 * n + 16 * m + 150)


def guide_from(instance: Instance, relaxation: Relaxation, urgency: float) -> Guide:
    """From its latest prices. `urgency` weighs the neglect of free jobs, and is about a half."""
    paths, jobs, horizon, n = (
        relaxation.paths,
        relaxation.jobs,
        relaxation.horizon,
        instance.num_jobs,
    )
    values, own_prices = paths.values[:-1, BEST], paths.prices[:-1]
    after = np.zeros((n, horizon + 1), dtype=np.int32)
    if len(jobs) < n:
        after[:] = _paths_after_short_jobs(relaxation)
    after[jobs, :horizon] = (values - paths.terms[:-1] + own_prices[:, None])[:, :horizon]
    prices = np.zeros(n, dtype=np.int64)
    prices[jobs] = np.minimum(own_prices, relaxation.most_prices)
    # What it costs to take a job now rather than the best one, at its best time from now on.
    starts = np.arange(0, horizon + 1, LANES)
    ends = np.minimum(horizon, starts + paths.least_steps[:, None])
    taken = np.take_along_axis(values, ends, axis=1) + paths.time_price * paths.least_steps[:, None]
    escape = (relaxation.most_prices - prices[jobs])[:, None]
    regret = np.where(
        ends < horizon, np.minimum(escape, taken - taken.min(axis=0, initial=0)), escape
    )
    neglect = np.zeros((len(starts), n), dtype=np.int64)
    neglect[:, jobs] = urgency * np.minimum.accumulate(regret[:, ::-1], axis=1)[:, ::-1].T
    keys = np.random.default_rng(0).integers(2**61, size=n)
    per_tick, scale = relaxation.steps_per_tick, relaxation.scale
    up, down = (part.bit_length() - 1 for part in (scale.numerator, scale.denominator))
    return Guide(
        after,
        prices,
        neglect,
        keys,
        relaxation.machine,
        per_tick.numerator,
        per_tick.denominator,
        up,
        down,
        paths.time_price,
    )


def _paths_after_short_jobs(relaxation: Relaxation) -> Array:
    """``[step]``. Not `least_steps`: those count from a long job, and may include the short one."""
    paths, steps = relaxation.paths, relaxation.steps_after_short[:, None]
    ends = np.minimum(paths.horizon, np.arange(paths.horizon + 1) + steps)
    values = np.take_along_axis(paths.values[:-1, BEST], ends, axis=1) + paths.time_price * steps
    cheapest: Array = values.min(axis=0, initial=0)
    return cheapest


class Found(NamedTuple):
    sequence: list[int] | None
    """The best below the limit."""
    lower_bound: int
    was_full: bool


def search(
    instance: Instance, guide: Guide, width: int, limit: int, should_stop: Callable[[], bool]
) -> Found | None:
    """One pass for sequences below `limit`; None if it is stopped."""
    shop, (n, m) = shop_of(instance), instance.processing.shape
    beam = _new_beam(shop, guide, width)
    expand, admit = (bind(step, shop, guide, beam, is_admitting) for is_admitting in (0, 1))
    status, size, at_once = beam.status, 1, max(1, _EXPANDED_AT_ONCE // (n * m))
    status[[LIMIT, LEAST_DROPPED]] = limit, UNBOUNDED
    for depth in range(n):
        status[[DEPTH, COUNT]] = depth, 0
        for begin in range(0, size, at_once):
            if should_stop():
                return None
            status[[BEGIN, END]] = begin, min(size, begin + at_once)
            expand()
        scores = beam.scores[: status[COUNT]]
        kept = np.arange(len(scores))
        if len(scores) > (most := _CANDIDATES_PER_NODE * width):
            kept, dropped = np.split(scores.argpartition(most), [most])
            status[LEAST_DROPPED] = min(status[LEAST_DROPPED], beam.bounds[dropped].min())
        beam.order[: len(kept)], status[COUNT] = kept[scores[kept].argsort()], len(kept)
        size = admit()
    least, was_full = (
        min(limit, int(status[LEAST_DROPPED])),
        bool(status[LEAST_DROPPED] < UNBOUNDED),
    )
    if not size:
        return Found(None, least, was_full)
    costs, sequence = beam.nodes.costs[n & 1, :size], []
    node = int(costs.argmin())
    for depth in range(n - 1, -1, -1):
        node, job = divmod(int(beam.trail[depth, node]), n)
        sequence.append(job)
    return Found(sequence[::-1], min(least, int(costs.min())), was_full)


def _new_beam(shop: Shop, guide: Guide, width: int) -> Beam:
    """With the root as its only node."""
    n, m = shop.processing.shape

    def empty(*shape: int, dtype: type = np.int64) -> Array:
        return np.empty(shape, dtype=dtype)

    nodes = Nodes(
        empty(2, width, -(-n // 32)), empty(2, width, m), *(empty(2, width) for _ in range(5))
    )
    nodes.free[0, 0] = [(1 << min(32, n - begin)) - 1 for begin in range(0, n, 32)]
    root = (shop.available, n, 0, guide.prices.sum(), shop.objective.rate.sum(), 0)
    for field, value in zip(nodes[1:], root, strict=True):
        field[0, 0] = value
    return Beam(
        nodes,
        children=empty(width * n),
        scores=empty(width * n),
        bounds=empty(width * n),
        order=empty(_CANDIDATES_PER_NODE * width),
        trail=empty(n, width, dtype=np.int32),
        buckets=empty(2 << width.bit_length(), dtype=np.int32),
        next_alike=empty(width, dtype=np.int32),
        status=empty(6),
        front=empty(m),
    )
