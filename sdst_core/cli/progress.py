"""The progress of a solve: one live line on a terminal, and plain lines elsewhere."""

import contextlib
import sys
import threading
from collections import deque
from typing import TYPE_CHECKING

from sdst_core.cli.output import tell
from sdst_core.runtime.stopping import Progress
from sdst_core.support.text import number, printable

if TYPE_CHECKING:
    from rich.live import Live


class ProgressLine:
    def __init__(self) -> None:
        self._live, self._lock = _live_line(), threading.Lock()
        self._shown = self._counted = Progress(0.0, None, 0, 0)
        # Clusters, backends and the lines of a plant report their nodes in bursts. So the rate is
        # taken over several lines, and from the moment at which the count then shown was reached.
        self._counts = deque([self._counted], maxlen=16 if self._live else 1)

    def show(self, progress: Progress) -> None:
        if progress.nodes < self._counted.nodes:  # a tie-break or a certificate begins at 0 again
            self._shown, self._counts = progress, deque([progress], self._counts.maxlen)
        if progress.nodes != self._counted.nodes:
            self._counted = progress
        elapsed = progress.seconds - self._shown.seconds
        is_news = progress.compiling not in (None, self._shown.compiling)
        if not is_news and elapsed < (
            0.25 if self._live else min(60, max(2, progress.seconds / 4))
        ):
            return
        oldest = self._counts[0]
        span = max(progress.seconds - oldest.seconds, 1e-9)
        line = describe(progress, (progress.nodes - oldest.nodes) / span)
        self._shown = progress
        self._counts.append(self._counted)
        with self._lock, contextlib.suppress(OSError):
            if self._live:
                from rich.text import Text

                self._live.update(Text(line, no_wrap=True, overflow="crop"))
                self._live.start()
                self._live.console.show_cursor(True)  # or a kill would leave it hidden
                self._live.refresh()
            else:
                tell(line)

    def note(self, message: str) -> None:
        with self._lock, contextlib.suppress(OSError):
            if self._live:
                self._live.console.out(printable(f"note: {message}"), highlight=False)
            else:
                tell(f"note: {message}")

    def close(self) -> None:
        with self._lock, contextlib.suppress(OSError):
            if self._live:
                self._live.stop()


def _live_line() -> "Live | None":
    if not sys.stderr.isatty():
        return None
    from rich.console import Console
    from rich.live import Live

    console = Console(file=sys.stderr)
    if not console.is_interactive:
        return None
    return Live(
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )


def describe(progress: Progress, nodes_per_second: float) -> str:
    line = f"{progress.seconds:.0f} s  "
    line += "no schedule yet" if progress.value is None else f"best {number(progress.value)}"
    if progress.lower_bound:
        line += f"  bound {number(progress.lower_bound)}"
        line += "" if progress.value is None else f"  gap {progress.gap:.2%}"
    if progress.compiling:
        return f"{line}  compiling {progress.compiling}"
    if progress.value is not None:
        line += f"  {nodes_per_second:,.0f} nodes/s"
    if progress.share_done is not None and progress.seconds_to_go is not None:
        line += f"  ~{progress.share_done:.0%} done, {_roughly(progress.seconds_to_go)} left"
    return line


def _roughly(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("h", 3_600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.0f} s"
