"""Branching under any objective, rule and constraint.

It stands between a search's walker and the bound. It times the prefix by the true rules, drops what
they rule out, and shows the node to the bound on a second walker. So every search works unchanged,
and a two-ended bound sees the pinned last jobs as its suffix.
"""

from typing import NamedTuple

import numpy as np

from sdst_core.compiler.decorators import inline
from sdst_core.kernel import walker as steps
from sdst_core.kernel.line_states import add_job, new_line_states
from sdst_core.kernel.path import CAPPED_COST, COST, JOB, REFUSALS, Path, new_path, time_prefix
from sdst_core.kernel.recurrences import add_cost, closing_cost, extend_tail, may_follow
from sdst_core.kernel.shop import Shop
from sdst_core.kernel.walker import Walker, ask, clear_bounds
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.problem import Times


class UnderRules(NamedTuple):
    shop: Shop
    path: Path
    inner: Walker
    """What the bound sees."""
    bound_of_job: Times
    scratch: Times


def new_rules(shop: Shop, inner: Walker) -> UnderRules:
    bounds, scratch = np.zeros(len(shop.release), np.int64), new_line_states(shop, 1)[0]
    return UnderRules(shop, new_path(shop), inner, bounds, scratch)


@inline
def bound_under_rules(walker: Walker, rules: UnderRules) -> int:
    """What `branch` calls. For a node with one free job, the node's bound is its value."""
    shop, path = rules.shop, rules.path
    n, depth = len(walker.sequence), walker.status[steps.DEPTH]
    time_prefix(shop, path, walker.sequence, n if depth == n - 1 else depth)
    if depth == n - 1:
        walker.raw_bounds[2, 0] = _value_of_leaf(shop, path)
        return 0
    walker.raw_bounds[2, 0] = _ask_the_bound(walker, rules)
    if walker.raw_bounds[2, 0] < walker.status[steps.SEEN_INCUMBENT]:
        _raise_by_own_costs(walker, rules)
    return 0


@inline
def _raise_by_own_costs(walker: Walker, rules: UnderRules) -> None:
    """A helper, since numba would compile its callees again for the kernel itself."""
    shop, depth = rules.shop, walker.status[steps.DEPTH]
    totals, state = rules.path.totals[depth], rules.path.states[depth]
    for index in range(len(walker.sequence) - depth):
        job, last, bound = walker.sequence[depth + index], totals[JOB], UNBOUNDED
        is_open = walker.raw_bounds[0, index] < UNBOUNDED and may_follow(shop, last, job, depth)
        if is_open and not add_job(shop, state, last, job, rules.scratch):
            end = rules.scratch[len(shop.waits) - 1]
            if add_cost(shop, shop.capped, totals[CAPPED_COST], last, job, end) <= shop.cap:
                bound = add_cost(shop, shop.objective, totals[COST], last, job, end)
        walker.raw_bounds[0, index] = max(walker.raw_bounds[0, index], bound)


@inline
def _value_of_leaf(shop: Shop, path: Path) -> int:
    n = len(shop.release)
    totals, first, last = path.totals[n], path.totals[1, JOB], path.totals[n, JOB]
    is_allowed = may_follow(shop, path.totals[n - 1, JOB], last, n - 1) and shop.allowed[last, n]
    capped_cost = totals[CAPPED_COST] + closing_cost(shop, shop.capped, last, first)
    is_allowed = is_allowed and shop.may_close[last, first] and not totals[REFUSALS]
    if not (is_allowed and capped_cost <= shop.cap):
        return UNBOUNDED
    return int(totals[COST] + closing_cost(shop, shop.objective, last, first))


@inline
def _ask_the_bound(walker: Walker, rules: UnderRules) -> int:
    """Raise the children's bounds, and return the node's.

    The root's bound is that of the pinned prefix. The nodes on the way there need none.
    """
    shop, inner, n = rules.shop, rules.inner, len(walker.sequence)
    depth = walker.status[steps.DEPTH]
    begin = max(depth, len(shop.first))
    end = n - len(shop.last) if inner.status[steps.SEES_SUFFIX] else n
    if end - begin < 2 or 0 < depth < begin:
        return 0
    _show_node(walker, rules, begin, end)
    if rules.path.totals[begin, REFUSALS]:
        return UNBOUNDED
    if not ask(inner, steps.BOUND_ADDRESS):
        walker.status[steps.FAILED] = steps.BOUND_ADDRESS
        return UNBOUNDED
    for word in range(walker.states.shape[1]):
        walker.states[depth, word] = inner.states[inner.status[steps.DEPTH], word]
    least = UNBOUNDED
    for index in range(end - begin):
        rules.bound_of_job[inner.sequence[begin + index]] = inner.raw_bounds[0, index]
        least = min(least, inner.raw_bounds[0, index])
    for index in range(n - depth if depth == begin else 0):
        walker.raw_bounds[0, index] = rules.bound_of_job[walker.sequence[depth + index]]
    return int(max(least, inner.raw_bounds[2, 0]))


@inline
def _show_node(walker: Walker, rules: UnderRules, begin: int, end: int) -> None:
    """Put the second walker at the node, with the pinned jobs in its prefix and suffix."""
    shop, inner, n = rules.shop, rules.inner, len(walker.sequence)
    depth, row, is_pinned = walker.status[steps.DEPTH], begin + n - end, rules.bound_of_job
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
    time_prefix(shop, rules.path, inner.sequence, begin)
    tail = inner.tails[row]
    for machine in range(len(tail)):
        inner.fronts[row, machine], tail[machine] = rules.path.states[begin, machine], 0
    for position in range(n - 2, end - 1, -1):
        extend_tail(inner.shop, tail, inner.sequence[position], inner.sequence[position + 1], tail)
    is_fresh = walker.levels[depth, steps.FRESH] != 0 or depth <= len(shop.first)
    inner.levels[row, steps.PREFIX_SIZE], inner.levels[row, steps.FRESH] = begin, is_fresh
    inner.levels[row, steps.COST] = rules.path.totals[begin, COST]
    inner.levels[row, steps.CAPPED_COST] = rules.path.totals[begin, CAPPED_COST]
    inner.status[steps.DEPTH] = row
    inner.status[steps.SEEN_INCUMBENT] = walker.status[steps.SEEN_INCUMBENT]
    for word in range(walker.states.shape[1]):
        inner.states[row, word] = 0 if is_fresh else walker.states[depth, word]
    clear_bounds(inner)
