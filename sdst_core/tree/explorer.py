"""One thread's walker, tied to a bound and driven from Python in slices."""

import ctypes
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from sdst_core.errors import PluginError, blaming
from sdst_core.instance import Times
from sdst_core.kernel import walker as steps
from sdst_core.kernel.fingerprint import INLINED
from sdst_core.kernel.native import (
    C_SIGNATURE,
    Binding,
    as_callee,
    inline,
    interpreted,
    with_globals,
)
from sdst_core.kernel.shop import Kernel, shop_of
from sdst_core.kernel.walker import Walker, branch, descend, place, rewind
from sdst_core.run import PULSE, Run
from sdst_core.subproblem import Branches, Subproblem

Observer = Callable[[Walker], None]

# What `_step` does.
_GO, _BRANCH, _DESCEND = range(3)
_ENDLESS = 2**60


@inline
def _step(walker: Walker, order: Times) -> int:
    """`order` holds the action, a bound, the sizes of a prefix and a suffix, and their jobs."""
    if order[0] == _GO:
        rewind(walker)
        for index in range(order[2] + order[3]):
            place(walker, order[4 + index], index >= order[2])
        return 0
    if order[0] == _BRANCH:
        return branch(walker, order[1])
    return descend(walker)


class Explorer:
    """A walker for one thread.

    Attributes
    ----------
    walker
        For the steps in `sdst_core.kernel`.
    """

    def __init__(
        self,
        run: Run,
        kernel: Kernel,
        title: str,
        twins: Times,
        *,
        sees_suffix: bool,
        both_ends: bool,
        observer: Observer | None = None,
    ) -> None:
        self._run, self._kernel, self._title, self._observer = run, kernel, title, observer
        self.walker = steps.new_walker(shop_of(run.instance), kernel.state_size, twins, run.signals)
        self._order = np.zeros(4 + run.instance.num_jobs, dtype=np.int64)
        self._failure: BaseException | None = None
        status = self.walker.status
        status[steps.SEES_SUFFIX], status[steps.BOTH_ENDS] = sees_suffix, both_ends
        with blaming(title):
            self._data = kernel.data()
            if kernel.compiled:
                entry = with_globals(steps.bound_current_node, _kernel=as_callee(kernel.function))
                if kernel.function in INLINED:
                    INLINED.add(entry)
                self._native = Binding(entry, (self.walker, self._data))
        if kernel.compiled and not observer:
            status[steps.BOUND_ADDRESS] = self._native.address
            status[steps.BOUND_BLOCK] = self._native.block.ctypes.data
        else:
            self._callback = C_SIGNATURE(self._bound_from_python)
            status[steps.BOUND_ADDRESS] = address_of(self._callback)

    def run_slice(self, work: Callable[[], int]) -> int:
        """Call compiled code that uses the walker until `must_return`, and book what it did."""
        run, status = self._run, self.walker.status
        status[steps.SEEN_PULSE] = run.signals[PULSE]
        budget = status[steps.BUDGET] = (
            run._reserve_nodes() if run.node_limit is not None else _ENDLESS
        )
        answer = work()
        if status[steps.FAILED]:
            self._explain_failure()
        if status[steps.FOUND] >= 0:
            run.offer(self.walker.sequence.tolist(), int(status[steps.FOUND]))
        with run._lock:
            if run.node_limit is not None:
                run._reserved_nodes -= budget
            run.count_nodes(budget - status[steps.BUDGET], status[steps.BOUNDED])
        status[steps.FOUND], status[steps.BOUNDED] = -1, 0
        self._note_root_bound()
        return answer

    def _enter(self, subproblem: Subproblem, counted: bool = True) -> bool:
        """Go to a subproblem and list its children. False if the node limit leaves no room."""
        walker, order, depth = self.walker, self._order, subproblem.depth
        walker.status[steps.BASE] = -1
        order[:4] = _GO, subproblem.bound, len(subproblem.prefix), len(subproblem.suffix)
        order[4 : 4 + depth] = subproblem.prefix + subproblem.suffix[::-1]
        self._stepper()
        level = walker.levels[depth]
        if subproblem._inherited is not None:
            walker.states[depth], level[steps.FRESH] = subproblem._inherited, 0
        if branches := subproblem._branches:
            count = len(branches.jobs)
            level[[steps.AT_BACK, steps.CHILD_COUNT, steps.NEXT_CHILD]] = branches.at_back, count, 0
            walker.child_jobs[depth, :count] = branches.jobs
            walker.child_bounds[depth, :count] = branches.bounds
            return True
        order[0] = _BRANCH
        if not counted:
            self._stepper()
            walker.status[steps.BOUNDED] = 0
            return bool(self.run_slice(lambda: True))
        return self.run_slice(lambda: self._stepper() if walker.status[steps.BUDGET] else -1) >= 0

    def _descend(self) -> bool:
        self._order[0] = _DESCEND
        return bool(self.run_slice(self._stepper))

    def _open_at(self, depth: int) -> Subproblem | None:
        """The children still to visit at one level of the path."""
        walker = self.walker
        level, n = walker.levels[depth].tolist(), len(walker.sequence)
        ranks = slice(level[steps.NEXT_CHILD], level[steps.CHILD_COUNT])
        bounds = walker.child_bounds[depth, ranks]
        bounds = bounds[: np.searchsorted(bounds, self._run.makespan)].tolist()
        if not bounds:
            return None
        jobs = walker.child_jobs[depth, ranks][: len(bounds)].tolist()
        begin = level[steps.PREFIX_SIZE]
        return Subproblem(
            tuple(walker.sequence[:begin].tolist()),
            tuple(walker.sequence[begin + n - depth :].tolist()),
            bounds[0],
            Branches(bool(level[steps.AT_BACK]), tuple(jobs), tuple(bounds)),
            None if level[steps.FRESH] else walker.states[depth].copy(),
        )

    def _stack(self) -> range:
        status = self.walker.status
        return range(status[steps.BASE], status[steps.DEPTH] + 1 if status[steps.BASE] >= 0 else -1)

    def _give_away(self) -> Subproblem | None:
        """Hand over the later half of the shallowest open children, the largest piece of work."""
        for depth in self._stack():
            if group := self._open_at(depth):
                assert group._branches
                jobs, bounds = group._branches.jobs, group._branches.bounds
                kept = len(jobs) // 2
                if not kept and depth == self._stack()[-1]:
                    return None
                level = self.walker.levels[depth]
                level[steps.CHILD_COUNT] = level[steps.NEXT_CHILD] + kept
                given = Branches(group._branches.at_back, jobs[kept:], bounds[kept:])
                return Subproblem(group.prefix, group.suffix, bounds[kept], given, group._inherited)
        return None

    def _give_up(self) -> list[Subproblem]:
        """Hand over all open work, shallowest first."""
        groups = [group for depth in self._stack() if (group := self._open_at(depth))]
        self.walker.status[steps.BASE] = -1
        return groups

    @cached_property
    def _stepper(self) -> Callable[[], int]:
        return Binding(_step, (self.walker, self._order))

    def _note_root_bound(self) -> None:
        run, walker = self._run, self.walker
        if run._root_bound is None and walker.status[steps.ROOT_BOUND] >= 0:
            run._root_bound = min(int(walker.status[steps.ROOT_BOUND]), run.makespan)
            run._raise_bound_up_to(run._root_bound)

    @cached_property
    def _interpreted(self) -> Callable[[Walker, Any], int]:
        kernel = self._kernel
        function = interpreted(kernel.function) if kernel.compiled else kernel.function
        return with_globals(steps.bound_current_node, _kernel=function)  # type: ignore[no-any-return]

    def _bound_from_python(self, block: int) -> int:
        try:
            if self._kernel.compiled:
                self._native()
            else:
                self._interpreted(self.walker, self._data)
            if self._observer:
                self._observer(self.walker)
        except BaseException as error:
            self._failure = error
            return 0
        return 1

    def _explain_failure(self) -> None:
        """Compiled code loses an exception's message, so the node is bounded again in Python."""
        with blaming(self._title):
            if self._kernel.compiled:
                self._interpreted(self.walker, self._data)
            if self._failure:
                raise self._failure
        raise PluginError(f"{self._title} failed: its compiled code raised an exception")


def address_of(callback: Any) -> int:
    return ctypes.cast(callback, ctypes.c_void_p).value or 0
