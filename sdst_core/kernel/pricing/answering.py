"""The three ways to answer a request. Each returns whether the request was sound.

The last places come first. If the run is halted, the others stay `UNPRICED`.
"""

from sdst_core.kernel.decorators import inline
from sdst_core.kernel.lanes import LANES, get
from sdst_core.kernel.node import halted
from sdst_core.kernel.pricing.moves import Splice, price_arcs, price_places
from sdst_core.kernel.pricing.plan import SIZE, Plan, put_in, take_out, time_window
from sdst_core.kernel.pricing.request import (
    BLOCK_END,
    FIRST_PLACE,
    SEQUENCE_END,
    UNPRICED,
    Request,
    add_faults,
    is_sound,
)
from sdst_core.kernel.pricing.tables import Tables
from sdst_core.kernel.pricing.taillard import price_block
from sdst_core.kernel.pricing.trials import Trials
from sdst_core.kernel.shop import Shop
from sdst_core.model.evaluator import Evaluator, costs_of
from sdst_core.model.problem import Times


@inline
def by_heads_and_tails(request: Request, given: tuple[Shop, Times]) -> int:
    """For the makespan with no timing rule. It compiles in a fraction of the time of the next."""
    if not is_sound(request):
        return False
    size, end = request.extent[SEQUENCE_END], request.extent[BLOCK_END]
    price_block(given[0], request.jobs[:size], request.jobs[size:end], given[1], request.values)
    add_faults(request)
    return True


@inline
def by_lanes(request: Request, given: tuple[Tables, Plan, Trials]) -> int:
    if not is_sound(request):
        return False
    (tables, plan, trials), size = given, request.extent[SEQUENCE_END]
    block, first_place = request.jobs[size : request.extent[BLOCK_END]], request.extent[FIRST_PLACE]
    _follow(tables, plan, request.jobs[:size])
    time_window(tables, plan, first_place + 1, size + 1)
    for end in range(size + 1, first_place, -LANES):
        begin = max(first_place, end - LANES)
        is_priced = end > size or not halted(request.signals)
        if is_priced:
            price_places(tables, plan, trials, block, len(block), begin)
            price_arcs(tables, plan, trials, block, Splice(begin, 0, len(block), True))
        for lane in range(end - begin):
            request.values[begin + lane] = get(trials.costs, (0, lane)) if is_priced else UNPRICED
            request.capped_values[begin + lane] = get(trials.costs, (1, lane))
    add_faults(request)
    return True


def by_evaluator(request: Request, evaluator: Evaluator) -> int:
    if not is_sound(request):
        return False
    size, end, first_place = request.extent.tolist()
    jobs = request.jobs.tolist()
    request.values[:] = UNPRICED
    for place in range(size, first_place - 1, -1):
        order = jobs[:place] + jobs[size:end] + jobs[place:size]
        value, *capped = costs_of(evaluator, order, evaluator.instance.goal.criteria)
        request.values[place], request.capped_values[place] = value, sum(capped)
        if halted(request.signals):
            break
    add_faults(request)
    return True


@inline
def _follow(tables: Tables, plan: Plan, sequence: Times) -> None:
    """Make the plan hold a sequence. What the two share at either end is not timed again."""
    old, new, front, back = plan.extent[SIZE], len(sequence), 0, 0
    while front < min(old, new) and get(plan.jobs, front) == sequence[front]:
        front += 1
    while front + back < min(old, new) and get(plan.jobs, old - 1 - back) == sequence[-1 - back]:
        back += 1
    take_out(tables, plan, front, old - front - back)
    put_in(tables, plan, front, sequence[front:], new - front - back)
