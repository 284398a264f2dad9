"""What is minimised, and which orders are wanted."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import attrs

FORMS = ("sum", "delay", "max", "makespan", "setups", "arcs")


class Job(NamedTuple):
    """The facts about one job that the function of an `Objective` receives."""

    number: int
    """The job's index."""
    release: int
    """Its release date, in ticks."""
    due: int
    """Its due date in ticks; ``2**48``, which is later than any end, if it has none."""
    weight: int
    """Its weight, as a whole multiple of the instance's ``weight_unit``."""
    setup: int
    """The ticks that all machines together spend on setting up for it, after the job before it."""
    attribute: int = 0
    """Its value of the attribute that the `Objective` names; 0 if that names none."""
    previous: int = -1
    """The index of the job before it; -1 if it is the first."""
    setup_cost: int = 0
    """What its setups cost on all machines together, as a whole multiple of ``cost_unit``."""


@attrs.frozen
class ObjectiveFunction:
    """An `Objective` with the options that were chosen for a run, as a `Goal` holds it.

    Attributes
    ----------
    name
        The objective's name.
    step
        Its function, ``step(cost, job, end, **options)``.
    options
        The options that differ from their defaults.
    form
        As for `Objective`.
    time_power
        As for `Objective`.
    uses_weights
        As for `Objective`.
    uses_costs
        As for `Objective`.
    needs_due_dates
        As for `Objective`.
    compiled
        As for `Objective`.
    attribute
        As for `Objective`.
    built_in
        The name of the built-in objective that it is, or None. A plugin's objective that has such a
        name counts only if it gives the same costs on samples.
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
    attribute: str | None = None
    uses_costs: bool = False

    @property
    def spec(self) -> str:
        """The name with its options, which chooses it again when given to `solve`."""
        words = {True: "on", False: "off"}
        options = ",".join(
            f"{name}={words[value] if isinstance(value, bool) else value}"
            for name, value in self.options.items()
        )
        return f"{self.name}:{options}" if options else self.name

    @property
    def sums_arcs(self) -> bool:
        """Whether each job costs what it does after the one before it, whenever it ends."""
        return self.form in ("setups", "arcs")

    @property
    def is_cyclic(self) -> bool:
        """Whether the setup from the last job to the first counts, and no initial one."""
        return self.sums_arcs and bool(self.options.get("cyclic"))

    @property
    def is_greatest(self) -> bool:
        """Whether a plant's value is the greatest of its lines' values, and not their sum."""
        return self.form in ("makespan", "max")

    def over_lines(self, costs: Iterable[int]) -> int:
        """Combine the values of a plant's lines into the value of the plant.

        Parameters
        ----------
        costs
            The value of each line.

        Returns
        -------
        int
            The greatest of them if `is_greatest` is true, and else their sum.
        """
        return max(costs, default=0) if self.is_greatest else sum(costs)


def _latest_end(cost: int, job: Job, end: int) -> int:
    return max(cost, end)


MAKESPAN = ObjectiveFunction("makespan", _latest_end, form="makespan", built_in="makespan")


@attrs.frozen
class Goal:
    """What a run asks of an instance: the objective, and the jobs that are pinned.

    Attributes
    ----------
    objective
        The `ObjectiveFunction` that is minimised.
    then
        The one by which a second run will break ties (a lexicographic objective), or None.
        Components need not know of it.
    first
        The jobs that every sequence begins with, in order.
    last
        The jobs that every sequence ends with, in order.
    capped
        In the run that breaks ties, the first run's objective; otherwise None.
    cap
        The value in ticks that `capped` may not exceed.
    """

    objective: ObjectiveFunction = MAKESPAN
    then: ObjectiveFunction | None = None
    first: tuple[int, ...] = ()
    last: tuple[int, ...] = ()
    capped: ObjectiveFunction | None = None
    cap: int = 0

    @property
    def criteria(self) -> tuple[ObjectiveFunction, ...]:
        """The objectives under which a sequence must be priced, `objective` and any `capped`."""
        return (self.objective, self.capped) if self.capped else (self.objective,)

    @property
    def attribute(self) -> str | None:
        """The attribute of the jobs that an objective reads as ``job.attribute``, or None."""
        criteria = (self.objective, self.then, self.capped)
        return next((one.attribute for one in criteria if one and one.attribute), None)

    @property
    def pinned(self) -> tuple[int, ...]:
        """The jobs of `first`, and then those of `last`."""
        return (*self.first, *self.last)

    @property
    def is_cyclic(self) -> bool:
        """Whether the sequence repeats (a product wheel), so that the first job follows again."""
        return any(one and one.is_cyclic for one in (self.objective, self.then, self.capped))

    @property
    def capped_sum(self) -> ObjectiveFunction | None:
        """The capped objective if it is a sum, whose cap the lines of a plant must share."""
        return None if self.capped is None or self.capped.is_greatest else self.capped

    def breaking_ties(self, value: int) -> "Goal":
        """Make the goal of the second run, which minimises `then` among the first run's ties.

        Parameters
        ----------
        value
            What the first run reached, in ticks.

        Returns
        -------
        Goal
            Its `objective` is this goal's `then`, and it caps this goal's objective at `value`.
        """
        assert self.then
        return attrs.evolve(self, objective=self.then, then=None, capped=self.objective, cap=value)
