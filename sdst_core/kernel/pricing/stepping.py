"""Pricing insertions under constraints, by timing each sequence from where it begins to differ."""

from sdst_core.compiler.decorators import inline
from sdst_core.kernel.constraints import call_step
from sdst_core.kernel.line_states import begin_line
from sdst_core.kernel.node import halted
from sdst_core.kernel.pricing.answering import Insertion
from sdst_core.kernel.pricing.request import MOST_FAULTS, UNPRICED
from sdst_core.kernel.recurrences import add_cost, closing_cost
from sdst_core.kernel.shop import Shop
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.problem import Times


@inline
def by_steps(asked: Insertion, given: tuple[Shop, Times, Times]) -> int:
    """`given` ends with two line states, and with rows for a trial's jobs and for their ends."""
    (shop, states, rows), sequence, block = given, asked.sequence, asked.block
    jobs, ends = rows[0], rows[1]
    head, trial, size, n = states[0], states[1], len(sequence) + len(block), len(shop.release)
    for index in range(size):
        jobs[index] = block[index] if index < len(block) else sequence[index - len(block)]
    begin_line(shop, jobs[:size], head)
    so_far = n, 0, 0, 0
    for place in range(len(sequence) + 1):
        is_wanted = place == len(sequence) or not halted(asked.signals)
        asked.values[place] = UNPRICED
        if place >= asked.first_place and is_wanted:
            last, cost, capped, refusals = _run(shop, head, trial, jobs[place:size], ends, so_far)
            cost += closing_cost(shop, shop.objective, last, jobs[0])
            asked.values[place] = min(cost, UNBOUNDED) + min(refusals, MOST_FAULTS) * UNBOUNDED
            asked.capped_values[place] = capped + closing_cost(shop, shop.capped, last, jobs[0])
        if place < len(sequence):
            for index in range(len(block)):
                jobs[place + 1 + index] = block[index]
            jobs[place] = sequence[place]
            so_far = _run(shop, head, head, jobs[place : place + 1], ends, so_far)
    return asked.first_place


@inline
def _run(
    shop: Shop,
    state: Times,
    after: Times,
    jobs: Times,
    ends: Times,
    so_far: tuple[int, int, int, int],
) -> tuple[int, int, int, int]:
    """`so_far` has the last job, the two costs, and the refusals."""
    (last, cost, capped, refusals), constraints = so_far, shop.constraints
    refusals += call_step(constraints.address, constraints.block, state, after, last, jobs, ends)
    is_short = shop.objective.is_makespan and not shop.capped.is_present
    for index in range(len(jobs) - 1 if is_short else 0, len(jobs)):
        cost = add_cost(shop, shop.objective, cost, last, jobs[index], ends[index])
        capped = add_cost(shop, shop.capped, capped, last, jobs[index], ends[index])
        last = jobs[index]
    return last, cost, capped, refusals
