"""A machine's breaks in CP-SAT. Its operations are placed in its working time."""

import itertools
from typing import Any

from ortools.sat.python import cp_model

from sdst_core import Instance


class MachineCalendar:
    """Each conversion is an inequality, since no objective rewards a later end."""

    def __init__(self, model: cp_model.CpModel, instance: Instance, machine: int, horizon: int):
        self._model, self._horizon = model, horizon
        spans = [span for span in instance.breaks[machine].tolist() if span[0] < horizon]
        self._spans, self._is_whole = spans, instance.uninterrupted[machine]
        self._lengths = [min(end, horizon + 1) - start for start, end in spans]
        closed = itertools.accumulate(self._lengths, initial=0)
        self._edges = [start - before for (start, _), before in zip(spans, closed, strict=False)]

    def worked_by(self, moment: int) -> int:
        return moment - sum(max(0, min(moment, end) - start) for start, end in self._spans)

    def new_start(self, length: int) -> Any:
        """An uninterrupted operation has no break within it."""
        edges = self._edges if self._is_whole and length else []
        barred = [[edge - length + 1, edge - 1] for edge in edges if length > 1]
        allowed = cp_model.Domain.from_intervals(barred).complement()
        whole = cp_model.Domain(0, self._horizon)
        return self._model.new_int_var_from_domain(whole.intersection_with(allowed), "")

    def not_before(self, work: Any, moment: Any) -> None:
        """A working time is reached no sooner than a moment."""
        are_past = self._in_order()
        for is_past, edge in zip(are_past, self._edges, strict=True):
            self._model.add(work >= edge).only_enforce_if(is_past)
        self._model.add(work >= moment - self._closed(are_past))

    def end_of(self, work: Any, *earlier: Any) -> Any:
        """On the clock. Work of length 0 may end in a break, at one of the `earlier` moments."""
        if not self._spans:
            return work
        are_past, end = self._in_order(), self._model.new_int_var(0, self._horizon, "")
        for is_past, edge in zip(are_past, self._edges, strict=True):
            self._model.add(work <= edge).only_enforce_if(~is_past)
        for moment in (work + self._closed(are_past), *earlier):
            self._model.add(end >= moment)
        return end

    def _in_order(self) -> list[Any]:
        are_past = [self._model.new_bool_var("") for _ in self._edges]
        for earlier, later in itertools.pairwise(are_past):
            self._model.add_implication(later, earlier)
        return are_past

    def _closed(self, are_past: list[Any]) -> Any:
        return cp_model.LinearExpr.weighted_sum(are_past, self._lengths)
