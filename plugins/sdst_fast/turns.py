"""A proof that takes turns with the search for a better schedule, which shrinks its tree."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sdst_core import Controller, KernelBound

_FIRST_SECONDS, _GROWTH = 0.1, 1.5
# The proof's time for each second of the beam, by the turns since the last better schedule.
_PROOF_PER_BEAM = (0.25, 1.5, 4.0, 10.0)
# The heuristic's share of a turn, while it finds better schedules and while it does not.
_LUCKY_SHARE, _LEAST_SHARE = 0.5, 0.03
_LEAST_SECONDS = 0.1  # in less, the heuristic does little but start


class Turns:
    """Each turn is longer than the last. Without a `guide` there is no beam."""

    def __init__(self, controller: Controller, guide: KernelBound | None) -> None:
        self._controller, self._guide = controller, guide
        self._seconds, self._idle_turns, self._share = _FIRST_SECONDS, 0, _LEAST_SHARE

    def prove(self, seconds: float = math.inf) -> None:
        """Take turns until the proof ends, or as many as fit into `seconds`."""
        controller, run = self._controller, self._controller.run
        if not controller.resumes:
            controller.prove(None if math.isinf(seconds) else seconds)
            return
        until = run.seconds + seconds
        while not run.should_stop() and run.seconds + self._seconds < until:
            proving = min(self._look_for_a_better_schedule(), until - run.seconds)
            before, pause_at = run.value, run.seconds + proving
            controller.prove(proving)
            if run.seconds < pause_at:  # the search has ended by itself
                return
            if run.value < before:
                self._idle_turns = 0
            self._seconds *= _GROWTH

    def _look_for_a_better_schedule(self) -> float:
        """Return the seconds that are then due to the proof."""
        controller, run, before = self._controller, self._controller.run, self._controller.run.value
        if self._guide and self._seconds < (run.budget or math.inf):
            controller.search_beam(self._seconds, self._guide)
        self._idle_turns = 0 if run.value < before else self._idle_turns + 1
        proving = self._seconds * _PROOF_PER_BEAM[min(self._idle_turns, len(_PROOF_PER_BEAM) - 1)]
        if (improving := self._share * (self._seconds + proving)) >= _LEAST_SECONDS:
            before = run.value
            controller.improve(improving)
            self._share = _LUCKY_SHARE if run.value < before else max(_LEAST_SHARE, self._share / 4)
        return proving
