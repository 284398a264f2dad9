"""Moves for lines whose cost is that of a tour: ruin and recreate.

A few stretches of related jobs are taken out, and put back where they cost least (Christiaens and
Vanden Berghe, 2020). A place is priced by three arcs.
"""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import halted, inline
from sdst_fast.heuristics.chance import below
from sdst_fast.lanes import Array, get, put
from sdst_fast.lines.annealing.chain import (
    BEST_COST,
    COST,
    MOVES_TO_MAKE,
    TEMPERATURE,
    TRIED,
    UPHILL,
    PlantChain,
    change_of_energy,
    follow_the_lines,
    keep_as_best,
    over_lines,
    place_of_noise,
)
from sdst_fast.pricing.timed_sequence import SIZE

MOST_BLOCKS, LONGEST_BLOCK = 8, 12
_LONGEST_SCATTERED = 3
# In per cent: a stretch stays whole; the next is around a partner of a job that is out.
_WHOLE_STRETCHES, _PARTNERS = 50, 80
_LIKELY_LINES = 6
_MOVES_PER_THRESHOLD = 32
# The columns of `Tours.facts`, and of `Tours.saved`, where the jobs follow.
TABLE, PINNED_FIRST, PINNED_LAST = range(3)
_IS_SAVED, _SIZE, _COST, _JOBS = range(4)


class Tours(NamedTuple):
    arcs: Array
    """``[table, previous, job]``. One that breaks a rule costs `penalty` more."""
    penalty: int
    facts: Array
    least: Array
    """``[job, line]``: its cheapest arc there; -1 if it is barred."""
    ranked: Array
    """``[job]``: the lines by that cost, the barred ones last."""
    partners: Array
    """``[job]``: some that go well next to it."""
    line_of: Array
    blocks: Array
    """``[block]``: its length, and then its jobs."""
    saved: Array
    """``[line]``: as it was before the move."""
    touched: Array
    """How many lines were saved, and then which."""


@inline
def anneal(tours: Tours, chain: PlantChain, is_new: bool) -> int:
    """With `is_new`, it only takes stock of sequences that were set from outside."""
    for line in range(len(chain.costs) * is_new):
        last, table, cost = len(chain.best), get(tours.facts, (line, TABLE)), 0
        for job in chain.jobs[line, : chain.extents[line, SIZE] + 1]:
            cost, last = cost + get(tours.arcs, (table, last, job)), job
        chain.costs[line, COST] = cost
        _save(tours, chain, line)
    _settle(tours, chain, True)
    moves = 0
    while not is_new and moves < chain.tally[MOVES_TO_MAKE] and not halted(chain.signals):
        follow_the_lines(chain)
        for _ in range(_MOVES_PER_THRESHOLD):
            noise = get(chain.noise, place_of_noise(chain)) - get(
                chain.noise, place_of_noise(chain)
            )
            room = abs(noise) * chain.knobs[TEMPERATURE]
            count, change = _ruin(tours, chain)
            change = _recreate(tours, chain, count, change, room)
            chain.tally[TRIED] += 1
            chain.tally[UPHILL] += 0.01 < change <= room
            _settle(tours, chain, change <= room)
        moves += _MOVES_PER_THRESHOLD
    return moves


@inline
def _ruin(tours: Tours, chain: PlantChain) -> tuple[int, float]:
    """It returns the number of blocks that are out, and the change of the energy."""
    random, wanted, count, change = chain.random, 2 + below(chain.random, MOST_BLOCKS - 1), 0, 0.0
    line, near = get(tours.line_of, below(random, len(chain.best))), -1
    for _ in range(2 * MOST_BLOCKS):
        low = get(tours.facts, (line, PINNED_FIRST))
        high = get(chain.extents, (line, SIZE)) - get(tours.facts, (line, PINNED_LAST))
        if low < high:
            is_whole = below(random, 100) < _WHOLE_STRETCHES
            longest = LONGEST_BLOCK if is_whole else min(_LONGEST_SCATTERED, wanted - count)
            length = 1 + below(random, min(longest, high - low))
            begin = low + below(random, high - low - length + 1)
            for position in range(low, high if near >= 0 else 0):
                if get(chain.jobs, (line, position)) == near:
                    begin = max(low, min(high - length, position + 1 - below(random, length + 2)))
            for step in range(length):
                block = count if is_whole else count + step
                put(tours.blocks, (block, 0), length if is_whole else 1)
                put(
                    tours.blocks,
                    (block, 1 + step * is_whole),
                    get(chain.jobs, (line, begin + step)),
                )
            count += 1 if is_whole else length
            change += _take_out(tours, chain, line, begin, length)
        if count >= wanted:
            break
        line, near = below(random, len(chain.costs)), -1
        if count:
            job = get(tours.blocks, (below(random, count), 1))
            line = get(
                tours.ranked,
                (job, below(random, 1 + below(random, min(_LIKELY_LINES, len(chain.costs))))),
            )
            if below(random, 100) < _PARTNERS:
                near = get(tours.partners, (job, below(random, tours.partners.shape[1])))
                line = get(tours.line_of, near)
    return count, change


@inline
def _take_out(tours: Tours, chain: PlantChain, line: int, begin: int, length: int) -> float:
    _save(tours, chain, line)
    table, size = get(tours.facts, (line, TABLE)), get(chain.extents, (line, SIZE))
    last = get(chain.jobs, (line, begin - 1)) if begin else len(chain.best)
    change = get(tours.arcs, (table, last, get(chain.jobs, (line, begin + length))))
    for position in range(begin, begin + length + 1):
        job = get(chain.jobs, (line, position))
        change, last = change - get(tours.arcs, (table, last, job)), job
    for position in range(begin, size + 1 - length):
        put(chain.jobs, (line, position), get(chain.jobs, (line, position + length)))
    energy = _energy(chain, line, change)
    put(chain.extents, (line, SIZE), size - length)
    chain.costs[line, COST] += change
    return energy


@inline
def _recreate(tours: Tours, chain: PlantChain, count: int, change: float, room: float) -> float:
    """In a random order. It gives up, with an endless change, once that has passed the room."""
    blocks = tours.blocks
    for left in range(count, 0, -1):
        chosen = below(chain.random, left)
        length, first = get(blocks, (chosen, 0)), get(blocks, (chosen, 1))
        energy, home, place, added = room - change, -1, 0, 0
        for rank in range(len(chain.costs)):
            line = get(tours.ranked, (first, rank))
            within = _cost_within(tours, line, chosen)
            if (
                within >= 0
                and _energy(chain, line, within + get(tours.least, (first, line))) <= energy
            ):
                cost, position = _best_place(
                    tours, chain, line, first, get(blocks, (chosen, length))
                )
                if _energy(chain, line, within + cost) <= energy:
                    energy, home, place, added = (
                        _energy(chain, line, within + cost),
                        line,
                        position,
                        within + cost,
                    )
        if home < 0:
            return np.inf
        _save(tours, chain, home)
        for position in range(get(chain.extents, (home, SIZE)), place - 1, -1):
            put(chain.jobs, (home, position + length), get(chain.jobs, (home, position)))
        for step in range(length):
            put(chain.jobs, (home, place + step), get(blocks, (chosen, 1 + step)))
        chain.extents[home, SIZE] += length
        chain.costs[home, COST] += added
        change += energy
        for step in range(1 + get(blocks, (left - 1, 0))):
            put(blocks, (chosen, step), get(blocks, (left - 1, step)))
    return min(change, room)


@inline
def _cost_within(tours: Tours, line: int, block: int) -> int:
    """Of a block's own arcs on a line, or -1 if some of its jobs are barred."""
    cost, table = 0, get(tours.facts, (line, TABLE))
    for step in range(1, 1 + get(tours.blocks, (block, 0))):
        job = get(tours.blocks, (block, step))
        if get(tours.least, (job, line)) < 0:
            return -1
        cost += (
            get(tours.arcs, (table, get(tours.blocks, (block, step - 1)), job)) if step > 1 else 0
        )
    return cost


@inline
def _best_place(
    tours: Tours, chain: PlantChain, line: int, first: int, last: int
) -> tuple[int, int]:
    table, low = get(tours.facts, (line, TABLE)), get(tours.facts, (line, PINNED_FIRST))
    high = get(chain.extents, (line, SIZE)) - get(tours.facts, (line, PINNED_LAST))
    previous, least, place = get(chain.jobs, (line, low - 1)) if low else len(chain.best), 2**62, 0
    for position in range(low, high + 1):
        job = get(chain.jobs, (line, position))
        cost = get(tours.arcs, (table, previous, first)) + get(tours.arcs, (table, last, job))
        cost -= get(tours.arcs, (table, previous, job))
        place, least, previous = position if cost < least else place, min(least, cost), job
    return least, place


@inline
def _energy(chain: PlantChain, line: int, change: int) -> float:
    return float(change_of_energy(chain, line, np.float64(change >> chain.shift)))


@inline
def _save(tours: Tours, chain: PlantChain, line: int) -> None:
    saved = tours.saved
    if not get(saved, (line, _IS_SAVED)):
        tours.touched[0] += 1
        put(tours.touched, tours.touched[0], line)
        put(saved, (line, _IS_SAVED), 1)
        put(saved, (line, _SIZE), get(chain.extents, (line, SIZE)))
        put(saved, (line, _COST), get(chain.costs, (line, COST)))
        for position in range(get(saved, (line, _SIZE)) + 1):
            put(saved, (line, _JOBS + position), get(chain.jobs, (line, position)))


@inline
def _settle(tours: Tours, chain: PlantChain, is_kept: bool) -> None:
    """Keep the move, or take it back."""
    saved = tours.saved
    for index in range(tours.touched[0]):
        line = get(tours.touched, index + 1)
        put(saved, (line, _IS_SAVED), 0)
        if is_kept:
            for position in range(get(chain.extents, (line, SIZE))):
                put(tours.line_of, get(chain.jobs, (line, position)), line)
        else:
            put(chain.extents, (line, SIZE), get(saved, (line, _SIZE)))
            put(chain.costs, (line, COST), get(saved, (line, _COST)))
            for position in range(get(saved, (line, _SIZE)) + 1):
                put(chain.jobs, (line, position), get(saved, (line, _JOBS + position)))
    tours.touched[0] = 0
    cost = over_lines(chain, COST, chain.is_greatest) if is_kept else tours.penalty
    if cost < min(tours.penalty, chain.tally[BEST_COST]):
        keep_as_best(chain, cost)
