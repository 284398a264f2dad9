"""What a solution costs. Every answer of every plugin is judged here."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from sdst_core.model.evaluator import (
    Evaluator,
    FlowshopEvaluator,
    costs_of,
    evaluator_for,
    schedule_of,
    timed,
)
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.objective import MAKESPAN, ObjectiveFunction
from sdst_core.model.orders import broken_rule
from sdst_core.model.problem import Problem
from sdst_core.model.schedule import Schedule
from sdst_core.model.shapes import LINE
from sdst_core.model.shops import only_line
from sdst_core.model.solutions import Sequences, as_sequences
from sdst_core.support.errors import InputError

Timing: TypeAlias = Callable[[Instance], Evaluator]
"""What the user gave as ``evaluator=``."""


class ShopEvaluator:
    """An `Evaluator` for each line."""

    def __init__(self, problem: Problem, timing: Timing = FlowshopEvaluator) -> None:
        if timing is not FlowshopEvaluator:
            only_line(problem, "an evaluator of your own")
        self.instance = problem
        self.lines = tuple(evaluator_for(line, timing) for line in problem.lines)

    @classmethod
    def of(cls, given: "ShopEvaluator | Evaluator | Problem") -> "ShopEvaluator":
        if isinstance(given, Evaluator):
            return cls(given.instance, lambda _: given)
        return cls(given) if isinstance(given, Problem) else given

    @property
    def is_built_in(self) -> bool:
        """Whether the timing is that which compiled code knows."""
        return type(self.lines[0]) is FlowshopEvaluator

    def broken_rule(self, sequences: Iterable[Sequence[int]]) -> str | None:
        for line, sequence in zip(self.instance.lines, sequences, strict=True):
            if fault := broken_rule(line, sequence):
                return f"on the line {line.name!r}, " * (self.instance.shape != LINE) + fault
        return None

    def costs(
        self, sequences: Iterable[Sequence[int]], criteria: Sequence[ObjectiveFunction]
    ) -> list[int]:
        """Under each objective."""
        own = [costs_of(*pair, criteria) for pair in zip(self.lines, sequences, strict=True)]
        return [*map(ObjectiveFunction.over_lines, criteria, zip(*own, strict=True))]

    def judge(self, sequences: Sequences) -> tuple[int, int]:
        """The value, which is UNBOUNDED if a rule is broken, and the makespan."""
        goal, first = self.instance.goal, self.lines[0]
        makespan, value, *capped = self.costs(sequences, (MAKESPAN, *goal.criteria))
        if not self.is_built_in and (claimed := first.makespan(sequences[0])) != makespan:
            raise InputError(
                f"{type(first).__name__}.makespan gives {claimed} for a sequence whose last job "
                f"ends at {makespan}: an Evaluator gives the timing, and another cost needs an "
                "Objective"
            )
        breaks_a_rule = max(capped, default=0) > goal.cap or self.broken_rule(sequences)
        return UNBOUNDED if breaks_a_rule else value, makespan

    def schedule(self, sequences: Sequences) -> Schedule:
        if self.is_built_in:
            return timed(self.instance, self.lines, sequences)
        return schedule_of(self.lines[0], sequences[0])


def value_of(problem: Problem, solution: Any, timing: Timing = FlowshopEvaluator) -> int:
    """In ticks. It is UNBOUNDED if a rule is broken."""
    return ShopEvaluator(problem, timing).judge(as_sequences(problem, solution))[0]
