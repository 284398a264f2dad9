"""One compiled engine for all strategies that keep a frontier.

Open nodes wait in buckets, each a skew heap. A strategy is a choice of a node's bucket, of the
order within a bucket, and of the next bucket to take from. Only a node's parent and last job are
stored; its path is replayed when it is taken.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core import InputError, Run, Tree
from sdst_core.kernel import (
    UNBOUNDED,
    Walker,
    bind,
    branch,
    branched_at_back,
    descend,
    inherit,
    inline,
    must_return,
    place,
    rewind,
    stack_bound,
)

BEST, CYCLIC, BREADTH, DISCREPANCY = range(4)
_STRATEGIES = {
    "best-first": BEST,
    "cyclic-best-first": CYCLIC,
    "breadth-first": BREADTH,
    "limited-discrepancy": DISCREPANCY,
}

# The columns of `Frontier.nodes`. Row 0 means "no node", and row 1 is the root.
# A job that is placed at the back has its bits inverted.
PARENT, JOB, DEPTH, LEFT, RIGHT, STATE = range(6)
# The entries of `Frontier.counters`.
NODES_USED, STATES_USED, BUCKET, DIVING, IS_FULL = range(5)
_BYTES_PER_NODE = 6 * 4 + 8


class Frontier(NamedTuple):
    strategy: int
    nodes: NDArray[np.int32]
    bounds: NDArray[np.int64]
    """UNBOUNDED once the node has been taken."""
    states: NDArray[np.int64]
    """The bound's state of each node that has children."""
    heaps: NDArray[np.int64]
    path: NDArray[np.int64]
    counters: NDArray[np.int64]


def explore(run: Run, tree: Tree, name: str, memory_mb: float) -> int:
    if not 0 <= memory_mb <= 60_000:
        raise InputError(f"search {name!r}: memory_mb must be from 0 to 60000")
    explorer, n = tree.explorer(any_end=True), run.instance.num_jobs
    state_size = explorer.walker.states.shape[1]
    # About one node in three has children. Pages that are never written cost nothing.
    capacity = int(memory_mb * 1e6 / (_BYTES_PER_NODE + 8 * state_size / 3))
    frontier = Frontier(
        strategy=_STRATEGIES[name],
        nodes=np.zeros((capacity + 2, 6), dtype=np.int32),
        bounds=np.zeros(capacity + 2, dtype=np.int64),
        states=np.zeros((capacity // 3 + 1 if state_size else capacity + 2, state_size), np.int64),
        heaps=np.zeros(n + 1, dtype=np.int64),
        path=np.zeros(n, dtype=np.int64),
        counters=np.array([2, 0, 0, 0, 0], dtype=np.int64),
    )
    frontier.heaps[0], frontier.bounds[0] = 1, UNBOUNDED
    work = bind(_work, explorer.walker, frontier, incumbent := np.zeros(1, dtype=np.int64))

    def proven(waiting: int) -> int:
        return min(int(waiting), stack_bound(explorer.walker), run.value)

    while not run.should_stop():
        incumbent[0] = run.value
        if explorer.run_slice(work):
            return run.value
        if frontier.counters[IS_FULL]:
            run.note(f"{name} has used its {memory_mb:g} MB, and goes on depth-first")
        if frontier.strategy != DISCREPANCY:  # each heap has its least bound on top
            run.raise_bound(proven(frontier.bounds[frontier.heaps].min()))
    return proven(frontier.bounds[: frontier.counters[NODES_USED]].min())


@inline
def _work(walker: Walker, frontier: Frontier, incumbent: NDArray[np.int64]) -> int:
    """Explore for one slice; 1 when no node is left."""
    counters = frontier.counters
    while not must_return(walker):
        if counters[DIVING]:
            counters[DIVING] = not descend(walker)
            continue
        node = _take(frontier)
        if not node:
            return 1
        bound, frontier.bounds[node] = frontier.bounds[node], UNBOUNDED
        if bound >= incumbent[0]:
            if frontier.strategy != DISCREPANCY:
                frontier.heaps[counters[BUCKET]] = 0
            continue
        _walk_to(walker, frontier, node)
        count = branch(walker, bound)
        has_room = counters[STATES_USED] < len(frontier.states)
        if has_room and counters[NODES_USED] + count <= len(frontier.bounds):
            _keep_children(walker, frontier, node, count)
        else:
            counters[IS_FULL] = 1
            counters[DIVING] = not descend(walker)
    return 0


@inline
def _take(frontier: Frontier) -> int:
    heaps, counters = frontier.heaps, frontier.counters
    bucket = counters[BUCKET] + (1 if frontier.strategy == CYCLIC else 0)
    for _ in range(len(heaps)):
        bucket = 0 if bucket == len(heaps) else bucket
        node = heaps[bucket]
        if node:
            counters[BUCKET] = bucket
            left, right = frontier.nodes[node, LEFT], frontier.nodes[node, RIGHT]
            heaps[bucket] = _merge(frontier, int(left), int(right))
            return int(node)
        bucket += 1
    return 0


@inline
def _walk_to(walker: Walker, frontier: Frontier, node: int) -> None:
    nodes, ancestor = frontier.nodes, node
    for position in range(nodes[node, DEPTH] - 1, -1, -1):
        frontier.path[position], ancestor = nodes[ancestor, JOB], nodes[ancestor, PARENT]
    rewind(walker)
    for position in range(nodes[node, DEPTH]):
        job = frontier.path[position]
        place(walker, job if job >= 0 else ~job, job < 0)
    if nodes[node, DEPTH]:
        inherit(walker, frontier.states[nodes[nodes[node, PARENT], STATE]])


@inline
def _keep_children(walker: Walker, frontier: Frontier, parent: int, count: int) -> None:
    nodes, counters, depth = frontier.nodes, frontier.counters, frontier.nodes[parent, DEPTH]
    if count:
        nodes[parent, STATE] = counters[STATES_USED]
        for word in range(frontier.states.shape[1]):
            frontier.states[counters[STATES_USED], word] = walker.states[depth, word]
        counters[STATES_USED] += 1
    for rank in range(count):
        node = counters[NODES_USED]
        counters[NODES_USED] += 1
        nodes[node, PARENT], nodes[node, DEPTH] = parent, depth + 1
        job = walker.child_jobs[depth, rank]
        nodes[node, JOB] = ~job if branched_at_back(walker) else job
        frontier.bounds[node] = walker.child_bounds[depth, rank]
        if frontier.strategy == DISCREPANCY:
            bucket = counters[BUCKET] + (1 if rank else 0)
        else:
            bucket = 0 if frontier.strategy == BEST else depth + 1
        frontier.heaps[bucket] = _merge(frontier, frontier.heaps[bucket], node)


@inline
def _comes_first(frontier: Frontier, one: int, other: int) -> bool:
    lead = frontier.bounds[other] - frontier.bounds[one]
    deeper = frontier.nodes[one, DEPTH] - frontier.nodes[other, DEPTH]
    if frontier.strategy == DISCREPANCY:
        return bool(deeper > 0 or (deeper == 0 and lead >= 0))
    return bool(lead > 0 or (lead == 0 and deeper >= 0))


@inline
def _merge(frontier: Frontier, one: int, other: int) -> int:
    """Merge two skew heaps from the top down. Row 0's left link receives the new top."""
    nodes, above = frontier.nodes, 0
    while one and other:
        if not _comes_first(frontier, one, other):
            one, other = other, one
        nodes[above, LEFT] = above = one
        one, nodes[above, RIGHT] = nodes[above, RIGHT], nodes[above, LEFT]
    nodes[above, LEFT] = one + other
    return int(nodes[0, LEFT])
