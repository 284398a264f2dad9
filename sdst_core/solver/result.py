"""What `solve` returns."""

import datetime
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, overload

import attrs

from sdst_core.model.identity import format_version_for
from sdst_core.model.plant import InstanceOrPlant
from sdst_core.model.schedule import Schedule
from sdst_core.model.solutions import Sequences
from sdst_core.reports.facts import (
    closed_time,
    conditions,
    headline,
    line_facts,
    schedule_facts,
    sequence_texts,
    then_facts,
)
from sdst_core.runtime.stopping import Progress
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath
from sdst_core.support.notebooks import html_table
from sdst_core.support.text import number, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


@attrs.frozen
class CrossCheck:
    """What a second solver said of a result, when `solve` was asked for a cross-check.

    Attributes
    ----------
    verdict
        ``"agree"``, ``"disagree"`` or ``"inconclusive"``.
    solver
        The second solver's name.
    makespan
        The makespan of the best schedule that the check ended with, in the user's unit.
    lower_bound
        The lower bound that the second solver proved, in the user's units.
    detail
        A sentence that explains the verdict.
    value
        The objective's value for that schedule, in the user's units.
    windows
        On how many small parts of the instance the two were compared.
    node
        The node at which a wrong claim showed in one of those parts, or None.
    """

    verdict: str
    solver: str
    makespan: int | float
    lower_bound: int | float
    detail: str
    value: int | float
    windows: int
    node: dict[str, Any] | None


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Result:
    """What `solve` returns: the best schedule that it found, and how much is proven about it.

    Values and bounds are in the user's units, and only the times in `schedule` are in ticks. Jobs
    are given by their indices, which `job_names` turns into names.
    """

    schedule: Schedule
    """The timetable."""
    lower_bound: int | float
    """A value of the objective that no schedule can beat, as the run has proven."""
    root_bound: int | float | None
    """The lower bound at the root of the search tree; None if the root was not bounded."""
    stop_reason: str
    """Why the run ended.

    It is ``"completed"``, ``"time_limit"``, ``"node_limit"``, ``"stopping_rule"``,
    ``"interrupted"`` or ``"failed"``.
    """
    seconds: float
    """How long the run took, without `compile_seconds`."""
    search_seconds: float
    """The part of `seconds` that went to the search or the backend."""
    compile_seconds: float
    """The time spent on compiling kernels for their first use."""
    nodes: int
    """The number of nodes that were branched on."""
    nodes_bounded: int
    """The number of their children, each of which was bounded."""
    configuration: Mapping[str, Any]
    """The preset, components, limits, threads and seed of the run, by the keywords of `solve`.

    It names what really ran, also where the preset or the search made the choice. With ``then``, it
    describes the run for the first objective.
    """
    history: tuple[Progress, ...]
    """A `Progress` for each improvement of the schedule or the bound.

    After the first hundred, improvements that follow each other closely are merged.
    """
    notes: tuple[str, ...] = ()
    """The messages for the user, about how the instance was read and solved."""
    cross_check: CrossCheck | None = None
    """The second solver's opinion, as a `CrossCheck`; None if there was no check."""
    then_lower_bound: int | float | None
    """The proven lower bound on the objective that broke the ties; None if there was none."""
    cpu_seconds: float
    """The processor time of the whole process during the run, without compilation."""
    certificate: str | None = None
    """The file of the certificate; None if none was written."""

    @property
    def instance(self) -> InstanceOrPlant:
        """The `Instance` or `Plant` that was solved; its ``goal`` has the objective and pins."""
        return self.schedule.instance

    @property
    def sequence(self) -> tuple[int, ...]:
        """The indices of the jobs in the order in which they run.

        For a plant this raises AttributeError; use `sequences`.
        """
        return self.schedule.sequence

    @property
    def sequences(self) -> Sequences:
        """A sequence of job indices for each line; an `Instance` has one line."""
        return self.schedule.sequences

    @property
    def lines(self) -> list[dict[str, Any]]:
        """A dict of facts for each line, with times in the user's unit.

        The keys are ``name``, ``sequence``, ``load``, ``changeovers`` and ``end``, as in a
        `LineSchedule`, and ``first`` and ``last`` for the line's pinned jobs.
        """
        return line_facts(self.schedule)

    @property
    def makespan(self) -> int | float:
        """When the last job ends, in the user's unit."""
        return self.instance.in_units(self.schedule.makespan)

    @property
    def closed_time(self) -> int | float:
        """The part of the makespan in which all machines have a break, in the user's unit."""
        return self.instance.in_units(closed_time(self.schedule))

    @property
    def objective(self) -> str:
        """The name of what was minimised, with any options."""
        return self.instance.goal.objective.spec

    @property
    def value(self) -> int | float:
        """The objective's value for the schedule, to which the bounds, gap and status refer."""
        return self.schedule.value

    @property
    def then(self) -> dict[str, Any] | None:
        """The outcome for the objective that broke the ties; None if there was none.

        It is a dict with the keys ``objective``, ``value``, ``lower_bound`` and ``status``.
        """
        facts = then_facts(self.schedule)
        is_proven = self.status == "optimal" and self.then_lower_bound == self.schedule.then_value
        status = "optimal" if is_proven else "feasible"
        return facts and {**facts, "lower_bound": self.then_lower_bound, "status": status}

    @property
    def buffers(self) -> str:
        """The buffer rule under which it was solved, or ``"mixed"`` if the lines differ."""
        return self.instance.buffers

    @property
    def constraints(self) -> tuple[str, ...]:
        """The name and the options of each constraint under which it was solved."""
        return self.instance.constraint_specs

    @property
    def best_known(self) -> int | None:
        """The best published value of a benchmark under this objective and these rules, or None."""
        from sdst_core.formats.benchmarks import best_known

        return None if self.schedule.has_custom_rules else best_known(self.instance)

    @property
    def setup_mode(self) -> str:
        """The setup mode under which it was solved, or ``"mixed"`` if the machines differ."""
        return self.instance.setup_mode

    @property
    def status(self) -> str:
        """``"optimal"`` if the lower bound equals the value, and otherwise ``"feasible"``."""
        return "optimal" if self.lower_bound == self.value else "feasible"

    @property
    def gap(self) -> float:
        """The relative optimality gap, ``(value - lower_bound) / value``; 0 if the value is 0."""
        return Progress(self.seconds, self.value, self.lower_bound, self.nodes).gap

    @property
    def machine_modes(self) -> tuple[str, ...]:
        """The setup mode of each machine."""
        return self.instance.machine_modes

    @property
    def job_names(self) -> tuple[str, ...]:
        """The name of each job, by its index."""
        return self.instance.job_names

    @property
    def first(self) -> tuple[int, ...]:
        """The jobs that were pinned to the start of the sequence; for a plant, see `lines`."""
        return self.instance.goal.first

    @property
    def last(self) -> tuple[int, ...]:
        """The jobs that were pinned to the end of the sequence; for a plant, see `lines`."""
        return self.instance.goal.last

    @property
    def time_unit(self) -> str | None:
        """The user's unit, such as ``"minutes"``; None if it is not known."""
        return self.instance.time_unit

    @property
    def start_time(self) -> datetime.datetime | None:
        """The date and time at which the plan begins; None if it is not known."""
        return self.instance.start_time

    @property
    def time_zone(self) -> str | None:
        """The zone of the wall clock, such as ``"Europe/Berlin"``; None if it never changes."""
        return self.instance.time_zone

    @property
    def format_version(self) -> int:
        """The version of the JSON format that `to_dict` needs for this result.

        It is 1 for the plain makespan, 3 with breaks or for a plant, and otherwise 2. It is 4 with
        a constraint, a time zone, a calendar that ends, or an objective that reads costs or an
        attribute.
        """
        return format_version_for(self.instance)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What was taken for granted in reading the instance from a spreadsheet."""
        return self.instance.assumptions

    def to_dict(self) -> dict[str, Any]:
        """Collect the result as plain data, ready for JSON.

        Returns
        -------
        dict
            The object that ``sdst solve --json`` prints. Each key is also an attribute of the
            result. Times are in the user's unit.
        """
        return {
            **schedule_facts(self.schedule),
            "then": self.then,
            "machine_modes": list(self.instance.machine_modes),
            "status": self.status,
            "stop_reason": self.stop_reason,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "root_bound": self.root_bound,
            "best_known": self.best_known,
            "seconds": self.seconds,
            "search_seconds": self.search_seconds,
            "compile_seconds": self.compile_seconds,
            "cpu_seconds": self.cpu_seconds,
            "nodes": self.nodes,
            "nodes_bounded": self.nodes_bounded,
            "configuration": dict(self.configuration),
            "cross_check": self.cross_check and attrs.asdict(self.cross_check),
            "certificate": self.certificate,
            "notes": list(self.notes),
        }

    def to_frame(self) -> "DataFrame":
        """The timetable as a DataFrame, with a row for each operation.

        Returns
        -------
        pandas.DataFrame
            Its columns are ``position``, ``job`` and ``machine``, after ``line`` for a plant, and
            then ``setup_start``, ``setup_end``, ``start``, ``end`` and ``leave`` in the user's
            unit. The job's ``release``, ``due``, ``weight`` and ``family`` follow if the instance
            has them. With a start time, ``start_at`` and its like give the same moments as dates.

        Examples
        --------
        >>> from sdst_core import Instance, solve
        >>> solve(Instance([[3, 1], [1, 4]])).to_frame()[["job", "machine", "start", "end"]]
          job machine  start  end
        0  J1      M0      0    1
        1  J1      M1      1    5
        2  J0      M0      1    4
        3  J0      M1      5    6
        """
        from sdst_core.reports.frames import operations_frame

        return operations_frame(self.schedule)

    def save(self, path: FilePath) -> None:
        """Write the timetable to a file.

        Parameters
        ----------
        path
            Its name ends in ``.json``, ``.csv`` or ``.xlsx``.

        Raises
        ------
        InputError
            The file cannot be written, or the instance was read from it.
        """
        from sdst_core.reports.saving import save_timetable

        save_timetable(self.schedule, self.to_dict(), path)

    @overload
    def plot(self, path: FilePath | None = None) -> "Figure | None": ...

    @overload
    def plot(self, *, ax: "Axes") -> "Axes": ...

    def plot(
        self, path: FilePath | None = None, *, ax: "Axes | None" = None
    ) -> "Figure | Axes | None":
        """Draw the Gantt chart.

        Parameters
        ----------
        path
            A file to save it in, ending in ``.png``, ``.svg``, ``.pdf`` or ``.html``.
        ax
            Axes of your own to draw it on.

        Returns
        -------
        matplotlib.figure.Figure, matplotlib.axes.Axes or None
            A new figure, or `ax` if it is given, or None if `path` is.

        Raises
        ------
        InputError
            The file cannot be written, or both `path` and `ax` are given.
        """
        from sdst_core.reports.saving import save_gantt

        if path is not None:
            if ax is not None:
                raise InputError("give a path or ax, not both; ax.figure.savefig saves your own")
            bound = f"lower bound {number(self.lower_bound)}, gap {self.gap:.2%}"
            save_gantt(self.schedule, path, f"Status: {self.status}, {bound}")
            return None
        from sdst_core.reports.gantt import draw_gantt, gantt_figure

        if ax is None:
            return gantt_figure(self.schedule)
        draw_gantt(ax, self.schedule)
        return ax

    def plot_progress(self, ax: "Axes | None" = None) -> "Figure | Axes":
        """Draw the best value and the lower bound against the seconds of the run.

        Parameters
        ----------
        ax
            Axes of your own to draw them on.

        Returns
        -------
        matplotlib.figure.Figure or matplotlib.axes.Axes
            A new figure, or `ax` if it is given.
        """
        from sdst_core.reports.figures import InlineFigure
        from sdst_core.reports.progress_plot import draw_progress

        end = Progress(self.seconds, self.makespan, self.lower_bound, self.nodes, value=self.value)
        figure = InlineFigure(figsize=(6, 3.5), layout="constrained")
        draw_progress(ax or figure.add_subplot(), [*self.history, end], self.objective)
        return ax or figure

    def _repr_html_(self) -> str:
        facts = {
            "status": self.status,
            **headline(self.schedule),
            "lower bound": self.lower_bound,
            "gap": f"{self.gap:.2%}",
            "nodes": f"{self.nodes:,}",
            "seconds": f"{self.seconds:.2f}",
        }
        orders = [
            (title, textwrap.shorten(jobs, 200, placeholder=" …"))
            for title, jobs in sequence_texts(self.schedule).items()
        ]
        keys, values = zip(*facts.items(), *orders, strict=True)
        caption = f"{self.instance.name}, {conditions(self.instance)}"
        return html_table(caption, [("", keys), ("result", values)])

    def __repr__(self) -> str:
        return f"<Result {self}>"

    def __str__(self) -> str:
        return printable(
            f"{self.instance.name} ({self.setup_mode}): {self.objective} {self.value}, "
            f"{self.status}, lower bound {self.lower_bound}, {self.nodes:,} nodes, "
            f"{self.seconds:.2f} s"
        )
