"""What a run asks of the tree beyond searching it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

import attrs

from sdst_core.subproblem import Subproblem

if TYPE_CHECKING:
    from sdst_core.kernel.walker import Walker


class Crew(Protocol):
    def explore(self, subproblems: list[Subproblem], seconds: float) -> list[Subproblem]:
        """Work for about `seconds`, and return what is left."""


@attrs.define(kw_only=True)
class Oversight:
    """Checkpoints, clusters and drawings reach the tree through this.

    Attributes
    ----------
    open
        The work that is left. Together with the incumbent, it accounts for every sequence.
    remote
        Given whether to branch at both ends, makes a crew that takes the place of the threads.
    observer
        Sees the walker each time that its bound has run.
    """

    open: list[Subproblem] = attrs.field(factory=lambda: [Subproblem()])
    pause_every: float = 5.0
    remote: Callable[[bool], Crew] | None = None
    observer: "Callable[[Walker], None] | None" = None
    earlier_nodes: int = 0
    was_dived: bool = False
