"""What the user is told when a plugin takes the whole process down, or freezes it.

A loop in compiled code that holds Python's lock stops the supervisor too, and a wild index ends
the process at once. A small second process therefore keeps the latest message, and prints it if
its pipe closes without a farewell.
"""

import contextlib
import faulthandler
import subprocess
import sys
import time
from collections.abc import Iterator

from sdst_core.model.measures import value_in_units
from sdst_core.runtime.state import RunState, watching_runs
from sdst_core.support.text import number, printable

_FROZEN_SECONDS = 6.0
_RENEW_SECONDS = 0.5
# Lines that begin with ">" are messages; faulthandler writes "Timeout" before it ends the process.
_KEEPER = """
import sys
message, cause = b"", b"crashed, or the process was killed (NUMBA_BOUNDSCHECK=1 finds wild indices)"
for line in sys.stdin.buffer:
    if line.startswith(b">"):
        message = line[1:].strip()
    elif line.startswith(b"Timeout"):
        cause = b"froze the process past the time limit"
if message:
    sys.stderr.buffer.write(message.replace(b"\\x01", cause) + b"\\n")
"""


@contextlib.contextmanager
def reporting_crashes() -> Iterator[None]:
    """Watch the runs inside. It may end the process, so it is for the command line alone."""
    keeper = _Keeper()
    try:
        with watching_runs(keeper.watch):
            yield
    finally:
        keeper.dismiss()


class _Keeper:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _KEEPER],
            stdin=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdin
        self._pipe = self._process.stdin
        self._known: object = None
        self._renewed_at = 0.0

    def watch(self, state: RunState) -> None:
        known = (id(state), state.component, state.incumbent.sequences)
        if known != self._known:
            self._known, self._renewed_at = known, 0.0
            self._send(_message(state))
        if time.monotonic() > self._renewed_at + _RENEW_SECONDS:
            self._renewed_at = time.monotonic()
            self._set_alarm(state)

    def dismiss(self) -> None:
        faulthandler.cancel_dump_traceback_later()
        self._send("")
        self._process.communicate()

    def _set_alarm(self, state: RunState) -> None:
        left = state.allowance.time_limit - state.allowance.clock.seconds
        if state.is_supervised and left < 1e7:
            timeout = max(0.0, left) + _FROZEN_SECONDS
            faulthandler.dump_traceback_later(timeout, file=self._pipe, exit=True)
        else:
            faulthandler.cancel_dump_traceback_later()

    def _send(self, message: str) -> None:
        with contextlib.suppress(OSError):
            self._pipe.write(f">{message}\n".encode(errors="backslashreplace"))


def _message(state: RunState) -> str:
    if not state.is_supervised:
        return ""
    message, incumbent = f"error: {printable(state.component)} \x01", state.incumbent
    if incumbent.sequences:
        value = number(value_in_units(state.instance, incumbent.value))
        order = ";".join(",".join(map(str, sequence)) for sequence in incumbent.sequences)
        objective = state.instance.goal.objective.name
        message += f"; the best sequence so far has the {objective} {value}: {order}"
    return message
