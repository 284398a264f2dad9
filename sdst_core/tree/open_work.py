"""The part of the tree that is still to be explored, and who explores it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import attrs

from sdst_core.model.subproblem import Subproblem
from sdst_core.runtime.run import Run
from sdst_core.tree.node_kinds import SEQUENCES, NodeKind
from sdst_core.tree.recent_shares import RecentShares

if TYPE_CHECKING:
    from sdst_core.kernel.walker import Walker

Task: TypeAlias = Callable[[Run, "OpenWork"], None]
"""What a cluster's worker does with its share of the open work. It must pickle."""


class Pool(Protocol):
    """Threads or a cluster's workers."""

    def explore(self, subproblems: list[Any], seconds: float) -> list[Any]:
        """Work for about `seconds`, and return what is left."""


@attrs.define(kw_only=True)
class OpenWork:
    """What outlasts one dive. Checkpoints, clusters and drawings reach the tree through it.

    Attributes
    ----------
    root
        Where a search begins. It is not the whole tree only in a window of a cross-check.
    subproblems
        Together with the incumbent, they account for every solution.
    shares
        On several lines, what is done within the `subproblems`.
    pause_every
        The seconds after which a dive brings `subproblems` up to date.
    cluster_pool
        Makes a pool that takes the place of the threads.
    observer
        Sees the walker each time that its bound has run.
    kept
        Whatever the search keeps from one call to the next, and a worker from one task to the next.
    is_a_task
        Whether it is a worker's share, which goes back at the first pause.
    must_pause
        Set to end a dive as soon as that loses no work.
    is_given_up
        Whether the search has met a node that it cannot close.
    """

    kind: NodeKind = SEQUENCES
    root: Any = attrs.field(factory=Subproblem)
    subproblems: list[Any] = attrs.Factory(lambda work: [work.root], takes_self=True)
    shares: RecentShares = attrs.field(factory=RecentShares)
    pause_every: float = 5.0
    cluster_pool: Callable[[Task], Pool] | None = None
    observer: "Callable[[Walker], None] | None" = None
    kept: dict[str, Any] = attrs.field(factory=dict)
    earlier_nodes: int = 0
    was_dived: bool = False
    is_a_task: bool = False
    must_pause: bool = False
    is_given_up: bool = False
