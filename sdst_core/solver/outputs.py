"""The files that a solve writes."""

import functools
from collections.abc import Callable

from sdst_core.model.evaluator import FlowshopEvaluator, costs_of
from sdst_core.model.instance import Instance
from sdst_core.model.plant import Plant, lines_of
from sdst_core.reports import search_tree
from sdst_core.reports.saving import CHART_SUFFIXES, TABLE_SUFFIXES, check_output
from sdst_core.solver.result import Result
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath, write_each


class Outputs:
    """Their paths are checked before the run."""

    def __init__(
        self,
        instance: Instance | Plant,
        out: FilePath | None,
        gantt: FilePath | None,
        tree: FilePath | None,
    ) -> None:
        self._instance, self._out, self._gantt, self._tree = lines_of(instance)[0], out, gantt, tree
        suffixes = (TABLE_SUFFIXES, CHART_SUFFIXES, search_tree.SUFFIXES)
        for path, allowed in zip((out, gantt, tree), suffixes, strict=True):
            if path is not None:
                check_output(path, allowed)
        self.recorder = None if tree is None else search_tree.TreeRecorder(self._instance)

    def write(self, result: Result) -> None:
        draw_tree = functools.partial(self._draw_tree, result=result)
        write_files(
            result, (self._out, result.save), (self._gantt, result.plot), (self._tree, draw_tree)
        )

    def _draw_tree(self, path: FilePath, result: Result) -> None:
        assert self.recorder
        instance, (sequence,) = self._instance, result.sequences
        best = costs_of(FlowshopEvaluator(instance), sequence, [instance.goal.objective])[0]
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
