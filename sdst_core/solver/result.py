"""What `solve` returns."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs

from sdst_core.model.instance import Instance
from sdst_core.model.schedule import Schedule
from sdst_core.runtime.stopping import Progress
from sdst_core.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1


@attrs.frozen
class CrossCheck:
    """A second solver's opinion: ``agree``, ``disagree`` or ``inconclusive``."""

    verdict: str
    solver: str
    makespan: int | float
    lower_bound: int | float
    detail: str


@attrs.frozen(eq=False, kw_only=True)
class Result:
    """The best schedule found, and how much is proven about it.

    `makespan` and `lower_bound` are in the user's unit; `schedule` is in ticks. `nodes` counts
    the nodes branched on, and `nodes_bounded` their children. `history` holds each improvement
    of the schedule or the bound. `seconds` leaves out `compile_seconds`.
    """

    schedule: Schedule
    lower_bound: int | float
    root_bound: int | float | None
    stop_reason: str
    seconds: float
    search_seconds: float
    compile_seconds: float
    nodes: int
    nodes_bounded: int
    configuration: Mapping[str, Any]
    history: tuple[Progress, ...] = attrs.field(repr=False)
    notes: tuple[str, ...] = ()
    cross_check: CrossCheck | None = None

    @property
    def instance(self) -> Instance:
        return self.schedule.instance

    @property
    def sequence(self) -> tuple[int, ...]:
        return self.schedule.sequence

    @property
    def makespan(self) -> int | float:
        return self.instance.in_units(self.schedule.makespan)

    @property
    def setup_mode(self) -> str:
        return self.instance.setup_mode

    @property
    def status(self) -> str:
        """``optimal`` exactly when the bound equals the makespan, else ``feasible``."""
        return "optimal" if self.lower_bound == self.makespan else "feasible"

    @property
    def gap(self) -> float:
        """(makespan - lower bound) / makespan."""
        return Progress(self.seconds, self.makespan, self.lower_bound, self.nodes).gap

    def to_dict(self) -> dict[str, Any]:
        """The object that ``sdst solve --json`` prints."""
        from sdst_core.formats.benchmarks import best_known

        return {
            "format_version": FORMAT_VERSION,
            "instance": self.instance.name,
            "setup_mode": self.setup_mode,
            "machine_modes": list(self.instance.machine_modes),
            "status": self.status,
            "stop_reason": self.stop_reason,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "root_bound": self.root_bound,
            "best_known": best_known(self.instance),
            "sequence": list(self.sequence),
            "job_names": list(self.instance.job_names),
            "seconds": self.seconds,
            "search_seconds": self.search_seconds,
            "compile_seconds": self.compile_seconds,
            "nodes": self.nodes,
            "nodes_bounded": self.nodes_bounded,
            "configuration": dict(self.configuration),
            "cross_check": self.cross_check and attrs.asdict(self.cross_check),
            "notes": list(self.notes),
        }

    def save(self, path: FilePath) -> None:
        """Write the timetable as ``.json``, ``.csv`` or ``.xlsx``."""
        from sdst_core.reports.saving import save_timetable

        save_timetable(self.schedule, self.to_dict(), path)

    def plot(self, path: FilePath | None = None) -> "Figure | None":
        """The Gantt chart as a figure, or saved as ``.png``, ``.svg``, ``.pdf`` or ``.html``."""
        from sdst_core.reports.saving import save_gantt

        if path is not None:
            save_gantt(self.schedule, path)
            return None
        from sdst_core.reports.gantt import gantt_figure

        return gantt_figure(self.schedule)

    def __str__(self) -> str:
        return (
            f"{self.instance.name} ({self.setup_mode}): makespan {self.makespan}, {self.status}, "
            f"lower bound {self.lower_bound}, {self.nodes:,} nodes, {self.seconds:.2f} s"
        )
