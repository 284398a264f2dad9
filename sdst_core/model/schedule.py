"""The timetable of a solution, as a table of operations."""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from sdst_core.model.line import padded_setups
from sdst_core.model.line_timer import Hold
from sdst_core.model.plant import InstanceOrPlant
from sdst_core.model.problem import Times
from sdst_core.model.shapes import LINE
from sdst_core.model.shares import share_of
from sdst_core.model.solutions import Sequences, only_sequence

MOMENTS = ("setup_start", "setup_end", "start", "end", "leave")
NO_MACHINE = -1


def _read_only(times: Times) -> Times:
    frozen = np.array(times, dtype=np.int64)
    frozen.flags.writeable = False
    return frozen


def _one_for_each_line(given: Any) -> Sequences:
    return tuple(map(tuple, given if np.iterable(given[0]) else [given]))


@attrs.frozen(eq=False, slots=False)
class Schedule:
    """A timetable: on which machine each operation runs, and when it and its setup start and end.

    `evaluate` returns one, and so does `Result.schedule`. Its arrays are read-only, in ticks, and
    indexed ``[job, stage]``: by the job's index, not by its position in a sequence. On one line, a
    stage is a machine. ``instance.in_units`` converts the times.

    Parameters
    ----------
    sequence
        The jobs in order, or a list with such a sequence for each line. It becomes `sequences`.

    Attributes
    ----------
    instance
        The `Instance` or `Plant` that it schedules.
    sequences
        For each line, the indices of its jobs in the order in which they run.
    setup_start
        When the machine begins to set up for the job.
    setup_end
        When that setup ends.
    start
        When the machine begins to process the job.
    end
        When the processing ends (the completion time). So ``end[:, -1]`` has the jobs' ends.
    leave
        When the job leaves the machine, which under blocking may be after its end there.
    machine
        The machine's index in ``instance.machines``. It is -1 at a stage that the job's line does
        not have, where all its times are the job's end.
    value
        The value of the objective, in the user's units.
    then_value
        The value of the objective that breaks ties, in the user's units; None if there is none.
    holds
        A `Hold` for each time that a constraint has held an operation back, such as a wait or a
        cleaning. One that lengthens a setup comes before `setup_start`.
    has_custom_rules
        Whether an `Evaluator` of your own timed it.
    """

    instance: InstanceOrPlant
    sequences: Sequences = attrs.field(alias="sequence", converter=_one_for_each_line)
    setup_start: Times = attrs.field(converter=_read_only, repr=False)
    setup_end: Times = attrs.field(converter=_read_only, repr=False)
    start: Times = attrs.field(converter=_read_only, repr=False)
    end: Times = attrs.field(converter=_read_only, repr=False)
    leave: Times = attrs.field(converter=_read_only, repr=False, kw_only=True)
    machine: Times = attrs.field(converter=_read_only, repr=False, kw_only=True)
    value: int | float = attrs.field(kw_only=True)
    then_value: int | float | None = attrs.field(default=None, kw_only=True)
    holds: tuple[Hold, ...] = attrs.field(default=(), kw_only=True, repr=False)
    has_custom_rules: bool = attrs.field(default=False, kw_only=True)
    # For each line, its own `value` and `then_value`.
    _line_values: tuple[dict[str, Any], ...] = attrs.field(default=(), kw_only=True, repr=False)

    @leave.default
    def _leave_at_the_end(self) -> Times:
        return self.end

    @machine.default
    def _one_machine_at_each_stage(self) -> Times:
        return np.broadcast_to(np.arange(self.end.shape[1]), self.end.shape)

    @value.default
    def _value_of_the_makespan(self) -> int | float:
        return self.instance.in_units(self.makespan)

    @property
    def sequence(self) -> tuple[int, ...]:
        """The indices of the jobs in the order in which they run; for a plant, see `sequences`."""
        return only_sequence(self.instance, self.sequences) or ()

    @property
    def makespan(self) -> int:
        """When the last operation ends, in ticks."""
        return int(self.end.max())

    @property
    def lines(self) -> tuple["LineSchedule", ...]:
        """A `LineSchedule` for each line."""
        return tuple(self._line(*pair) for pair in enumerate(self.sequences))

    def _line(self, index: int, jobs: tuple[int, ...]) -> "LineSchedule":
        line, order = self.instance.lines[index], list(jobs)
        setups = padded_setups(line)[[line.num_jobs, *order][:-1], order]
        times = (line.processing[order].sum(), setups.sum(), self.end[order].max(initial=0))
        load, changeovers, end = map(line.in_units, times)
        alone = functools.partial(self._of_line, index)
        return LineSchedule(line.name, jobs, load, changeovers, end, alone)

    def _of_line(self, index: int) -> "Schedule":
        if self.instance.shape == LINE:
            return self
        line, jobs = self.instance.lines[index], list(self.sequences[index])
        times = {name: getattr(self, name)[jobs, : line.num_machines] for name in MOMENTS}
        places = {job: place for place, job in enumerate(jobs)}
        holds = tuple(one._replace(job=places[one.job]) for one in self.holds if one.job in places)
        rest: dict[str, Any] = {**times, **self._line_values[index], "holds": holds}
        return Schedule(share_of(line, jobs), range(len(jobs)), **rest)


@attrs.frozen(eq=False)
class LineSchedule:
    """One line's part of a `Schedule`.

    Attributes
    ----------
    name
        The line's name.
    sequence
        Its jobs in order, by their indices in the shop.
    load
        The processing time of all its machines together, in the user's unit.
    changeovers
        The setup time of all its machines together, in the user's unit.
    end
        When its last job ends, in the user's unit; 0 if it has no job.
    """

    name: str
    sequence: tuple[int, ...]
    load: int | float
    changeovers: int | float
    end: int | float
    _alone: Any = attrs.field(repr=False)

    @property
    def schedule(self) -> Schedule | None:
        """The `Schedule` of these jobs alone; None if the line has no job.

        In a plant, each job's index in it is its position in `sequence`.
        """
        return self._alone() if self.sequence else None


class Placement(NamedTuple):
    job: int
    stage: int
    machine: int
    position: int
    """The job's place in the machine's sequence, from 1."""


def operations_of(schedule: Schedule) -> Iterator[Placement]:
    """Line by line, and job by job."""
    machines = schedule.machine.tolist()
    for sequence in schedule.sequences:
        for position, job in enumerate(sequence, 1):
            for stage, machine in enumerate(machines[job]):
                if machine != NO_MACHINE:
                    yield Placement(job, stage, machine, position)
