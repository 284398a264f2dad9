"""What every kind of search tree offers the controller and the cross-check."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from sdst_core.model.problem import Problem
from sdst_core.model.solutions import Sequences
from sdst_core.model.subproblem import Subproblem
from sdst_core.model.terms import check_steps_worked
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.components import Bound, KernelBound
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.errors import PluginError
from sdst_core.support.places import place_of_definition
from sdst_core.tree.open_work import OpenWork

Window: TypeAlias = tuple[Subproblem, ...]
"""The jobs that each line begins and ends with. Only a few jobs are left free."""


class Claim(NamedTuple):
    """A bound, with the node for which it was given."""

    bound: int
    node: dict[str, Any]
    in_words: str


class Prover(ABC):
    """A run's search and bound, tied to one kind of tree."""

    def __init__(
        self, run: Run, configuration: Configuration, work: OpenWork | None = None
    ) -> None:
        self._run, self._state, self._configuration = run, state_of(run), configuration
        self.work = work or self.open_work(run.instance)

    @staticmethod
    @abstractmethod
    def open_work(problem: Problem) -> OpenWork:
        """The whole tree."""

    @staticmethod
    def open_work_in(window: Window) -> OpenWork | None:
        """None if a window is no node of the tree. Its jobs must then be pinned."""
        return None

    @abstractmethod
    def search(self) -> None:
        """Until the run should stop. With no search, it bounds the root."""

    @abstractmethod
    def claims_towards(self, solution: Sequences, value: int, window: Window) -> Iterator[Claim]:
        """What the bound says of the nodes on the way to a solution, which has that `value`."""

    def must_compile_its_bound(self) -> bool:
        return False

    def proof_seconds(self) -> float:
        return math.inf

    def search_beam(self, seconds: float, guide: Bound | KernelBound | None) -> None:
        return


def accept_bound(run: Run, solver: Choice, bound: object) -> None:
    """What a search or a backend has returned."""
    if not isinstance(bound, float | int) and not hasattr(bound, "__index__"):
        place = place_of_definition(solver.component.function)
        raise PluginError(f"{solver.title} returned {bound!r}, not a lower bound{place}")
    check_steps_worked(run.instance)
    run.raise_bound(math.floor(bound))
