"""``sdst warm``."""

import time

from sdst_core.cli.output import tell
from sdst_core.support.notices import notices_shown_by
from sdst_core.support.text import printable


def warm() -> None:
    """Compile all built-in kernels now, so that no later run has to. It takes some minutes."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    from sdst_core.solver import warming

    began, console = time.monotonic(), Console(stderr=True)
    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), "{task.description}"
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_interactive)

    def show(done: int, total: int, title: str) -> None:
        bar.update(task, completed=done, total=total, description=title)
        if bar.disable and 10 * done // total != 10 * (done - 1) // total:  # a log gets ten lines
            tell(f"{done / total:4.0%}  {title}")

    with bar, notices_shown_by(tell):
        task = bar.add_task("")
        folder = warming.warm(show)
    print(printable(f"all kernels are in {folder}, after {time.monotonic() - began:.0f} s"))
