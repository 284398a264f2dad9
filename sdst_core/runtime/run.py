"""A run as its components see it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from sdst_core.model.evaluator import Evaluator
from sdst_core.model.instance import Instance
from sdst_core.model.plant import Plant
from sdst_core.model.plant_evaluator import AnyEvaluator, PlantEvaluator, Sequences
from sdst_core.runtime.allowance import Allowance
from sdst_core.runtime.clock import Clock
from sdst_core.runtime.state import RunState

T = TypeVar("T")


class BaseRun:
    """What a `Run` and a `PlantRun` have in common. Times are in ticks. It is thread-safe."""

    def __init__(
        self,
        evaluator: AnyEvaluator,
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
        self._state = RunState(evaluator, allowance, on_note)
        self.signals = self._state.signals

    @property
    def value(self) -> int:
        """The incumbent's value under the objective; above every value until there is one."""
        return self._state.incumbent.value

    @property
    def makespan(self) -> int:
        """The incumbent's makespan; above every makespan until there is one."""
        return self._state.incumbent.makespan

    @property
    def lower_bound(self) -> int:
        """What is proven so far."""
        return self._state.incumbent.lower_bound

    @property
    def nodes(self) -> int:
        """The nodes branched on so far."""
        return self._state.allowance.nodes

    @property
    def seconds(self) -> float:
        """The time used so far, without compilation."""
        return self._state.allowance.clock.seconds

    @property
    def budget(self) -> float | None:
        """The seconds that the component may plan to use.

        None asks for a modest, fixed amount of work: a quick start is wanted, there is no time
        limit, or there is a node limit and the run must repeat.
        """
        return self._state.allowance.budget

    def should_stop(self) -> bool:
        """Whether to return now: time is up, the user interrupted, or the incumbent is optimal."""
        return self._state.should_stop()

    def raise_bound(self, lower_bound: int) -> None:
        """Report that no schedule has a lower value. A bound above the incumbent is an error."""
        self._state.raise_bound(lower_bound)

    def count_nodes(self, branched: int, bounded: int = 0) -> None:
        """Add to the node counts, and stop the run at the node limit. A `Tree` does it itself."""
        self._state.count_nodes(branched, bounded)

    def note(self, message: str) -> None:
        """Tell the user something, once. It is kept in the result."""
        self._state.notes.add(message)

    @contextmanager
    def stage(self, seconds: float | None, nodes: int | None = None) -> Iterator[None]:
        """Inside, `should_stop` also turns true after `seconds`, or soon after `nodes`.

        Use it from one thread.
        """
        try:
            with self._state.allowance.narrowed(seconds, nodes):
                self.should_stop()
                yield
        finally:
            self.should_stop()

    def in_parallel(self, work: Callable[[int], T], threads: int | None = None) -> list[T]:
        """Call ``work(thread)`` on each of the run's threads. One failure stops them all."""
        state = self._state
        return state.threads.in_parallel(
            work, threads or self.threads, on_failure=lambda: state.stop("failed")
        )


class Run(BaseRun):
    """What a heuristic, search or backend works with. Times are in ticks. It is thread-safe.

    Attributes
    ----------
    seed, threads, node_limit
        What was asked for.
    signals
        For compiled code, which passes it to `sdst_core.kernel.halted`.
    """

    @property
    def evaluator(self) -> Evaluator:
        """The timing rules."""
        return cast(Evaluator, self._state.evaluator)

    @property
    def instance(self) -> Instance:
        """With its `goal`."""
        return self.evaluator.instance

    @property
    def sequence(self) -> tuple[int, ...] | None:
        """The incumbent; None until there is one."""
        return self._state.incumbent.sequence

    def offer(
        self, sequence: Iterable[int], makespan: int | None = None, *, value: int | None = None
    ) -> int:
        """Evaluate a sequence, keep it if it is the best so far, and return its value.

        One that breaks a rule is not kept, and its value is `sdst_core.kernel.UNBOUNDED`.
        `value` is what the caller claims; a wrong one is an error. `makespan` is another name for
        it, under any objective.
        """
        if value is not None and makespan is not None:
            raise TypeError("offer takes the claimed value once: leave out makespan")
        return self._state.offer(sequence, makespan if value is None else value)


class PlantRun(BaseRun):
    """A `Run` on several lines, which has a sequence for each where that has one."""

    @property
    def instance(self) -> Plant:
        """With its `goal`."""
        return cast(Plant, self._state.instance)

    @property
    def sequences(self) -> Sequences | None:
        """The incumbent; None until there is one."""
        return self._state.incumbent.sequence

    def offer(self, sequences: Iterable[Iterable[int]], *, value: int | None = None) -> int:
        """As `Run.offer`. A job on a line that cannot take it is an error."""
        return self._state.offer(sequences, value)


def run_on(evaluator: AnyEvaluator, **settings: Any) -> Run | PlantRun:
    return (PlantRun if isinstance(evaluator, PlantEvaluator) else Run)(evaluator, **settings)


def state_of(run: BaseRun) -> RunState:
    """For the core; plugins have the run's own methods."""
    return run._state  # noqa: SLF001
