"""What a search for a whole plant works with."""

import contextlib
import functools
import threading
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from sdst_core.model.instance import Instance
from sdst_core.model.line import with_goal
from sdst_core.model.problem import Flags
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.plugin.components import Component
from sdst_core.plugin.configuration import Configuration
from sdst_core.plugin.fitting import fitted
from sdst_core.runtime.inner_runs import run_within
from sdst_core.runtime.run import Run, state_of
from sdst_core.solver.provers.sequences import SequenceProver
from sdst_core.tree.assignments import Explore, dive
from sdst_core.tree.open_work import OpenWork, Task
from sdst_core.tree.recent_shares import Share, ShareWork

if TYPE_CHECKING:
    from sdst_core.kernel import PlantBoundCall, Shop
    from sdst_core.kernel.plant_node import PlantBounds


class LineAnswer(NamedTuple):
    """What `LineSolver.solve` returns: the best order that it found for one line's jobs."""

    sequence: tuple[int, ...] | None
    """The jobs in that order; None if no order was found that keeps the line's rules."""
    is_proven: bool
    """Whether the order is proven optimal, or it is proven that there is none."""


class LineSolver:
    """What a `PlantSearch` uses to bound its nodes, to explore them, and to sequence a line's jobs.

    A node is an array ``is_open[job, line]``. It stands for the plans in which each job is on a
    line that is open to it, and the root is ``run.instance.is_open``.

    Parameters
    ----------
    run, configuration, work, task
        For the core's own use. It makes the solver, and passes it to the search.

    Attributes
    ----------
    bounds
        The run's `PlantBound` components.
    kept
        A dict in which the search may keep its work from one call to the next. On a cluster each
        worker has its own, and each call there has a new run.
    """

    def __init__(self, run: Run, configuration: Configuration, work: OpenWork, task: Task) -> None:
        self._run, self._configuration, self._work, self._task = run, configuration, work, task
        self.bounds = tuple(one.component for one in configuration.members("bound"))
        self.kept: dict[str, Any] = work.kept
        self._callers: list[PlantBounds] = []
        self._of_thread = threading.local()

    def bound(self, is_open: Flags) -> int:
        """Ask the run's `bounds` about a node.

        Parameters
        ----------
        is_open
            The node.

        Returns
        -------
        int
            The greatest bound in ticks. From ``run.value`` up, the node holds no better plan.
        """
        return bounds_of(self).ask(is_open, self._run.value) if self.bounds else 0

    def bound_call(self, bounds: Sequence[Component]) -> "PlantBoundCall":
        """Get what one thread of a compiled search needs to ask bounds about its nodes.

        Parameters
        ----------
        bounds
            One or more of the run's `bounds`.

        Returns
        -------
        ~sdst_core.kernel.PlantBoundCall
            Pass it to your compiled code. It is good for as long as this solver is kept.
        """
        return self._new_bounds(bounds).call

    def dive(self, explore: Explore, *, threads: int = 1) -> int:
        """Explore the open nodes depth-first, until none is left or the run should stop.

        A search that does so goes on where it was stopped, also from a checkpoint, and runs on a
        cluster. There each worker calls the search, whose dive then gets a share of the nodes.

        Parameters
        ----------
        explore
            ``explore(is_open, thread)`` does a little work on a node, and offers the plans that it
            finds. It returns what is left of the node as a list of nodes, the first to be explored
            first. If it cannot ever close the node, it returns None, which ends the dive.
        threads
            The number of threads that share the work.

        Returns
        -------
        int
            The lower bound that is proven, in ticks, for the search to return.
        """
        return dive(self._run, self._work, explore, threads, self._task)

    def solve(self, line: int, jobs: Iterable[int]) -> LineAnswer:
        """Find the best order of some jobs on one line.

        While the ties of a sum are broken, it is the best among the orders with the least such sum.

        Parameters
        ----------
        line
            The line's index.
        jobs
            The jobs' indices in the plant, in the order to begin from. They must include those that
            are pinned on this line.

        Returns
        -------
        LineAnswer
            The pair ``(sequence, is_proven)``. It is unproven if the run stops first.

        Raises
        ------
        InputError
            A job is unknown, repeated or barred from the line, or a pinned one is missing.
        """
        if not (order := tuple(jobs)) and not self._run.instance.lines[line].goal.pinned:
            return LineAnswer((), True)
        share, order = self._run.instance.share(line, order), tuple(map(int, order))
        goal, start = share.goal, tuple(range(len(order)))
        answer, solve = LineAnswer(start, True), functools.partial(self._solve, int(line), order)
        if capped := goal.capped_sum:
            before = attrs.evolve(goal, objective=capped, capped=None, cap=0)
            if (answer := solve(with_goal(share, before), start)).sequence:
                least = ShopEvaluator(share).costs([answer.sequence], [capped])[0]
                share = with_goal(share, attrs.evolve(goal, cap=least))
        if answer.sequence and answer.is_proven:
            answer = solve(share, answer.sequence)
        found = answer.sequence and tuple(order[job] for job in answer.sequence)
        return LineAnswer(found, answer.is_proven)

    def _solve(
        self, line: int, jobs: tuple[int, ...], share: Instance, start: Sequence[int]
    ) -> LineAnswer:
        assert self._configuration.each_line
        key = Share(line, jobs, share.goal.capped is not None)
        best, nodes = self._work.shares.work_on(key)
        if not nodes:
            return LineAnswer(best, True)
        work = OpenWork(subproblems=[*nodes])
        with run_within(self._run, share) as inner:
            incumbent = (state := state_of(inner)).incumbent
            incumbent.may_have_no_order |= share.goal.capped is not None
            inner.offer(best or start)
            inner.count_nodes(0)
            if len(start) > 1 and not inner.should_stop():
                parts = fitted(self._configuration.each_line, state.evaluator)
                for choice in (*parts.members("bound"), *parts.members("search")):
                    state.parts_used[choice.component.kind][choice.spec] = None
                SequenceProver(inner, parts, work).search()
        is_proven = len(start) == 1 or incumbent.is_optimal
        left = [] if is_proven else work.subproblems or nodes
        self._work.shares.keep(key, ShareWork(inner.sequence, left))
        return LineAnswer(inner.sequence, is_proven)

    def _new_bounds(self, wanted: Iterable[Component]) -> "PlantBounds":
        from sdst_core.kernel.plant_node import PlantBounds

        choices = [one for one in self._configuration.members("bound") if one.component in wanted]
        self._callers.append(new := PlantBounds(self._shops, choices, self._run.signals))
        return new

    @functools.cached_property
    def _shops(self) -> "Sequence[Shop]":
        from sdst_core.kernel import shops_of

        return shops_of(self._run.instance)


def bounds_of(solver: LineSolver) -> "PlantBounds":
    """All of the run's, for this thread."""
    own = vars(solver._of_thread)  # noqa: SLF001
    if "bounds" not in own:
        own["bounds"] = solver._new_bounds(solver.bounds)  # noqa: SLF001
    bounds: PlantBounds = own["bounds"]
    return bounds


@contextlib.contextmanager
def raise_any_failure(solver: LineSolver) -> Iterator[None]:
    """A compiled search knows that a bound has failed, but not which or why."""
    try:
        yield
    except Exception:
        for caller in solver._callers:  # noqa: SLF001
            caller.raise_failure()
        raise
