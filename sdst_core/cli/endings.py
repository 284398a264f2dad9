"""Ctrl-C, SIGTERM and a closed terminal all stop a run, and lose nothing that it has found."""

import contextlib
import signal
from collections.abc import Iterator

from sdst_core.runtime.state import RunState, watching_runs


class Endings:
    """A signal raises KeyboardInterrupt, which a supervised run turns into its result.

    While there is a schedule and no supervisor, it waits instead. A second Ctrl-C never waits.
    """

    def __init__(self) -> None:
        self._seen: list[int] = []
        self._is_holding = self._has_schedule = self._is_pending = False

    @property
    def exit_code(self) -> int:
        """0 if there was no signal."""
        return 128 + self._seen[0] if self._seen else 0

    def receive(self, number: int, frame: object) -> None:
        self._seen.append(number)
        if not self._is_holding or self._seen.count(signal.SIGINT) > 1:
            raise KeyboardInterrupt
        self._is_pending = True

    def stop_holding(self) -> None:
        self._is_holding = False

    def watch(self, state: RunState) -> None:
        self._has_schedule |= state.incumbent.sequences is not None
        self._is_holding = self._has_schedule and not state.is_supervised
        if self._is_pending and state.is_supervised:
            state.stop("interrupted")


@contextlib.contextmanager
def ending_gracefully() -> Iterator[Endings]:
    endings, names = Endings(), ("SIGINT", "SIGTERM", "SIGHUP")
    numbers = (getattr(signal, name) for name in names if hasattr(signal, name))
    previous = {
        number: signal.signal(number, endings.receive)
        for number in numbers
        # nohup and "&" ask for one to be ignored.
        if number == signal.SIGTERM or signal.getsignal(number) is not signal.SIG_IGN
    }
    try:
        with watching_runs(endings.watch):
            yield endings
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
