"""What is minimised, and which orders are wanted."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import attrs

FORMS = ("sum", "delay", "max", "makespan", "setups")


class Job(NamedTuple):
    """A job as an objective's step sees it. All are whole numbers, and times are in ticks."""

    number: int
    release: int
    due: int
    weight: int
    setup: int
    """What all machines together spend on setting up for it, after the job before it."""


@attrs.frozen
class ObjectiveFunction:
    """An objective with its options. The other attributes are those of `Objective`.

    `built_in` names the built-in objective that it is, which a user's namesake need not be.
    """

    name: str
    step: Callable[..., int]
    options: Mapping[str, Any] = attrs.field(factory=dict, hash=False)
    form: str | None = None
    time_power: int = 1
    uses_weights: bool = False
    needs_due_dates: bool = False
    compiled: bool = True
    built_in: str | None = None

    @property
    def spec(self) -> str:
        """The text that chooses it again."""
        words = {True: "on", False: "off"}
        options = ",".join(
            f"{name}={words[value] if isinstance(value, bool) else value}"
            for name, value in self.options.items()
        )
        return f"{self.name}:{options}" if options else self.name

    @property
    def is_cyclic(self) -> bool:
        """Whether the setup from the last job to the first counts, and no initial one."""
        return self.form == "setups" and bool(self.options.get("cyclic"))

    @property
    def is_greatest(self) -> bool:
        """Whether several lines cost as much as the dearest, and not as all of them together."""
        return self.form in ("makespan", "max")

    def over_lines(self, costs: Iterable[int]) -> int:
        return max(costs, default=0) if self.is_greatest else sum(costs)


def _latest_end(cost: int, job: Job, end: int) -> int:
    return max(cost, end)


MAKESPAN = ObjectiveFunction("makespan", _latest_end, form="makespan", built_in="makespan")


@attrs.frozen
class Goal:
    """What a run asks of an instance.

    Attributes
    ----------
    objective
        What is minimised.
    then
        What a second run will break its ties by. Components need not know of it.
    first, last
        The jobs that every sequence begins and ends with.
    capped, cap
        While ties are broken: the objective that came before, and the value that it must keep.
    """

    objective: ObjectiveFunction = MAKESPAN
    then: ObjectiveFunction | None = None
    first: tuple[int, ...] = ()
    last: tuple[int, ...] = ()
    capped: ObjectiveFunction | None = None
    cap: int = 0

    @property
    def criteria(self) -> tuple[ObjectiveFunction, ...]:
        return (self.objective, self.capped) if self.capped else (self.objective,)

    @property
    def pinned(self) -> tuple[int, ...]:
        return (*self.first, *self.last)

    @property
    def is_cyclic(self) -> bool:
        """Whether the sequence is a wheel, on which the first job also comes after the last."""
        return any(one and one.is_cyclic for one in (self.objective, self.then, self.capped))

    @property
    def capped_sum(self) -> ObjectiveFunction | None:
        """The capped objective if it is a sum, whose cap the lines of a plant must share."""
        return None if self.capped is None or self.capped.is_greatest else self.capped

    def breaking_ties(self, value: int) -> "Goal":
        """The goal of the second run, once the first has reached `value`."""
        assert self.then
        return attrs.evolve(self, objective=self.then, then=None, capped=self.objective, cap=value)
