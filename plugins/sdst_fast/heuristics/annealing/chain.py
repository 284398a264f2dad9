"""One chain of annealing: take a block of jobs out, and draw its new place by Boltzmann's law."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdst_core.kernel import UNBOUNDED, halted, inline
from sdst_fast.heuristics.chance import below
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    convert,
    first_lane,
    get,
    least,
    load,
    maximum,
    put,
    where,
)
from sdst_fast.pricing.moves import Splice, price_arcs, price_exchanges, price_places
from sdst_fast.pricing.tables import Tables
from sdst_fast.pricing.timed_sequence import (
    SIZE,
    TAILS_FROM,
    TimedSequence,
    job_before,
    new_timed_sequence,
    note_change,
    put_in,
    take_out,
    time_window,
)
from sdst_fast.pricing.trials import Trials, new_trials

# The entries of `Chain.tally`.
COST, FAULT, BEST_COST, CURSOR, MOVES, UPHILL, WORK, CAP = range(8)
_NEVER = 2**62
_POINTS = 256  # for each tick, so that noise below one tick counts
_NOISES = 4096
# How often, in per cent, a move is of each kind. A block is otherwise one job.
_SWAPS, _FAR_SWAPS = 35, 30
_SHORT_BLOCKS, _FAMILY_BLOCKS, _LONG_BLOCKS, _REVERSALS = 30, 30, 3, 15
_FAR_JOBS, _FAR_BLOCKS = 25, 60
_NEARBY = 2 * LANES


class Chain(NamedTuple):
    """A sequence's fault is how far it is from keeping the rules. It comes before its cost."""

    timed: TimedSequence
    trials: Trials
    block: Array
    best: Array
    tally: Array
    temperature: Array
    noise: Array
    """Gumbel's distribution: the least of costs less such noise is a draw by Boltzmann's law."""
    random: Array


def new_chain(tables: Tables, random: np.random.Generator) -> Chain:
    n, _ = tables.size
    chain = Chain(
        timed=new_timed_sequence(tables),
        trials=new_trials(tables),
        block=aligned(n, np.int32),  # as `timed.jobs`, so that their helpers compile once
        best=aligned(n, np.int32),
        tally=aligned(CAP + 1, np.int64),
        temperature=aligned(1, np.float32),
        noise=random.gumbel(size=_NOISES + LANES).astype(np.float32),
        random=random.integers(2**62, size=1),
    )
    chain.tally[CAP] = tables.shop.cap
    return chain


def restart(chain: Chain, sequence: Sequence[int] | Array, cost: int = UNBOUNDED) -> None:
    """A sequence whose `cost` is given must keep the rules."""
    chain.best[:] = sequence
    chain.timed.jobs[:], chain.timed.extent[:] = len(sequence), 0
    chain.timed.extent[TAILS_FROM] = len(sequence)
    tally = chain.tally
    tally[COST], tally[FAULT], tally[BEST_COST] = cost, (cost == UNBOUNDED) * (_NEVER - 1), cost


@inline
def anneal(tables: Tables, chain: Chain, work: int, signals: Array) -> int:
    """Make moves until about `work` steps of 16 lanes are spent."""
    timed, tally, n = chain.timed, chain.tally, len(chain.best)
    tally[MOVES] = tally[UPHILL] = tally[WORK] = 0
    while tally[WORK] < work and not halted(signals):
        if timed.extent[SIZE]:
            _move(tables, chain)
        else:  # after a restart
            put_in(tables, timed, 0, chain.best, n)
        if tally[FAULT] == 0 and tally[COST] < tally[BEST_COST]:
            tally[BEST_COST] = tally[COST]
            for position in range(n):
                put(chain.best, position, get(timed.jobs, position))
    return 0


class _Choice(NamedTuple):
    fault: int
    score: int
    cost: int
    place: int


@inline
def _move(tables: Tables, chain: Chain) -> None:
    """Moves begin at one position after another, so that most heads and tails stay good."""
    shop, timed, tally = tables.shop, chain.timed, chain.tally
    low, high = len(shop.first), timed.extent[SIZE] - len(shop.last)
    home = tally[CURSOR] = tally[CURSOR] + 1 if low <= tally[CURSOR] < high - 1 else low
    noise = get(chain.noise, below(chain.random, _NOISES)) * chain.temperature[0] * _POINTS
    choice = _Choice(tally[FAULT], tally[COST] * _POINTS - int(noise), tally[COST], -1)
    if home + 2 < high and not tables.counts_arcs and below(chain.random, 100) < _SWAPS:
        choice = _swap(tables, chain, home, high - 1, choice)
    else:
        count = _block_length(tables, chain, home, min(high - home, high - low - 1))
        choice = _reinsert(tables, chain, home, count, choice)
    tally[MOVES] += 1
    tally[UPHILL] += choice.cost > tally[COST]
    tally[COST], tally[FAULT] = choice.cost, choice.fault


@inline
def _block_length(tables: Tables, chain: Chain, home: int, longest: int) -> int:
    objective, jobs, random = tables.shop.objective, chain.timed.jobs, chain.random
    # As `changeovers_of`, which is for Python alone.
    setup = objective.arcs if objective.sums_arcs else tables.shop.total_setup
    count, kind = 1, below(random, 100)
    if kind < _SHORT_BLOCKS:
        count = 1 + below(random, min(longest, 2 + below(random, 6)))
    elif kind < _SHORT_BLOCKS + _FAMILY_BLOCKS:  # up to a changeover as dear as the one before it
        dear = setup[job_before(tables, chain.timed, home), jobs[home]] * 3 // 4
        while count < longest and (
            setup[jobs[home + count - 1], jobs[home + count]] < dear or not below(random, 4)
        ):
            count += 1
    elif kind < _SHORT_BLOCKS + _FAMILY_BLOCKS + _LONG_BLOCKS:
        count = 1 + below(random, longest)
    return count


@inline
def _reinsert(tables: Tables, chain: Chain, home: int, count: int, choice: _Choice) -> _Choice:
    """Take a block out, perhaps reverse it, and put it back anywhere or nearby."""
    shop, timed, block, random = tables.shop, chain.timed, chain.block, chain.random
    for step in range(count):
        put(block, step, get(timed.jobs, home + step))
    take_out(tables, timed, home, count)
    low, high = len(shop.first), timed.extent[SIZE] - len(shop.last)
    if below(random, 100) >= (_FAR_JOBS if count < 3 else _FAR_BLOCKS):
        low = max(low, min(home - below(random, _NEARBY), high + 1 - _NEARBY))
        high = min(high, low + _NEARBY - 1)
    is_reversed = count > 1 and below(random, 100) < _REVERSALS
    _reverse(block, count if is_reversed else 0)
    time_window(tables, timed, low + 1, high + 1)
    for begin in range(low, high + 1, LANES):
        price_places(tables, timed, chain.trials, block, count, begin)
        price_arcs(tables, timed, chain.trials, block, Splice(begin, 0, count, True))
        chain.tally[WORK] += count + 20 + (timed.extent[SIZE] - begin if tables.adds_costs else 0)
        offered = (1 << min(LANES, high + 1 - begin)) - 1
        if begin <= home < begin + LANES and not is_reversed and chain.tally[COST] < UNBOUNDED:
            offered &= ~(1 << (home - begin))
        choice = _draw(chain, begin, offered, choice)
    _reverse(block, count if is_reversed and choice.place < 0 else 0)
    put_in(tables, timed, home if choice.place < 0 else choice.place, block, count)
    return choice


@inline
def _swap(tables: Tables, chain: Chain, home: int, high: int, choice: _Choice) -> _Choice:
    """Swap a job with one of 16 neighbours further on."""
    timed, begin = chain.timed, home + 2
    if below(chain.random, 100) < _FAR_SWAPS:
        begin += below(chain.random, max(1, high - begin - LANES + 2))
    high = min(high, begin + LANES - 1)
    time_window(tables, timed, begin + 2, high + 2)
    price_exchanges(tables, timed, chain.trials, home, begin)
    chain.tally[WORK] += 30 + (timed.extent[SIZE] if tables.adds_costs else high) - home
    choice = _draw(chain, begin, (1 << high + 1 - begin) - 1, choice)
    if choice.place >= 0:
        timed.jobs[home], timed.jobs[choice.place] = timed.jobs[choice.place], timed.jobs[home]
        note_change(tables, timed, home, choice.place + 1)
    return choice


@inline
def _draw(chain: Chain, begin: int, offered: int, choice: _Choice) -> _Choice:
    """The better of the choice so far and the best lane, each with its noise."""
    costs, temperature = chain.trials.costs, chain.temperature[0] * _POINTS
    excess = maximum(load(costs, (1, 0)) - chain.tally[CAP], 0)
    faults = where(offered, excess + load(costs, (2, 0)) * UNBOUNDED, _NEVER)
    noise = convert(costs, load(chain.noise, below(chain.random, _NOISES)) * temperature)
    scores = load(costs, (0, 0)) * _POINTS - noise
    scores = where(faults == least(faults), scores, _NEVER)
    if (least(faults), least(scores)) < (choice.fault, choice.score):
        lane = first_lane(scores == least(scores))
        return _Choice(least(faults), least(scores), get(costs, (0, lane)), begin + lane)
    return choice


@inline
def _reverse(block: Array, count: int) -> None:
    for step in range(count // 2):
        block[step], block[count - 1 - step] = block[count - 1 - step], block[step]
