"""The state of one solve, as its components see it."""

import math
import operator
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from sdst_core.clock import Clock
from sdst_core.errors import InputError, PluginError, RefutedBoundError, blaming
from sdst_core.evaluator import Evaluator
from sdst_core.limits import UNBOUNDED
from sdst_core.schedule import as_permutation
from sdst_core.stopping import Progress

T = TypeVar("T")

# The entries of `Run.signals`.
HALT = 0  # not zero while `should_stop` is true
INCUMBENT = 1
PULSE = 2  # changes whenever a compiled search should come back to Python


class Run:
    """What a heuristic, search or backend works with. Times are in ticks. It is thread-safe.

    Attributes
    ----------
    instance, evaluator, seed, threads, node_limit
        What was asked for.
    sequence, makespan
        The incumbent: None and a number above every makespan until there is one.
    lower_bound
        What is proven so far.
    nodes
        The nodes branched on so far.
    signals
        For compiled code, which passes it to `sdst_core.kernel.halted`.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        *,
        seed: int = 0,
        threads: int = 1,
        time_limit: float | None = None,
        node_limit: int | None = None,
        clock: Clock | None = None,
        on_note: Callable[[str], None] | None = None,
    ) -> None:
        self.instance = evaluator.instance
        self.evaluator = evaluator
        self.seed = seed
        self.threads = threads
        self.node_limit = node_limit
        self.sequence: tuple[int, ...] | None = None
        self.makespan = UNBOUNDED
        self.lower_bound = 0
        self.nodes = 0
        self.signals = np.array([0, UNBOUNDED, 0], dtype=np.int64)
        self._clock = clock or Clock()
        self._time_limit = self._deadline = math.inf if time_limit is None else time_limit
        self._last_node = math.inf
        self._briefly = self._announced_compiling = False
        self._lock = threading.RLock()
        self._deadline_moved = threading.Event()
        self._stop_reason: str | None = None
        self._working = self._bound_prover = "the caller"
        self._nodes_bounded = self._reserved_nodes = 0
        self._root_bound: int | None = None
        self._improved_at = 0.0
        self._estimate: tuple[float | None, float | None] = (None, None)
        self._history: list[Progress] = []
        self._notes: list[str] = []
        self._on_note = on_note

    @property
    def seconds(self) -> float:
        """The time used so far, without compilation."""
        return self._clock.seconds

    @property
    def budget(self) -> float | None:
        """The seconds that the component may plan to use.

        None asks for a modest, fixed amount of work: a quick start is wanted, there is no time
        limit, or there is a node limit and the run must repeat.
        """
        if math.isinf(self._deadline) or self.node_limit is not None or self._briefly:
            return None
        return max(0.0, self._deadline - self.seconds)

    def should_stop(self) -> bool:
        """Whether to return now: time is up, the user interrupted, or the incumbent is optimal."""
        with self._lock:
            now = self.seconds
            if self.lower_bound >= self.makespan:
                self._stop_reason = self._stop_reason or "completed"
            elif now >= self._time_limit:
                self._stop_reason = self._stop_reason or "time_limit"
            stop = self._stop_reason is not None or now >= self._deadline
            stop = stop or self.nodes >= self._last_node
            self.signals[HALT] = stop
            return stop

    def offer(self, sequence: Iterable[int], makespan: int | None = None) -> int:
        """Evaluate a sequence, keep it if it is the best so far, and return its makespan.

        A `makespan` that the evaluator does not confirm is an error.
        """
        try:
            order = as_permutation(sequence, self.instance.num_jobs)
        except InputError as error:
            raise PluginError(f"{self._working} gave a wrong answer: {error}") from None
        value = self.evaluator.makespan(order)
        if makespan is not None and makespan != value:
            raise PluginError(
                f"{self._working} claims a makespan of {makespan} for a sequence that takes {value}"
            )
        with self._lock:
            if value < self.lower_bound:
                raise RefutedBoundError(
                    f"{self._bound_prover} claimed a lower bound of {self.lower_bound}, "
                    f"but a schedule takes {value}"
                )
            if value < self.makespan:
                self.sequence, self.makespan = order, value
                self.signals[INCUMBENT] = value
                self._improved_at = self.seconds
                self._record()
        return value

    def raise_bound(self, lower_bound: int) -> None:
        """Report that no schedule takes less. A bound above the incumbent is an error."""
        lower_bound = operator.index(lower_bound)
        with self._lock:
            if lower_bound > self.makespan or lower_bound >= UNBOUNDED:
                known = f"a schedule takes {self.makespan}" if self.sequence else "gave no schedule"
                raise RefutedBoundError(
                    f"{self._working} claims a lower bound of {lower_bound}, but {known}"
                )
            if lower_bound > self.lower_bound:
                self.lower_bound, self._bound_prover = lower_bound, self._working
                self._record()

    def count_nodes(self, branched: int, bounded: int = 0) -> None:
        """Add to the node counts, and stop the run at the node limit. A `Tree` does it itself."""
        with self._lock:
            self.nodes += int(branched)
            self._nodes_bounded += int(bounded)
            if self.node_limit is not None and self.nodes >= self.node_limit:
                self._stop("node_limit")
            elif self.nodes >= self._last_node:
                self.should_stop()

    def note(self, message: str) -> None:
        """Tell the user something, once. It is kept in the result."""
        with self._lock:
            if message in self._notes:
                return
            self._notes.append(message)
        if self._on_note:
            self._on_note(message)

    @contextmanager
    def stage(self, seconds: float | None, nodes: int | None = None) -> Iterator[None]:
        """Inside, `should_stop` also turns true after `seconds`, or soon after `nodes`.

        Use it from one thread.
        """
        outer, outer_nodes = self._deadline, self._last_node
        self._last_node = outer_nodes if nodes is None else min(outer_nodes, self.nodes + nodes)
        self._move_deadline(outer if seconds is None else min(outer, self.seconds + seconds))
        try:
            yield
        finally:
            self._last_node = outer_nodes
            self._move_deadline(outer)

    def in_parallel(self, work: Callable[[int], T], threads: int | None = None) -> list[T]:
        """Call ``work(thread)`` on each of the run's threads. One failure stops them all."""
        count = threads or self.threads
        answers: dict[int, T] = {}
        failures: list[BaseException] = []

        def guarded(thread: int) -> None:
            try:
                answers[thread] = work(thread)
            except BaseException as error:
                failures.append(error)
                self._stop("failed")

        others = [threading.Thread(target=guarded, args=(t,), daemon=True) for t in range(1, count)]
        for other in others:
            other.start()
        guarded(0)
        for other in others:
            other.join()
        if failures:
            raise failures[0]
        return [answers[thread] for thread in range(count)]

    @contextmanager
    def _in_hands_of(self, culprit: str) -> Iterator[None]:
        self._working = culprit
        with blaming(culprit):
            yield

    def _raise_bound_up_to(self, least_open_bound: int) -> None:
        with self._lock:
            self.raise_bound(min(least_open_bound, self.makespan))

    def _reserve_nodes(self) -> int:
        """One slice's share of the nodes that are left, so that threads never pass the limit."""
        assert self.node_limit is not None
        with self._lock:
            share = -(-max(0, self.node_limit - self.nodes - self._reserved_nodes) // self.threads)
            self._reserved_nodes += share
            return share

    def _move_deadline(self, deadline: float) -> None:
        self._deadline = deadline
        self.should_stop()
        self._deadline_moved.set()

    def _stop(self, reason: str) -> None:
        with self._lock:
            if self._stop_reason is None or reason == "interrupted":
                self._stop_reason = reason
            self.should_stop()

    def _progress(self) -> Progress:
        with self._lock:
            units = self.instance.in_units
            makespan = units(self.makespan) if self.sequence else None
            bound = units(self.lower_bound)
            return Progress(
                self.seconds, makespan, bound, self.nodes, self._improved_at, *self._estimate
            )

    def _record(self) -> None:
        """Keep the improvement, but merge those that crowd, so that the history stays small."""
        history, progress = self._history, self._progress()
        if len(history) > 100 and progress.seconds < 1.01 * history[-2].seconds:
            history.pop()
        history.append(progress)
        self.should_stop()
