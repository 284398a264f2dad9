"""The search tree of one run, as a search strategy sees it."""

import heapq
import itertools
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from sdst_core.components import Bound, KernelBound
from sdst_core.configuration import Choice
from sdst_core.errors import blaming
from sdst_core.evaluator import FlowshopEvaluator
from sdst_core.instance import Times
from sdst_core.kernel.each_child import kernel_of
from sdst_core.kernel.shop import Kernel
from sdst_core.kernel.twins import find_twins
from sdst_core.oversight import Crew, Oversight
from sdst_core.run import Run
from sdst_core.subproblem import Subproblem, one_by_one
from sdst_core.tree.custom_rules import expand_by_evaluator
from sdst_core.tree.estimate import estimate_nodes
from sdst_core.tree.explorer import Explorer
from sdst_core.tree.team import Team

_ESTIMATE_EVERY = 4.0
_ESTIMATE_SECONDS = 0.5
_ESTIMATE_MAX_JOBS = 200


class Tree:
    """The tree of partial sequences, cut by the run's bound.

    Whichever way it is explored, nodes are counted and complete sequences are offered to the run.
    """

    def __init__(self, run: Run, bound: Choice, oversight: Oversight | None = None) -> None:
        self._run, self._bound = run, bound
        self._oversight = oversight or Oversight()
        self._standard_rules = type(run.evaluator) is FlowshopEvaluator
        self._explorers: dict[tuple[bool, int], Explorer] = {}
        self._two_ended = False
        self._seconds_per_node = 0.0

    @property
    def root(self) -> Subproblem:
        """The subproblem that holds every sequence."""
        return Subproblem()

    def expand(self, subproblem: Subproblem, *, two_ended: bool = False) -> list[Subproblem]:
        """The children that might beat the incumbent, by rising bound. Call it from one thread.

        With `two_ended`, they are taken at the end that looks cheaper, and of interchangeable
        jobs only one is tried.
        """
        if not self._standard_rules:
            return expand_by_evaluator(self._run, self._bound, subproblem)
        children = self._expand(subproblem, two_ended)
        self._run.count_nodes(1, self._run.instance.num_jobs - subproblem.depth)
        return children

    def explore_by(self, priority: Callable[[Subproblem], Any], *, two_ended: bool = False) -> int:
        """Always expand the open node of least `priority`, and return the bound proven."""
        run, order = self._run, itertools.count()
        heap = [(priority(self.root), next(order), self.root)]
        while heap and not run.should_stop():
            subproblem = heapq.heappop(heap)[2]
            if subproblem.bound < run.makespan:
                for child in self.expand(subproblem, two_ended=two_ended):
                    heapq.heappush(heap, (priority(child), next(order), child))
        return self._least_bound(entry[2] for entry in heap)

    def dive(
        self,
        subproblems: Iterable[Subproblem] | None = None,
        *,
        two_ended: bool = False,
        threads: int = 1,
    ) -> int:
        """Explore depth-first in compiled code, and return the bound proven for what was given.

        Without `subproblems` it explores the whole tree. Only that form resumes from an earlier
        call or a checkpoint, and runs on a cluster.
        """
        run, whole = self._run, subproblems is None
        work = self._oversight if subproblems is None else Oversight(open=[*subproblems][::-1])
        work.was_dived, self._two_ended = True, two_ended
        if not self._standard_rules:
            while work.open and not run.should_stop():
                if (subproblem := work.open.pop()).bound < run.makespan:
                    work.open += self.expand(subproblem)[::-1]
            return self._least_bound(work.open)
        crew: Crew
        if work.remote:
            self._explorer(two_ended, 0)._enter(self.root, counted=False)  # compile once, here
            crew = work.remote(two_ended)
        else:
            crew = Team(run, [self._explorer(two_ended, t) for t in range(threads)], whole)
        estimated_at = run.seconds
        while work.open and not run.should_stop():
            began, nodes_before = run.seconds, run.nodes
            work.open = crew.explore(list(work.open), work.pause_every)
            self._seconds_per_node = (run.seconds - began) / max(1, run.nodes - nodes_before)
            if whole:
                run._raise_bound_up_to(self._least_bound(work.open))
                if run.seconds - estimated_at >= max(_ESTIMATE_EVERY, 0.1 * estimated_at):
                    self._publish_estimate()
                    estimated_at = run.seconds
        return self._least_bound(work.open)

    def explorer(self) -> Explorer:
        """A walker at the root, for a search that is compiled. It branches at the front."""
        return self._new_explorer(two_ended=False)

    def _estimate_nodes(self) -> float:
        if not self._standard_rules or self._run.instance.num_jobs > _ESTIMATE_MAX_JOBS:
            return float("inf")
        return estimate_nodes(
            self._run,
            (child for group in self._oversight.open for child in one_by_one(group)),
            lambda subproblem: self._expand(subproblem, self._two_ended),
        )

    def _publish_estimate(self) -> None:
        run = self._run
        with run.stage(_ESTIMATE_SECONDS):
            left = self._estimate_nodes()
        if 0 < left < np.inf:
            done = run.nodes + self._oversight.earlier_nodes
            run._estimate = (done / (done + left), left * self._seconds_per_node)

    def _expand(self, subproblem: Subproblem, two_ended: bool) -> list[Subproblem]:
        """Without counting the node, and whatever the node limit."""
        explorer = self._explorer(two_ended, 0)
        explorer._enter(subproblem, counted=False)
        group = explorer._open_at(subproblem.depth)
        return one_by_one(group) if group else []

    def _least_bound(self, subproblems: Iterable[Subproblem]) -> int:
        return min([self._run.makespan, *(subproblem.bound for subproblem in subproblems)])

    def _explorer(self, two_ended: bool, thread: int) -> Explorer:
        if (two_ended, thread) not in self._explorers:
            self._explorers[two_ended, thread] = self._new_explorer(two_ended)
        return self._explorers[two_ended, thread]

    def _new_explorer(self, two_ended: bool) -> Explorer:
        run, bound = self._run, self._bound
        assert isinstance(bound.component, Bound | KernelBound)
        if not self._standard_rules:
            raise TypeError("compiled steps know only the standard timing rules")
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
            observer=self._oversight.observer,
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
