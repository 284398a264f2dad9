"""Several lines that share the jobs among them."""

import datetime
import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any, TypeAlias, cast

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdst_core.model.instance import RULES, Instance, calendars_of, padded_setups
from sdst_core.model.joining import (
    checked_eligible,
    facts_of_jobs,
    named_lines,
    sharing_memory,
    with_all_jobs,
    with_one_tick,
)
from sdst_core.model.labels import Axis, in_order
from sdst_core.model.limits import check_lines, check_size
from sdst_core.model.objective import Goal
from sdst_core.model.problem import (
    CLOCK,
    P,
    Problem,
    begin_fields,
    changed,
    checked_clock,
    common,
    job_columns,
)
from sdst_core.model.schedule import fault_in_partial
from sdst_core.model.shares import machine_of, share_of
from sdst_core.support.errors import InputError
from sdst_core.support.later import later
from sdst_core.support.notebooks import html_table
from sdst_core.support.text import printable

LINES = "lines"
"""The rule that a component names if it takes a whole plant."""

InstanceOrPlant: TypeAlias = Instance | Any
"""The second is left open: a caller knows which it will get, and should not have to narrow it."""

_OF_THE_JOBS = (
    *("job_names", "tick", "release_dates", "due_dates", "weights", "weight_unit"),
    *("families", "attributes", *CLOCK),
)


@attrs.frozen(init=False, eq=False, repr=False, getstate_setstate=False)
class Plant(Problem):
    """Several flowshop lines that share the jobs among them (a distributed flowshop).

    Each job goes to one line, and a line may stay empty. Times are in ticks, as for an `Instance`.
    If the given lines have different ticks, the plant's tick divides them all.

    Parameters
    ----------
    lines
        An `Instance` for each line, by its name. Those in a list are named ``L0, L1, ...``. Jobs
        are matched by name, and a line cannot take a job that it lacks. Dates, weights and families
        belong to the jobs, so lines that give them must agree.
    eligible
        ``eligible[job, line]``: False bars a job from a line that has it.
    name
        The plant's name in reports.
    notes
        What a user should know about how the plant was read.

    Raises
    ------
    InputError
        No line can take some job, or two lines disagree about one.

    Examples
    --------
    >>> from sdst_core import Instance, Plant
    >>> north = Instance([[3, 2], [1, 4]], job_names=["Red", "Green"])
    >>> south = Instance([[5], [6]], job_names=["Green", "Blue"])
    >>> plant = Plant({"North": north, "South": south})
    >>> plant.job_names, plant.lines_for(1), plant.lines_for(2)
    (('Red', 'Green', 'Blue'), [0, 1], [1])
    """

    lines: tuple[Instance, ...]
    """An `Instance` for each line, with the line's name and all jobs of the plant in one order.

    The times of a job that is barred from a line mean nothing there. During a run, each line's
    ``goal`` holds the jobs that are pinned on it.
    """
    eligible: NDArray[np.bool_]
    """Whether a line can take a job, pins aside, as ``[job, line]``."""

    def __init__(
        self,
        lines: Mapping[str, Instance] | Iterable[Instance],
        *,
        eligible: ArrayLike | None = None,
        name: str = "plant",
        notes: Iterable[str] = (),
    ) -> None:
        given = named_lines(lines)
        jobs = tuple(dict.fromkeys(job for line in given for job in line.job_names))
        check_size(len(jobs), max(line.num_machines for line in given))
        given = with_one_tick(sharing_memory(given))
        own = [{job: index for index, job in enumerate(line.job_names)} for line in given]
        places = np.array([[known.get(job, -1) for job in jobs] for known in own])
        axes = Axis("job", jobs), Axis("line", (line.name for line in given))
        flags = checked_eligible(in_order(eligible, "eligible", *axes), places.T.shape)
        may_take = (places.T >= 0) & flags
        for job in np.flatnonzero(~may_take.any(axis=1))[:1]:
            raise InputError(f"no line can take the job {jobs[job]!r}")
        shared = {"job_names": jobs, "tick": given[0].tick, **facts_of_jobs(given, jobs)}
        whole = (with_all_jobs(*pair, shared) for pair in zip(given, places, strict=True))
        begin_fields(
            self,
            lines=tuple(sharing_memory(whole)),
            eligible=may_take,
            name=name,
            notes=tuple(dict.fromkeys([*notes, *(note for line in given for note in line.notes)])),
            **shared,
        )

    @property
    def num_lines(self) -> int:
        """The number of lines."""
        return len(self.lines)

    @property
    def line_names(self) -> tuple[str, ...]:
        """The name of each line."""
        return tuple(line.name for line in self.lines)

    @property
    def machine_names(self) -> tuple[str, ...]:
        """The machines of all lines in turn, each named ``"line/machine"``.

        A line's only machine keeps its plain name if that is also the name of the line.
        """
        return tuple(name for line in self.lines for name in machine_labels(self, line))

    @property
    def num_machines(self) -> int:
        """The number of machines in all lines together."""
        return sum(line.num_machines for line in self.lines)

    @property
    def machine_modes(self) -> tuple[str, ...]:
        return tuple(mode for line in self.lines for mode in line.machine_modes)

    @property
    def buffers(self) -> str:
        """The buffer rule that all lines have, or ``"mixed"`` if they differ."""
        return common(line.buffers for line in self.lines)

    @property
    def rules(self) -> tuple[str, ...]:
        found = {rule for line in self.lines for rule in line.rules}
        return (*(rule for rule in RULES if rule in found), LINES)

    @property
    def pinned(self) -> frozenset[int]:
        """The jobs that the run has pinned to the start or the end of some line."""
        return frozenset(job for line in self.lines for job in line.goal.pinned)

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

    def share(self, line: int, jobs: Iterable[int]) -> Instance:
        """Make an ordinary instance of one line with only some of the jobs.

        Parameters
        ----------
        line
            The line's index.
        jobs
            The jobs' indices in the plant. They must include those that are pinned on this line.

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
        chosen, whole = tuple(jobs), self.lines[line]
        if fault := fault_in_partial(chosen, self.num_jobs) or (not chosen and "is empty"):
            raise InputError(f"the share of {whole.name!r} {fault}")
        check_eligible(self, line, chosen)
        for job in sorted({*whole.goal.pinned} - {*chosen}):
            raise InputError(f"the share of {whole.name!r} lacks its pinned job {job}")
        return share_of(whole, chosen)

    def replace(self, **changes: Any) -> "Plant":
        """A copy in which some fields are changed, and all others are kept.

        Parameters
        ----------
        **changes
            Keywords of `Plant`, or those of `Instance`, which then change on every line.

        Returns
        -------
        Plant
            The copy. Like a new plant, it has the default ``goal``.

        Raises
        ------
        InputError
            A keyword is unknown, or its value does not fit the rest.
        """
        return cast(Plant, later("sdst_core.model.replacing", "replaced_plant", changes)(self))

    def with_setup_mode(self, setup_mode: str | Sequence[str]) -> "Plant":
        modes = setup_mode.split(",") if isinstance(setup_mode, str) else list(setup_mode)
        if len(modes) != self.num_machines:
            for line in (one for one in self.lines if len(modes) not in (1, one.num_machines)):
                raise InputError(
                    f"there are {len(modes)} setup modes, but the line {line.name!r} has "
                    f"{line.num_machines} machines, and all lines together {self.num_machines}"
                )
            return on_each_line(self, lambda line: line.with_setup_mode(modes))
        left = iter(modes)
        own = ([*islice(left, line.num_machines)] for line in self.lines)
        return with_lines(self, map(Instance.with_setup_mode, self.lines, own))

    def with_buffers(self, buffers: str) -> "Plant":
        return on_each_line(self, lambda line: line.with_buffers(buffers))

    def digest(self) -> str:
        """Compute a hash that tells whether two plants have the same times.

        Returns
        -------
        str
            The SHA-256 of each line's `Instance.digest` and of `eligible`, in hexadecimal.
        """
        of_lines = " ".join(line.digest() for line in self.lines).encode()
        return hashlib.sha256(of_lines + self.eligible.tobytes()).hexdigest()

    def __repr__(self) -> str:
        return f"<Plant {printable(self.name)}: {self.num_jobs} jobs, {self.num_lines} lines>"

    def _repr_html_(self) -> str:
        title = f"{self.name}: {self.num_jobs} jobs, {self.num_lines} lines"
        unit = f" in {self.time_unit}" if self.time_unit else ""
        times = [
            (
                line.name,
                np.where(self.eligible[:, index], self.in_units(line.processing.sum(1)), np.nan),
            )
            for index, line in enumerate(self.lines)
        ]
        caption = f"{title}. Each job's processing time{unit} on all machines of a line:"
        columns = [*job_columns(self), *self.attributes.items()]
        return html_table(caption, [("job", self.job_names), *times, *columns])

    def __reduce__(self) -> tuple[Any, ...]:
        rebuild = partial(Plant, eligible=self.eligible, name=self.name, notes=self.notes)
        rest = {"goal": self.goal, "sources": self.sources, "reading": self.reading}
        return _rebuilt, (rebuild, self.lines, rest)


def lines_of(problem: Problem) -> tuple[Instance, ...]:
    """An instance is its own one line."""
    if isinstance(problem, Plant):
        return problem.lines
    assert isinstance(problem, Instance)
    return (problem,)


def eligible_of(problem: Problem) -> NDArray[np.bool_]:
    """``[job, line]``. An instance's one line takes every job."""
    return problem.eligible if isinstance(problem, Plant) else np.ones((problem.num_jobs, 1), bool)


def with_lines(problem: P, lines: Iterable[Instance]) -> P:
    """With others in the place of its own. They must agree about the jobs."""
    first, *others = lines
    if not isinstance(problem, Plant):
        assert isinstance(first, type(problem))
        return first
    shared = {name: getattr(first, name) for name in _OF_THE_JOBS}
    return changed(problem, lines=(first, *others), **shared)


def on_each_line(problem: P, change: Callable[[Instance], Instance]) -> P:
    return with_lines(problem, map(change, lines_of(problem)))


def with_other_goal(problem: P, goal: Goal) -> P:
    """The lines of a plant keep their pins."""
    if isinstance(problem, Plant):
        problem = on_each_line(problem, partial(_with_goal_but_its_pins, goal=goal))
    return changed(problem, goal=goal)


def _with_goal_but_its_pins(line: Instance, goal: Goal) -> Instance:
    return changed(line, goal=attrs.evolve(goal, first=line.goal.first, last=line.goal.last))


def without_goal(problem: P) -> P:
    return changed(on_each_line(problem, lambda line: changed(line, goal=Goal())), goal=Goal())


def with_clock(
    problem: P, unit: str | None, start: datetime.datetime | None, zone: str | None = None
) -> P:
    return on_each_line(problem, partial(changed, **checked_clock(unit, start, zone)))


def machines_as_lines(instance: Instance) -> Plant:
    """Unrelated parallel machines."""
    lines = {name: machine_of(instance, k) for k, name in enumerate(instance.machine_names)}
    plant = Plant(lines, name=instance.name)
    return changed(plant, reading=instance.reading, sources=instance.sources)


def copies_of(instance: Instance, count: int) -> Plant:
    """Identical lines, which share its memory."""
    check_lines(count)
    plant = Plant([instance] * count, name=instance.name)
    return changed(plant, reading=instance.reading, sources=instance.sources)


def unsupported(plant: Plant, feature: str) -> InputError:
    """A plant of one line is solved as that line, unless a component needs a plant."""
    shape = "has several lines" if plant.num_lines > 1 else "is taken as a plant"
    return InputError(f"{plant.name} {shape}, where {feature} is not supported")


def check_eligible(plant: Plant, line: int, jobs: Iterable[int]) -> None:
    for job in jobs:
        if not plant.eligible[job, line]:
            line_name, job_name = plant.line_names[line], plant.job_names[job]
            raise InputError(f"the line {line_name!r} cannot take the job {job_name!r}")


def open_lines(plant: Plant) -> NDArray[np.bool_]:
    """``[job, line]``: `Plant.lines_for` of every job."""
    is_open = plant.eligible.copy()
    for index, line in enumerate(plant.lines):
        is_open[list(line.goal.pinned)] = np.arange(plant.num_lines) == index
    return is_open


def twins_of(plant: Plant) -> list[int]:
    """For each line, the first that differs from it in nothing but names."""
    first_of: dict[tuple[object, ...], int] = {}
    return [
        first_of.setdefault((plant.eligible[:, index].tobytes(), *_traits(line)), index)
        for index, line in enumerate(plant.lines)
    ]


def machine_labels(problem: Problem, line: Instance) -> list[str]:
    """What reports call a line's machines."""
    own = line.machine_names
    is_plain = not isinstance(problem, Plant) or own == (line.name,)
    return [name if is_plain else f"{line.name}/{name}" for name in own]


def _traits(line: Instance) -> tuple[object, ...]:
    tables = (line.processing, line.available_from, line.forbidden_pairs, *line.breaks)
    rules = (line.anticipatory, line.buffers, line.uninterrupted, line.goal.first, line.goal.last)
    ends = (own.until for own in calendars_of(line).hours)
    return id(padded_setups(line)), *(table.tobytes() for table in tables), *rules, *ends


def _rebuilt(rebuild: Any, lines: tuple[Instance, ...], rest: dict[str, Any]) -> Plant:
    plant: Plant = rebuild({line.name: line for line in lines})
    with_goals = (changed(new, goal=old.goal) for new, old in zip(plant.lines, lines, strict=True))
    return changed(with_lines(plant, with_goals), **rest)
