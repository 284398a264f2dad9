"""Sharing the work of compiling among processes, which hand kernels over through the cache.

Whoever compiles a kernel holds a lock on it. A run waits for that lock. A rehearsal goes on to the
next kernel instead, and ends before any of them runs.
"""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Protocol

from sdst_core.compiler.cache import has_seal
from sdst_core.runtime.clock import count_as_compiling
from sdst_core.support.notices import COMPILING, say_once

_LONGEST_WAIT = 300.0  # seconds; the other process may have been suspended

_is_rehearsal = ContextVar("is_rehearsal", default=False)
_is_probe = ContextVar("is_probe", default=False)
_partner: ContextVar["Partner | None"] = ContextVar("partner", default=None)


class Partner(Protocol):
    """Another process that can compile the same kernels."""

    def start(self) -> object:
        """A kernel is about to be compiled."""

    def join_in(self) -> None:
        """Compile something else, since the kernel that is needed next is taken."""


class RehearsalOverError(BaseException):
    """It passes through a plugin's code, which must not be blamed for it."""


class TakenError(Exception):
    """Another process is compiling the kernel."""


@contextlib.contextmanager
def rehearsal() -> Iterator[None]:
    token = _is_rehearsal.set(True)
    try:
        with contextlib.suppress(RehearsalOverError):
            yield
    finally:
        _is_rehearsal.reset(token)


def is_rehearsal() -> bool:
    return _is_rehearsal.get()


def share_with(partner: Partner) -> None:
    """In this context, from now on."""
    _partner.set(partner)


def would_compile(work: Callable[[], object]) -> bool:
    """Do `work`, up to the first kernel that another process could compile and cache."""
    token = _is_probe.set(True)
    try:
        work()
    except RehearsalOverError:
        return True
    finally:
        _is_probe.reset(token)
    return False


@contextlib.contextmanager
def my_turn(folder: Path, name: str, may_skip: bool) -> Iterator[None]:
    """Load or compile a kernel inside."""
    if has_seal(folder, name):
        yield
        return
    if _is_probe.get():
        raise RehearsalOverError
    import filelock

    def takes_the_lock(seconds: float) -> bool:
        # Locks only save time, so where there are none, everyone may go ahead.
        with contextlib.suppress(OSError, NotImplementedError):
            try:
                lock.acquire(timeout=seconds)
            except filelock.Timeout:
                return False
        return True

    if partner := _partner.get():
        partner.start()
    say_once(COMPILING)
    count_as_compiling()
    lock = filelock.FileLock(folder / f"{name}.lock")
    if not takes_the_lock(0):
        if may_skip:
            raise TakenError
        if partner:
            partner.join_in()
        takes_the_lock(_LONGEST_WAIT)
    try:
        yield
    finally:
        if lock.is_locked:
            lock.release()
            with contextlib.suppress(OSError):  # at worst, two processes do the same work
                Path(lock.lock_file).unlink()
