"""One line with its jobs."""

import datetime
import hashlib
import itertools
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from sdst_core.calendars.working_time import Calendars
from sdst_core.model.attributes import checked_attributes
from sdst_core.model.checks import (
    as_array,
    checked_calendars,
    checked_dates,
    checked_families,
    checked_lags,
    checked_names,
    checked_pairs,
    checked_precedence,
    checked_times,
    checked_weights,
)
from sdst_core.model.constraints import ConstraintFunctions
from sdst_core.model.labels import has_labels, without_labels
from sdst_core.model.limits import check_size
from sdst_core.model.line import (
    Origin,
    beyond_keywords,
    keywords_of,
    rebuilt,
    views_of,
    with_rules_that_agree,
)
from sdst_core.model.precedence import closure_of
from sdst_core.model.problem import (
    ANTICIPATORY,
    NON_ANTICIPATORY,
    Flags,
    Problem,
    Times,
    begin_fields,
    changed,
    checked_clock,
    job_columns,
)
from sdst_core.model.replacing import replaced
from sdst_core.model.rules import BLOCKING, BUFFERS, NO_WAIT, RULES, UNLIMITED
from sdst_core.model.setup_costs import cost_fields
from sdst_core.model.setup_tables import has_setups, without_setups
from sdst_core.model.shapes import LINE
from sdst_core.model.shares import checked_share
from sdst_core.support.errors import InputError
from sdst_core.support.notebooks import html_table
from sdst_core.support.text import printable


@attrs.frozen(init=False, eq=False, repr=False, getstate_setstate=False)
class Instance(Problem):
    """A permutation flowshop with sequence-dependent setup times: one line and its jobs.

    Every job passes all machines in turn, and every machine takes the jobs in the same order. Jobs
    and machines are numbered from 0. All times are whole numbers of ticks, which `in_units`
    converts to the user's unit. An instance never changes: `replace` makes a changed copy.

    Pandas frames and series may stand for arrays. Their labels are matched to the names.

    Parameters
    ----------
    processing
        ``processing[job, machine]``: how long each operation takes, in ticks.
    setups
        ``setups[machine, previous, job]``: the changeover from one job to the next, in ticks. The
        diagonal is ignored. None means no setups.
    initial_setups
        ``initial_setups[machine, job]``: the setup of a job that comes first. None means none.
    setup_mode
        ``"non-anticipatory"`` (a setup starts once the job has arrived), ``"anticipatory"`` (it may
        start before), or one of them for each machine.
    job_names
        What people call the jobs. By default ``J0, J1, ...``.
    machine_names
        What people call the machines. By default ``M0, M1, ...``.
    name
        The instance's name in reports.
    tick
        The length of one tick in the user's unit: ``Fraction(1, 10)`` for times with one decimal.
    notes
        What a user should know about how the instance was read.
    release_dates
        When each job reaches the first machine, in ticks. An entry may be None.
    due_dates
        When each job should leave the last machine, in ticks. An entry may be None.
    weights
        How much each job counts in a weighted objective; by default 1.
    available_from
        For each machine, the time in ticks before which it does nothing.
    forbidden_pairs
        Each ``(previous, job)``, by name or index: the job may not come directly after the other.
        The attribute holds them as an array of indices, with a row for each pair.
    buffers
        ``"unlimited"``, ``"blocking"`` (a job holds its machine until the next one takes it), or
        ``"no-wait"`` (a job starts just late enough never to wait).
    families
        The product family of each job, for the colours of charts.
    time_unit
        The user's unit: ``"seconds"``, ``"minutes"``, ``"hours"``, ``"days"`` or ``"weeks"``.
    start_time
        When the plan begins. It needs a `time_unit`. Reports then show clock times.
    time_zone
        The zone of the wall clock, such as ``"Europe/Berlin"``; by default that of `start_time`.
        A tick is time that really passes, so a night on that clock may have 23 or 25 hours.
    breaks
        For each machine, a list of ``(start, end)`` in ticks, during which its work pauses.
        `with_calendar` makes them from shifts and dates.
    uninterrupted
        For each machine, whether its operations must fit between two breaks.
    breaks_until
        For each machine, the time in ticks up to which its breaks are known, or None if they are
        all known. A plan that has work there later is refused.
    attributes
        Further facts about the jobs, by name. Each has a text, a number or None for each job.
        Lists for operators show them, and an `Objective` or a `Constraint` can read them.
    precedence
        Each ``(earlier, later)``, by name or index: the first comes somewhere before the second.
        The attribute holds them as an array of indices, with a row for each pair.
    lags
        ``lags[job, gap]``: the least wait in ticks between the job's end on machine ``gap`` and its
        arrival at the next. It holds no machine.
    setup_costs
        ``setup_costs[machine, previous, job]``: what that changeover costs, for the objective
        ``setup-cost``. The attribute holds them as whole multiples of ``cost_unit``, or is None.
    initial_setup_costs
        ``initial_setup_costs[machine, job]``: the same for a job that comes first.

    Raises
    ------
    InputError
        A value has the wrong shape or is out of range, breaks meet blocking or no-wait, or the
        precedence has a cycle.

    Examples
    --------
    >>> from sdst_core import Instance
    >>> setups = [[[0, 1], [2, 0]], [[0, 2], [1, 0]]]
    >>> Instance([[3, 2], [1, 4]], setups, job_names=["Red", "Green"], name="paint")
    <Instance paint: 2×2, non-anticipatory>
    """

    shape = LINE

    processing: Times
    setups: Times
    initial_setups: Times
    anticipatory: tuple[bool, ...]
    """For each machine, whether a setup may start before its job has arrived."""
    machine_names: tuple[str, ...]
    available_from: Times
    forbidden_pairs: Times
    buffers: str
    precedence: Times
    lags: Times
    constraints: tuple[ConstraintFunctions, ...]
    """Those that are in force, on the copy that `solve` or `with_constraints` makes."""
    _padded_costs: Times | None
    _origin: Origin | None
    # Both setup arrays are views of this one, which kernels read as `Shop.setup` with no copy.
    _padded_setups: Times
    _calendars: Calendars

    def __init__(
        self,
        processing: ArrayLike,
        setups: ArrayLike | None = None,
        *,
        initial_setups: ArrayLike | None = None,
        setup_mode: str | Sequence[str] = NON_ANTICIPATORY,
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
        name: str = "instance",
        tick: Fraction | int = 1,
        notes: Iterable[str] = (),
        release_dates: Iterable[int | None] | None = None,
        due_dates: Iterable[int | None] | None = None,
        weights: Iterable[float | Fraction] | None = None,
        available_from: Iterable[int | None] | None = None,
        forbidden_pairs: Iterable[Sequence[int | str]] = (),
        buffers: str = UNLIMITED,
        families: Iterable[str] | None = None,
        time_unit: str | None = None,
        start_time: datetime.datetime | None = None,
        breaks: Iterable[ArrayLike | None] | None = None,
        uninterrupted: Iterable[bool] | None = None,
        breaks_until: Iterable[int | None] | None = None,
        time_zone: str | None = None,
        attributes: Mapping[str, Iterable[Any]] | None = None,
        precedence: Iterable[Sequence[int | str]] = (),
        lags: ArrayLike | None = None,
        setup_costs: ArrayLike | None = None,
        initial_setup_costs: ArrayLike | None = None,
    ) -> None:
        given = {key: value for key, value in locals().items() if key != "self"}
        if has_labels(given):
            Instance.__init__(self, **without_labels(given))
            return
        times = as_array(processing, "processing")
        if times.ndim != 2:
            raise InputError("processing must be a table of jobs by machines")
        n, m = times.shape
        check_size(n, m)
        times = np.array(checked_times(times, "processing", (n, m)), dtype=np.int64, order="C")
        if tick <= 0:
            raise InputError(f"tick is {tick}: it must be above 0")
        notes = tuple(notes)
        padded = without_setups(n, m)
        if setups is not None or initial_setups is not None:
            padded = np.zeros(padded.shape, dtype=np.int64)
        if setups is not None:
            padded[:n, :n] = checked_times(setups, "setups", (m, n, n)).transpose(1, 2, 0)
            jobs = np.arange(n)
            if padded[jobs, jobs].any():
                padded[jobs, jobs] = 0
                notes += ("the setups' diagonal is not zero; it is ignored",)
        if initial_setups is not None:
            padded[n, :n] = checked_times(initial_setups, "initial_setups", (m, n)).T
        jobs_named = checked_names(job_names, "job", n)
        whole_weights, weight_unit = checked_weights(weights, n)
        begin_fields(
            self,
            processing=times,
            **views_of(padded),
            anticipatory=_anticipatory_machines(setup_mode, m),
            job_names=jobs_named,
            machine_names=checked_names(machine_names, "machine", m),
            name=name,
            tick=Fraction(tick),
            notes=notes,
            release_dates=checked_dates(release_dates, "release_dates", n),
            due_dates=checked_dates(due_dates, "due_dates", n, are_due=True),
            weights=whole_weights,
            weight_unit=weight_unit,
            available_from=checked_dates(available_from, "available_from", m),
            forbidden_pairs=checked_pairs(forbidden_pairs, jobs_named),
            buffers=_buffer_rule(buffers),
            precedence=checked_precedence(precedence, jobs_named),
            lags=checked_lags(lags, n, m),
            **cost_fields(setup_costs, initial_setup_costs, n, m),
            constraints=(),
            _origin=None,
            families=None if families is None else checked_families(families, n),
            attributes=checked_attributes(attributes, n),
            **checked_clock(time_unit, start_time, time_zone),
            _calendars=checked_calendars(breaks, uninterrupted, breaks_until, m),
        )
        with_rules_that_agree(self)

    @property
    def lines(self) -> tuple["Instance"]:
        """The instance itself, as its shop's one line."""
        return (self,)

    @property
    def eligible(self) -> Flags:
        """Whether the line can take each job, as ``[job, line]``. It takes them all."""
        return np.ones((self.num_jobs, 1), dtype=bool)

    def share(self, line: int, jobs: Iterable[int]) -> "Instance":
        return checked_share(self, line, jobs)

    def replace(self, **changes: Any) -> "Instance":
        """A copy in which some fields are changed, and all others are kept.

        Parameters
        ----------
        **changes
            Keywords of `Instance`. Times are in ticks.

        Returns
        -------
        Instance
            The copy. Like a new instance, it has the default ``goal``.

        Raises
        ------
        InputError
            A keyword is unknown, or its value does not fit the rest.

        Examples
        --------
        >>> from sdst_core import read
        >>> benchmark = read("SDST10_ta001")
        >>> benchmark.replace(processing=2 * benchmark.processing, name="slow")
        <Instance slow: 20×5, anticipatory>
        """
        return replaced(self, changes)

    def with_setup_mode(self, setup_mode: str | Sequence[str]) -> "Instance":
        return changed(self, anticipatory=_anticipatory_machines(setup_mode, self.num_machines))

    def with_buffers(self, buffers: str) -> "Instance":
        return with_rules_that_agree(changed(self, buffers=_buffer_rule(buffers)))

    @property
    def breaks(self) -> tuple[Times, ...]:
        """For each machine, an array with the start and end of each break in ticks, in order."""
        return tuple(calendar.breaks for calendar in self._calendars.machines)

    @property
    def uninterrupted(self) -> tuple[bool, ...]:
        """For each machine, whether its operations must fit between two breaks."""
        return self._calendars.uninterrupted

    def precedence_tables(self) -> tuple[Flags, Flags]:
        """Work out what follows from the `precedence`.

        Returns
        -------
        tuple of numpy.ndarray
            Two tables ``[earlier, later]``. The first says whether one job must come before
            another (the transitive closure). The second has only the pairs that no others imply.
        """
        is_before, is_linked = closure_of(self.precedence, self.num_jobs)
        return is_before, is_before & ~is_linked

    @property
    def setup_costs(self) -> Times | None:
        """The changeovers' costs as ``[machine, previous, job]``; None if it has none."""
        return None if (table := self._padded_costs) is None else table[:-1, :-1].transpose(2, 0, 1)

    @property
    def initial_setup_costs(self) -> Times | None:
        """The costs of setting up for a first job, as ``[machine, job]``; None likewise."""
        return None if (table := self._padded_costs) is None else table[-1, :-1].T

    @property
    def rules(self) -> tuple[str, ...]:
        in_force = (
            self.release_dates.any(),
            self.available_from.any(),
            self.buffers == BLOCKING,
            self.buffers == NO_WAIT,
            self._calendars.has_breaks,
            len(self.forbidden_pairs),
            self.goal.first or self.goal.last,
            self.goal.capped,
            len(self.precedence),
            self.lags.any(),
            not all(one.enforces for one in self.constraints),
        )
        return tuple(itertools.compress(RULES, in_force))

    def digest(self) -> str:
        digest = hashlib.sha256(f"{self.num_jobs} {self.num_machines} {self.tick}".encode())
        for times in (self.processing, self._padded_setups):
            digest.update(times.astype("<i8", copy=False).data)
        return digest.hexdigest()

    def __repr__(self) -> str:
        size = f"{self.num_jobs}×{self.num_machines}"
        return f"<Instance {printable(self.name)}: {size}, {self.setup_mode}>"

    def _repr_html_(self) -> str:
        title = f"{self.name}: {self.num_jobs} jobs × {self.num_machines} machines"
        setups = f"{self.setup_mode} setups up to {self.in_units(self.setups.max())}"
        facts = [setups if self.setups.any() else "no setups", *self.rules]
        unit = f" in {self.time_unit}" if self.time_unit else ""
        times = dict(zip(self.machine_names, self.in_units(self.processing.T), strict=True))
        caption = f"{title}; {', '.join(facts)}. Processing times{unit}:"
        columns = [("job", self.job_names), *times.items(), *job_columns(self)]
        return html_table(caption, [*columns, *self.attributes.items()])

    def __reduce__(self) -> tuple[Any, ...]:
        rebuild = partial(Instance, self.processing, **keywords_of(self))
        table = self._padded_setups if has_setups(self._padded_setups) else None
        return rebuilt, (rebuild, table, beyond_keywords(self), self._calendars)


def _buffer_rule(buffers: str) -> str:
    if (rule := str(buffers).strip().lower()) not in BUFFERS:
        raise InputError(f"unknown buffer rule {buffers!r}: use {', '.join(BUFFERS)}")
    return rule


def _anticipatory_machines(setup_mode: str | Sequence[str], machines: int) -> tuple[bool, ...]:
    modes = setup_mode.split(",") if isinstance(setup_mode, str) else list(setup_mode)
    modes = [str(mode).strip().lower() for mode in modes]
    for mode in modes:
        if mode not in (ANTICIPATORY, NON_ANTICIPATORY):
            raise InputError(
                f"unknown setup mode {mode!r}: use {NON_ANTICIPATORY}, {ANTICIPATORY}, "
                "or a list with one of them for each machine"
            )
    if len(modes) not in (1, machines):
        raise InputError(f"{len(modes)} setup modes for {machines} machines")
    return tuple(mode == ANTICIPATORY for mode in modes) * (machines // len(modes))
