"""The timetable of one sequence."""

import operator
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from sdst_core.model.instance import Instance
from sdst_core.model.problem import Times
from sdst_core.support.errors import InputError


def _read_only(times: Times) -> Times:
    frozen = np.array(times, dtype=np.int64)
    frozen.flags.writeable = False
    return frozen


@attrs.frozen(eq=False)
class Schedule:
    """The timetable of one sequence: when every setup and operation starts and ends.

    `evaluate` returns one, and so does `Result.schedule`. Its arrays are read-only, in ticks, and
    indexed ``[job, machine]``: by the job's index, not by its position in the sequence.
    ``instance.in_units`` converts them.

    Attributes
    ----------
    instance
        The instance that it schedules.
    sequence
        The indices of the jobs, in the order in which they run.
    setup_start
        When the machine begins to set up for the job.
    setup_end
        When that setup ends.
    start
        When the machine begins to process the job.
    end
        When the processing ends (the completion time).
    leave
        When the job leaves the machine, which under blocking may be after its end there.
    value
        The value of the objective, in the user's units.
    then_value
        The value of the objective that breaks ties, in the user's units; None if there is none.
    has_custom_rules
        Whether an `Evaluator` of your own timed it.
    """

    instance: Instance
    sequence: tuple[int, ...]
    setup_start: Times = attrs.field(converter=_read_only, repr=False)
    setup_end: Times = attrs.field(converter=_read_only, repr=False)
    start: Times = attrs.field(converter=_read_only, repr=False)
    end: Times = attrs.field(converter=_read_only, repr=False)
    leave: Times = attrs.field(converter=_read_only, repr=False, kw_only=True)
    value: int | float = attrs.field(kw_only=True)
    then_value: int | float | None = attrs.field(default=None, kw_only=True)
    has_custom_rules: bool = attrs.field(default=False, kw_only=True)

    @leave.default
    def _leave_at_the_end(self) -> Times:
        return self.end

    @value.default
    def _value_of_the_makespan(self) -> int | float:
        return self.instance.in_units(self.makespan)

    @property
    def makespan(self) -> int:
        """When the last operation ends, in ticks."""
        return int(self.end.max())


def as_permutation(
    sequence: Iterable[int], jobs: int, names: Sequence[str] = ()
) -> tuple[int, ...]:
    """Check that a sequence holds each job exactly once. The jobs' `names` are for its errors."""
    try:
        order = tuple(operator.index(job) for job in sequence)
    except TypeError:
        raise InputError("the sequence is not a list of job indices") from None
    if fault := fault_in_partial(order, jobs):
        raise InputError(f"the sequence {fault}")
    if len(order) < jobs:
        missing = min(set(range(jobs)).difference(order))
        name = f" ({names[missing]!r})" if names else ""
        raise InputError(f"the sequence lacks job {missing}{name}: it has {len(order)} of {jobs}")
    return order


def fault_in_partial(sequence: Iterable[object], jobs: int) -> str | None:
    """Why these are not different jobs, if they are not."""
    seen = set()
    for job in sequence:
        if not isinstance(job, int | np.integer):
            return f"holds {job!r}, which is no job's index"
        if not 0 <= job < jobs:
            return f"holds job {job}; the jobs are 0 to {jobs - 1}"
        if job in seen:
            return f"holds job {job} twice"
        seen.add(job)
    return None
