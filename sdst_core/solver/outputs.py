"""The files that a solve writes."""

import functools
import os
from collections.abc import Callable

from sdst_core.model.problem import Problem
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.shops import only_line
from sdst_core.reports import search_tree
from sdst_core.reports.saving import CHART_SUFFIXES, TABLE_SUFFIXES, check_output
from sdst_core.solver.result import Result
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath, check_distinct, write_each


class Outputs:
    """Their paths are checked before the run, with those of the other files that it writes."""

    def __init__(
        self,
        problem: Problem,
        inputs: list[FilePath],
        start: object,
        out: FilePath | None,
        gantt: FilePath | None,
        tree: FilePath | None,
        checkpoint: FilePath | None,
        certificate: FilePath | None,
    ) -> None:
        check_distinct(inputs, out, gantt, tree, checkpoint, certificate)
        if isinstance(start, str | os.PathLike):  # a saved result may be improved in place
            check_distinct([start], gantt, tree, certificate)
        self._problem, self._out, self._gantt, self._tree = problem, out, gantt, tree
        suffixes = (TABLE_SUFFIXES, CHART_SUFFIXES, search_tree.SUFFIXES)
        self.recorder = search_tree.TreeRecorder(only_line(problem, "--tree")) if tree else None
        for path, allowed in zip((out, gantt, tree), suffixes, strict=True):
            if path is not None:
                check_output(path, allowed)

    def write(self, result: Result) -> None:
        draw_tree = functools.partial(self._draw_tree, result=result)
        write_files(
            result, (self._out, result.save), (self._gantt, result.plot), (self._tree, draw_tree)
        )

    def _draw_tree(self, path: FilePath, result: Result) -> None:
        assert self.recorder
        evaluator, objective = ShopEvaluator(self._problem), self._problem.goal.objective
        (best,) = evaluator.costs(result.sequences, [objective])
        self.recorder.save(path, best)


def write_files(
    result: Result, *files: tuple[FilePath | None, Callable[[FilePath], object]]
) -> None:
    """One that fails costs neither the others nor the result, which its error carries."""
    try:
        write_each(*files)
    except InputError as fault:
        fault.result = result
        raise
