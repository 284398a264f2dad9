"""Annealing under constraints, on one line or several, by exchanging stretches of jobs.

A constraint has no tails, so a move is timed job by job from where the sequence begins to differ.
Two estimates end most moves early: the change in the changeovers, and how much later the front is
once the jobs are the old ones again.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdst_core.kernel import (
    UNBOUNDED,
    Shop,
    add_cost,
    add_job,
    begin_line,
    closing_cost,
    halted,
    inline,
)
from sdst_fast.heuristics.annealing.profile import Cuts
from sdst_fast.heuristics.chance import below
from sdst_fast.lanes import Array, get, put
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
from sdst_fast.pricing.timed_sequence import SIZE

# The columns of `Steps.totals` are those of `PlantChain.costs`, and then this one.
LATE_RATE = 3
# The columns of `Steps.extents`.
_SIZE, _FIRST_CHANGE, _SAME_FROM = range(3)
# How often, in per cent, a move is between two lines; makes a cheap changeover; stays nearby; has
# its cuts where the family changes; and swaps two stretches, where the others move one.
_TRANSFERS, _LED, _NEAR, _BY_FAMILY, _SWAPS = 25, 50, 70, 25, 30
_NEARBY = 12
_ENDLESS = float(UNBOUNDED)


class Steps(NamedTuple):
    """Each job has two rows in `states` and `totals`: its present one, and one for trials."""

    shops: Sequence[Shop]
    states: Array
    """``[side, job]``: the line state after it. From n on come those that the lines begin with."""
    totals: Array
    """``[side, job]``: of the jobs up to it on its line."""
    side: Array
    line_of: Array
    place_of: Array
    trials: Array
    """``[2]``: new sequences, for as many lines as a move changes."""
    extents: Array
    outcomes: Array
    """``[2]``: their rows for `PlantChain.costs`."""
    may_take: Array
    """``[line, job]``"""
    successors: Array
    """``[job, rank]``: a few of its cheapest."""
    family: Array
    """Empty if the jobs have none."""
    doubt: float
    """By how many ticks the changeovers may overstate a move's delay."""
    noise: Array


@inline
def anneal(steps: Steps, chain: PlantChain, is_new: bool) -> int:
    """It returns the number of moves. If the chain `is_new`, it only times its lines."""
    count = len(chain.costs) if is_new else chain.tally[MOVES_TO_MAKE]
    for done in range(count):
        if not (is_new or done & 63) and halted(chain.signals):
            return done
        line = done if is_new else get(steps.line_of, below(chain.random, len(steps.line_of)))
        other, room = line, _ENDLESS
        if is_new:
            _splice(steps, chain, 0, line, 0, 0, line, 0, 0)
        else:
            chain.tally[TRIED] += 1
            room = chain.knobs[TEMPERATURE] * get(steps.noise, place_of_noise(chain))
            if len(chain.costs) > 1 and below(chain.random, 100) < _TRANSFERS:
                other = (line + 1 + below(chain.random, len(chain.costs) - 1)) % len(chain.costs)
                if not _propose_transfer(steps, chain, line, other):
                    continue
            elif not _propose_exchange(steps, chain, line, _in_cost(chain, line, room)):
                continue
        if _try(steps, chain, line, other, room, is_new) and (not is_new or done == count - 1):
            follow_the_lines(chain)
            cost = over_lines(chain, COST, chain.is_greatest)
            if cost < chain.tally[BEST_COST] and _faults(steps, chain) == (0, 0):
                keep_as_best(chain, cost)
    return int(count)


@inline
def _in_cost(chain: PlantChain, line: int, room: float) -> float:
    """About how far one line's cost may rise for so much energy."""
    if chain.is_greatest:
        excess = excess_of(chain, line)
        room = room / max(0.3, excess / chain.knobs[WIDTH]) + max(0, -excess)
    return float(room * (1 << chain.shift))


@inline
def _faults(steps: Steps, chain: PlantChain) -> tuple[int, int]:
    """How many rules are broken, and by how much the cap is passed."""
    shop = steps.shops[0]
    capped = over_lines(chain, CAPPED_COST, shop.capped.is_makespan or shop.capped.is_max)
    return over_lines(chain, FORBIDDEN, False), max(0, capped - shop.cap)


@inline
def _try(steps: Steps, chain: PlantChain, line: int, other: int, room: float, is_new: bool) -> bool:
    """Time the trials, and make the move if it passes."""
    before, count, change = _faults(steps, chain), 1 + (other != line), 0.0
    is_sound = before == (0, 0) and not is_new
    limit = _in_cost(chain, line, room) if is_sound and count == 1 else _ENDLESS
    for slot in range(count):
        own = other if slot else line
        if not _time(steps, chain, slot, own, limit, is_sound, count > 1 or is_new):
            return False
        rise = (steps.outcomes[slot, COST] >> chain.shift) - (chain.costs[own, COST] >> chain.shift)
        change += change_of_energy(chain, own, np.float32(rise))
    _swap_outcomes(steps, chain, line, other)
    after = _faults(steps, chain)
    if not (is_new or after < before or (after == before and (change <= room or before[0] > 0))):
        _swap_outcomes(steps, chain, line, other)
        return False
    chain.tally[UPHILL] += change > 0 and not is_new
    for slot in range(count):
        _commit(steps, chain, slot, other if slot else line)
    return True


@inline
def _swap_outcomes(steps: Steps, chain: PlantChain, line: int, other: int) -> None:
    for slot in range(1 + (other != line)):
        costs, outcome = chain.costs[other if slot else line], steps.outcomes[slot]
        for column in range(len(costs)):
            costs[column], outcome[column] = outcome[column], costs[column]


@inline
def _time(
    steps: Steps,
    chain: PlantChain,
    slot: int,
    line: int,
    limit: float,
    is_sound: bool,
    has_new_jobs: bool,
) -> bool:
    """Fill in a trial's outcome. It gives up at a fault, or if the cost seems to pass its limit."""
    shop, n, jobs, extent = (
        steps.shops[line],
        len(steps.line_of),
        steps.trials[slot],
        steps.extents[slot],
    )
    width, machines, size = len(shop.constraints.start), len(shop.waits), extent[_SIZE]
    if has_new_jobs and width > shop.constraints.bytes_at:  # its constraints ask what is to come
        extent[_FIRST_CHANGE] = 0
    first = extent[_FIRST_CHANGE]
    last = get(jobs, first - 1) if first else n
    row = last if first else n + line
    side = get(steps.side, row)
    state, totals = steps.states[side, row, :width], steps.totals[side, row]
    if not first:
        begin_line(shop, jobs[:size], state)
    cost, capped, faults, late_rate = (
        totals[COST],
        totals[CAPPED_COST],
        totals[FORBIDDEN],
        totals[LATE_RATE],
    )
    for position in range(first, size):
        job = get(jobs, position)
        side = 1 - get(steps.side, job)
        after, totals = steps.states[side, job, :width], steps.totals[side, job]
        faults += add_job(shop, state, last, job, after) + (not get(shop.allowed, (last, job)))
        end = get(after, machines - 1)
        cost = add_cost(shop, shop.objective, cost, last, job, end)
        capped = add_cost(shop, shop.capped, capped, last, job, end)
        if (is_sound and (faults or capped > shop.cap)) or cost - chain.costs[line, COST] > limit:
            return False
        late_rate += get(shop.objective.rate, job) * (end > get(shop.objective.threshold, job))
        totals[COST], totals[CAPPED_COST], totals[FORBIDDEN], totals[LATE_RATE] = (
            cost,
            capped,
            faults,
            late_rate,
        )
        last, state = job, after
        is_settled = position >= extent[_SAME_FROM] and (position - extent[_SAME_FROM]) & 1 == 0
        if is_settled and limit < _ENDLESS and _least_rise(steps, chain, shop, line, job) > limit:
            return False
    if size:
        faults += not (shop.allowed[last, n] and shop.may_close[last, jobs[0]])
        cost += closing_cost(shop, shop.objective, last, jobs[0])
        capped += closing_cost(shop, shop.capped, last, jobs[0])
    outcome = steps.outcomes[slot]
    outcome[COST], outcome[CAPPED_COST], outcome[FORBIDDEN] = min(cost, UNBOUNDED), capped, faults
    return True


@inline
def _least_rise(steps: Steps, chain: PlantChain, shop: Shop, line: int, job: int) -> float:
    """Of the line's cost, if the jobs after this one are delayed as much as every machine is."""
    old, shift = get(steps.side, job), UNBOUNDED
    for machine in range(len(shop.waits)):
        later = get(steps.states, (1 - old, job, machine)) - get(steps.states, (old, job, machine))
        shift = min(shift, later)
    if shop.objective.is_makespan:
        return float(shift)
    if not shop.objective.is_delay:
        return 0.0
    so_far = get(steps.totals, (1 - old, job, COST)) - get(steps.totals, (old, job, COST))
    return float(so_far) + float(shift) * _late_rate_after(steps, chain, line, job)


@inline
def _late_rate_after(steps: Steps, chain: PlantChain, line: int, job: int) -> int:
    final = get(chain.jobs, (line, chain.extents[line, SIZE] - 1))
    whole = get(steps.totals, (get(steps.side, final), final, LATE_RATE))
    return int(whole - get(steps.totals, (get(steps.side, job), job, LATE_RATE)))


@inline
def _commit(steps: Steps, chain: PlantChain, slot: int, line: int) -> None:
    size = chain.extents[line, SIZE] = steps.extents[slot, _SIZE]
    for position in range(steps.extents[slot, _FIRST_CHANGE], size):
        job = get(steps.trials, (slot, position))
        put(chain.jobs, (line, position), job)
        put(steps.side, job, 1 - get(steps.side, job))
        put(steps.line_of, job, line)
        put(steps.place_of, job, position)


@inline
def _propose_exchange(steps: Steps, chain: PlantChain, line: int, room: float) -> bool:
    """Write the trial, unless the move's changeovers speak against it."""
    shop, jobs, size = steps.shops[line], chain.jobs[line], chain.extents[line, SIZE]
    a, b, c, d = cuts = _draw_cuts(steps, chain, line, len(shop.first), size - len(shop.last))
    if not len(shop.first) <= a < b <= c < d <= size - len(shop.last):
        return False
    if not chain.costs[line, FORBIDDEN] and not _has_a_chance(steps, chain, shop, line, cuts, room):
        return False
    trial, count = steps.trials[0], a
    for begin, end in ((c, d), (b, c), (a, b), (d, size)):
        for position in range(begin, end):
            put(trial, count, get(jobs, position))
            count += 1
    if a:  # of the jobs before the change, only these two are looked at
        trial[0], trial[a - 1] = jobs[0], jobs[a - 1]
    steps.extents[0, _SIZE], steps.extents[0, _FIRST_CHANGE], steps.extents[0, _SAME_FROM] = (
        size,
        a,
        d,
    )
    return True


@inline
def _draw_cuts(steps: Steps, chain: PlantChain, line: int, low: int, high: int) -> Cuts:
    """They may be out of order or out of range, and then there is no move."""
    random, jobs = chain.random, chain.jobs[line]
    x = low + below(random, high - low + 1)
    if x and below(random, 100) < _LED:
        successor = get(
            steps.successors, (get(jobs, x - 1), below(random, steps.successors.shape[1]))
        )
        y = get(steps.place_of, successor) if get(steps.line_of, successor) == line else x
        length = (
            1 + below(random, 1 + below(random, 4)) if below(random, 4) else 1 + below(random, high)
        )
        if y < x:
            cuts = Cuts(y, y + length, y + length, x)
        elif below(random, 100) < _SWAPS:
            cuts = Cuts(x, x + 1 + below(random, 2), y, y + length)
        else:
            cuts = Cuts(x, y, y, y + length)
    else:
        y = x + 2 + below(random, _NEARBY if below(random, 100) < _NEAR else high)
        length = 1 + below(random, 1 + below(random, 3))
        if below(random, 100) < _SWAPS:
            cuts = Cuts(x, x + length, y - 1 - below(random, length), y)
        else:
            middle = x + length if below(random, 2) else y - length
            cuts = Cuts(x, middle, middle, y)
    if (
        len(steps.family)
        and low <= cuts.a < cuts.b <= cuts.c < cuts.d <= high
        and below(random, 100) < _BY_FAMILY
    ):
        a, b = _run_start(steps, jobs, cuts.a, low), _run_end(steps, jobs, cuts.b, high)
        c = b if cuts.b == cuts.c else _run_start(steps, jobs, cuts.c, b)
        return Cuts(a, b, c, _run_end(steps, jobs, max(cuts.d, min(high, c + 1)), high))
    return cuts


@inline
def _run_start(steps: Steps, jobs: Array, cut: int, low: int) -> int:
    """Move a cut back to where the family changes."""
    while cut > low and get(steps.family, get(jobs, cut - 1)) == get(steps.family, get(jobs, cut)):
        cut -= 1
    return cut


@inline
def _run_end(steps: Steps, jobs: Array, cut: int, high: int) -> int:
    while cut < high and get(steps.family, get(jobs, cut - 1)) == get(steps.family, get(jobs, cut)):
        cut += 1
    return cut


@inline
def _has_a_chance(
    steps: Steps, chain: PlantChain, shop: Shop, line: int, cuts: Cuts, room: float
) -> bool:
    jobs, n, objective, (a, b, c, d) = chain.jobs[line], len(steps.line_of), shop.objective, cuts
    arcs = objective.arcs if objective.sums_arcs else shop.total_setup
    last, change = get(jobs, a - 1) if a else n, 0
    for begin, end in ((c, d), (b, c), (a, b), (d, d + 1)):
        if begin < end:
            job = get(jobs, begin) if begin < chain.extents[line, SIZE] else n
            if not get(shop.allowed, (last, job)):
                return False
            change += get(arcs, (last, job)) - get(
                arcs, (get(jobs, begin - 1) if begin else n, job)
            )
            last = get(jobs, end - 1)
    if objective.sums_arcs:
        return change <= room or (
            objective.is_cyclic and (a == 0 or d == chain.extents[line, SIZE])
        )
    delay = change / len(shop.waits) - steps.doubt
    if objective.is_delay:
        return bool(delay * _late_rate_after(steps, chain, line, get(jobs, d - 1)) <= room)
    return bool(delay <= room or not objective.is_makespan)


@inline
def _propose_transfer(steps: Steps, chain: PlantChain, line: int, other: int) -> bool:
    """A stretch goes to another line, perhaps in exchange for one. It keeps about its time."""
    random, size, other_size = chain.random, chain.extents[line, SIZE], chain.extents[other, SIZE]
    low, high = len(steps.shops[line].first), size - len(steps.shops[line].last)
    other_low, other_high = len(steps.shops[other].first), other_size - len(steps.shops[other].last)
    begin = low + below(random, high - low)
    at = (
        begin * other_size // size - 2 + below(random, 5)
        if below(random, 2)
        else below(random, other_size + 1)
    )
    at = max(other_low, min(at, other_high))
    end = min(high, begin + 1 + below(random, 1 + below(random, 3)))
    until = min(other_high, at + below(random, 1 + below(random, 4)))
    if len(steps.family) and begin < end and below(random, 100) < _BY_FAMILY:
        begin, end = (
            _run_start(steps, chain.jobs[line], begin, low),
            _run_end(steps, chain.jobs[line], end, high),
        )
        is_swap = at < until
        at = _run_start(steps, chain.jobs[other], at, other_low) if at < other_high else at
        until = _run_end(steps, chain.jobs[other], until, other_high) if is_swap else at
    return (
        begin < end
        and _splice(steps, chain, 1, other, at, until, line, begin, end)
        and _splice(steps, chain, 0, line, begin, end, other, at, until)
    )


@inline
def _splice(
    steps: Steps,
    chain: PlantChain,
    slot: int,
    line: int,
    begin: int,
    end: int,
    source: int,
    first: int,
    last: int,
) -> bool:
    """Write a trial in which a stretch of the source takes the place of one of the line's own."""
    trial, count = steps.trials[slot], 0
    for owner, low, high in (
        (line, 0, begin),
        (source, first, last),
        (line, end, chain.extents[line, SIZE]),
    ):
        for position in range(low, high):
            job = get(chain.jobs, (owner, position))
            if not get(steps.may_take, (line, job)):
                return False
            put(trial, count, job)
            count += 1
    steps.extents[slot, _SIZE], steps.extents[slot, _FIRST_CHANGE] = count, begin
    return True
