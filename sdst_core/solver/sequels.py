"""What may follow a run: breaking its ties, checking it, and certifying it."""

from typing import Any

from sdst_core.runtime.run import Run
from sdst_core.solver.certifying import Certifier
from sdst_core.solver.cross_check import CrossChecker
from sdst_core.solver.running import Supervision
from sdst_core.solver.tie_break import FIRST_SHARE, TieBreak


class Sequels:
    """They are made before the run, so that a refusal costs no time."""

    def __init__(
        self,
        tie_break: TieBreak | None,
        checker: CrossChecker | None,
        certifier: Certifier | None,
    ) -> None:
        self._tie_break, self._checker, self._certifier = tie_break, checker, certifier
        self._unchecked_share = checker.share if checker else 1.0
        self.first_share = self._unchecked_share * (FIRST_SHARE if tie_break else 1)
        """Of the time limit, for the run itself."""

    def after(self, run: Run, supervision: Supervision) -> dict[str, Any]:
        """What they add to the result."""
        found: dict[str, Any] = {}
        if self._tie_break:
            found["tie_bound"] = self._tie_break.after(run, supervision, self._unchecked_share)
        if self._checker:
            found["cross_check"] = self._checker.after(run)
        if self._certifier:
            found["certificate"] = self._certifier.after(run, supervision)
        return found
