"""The progress of a solve: one live line on a terminal, and plain lines elsewhere."""

import shutil
import sys
import threading
from collections import deque

from sdst_core.cli.output import tell
from sdst_core.stopping import Progress
from sdst_core.text import number

_ERASE_LINE = "\r\x1b[K"


class ProgressLine:
    def __init__(self) -> None:
        self._is_live, self._lock = sys.stderr.isatty(), threading.Lock()
        # The rate is taken over a few seconds, since a cluster reports its nodes in bursts.
        self._shown = deque([Progress(0.0, None, 0, 0)], maxlen=16 if self._is_live else 1)

    def show(self, progress: Progress) -> None:
        elapsed = progress.seconds - self._shown[-1].seconds
        if elapsed < (0.25 if self._is_live else min(60, max(2, progress.seconds / 4))):
            return
        oldest = self._shown[0]
        line = describe(
            progress, (progress.nodes - oldest.nodes) / (progress.seconds - oldest.seconds)
        )
        self._shown.append(progress)
        with self._lock:
            if self._is_live:
                width = shutil.get_terminal_size().columns - 1
                print(_ERASE_LINE + line[:width], end="", file=sys.stderr, flush=True)
            else:
                tell(line)

    def note(self, message: str) -> None:
        with self._lock:
            self.clear()
            tell(f"note: {message}")

    def clear(self) -> None:
        if self._is_live:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)


def describe(progress: Progress, nodes_per_second: float) -> str:
    best = "none" if progress.makespan is None else number(progress.makespan)
    line = (
        f"{progress.seconds:.0f} s  best {best}  bound {number(progress.lower_bound)}  "
        f"gap {progress.gap:.2%}  {nodes_per_second:,.0f} nodes/s"
    )
    if progress.share_done is not None and progress.seconds_to_go is not None:
        line += f"  ~{progress.share_done:.0%} done, {_roughly(progress.seconds_to_go)} left"
    return line


def _roughly(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("h", 3_600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.0f} s"
