"""Moves for any objective and rule: two lines trade blocks of jobs, and each reorders its own.

The lines' kernels are reached through pointers, so this is compiled once for all of them.
"""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import UNBOUNDED, call, halted, inline
from sdst_fast.heuristics.annealing import chain as own
from sdst_fast.heuristics.chance import below
from sdst_fast.lanes import (
    LANES,
    Array,
    Lanes,
    convert,
    first_lane,
    gather,
    get,
    least,
    load,
    maximum,
    minimum,
    put,
    store,
    where,
)
from sdst_fast.lines.annealing.chain import (
    BEST_COST,
    CAPPED_COST,
    COST,
    FORBIDDEN,
    MOVES_TO_MAKE,
    TEMPERATURE,
    TRIED,
    UPHILL,
    WIDTH,
    PlantChain,
    change_of_energy,
    excess_of,
    follow_the_lines,
    keep_as_best,
    over_lines,
    place_of_noise,
)
from sdst_fast.lines.annealing.splicing import AT_EACH_PLACE, AT_ONE_PLACE, MAKE, Trade
from sdst_fast.pricing.timed_sequence import SIZE

# The columns of `Lines.facts`.
_SPLICE, _SPLICE_BLOCK, _REORDER, _REORDER_BLOCK, _PINNED_FIRST, _PINNED_LAST, _TABLE = range(7)
LONGEST_BLOCK, _LONGEST_RANDOM_BLOCK, HOMES = 10, 8, 64
_MOST_IN_A_ROW = 100
_TRADES_PER_REORDERING, _WEIGHT_OF_A_TRADE = 2, 3
# In per cent: a block is one job; it is traded for one as long; both are at about the same time.
_SINGLE_JOBS, _EVEN_TRADES, _LEVEL_TRADES = 65, 70, 60
_TRANSFERRED_BATCHES = 20
_FLATTEST = 0.3  # a line reorders its jobs at the temperature divided by its energy's slope
_NEVER, _FAR = 2**62, np.float32(1e37)


class Lines(NamedTuple):
    """The first four have a row for each line. Three of them belong to the lines' own kernels."""

    trials: Array
    tallies: Array
    temperatures: Array
    facts: Array
    trade: Trade
    block: Array
    may_take: Array
    """``[line, job]``"""
    homes: Array
    """``[job]``: lines that can take it, the quicker ones more often."""
    changeovers: Array
    """``[table, previous, job]``: the setups, scaled to a byte."""
    batches: int
    """In per cent, how often a block is cut at long setups, and not at random."""
    transfers: int
    """In per cent, how often a block is given for nothing."""
    has_rules: bool
    """Whether there are forbidden pairs, or a cap."""
    cap: int
    cap_is_on_the_sum: bool


@inline
def anneal(lines: Lines, chain: PlantChain, is_new: bool) -> int:
    """With `is_new`, it only takes stock of sequences that were set from outside."""
    count, moves = len(chain.costs), 0
    for line in range(count * is_new):
        _price_as_it_is(lines, chain, line)
    _note_if_best(lines, chain)
    # Following the lines takes a pass over all of them, so with few jobs for each it is rarer.
    trades = 1 + _TRADES_PER_REORDERING * min(
        max(len(chain.best) // count, count // 8), _MOST_IN_A_ROW
    )
    while not is_new and moves < chain.tally[MOVES_TO_MAKE] and not halted(chain.signals):
        line = below(chain.random, count)
        reorderings = min(chain.extents[line, SIZE], _MOST_IN_A_ROW)
        follow_the_lines(chain)
        _reorder(lines, chain, line, reorderings)
        follow_the_lines(chain)
        for _ in range(trades):
            _trade(lines, chain)
        moves += reorderings + trades
    return moves


@inline
def _reorder(lines: Lines, chain: PlantChain, line: int, moves: int) -> None:
    tally, costs = lines.tallies[line], chain.costs[line]
    if _free_jobs(lines, chain, line) < 2:
        return
    tally[own.CAP] = lines.cap
    if lines.cap_is_on_the_sum:
        tally[own.CAP] -= over_lines(chain, CAPPED_COST, False) - costs[CAPPED_COST]
    tally[own.COST] = costs[COST]
    tally[own.FAULT] = costs[FORBIDDEN] * UNBOUNDED + max(0, costs[CAPPED_COST] - tally[own.CAP])
    for _ in range(moves):
        slope = (
            max(_FLATTEST, excess_of(chain, line) / chain.knobs[WIDTH])
            if chain.is_greatest
            else 1.0
        )
        lines.temperatures[line, 0] = chain.knobs[TEMPERATURE] * (1 << chain.shift) / slope
        call(lines.facts[line, _REORDER], lines.facts[line, _REORDER_BLOCK])
        chain.tally[TRIED] += 1
        chain.tally[UPHILL] += tally[own.UPHILL]
        is_lower, costs[COST] = tally[own.COST] < costs[COST], tally[own.COST]
        if lines.has_rules:
            _price_as_it_is(lines, chain, line)
        if is_lower or lines.has_rules:
            _note_if_best(lines, chain)


@inline
def _trade(lines: Lines, chain: PlantChain) -> None:
    """A line's block takes the place of one of 16 neighbouring blocks of another, or of none."""
    random, trade, facts = chain.random, lines.trade, lines.facts
    giver = below(random, len(chain.costs))
    free = _free_jobs(lines, chain, giver)
    if not free:
        return
    is_batch = below(random, 100) < lines.batches
    home, given = (
        _batch(lines, chain, giver, free) if is_batch else _block(lines, chain, giver, free)
    )
    taker = get(lines.homes, (get(chain.jobs, (giver, home)), below(random, HOMES)))
    if taker == giver:
        return
    for step in range(given):
        job = get(chain.jobs, (giver, home + step))
        if not get(lines.may_take, (taker, job)):
            return
        store(trade.guests, (step, 0), job)
    room = _free_jobs(lines, chain, taker)
    taken = (
        0
        if below(random, 100) < (_TRANSFERRED_BATCHES if is_batch else lines.transfers)
        else min(room, given)
    )
    if taken and is_batch:
        taken = max(1, min(room, LONGEST_BLOCK, given + below(random, 5) - 2))
    elif taken and below(random, 100) >= _EVEN_TRADES:
        taken = _block_length(chain, room)
    places = room - taken + 1
    begin = below(random, places + LANES // 2) - LANES // 2
    if below(random, 100) < _LEVEL_TRADES:
        begin = (home - facts[giver, _PINNED_FIRST]) * room // free - LANES // 2
    begin = max(0, min(begin, places - LANES))
    offered, begin = (1 << min(LANES, places)) - 1, begin + facts[taker, _PINNED_FIRST]
    for step in range(taken):
        offered &= gather(lines.may_take[giver], load(chain.jobs, (taker, begin + step))) == 1
    if not offered:
        return
    _ask(lines, chain, taker, begin, taken, given, AT_EACH_PLACE)
    for step in range(taken):
        store(trade.guests, (step, 0), load(chain.jobs, (taker, begin + step)))
    _ask(lines, chain, giver, home, given, taken, AT_ONE_PLACE)
    lane = _draw(lines, chain, giver, taker, offered)
    if lane < 0:
        return
    for step in range(given):
        put(lines.block, step, get(chain.jobs, (giver, home + step)))
    for step in range(taken):
        put(trade.guests, (0, step), get(chain.jobs, (taker, begin + lane + step)))
    _ask(lines, chain, giver, home, given, taken, MAKE)
    for step in range(given):
        put(trade.guests, (0, step), get(lines.block, step))
    _ask(lines, chain, taker, begin + lane, taken, given, MAKE)
    for row in range(3):
        chain.costs[giver, row] = lines.trials[giver, row, lane]
        chain.costs[taker, row] = lines.trials[taker, row, lane]
    _note_if_best(lines, chain)


@inline
def _draw(lines: Lines, chain: PlantChain, giver: int, taker: int, offered: int) -> int:
    """A lane by Boltzmann's law, or -1 to leave things as they are. Faults count first."""
    temperature = chain.knobs[TEMPERATURE]
    staying = -temperature * get(chain.noise, place_of_noise(chain))
    if lines.has_rules:
        changes = where(offered, _change_of_faults(lines, chain, giver, taker), _NEVER)
        offered, staying = (
            changes == min(0, least(changes)),
            _FAR if least(changes) < 0 else staying,
        )
    changes = _change_of_energy(lines, chain, giver) + _change_of_energy(lines, chain, taker)
    scores = where(offered, changes - load(chain.noise, place_of_noise(chain)) * temperature, _FAR)
    chain.tally[TRIED] += _WEIGHT_OF_A_TRADE
    if least(scores) >= staying:
        return -1
    lane = first_lane(scores == least(scores))
    chain.tally[UPHILL] += _WEIGHT_OF_A_TRADE * (~(changes <= 0) >> lane & 1)
    return lane


@inline
def _change_of_energy(lines: Lines, chain: PlantChain, line: int) -> Lanes:
    exact = (load(lines.trials, (line, COST, 0)) - chain.costs[line, COST]) >> chain.shift
    narrow = convert(chain.jobs, maximum(minimum(exact, 2**30), -(2**30)))
    return change_of_energy(chain, line, convert(chain.knobs, narrow))


@inline
def _change_of_faults(lines: Lines, chain: PlantChain, giver: int, taker: int) -> Lanes:
    trials, costs, cap = lines.trials, chain.costs, lines.cap
    pairs = load(trials, (giver, FORBIDDEN, 0)) + load(trials, (taker, FORBIDDEN, 0))
    change = (pairs - (costs[giver, FORBIDDEN] + costs[taker, FORBIDDEN])) * UNBOUNDED
    one, other = load(trials, (giver, CAPPED_COST, 0)), load(trials, (taker, CAPPED_COST, 0))
    if lines.cap_is_on_the_sum:
        excess = over_lines(chain, CAPPED_COST, False) - cap
        rest = excess - costs[giver, CAPPED_COST] - costs[taker, CAPPED_COST]
        return change + maximum(one + other + rest, 0) - max(0, excess)
    before = max(0, costs[giver, CAPPED_COST] - cap) + max(0, costs[taker, CAPPED_COST] - cap)
    return change + maximum(one - cap, 0) + maximum(other - cap, 0) - before


@inline
def _ask(
    lines: Lines, chain: PlantChain, line: int, begin: int, removed: int, added: int, kind: int
) -> None:
    terms = lines.trade.terms
    terms[0], terms[1], terms[2], terms[3] = begin, removed, added, kind
    call(get(lines.facts, (line, _SPLICE)), get(lines.facts, (line, _SPLICE_BLOCK)))
    if kind != MAKE and not added and removed == chain.extents[line, SIZE]:
        for row in range(3):  # an empty line costs nothing, however late it is available
            store(lines.trials, (line, row, 0), 0)


@inline
def _price_as_it_is(lines: Lines, chain: PlantChain, line: int) -> None:
    _ask(lines, chain, line, chain.extents[line, SIZE], 0, 0, AT_ONE_PLACE)
    for row in range(3):
        chain.costs[line, row] = lines.trials[line, row, 0]


@inline
def _note_if_best(lines: Lines, chain: PlantChain) -> None:
    cost = over_lines(chain, COST, chain.is_greatest)
    if cost < chain.tally[BEST_COST] and not over_lines(chain, FORBIDDEN, False):
        capped = over_lines(chain, CAPPED_COST, not lines.cap_is_on_the_sum)
        if capped <= lines.cap:
            keep_as_best(chain, cost)


@inline
def _free_jobs(lines: Lines, chain: PlantChain, line: int) -> int:
    pinned = get(lines.facts, (line, _PINNED_FIRST)) + get(lines.facts, (line, _PINNED_LAST))
    return int(get(chain.extents, (line, SIZE)) - pinned)


@inline
def _block_length(chain: PlantChain, most: int) -> int:
    if below(chain.random, 100) < _SINGLE_JOBS:
        return 1
    return 1 + below(chain.random, min(most, 2 + below(chain.random, _LONGEST_RANDOM_BLOCK - 1)))


@inline
def _block(lines: Lines, chain: PlantChain, line: int, free: int) -> tuple[int, int]:
    """Its start and its length."""
    length = _block_length(chain, free)
    return get(lines.facts, (line, _PINNED_FIRST)) + below(chain.random, free - length + 1), length


@inline
def _batch(lines: Lines, chain: PlantChain, line: int, free: int) -> tuple[int, int]:
    """A block from one long setup to another, such as a family of jobs."""
    low = get(lines.facts, (line, _PINNED_FIRST))
    reach, begin = 2 + below(chain.random, LONGEST_BLOCK - 1), low + below(chain.random, free)
    begin = _dearest_changeover(lines, chain, line, max(low, begin + 1 - reach), begin + 1)
    end = _dearest_changeover(lines, chain, line, begin + 1, min(begin + reach, low + free) + 1)
    return begin, end - begin


@inline
def _dearest_changeover(lines: Lines, chain: PlantChain, line: int, begin: int, end: int) -> int:
    """The position with the longest setup before it."""
    table, dearest, found = get(lines.facts, (line, _TABLE)), -1, begin
    for position in range(begin, end):
        last = get(chain.jobs, (line, position - 1)) if position else len(chain.best)
        changeover = get(lines.changeovers, (table, last, get(chain.jobs, (line, position))))
        found, dearest = position if changeover > dearest else found, max(dearest, changeover)
    return found
