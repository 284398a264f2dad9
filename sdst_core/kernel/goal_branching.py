"""Branching under any objective and rule.

It stands between a search's walker and the bound. It times the prefix by the true rules, drops what
they or dominance rule out, and shows the node to the bound on a second walker. So every search
works unchanged, and a bound for the standard makespan sees a relaxation of the node.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core.kernel import walker as steps
from sdst_core.kernel.decorators import inline
from sdst_core.kernel.dominance import Memo, Prefix, is_dominated, next_rank
from sdst_core.kernel.goal import (
    GoalNode,
    GoalShop,
    add_cost,
    advance,
    closing_cost,
    may_follow,
)
from sdst_core.kernel.packing import call
from sdst_core.kernel.shop import Children, extend_tail
from sdst_core.kernel.walker import Walker
from sdst_core.model.instance import Times
from sdst_core.model.limits import UNBOUNDED

# The columns of `Path.totals`.
_JOB, _COST, _CAPPED_COST, _RATE_LEFT, _CAPPED_RATE_LEFT, _JOBS = range(6)


class Path(NamedTuple):
    """Row d is of the first d jobs of the prefix that was timed last."""

    totals: Times
    fronts: Times
    ranks: NDArray[np.float64]
    timed: Times
    """One word: how many jobs the rows hold."""


class Between(NamedTuple):
    shop: GoalShop
    path: Path
    memo: Memo
    inner: Walker
    """What the bound sees."""
    bound_of_job: Times
    scratch: Times


def new_between(shop: GoalShop, memo: Memo, inner: Walker) -> Between:
    n, m = shop.processing.shape
    path = Path(
        totals=np.zeros((n + 1, _JOBS + 1), dtype=np.int64),
        fronts=np.tile(shop.available, (n + 1, 1)),
        ranks=np.zeros(n + 1),
        timed=np.zeros(1, dtype=np.int64),
    )
    path.totals[0, _JOB] = n
    path.totals[0, [_RATE_LEFT, _CAPPED_RATE_LEFT]] = (
        shop.objective.rate.sum(),
        shop.capped.rate.sum(),
    )
    return Between(shop, path, memo, inner, np.zeros(n, np.int64), np.zeros(m, np.int64))


@inline
def bound_under_rules(walker: Walker, between: Between) -> int:
    """What `branch` calls. For a node with one free job, the node's bound is its value."""
    shop, n, depth = between.shop, len(walker.sequence), walker.status[steps.DEPTH]
    _time_prefix(between, walker.twins, walker.sequence, n if depth == n - 1 else depth)
    if depth == n - 1:
        walker.raw_bounds[2, 0] = _value_of_leaf(shop, between.path)
        return 0
    walker.raw_bounds[2, 0] = UNBOUNDED
    if depth and len(between.memo.ranks) and _is_dominated(between, depth):
        return 0
    totals, front = between.path.totals[depth], between.path.fronts[depth]
    for index in range(n - depth):
        job, last, bound = walker.sequence[depth + index], totals[_JOB], UNBOUNDED
        if may_follow(shop, last, job, depth):
            end = advance(shop, front, last, job, between.scratch)
            if add_cost(shop, shop.capped, totals[_CAPPED_COST], last, job, end) <= shop.cap:
                bound = add_cost(shop, shop.objective, totals[_COST], last, job, end)
        walker.raw_bounds[0, index] = bound
    walker.raw_bounds[2, 0] = _ask_the_bound(walker, between)
    return 0


@inline
def _time_prefix(between: Between, twins: Times, sequence: Times, size: int) -> None:
    shop, (totals, fronts, ranks, timed) = between.shop, between.path
    same = 0
    while same < min(size, timed[0]) and totals[same + 1, _JOB] == sequence[same]:
        same += 1
    for depth in range(same, size):
        before, after, job = totals[depth], totals[depth + 1], sequence[depth]
        last = before[_JOB]
        end = advance(shop, fronts[depth], last, job, fronts[depth + 1])
        after[_JOB], after[_JOBS] = job, before[_JOBS] | 1 << min(job, 62)
        after[_COST] = add_cost(shop, shop.objective, before[_COST], last, job, end)
        after[_CAPPED_COST] = add_cost(shop, shop.capped, before[_CAPPED_COST], last, job, end)
        after[_RATE_LEFT] = before[_RATE_LEFT] - shop.objective.rate[job]
        after[_CAPPED_RATE_LEFT] = before[_CAPPED_RATE_LEFT] - shop.capped.rate[job]
        mark = (job if twins[job] < 0 else twins[job]) * (2 * depth + 1)
        costs = after[_COST] + after[_CAPPED_COST]
        ranks[depth + 1] = next_rank(shop, ranks[depth], costs, fronts[depth + 1], mark)
    timed[0] = size


@inline
def _value_of_leaf(shop: GoalShop, path: Path) -> int:
    n = len(shop.release)
    totals, first, last = path.totals[n], path.totals[1, _JOB], path.totals[n, _JOB]
    is_allowed = may_follow(shop, path.totals[n - 1, _JOB], last, n - 1) and shop.allowed[last, n]
    capped_cost = totals[_CAPPED_COST] + closing_cost(shop, shop.capped, last, first)
    if not (is_allowed and shop.may_close[last, first] and capped_cost <= shop.cap):
        return UNBOUNDED
    return int(totals[_COST] + closing_cost(shop, shop.objective, last, first))


@inline
def _is_dominated(between: Between, depth: int) -> bool:
    shop, path, totals = between.shop, between.path, between.path.totals[depth]
    prefix = Prefix(
        totals[_JOBS],
        totals[_JOB] + (64 * path.totals[1, _JOB] if shop.is_wheel else 0),
        totals[_COST],
        totals[_CAPPED_COST],
        path.fronts[depth],
        path.ranks[depth],
        totals[_RATE_LEFT],
        totals[_CAPPED_RATE_LEFT],
    )
    return is_dominated(shop, between.memo, prefix)


@inline
def _ask_the_bound(walker: Walker, between: Between) -> int:
    """Raise the children's bounds, and return the node's.

    The root's bound is that of the pinned prefix. The nodes on the way there need none.
    """
    shop, inner, n = between.shop, between.inner, len(walker.sequence)
    depth = walker.status[steps.DEPTH]
    begin = max(depth, len(shop.first))
    end = n - len(shop.last) if inner.status[steps.SEES_SUFFIX] else n
    if end - begin < 2 or 0 < depth < begin:
        return 0
    _show_node(walker, between, begin, end)
    if not call(inner.status[steps.BOUND_ADDRESS], inner.status[steps.BOUND_BLOCK]):
        walker.status[steps.FAILED] = 1
        return UNBOUNDED
    for word in range(walker.states.shape[1]):
        walker.states[depth, word] = inner.states[inner.status[steps.DEPTH], word]
    least = UNBOUNDED
    for index in range(end - begin):
        between.bound_of_job[inner.sequence[begin + index]] = inner.raw_bounds[0, index]
        least = min(least, inner.raw_bounds[0, index])
    for index in range(n - depth if depth == begin else 0):
        job = walker.sequence[depth + index]
        walker.raw_bounds[0, index] = max(walker.raw_bounds[0, index], between.bound_of_job[job])
    return int(max(least, inner.raw_bounds[2, 0]))


@inline
def _show_node(walker: Walker, between: Between, begin: int, end: int) -> None:
    """Put the second walker at the node, with the pinned jobs in its prefix and suffix."""
    shop, inner, n = between.shop, between.inner, len(walker.sequence)
    depth, row, is_pinned = walker.status[steps.DEPTH], begin + n - end, between.bound_of_job
    for position in range(n):
        is_pinned[position] = 0
    for position in range(begin):
        job = walker.sequence[position] if position < depth else shop.first[position]
        inner.sequence[position], is_pinned[job] = job, 1
    for position in range(end, n):
        job = shop.last[position - end]
        inner.sequence[position], is_pinned[job] = job, 1
    count = begin
    for position in range(n):
        if not is_pinned[walker.sequence[position]]:
            inner.sequence[count] = walker.sequence[position]
            count += 1
    _time_prefix(between, walker.twins, inner.sequence, begin)
    tail = inner.tails[row]
    for machine in range(len(tail)):
        inner.fronts[row, machine], tail[machine] = between.path.fronts[begin, machine], 0
    for position in range(n - 2, end - 1, -1):
        extend_tail(inner.shop, tail, inner.sequence[position], inner.sequence[position + 1], tail)
    is_fresh = walker.levels[depth, steps.FRESH] != 0 or depth <= len(shop.first)
    inner.levels[row, steps.PREFIX_SIZE], inner.levels[row, steps.FRESH] = begin, is_fresh
    inner.status[steps.DEPTH] = row
    inner.status[steps.SEEN_INCUMBENT] = walker.status[steps.SEEN_INCUMBENT]
    for word in range(walker.states.shape[1]):
        inner.states[row, word] = 0 if is_fresh else walker.states[depth, word]
    for index in range(n):
        inner.raw_bounds[0, index] = 0


# `bound_goal_node` is a template: each bound gets a copy in which this name is filled in.
_kernel: Any = None


def bound_goal_node(walker: Walker, given: tuple[GoalShop, Path, Any]) -> int:
    """Show the second walker's node to a bound that knows objectives."""
    (shop, path, data), node = given, steps.current_node(walker)
    totals = path.totals[len(node.prefix)]
    with_costs = GoalNode(
        node.prefix,
        node.free_jobs,
        node.suffix,
        node.last,
        node.first,
        node.front,
        node.tail,
        node.incumbent,
        node.state,
        node.fresh,
        node.signals,
        totals[_COST],
        totals[_CAPPED_COST],
    )
    children = Children(walker.raw_bounds[0][: len(node.free_jobs)], walker.raw_bounds[1][:0])
    walker.raw_bounds[2, 0] = min(_kernel(shop, with_costs, children, data), UNBOUNDED)
    return 0
