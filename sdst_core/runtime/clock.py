"""A stopwatch that stands still while its own threads wait for numba's compiler."""

import functools
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_clocks_of_context: ContextVar[tuple["Clock", ...]] = ContextVar("clocks", default=())


def _cpu_time() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class Clock:
    def __init__(self) -> None:
        self._began = time.perf_counter()
        # Seconds of past pauses, and when the present one began: one tuple, read atomically.
        self._pauses: tuple[float, float | None] = (0.0, None)
        self._cpu: tuple[float, float | None] = (0.0, _cpu_time())  # so far, and running since

    @property
    def cpu_seconds(self) -> float:
        """Of the whole process and of its children that have ended, while the clock ran."""
        past, began = self._cpu
        return past if began is None else past + _cpu_time() - began

    @property
    def compile_seconds(self) -> float:
        return self._paused_seconds(time.perf_counter())

    @property
    def seconds(self) -> float:
        now = time.perf_counter()
        return now - self._began - self._paused_seconds(now)

    @property
    def is_paused(self) -> bool:
        return self._pauses[1] is not None

    @contextmanager
    def timing(self) -> Iterator[None]:
        """Compilation inside pauses this clock, also on threads that inherit the context."""
        token = _clocks_of_context.set((*_clocks_of_context.get(), self))
        try:
            yield
        finally:
            _clocks_of_context.reset(token)

    def set_paused(self, paused: bool) -> None:
        now = time.perf_counter()
        self._pauses = (self._paused_seconds(now), now if paused else None)
        self._cpu = (self.cpu_seconds, None if paused else _cpu_time())

    def _paused_seconds(self, now: float) -> float:
        past, began = self._pauses
        return past if began is None else past + max(0.0, now - began)


class _CompilerQueue:
    """The threads that hold or await numba's one lock. Loading from the cache is no compiling."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._queued: dict[int, list[tuple[Clock, ...]]] = {}
        self._compiling: set[int] = set()
        self._paused: set[Clock] = set()

    def notice(self, kind: str, starts: bool) -> None:
        """A compilation lasts from a thread's first cache miss until it lets go of the lock."""
        thread = threading.get_ident()
        with self._lock:
            holds = self._queued.setdefault(thread, [])
            if kind == "numba:compile":
                self._compiling.add(thread)
            elif starts:
                holds.append(_clocks_of_context.get())
            else:
                del holds[-1:]
            if not holds:
                del self._queued[thread]
                self._compiling.discard(thread)
            waiting = {clock for holds in self._queued.values() for clock in holds[-1]}
            paused = waiting if self._compiling else set()
            for clock in paused ^ self._paused:
                clock.set_paused(clock in paused)
            self._paused = paused


_queue = _CompilerQueue()


def count_as_compiling() -> None:
    """For a thread that holds numba's lock, and waits for another process to compile."""
    _queue.notice("numba:compile", starts=True)


def _forget_the_queue() -> None:
    global _queue
    _queue = _CompilerQueue()


@functools.cache
def watch_numba() -> None:
    """Listen to numba's compiler from now on."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, happening: Any) -> None:
            _queue.notice(happening.kind, starts=True)

        def on_end(self, happening: Any) -> None:
            _queue.notice(happening.kind, starts=False)

    listener = Listener()
    for kind in ("numba:compiler_lock", "numba:compile"):
        event.register(kind, listener)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_forget_the_queue)
