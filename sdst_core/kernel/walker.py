"""Moving through the search tree in compiled code. Every search is built from these steps.

A walker holds one path from the root. Row d of each of its tables belongs to the path's node
with d jobs placed.
"""

from typing import Any, NamedTuple

import numpy as np

from sdst_core.compiler.decorators import inline
from sdst_core.compiler.packing import call, read_shared
from sdst_core.kernel.answers import as_bound, as_verdict
from sdst_core.kernel.node import Children, Node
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
RULE_ADDRESS = 14  # of the branching rule; entry 15 has its block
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
    """One thread's place in the search tree, for a compiled search of your own.

    It comes from `sdst_core.Tree.explorer`, and holds the path from the root to the current node.
    Move it with `rewind`, `place`, `branch` and `descend`. A search reads only the first three
    fields. In each table, row d belongs to the path's node with d jobs placed.
    """

    child_jobs: Times
    """The job of each child that `branch` left, as ``[depth, rank]``, by rising bound."""
    child_bounds: Times
    """The bounds of those children in ticks, as ``[depth, rank]``."""
    states: Times
    """The bound's `Node.state` at each depth after `branch`, to give to `inherit`."""
    shop: Shop
    """The instance's times alone, since a larger walker makes every step slower to compile."""
    sequence: Times
    """The current node's prefix, free jobs and suffix, one after the other."""
    levels: Times
    """For each depth, the size of the prefix, the next child to visit and the like."""
    fronts: Times
    """For each depth, `Node.front`."""
    tails: Times
    """For each depth, `Node.tail`."""
    raw_bounds: Times
    """What the bound last wrote for the front children, the back children and the node."""
    status: Times
    """The current depth, the counts of nodes, and what else the steps tell Python."""
    signals: Times
    """The run's ``signals``."""


def new_walker(shop: Shop, state_size: int, signals: Times) -> Walker:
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
        status=status,
        signals=signals,
    )


@inline
def rewind(walker: Walker) -> None:
    """Move a walker to the root of the search tree.

    Parameters
    ----------
    walker
        The walker to move.
    """
    walker.status[DEPTH] = 0
    walker.levels[0, FRESH] = 1


@inline
def place(walker: Walker, job: int, at_back: bool) -> None:
    """Move a walker to a child of its current node, by placing one more job.

    Parameters
    ----------
    walker
        The walker to move.
    job
        One of the node's free jobs. That is not checked.
    at_back
        Whether the job goes before the suffix, and not after the prefix. Pass what
        `branched_at_back` said of the node.
    """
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
    """Give a walker's current node the state that the bound left at its parent.

    Call it after `place` and before `branch`. Without it, the bound sees a `Node.fresh` node, and
    starts from nothing.

    Parameters
    ----------
    walker
        The walker.
    state
        The parent's row of `Walker.states`, as it was after `branch`.
    """
    depth = walker.status[DEPTH]
    own = walker.states[depth]
    for word in range(len(own)):
        own[word] = state[word]
    walker.levels[depth, FRESH] = 0


@inline
def branch(walker: Walker, bound: int) -> int:
    """Bound the children of a walker's current node, and list those that are worth exploring.

    They go to the node's row of `Walker.child_jobs` and `Walker.child_bounds`. A node with one free
    job is completed instead. If that gives a better schedule, `must_return` turns true, so that
    Python can offer it to the run.

    Parameters
    ----------
    walker
        The walker, which stays at the node.
    bound
        A lower bound in ticks that is already known for the node, or 0.

    Returns
    -------
    int
        The number of children that might beat the incumbent.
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
    """Tell at which end the children that `branch` has just listed place their job.

    Parameters
    ----------
    walker
        The walker, still at the node that was branched on.

    Returns
    -------
    bool
        True for before the suffix, and False for after the prefix.
    """
    return bool(walker.levels[walker.status[DEPTH], AT_BACK])


@inline
def must_return(walker: Walker) -> bool:
    """Tell whether a compiled search must return to Python now. Ask after each `branch`.

    Python then books the work, and may call the search again. The stretch between two returns is
    called a slice.

    Parameters
    ----------
    walker
        The walker.

    Returns
    -------
    bool
        True if a better schedule was found, a component failed, the nodes are used up, the run
        should stop, or the regular report of progress is due.
    """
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
    """Explore depth-first everything below the node that a walker has just branched on.

    Parameters
    ----------
    walker
        The walker.

    Returns
    -------
    bool
        True if that is finished. False if `must_return` turned true first; the next call then goes
        on from where this one stopped.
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
    """Compute a lower bound for the nodes that an unfinished `descend` has yet to visit.

    Parameters
    ----------
    walker
        The walker.

    Returns
    -------
    int
        The least of their bounds in ticks, or `UNBOUNDED` if there is no such node.
    """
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
