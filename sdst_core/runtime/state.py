"""A run as the core sees it."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

from sdst_core.model.measures import value_in_units
from sdst_core.model.objective import MAKESPAN
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.runtime.allowance import Allowance
from sdst_core.runtime.history import History
from sdst_core.runtime.incumbent import Incumbent
from sdst_core.runtime.notes import Notes
from sdst_core.runtime.signals import HALT, new_signals
from sdst_core.runtime.stopping import Progress
from sdst_core.runtime.threads import Threads
from sdst_core.support.errors import blaming

_watchers: ContextVar[tuple[Callable[["RunState"], None], ...]] = ContextVar("watchers", default=())


@contextmanager
def watching_runs(watcher: Callable[["RunState"], None]) -> Iterator[None]:
    """Show `watcher` every run that is made inside: at each pulse, and on each change of note."""
    token = _watchers.set((*_watchers.get(), watcher))
    try:
        yield
    finally:
        _watchers.reset(token)


class RunState:
    """The parts of a run, and the few steps that concern more than one of them.

    Attributes
    ----------
    component
        Who is at work, and so answers for what is claimed or raised.
    estimate
        Of a long proof: the share done, and the seconds to go.
    overrun
        Says which component had to be abandoned, if one had.
    compiling_elsewhere
        The component that another process is compiling.
    closing
        What must end with the run, however that ends.
    registry
        The plugins that it may use; None stands for the installed ones.
    parts_used
        The specs of what was chosen only while it ran, by the kind of component.
    inner_runs
        Those that a component has begun on other instances. They stop when this one does.
    """

    def __init__(
        self, evaluator: ShopEvaluator, allowance: Allowance, on_note: Callable[[str], None] | None
    ) -> None:
        self.instance, self.evaluator = evaluator.instance, evaluator
        self.signals = new_signals()
        self.incumbent = Incumbent(evaluator, self.signals)
        self.allowance = allowance
        self.threads, self.notes, self.history = Threads(), Notes(on_note), History()
        self.component = "the caller"
        self.estimate: tuple[float | None, float | None] = (None, None)
        self.overrun: str | None = None
        self.compiling_elsewhere: str | None = None
        self.closing = ExitStack()
        self.inner_runs: tuple[RunState, ...] = ()
        self.registry: Any = None
        self.parts_used: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self.search_seconds = 0.0
        self.is_supervised = False
        self._watchers = _watchers.get()

    def show_to_watchers(self) -> None:
        with self.incumbent.lock:
            for watcher in self._watchers:
                watcher(self)

    @contextmanager
    def in_hands_of(self, component: str) -> Iterator[None]:
        outer, self.component = self.component, component
        self.show_to_watchers()
        try:
            with blaming(component):
                yield
        finally:
            self.component = outer

    def should_stop(self) -> bool:
        """It also tells compiled code, so it is asked after whatever may change the answer."""
        with self.incumbent.lock:
            if self.incumbent.is_optimal:
                self.allowance.stop("completed")
            self.signals[HALT] = stop = self.allowance.is_spent()
            for inner in self.inner_runs:
                if stop:
                    inner.allowance.stop(self.allowance.stop_reason or "time_limit")
                inner.should_stop()
            return stop

    def stop(self, reason: str) -> None:
        self.allowance.stop(reason)
        self.should_stop()

    def offer(self, solution: Iterable[Any], claimed: int | None = None) -> int:
        value, is_better = self.incumbent.offer(solution, claimed, self.component)
        if is_better:
            self.history.improved_at = self.allowance.clock.seconds
            self._record()
            self.show_to_watchers()
        return value

    def raise_bound(self, lower_bound: int) -> None:
        if self.incumbent.raise_bound(lower_bound, self.component):
            self._record()

    def raise_bound_up_to(self, least_open_bound: int) -> None:
        """Open work speaks only of the schedules that beat the incumbent."""
        with self.incumbent.lock:
            self.raise_bound(min(least_open_bound, self.incumbent.value))

    def count_nodes(self, branched: int, bounded: int = 0, reserved: int = 0) -> None:
        if self.allowance.count(branched, bounded, reserved):
            self.should_stop()

    def take_over(self, later: "RunState") -> None:
        """Add the work of a run that broke this one's ties, and prefer its sequence."""
        assert later.incumbent.sequences
        self.offer(later.incumbent.sequences)
        self.incumbent.prefer(later.incumbent.sequences)
        self.allowance.count(later.allowance.nodes, later.allowance.nodes_bounded)
        self.search_seconds += later.search_seconds
        if later.allowance.stop_reason not in (None, "completed"):
            self.allowance.stop_reason = later.allowance.stop_reason

    def progress(self) -> Progress:
        incumbent, units = self.incumbent, functools.partial(value_in_units, self.instance)
        with incumbent.lock:
            return Progress(
                self.allowance.clock.seconds,
                units(incumbent.makespan, MAKESPAN) if incumbent.sequences else None,
                units(incumbent.lower_bound),
                self.allowance.nodes,
                self.history.improved_at,
                *self.estimate,
                value=units(incumbent.value) if incumbent.sequences else None,
                compiling=self._compiling(),
            )

    def _compiling(self) -> str | None:
        is_here = self.allowance.clock.is_paused and not self.component.startswith("preset")
        parts = [self.component if is_here else None, self.compiling_elsewhere]
        return " and ".join(filter(None, parts)) or None

    def _record(self) -> None:
        with self.incumbent.lock:
            self.history.record(self.progress())
        self.should_stop()
