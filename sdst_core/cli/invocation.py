"""What the commands of one call of ``sdst`` share."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

import attrs

from sdst_core.runtime.clock import Clock


@attrs.define
class Invocation:
    """`clock` starts before the flags are parsed, since the time limit covers that too."""

    clock: Clock
    owns_process: bool
    plugin_files: Iterable[Path] = ()

    def guarded(
        self, plugin_files: Iterable[Path] | None
    ) -> contextlib.AbstractContextManager[None]:
        """A watch over the runs inside, if third parties' code may take part in them."""
        from sdst_core.cli.crash_report import reporting_crashes
        from sdst_core.plugin.registry import has_third_parties

        is_needed = self.owns_process and (plugin_files or has_third_parties())
        return reporting_crashes() if is_needed else contextlib.nullcontext()
