"""A run as its components see it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from sdst_core.model.evaluator import Evaluator
from sdst_core.model.plant import InstanceOrPlant
from sdst_core.model.problem import Problem
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.solutions import Sequences, only_sequence
from sdst_core.runtime.allowance import Allowance
from sdst_core.runtime.clock import Clock
from sdst_core.runtime.state import RunState

T = TypeVar("T")


class Run:
    """One solve as a heuristic, search or backend sees it: the instance, limits and best schedule.

    A component hands sequences to `offer`, and returns when `should_stop` is true. Times of the
    schedule are in ticks. Several threads may use a run at once.

    `solve` makes the run. Make one yourself only to call a component's function directly.

    Parameters
    ----------
    evaluator
        The `Evaluator` that times the sequences, which also gives the instance. An `Instance` or
        a `Plant` in its place has the built-in timing.
    seed
        The seed for a component's random numbers. It is kept as the attribute ``seed``.
    threads
        How many threads a component may use. It is kept as the attribute ``threads``.
    time_limit
        The seconds after which `should_stop` is true; None for no limit.
    node_limit
        The nodes after which it is true; None for no limit. It is kept as the attribute
        ``node_limit``.
    clock
        For the core's own use, so that several runs can share one clock.
    on_note
        A function that is called with each new `note`.

    Attributes
    ----------
    signals
        An array through which the run tells compiled code to stop. Pass it to
        `sdst_core.kernel.halted`.

    Examples
    --------
    >>> from sdst_core import Instance, Run
    >>> run = Run(Instance([[3, 2], [1, 4]]))
    >>> run.offer([1, 0]), run.offer([0, 1])
    (7, 9)
    >>> run.sequence, run.value
    ((1, 0), 7)
    """

    def __init__(
        self,
        evaluator: Evaluator | Problem | ShopEvaluator,
        *,
        seed: int = 0,
        threads: int = 1,
        time_limit: float | None = None,
        node_limit: int | None = None,
        clock: Clock | None = None,
        on_note: Callable[[str], None] | None = None,
    ) -> None:
        self.seed, self.threads, self.node_limit = seed, threads, node_limit
        allowance = Allowance(clock or Clock(), time_limit, node_limit)
        self._state = RunState(ShopEvaluator.of(evaluator), allowance, on_note)
        self.signals = self._state.signals

    @property
    def instance(self) -> InstanceOrPlant:
        """The `Instance` or `Plant` to solve, whose ``goal`` holds the objective and the pins.

        If all machines have the same breaks, it may be a copy without them, whose times count only
        the working hours.
        """
        return self._state.instance

    @property
    def evaluators(self) -> tuple[Evaluator, ...]:
        """For each line, the `Evaluator` that times its sequences."""
        return self._state.evaluator.lines

    @property
    def evaluator(self) -> Evaluator:
        """The `Evaluator` of a run on one line."""
        (only,) = self.evaluators
        return only

    @property
    def sequences(self) -> Sequences | None:
        """Each line's sequence in the best schedule so far (the incumbent), or None."""
        return self._state.incumbent.sequences

    @property
    def sequence(self) -> tuple[int, ...] | None:
        """The incumbent's sequence in a run on one line; None until there is one."""
        return only_sequence(self.instance, self.sequences)

    @property
    def value(self) -> int:
        """The objective's value for the best schedule so far (the incumbent), in ticks.

        It is `~sdst_core.kernel.UNBOUNDED` until there is one.
        """
        return self._state.incumbent.value

    @property
    def makespan(self) -> int:
        """The incumbent's makespan in ticks; `~sdst_core.kernel.UNBOUNDED` until there is one."""
        return self._state.incumbent.makespan

    @property
    def lower_bound(self) -> int:
        """The best lower bound on the objective that is proven so far, in ticks."""
        return self._state.incumbent.lower_bound

    @property
    def nodes(self) -> int:
        """The number of nodes branched on so far."""
        return self._state.allowance.nodes

    @property
    def seconds(self) -> float:
        """The seconds that the run has used so far, without those of compilation."""
        return self._state.allowance.clock.seconds

    @property
    def budget(self) -> float | None:
        """The seconds that the component may still plan to use, or None.

        None asks for a modest, fixed amount of work. That is when a quick start is wanted, when
        there is no time limit, or when there is a node limit and the run must be repeatable.
        """
        return self._state.allowance.budget

    def offer(self, sequence: Iterable[Any], value: int | None = None) -> int:
        """Hand in a solution, which the run evaluates and keeps if it is the best so far.

        Parameters
        ----------
        sequence
            The indices of all jobs, in order. A plant takes a list with a sequence for each line,
            which may be empty, and one line takes such a list too.
        value
            The value in ticks that you computed for it, if you want that checked.

        Returns
        -------
        int
            Its value under the objective, in ticks. A solution that breaks a rule or a constraint
            is not kept, and has the value `~sdst_core.kernel.UNBOUNDED`.

        Raises
        ------
        PluginError
            It does not hold each job once, a job is on a line that cannot take it, the claimed
            value is wrong, or it beats a lower bound that was reported as proven.
        """
        return self._state.offer(sequence, value)

    def should_stop(self) -> bool:
        """Tell whether the component should return now. Ask it often.

        Returns
        -------
        bool
            True once the time or the nodes of the run or of its `stage` are used up, the user or a
            stopping rule has ended the run, or the incumbent is proven optimal.
        """
        return self._state.should_stop()

    def raise_bound(self, lower_bound: int) -> None:
        """Report a lower bound that the component has proven.

        Parameters
        ----------
        lower_bound
            A value in ticks that no schedule can beat. It is ignored unless it is the highest so
            far.

        Raises
        ------
        PluginError
            It is above the incumbent's value, and so is wrong.
        """
        self._state.raise_bound(lower_bound)

    def count_nodes(self, branched: int, bounded: int = 0) -> None:
        """Report nodes that the component has explored, so that the node limit holds.

        A `Tree` reports its own.

        Parameters
        ----------
        branched
            How many more nodes were branched on. These count towards the limit.
        bounded
            How many more children were bounded.
        """
        self._state.count_nodes(branched, bounded)

    def note(self, message: str) -> None:
        """Tell the user something, and keep it in `Result.notes`.

        Parameters
        ----------
        message
            The text. A message that the run has already shown is not repeated.
        """
        self._state.notes.add(message)

    @contextmanager
    def stage(self, seconds: float | None, nodes: int | None = None) -> Iterator[None]:
        """Give a part of the work tighter limits, in a ``with`` block.

        Inside the block, `should_stop` and `budget` also heed these limits. Use it from one thread
        only.

        Parameters
        ----------
        seconds
            The time for the block; None adds no limit.
        nodes
            The nodes for the block, which may be overrun a little; None adds no limit.

        Returns
        -------
        context manager
            It restores the earlier limits at the end of the block.
        """
        try:
            with self._state.allowance.narrowed(seconds, nodes):
                self.should_stop()
                yield
        finally:
            self.should_stop()

    def in_parallel(self, work: Callable[[int], T], threads: int | None = None) -> list[T]:
        """Call a function on several threads at once, and wait for all of them.

        If one call raises an exception, the run is told to stop, and the exception is raised here.

        Parameters
        ----------
        work
            It is called as ``work(thread)``, with the thread's number from 0.
        threads
            The number of threads. By default that of the run.

        Returns
        -------
        list
            What each call returned, by the thread's number.
        """
        state = self._state
        return state.threads.in_parallel(
            work, threads or self.threads, on_failure=lambda: state.stop("failed")
        )


def state_of(run: Run) -> RunState:
    """For the core; plugins have the run's own methods."""
    return run._state  # noqa: SLF001
