"""The part of the tree that is still to be explored, and who explores it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

import attrs

from sdst_core.model.subproblem import Subproblem

if TYPE_CHECKING:
    from sdst_core.kernel.walker import Walker
    from sdst_core.tree.branching import Manner


class Pool(Protocol):
    """Threads or a cluster's workers."""

    def explore(self, subproblems: list[Subproblem], seconds: float) -> list[Subproblem]:
        """Work for about `seconds`, and return what is left."""


@attrs.define(kw_only=True)
class OpenWork:
    """What outlasts one dive. Checkpoints, clusters and drawings reach the tree through it.

    Attributes
    ----------
    root
        Where a search begins. It is not the whole tree only in a window of a cross-check.
    subproblems
        Together with the incumbent, they account for every sequence.
    pause_every
        The seconds after which a dive brings `subproblems` up to date.
    cluster_pool
        Given the manner of branching, makes a pool that takes the place of the threads.
    observer
        Sees the walker each time that its bound has run.
    """

    root: Subproblem = attrs.field(factory=Subproblem)
    subproblems: list[Subproblem] = attrs.Factory(lambda work: [work.root], takes_self=True)
    pause_every: float = 5.0
    cluster_pool: "Callable[[Manner], Pool] | None" = None
    observer: "Callable[[Walker], None] | None" = None
    earlier_nodes: int = 0
    was_dived: bool = False
