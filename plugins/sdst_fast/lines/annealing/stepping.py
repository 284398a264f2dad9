"""Annealing under constraints, on one line or several, by exchanging stretches of jobs.

A constraint has no tails, so a move is timed job by job from where the sequence begins to differ.
Two estimates end most moves early: the change in the changeovers, and how much later the front is
once the jobs are the old ones again.
"""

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
from sdst_fast.heuristics.chance import below
from sdst_fast.lanes import get, put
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
from sdst_fast.lines.annealing.step_moves import propose_exchange, propose_transfer, write_trial
from sdst_fast.lines.annealing.steps import (
    FIRST_CHANGE,
    LATE_RATE,
    SAME_FROM,
    TRIAL_SIZE,
    Steps,
    late_rate_after,
)
from sdst_fast.pricing.timed_sequence import SIZE

_TRANSFERS = 25  # per cent of the moves, where there are several lines
_ENDLESS = float(UNBOUNDED)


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
            write_trial(steps, chain, 0, line, 0, 0, line, 0, 0)
        else:
            chain.tally[TRIED] += 1
            room = chain.knobs[TEMPERATURE] * get(steps.noise, place_of_noise(chain))
            if len(chain.costs) > 1 and below(chain.random, 100) < _TRANSFERS:
                other = (line + 1 + below(chain.random, len(chain.costs) - 1)) % len(chain.costs)
                if not propose_transfer(steps, chain, line, other):
                    continue
            elif not propose_exchange(steps, chain, line, _in_cost(chain, line, room)):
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
    shop, jobs, extent = steps.shops[line], steps.trials[slot], steps.extents[slot]
    n = len(steps.line_of)
    width, machines, size = len(shop.constraints.start), len(shop.waits), extent[TRIAL_SIZE]
    if has_new_jobs and width > shop.constraints.bytes_at:  # its constraints ask what is to come
        extent[FIRST_CHANGE] = 0
    first = extent[FIRST_CHANGE]
    last = get(jobs, first - 1) if first else n
    row = last if first else n + line
    side = get(steps.side, row)
    state, totals = steps.states[side, row, :width], steps.totals[side, row]
    if not first:
        begin_line(shop, jobs[:size], state)
    cost, capped = totals[COST], totals[CAPPED_COST]
    faults, late_rate = totals[FORBIDDEN], totals[LATE_RATE]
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
        totals[COST], totals[CAPPED_COST] = cost, capped
        totals[FORBIDDEN], totals[LATE_RATE] = faults, late_rate
        last, state = job, after
        is_settled = position >= extent[SAME_FROM] and (position - extent[SAME_FROM]) & 1 == 0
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
    return float(so_far) + float(shift) * late_rate_after(steps, chain, line, job)


@inline
def _commit(steps: Steps, chain: PlantChain, slot: int, line: int) -> None:
    size = chain.extents[line, SIZE] = steps.extents[slot, TRIAL_SIZE]
    for position in range(steps.extents[slot, FIRST_CHANGE], size):
        job = get(steps.trials, (slot, position))
        put(chain.jobs, (line, position), job)
        put(steps.side, job, 1 - get(steps.side, job))
        put(steps.line_of, job, line)
        put(steps.place_of, job, position)
