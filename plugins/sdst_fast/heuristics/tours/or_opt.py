"""Iterated or-3opt: exchange two neighbouring stretches of a tour, which reverses none.

Costs are reduced by the duals of the assignment problem. That changes no tour's rank, and makes
the cheapest arcs of each job the likely ones.
"""

import math
from typing import NamedTuple

from sdst_core.kernel import halted, inline
from sdst_fast.heuristics.chance import below
from sdst_fast.lanes import Array, get, put

# The rows of `Walk.tours` and the entries of `Walk.lengths`.
TRIAL, CURRENT, BEST = range(3)
# The entries of `Walk.kick`: its least number of exchanges, and among how many arcs each chooses.
FEWEST, CHOICES = range(2)


class Precedence(NamedTuple):
    """Each job's direct successors, and then its direct predecessors."""

    others: Array
    edges: Array
    """``[2 * job + side]``: where its list begins in `others`."""


class Arcs(NamedTuple):
    cost: Array
    nearest: Array
    """``[job, rank]``: its cheapest successors."""
    precedence: Precedence | None


class Walk(NamedTuple):
    tours: Array
    lengths: Array
    position: Array
    """``[job]``, in the trial tour."""
    queue: Array
    """The jobs whose arc out may be worth replacing. Word 0 counts them."""
    is_queued: Array
    scratch: Array
    temperature: Array
    kick: Array
    random: Array


@inline
def iterate(arcs: Arcs, walk: Walk, kicks: int, signals: Array) -> int:
    """Descend from the trial tour, judge it, and kick the current one; so many times."""
    lengths = walk.lengths
    for _ in range(kicks):
        while walk.queue[0] and not halted(signals):
            job = walk.queue[walk.queue[0]]
            walk.queue[0] -= 1
            put(walk.is_queued, job, 0)
            lengths[TRIAL] -= _improve_after(arcs, walk, job)
        if lengths[TRIAL] < lengths[BEST]:
            _copy(walk, TRIAL, BEST)
        if halted(signals):
            break
        loss = max(0, lengths[TRIAL] - lengths[CURRENT])
        if below(walk.random, 2**30) < 2**30 * math.exp(-loss / walk.temperature[0]):
            _copy(walk, TRIAL, CURRENT)
        else:
            _copy(walk, CURRENT, TRIAL)
            for place in range(len(walk.position)):
                put(walk.position, get(walk.tours, (TRIAL, place)), place)
        lengths[TRIAL] += _kick(arcs, walk)
    return 0


@inline
def _copy(walk: Walk, source: int, target: int) -> None:
    walk.lengths[target] = walk.lengths[source]
    for place in range(len(walk.position)):
        put(walk.tours, (target, place), get(walk.tours, (source, place)))


@inline
def _beside(walk: Walk, job: int, step: int) -> int:
    place, size = get(walk.position, job) + step, len(walk.position)
    return int(get(walk.tours, (TRIAL, place - size * ((place >= size) - (place < 0)))))


@inline
def _ahead(walk: Walk, origin: int, job: int) -> int:
    steps = get(walk.position, job) - get(walk.position, origin)
    return int(steps + len(walk.position) * (steps < 0))


@inline
def _improve_after(arcs: Arcs, walk: Walk, first: int) -> int:
    """Make the best exchange that begins with a cheaper arc out of a job, and return the gain."""
    cost, after_first = arcs.cost, _beside(walk, first, 1)
    best, best_second, best_third = 0, 0, 0
    for after_second in arcs.nearest[first]:
        gain = get(cost, (first, after_first)) - get(cost, (first, after_second))
        if gain <= 0:
            break
        second = _beside(walk, after_second, -1)
        gain, reach = gain + get(cost, (second, after_second)), _ahead(walk, first, second)
        for after_third in arcs.nearest[second]:
            more = gain - get(cost, (second, after_third))
            if more <= 0:
                break
            third = _beside(walk, after_third, -1)
            more += get(cost, (third, after_third)) - get(cost, (third, after_first))
            if (
                more > best
                and _ahead(walk, first, third) > reach
                and _keeps(arcs.precedence, walk, first, second, third)
            ):
                best, best_second, best_third = more, second, third
    if best:
        _exchange(arcs, walk, first, best_second, best_third)
    return best


@inline
def _keeps(precedence: Precedence | None, walk: Walk, first: int, second: int, third: int) -> bool:
    """Whether an exchange keeps the precedence. The two stretches without the depot swap places.

    They are neighbours, so if a job of one must precede a job of the other, some do so directly.
    """
    if precedence is None:
        return True
    depot = len(walk.position) - 1
    while _ahead(walk, depot, first) > min(_ahead(walk, depot, second), _ahead(walk, depot, third)):
        first, second, third = second, third, first
    split, count = _ahead(walk, first, second), _ahead(walk, first, third)
    side = int(count - split < split)  # the shorter stretch is gone through, from the other one on
    for step in range(count - split if side else split):
        job = _beside(walk, second, 1 + step if side else -step)
        row = 2 * job + side
        for index in range(get(precedence.edges, row), get(precedence.edges, row + 1)):
            place = _ahead(walk, first, get(precedence.others, index))
            if (0 < place <= split) if side else (split < place <= count):
                return False
    return True


@inline
def _exchange(arcs: Arcs, walk: Walk, first: int, second: int, third: int) -> int:
    """Cut after three jobs, in the tour's order, and return by how much the tour has grown."""
    size, growth = len(walk.position), 0
    for job, other in ((first, second), (second, third), (third, first)):
        growth += get(arcs.cost, (job, _beside(walk, other, 1)))
        growth -= get(arcs.cost, (job, _beside(walk, job, 1)))
        if not get(walk.is_queued, job):
            walk.queue[0] += 1
            walk.queue[walk.queue[0]], walk.is_queued[job] = job, 1
    for _ in range(2):  # any two of the three stretches will do, so the longest stays
        if _ahead(walk, third, first) < max(
            _ahead(walk, first, second), _ahead(walk, second, third)
        ):
            first, second, third = second, third, first
    split, count = _ahead(walk, first, second), _ahead(walk, first, third)
    for step in range(count):
        put(walk.scratch, step, _beside(walk, first, 1 + step))
    for step in range(count):
        job = get(walk.scratch, step + split - count * (step + split >= count))
        place = get(walk.position, first) + 1 + step
        place -= size * (place >= size)
        put(walk.tours, (TRIAL, place), job)
        put(walk.position, job, place)
    return growth


@inline
def _kick(arcs: Arcs, walk: Walk) -> int:
    """A few exchanges near one another, each with two likely arcs and whatever closes it."""
    first, growth, choices = below(walk.random, len(walk.position)), 0, walk.kick[CHOICES]
    kicks_left = walk.kick[FEWEST] + below(walk.random, 3)
    for _ in range(40):
        second = _beside(walk, get(arcs.nearest, (first, below(walk.random, choices))), -1)
        third = _beside(walk, get(arcs.nearest, (second, below(walk.random, choices))), -1)
        is_in_order = 0 < _ahead(walk, first, second) < _ahead(walk, first, third)
        if is_in_order and _keeps(arcs.precedence, walk, first, second, third):
            growth += _exchange(arcs, walk, first, second, third)
            kicks_left -= 1
            if not kicks_left:
                break
        first = third if third != first else below(walk.random, len(walk.position))
    return growth
