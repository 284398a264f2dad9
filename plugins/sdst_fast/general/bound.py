"""A lower bound for every form of objective, under every rule."""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance, is_tour, tour_of
from sdst_core.kernel import (
    UNBOUNDED,
    Children,
    GoalNode,
    GoalShop,
    Kernel,
    Scoring,
    add_cost,
    closing_cost,
    halted,
    inline,
)
from sdst_fast.general.hungarian import (
    FORBIDDEN,
    Matching,
    least_assignment,
    new_matching,
    reduced_cost,
)
from sdst_fast.general.outlook import (
    Outlook,
    index_free_jobs,
    new_outlook,
    survey,
    time_positions,
)
from sdst_fast.lanes import LANES, Array, aligned, get, load, maximum, put, spread, store


class Work(NamedTuple):
    outlook: Outlook
    matching: Matching
    makespan_arcs: Array
    """Empty unless the makespan is the cost of a tour."""
    bounds: Array
    """``[free job]``: the bound if it comes next."""
    is_placed: Array


def kernel_for(instance: Instance) -> Kernel:
    n = instance.num_jobs
    has_arcs = is_tour(instance) and instance.goal.objective.form == "makespan"
    arcs = tour_of(instance).cost if has_arcs else np.zeros((0, 0), dtype=np.int64)

    def data() -> Work:
        scratch = (aligned(n, np.int64) for _ in range(2))
        return Work(new_outlook(instance), new_matching(n + 1), arcs, *scratch)

    return Kernel(bound_children, data=data)


@inline
def bound_children(shop: GoalShop, node: GoalNode, children: Children, work: Work) -> int:
    """While ties are broken, a child is also dropped if it must pass the cap."""
    if not survey(shop, node, work.outlook):
        return UNBOUNDED
    for is_capped in range(int(shop.capped.is_present), -1, -1):
        scoring = shop.capped if is_capped else shop.objective
        cost = node.capped_cost if is_capped else node.cost
        limit = shop.cap + 1 if is_capped else node.incumbent
        if cost >= limit or _bound(shop, node, work, scoring, cost, limit) >= limit:
            return node.incumbent
        for index in range(len(node.free_jobs)):
            bound = get(work.bounds, index)
            if bound >= limit or not is_capped:
                children.front[index] = max(
                    children.front[index], UNBOUNDED if is_capped else bound
                )
    return 0


@inline
def _bound(
    shop: GoalShop, node: GoalNode, work: Work, scoring: Scoring, cost: int, limit: int
) -> int:
    """Fill `work.bounds`, unless the node's own bound, which is returned, reaches the limit."""
    count = len(node.free_jobs)
    by_arcs = scoring.is_setups or (scoring.is_makespan and len(work.makespan_arcs) > 0)
    if by_arcs or scoring.is_delay or scoring.is_sum:
        if by_arcs:
            _price_arcs(shop, node, work, scoring)
        else:
            _price_positions(shop, node, work, scoring)
        size = count + 1 if by_arcs else count
        bound = cost + least_assignment(work.matching, size, limit - cost, node.signals)
        for index in range(count):
            row, column = (count, index) if by_arcs else (index, 0)
            put(
                work.bounds, index, min(UNBOUNDED, bound + reduced_cost(work.matching, row, column))
            )
        return bound
    bound = cost
    if scoring.is_makespan:
        bound = max(bound, _after_releases(shop, node, work.outlook))
    elif scoring.is_max:
        bound = max(bound, _least_greatest_term(shop, node, work, scoring))
    for index in range(count):
        put(work.bounds, index, bound)
    if scoring.is_makespan:
        _raise_by_machines(shop, node, work)
    return bound


@inline
def _price_arcs(shop: GoalShop, node: GoalNode, work: Work, scoring: Scoring) -> None:
    """Each job has one successor. The last row is the prefix, and the last column the end."""
    count, n, cost = len(node.free_jobs), len(shop.release), work.matching.cost
    arcs = shop.total_setup if scoring.is_setups else work.makespan_arcs
    first = node.prefix[0] if len(node.prefix) else n
    for row in range(count + 1):
        previous = node.free_jobs[row] if row < count else node.last
        is_free = scoring.is_cyclic and previous == n
        for column, job in enumerate(node.free_jobs):
            price = 0 if is_free else get(arcs, (previous, job))
            put(cost, (row, column), price if get(shop.allowed, (previous, job)) else FORBIDDEN)
        may_end = row < count and shop.allowed[previous, n] and shop.may_close[previous, first]
        put(
            cost,
            (row, count),
            closing_cost(shop, scoring, previous, first) if may_end else FORBIDDEN,
        )


@inline
def _price_positions(shop: GoalShop, node: GoalNode, work: Work, scoring: Scoring) -> None:
    """Each job takes one position, and pays its term for the soonest that it can end there.

    The r jobs before it take no less than the r shortest others, whose sum is the greater of that
    of the r shortest of all, and that of the r + 1 shortest less its own work.
    """
    outlook, cost, count = work.outlook, work.matching.cost, len(node.free_jobs)
    time_positions(shop, node, outlook)
    for index, job in enumerate(node.free_jobs):
        for begin in range(0, count, LANES):
            end = spread(cost, shop.release[job])
            for machine in range(len(node.front)):
                setup, own = get(outlook.cheapest, (index, machine)), outlook.work[index, machine]
                others = load(outlook.sums, (machine, begin + 1)) - own
                start = maximum(load(outlook.free_at, (machine, begin)), others) + setup
                end = maximum(end + setup * get(shop.waits, machine), start) + (own - setup)
            if scoring.is_delay:
                end = maximum(end - scoring.threshold[job], 0) * scoring.rate[job]
            store(cost, (index, begin), end)
        for position in range(1, 0 if scoring.is_delay else count):
            term = add_cost(shop, scoring, 0, node.last, job, get(cost, (index, position)))
            put(cost, (index, position), term)
        next_end = get(outlook.ends, index)
        term = (
            add_cost(shop, scoring, 0, node.last, job, next_end)
            if next_end < UNBOUNDED
            else FORBIDDEN
        )
        put(cost, (index, 0), term)
        _keep_pins(shop, job, cost[index], count)


@inline
def _keep_pins(shop: GoalShop, job: int, costs: Array, count: int) -> None:
    for back in range(1, min(count, len(shop.last)) + 1):
        if shop.last[len(shop.last) - back] != job:
            put(costs, count - back, FORBIDDEN)


@inline
def _raise_by_machines(shop: GoalShop, node: GoalNode, work: Work) -> None:
    """Each machine finishes the child, then all the others, and passes the last one on."""
    outlook, n = work.outlook, len(shop.release)
    for machine in range(len(node.front)):
        busy, tail = 0, UNBOUNDED
        for index, job in enumerate(node.free_jobs):
            busy += get(outlook.work, (index, machine))
            if shop.allowed[job, n]:
                tail = min(tail, get(outlook.tails, (index, machine)))
        for index in range(len(node.free_jobs)):
            if get(outlook.ends, index) < UNBOUNDED:
                head = get(outlook.fronts, (index, machine)) - get(outlook.work, (index, machine))
                put(work.bounds, index, max(get(work.bounds, index), head + busy + tail))


@inline
def _after_releases(shop: GoalShop, node: GoalNode, outlook: Outlook) -> int:
    """The jobs released from some date on must all reach a machine, pass it, and go on."""
    bound = 0
    index_free_jobs(node, outlook)
    for machine in range(len(node.front) if outlook.has_releases else 0):
        busy, start, tail = 0, UNBOUNDED, UNBOUNDED
        for job in outlook.by_release[::-1]:
            index = get(outlook.index_of, job)
            if index >= 0:
                own_tail, own_work = outlook.tails[index, machine], outlook.work[index, machine]
                way = shop.processing[job, 0] + outlook.tails[index, 0]
                start = min(start, shop.release[job] + way - own_tail - own_work)
                busy, tail = busy + own_work, min(tail, own_tail)
                bound = max(bound, start + busy + tail)
    return bound


@inline
def _least_greatest_term(shop: GoalShop, node: GoalNode, work: Work, scoring: Scoring) -> int:
    """Lawler's (1973) rule on each machine: last comes the job that minds it least."""
    outlook, bound = work.outlook, 0
    for index, job in enumerate(node.free_jobs):
        soonest = shop.release[job] + shop.processing[job, 0] + outlook.tails[index, 0]
        bound = max(bound, add_cost(shop, scoring, 0, node.last, job, soonest))
    for machine in range(len(node.front)):
        moment = get(outlook.heads, machine)
        for index in range(len(node.free_jobs)):
            moment += get(outlook.work, (index, machine))
            put(work.is_placed, index, 0)
        for _ in range(0 if halted(node.signals) else len(node.free_jobs)):
            chosen, lowest = 0, FORBIDDEN
            for index, job in enumerate(node.free_jobs):
                if not get(work.is_placed, index) and lowest > bound:
                    end = moment + get(outlook.tails, (index, machine))
                    term = add_cost(shop, scoring, 0, node.last, job, end)
                    chosen, lowest = (index, term) if term < lowest else (chosen, lowest)
            bound, moment = max(bound, lowest), moment - get(outlook.work, (chosen, machine))
            put(work.is_placed, chosen, 1)
    return bound
