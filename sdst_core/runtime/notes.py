"""Messages for the user."""

import threading
from collections.abc import Callable


class Notes:
    """Each is shown once, and kept for the result."""

    def __init__(self, show: Callable[[str], None] | None) -> None:
        self.kept: list[str] = []
        self._show, self._lock = show, threading.Lock()
        self._shown: set[str] = set()

    def add(self, message: str, *, keep: bool = True) -> None:
        with self._lock:
            if message in self._shown:
                return
            self._shown.add(message)
            if keep:
                self.kept.append(message)
        if self._show:
            self._show(message)
