"""Progress reports, and rules that stop a run on them."""

from collections.abc import Callable
from typing import TypeAlias

import attrs


@attrs.frozen
class Progress:
    """The state of a run at one moment.

    `solve` passes it to ``on_progress`` and to the functions in ``stop``, and keeps one for each
    improvement in `Result.history`.
    """

    seconds: float
    """The seconds since the run began, without those of compilation."""
    makespan: int | float | None
    """The best schedule's makespan in the user's unit; None until there is a schedule."""
    lower_bound: int | float
    """The best proven lower bound on the objective, in the user's units."""
    nodes: int
    """The number of nodes branched on so far."""
    improved_at: float = 0.0
    """The run's `seconds` when it found the best schedule; 0 until there is one."""
    share_done: float | None = None
    """On a long proof, an estimate from 0 to 1 of how much is done; otherwise None."""
    seconds_to_go: float | None = None
    """On a long proof, an estimate of the time that it still needs; otherwise None."""
    value: int | float | None = attrs.field(kw_only=True)
    """The objective's value for the best schedule, in the user's units; None until there is one."""
    compiling: str | None = attrs.field(default=None, kw_only=True, eq=False)
    """Which component is being compiled for its first use; None if none is."""

    @value.default
    def _the_makespan(self) -> int | float | None:
        return self.makespan

    @property
    def gap(self) -> float:
        """The relative optimality gap, ``(value - lower_bound) / value``.

        It is 1 until there is a schedule, and 0 if the value is 0.
        """
        if self.value is None:
            return 1.0
        return (self.value - self.lower_bound) / self.value if self.value else 0.0


StoppingRule: TypeAlias = Callable[[Progress], bool]


@attrs.frozen
class GapBelow:
    """A stopping rule for `solve`: stop once the schedule is proven to be close to optimal.

    Parameters
    ----------
    gap
        The run stops when `Progress.gap` is at most this; 0.01 is one percent.

    Examples
    --------
    >>> from sdst_core import GapBelow, Progress
    >>> GapBelow(0.01)(Progress(seconds=2.0, makespan=1000, lower_bound=995, nodes=50))
    True
    """

    gap: float

    def __call__(self, progress: Progress) -> bool:
        return progress.gap <= self.gap


@attrs.frozen
class NoImprovement:
    """A stopping rule for `solve`: stop when no better schedule has been found for a while.

    Parameters
    ----------
    seconds
        How long to wait after the last improvement, or after the start if there was none.
    """

    seconds: float

    def __call__(self, progress: Progress) -> bool:
        return progress.seconds - progress.improved_at >= self.seconds
