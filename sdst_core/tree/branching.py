"""A run's bound, made ready for each thread that branches with it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from sdst_core.kernel import walker as steps
from sdst_core.kernel.dominance import new_memo
from sdst_core.kernel.each_child import kernel_of
from sdst_core.kernel.goal import GoalShop, goal_shop_of
from sdst_core.kernel.goal_branching import bound_goal_node, bound_under_rules, new_between
from sdst_core.kernel.shop import Kernel, shop_of
from sdst_core.kernel.twins import find_twins
from sdst_core.kernel.walker import Walker
from sdst_core.model.instance import Times
from sdst_core.model.subproblem import Subproblem, one_by_one
from sdst_core.plugin.components import Bound, KernelBound
from sdst_core.plugin.configuration import Choice
from sdst_core.runtime.run import Run
from sdst_core.support.errors import blaming
from sdst_core.tree.bound_call import BoundCall, Observer
from sdst_core.tree.explorer import Explorer
from sdst_core.tree.stack import Stack


class Manner(NamedTuple):
    """How nodes are branched on."""

    two_ended: bool = False
    whole_tree: bool = False
    """Only a search of the whole tree may drop a node for one that lies elsewhere in it."""
    dominance: bool = False
    """Whether to do that for the standard makespan too, at the front alone."""


class Branching:
    def __init__(self, run: Run, bound: Choice, observer: Observer | None = None) -> None:
        assert isinstance(bound.component, Bound | KernelBound)
        self._run, self._bound, self._observer = run, bound, observer
        self._knows_objectives = bound.component.objectives != ("makespan",)
        self._sees_suffix = bound.component.two_ended and not self._knows_objectives
        self._stacks: dict[tuple[Manner, int], Stack] = {}

    def children(self, subproblem: Subproblem, manner: Manner) -> list[Subproblem]:
        """Without counting the node, and whatever the node limit."""
        stack = self.stack(manner)
        stack.enter(subproblem, counted=False)
        group = stack.open_at(subproblem.depth)
        return one_by_one(group) if group else []

    def stack(self, manner: Manner, thread: int = 0) -> Stack:
        if (manner, thread) not in self._stacks:
            self._stacks[manner, thread] = Stack(self._run, self.new_explorer(manner))
        return self._stacks[manner, thread]

    def new_explorer(self, manner: Manner) -> Explorer:
        run, title = self._run, self._bound.title
        is_plain = run.instance.is_standard and not manner.dominance
        if manner.two_ended and not self._sees_suffix and is_plain:
            run.note(f"{title} is not two-ended, so the search branches at the front only")
        walker = self._new_walker(self._twins if manner.two_ended else None)
        with blaming(title):
            if is_plain and not self._knows_objectives:
                walker.status[steps.BOTH_ENDS] = manner.two_ended and self._sees_suffix
                calls = [self._call_bound(walker, steps.bound_current_node, (), self._observer)]
            else:
                calls = self._calls_under_rules(walker, manner)
        return Explorer(run, walker, calls, title)

    def _calls_under_rules(self, walker: Walker, manner: Manner) -> list[BoundCall]:
        run, inner = self._run, self._new_walker(None)
        memo = new_memo(run.instance, run.threads, wanted=manner.whole_tree)
        between = new_between(self._goal_shop, memo, inner)
        walker.status[steps.UNDER_RULES] = 1
        if self._knows_objectives:
            own = self._call_bound(inner, bound_goal_node, (between.shop, between.path))
        else:
            own = self._call_bound(inner, steps.bound_current_node, ())
        return [own, BoundCall(walker, bound_under_rules, between, observer=self._observer)]

    def _call_bound(
        self,
        walker: Walker,
        entry: object,
        given: tuple[object, ...],
        observer: Observer | None = None,
    ) -> BoundCall:
        kernel = self._kernel
        data = (*given, kernel.data()) if given else kernel.data()
        return BoundCall(
            walker, entry, data, kernel.function, compiled=kernel.compiled, observer=observer
        )

    def _new_walker(self, twins: Times | None) -> Walker:
        run = self._run
        twins = np.full(run.instance.num_jobs, -1, dtype=np.int64) if twins is None else twins
        walker = steps.new_walker(
            shop_of(run.instance), self._kernel.state_size, twins, run.signals
        )
        walker.status[steps.SEES_SUFFIX] = self._sees_suffix
        return walker

    @cached_property
    def _goal_shop(self) -> GoalShop:
        return goal_shop_of(self._run.instance)

    @cached_property
    def _twins(self) -> Times:
        return find_twins(self._run.instance)

    @cached_property
    def _kernel(self) -> Kernel:
        component, instance = self._bound.component, self._run.instance
        with blaming(self._bound.title):
            if isinstance(component, Bound):
                options = {**component.options, **self._bound.options}
                return kernel_of(
                    component.function,
                    options,
                    component.compiled,
                    instance,
                    self._knows_objectives,
                )
            kernel = self._bound(instance)
            if not isinstance(kernel, Kernel):
                raise TypeError(f"it returned {kernel!r}, not a Kernel")
            return kernel
