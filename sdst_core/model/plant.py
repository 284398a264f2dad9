"""Several lines that share the jobs among them."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdst_core.model.instance import Instance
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
from sdst_core.model.line import calendars_of, padded_setups
from sdst_core.model.problem import Problem, begin_fields, changed, common, job_columns
from sdst_core.model.replacing import replaced_plant
from sdst_core.model.rules import RULES
from sdst_core.model.setup_costs import total_costs
from sdst_core.model.shapes import LINES, PLANT
from sdst_core.model.shares import checked_share, with_machines
from sdst_core.model.shops import on_each_line, with_lines
from sdst_core.model.terms import terms_of
from sdst_core.support.errors import InputError
from sdst_core.support.notebooks import html_table
from sdst_core.support.text import printable

InstanceOrPlant: TypeAlias = Instance | Any
"""The second is left open: a caller knows which it will get, and should not have to narrow it."""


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

    shape = PLANT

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
    def machine_names(self) -> tuple[str, ...]:
        """The machines of all lines in turn, each named ``"line/machine"``.

        A line's only machine keeps its plain name if that is also the name of the line.
        """
        return tuple(machine.label for machine in self.machines)

    @property
    def buffers(self) -> str:
        """The buffer rule that all lines have, or ``"mixed"`` if they differ."""
        return common(line.buffers for line in self.lines)

    @property
    def rules(self) -> tuple[str, ...]:
        found = {rule for line in self.lines for rule in line.rules}
        return (*(rule for rule in RULES if rule in found), LINES)

    @property
    def twin_lines(self) -> tuple[int, ...]:
        first_of: dict[tuple[object, ...], int] = {}
        return tuple(
            first_of.setdefault((self.eligible[:, index].tobytes(), *_traits(line)), index)
            for index, line in enumerate(self.lines)
        )

    def share(self, line: int, jobs: Iterable[int]) -> Instance:
        return checked_share(self, line, jobs)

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
        return replaced_plant(self, changes)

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


def in_lines(problem: Problem, lines: int | str) -> Plant:
    """What ``--lines`` asks for, unless the reader of tables has seen to it."""
    if isinstance(problem, Plant):
        if lines == problem.num_lines or (problem.reading and isinstance(lines, str)):
            return problem
        raise InputError(f"it has {problem.num_lines} lines, so --lines does not apply")
    (line,) = problem.lines
    if isinstance(lines, int):
        check_lines(lines)
        plant = Plant([line] * lines, name=line.name)
    elif ".." in lines:
        raise InputError(f"--lines {lines}: give one number; only compare takes a range")
    elif lines != "columns" or line.reading:
        raise InputError(f"--lines {lines} names a column, which only a table can have")
    elif line.lags.any():
        raise InputError("--lines columns makes a line of each machine, which leaves no lags")
    else:  # unrelated parallel machines
        machines = {name: with_machines(line, [k]) for k, name in enumerate(line.machine_names)}
        plant = Plant(machines, name=line.name)
    return changed(plant, reading=line.reading, sources=line.sources)


def _traits(line: Instance) -> tuple[object, ...]:
    tables = [line.processing, line.available_from, line.forbidden_pairs, line.lags, *line.breaks]
    tables += [] if line.setup_costs is None else [total_costs(line)]
    # A constraint may tell lines apart by their names.
    terms = (line.constraints, terms_of(line).digest) if line.constraints else ()
    rules = (line.anticipatory, line.buffers, line.uninterrupted, line.goal.first, line.goal.last)
    ends = (own.until for own in calendars_of(line).hours)
    return id(padded_setups(line)), *(one.tobytes() for one in tables), *rules, *ends, *terms


def _rebuilt(rebuild: Any, lines: tuple[Instance, ...], rest: dict[str, Any]) -> Plant:
    plant: Plant = rebuild({line.name: line for line in lines})
    with_goals = (changed(new, goal=old.goal) for new, old in zip(plant.lines, lines, strict=True))
    return changed(with_lines(plant, with_goals), **rest)
