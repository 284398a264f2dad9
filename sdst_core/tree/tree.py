"""The search tree of one run, as a search strategy sees it."""

import functools
import heapq
import itertools
import math
from collections.abc import Callable, Iterable
from typing import Any

from sdst_core.model.solutions import fault_in_partial
from sdst_core.model.subproblem import Subproblem, one_by_one
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.errors import InputError
from sdst_core.tree.branching import Brancher, Manner
from sdst_core.tree.custom_rules import EvaluatorBrancher
from sdst_core.tree.estimate import estimate_nodes
from sdst_core.tree.explorer import Explorer
from sdst_core.tree.open_work import OpenWork, Pool
from sdst_core.tree.thread_pool import ThreadPool

_ESTIMATE_EVERY = 4.0
_ESTIMATE_SECONDS = 1.0
_SEARCH_PER_ESTIMATE = 40  # times as long, since the other threads wait for it
_SECONDS_PER_EFFORT, _MOST_EFFORT = 60.0, 10.0  # a long search can afford more samples
_ESTIMATE_MAX_JOBS = 200


class NeedsWholeTreeError(InputError):
    """A compiled search begins at the true root, so it cannot be kept to a window."""


class Tree:
    """The branch-and-bound tree of partial sequences, which a `Search` explores.

    It computes the bounds and applies the dominance rules, so a search need only choose the next
    node. However it is explored, it counts the nodes and offers complete sequences to the run.
    Bounds are in ticks.

    Parameters
    ----------
    run, brancher, open_work
        For the core's own use. It makes the tree, and passes it to the search.
    """

    def __init__(self, run: Run, brancher: Brancher, open_work: OpenWork) -> None:
        self._run, self._brancher, self._work = run, brancher, open_work
        self._standard_rules = state_of(run).evaluator.is_built_in
        self._manner = Manner(whole_tree=True)
        self._seconds_per_node = self._estimate_due = 0.0

    @property
    def root(self) -> Subproblem:
        """The node at which the search begins, which holds every sequence to be searched."""
        root: Subproblem = self._work.root
        return root

    def expand(self, subproblem: Subproblem, *, two_ended: bool = False) -> list[Subproblem]:
        """Branch on a node: bound its children, and return those that are worth exploring.

        Call it from one thread only.

        Parameters
        ----------
        subproblem
            The node.
        two_ended
            Whether the next job may go to the back, where that looks cheaper than the front. Of
            interchangeable jobs, only one is then tried (symmetry breaking). Under another
            objective than the makespan, or any rule, jobs always go to the front.

        Returns
        -------
        list of Subproblem
            The children that might beat the incumbent, by rising bound. A node with at most one
            free job has none: its sequence goes to the run instead.

        Raises
        ------
        ValueError
            The node holds an unknown or repeated job, or has a suffix where jobs may go only to the
            front.
        """
        if not self._is_open(subproblem):
            return []
        if not self._standard_rules:
            return self._by_evaluator.children(subproblem)
        children = self._brancher.children(subproblem, Manner(two_ended))
        self._run.count_nodes(1, self._run.instance.num_jobs - subproblem.depth)
        return children

    def explore_by(self, priority: Callable[[Subproblem], Any], *, two_ended: bool = False) -> int:
        """Explore the tree by always expanding the open node that a function ranks first.

        It goes on until no node is left, or the run should stop.

        Parameters
        ----------
        priority
            A function of a `Subproblem` that returns its sort key. The least comes first, and among
            equals the oldest.
        two_ended
            As for `expand`.

        Returns
        -------
        int
            The lower bound that is proven, in ticks, for the search to return.
        """
        run, order = self._run, itertools.count()
        heap = [(priority(self.root), next(order), self.root)]
        while heap and not run.should_stop():
            subproblem = heapq.heappop(heap)[2]
            if subproblem.bound < run.value:
                for child in self.expand(subproblem, two_ended=two_ended):
                    heapq.heappush(heap, (priority(child), next(order), child))
        return self._least_bound(entry[2] for entry in heap)

    def dive(
        self,
        subproblems: Iterable[Subproblem] | None = None,
        *,
        two_ended: bool = False,
        dominance: bool = False,
        threads: int = 1,
    ) -> int:
        """Explore the tree, or some of its nodes, depth-first in compiled code.

        It goes on until no node is left, or the run should stop. Under an `Evaluator` of your own,
        it runs in Python on one thread.

        Parameters
        ----------
        subproblems
            The nodes to explore, in this order. None means the whole tree. Only a dive into the
            whole tree resumes from an earlier call or a checkpoint, runs on a cluster, and drops
            prefixes that others dominate.
        two_ended
            As for `expand`.
        dominance
            Whether to drop dominated prefixes for the plain makespan too, as is done anyway under
            other objectives and rules. Jobs then go only to the front, and of interchangeable jobs
            only one is tried.
        threads
            The number of threads that share the work.

        Returns
        -------
        int
            The lower bound in ticks that is proven for those nodes. It is the incumbent's value if
            all of them were finished.

        Raises
        ------
        ValueError
            As for `expand`.
        """
        run, whole = self._run, subproblems is None
        given = [*filter(self._is_open, subproblems or ())]
        work = self._work if whole else OpenWork(subproblems=given[::-1])
        work.was_dived, self._manner = True, Manner(two_ended, whole, dominance)
        if not self._standard_rules:
            return self._dive_in_python(work.subproblems)
        pool = self._pool_for(work, threads)
        self._estimate_due = self._estimate_due or run.seconds + _ESTIMATE_EVERY
        while work.subproblems and not run.should_stop():
            began, nodes_before = run.seconds, run.nodes
            work.subproblems = pool.explore(list(work.subproblems), work.pause_every)
            self._seconds_per_node = (run.seconds - began) / max(1, run.nodes - nodes_before)
            if whole:
                state_of(run).raise_bound_up_to(self._least_bound(work.subproblems))
                if run.seconds >= self._estimate_due and not run.should_stop():
                    self._estimate_due = self._publish_estimate()
        return self._least_bound(work.subproblems)

    def explorer(self, *, any_end: bool = False) -> Explorer:
        """Get what a compiled search of your own needs to move through the tree.

        Parameters
        ----------
        any_end
            Whether your search can also take children that place a job at the back. It gets such
            children only if the user names a branching rule.

        Returns
        -------
        Explorer
            Its ``walker`` is at the root. Each thread needs an explorer of its own.

        Raises
        ------
        TypeError
            The run has an `Evaluator` of your own, which compiled code cannot follow.
        InputError
            The tree's `root` already has jobs placed, as in the windows of a cross-check.
        """
        if not self._standard_rules:
            raise TypeError("compiled steps know only the standard timing rules")
        if self.root.depth:
            raise NeedsWholeTreeError
        return self._brancher.new_explorer(Manner(whole_tree=True, front_only=not any_end))

    def proof_seconds(self) -> float:
        """Estimate how long `dive` still needs to finish, by sampling the nodes that are open.

        Returns
        -------
        float
            The seconds. It is infinite if no estimate can be made: before the first dive into the
            whole tree, for over 200 jobs, or under an `Evaluator` of your own.
        """
        nodes = self._nodes_to_go() if self._work.was_dived else math.inf
        return nodes if math.isinf(nodes) else nodes * self._seconds_per_node

    @functools.cached_property
    def _by_evaluator(self) -> EvaluatorBrancher:
        return EvaluatorBrancher(self._run, self._brancher.rules)

    def _is_open(self, subproblem: Subproblem) -> bool:
        """Refuse what is no partial sequence, since kernels check nothing. Offer a whole one."""
        n, jobs = self._run.instance.num_jobs, (*subproblem.prefix, *subproblem.suffix)
        if fault := fault_in_partial(jobs, n):
            raise ValueError(f"the subproblem {fault}")
        if subproblem.suffix and (self._brancher.is_under_rules or not self._standard_rules):
            raise ValueError("the subproblem has a suffix, which only the standard makespan allows")
        if len(jobs) == n:
            self._run.offer(jobs)
        return len(jobs) < n

    def _dive_in_python(self, subproblems: list[Subproblem]) -> int:
        while subproblems and not self._run.should_stop():
            if (subproblem := subproblems.pop()).bound < self._run.value:
                subproblems += self.expand(subproblem)[::-1]
        return self._least_bound(subproblems)

    def _pool_for(self, work: OpenWork, threads: int) -> Pool:
        if work.cluster_pool:
            self._brancher.children(self.root, self._manner)  # compile once, here
            return work.cluster_pool(
                functools.partial(_as_task, self._brancher.rules, self._manner)
            )
        stacks = [self._brancher.stack(self._manner, thread) for thread in range(threads)]
        return ThreadPool(self._run, stacks, work, whole_tree=work is self._work)

    def _nodes_to_go(self, effort: float = 1.0, seconds: float = math.inf) -> float:
        if not self._standard_rules or self._run.instance.num_jobs > _ESTIMATE_MAX_JOBS:
            return math.inf
        return estimate_nodes(
            self._run,
            (child for group in self._work.subproblems for child in one_by_one(group)),
            lambda subproblem: self._brancher.children(subproblem, self._manner),
            effort,
            seconds,
        )

    def _publish_estimate(self) -> float:
        """Return the time at which the next one is due."""
        run, began = self._run, self._run.seconds
        effort = min(max(1.0, began / _SECONDS_PER_EFFORT), _MOST_EFFORT)
        with run.stage(seconds := _ESTIMATE_SECONDS * effort):
            left = self._nodes_to_go(effort, seconds)
        if 0 < left < math.inf:
            done = run.nodes + self._work.earlier_nodes
            state_of(run).estimate = (done / (done + left), left * self._seconds_per_node)
        cost = run.seconds - began
        return run.seconds + max(_ESTIMATE_EVERY, 0.1 * began, _SEARCH_PER_ESTIMATE * cost)

    def _least_bound(self, subproblems: Iterable[Subproblem]) -> int:
        return min([self._run.value, *(subproblem.bound for subproblem in subproblems)])


def _as_task(rules: TreeRules, manner: Manner, run: Run, work: OpenWork) -> None:
    with state_of(run).in_hands_of(rules.bound.title):
        pool = ThreadPool(run, [Brancher(run, rules).stack(manner)], work, whole_tree=False)
        work.subproblems = pool.explore(work.subproblems, work.pause_every)
