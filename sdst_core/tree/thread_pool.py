"""Depth-first exploration by threads that share their work."""

import threading
from collections.abc import Sequence
from typing import Any, Protocol

from sdst_core.model.limits import UNBOUNDED
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.signals import PULSE
from sdst_core.tree.open_work import OpenWork


class DepthFirst(Protocol):
    """One thread's stack of nodes."""

    @property
    def least_bound(self) -> int: ...

    def enter(self, subproblem: Any, /) -> bool:
        """Begin with a node. False if the node limit leaves no room."""

    def descend(self) -> bool:
        """Explore for one slice, and say whether the thread is then done with its node."""

    def give_away(self) -> Any:
        """Hand over a large piece of the work, or None."""

    def give_up(self) -> list[Any]:
        """Hand over all open work, shallowest first."""


class ThreadPool:
    """Each open subproblem is at all times either in the pool or on one thread's stack."""

    def __init__(
        self, run: Run, stacks: Sequence[DepthFirst], work: OpenWork, whole_tree: bool
    ) -> None:
        self._open_work = work
        self._run, self._stacks, self._whole_tree = run, stacks, whole_tree
        self._change = threading.Condition()
        self._pool: list[Any] = []
        self._bound_of_busy: dict[int, int] = {}
        self._waiting = 0
        self._until = 0.0

    def explore(self, subproblems: list[Any], seconds: float) -> list[Any]:
        """Work for about `seconds`, from the end of the list, and return what is left."""
        self._pool, self._until = subproblems, self._run.seconds + seconds
        self._run.in_parallel(self._work, len(self._stacks))
        return [left for left in self._pool if left.bound < self._run.value]

    def _is_over(self) -> bool:
        is_due = self._run.seconds >= self._until or self._open_work.must_pause
        return is_due or self._open_work.is_given_up or self._run.should_stop()

    def _work(self, thread: int) -> None:
        stack = self._stacks[thread]
        while subproblem := self._take(thread):
            left = [subproblem]
            try:
                if stack.enter(subproblem):
                    while not stack.descend() and not self._is_over():
                        self._share(thread)
                    left = stack.give_up()
            finally:
                with self._change:
                    self._pool += left
                    del self._bound_of_busy[thread]
                    self._change.notify_all()

    def _take(self, thread: int) -> Any:
        with self._change:
            while not self._is_over() and (self._pool or self._bound_of_busy):
                if self._pool:
                    subproblem = self._pool.pop()
                    if subproblem.bound < self._run.value:
                        self._bound_of_busy[thread] = subproblem.bound
                        return subproblem
                else:
                    self._waiting += 1
                    self._run.signals[PULSE] += 1  # the busy threads come out to share
                    self._change.wait(0.002)
                    self._waiting -= 1
            return None

    def _share(self, thread: int) -> None:
        stack, run = self._stacks[thread], self._run
        with self._change:
            if self._waiting > len(self._pool) and (given := stack.give_away()):
                self._pool.append(given)
                self._change.notify()
            self._bound_of_busy[thread] = stack.least_bound
            if self._whole_tree:
                waiting = min((left.bound for left in self._pool), default=UNBOUNDED)
                state_of(run).raise_bound_up_to(min(waiting, *self._bound_of_busy.values()))
