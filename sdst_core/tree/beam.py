"""Beam search below the open subproblems, with the least bounds of each level."""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdst_core.compiler.decorators import inline
from sdst_core.compiler.native import bind
from sdst_core.kernel import walker as steps
from sdst_core.kernel.walker import (
    Walker,
    branch,
    branched_at_back,
    inherit,
    must_return,
    place,
    rewind,
)
from sdst_core.model.problem import Times
from sdst_core.model.subproblem import Subproblem, branches_of
from sdst_core.runtime.run import Run
from sdst_core.tree.explorer import Explorer

_MOST_BYTES = 300_000_000
_MOST_IN_A_BATCH, _BATCHES_PER_THREAD = 32, 4
_DEPTH, _NEXT_ROW, _ROW_COUNT = range(3)
_LEAST_WIDTH = 2
# Of a deeper node, beside one of the present level. A lower guess starves the last levels.
_RELATIVE_COST = 0.65
_FRESH_COST = 20  # what a node with no state to inherit costs more, in nodes


class _Nodes(NamedTuple):
    """Nodes of one depth, a row each. A job that is placed at the back has its bits inverted."""

    paths: Times
    """The jobs in the order in which they were placed."""
    has_state: Times
    states: Times
    """The parent's; once the node is branched on, its own."""
    child_counts: Times
    child_jobs: Times
    child_bounds: Times


def _new_nodes(count: int, walker: Walker) -> _Nodes:
    n, words = len(walker.sequence), walker.states.shape[1]
    shapes = (count, n), count, (count, words), count, (count, n), (count, n)
    return _Nodes(*(np.zeros(shape, dtype=np.int64) for shape in shapes))


@inline
def _branch_on_each(walker: Walker, nodes: _Nodes, cursor: Times) -> int:
    depth = cursor[_DEPTH]
    while cursor[_NEXT_ROW] < cursor[_ROW_COUNT] and not must_return(walker):
        row = cursor[_NEXT_ROW]
        cursor[_NEXT_ROW] += 1
        rewind(walker)
        for position in range(depth):
            job = nodes.paths[row, position]
            place(walker, max(job, ~job), job < 0)
        if nodes.has_state[row]:
            inherit(walker, nodes.states[row])
        # The node's own bound would only make its children tie.
        count = nodes.child_counts[row] = branch(walker, 0)
        for rank in range(count):
            job = walker.child_jobs[depth, rank]
            nodes.child_jobs[row, rank] = ~job if branched_at_back(walker) else job
            nodes.child_bounds[row, rank] = walker.child_bounds[depth, rank]
        for word in range(nodes.states.shape[1] if count else 0):
            nodes.states[row, word] = walker.states[depth, word]
    return 0


def _keep_open_children(nodes: _Nodes, starts: list[Subproblem]) -> None:
    """A start is branched on for its state, but the search may have closed some of its children."""
    for row, start in enumerate(starts):
        if (branches := branches_of(start)) and nodes.child_counts[row]:
            count = nodes.child_counts[row] = len(branches.jobs)
            nodes.child_jobs[row, :count] = [
                ~job if branches.at_back else job for job in branches.jobs
            ]
            nodes.child_bounds[row, :count] = branches.bounds


class _Batch:
    """One thread's room for a few nodes, to which its kernel stays tied."""

    def __init__(self, run: Run, explorer: Explorer) -> None:
        self._run, self._explorer = run, explorer
        self._nodes = _new_nodes(_MOST_IN_A_BATCH, explorer.walker)
        self._cursor = np.zeros(3, dtype=np.int64)
        self._kernel = bind(_branch_on_each, explorer.walker, self._nodes, self._cursor)

    def branch_on(self, nodes: _Nodes, rows: slice, depth: int) -> None:
        cursor, count = self._cursor, len(nodes.paths[rows])
        for own, theirs in zip(self._nodes, nodes, strict=True):
            own[:count] = theirs[rows]
        cursor[:] = depth, 0, count
        while cursor[_NEXT_ROW] < count and not self._run.should_stop():
            self._explorer.run_slice(self._without_counting)
        for own, theirs in zip(self._nodes, nodes, strict=True):
            theirs[rows] = own[:count]

    def _without_counting(self) -> int:
        """The run's nodes and root bound are those of its own search."""
        status = self._explorer.walker.status
        budget, status[steps.BUDGET] = status[steps.BUDGET], _MOST_IN_A_BATCH
        self._kernel()
        status[[steps.BUDGET, steps.BOUNDED, steps.ROOT_BOUND]] = budget, 0, -1
        return 0


class BeamSearch:
    """It offers the run the sequences that it finds, and proves nothing."""

    def __init__(self, run: Run, explorers: Sequence[Explorer]) -> None:
        self._run, self._walker = run, explorers[0].walker
        self._batches = [_Batch(run, explorer) for explorer in explorers]
        # Two levels are held at once, and choosing among the children takes as much as a third.
        node_bytes = 3 * sum(table.nbytes for table in _new_nodes(1, self._walker))
        self._most_width = max(1, _MOST_BYTES // node_bytes)

    def go_down(self, subproblems: Sequence[Subproblem], seconds: float) -> None:
        """One pass. Each level is as wide as the time that is left allows for all the rest."""
        run, n, until = self._run, self._run.instance.num_jobs, self._run.seconds + seconds
        nodes, width = _new_nodes(0, self._walker), _LEAST_WIDTH * len(self._batches)
        for depth in range(n):
            began = run.seconds
            starts = [one for one in subproblems if one.depth == depth and one.bound < run.value]
            nodes, starts = self._next_level(nodes, starts, depth, width)
            if count := len(nodes.paths):
                self._branch_on(nodes, depth)
                _keep_open_children(nodes, starts)
                per_node = (run.seconds - began) / (count + _FRESH_COST * len(starts))
                per_width = max(per_node * (n - depth) * _RELATIVE_COST, 1e-9)
                affordable = (until - run.seconds) / per_width
                width = int(min(max(affordable, _LEAST_WIDTH), self._most_width))
            if run.should_stop():
                return

    def _next_level(
        self, parents: _Nodes, starts: list[Subproblem], depth: int, width: int
    ) -> tuple[_Nodes, list[Subproblem]]:
        """The best of the `starts` and the parents' children. Those starts fill the first rows."""
        is_child = np.arange(parents.paths.shape[1]) < parents.child_counts[:, None]
        # By rank, so that among equal bounds the children of many parents are kept.
        ranks, rows = np.nonzero((is_child & (parents.child_bounds < self._run.value)).T)
        own_bounds = np.array([one.bound for one in starts], dtype=np.int64)
        bounds = np.concatenate([own_bounds, parents.child_bounds[rows, ranks]])
        chosen = np.argsort(bounds, kind="stable")[:width]
        children = chosen[chosen >= len(starts)] - len(starts)
        starts = [starts[index] for index in chosen[chosen < len(starts)]]
        nodes, rows, first = _new_nodes(len(chosen), self._walker), rows[children], len(starts)
        for row, start in enumerate(starts):
            nodes.paths[row, :depth] = [*start.prefix, *(~job for job in reversed(start.suffix))]
        nodes.paths[first:] = parents.paths[rows]
        nodes.paths[first:, depth - 1] = parents.child_jobs[rows, ranks[children]]
        nodes.states[first:], nodes.has_state[first:] = parents.states[rows], 1
        return nodes, starts

    def _branch_on(self, nodes: _Nodes, depth: int) -> None:
        count, threads = len(nodes.paths), len(self._batches)
        size = min(_MOST_IN_A_BATCH, count // (threads * _BATCHES_PER_THREAD) + 1)
        size = size if threads > 1 else _MOST_IN_A_BATCH
        next_begin = functools.partial(next, itertools.count(0, size))

        def work(thread: int) -> None:
            while (begin := next_begin()) < count and not self._run.should_stop():
                self._batches[thread].branch_on(nodes, slice(begin, begin + size), depth)

        self._run.in_parallel(work, min(threads, count))
