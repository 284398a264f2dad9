"""The moves of the annealing under constraints. Each writes a trial, or gives up."""

from sdst_core.kernel import (
    Shop,
    inline,
)
from sdst_fast.heuristics.annealing.profile import Cuts
from sdst_fast.heuristics.chance import below
from sdst_fast.lanes import Array, get, put
from sdst_fast.lines.annealing.chain import (
    FORBIDDEN,
    PlantChain,
)
from sdst_fast.lines.annealing.steps import (
    FIRST_CHANGE,
    SAME_FROM,
    TRIAL_SIZE,
    Steps,
    late_rate_after,
)
from sdst_fast.pricing.timed_sequence import SIZE

# How often, in per cent, a move makes a cheap changeover; stays nearby; has its cuts where the
# family changes; and swaps two stretches, where the others move one.
_LED, _NEAR, _BY_FAMILY, _SWAPS = 50, 70, 25, 30
_NEARBY = 12


@inline
def propose_exchange(steps: Steps, chain: PlantChain, line: int, room: float) -> bool:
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
    extent = steps.extents[0]
    extent[TRIAL_SIZE], extent[FIRST_CHANGE], extent[SAME_FROM] = size, a, d
    return True


@inline
def _draw_cuts(steps: Steps, chain: PlantChain, line: int, low: int, high: int) -> Cuts:
    """They may be out of order or out of range, and then there is no move."""
    random, jobs = chain.random, chain.jobs[line]
    x = low + below(random, high - low + 1)
    if x and below(random, 100) < _LED:
        rank = below(random, steps.successors.shape[1])
        successor = get(steps.successors, (get(jobs, x - 1), rank))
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
            before = get(jobs, begin - 1) if begin else n
            change += get(arcs, (last, job)) - get(arcs, (before, job))
            last = get(jobs, end - 1)
    if objective.sums_arcs:
        return change <= room or (
            objective.is_cyclic and (a == 0 or d == chain.extents[line, SIZE])
        )
    delay = change / len(shop.waits) - steps.doubt
    if objective.is_delay:
        return bool(delay * late_rate_after(steps, chain, line, get(jobs, d - 1)) <= room)
    return bool(delay <= room or not objective.is_makespan)


@inline
def propose_transfer(steps: Steps, chain: PlantChain, line: int, other: int) -> bool:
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
        begin = _run_start(steps, chain.jobs[line], begin, low)
        end = _run_end(steps, chain.jobs[line], end, high)
        is_swap = at < until
        at = _run_start(steps, chain.jobs[other], at, other_low) if at < other_high else at
        until = _run_end(steps, chain.jobs[other], until, other_high) if is_swap else at
    return (
        begin < end
        and write_trial(steps, chain, 1, other, at, until, line, begin, end)
        and write_trial(steps, chain, 0, line, begin, end, other, at, until)
    )


@inline
def write_trial(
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
    steps.extents[slot, TRIAL_SIZE], steps.extents[slot, FIRST_CHANGE] = count, begin
    return True
