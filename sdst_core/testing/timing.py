"""Other timing rules: a sample for the components that take any, and a probe of a user's own."""

from collections.abc import Sequence

import numpy as np

from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator, blaming_evaluator, schedule_of
from sdst_core.model.instance import Instance
from sdst_core.model.rules import TIMING_RULES
from sdst_core.plugin.choices import Choice
from sdst_core.testing.probes import Bench, FaultError


class SampleTiming(FlowshopEvaluator):
    """Setups take half their time, and the last machine is three ticks late with each job.

    So some sequences end earlier than under the standard rules, and others later.
    """

    timing_rules = TIMING_RULES

    def setup_times(self, last: int | None, job: int) -> list[int]:
        return [time // 2 for time in super().setup_times(last, job)]

    def extend(self, front: Sequence[int], last: int | None, job: int) -> Sequence[int]:
        *others, end = super().extend(front, last, job)
        return [*others, end + 3]


def probe_evaluator(choice: Choice, instance: Instance, bench: Bench) -> None:
    """Its timetables can be carried out."""
    evaluator, random = bench.evaluator(instance), np.random.default_rng(0)
    for _ in range(4):
        sequence = random.permutation(instance.num_jobs).tolist()
        with blaming_evaluator(evaluator):
            _check_extend(evaluator, sequence)
        start, end = (schedule := schedule_of(evaluator, sequence)).start, schedule.end
        free_at = np.vstack([instance.available_from, end[sequence[:-1]]])
        for faults, cause in (
            (start[sequence] < free_at, "before that machine is free"),
            (start[sequence] < instance.release_dates[sequence, None], "before its release"),
        ):
            for position, machine in np.argwhere(faults)[:1].tolist():
                raise FaultError(
                    f"in the sequence {sequence}, job {sequence[position]} begins on machine "
                    f"{machine} {cause}"
                )


def _check_extend(evaluator: Evaluator, sequence: list[int]) -> None:
    front, last = evaluator.instance.available_from.tolist(), None
    for job in sequence:
        ends = np.array(evaluator.extend(front, last, job))
        if ends.shape != (len(front),) or ends.dtype.kind not in "iu" or (ends < front).any():
            raise FaultError(
                f"extend turns the front {front} into {ends.tolist()} for job {job}: it must give "
                "a whole number for each machine, and none may fall"
            )
        front, last = ends.tolist(), job
