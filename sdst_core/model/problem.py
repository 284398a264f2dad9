"""What every shop has, whatever its shape: jobs with their dates, lines of machines, and a goal."""

import copy
import datetime
import os
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeAlias, TypeVar, overload

import attrs
import numpy as np
from numpy.typing import NDArray

from sdst_core.calendars.working_time import Calendar, Hours
from sdst_core.calendars.zones import on_the_wall, zone_of_plan
from sdst_core.model.attributes import Attributes
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.objective import MAKESPAN, Goal
from sdst_core.model.reading import Reading
from sdst_core.model.shapes import LINE
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath

if TYPE_CHECKING:
    from sdst_core.model.instance import Instance

Line: TypeAlias = "Instance"  # for the modules that `Instance` is built from
Times: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

ANTICIPATORY, NON_ANTICIPATORY = "anticipatory", "non-anticipatory"
CLOCK = ("time_unit", "start_time", "time_zone")
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3_600, "days": 86_400, "weeks": 604_800}


class Machine(NamedTuple):
    """One of the `Problem.machines`."""

    name: str
    """Its name within its line."""
    label: str
    """Its name within the shop, such as ``"North/Oven"``."""
    line: int
    """The index of its line."""
    line_name: str | None
    """The name of that line; None in an `Instance`, whose one line needs no name."""
    stage: int
    """Its place in the line, from 0."""
    calendar: Calendar
    """Its breaks, and the way between the clock and its working time."""
    hours: Hours
    """The shifts and downtime from which those breaks were laid out."""


@attrs.frozen(eq=False, repr=False, getstate_setstate=False)
class Problem:
    """The base class of `Instance` and `Plant`: a shop with its jobs.

    A shop is lines, a line is stages, and a stage is machines, of which today it has one. An
    `Instance` is its own one line, so code that keeps to this class serves both.

    Attributes
    ----------
    lines
        An `Instance` for each line, with all the jobs.
    eligible
        Whether a line can take a job, pins aside, as ``[job, line]``.
    machine_names
        The ``label`` of each of the `machines`.
    buffers
        The buffer rule that all lines have, or ``"mixed"`` if they differ.
    """

    shape: ClassVar[str]
    """``"line"`` for an `Instance`, and ``"plant"`` for a `Plant`."""

    name: str
    """Its name in reports."""
    job_names: tuple[str, ...]
    """The name of each job. Everywhere else, a job is its index in this tuple."""
    tick: Fraction
    """The length of one tick in the user's unit. All times are stored as whole ticks."""
    release_dates: Times
    """When each job reaches the first machine, in ticks."""
    due_dates: Times
    """When each job should leave the last machine, in ticks; ``2**48`` if it has no due date."""
    weights: Times
    """The weight of each job, as a whole multiple of `weight_unit`."""
    weight_unit: Fraction
    """What 1 in `weights` stands for, which is 1 unless some weight is a fraction."""
    cost_unit: Fraction
    """What 1 in a line's ``setup_costs`` stands for, which is 1 unless some cost has decimals."""
    families: tuple[str, ...] | None
    """The product family of each job, which colours the charts; None if none were given."""
    time_unit: str | None
    """The user's unit, such as ``"minutes"``; None if it is not known."""
    start_time: datetime.datetime | None
    """The date and time on the wall clock at which the plan begins; None if it is not known."""
    time_zone: str | None
    """The zone of that clock, such as ``"Europe/Berlin"``. With None, the clocks never change."""
    attributes: Attributes
    """Further facts about the jobs, such as the customer. Each name has a value for each job.

    A value is a text, a number or None. The built-in objectives and rules do not use them.
    """
    notes: tuple[str, ...]
    """What a user should know about how it was read."""
    goal: Goal
    """The objective and the pinned jobs, as a `Goal`.

    It is the makespan with no pins, except on the copy that `solve` gives to the components and to
    its result.
    """
    reading: Reading | None
    """How a spreadsheet was read, as ``sdst inspect`` shows it; None for any other source."""
    sources: tuple[str, ...]
    """The files that it was read from, which no result may overwrite."""
    # If this one counts working time: the problem with the breaks.
    _on_the_clock: Any
    _memo: dict[Any, Any]

    @property
    def num_jobs(self) -> int:
        """The number of jobs."""
        return len(self.job_names)

    if TYPE_CHECKING:  # a field in one subclass, and a property in the other

        @property
        def lines(self) -> tuple[Line, ...]: ...
        @property
        def eligible(self) -> Flags: ...
        @property
        def machine_names(self) -> tuple[str, ...]: ...
        @property
        def buffers(self) -> str: ...

    @property
    def num_lines(self) -> int:
        """The number of lines."""
        return len(self.lines)

    @property
    def line_names(self) -> tuple[str, ...]:
        """The name of each line. That of an `Instance` is its own."""
        return tuple(line.name for line in self.lines)

    @property
    def num_machines(self) -> int:
        """The number of machines, in all lines together."""
        return sum(len(line.machine_names) for line in self.lines)

    @property
    def machines(self) -> tuple[Machine, ...]:
        """Each `Machine` of all lines in turn."""
        found = []
        for index, line in enumerate(self.lines):
            names, calendars = line.machine_names, line._calendars  # noqa: SLF001
            owner = None if self.shape == LINE else line.name
            for stage, own in enumerate(zip(calendars.machines, calendars.hours, strict=True)):
                name = names[stage]
                label = name if owner is None or names == (owner,) else f"{owner}/{name}"
                found.append(Machine(name, label, index, owner, stage, *own))
        return tuple(found)

    @property
    def pinned(self) -> frozenset[int]:
        """The jobs that the run has pinned to the start or the end of some line."""
        return frozenset(job for line in self.lines for job in line.goal.pinned)

    @property
    def is_open(self) -> Flags:
        """Whether a line may take a job, as ``[job, line]``. A job that is pinned has only one."""
        is_open = self.eligible.copy()
        for index, line in enumerate(self.lines):
            is_open[list(line.goal.pinned)] = np.arange(self.num_lines) == index
        return is_open

    @property
    def twin_lines(self) -> tuple[int, ...]:
        """For each line, the index of the first that differs from it in nothing but names."""
        return (0,)

    def lines_for(self, job: int) -> list[int]:
        """List the lines that may take a job.

        Parameters
        ----------
        job
            The job's index.

        Returns
        -------
        list of int
            The indices of the lines. A job that is pinned has only one.
        """
        pinned = [index for index, line in enumerate(self.lines) if job in line.goal.pinned]
        return pinned or list(np.flatnonzero(self.eligible[job]).tolist())

    def share(self, line: int, jobs: Iterable[int]) -> Line:
        """Make an ordinary instance of one line with only some of the jobs.

        Parameters
        ----------
        line
            The line's index.
        jobs
            The jobs' indices in the shop. They must include those that are pinned on this line.

        Returns
        -------
        Instance
            Its job 0 is the first of `jobs`, its job 1 the second, and so on.

        Raises
        ------
        InputError
            There is no job, a job is unknown, repeated or barred from the line, or a pinned one is
            missing.
        """
        raise NotImplementedError

    def digest(self) -> str:
        """Compute a hash that tells whether two shops have the same times.

        Returns
        -------
        str
            The SHA-256 of the processing times, all setups, the tick and the barred jobs, in
            hexadecimal. Names, setup modes, dates and rules do not count.
        """
        raise NotImplementedError

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What was taken for granted in reading it from a spreadsheet, as sentences."""
        return self.reading.assumptions if self.reading else ()

    @property
    def has_due_dates(self) -> bool:
        """Whether any job has a due date."""
        return bool((self.due_dates != NO_DUE_DATE).any())

    @property
    def has_weights(self) -> bool:
        """Whether any job has a weight other than 1."""
        return self.weight_unit != 1 or bool((self.weights != 1).any())

    @property
    def machine_modes(self) -> tuple[str, ...]:
        """The setup mode of each machine, ``"anticipatory"`` or ``"non-anticipatory"``."""
        modes = (NON_ANTICIPATORY, ANTICIPATORY)
        return tuple(modes[is_early] for line in self.lines for is_early in line.anticipatory)

    @property
    def setup_mode(self) -> str:
        """The setup mode that all machines have, or ``"mixed"`` if they differ."""
        return common(self.machine_modes)

    def with_setup_mode(self, setup_mode: str | Sequence[str]) -> Self:
        """Make a copy with another rule for when a setup may start.

        Parameters
        ----------
        setup_mode
            ``"non-anticipatory"`` (once the job has arrived), ``"anticipatory"`` (before that too),
            or a list with one of them for each machine. On a `Plant`, the list covers either the
            machines of all lines in turn, or those of one line, and then holds for each.

        Returns
        -------
        Instance or Plant
            The copy.

        Raises
        ------
        InputError
            A mode is unknown, or the list has the wrong length.
        """
        raise NotImplementedError

    def with_buffers(self, buffers: str) -> Self:
        """Make a copy with another rule for how jobs wait between machines.

        Parameters
        ----------
        buffers
            ``"unlimited"``, ``"blocking"`` or ``"no-wait"``, as for `Instance`. On a `Plant` it
            holds for every line.

        Returns
        -------
        Instance or Plant
            The copy.

        Raises
        ------
        InputError
            The rule is unknown, or it is blocking or no-wait and some machine has breaks.
        """
        raise NotImplementedError

    @property
    def rules(self) -> tuple[str, ...]:
        """The names of the rules that hold beyond those of the plain flowshop.

        They are among ``"release-dates"``, ``"available-from"``, ``"blocking"``, ``"no-wait"``,
        ``"breaks"``, ``"forbidden-pairs"``, ``"pins"``, ``"tie-break"``, ``"precedence"``,
        ``"lags"``, ``"constraints"`` for any further `Constraint`, and ``"lines"``.
        """
        raise NotImplementedError

    @property
    def constraint_specs(self) -> tuple[str, ...]:
        """The name and the options of each constraint that is in force on some line."""
        return tuple(dict.fromkeys(one.spec for line in self.lines for one in line.constraints))

    @property
    def is_standard(self) -> bool:
        """Whether the objective is the makespan, and `rules` is empty."""
        return self.goal.objective.name == MAKESPAN.name and not self.rules

    @overload
    def in_units(self, ticks: int | np.integer[Any]) -> int | float: ...

    @overload
    def in_units(self, ticks: NDArray[Any] | Sequence[Any]) -> NDArray[Any]: ...

    def in_units(self, ticks: Any) -> Any:
        """Convert times from ticks to the user's unit.

        Parameters
        ----------
        ticks
            One time, or an array of them.

        Returns
        -------
        int, float or numpy.ndarray
            One time is an int if it is whole. An array has ints if the `tick` is whole.

        Examples
        --------
        >>> from fractions import Fraction
        >>> from sdst_core import Instance
        >>> shop = Instance([[15, 20]], tick=Fraction(1, 10))
        >>> shop.in_units(20), shop.in_units(shop.processing)
        (2, array([[1.5, 2. ]]))
        """
        if isinstance(ticks, int) or np.ndim(ticks) == 0:
            return plain_number(int(ticks) * self.tick)
        if self.tick.denominator == 1:
            return np.asarray(ticks) * self.tick.numerator
        return np.asarray(ticks) * float(self.tick.numerator) / self.tick.denominator

    def __copy__(self) -> Self:
        clone = object.__new__(type(self))
        set_fields(clone, **attrs.asdict(self, recurse=False))
        return clone


P = TypeVar("P", bound=Problem)


def set_fields(problem: Problem, **fields: Any) -> None:
    """Of one that is still being made. Its arrays become read-only."""
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
        object.__setattr__(problem, name, value)


def begin_fields(problem: Problem, **fields: Any) -> None:
    unread: dict[str, Any] = {"reading": None, "sources": ()}
    set_fields(problem, goal=Goal(), **unread, _on_the_clock=None, _memo={}, **fields)


def changed(problem: P, **fields: Any) -> P:
    """A copy with other values, which are not checked."""
    is_same_shop = fields.keys() <= {"goal", "notes", "reading", "sources", "_on_the_clock"}
    set_fields(clone := copy.copy(problem), **fields, **{} if is_same_shop else {"_memo": {}})
    return clone


def with_reading(problem: P, reading: Reading, notes: Iterable[str] = ()) -> P:
    """A copy that says how it was read. The `notes` come before its own."""
    return changed(problem, reading=reading, notes=tuple(dict.fromkeys([*notes, *problem.notes])))


def with_notes(problem: P, *notes: str) -> P:
    return with_other_notes(problem, (*problem.notes, *notes))


def with_other_notes(problem: P, notes: Iterable[str]) -> P:
    return changed(problem, notes=tuple(notes))


def with_sources(problem: P, *paths: FilePath) -> P:
    return changed(problem, sources=tuple(os.path.realpath(path) for path in paths))


def standing_for(problem: P, original: P) -> P:
    """One in working time, whose makespans are to be shown on the clock of the original."""
    return changed(problem, _on_the_clock=original)


def on_the_clock(problem: P) -> P:
    """The problem that one in working time stands for; any other itself."""
    return problem._on_the_clock or problem  # noqa: SLF001


def checked_clock(
    unit: str | None, start: datetime.datetime | None, zone: str | None
) -> dict[str, Any]:
    if unit not in (None, *SECONDS_IN):
        raise InputError(f"the time unit is {unit!r}: use {', '.join(SECONDS_IN)}")
    if start is not None and not isinstance(start, datetime.datetime):
        raise InputError(f"the start time is {start!r}, not a datetime")
    if start and not unit:
        raise InputError("clock times need the times' unit; give it, as in --time-unit minutes")
    zone = zone_of_plan(zone, start)
    return {"time_unit": unit, "start_time": start and on_the_wall(start, zone), "time_zone": zone}


def job_columns(problem: Problem) -> list[tuple[str, Any]]:
    """The jobs' dates, weights and families in the user's units, as far as it has any."""
    dues = problem.due_dates
    columns = (
        ("release", problem.release_dates.any(), problem.in_units(problem.release_dates)),
        (
            "due",
            problem.has_due_dates,
            np.where(dues == NO_DUE_DATE, np.nan, dues * float(problem.tick)),
        ),
        ("weight", problem.has_weights, problem.weights * float(problem.weight_unit)),
        ("family", problem.families, problem.families),
    )
    return [(name, values) for name, is_given, values in columns if is_given]


def plain_number(value: Fraction) -> int | float:
    """A fraction as an int if it is whole, and else as a float."""
    return int(value) if value.denominator == 1 else float(value)


def common(values: Iterable[str]) -> str:
    first, *others = set(values)
    return "mixed" if others else first
