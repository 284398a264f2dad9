"""The work on the shares that a plant's search has last asked about."""

import threading
from typing import Any, NamedTuple

from sdst_core.model.solutions import fault_in_partial
from sdst_core.model.subproblem import Subproblem
from sdst_core.tree.node_kinds import described_subproblem, read_subproblem

_MOST_SHARES = 1000  # one node needs two for each line at most


class Share(NamedTuple):
    line: int
    jobs: tuple[int, ...]
    is_capped: bool


class ShareWork(NamedTuple):
    """A share's own incumbent and open nodes, in which its jobs count from 0."""

    sequence: tuple[int, ...] | None
    subproblems: list[Subproblem]


class RecentShares:
    """A plant's node is closed only when all its shares are, which may take several runs."""

    def __init__(self) -> None:
        self._work: dict[Share, ShareWork] = {}
        self._lock = threading.Lock()

    def work_on(self, share: Share) -> ShareWork:
        return self._work.get(share) or ShareWork(None, [Subproblem()])

    def keep(self, share: Share, work: ShareWork) -> None:
        with self._lock:
            self._work.pop(share, None)
            self._work[share] = work
            if len(self._work) > _MOST_SHARES:
                del self._work[next(iter(self._work))]

    def described(self) -> list[dict[str, Any]]:
        with self._lock:
            return [
                {**share._asdict(), "sequence": order, "open": [*map(described_subproblem, nodes)]}
                for share, (order, nodes) in self._work.items()
            ]

    def read(self, items: list[dict[str, Any]]) -> None:
        for item in items:
            share = Share(item["line"], tuple(item["jobs"]), item["is_capped"])
            n, sequence = len(share.jobs), item["sequence"] and tuple(item["sequence"])
            if sequence is not None and (len(sequence) != n or fault_in_partial(sequence, n)):
                raise ValueError("a share's sequence does not have each of its jobs once")
            nodes = [read_subproblem(one, n) for one in item["open"]]
            self.keep(share, ShareWork(sequence, nodes))
