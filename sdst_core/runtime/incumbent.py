"""The best schedule and the best bound so far."""

import operator
import threading
from typing import Any

from sdst_core.model.evaluator import steps_of
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.orders import limits_on_orders
from sdst_core.model.problem import Times
from sdst_core.model.rules import CONSTRAINTS
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.solutions import Sequences, as_sequences
from sdst_core.model.steps import check_form
from sdst_core.runtime.signals import INCUMBENT
from sdst_core.support.errors import InputError, PluginError, RefutedBoundError


class Incumbent:
    """Checks each claim against the evaluator, and against the claims before it."""

    def __init__(self, evaluator: ShopEvaluator, signals: Times) -> None:
        self._evaluator, self._signals = evaluator, signals
        self.lock = threading.RLock()
        self.sequences: Sequences | None = None
        self.value = self.makespan = UNBOUNDED
        self.lower_bound = 0
        self.root_bound: int | None = None
        self.prover = "the caller"
        self.may_have_no_order = bool(limits_on_orders(evaluator.instance))

    @property
    def is_optimal(self) -> bool:
        """Also true, with no sequence, once it is proven that the rules leave none."""
        return self.lower_bound >= self.value

    def offer(self, solution: Any, claimed: int | None, author: str) -> tuple[int, bool]:
        """The solution's value, and whether it is the new incumbent."""
        evaluator, instance = self._evaluator, self._evaluator.instance
        try:
            order = as_sequences(instance, solution)
        except InputError as error:
            raise PluginError(f"{author} gave a wrong answer: {error}") from None
        value, makespan = evaluator.judge(order)
        is_miscounted = claimed is not None and min(claimed, UNBOUNDED) != value
        for criterion in instance.goal.criteria if is_miscounted or value < self.value else ():
            for line in () if criterion.built_in else zip(evaluator.lines, order, strict=True):
                check_form(criterion, steps_of(*line))
        if is_miscounted:
            truth = "breaks a rule" if value == UNBOUNDED else f"takes {value}"
            raise PluginError(
                f"{author} claims a {instance.goal.objective.name} of {claimed} "
                f"for a sequence that {truth}"
                + "; sdst plugins check tells whether a constraint has hidden state"
                * (CONSTRAINTS in instance.rules)
            )
        with self.lock:
            refuted, is_better = self.lower_bound, value < self.value
            if is_better:
                self.sequences, self.value, self.makespan = order, value, makespan
                self._signals[INCUMBENT] = value
            if value < refuted:
                self.replace_bound(0)
                raise RefutedBoundError(
                    f"{self.prover} claimed a lower bound of {refuted}, "
                    f"but a schedule takes {value}"
                )
        return value, is_better

    def prefer(self, sequences: Sequences) -> None:
        """Take another solution of the same value as the incumbent."""
        makespan = self._evaluator.judge(sequences)[1]
        with self.lock:
            self.sequences, self.makespan = sequences, makespan

    def raise_bound(self, lower_bound: int, author: str) -> bool:
        """Whether the bound is news. UNBOUNDED claims that the rules leave no order."""
        lower_bound = operator.index(lower_bound)
        with self.lock:
            if lower_bound > self.value or (
                lower_bound == UNBOUNDED and not self.may_have_no_order
            ):
                known = f"a schedule takes {self.value}" if self.sequences else "gave no schedule"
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
