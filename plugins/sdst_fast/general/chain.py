"""One chain of annealing: take a block of jobs out, and draw its new place by Boltzmann's law."""

from typing import NamedTuple

import numpy as np

from sdst_core.kernel import UNBOUNDED, halted, inline
from sdst_fast.chance import below
from sdst_fast.general.plan import (
    SIZE,
    Coarse,
    Plan,
    job_before,
    new_plan,
    put_in,
    take_out,
    time_heads,
    time_tails,
)
from sdst_fast.general.pricing import Prices, new_prices, price_arcs, price_block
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

# The entries of `Chain.tally`.
COST, FAULT, BEST_COST, CURSOR, MOVES, UPHILL, WORK = range(7)
_NEVER = 2**62
_POINTS = 256  # for each tick, so that noise below one tick counts
_NOISES = 4096


class Chain(NamedTuple):
    """A sequence's fault is how far it is from keeping the rules. It comes before its cost."""

    plan: Plan
    prices: Prices
    block: Array
    best: Array
    tally: Array
    temperature: Array
    noise: Array
    """Gumbel's distribution: the least of costs less such noise is a draw by Boltzmann's law."""
    random: Array
    knobs: Array


def new_chain(coarse: Coarse, start: list[int], random: np.random.Generator) -> Chain:
    n, m = coarse.shop.processing.shape
    chain = Chain(
        plan=new_plan(coarse),
        prices=new_prices(m),
        block=aligned(n, np.int64),
        best=np.array(start, dtype=np.int64),
        tally=aligned(WORK + 1, np.int64),
        temperature=aligned(1, np.float32),
        noise=random.gumbel(size=_NOISES + LANES).astype(np.float32),
        random=aligned(1, np.int64),
        knobs=aligned(8, np.int64),
    )
    chain.tally[[COST, FAULT, BEST_COST]] = UNBOUNDED, _NEVER - 1, UNBOUNDED
    chain.random[0] = random.integers(2**62)
    return chain


@inline
def anneal(coarse: Coarse, chain: Chain, work: int, signals: Array) -> int:
    """Make moves until about `work` steps of 16 lanes are spent. The first call starts at `best`."""
    plan, tally, n = chain.plan, chain.tally, len(chain.best)
    tally[MOVES] = tally[UPHILL] = tally[WORK] = 0
    while tally[WORK] < work and not halted(signals):
        if plan.extent[SIZE]:
            place, count = _take_a_block(coarse, chain)
            place = _draw_place(coarse, chain, place, count)
        else:
            place, count = 0, n
            for position in range(n):
                put(chain.block, position, get(chain.best, position))
        put_in(coarse, plan, place, chain.block, count)
        if tally[FAULT] == 0 and tally[COST] < tally[BEST_COST]:
            tally[BEST_COST] = tally[COST]
            for position in range(n):
                put(chain.best, position, get(plan.jobs, position))
    return 0


@inline
def _take_a_block(coarse: Coarse, chain: Chain) -> tuple[int, int]:
    """The blocks begin at one position after another, so that most heads and tails stay good."""
    shop, plan, random = coarse.shop, chain.plan, chain.random
    low, high = len(shop.first), plan.extent[SIZE] - len(shop.last)
    begin = chain.tally[CURSOR] + 1 if low <= chain.tally[CURSOR] < high - 1 else low
    chain.tally[CURSOR] = begin
    longest, count, kind = min(high - begin, high - low - 1), 1, below(random, 100)
    if kind < chain.knobs[0]:
        count = 1 + below(random, min(longest, 2 + below(random, chain.knobs[4])))
    elif kind < chain.knobs[0] + chain.knobs[1]:  # up to a changeover as dear as the one before it
        dear = shop.total_setup[job_before(coarse, plan, begin), plan.jobs[begin]] * 3 // 4
        while count < longest:
            if shop.total_setup[plan.jobs[begin + count - 1], plan.jobs[begin + count]] >= dear:
                if below(random, 4):
                    break
            count += 1
    elif kind < chain.knobs[0] + chain.knobs[1] + chain.knobs[2]:
        count = 1 + below(random, longest)
    for step in range(count):
        put(chain.block, step, get(plan.jobs, begin + step))
    take_out(coarse, plan, begin, count)
    return begin, count


@inline
def _draw_place(coarse: Coarse, chain: Chain, home: int, count: int) -> int:
    """Among staying as it was and the places of a window, perhaps reversed."""
    shop, plan, prices, tally = coarse.shop, chain.plan, chain.prices, chain.tally
    size, heat = plan.extent[SIZE], get(chain.temperature, 0) * _POINTS
    low, high = len(shop.first), size - len(shop.last)
    if below(chain.random, 100) >= chain.knobs[5]:
        low = max(low, min(home - below(chain.random, chain.knobs[6]), high + 1 - chain.knobs[6]))
        high = min(high, low + chain.knobs[6] - 1)
    is_reversed = count > 1 and below(chain.random, 100) < chain.knobs[3]
    _reverse(chain.block, count if is_reversed else 0)
    time_heads(coarse, plan, high)
    if coarse.only_makespan:
        time_tails(coarse, plan, low + 1)
    place, cost, fault = -1, tally[COST], tally[FAULT]
    score = cost * _POINTS - int(get(chain.noise, below(chain.random, _NOISES)) * heat)
    for begin in range(low, high + 1, LANES):
        price_block(coarse, plan, prices, chain.block, count, begin)
        price_arcs(coarse, plan, prices, chain.block, count, begin)
        tally[WORK] += count + 4 + (0 if coarse.only_makespan else size - begin)
        offered = (1 << min(LANES, high + 1 - begin)) - 1
        if begin <= home < begin + LANES and not is_reversed and tally[COST] < UNBOUNDED:
            offered &= ~(1 << (home - begin))
        excess = maximum(load(prices.costs, (1, 0)) - shop.cap, 0)
        faults = where(offered, excess + load(prices.costs, (2, 0)) * UNBOUNDED, _NEVER)
        noise = convert(prices.costs, load(chain.noise, below(chain.random, _NOISES)) * heat)
        scores = where(
            faults == least(faults), load(prices.costs, (0, 0)) * _POINTS - noise, _NEVER
        )
        if least(faults) < fault or (least(faults) == fault and least(scores) < score):
            fault, score = least(faults), least(scores)
            place = begin + first_lane(scores == score)
            cost = get(prices.costs, (0, place - begin))
    tally[MOVES] += 1
    tally[UPHILL] += cost > tally[COST]
    tally[COST], tally[FAULT] = cost, fault
    _reverse(chain.block, count if is_reversed and place < 0 else 0)
    return home if place < 0 else place


@inline
def _reverse(block: Array, count: int) -> None:
    for step in range(count // 2):
        block[step], block[count - 1 - step] = block[count - 1 - step], block[step]
