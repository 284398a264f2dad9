"""Depth-first exploration by threads that share their work."""

import threading
from collections.abc import Sequence

from sdst_core.kernel.walker import stack_bound
from sdst_core.limits import UNBOUNDED
from sdst_core.run import PULSE, Run
from sdst_core.subproblem import Subproblem
from sdst_core.tree.explorer import Explorer


class Team:
    """Each open subproblem is at all times either in the pool or on one explorer's stack."""

    def __init__(self, run: Run, explorers: Sequence[Explorer], whole_tree: bool) -> None:
        self._run, self._explorers, self._whole_tree = run, explorers, whole_tree
        self._change = threading.Condition()
        self._pool: list[Subproblem] = []
        self._bound_of_busy: dict[int, int] = {}
        self._waiting = 0
        self._until = 0.0

    def explore(self, subproblems: list[Subproblem], seconds: float) -> list[Subproblem]:
        """Work for about `seconds`, from the end of the list, and return what is left."""
        self._pool, self._until = subproblems, self._run.seconds + seconds
        self._run.in_parallel(self._work, len(self._explorers))
        return [left for left in self._pool if left.bound < self._run.makespan]

    def _is_over(self) -> bool:
        return self._run.should_stop() or self._run.seconds >= self._until

    def _work(self, thread: int) -> None:
        explorer = self._explorers[thread]
        while subproblem := self._take(thread):
            left = [subproblem]
            try:
                if explorer._enter(subproblem):
                    while not explorer._descend() and not self._is_over():
                        self._share(thread)
                    left = explorer._give_up()
            finally:
                with self._change:
                    self._pool += left
                    del self._bound_of_busy[thread]
                    self._change.notify_all()

    def _take(self, thread: int) -> Subproblem | None:
        with self._change:
            while not self._is_over() and (self._pool or self._bound_of_busy):
                if self._pool:
                    subproblem = self._pool.pop()
                    if subproblem.bound < self._run.makespan:
                        self._bound_of_busy[thread] = subproblem.bound
                        return subproblem
                else:
                    self._waiting += 1
                    self._run.signals[PULSE] += 1  # the busy threads come out to share
                    self._change.wait(0.002)
                    self._waiting -= 1
            return None

    def _share(self, thread: int) -> None:
        explorer, run = self._explorers[thread], self._run
        with self._change:
            if self._waiting > len(self._pool) and (given := explorer._give_away()):
                self._pool.append(given)
                self._change.notify()
            self._bound_of_busy[thread] = stack_bound(explorer.walker)
            if self._whole_tree:
                waiting = min((left.bound for left in self._pool), default=UNBOUNDED)
                run._raise_bound_up_to(min(waiting, *self._bound_of_busy.values()))
