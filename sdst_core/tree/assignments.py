"""Depth-first exploration of a plant's nodes, each of which the search itself takes apart."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from sdst_core.model.problem import Flags
from sdst_core.model.terms import check_steps_worked
from sdst_core.runtime.run import Run
from sdst_core.tree.node_kinds import Assignment
from sdst_core.tree.open_work import OpenWork, Pool, Task
from sdst_core.tree.thread_pool import ThreadPool

Explore: TypeAlias = Callable[[Flags, int], Iterable[Flags] | None]


def dive(run: Run, work: OpenWork, explore: Explore, threads: int, task: Task) -> int:
    """The lower bound that is proven."""
    work.was_dived = True
    pool: Pool
    if work.cluster_pool:
        pool = work.cluster_pool(task)
    else:
        stacks = [_Stack(run, work, explore, thread) for thread in range(threads)]
        pool = ThreadPool(run, stacks, work, whole_tree=False)
    while work.subproblems and not (work.is_given_up or run.should_stop()):
        work.subproblems = pool.explore(list(work.subproblems), work.pause_every)
        if work.is_a_task:
            break
    return run.lower_bound if work.subproblems else run.value


class _Stack:
    """It is one node deep: what is left of that goes back to the pool, which all threads share."""

    least_bound = 0

    def __init__(self, run: Run, work: OpenWork, explore: Explore, thread: int) -> None:
        self._run, self._work, self._explore, self._thread = run, work, explore, thread
        self._nodes: list[Assignment] = []

    def enter(self, node: Assignment) -> bool:
        self._nodes = [node]
        return True

    def descend(self) -> bool:
        node = self._nodes[0].is_open
        left = self._explore(node.copy(), self._thread)
        check_steps_worked(self._run.instance)
        if left is None:
            self._work.is_given_up = True
        else:
            self._nodes = [Assignment(_within(node, one)) for one in left][::-1]
        return True

    def give_away(self) -> None:
        return None

    def give_up(self) -> list[Assignment]:
        return self._nodes


def _within(node: Flags, part: Flags) -> Flags:
    part = np.array(part, dtype=bool)
    if part.shape != node.shape or (part > node).any() or not part.any(axis=1).all():
        raise ValueError("what is left of a node must leave each job some of the lines that it had")
    return part
