"""A run's bound, made ready for each thread that branches with it."""

from functools import cached_property

import numpy as np

from sdst_core.kernel.each_child import kernel_of
from sdst_core.kernel.shop import Kernel
from sdst_core.kernel.twins import find_twins
from sdst_core.model.instance import Times
from sdst_core.model.subproblem import Subproblem, one_by_one
from sdst_core.plugin.components import Bound, KernelBound
from sdst_core.plugin.configuration import Choice
from sdst_core.runtime.run import Run
from sdst_core.support.errors import blaming
from sdst_core.tree.explorer import Explorer, Observer
from sdst_core.tree.stack import Stack


class Branching:
    def __init__(self, run: Run, bound: Choice, observer: Observer | None = None) -> None:
        self._run, self._bound, self._observer = run, bound, observer
        self._stacks: dict[tuple[bool, int], Stack] = {}

    def children(self, subproblem: Subproblem, two_ended: bool) -> list[Subproblem]:
        """Without counting the node, and whatever the node limit."""
        stack = self.stack(two_ended)
        stack.enter(subproblem, counted=False)
        group = stack.open_at(subproblem.depth)
        return one_by_one(group) if group else []

    def stack(self, two_ended: bool, thread: int = 0) -> Stack:
        if (two_ended, thread) not in self._stacks:
            self._stacks[two_ended, thread] = Stack(self._run, self.new_explorer(two_ended))
        return self._stacks[two_ended, thread]

    def new_explorer(self, two_ended: bool) -> Explorer:
        run, bound = self._run, self._bound
        assert isinstance(bound.component, Bound | KernelBound)
        sees_suffix = bound.component.two_ended
        if two_ended and not sees_suffix:
            run.note(f"{bound.title} is not two-ended, so the search branches at the front only")
        return Explorer(
            run,
            self._kernel,
            bound.title,
            self._twins if two_ended else np.full(run.instance.num_jobs, -1, dtype=np.int64),
            sees_suffix=sees_suffix,
            both_ends=two_ended and sees_suffix,
            observer=self._observer,
        )

    @cached_property
    def _twins(self) -> Times:
        return find_twins(self._run.instance)

    @cached_property
    def _kernel(self) -> Kernel:
        component, instance = self._bound.component, self._run.instance
        with blaming(self._bound.title):
            if isinstance(component, Bound):
                options = {**component.options, **self._bound.options}
                return kernel_of(component.function, options, component.compiled, instance)
            kernel = self._bound(instance)
            if not isinstance(kernel, Kernel):
                raise TypeError(f"it returned {kernel!r}, not a Kernel")
            return kernel
