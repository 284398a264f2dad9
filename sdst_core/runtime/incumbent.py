"""The best schedule and the best bound so far."""

import operator
import threading
from typing import Any

from sdst_core.model.evaluator import Evaluator, steps_of
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.plant_evaluator import AnyEvaluator, PlantEvaluator, judge_any
from sdst_core.model.problem import Times
from sdst_core.model.schedule import as_permutation
from sdst_core.model.steps import check_form
from sdst_core.runtime.signals import INCUMBENT
from sdst_core.support.errors import InputError, PluginError, RefutedBoundError


class Incumbent:
    """Checks each claim against the evaluator, and against the claims before it.

    For a plant, its `sequence` holds one for each line.
    """

    def __init__(self, evaluator: AnyEvaluator, signals: Times) -> None:
        self._evaluator, self._signals = evaluator, signals
        self.lock = threading.RLock()
        self.sequence: tuple[Any, ...] | None = None
        self.value = self.makespan = UNBOUNDED
        self.lower_bound = 0
        self.root_bound: int | None = None
        self.prover = "the caller"
        self.may_have_no_order = "forbidden-pairs" in evaluator.instance.rules

    @property
    def is_optimal(self) -> bool:
        """Also true, with no sequence, once it is proven that the rules leave none."""
        return self.lower_bound >= self.value

    def offer(self, sequence: Any, claimed: int | None, author: str) -> tuple[int, bool]:
        """The sequence's value, and whether it is the new incumbent."""
        evaluator, instance = self._evaluator, self._evaluator.instance
        try:
            if isinstance(evaluator, PlantEvaluator):
                order: tuple[Any, ...] = evaluator.checked(sequence)
                lines: list[tuple[Evaluator, Any]] = [*zip(evaluator.lines, order, strict=True)]
            else:
                order = as_permutation(sequence, instance.num_jobs)
                lines = [(evaluator, order)]
        except InputError as error:
            raise PluginError(f"{author} gave a wrong answer: {error}") from None
        value, makespan = judge_any(evaluator, order)
        is_miscounted = claimed is not None and min(claimed, UNBOUNDED) != value
        for criterion in instance.goal.criteria if is_miscounted or value < self.value else ():
            for line in () if criterion.built_in else lines:
                check_form(criterion, steps_of(*line))
        if is_miscounted:
            truth = "breaks a rule" if value == UNBOUNDED else f"takes {value}"
            raise PluginError(
                f"{author} claims a {instance.goal.objective.name} of {claimed} "
                f"for a sequence that {truth}"
            )
        with self.lock:
            refuted, is_better = self.lower_bound, value < self.value
            if is_better:
                self.sequence, self.value, self.makespan = order, value, makespan
                self._signals[INCUMBENT] = value
            if value < refuted:
                self.replace_bound(0)
                raise RefutedBoundError(
                    f"{self.prover} claimed a lower bound of {refuted}, "
                    f"but a schedule takes {value}"
                )
        return value, is_better

    def prefer(self, sequence: tuple[Any, ...]) -> None:
        """Take another sequence of the same value as the incumbent."""
        makespan = judge_any(self._evaluator, sequence)[1]
        with self.lock:
            self.sequence, self.makespan = sequence, makespan

    def raise_bound(self, lower_bound: int, author: str) -> bool:
        """Whether the bound is news. UNBOUNDED claims that the forbidden pairs leave no order."""
        lower_bound = operator.index(lower_bound)
        with self.lock:
            if lower_bound > self.value or (
                lower_bound == UNBOUNDED and not self.may_have_no_order
            ):
                known = f"a schedule takes {self.value}" if self.sequence else "gave no schedule"
                raise RefutedBoundError(
                    f"{author} claims a lower bound of {lower_bound}, but {known}"
                )
            if lower_bound <= self.lower_bound:
                return False
            self.lower_bound, self.prover = lower_bound, author
            return True

    def replace_bound(self, lower_bound: int) -> None:
        """Drop what was proven, since its prover is no longer trusted."""
        with self.lock:
            self.lower_bound, self.root_bound = lower_bound, None
