"""One thread's depth-first stack: putting subproblems on it, and taking them off."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sdst_core.compiler.decorators import inline
from sdst_core.compiler.native import bind
from sdst_core.kernel import walker as steps
from sdst_core.kernel.walker import Walker, branch, descend, place, rewind, stack_bound
from sdst_core.model.problem import Times
from sdst_core.model.subproblem import Branches, Subproblem, branches_of, inherited_by
from sdst_core.runtime.run import Run
from sdst_core.support.errors import InputError
from sdst_core.tree.explorer import Explorer

# What `_step` does.
_GO, _BRANCH, _DESCEND = range(3)


@inline
def _step(walker: Walker, order: Times) -> int:
    """Only helpers call `place` and `branch`: numba would compile them again for a kernel."""
    return descend(walker) if order[0] == _DESCEND else _enter(walker, order)


@inline
def _enter(walker: Walker, order: Times) -> int:
    """`order` holds the action, a bound, the sizes of a prefix and a suffix, and their jobs."""
    if order[0] == _BRANCH:
        return branch(walker, order[1])
    rewind(walker)
    for index in range(order[2] + order[3]):
        place(walker, order[4 + index], index >= order[2])
    return 0


class Stack:
    def __init__(self, run: Run, explorer: Explorer) -> None:
        self._run, self._explorer, self._walker = run, explorer, explorer.walker
        self._order = np.zeros(4 + run.instance.num_jobs, dtype=np.int64)

    @property
    def least_bound(self) -> int:
        return stack_bound(self._walker)

    def enter(self, subproblem: Subproblem, counted: bool = True) -> bool:
        """Go to a subproblem and list its children. False if the node limit leaves no room."""
        walker, order, depth = self._walker, self._order, subproblem.depth
        branches = branches_of(subproblem)
        if walker.status[steps.UNDER_RULES] and (
            subproblem.suffix or (branches and branches.at_back)
        ):
            raise InputError("the open work has jobs at the back, but this run places none there")
        walker.status[steps.BASE] = -1
        order[:4] = _GO, subproblem.bound, len(subproblem.prefix), len(subproblem.suffix)
        order[4 : 4 + depth] = subproblem.prefix + subproblem.suffix[::-1]
        self._stepper()
        level = walker.levels[depth]
        if (state := inherited_by(subproblem)) is not None:
            walker.states[depth], level[steps.FRESH] = state, 0
        if branches:
            count = len(branches.jobs)
            level[[steps.AT_BACK, steps.CHILD_COUNT, steps.NEXT_CHILD]] = branches.at_back, count, 0
            walker.child_jobs[depth, :count] = branches.jobs
            walker.child_bounds[depth, :count] = branches.bounds
            return True
        order[0], run_slice = _BRANCH, self._explorer.run_slice
        if not counted:
            self._stepper()
            walker.status[steps.BOUNDED] = 0
            return bool(run_slice(lambda: True))
        return run_slice(lambda: self._stepper() if walker.status[steps.BUDGET] else -1) >= 0

    def descend(self) -> bool:
        self._order[0] = _DESCEND
        return bool(self._explorer.run_slice(self._stepper))

    def open_at(self, depth: int) -> Subproblem | None:
        """The children still to visit at one level of the path."""
        walker = self._walker
        level, n = walker.levels[depth].tolist(), len(walker.sequence)
        ranks = slice(level[steps.NEXT_CHILD], level[steps.CHILD_COUNT])
        bounds = walker.child_bounds[depth, ranks]
        bounds = bounds[: np.searchsorted(bounds, self._run.value)].tolist()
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

    def give_away(self) -> Subproblem | None:
        """Hand over the later half of the shallowest open children, the largest piece of work."""
        for depth in self._depths():
            if (group := self.open_at(depth)) and (branches := branches_of(group)):
                kept = len(branches.jobs) // 2
                if not kept and depth == self._depths()[-1]:
                    return None
                level = self._walker.levels[depth]
                level[steps.CHILD_COUNT] = level[steps.NEXT_CHILD] + kept
                given = Branches(branches.at_back, branches.jobs[kept:], branches.bounds[kept:])
                state = inherited_by(group)
                return Subproblem(group.prefix, group.suffix, given.bounds[0], given, state)
        return None

    def give_up(self) -> list[Subproblem]:
        groups = [group for depth in self._depths() if (group := self.open_at(depth))]
        self._walker.status[steps.BASE] = -1
        return groups

    def _depths(self) -> range:
        status = self._walker.status
        return range(status[steps.BASE], status[steps.DEPTH] + 1 if status[steps.BASE] >= 0 else -1)

    @cached_property
    def _stepper(self) -> Callable[[], int]:
        return bind(_step, self._walker, self._order)
