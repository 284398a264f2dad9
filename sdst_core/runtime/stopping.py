"""Progress reports, and rules that stop a run on them."""

from collections.abc import Callable
from typing import TypeAlias

import attrs


@attrs.frozen
class Progress:
    """The state of a run at one moment. Times of the schedule are in the user's unit."""

    seconds: float
    makespan: int | float | None
    lower_bound: int | float
    nodes: int
    improved_at: float = 0.0
    share_done: float | None = None
    """On a long proof, an estimate from 0 to 1."""
    seconds_to_go: float | None = None
    """On a long proof, an estimate of the time that it still needs."""
    value: int | float | None = attrs.field(kw_only=True)
    """The schedule's value under the objective, to which `lower_bound` refers."""
    compiling: str | None = attrs.field(default=None, kw_only=True, eq=False)
    """What is being compiled for its first use."""

    @value.default
    def _the_makespan(self) -> int | float | None:
        return self.makespan

    @property
    def gap(self) -> float:
        """(value - lower bound) / value; 1 before there is a schedule."""
        if self.value is None:
            return 1.0
        return (self.value - self.lower_bound) / self.value if self.value else 0.0


StoppingRule: TypeAlias = Callable[[Progress], bool]


@attrs.frozen
class GapBelow:
    """Stop once the gap is at most `gap`: 0.01 is one percent."""

    gap: float

    def __call__(self, progress: Progress) -> bool:
        return progress.gap <= self.gap


@attrs.frozen
class NoImprovement:
    """Stop when `seconds` have passed without a better schedule."""

    seconds: float

    def __call__(self, progress: Progress) -> bool:
        return progress.seconds - progress.improved_at >= self.seconds
