"""A stopwatch that stands still while numba compiles."""

import functools
import threading
import time
from typing import Any


class _Compilation:
    """How long this process has compiled. Loading from numba's cache does not count."""

    def __init__(self) -> None:
        # Seconds finished, and when the current compilation began: one tuple, read atomically.
        self.record: tuple[float, float | None] = (0.0, None)
        self._locks_held = threading.local()

    def seconds(self, now: float) -> float:
        finished, began = self.record
        return finished if began is None else finished + max(0.0, now - began)

    def notice(self, kind: str, starts: bool) -> None:
        """A compilation lasts from numba's first cache miss until it lets go of its lock."""
        finished, began = self.record
        held = self._locks_held
        if kind == "numba:compiler_lock":
            held.count = getattr(held, "count", 0) + (1 if starts else -1)
            if held.count <= 0 and getattr(held, "compiling", False):
                held.compiling = False
                self.record = (self.seconds(time.perf_counter()), None)
        elif starts:
            held.compiling = True
            self.record = (finished, began or time.perf_counter())


_COMPILATION = _Compilation()


@functools.cache
def watch_numba() -> None:
    """Listen to numba's compiler from now on."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, happening: Any) -> None:
            _COMPILATION.notice(happening.kind, starts=True)

        def on_end(self, happening: Any) -> None:
            _COMPILATION.notice(happening.kind, starts=False)

    for kind in ("numba:compiler_lock", "numba:compile"):
        event.register(kind, Listener())


class Clock:
    def __init__(self) -> None:
        self._began = time.perf_counter()
        self._compiled_before = _COMPILATION.seconds(self._began)

    @property
    def compile_seconds(self) -> float:
        return max(0.0, _COMPILATION.seconds(time.perf_counter()) - self._compiled_before)

    @property
    def seconds(self) -> float:
        now = time.perf_counter()
        return now - self._began - (_COMPILATION.seconds(now) - self._compiled_before)
