"""How the schedule and the bound improved."""

from sdst_core.runtime.stopping import Progress

_ALWAYS_KEPT = 100


class History:
    def __init__(self) -> None:
        self.steps: list[Progress] = []
        self.improved_at = 0.0

    def record(self, progress: Progress) -> None:
        """Steps that crowd are merged, so that the history stays small."""
        steps = self.steps
        if len(steps) > _ALWAYS_KEPT and progress.seconds < 1.01 * steps[-2].seconds:
            steps.pop()
        steps.append(progress)
