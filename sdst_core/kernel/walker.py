"""Moving through the search tree in compiled code. Every search is built from these steps.

A walker holds one path from the root. Row d of each of its tables belongs to the path's node
with d jobs placed.
"""

from typing import Any, NamedTuple

import numpy as np

from sdst_core.kernel.answers import as_bound, as_verdict
from sdst_core.kernel.decorators import inline
from sdst_core.kernel.node import Children, Node
from sdst_core.kernel.packing import call, read_shared
from sdst_core.kernel.recurrences import extend_front, extend_tail
from sdst_core.kernel.shop import Shop
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.problem import Times
from sdst_core.runtime.signals import HALT, INCUMBENT, PULSE

# The entries of `Walker.status`.
DEPTH = 0
BASE = 1  # the depth at which `descend` began; -1 when it has nothing left to do
BUDGET = 2  # nodes that may still be branched on in this slice
BOUNDED = 3
FOUND = 4  # the value of a better schedule that is now in `sequence`, or -1
FAILED = 5  # the entry with the address of what has failed, or 0
SEEN_PULSE = 6
SEEN_INCUMBENT = 7
BOTH_ENDS = 8  # whether to branch at either end
SEES_SUFFIX = 9  # whether the bound understands a suffix
BOUND_ADDRESS = 10
BOUND_BLOCK = 11
ROOT_BOUND = 12  # -1 until the root is branched on
UNDER_RULES = 13  # whether the bound's pointer leads through `bound_under_rules`
RULE_ADDRESS = 14  # of the branching rule; its block follows
RULE_BLOCK = 15
STATUS_SIZE = 32  # with padding, so that no two threads write to one cache line

# The columns of `Walker.levels`.
PREFIX_SIZE = 0
FRESH = 1
AT_BACK = 2
CHILD_COUNT = 3
NEXT_CHILD = 4
COST = 5
CAPPED_COST = 6
LEVEL_SIZE = 7


class Walker(NamedTuple):
    """One thread's place in the tree. Searches read only the first three fields."""

    child_jobs: Times
    """``[depth, rank]``: the children that `branch` left, by rising bound."""
    child_bounds: Times
    states: Times
    """``[depth]``: the bound's state after `branch`."""
    shop: Shop
    """Its times alone: every step takes the walker, and compiles the slower the larger that is."""
    sequence: Times
    levels: Times
    fronts: Times
    tails: Times
    raw_bounds: Times
    twins: Times
    """From `find_twins`, where the search has a use for them, and else all -1."""
    status: Times
    signals: Times


def new_walker(shop: Shop, state_size: int, signals: Times, twins: Times | None = None) -> Walker:
    n, m = shop.processing.shape

    def table(rows: int, columns: int) -> Times:
        return np.zeros((rows, columns), dtype=np.int64)

    status = np.zeros(STATUS_SIZE, dtype=np.int64)
    status[[BASE, FOUND, ROOT_BOUND]] = -1
    return Walker(
        child_jobs=table(n, n),
        child_bounds=table(n, n),
        states=table(n + 1, state_size),
        shop=Shop(shop.processing, shop.setup, shop.waits),
        sequence=np.arange(n, dtype=np.int64),
        levels=table(n + 1, LEVEL_SIZE),
        fronts=table(n + 1, m),
        tails=table(n + 1, m),
        raw_bounds=table(3, n),
        twins=np.full(n, -1, dtype=np.int64) if twins is None else twins,
        status=status,
        signals=signals,
    )


@inline
def rewind(walker: Walker) -> None:
    """Go to the root."""
    walker.status[DEPTH] = 0
    walker.levels[0, FRESH] = 1


@inline
def place(walker: Walker, job: int, at_back: bool) -> None:
    """Go to the child that puts a free job after the prefix, or before the suffix."""
    sequence, n = walker.sequence, len(walker.sequence)
    depth = walker.status[DEPTH]
    begin = walker.levels[depth, PREFIX_SIZE]
    end = begin + n - depth
    source, target = begin, end - 1 if at_back else begin
    while sequence[source] != job:
        source += 1
    sequence[source], sequence[target] = sequence[target], job
    front, tail = walker.fronts[depth + 1], walker.tails[depth + 1]
    for machine in range(len(front)):
        front[machine], tail[machine] = walker.fronts[depth, machine], walker.tails[depth, machine]
    if at_back:
        extend_tail(walker.shop, tail, job, sequence[end] if end < n else n, tail)
    else:
        extend_front(walker.shop, front, sequence[begin - 1] if begin else n, job, front)
    walker.levels[depth + 1, PREFIX_SIZE] = begin if at_back else begin + 1
    walker.levels[depth + 1, FRESH] = 1
    walker.levels[depth + 1, COST] = front[len(front) - 1]
    walker.status[DEPTH] = depth + 1


@inline
def inherit(walker: Walker, state: Times) -> None:
    """Give the current node the state that its parent had after `branch`."""
    depth = walker.status[DEPTH]
    own = walker.states[depth]
    for word in range(len(own)):
        own[word] = state[word]
    walker.levels[depth, FRESH] = 0


@inline
def branch(walker: Walker, bound: int) -> int:
    """Bound the current node's children, and return how many might beat the incumbent.

    `bound` is what is known of the node itself. A node with one free job is completed instead.
    """
    status, depth = walker.status, walker.status[DEPTH]
    level = walker.levels[depth]
    status[BUDGET] -= 1
    incumbent = status[SEEN_INCUMBENT] = read_shared(walker.signals, INCUMBENT)
    level[CHILD_COUNT] = level[NEXT_CHILD] = level[AT_BACK] = 0
    free_count = len(walker.sequence) - depth
    if free_count == 1:
        status[BOUNDED] += 1
        value = _ask_for_value(walker) if status[UNDER_RULES] else _complete(walker)
        if value < incumbent:
            status[FOUND] = value
        return 0
    status[BOUNDED] += free_count << status[BOTH_ENDS]
    if level[FRESH]:
        for word in range(walker.states.shape[1]):
            walker.states[depth, word] = 0
    clear_bounds(walker)
    if not ask(walker, BOUND_ADDRESS):
        return 0
    bound = max(bound, least_bound(walker))
    if bound < incumbent and (not status[BOTH_ENDS] or ask(walker, RULE_ADDRESS)):
        _keep_children(walker, bound)
    if depth == 0:
        status[ROOT_BOUND] = walker.child_bounds[0, 0] if level[CHILD_COUNT] else incumbent
    return int(level[CHILD_COUNT])


@inline
def branched_at_back(walker: Walker) -> bool:
    """Whether the children that `branch` has just left go before the suffix."""
    return bool(walker.levels[walker.status[DEPTH], AT_BACK])


@inline
def must_return(walker: Walker) -> bool:
    """Whether the slice is over: Python has something to do. Ask after each `branch`."""
    status = walker.status
    return bool(
        status[BUDGET] <= 0
        or status[FOUND] >= 0
        or status[FAILED]
        or read_shared(walker.signals, PULSE) != status[SEEN_PULSE]
        or read_shared(walker.signals, HALT)
    )


@inline
def descend(walker: Walker) -> bool:
    """Explore depth-first below the node just branched on, and say whether that is finished.

    If not, the slice is over, and the next call goes on from where this one stopped.
    """
    status, levels = walker.status, walker.levels
    if status[BASE] < 0:
        status[BASE] = status[DEPTH]
    while not must_return(walker):
        depth = status[DEPTH]
        rank = levels[depth, NEXT_CHILD]
        incumbent = read_shared(walker.signals, INCUMBENT)
        if rank < levels[depth, CHILD_COUNT] and walker.child_bounds[depth, rank] < incumbent:
            levels[depth, NEXT_CHILD] += 1
            place(walker, walker.child_jobs[depth, rank], levels[depth, AT_BACK] != 0)
            if not levels[depth, FRESH]:
                inherit(walker, walker.states[depth])
            branch(walker, walker.child_bounds[depth, rank])
        elif depth > status[BASE]:
            status[DEPTH] -= 1  # the children are sorted, so none of the rest can do better
        else:
            status[BASE] = -1
            return True
    return False


@inline
def stack_bound(walker: Walker) -> int:
    """The least bound among the nodes that an unfinished `descend` has yet to visit."""
    least = UNBOUNDED
    if walker.status[BASE] >= 0:
        for depth in range(walker.status[BASE], walker.status[DEPTH] + 1):
            rank = walker.levels[depth, NEXT_CHILD]
            if rank < walker.levels[depth, CHILD_COUNT]:
                least = min(least, walker.child_bounds[depth, rank])
    return int(least)


@inline
def current_node(walker: Walker) -> Node:
    sequence, status, n = walker.sequence, walker.status, len(walker.sequence)
    depth = status[DEPTH]
    begin = walker.levels[depth, PREFIX_SIZE]
    # To a bound that knows no suffix, its jobs count as free. That only relaxes the node.
    end = begin + n - depth if status[SEES_SUFFIX] else n
    return Node(
        sequence[:begin],
        sequence[begin:end],
        sequence[end:],
        sequence[begin - 1] if begin else n,
        sequence[end] if end < n else n,
        walker.fronts[depth],
        walker.tails[depth if status[SEES_SUFFIX] else 0],
        status[SEEN_INCUMBENT],
        walker.states[depth],
        walker.levels[depth, FRESH] != 0,
        walker.signals,
        walker.levels[depth, COST],
        walker.levels[depth, CAPPED_COST],
    )


@inline
def current_children(walker: Walker, node: Node) -> Children:
    count = len(node.free_jobs)
    back_count = count if walker.status[BOTH_ENDS] else 0
    return Children(walker.raw_bounds[0][:count], walker.raw_bounds[1][:back_count])


# The next two are templates: each component gets a copy in which this name is filled in.
_kernel: Any = None


def bound_current_node(walker: Walker, given: tuple[Shop, Any]) -> int:
    """What `branch` calls: show the current node to the bound's kernel."""
    node = current_node(walker)
    children = current_children(walker, node)
    walker.raw_bounds[2, 0] = as_bound(_kernel(given[0], node, children, given[1]))
    return 0


def choose_end(walker: Walker, given: tuple[Shop, tuple[Any, ...]]) -> int:
    """What `branch` calls next: show the node and its children's bounds to the branching rule."""
    node = current_node(walker)
    at_back = _kernel(given[0], node, current_children(walker, node), *given[1])
    walker.levels[walker.status[DEPTH], AT_BACK] = as_verdict(at_back)
    return 0


@inline
def ask(walker: Walker, address: int) -> bool:
    """Call the bound or the branching rule, and say whether all went well."""
    status = walker.status
    if not call(status[address], status[address + 1]) and not status[FAILED]:
        status[FAILED] = address
    return not status[FAILED]


@inline
def clear_bounds(walker: Walker) -> None:
    for index in range(len(walker.sequence)):
        walker.raw_bounds[0, index] = walker.raw_bounds[1, index] = 0
    walker.raw_bounds[2, 0] = 0


@inline
def least_bound(walker: Walker) -> int:
    """The node's own bound, or its least child's at either end if that is higher."""
    raw, front, back = walker.raw_bounds, UNBOUNDED, UNBOUNDED
    for index in range(len(walker.sequence) - walker.status[DEPTH]):
        front, back = min(front, raw[0, index]), min(back, raw[1, index])
    return int(max(raw[2, 0], front, back))


@inline
def _ask_for_value(walker: Walker) -> int:
    return int(walker.raw_bounds[2, 0]) if ask(walker, BOUND_ADDRESS) else UNBOUNDED


@inline
def _complete(walker: Walker) -> int:
    sequence, n = walker.sequence, len(walker.sequence)
    depth = walker.status[DEPTH]
    position = walker.levels[depth, PREFIX_SIZE]
    job, front, tail = sequence[position], walker.fronts[n], walker.tails[n]
    last = sequence[position - 1] if position else n
    first = sequence[position + 1] if position + 1 < n else n
    extend_front(walker.shop, walker.fronts[depth], last, job, front)
    extend_tail(walker.shop, walker.tails[depth], job, first, tail)
    makespan = 0
    for machine in range(len(front)):
        makespan = max(makespan, front[machine] + tail[machine])
    return makespan


@inline
def _keep_children(walker: Walker, bound: int) -> None:
    """List the chosen end's children that might beat the incumbent by rising bound."""
    status, depth = walker.status, walker.status[DEPTH]
    level, incumbent = walker.levels[depth], status[SEEN_INCUMBENT]
    level[FRESH] = 0
    free_jobs = walker.sequence[level[PREFIX_SIZE] :][: len(walker.sequence) - depth]
    raw, jobs, bounds = walker.raw_bounds[level[AT_BACK]], walker.child_jobs, walker.child_bounds
    count = 0
    for index in range(len(free_jobs)):
        job = free_jobs[index]
        if raw[index] >= incumbent:
            continue
        rank = count
        while rank and bounds[depth, rank - 1] > raw[index]:
            jobs[depth, rank], bounds[depth, rank] = jobs[depth, rank - 1], bounds[depth, rank - 1]
            rank -= 1
        jobs[depth, rank], bounds[depth, rank] = job, raw[index]
        count += 1
    for rank in range(count):
        bounds[depth, rank] = max(bounds[depth, rank], bound)
    level[CHILD_COUNT] = count
