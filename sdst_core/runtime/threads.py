"""The threads of a run: starting them, and getting rid of those that do not stop."""

import contextvars
import ctypes
import functools
import sys
import threading
import traceback
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class Abandoned(BaseException):
    """Raised inside a thread whose run has ended without it."""


class Threads:
    def __init__(self) -> None:
        self._running: dict[int, None] = {}

    def start(self, work: Callable[[], object]) -> threading.Thread:
        """The thread inherits the caller's context, and with it the clocks."""

        def registered() -> None:
            self._running[thread := threading.get_ident()] = None
            try:
                work()
            except Abandoned:
                pass
            finally:
                del self._running[thread]

        context = contextvars.copy_context()
        thread = threading.Thread(target=context.run, args=(registered,), name="sdst", daemon=True)
        thread.start()
        return thread

    def in_parallel(
        self, work: Callable[[int], T], count: int, on_failure: Callable[[], None]
    ) -> list[T]:
        """Call ``work(thread)`` on `count` threads, of which the caller's is the first."""
        answers: dict[int, T] = {}
        failures: list[BaseException] = []

        def guarded(thread: int) -> None:
            try:
                answers[thread] = work(thread)
            except BaseException as error:
                failures.append(error)
                on_failure()

        others = [self.start(functools.partial(guarded, thread)) for thread in range(1, count)]
        guarded(0)
        for other in others:
            other.join()
        if failures:
            raise failures[0]
        return [answers[thread] for thread in range(count)]

    def places(self) -> list[tuple[str, int]]:
        """The file and line of each call that the threads are in, the newest first."""
        frames = sys._current_frames()  # noqa: SLF001 (it is documented)
        del frames[threading.get_ident()]  # this frame would hold itself, and so the run's tables
        return [
            (frame.f_code.co_filename, line)
            for thread in reversed(list(self._running))
            if thread in frames
            for frame, line in traceback.walk_stack(frames[thread])
        ]

    def abandon(self) -> None:
        """Unwind the threads when they next run Python. Compiled code cannot be reached."""
        for thread in list(self._running):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread), ctypes.py_object(Abandoned)
            )
