"""A lower bound for every form of objective, under every rule."""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance, is_tour, tour_of, without_constraints
from sdst_core.kernel import (
    UNBOUNDED,
    Breaks,
    Children,
    Kernel,
    Node,
    Scoring,
    Shop,
    add_cost,
    closing_cost,
    halted,
    inline,
)
from sdst_fast.bounds.assignment import FORBIDDEN, Assignment, least_assignment, new_assignment
from sdst_fast.bounds.earliest import (
    Earliest,
    index_free_jobs,
    new_earliest,
    survey,
    time_positions,
)
from sdst_fast.lanes import (
    LANES,
    Array,
    Lanes,
    aligned,
    get,
    load,
    maximum,
    put,
    spread,
    store,
)
from sdst_fast.pricing.working_time import fitted, handed_on, left_at, reached_at, worked_by


class Work(NamedTuple):
    earliest: Earliest
    problem: Assignment
    makespan_arcs: Array
    """Empty unless the makespan is the cost of a tour."""
    bounds: Array
    """``[free job]``: the bound if it comes next."""
    is_placed: Array
    row_duals: Array


def kernel_for(instance: Instance) -> Kernel:
    n, sees_times = instance.num_jobs, any(one.sees_times for one in instance.constraints)
    relaxed = instance if sees_times else without_constraints(instance)
    has_arcs = is_tour(relaxed) and instance.goal.objective.form == "makespan"
    arcs = tour_of(relaxed).cost if has_arcs else np.zeros((0, 0), dtype=np.int64)

    def data() -> Work:
        scratch = (aligned(n + 1, np.int64) for _ in range(3))
        return Work(new_earliest(instance), new_assignment(n + 1, np.int64), arcs, *scratch)

    return Kernel(bound_children, data=data)


@inline
def bound_children(shop: Shop, node: Node, children: Children, work: Work) -> int:
    """While ties are broken, a child is also dropped if it must pass the cap."""
    if not survey(shop, node, work.earliest):
        return UNBOUNDED
    for is_capped in range(int(shop.capped.is_present), -1, -1):
        objective = shop.capped if is_capped else shop.objective
        cost = node.capped_cost if is_capped else node.cost
        limit = shop.cap + 1 if is_capped else node.incumbent
        if cost >= limit or _bound(shop, node, work, objective, cost, limit) >= limit:
            return node.incumbent
        for index in range(len(node.free_jobs)):
            bound = get(work.bounds, index)
            if bound >= limit or not is_capped:
                children.front[index] = max(
                    children.front[index], UNBOUNDED if is_capped else bound
                )
    return 0


@inline
def _bound(shop: Shop, node: Node, work: Work, objective: Scoring, cost: int, limit: int) -> int:
    """Fill `work.bounds`, unless the node's own bound, which is returned, reaches the limit."""
    count = len(node.free_jobs)
    by_arcs = objective.sums_arcs or (objective.is_makespan and len(work.makespan_arcs) > 0)
    if by_arcs or objective.is_delay or objective.is_sum:
        if by_arcs:
            _price_arcs(shop, node, work, objective)
        else:
            _price_positions(shop, node, work, objective)
        size = count + 1 if by_arcs else count
        problem, duals = work.problem, work.row_duals
        bound = cost + least_assignment(problem, duals, size, limit - cost, node.signals)
        for index in range(count):
            row, column = (count, index) if by_arcs else (index, 0)
            paid = get(duals, row) + get(problem.column_duals, column)
            put(work.bounds, index, min(UNBOUNDED, bound + get(problem.cost, (row, column)) - paid))
        return bound
    bound = cost
    if objective.is_makespan:
        bound = max(bound, _after_releases(shop, node, work.earliest))
        bound = max(bound, _last_across_breaks(shop.breaks, shop, node, work))
    elif objective.is_max:
        bound = max(bound, _least_greatest_term(shop, node, work, objective))
    for index in range(count):
        put(work.bounds, index, bound)
    if objective.is_makespan:
        _raise_by_machines(shop, node, work)
    return bound


@inline
def _price_arcs(shop: Shop, node: Node, work: Work, objective: Scoring) -> None:
    """Each job has one successor. The last row is the prefix, and the last column the end."""
    count, n, cost = len(node.free_jobs), len(shop.release), work.problem.cost
    arcs = objective.arcs if objective.sums_arcs else work.makespan_arcs
    first = node.prefix[0] if len(node.prefix) else n
    for row in range(count + 1):
        previous = node.free_jobs[row] if row < count else node.last
        costs_nothing = objective.is_cyclic and previous == n
        for column, job in enumerate(node.free_jobs):
            price = 0 if costs_nothing else get(arcs, (previous, job))
            put(cost, (row, column), price if get(shop.allowed, (previous, job)) else FORBIDDEN)
        may_end = row < count and shop.allowed[previous, n] and shop.may_close[previous, first]
        put(
            cost,
            (row, count),
            closing_cost(shop, objective, previous, first) if may_end else FORBIDDEN,
        )


@inline
def _price_positions(shop: Shop, node: Node, work: Work, objective: Scoring) -> None:
    """Each job takes one position, and pays its term for the soonest that it can end there."""
    earliest, cost, count = work.earliest, work.problem.cost, len(node.free_jobs)
    time_positions(shop, node, earliest)
    for index, job in enumerate(node.free_jobs):
        for begin in range(0, count, LANES):
            end = _soonest_ends(shop, earliest, index, job, begin)
            if objective.is_delay:
                end = maximum(end - objective.threshold[job], 0) * objective.rate[job]
            store(cost, (index, begin), end)
        for position in range(1, 0 if objective.is_delay else count):
            term = add_cost(shop, objective, 0, node.last, job, get(cost, (index, position)))
            put(cost, (index, position), term)
        next_end = get(earliest.ends, index)
        term = (
            add_cost(shop, objective, 0, node.last, job, next_end)
            if next_end < UNBOUNDED
            else FORBIDDEN
        )
        put(cost, (index, 0), term)
        _keep_pins(shop, job, cost[index], count)


@inline
def _soonest_ends(shop: Shop, earliest: Earliest, index: int, job: int, begin: int) -> Lanes:
    """Of a job at each position from `begin` on.

    The r jobs before it take no less than the r shortest others, whose sum is the greater of that
    of the r shortest of all, and that of the r + 1 shortest less its own work.
    """
    breaks, clock = shop.breaks, spread(earliest.sums, shop.release[job])
    end = spread(earliest.sums, worked_by(breaks, 0, shop.release[job]))
    for machine in range(len(shop.waits)):
        setup, own = get(earliest.cheapest, (index, machine)), earliest.work[index, machine]
        others = load(earliest.sums, (machine, begin + 1)) - own
        start = maximum(load(earliest.free_at, (machine, begin)), others) + setup
        end, clock = handed_on(breaks, machine, end, clock)
        end = maximum(end + setup * get(shop.waits, machine), start) + (own - setup)
        end = fitted(breaks, machine, end, spread(earliest.sums, own - setup))
    return left_at(breaks, len(shop.waits) - 1, end, clock)


@inline
def _last_across_breaks(breaks: Breaks | None, shop: Shop, node: Node, work: Work) -> int:
    """Some job comes last. Unlike a machine's tail, its way counts the later machines' breaks."""
    if breaks is None:
        return 0
    time_positions(shop, node, work.earliest)
    soonest, ends = UNBOUNDED, work.problem.cost
    for index, job in enumerate(node.free_jobs):
        if shop.allowed[job, len(shop.release)]:
            store(
                ends,
                (0, 0),
                _soonest_ends(shop, work.earliest, index, job, len(node.free_jobs) - 1),
            )
            soonest = min(soonest, get(ends, (0, 0)))
    return soonest


@inline
def _keep_pins(shop: Shop, job: int, costs: Array, count: int) -> None:
    for back in range(1, min(count, len(shop.last)) + 1):
        if shop.last[len(shop.last) - back] != job:
            put(costs, count - back, FORBIDDEN)


@inline
def _raise_by_machines(shop: Shop, node: Node, work: Work) -> None:
    """Each machine finishes the child, then all the others, and passes the last one on."""
    earliest, n = work.earliest, len(shop.release)
    for machine in range(len(node.front)):
        busy, tail = 0, UNBOUNDED
        for index, job in enumerate(node.free_jobs):
            busy += get(earliest.work, (index, machine))
            if shop.allowed[job, n]:
                tail = min(tail, get(earliest.tails, (index, machine)))
        for index in range(len(node.free_jobs)):
            if get(earliest.ends, index) < UNBOUNDED:
                head = get(earliest.fronts, (index, machine)) - get(earliest.work, (index, machine))
                end = reached_at(shop.breaks, machine, head + busy) + tail
                put(work.bounds, index, max(get(work.bounds, index), end))


@inline
def _after_releases(shop: Shop, node: Node, earliest: Earliest) -> int:
    """The jobs released from some date on must all reach a machine, pass it, and go on."""
    bound = 0
    index_free_jobs(node, earliest)
    for machine in range(len(node.front) if earliest.has_releases else 0):
        busy, start, tail = 0, UNBOUNDED, UNBOUNDED
        for job in earliest.by_release[::-1]:
            index = get(earliest.index_of, job)
            if index >= 0:
                own_tail, own_work = earliest.tails[index, machine], earliest.work[index, machine]
                way = shop.processing[job, 0] + earliest.tails[index, 0]
                start = min(start, shop.release[job] + way - own_tail - own_work)
                busy, tail = busy + own_work, min(tail, own_tail)
                bound = max(bound, start + busy + tail)
    return bound


@inline
def _least_greatest_term(shop: Shop, node: Node, work: Work, objective: Scoring) -> int:
    """Lawler's (1973) rule on each machine: last comes the job that minds it least."""
    earliest, bound = work.earliest, 0
    for index, job in enumerate(node.free_jobs):
        soonest = shop.release[job] + shop.processing[job, 0] + earliest.tails[index, 0]
        bound = max(bound, add_cost(shop, objective, 0, node.last, job, soonest))
    for machine in range(len(node.front)):
        moment = get(earliest.heads, machine)
        for index in range(len(node.free_jobs)):
            moment += get(earliest.work, (index, machine))
            put(work.is_placed, index, 0)
        for _ in range(0 if halted(node.signals) else len(node.free_jobs)):
            chosen, lowest, clock = 0, FORBIDDEN, reached_at(shop.breaks, machine, moment)
            for index, job in enumerate(node.free_jobs):
                if not get(work.is_placed, index) and lowest > bound:
                    end = clock + get(earliest.tails, (index, machine))
                    term = add_cost(shop, objective, 0, node.last, job, end)
                    chosen, lowest = (index, term) if term < lowest else (chosen, lowest)
            bound, moment = max(bound, lowest), moment - get(earliest.work, (chosen, machine))
            put(work.is_placed, chosen, 1)
    return bound
