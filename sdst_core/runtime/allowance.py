"""The time and the nodes that a run may use, and why it stopped."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from sdst_core.runtime.clock import Clock


class Allowance:
    """The run's limits, and the tighter ones of its present stage.

    Attributes
    ----------
    deadline
        When the stage ends, on the clock.
    changed
        Set when the deadline moves, to wake whoever sleeps until it.
    is_brief
        Whether the stage is to be a quick start, however much time there is.
    """

    def __init__(self, clock: Clock, time_limit: float | None, node_limit: int | None) -> None:
        self.clock, self.node_limit = clock, node_limit
        self.time_limit = self.deadline = math.inf if time_limit is None else time_limit
        self.changed = threading.Event()
        self.is_brief = False
        self.stop_reason: str | None = None
        self.nodes = self.nodes_bounded = 0
        self._last_node = math.inf
        self._reserved = 0
        self._lock = threading.RLock()

    @property
    def budget(self) -> float | None:
        if math.isinf(self.deadline) or self.node_limit is not None or self.is_brief:
            return None
        return max(0.0, self.deadline - self.clock.seconds)

    def is_spent(self) -> bool:
        now = self.clock.seconds
        if now >= self.time_limit:
            self.stop("time_limit")
        return self.stop_reason is not None or now >= self.deadline or self.nodes >= self._last_node

    def stop(self, reason: str) -> None:
        """The first reason stands, unless the user interrupts."""
        with self._lock:
            if self.stop_reason is None or reason == "interrupted":
                self.stop_reason = reason

    def count(self, branched: int, bounded: int, reserved: int = 0) -> bool:
        """Book nodes, give back those `reserved` for them, and say whether a limit is reached."""
        with self._lock:
            self.nodes += int(branched)
            self.nodes_bounded += int(bounded)
            self._reserved -= reserved
            if self.node_limit is not None and self.nodes >= self.node_limit:
                self.stop("node_limit")
                return True
            return self.nodes >= self._last_node

    def reserve(self, workers: int) -> int:
        """One worker's share of the nodes that are left, so that together they keep the limit."""
        assert self.node_limit is not None
        with self._lock:
            share = -(-max(0, self.node_limit - self.nodes - self._reserved) // workers)
            self._reserved += share
            return share

    @contextmanager
    def narrowed(self, seconds: float | None, nodes: int | None) -> Iterator[None]:
        outer = self.deadline, self._last_node
        if seconds is not None:
            self.deadline = min(self.deadline, self.clock.seconds + seconds)
        if nodes is not None:
            self._last_node = min(self._last_node, self.nodes + nodes)
        self.changed.set()
        try:
            yield
        finally:
            self.deadline, self._last_node = outer
            self.changed.set()
