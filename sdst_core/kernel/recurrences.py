"""One more job at an end of a sequence: when it ends, what it costs, and whether it may."""

from sdst_core.kernel.breaks import end_of_work
from sdst_core.kernel.decorators import inline
from sdst_core.kernel.shop import Scoring, Shop
from sdst_core.kernel.steps import call_step
from sdst_core.model.problem import Times


@inline
def extend_front(shop: Shop, front: Times, last: int, job: int, extended: Times) -> None:
    """Write to `extended`, which may be `front`, when `job` ends if it follows `last`."""
    end = 0
    for machine in range(len(front)):
        setup = shop.setup[last, job, machine]
        end = max(front[machine] + setup, end + setup * shop.waits[machine])
        end += shop.processing[job, machine]
        extended[machine] = end


@inline
def extend_tail(shop: Shop, tail: Times, job: int, first: int, extended: Times) -> None:
    """Write to `extended`, which may be `tail`, the tail of `job` if it precedes `first`."""
    if first == len(shop.processing):
        for machine in range(len(tail)):
            extended[machine] = 0
        return
    after_arrival = 0
    for machine in range(len(tail) - 1, -1, -1):
        setup = shop.setup[job, first, machine]
        after_start = max(after_arrival, tail[machine]) + shop.processing[first, machine]
        extended[machine] = after_start + setup
        after_arrival = after_start + setup * shop.waits[machine]


@inline
def advance(shop: Shop, front: Times, last: int, job: int, advanced: Times) -> int:
    """`extend_front` under every rule. It returns when the job ends on the last machine."""
    now = shop.release[job]
    if shop.no_wait:
        lead = 0
        for machine in range(len(front)):
            setup = shop.setup[last, job, machine]
            lead += setup * shop.waits[machine]
            now = max(now, front[machine] + setup - lead)
            lead += shop.processing[job, machine]
    for machine in range(len(front)):
        setup = shop.setup[last, job, machine]
        held = setup * shop.waits[machine]
        now = max(now, end_of_work(shop.breaks, machine, front[machine], setup - held, 0))
        if shop.blocking and machine:
            advanced[machine - 1] = now
        now = end_of_work(shop.breaks, machine, now, held, shop.processing[job, machine])
        advanced[machine] = now
    return int(now)


@inline
def add_cost(shop: Shop, scoring: Scoring, cost: int, last: int, job: int, end: int) -> int:
    """An objective's step. On a wheel, the last job's own arc is added by `closing_cost`."""
    if scoring.is_delay:
        return int(cost + scoring.rate[job] * max(0, end - scoring.threshold[job]))
    if scoring.is_makespan:
        return max(cost, end)
    if not scoring.is_present:
        return 0
    setup = shop.total_setup[last, job]
    if scoring.is_setups:
        return cost if scoring.is_cyclic and last == len(shop.release) else int(cost + setup)
    facts = (job, shop.release[job], shop.due[job], shop.weight[job], setup)
    return call_step(scoring.step, cost, facts, end)


@inline
def closing_cost(shop: Shop, scoring: Scoring, last: int, first: int) -> int:
    return int(shop.total_setup[last, first]) if scoring.is_cyclic else 0


@inline
def may_follow(shop: Shop, last: int, job: int, position: int) -> bool:
    """Whether the pins and the forbidden pairs let a job stand at a position after `last`."""
    is_pinned = len(shop.last) > 0 and job == shop.last[0]
    is_due = len(shop.last) > 0 and position == len(shop.release) - len(shop.last)
    return bool(shop.allowed[last, job] and is_pinned == is_due)
