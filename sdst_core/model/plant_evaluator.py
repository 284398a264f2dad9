"""What a sequence for each line of a plant costs, and its timetable."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, TypeAlias

import attrs

from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator, costs_of, judge, schedule_of
from sdst_core.model.instance import padded_setups
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.model.objective import MAKESPAN, ObjectiveFunction
from sdst_core.model.orders import broken_rule
from sdst_core.model.plant import Plant, check_eligible
from sdst_core.model.schedule import Schedule, as_permutation
from sdst_core.model.shares import share_of
from sdst_core.support.errors import InputError

Sequences: TypeAlias = tuple[tuple[int, ...], ...]
"""One for each line."""


@attrs.frozen(eq=False)
class LineSchedule:
    """One line's part of a `PlantSchedule`.

    Attributes
    ----------
    name
        The line's name.
    sequence
        Its jobs in order, by their indices in the plant.
    load
        The processing time of all its machines together, in the user's unit.
    changeovers
        The setup time of all its machines together, in the user's unit.
    end
        When its last job ends, in the user's unit; 0 if it has no job.
    schedule
        The `Schedule` of these jobs alone, in ticks, in which each job's index is its position in
        `sequence`. None if the line has no job.
    """

    name: str
    sequence: tuple[int, ...]
    load: int | float
    changeovers: int | float
    end: int | float
    schedule: Schedule | None = attrs.field(repr=False)


@attrs.frozen(eq=False)
class PlantSchedule:
    """The timetable of a `Plant`: which jobs each line takes, and when.

    Attributes
    ----------
    instance
        The plant.
    lines
        A `LineSchedule` for each line.
    value
        The value of the objective over all lines, in the user's units.
    then_value
        The value of the objective that breaks ties, in the user's units; None if there is none.
    has_custom_rules
        Always False, since a plant takes no `Evaluator` of your own.
    """

    instance: Plant
    lines: tuple[LineSchedule, ...]
    value: int | float
    then_value: int | float | None = None
    has_custom_rules: ClassVar[bool] = False

    @property
    def sequences(self) -> Sequences:
        """For each line, the indices of its jobs in order."""
        return tuple(line.sequence for line in self.lines)

    @property
    def makespan(self) -> int:
        """When the last line ends, in ticks."""
        return max(line.schedule.makespan for line in self.lines if line.schedule)


class PlantEvaluator:
    def __init__(self, plant: Plant) -> None:
        self.instance, self.lines = plant, [*map(FlowshopEvaluator, plant.lines)]

    def checked(self, given: Any) -> Sequences:
        """Of a list of sequences, or a dict of them by line, in which each job stands once."""
        plant, names = self.instance, self.instance.line_names
        if isinstance(given, Mapping):
            for name in given.keys() - {*names}:
                raise InputError(f"there is no line {name!r}: the lines are {', '.join(names)}")
            given = [given.get(name, ()) for name in names]
        try:
            sequences = tuple(tuple(map(operator.index, one)) for one in given)
        except TypeError:
            raise InputError("a plant needs a list of job indices for each line") from None
        if len(sequences) != len(names):
            raise InputError(f"there are {len(sequences)} sequences for {len(names)} lines")
        as_permutation((job for one in sequences for job in one), plant.num_jobs, plant.job_names)
        for line, sequence in enumerate(sequences):
            check_eligible(plant, line, sequence)
        return sequences

    def broken_rule(self, sequences: Sequences) -> str | None:
        for line, sequence in zip(self.instance.lines, sequences, strict=True):
            if fault := broken_rule(line, sequence):
                return f"on the line {line.name!r}, {fault}"
        return None

    def costs(
        self, sequences: Iterable[Sequence[int]], criteria: Sequence[ObjectiveFunction]
    ) -> list[int]:
        """Under each objective."""
        own = [costs_of(*pair, criteria) for pair in zip(self.lines, sequences, strict=True)]
        return [*map(ObjectiveFunction.over_lines, criteria, zip(*own, strict=True))]

    def judge(self, sequences: Sequences) -> tuple[int, int]:
        """The value, which is UNBOUNDED if a rule is broken, and the makespan."""
        goal = self.instance.goal
        makespan, value, *capped = self.costs(sequences, (MAKESPAN, *goal.criteria))
        breaks_a_rule = max(capped, default=0) > goal.cap or self.broken_rule(sequences)
        return UNBOUNDED if breaks_a_rule else value, makespan

    def schedule(self, sequences: Sequences) -> PlantSchedule:
        plant = self.instance
        criteria = [one for one in (plant.goal.objective, plant.goal.then) if one]
        costs = zip(self.costs(sequences, criteria), criteria, strict=True)
        value, *then = (value_in_units(plant, *cost) for cost in costs)
        lines = tuple(self._line_schedule(*pair) for pair in enumerate(sequences))
        return PlantSchedule(plant, lines, value, *then)

    def _line_schedule(self, index: int, jobs: tuple[int, ...]) -> LineSchedule:
        line = self.instance.lines[index]
        if not jobs:
            return LineSchedule(line.name, (), 0, 0, 0, None)
        return _line_of(FlowshopEvaluator(share_of(line, jobs)).schedule(range(len(jobs))), jobs)


def _line_of(schedule: Schedule, jobs: tuple[int, ...]) -> LineSchedule:
    instance, order = schedule.instance, list(schedule.sequence)
    setups = padded_setups(instance)[[instance.num_jobs, *order[:-1]], order]
    times = (instance.processing.sum(), setups.sum(), schedule.makespan)
    load, changeovers, end = map(instance.in_units, times)
    return LineSchedule(instance.name, jobs, load, changeovers, end, schedule)


AnyEvaluator: TypeAlias = Evaluator | PlantEvaluator
AnySchedule: TypeAlias = Schedule | PlantSchedule


def lines_in(schedule: AnySchedule) -> tuple[LineSchedule, ...]:
    if isinstance(schedule, Schedule):
        return (_line_of(schedule, schedule.sequence),)
    return schedule.lines


def schedules_in(schedule: AnySchedule) -> list[Schedule]:
    """Of the lines that have jobs."""
    if isinstance(schedule, Schedule):
        return [schedule]
    return [line.schedule for line in schedule.lines if line.schedule]


def judge_any(evaluator: AnyEvaluator, answer: Any) -> tuple[int, int]:
    """`judge` a sequence, or those of a plant."""
    if isinstance(evaluator, PlantEvaluator):
        return evaluator.judge(answer)
    return judge(evaluator, answer)


def any_schedule(evaluator: AnyEvaluator, answer: Any) -> AnySchedule:
    if isinstance(evaluator, PlantEvaluator):
        return evaluator.schedule(answer)
    return schedule_of(evaluator, answer)
