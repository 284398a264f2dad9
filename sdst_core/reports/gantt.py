"""The Gantt chart as a matplotlib figure."""

import datetime
import itertools
import math
from collections import defaultdict
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from sdst_core.model.clock_times import clock_of, clock_time
from sdst_core.model.problem import Problem
from sdst_core.model.rules import BLOCKING
from sdst_core.model.schedule import Schedule
from sdst_core.reports.facts import zone_text
from sdst_core.reports.figures import InlineFigure, fonts_for, literal
from sdst_core.reports.palette import (
    BLOCKED_COLOUR,
    CLOSED_COLOUR,
    CRITICAL_COLOUR,
    LATE_COLOUR,
    MOST_IN_LEGEND,
    ON_TIME_COLOUR,
    SETUP_COLOUR,
    chart_title,
    colour_key,
    colours_of,
    hold_colours,
    shows_critical_path,
)
from sdst_core.reports.timetable import (
    closed_spans,
    first_lanes,
    job_rows,
    lanes_of,
    timetable_rows,
)

_HEIGHTS, _HOLD_HEIGHT = {"processing": 0.72, "setup": 0.28, "blocked": 0.28}, 0.44
_COLOURS = {"setup": SETUP_COLOUR, "blocked": BLOCKED_COLOUR}
_CLOSED: dict[str, Any] = {
    "facecolor": "#f6f7f8",
    "edgecolor": CLOSED_COLOUR,
    "hatch": "////",
    "lw": 0,
}
_LETTER_INCHES = 0.069
_STEPS, _MOST_TICKS = (1, 5, 15, 30, 60, 120, 180, 360, 720), 11  # in minutes
_JOBS_PER_STRIP, _MOST_LANES = 40, 130


class _Bar(NamedTuple):
    length: float
    middle: float
    lane: int


def gantt_figure(schedule: Schedule) -> Figure:
    """A long plan goes on in further strips, each with its own time axis, as text does in lines."""
    n, lanes = max(map(len, schedule.sequences)), _lanes_in(schedule)
    count = max(1, min(math.ceil(n / _JOBS_PER_STRIP), _MOST_LANES // lanes))
    width, lane_inches = min(36, 9 + 0.17 * n / count), min(0.55, 24 / lanes)
    height = 1.4 + count * (0.5 + lane_inches * lanes)
    figure = InlineFigure(figsize=(width, height), layout="constrained")
    strips = [figure.add_subplot(count, 1, 1 + index) for index in range(count)]
    legend = _draw_strips(schedule, strips, width - 1, lane_inches)
    figure.legend(loc="outside lower left", ncols=int(width / 1.5), **legend)
    return figure


def draw_gantt(axes: Axes, schedule: Schedule) -> None:
    """In one strip, with the legend below it."""
    width, height = (pixels / axes.figure.dpi for pixels in axes.bbox.size)
    legend = _draw_strips(schedule, [axes], width, height / _lanes_in(schedule))
    below = (0, -0.5 / height)
    axes.legend(loc="upper left", bbox_to_anchor=below, ncols=max(1, int(width / 1.3)), **legend)


def _lanes_in(schedule: Schedule) -> int:
    return schedule.instance.num_machines + schedule.instance.has_due_dates


def _draw_strips(
    schedule: Schedule, strips: list[Axes], inches: float, lane_inches: float
) -> dict[str, Any]:
    """Return the keywords for the legend."""
    instance, chart = schedule.instance, _Chart(schedule, inches, lane_inches)
    span = (instance.in_units(schedule.makespan) or 1) * 1.005 / len(strips)
    for index, axes in enumerate(strips):
        chart.draw(axes, index * span, (index + 1) * span)
    title = literal(chart_title(schedule), 110)
    size = min(12, 125 * inches / len(title))  # in points, so that it fits
    strips[0].set_title(title, loc="left", family=chart.fonts, size=size)
    if not instance.start_time:
        strips[-1].set_xlabel(instance.time_unit or "time")
    elif zone := zone_text(schedule):
        strips[-1].set_xlabel(zone, size=8.5, loc="right")
    lettering = {"family": chart.fonts, "size": 8.5}
    return {"handles": chart.legend(), "frameon": False, "prop": lettering}


class _Chart:
    """Setups are thin and grey; a line under the bars follows the critical path.

    A job's wait is a line from the lane before, since several jobs may wait at once.
    """

    def __init__(self, schedule: Schedule, inches: float, lane_inches: float) -> None:
        self._instance = instance = schedule.instance
        self._inches, self._lane_inches = inches, lane_inches
        self._makespan = instance.in_units(schedule.makespan)
        self._rows, self._jobs = timetable_rows(schedule), job_rows(schedule)
        self._closed = closed_spans(schedule)
        self._legend, self._has_path = colours_of(schedule), shows_critical_path(schedule)
        self._colours = {job["job"]: self._legend[colour_key(job)] for job in self._jobs}
        self._holds = hold_colours(schedule)
        self._bar_labels = {hold.label for hold in schedule.holds if hold.takes_machine}
        self.fonts = fonts_for(
            (
                instance.name,
                *instance.job_names,
                *instance.machine_names,
                *self._legend,
                *self._holds,
            )
        )

    def draw(self, axes: Axes, begin: float, end: float) -> None:
        instance = self._instance
        lanes, boxes, colours = lanes_of(instance), [], []
        critical: defaultdict[str | None, list[tuple[float, float]]] = defaultdict(list)
        of_kinds, waits = _COLOURS | self._holds, defaultdict(list)
        bars: defaultdict[str, list[_Bar]] = defaultdict(list)
        for row in (row for row in self._rows if row["end"] >= begin and row["start"] <= end):
            left, right, lane = (
                max(begin, row["start"]),
                min(end, row["end"]),
                lanes[row.get("line"), row["machine"]],
            )
            if not row.get("takes_machine", True):
                waits[row["kind"]].append([(row["start"], lane - 0.64), (row["end"], lane - 0.36)])
                continue
            height = _HEIGHTS.get(row["kind"], _HOLD_HEIGHT)
            top, bottom = (lane + side * height / 2 for side in (-1, 1))
            boxes.append([(left, top), (right, top), (right, bottom), (left, bottom)])
            colours.append(of_kinds.get(row["kind"]) or self._colours[row["job"]])
            if row["critical"] and self._has_path:
                critical[row.get("line")] += [(left, lane + 0.43), (right, lane + 0.43)]
            if row["kind"] == "processing":
                bars[row["job"]].append(_Bar(right - left, (left + right) / 2, lane))
        for lane, spans in enumerate(self._closed if any(self._closed) else ()):
            shown = [(left, right - left) for left, right in spans if right > begin and left < end]
            axes.broken_barh(shown, (lane - 0.5, 1), zorder=0, **_CLOSED)
        self._name_jobs(axes, bars, self._inches / (end - begin))
        axes.add_collection(
            PolyCollection(boxes, facecolors=colours, edgecolors="white", linewidths=0.5)
        )
        for label, lines in waits.items():
            axes.add_collection(LineCollection(lines, colors=of_kinds[label], linewidths=1.1))
        if critical:
            paths = [*critical.values()]
            axes.add_collection(LineCollection(paths, colors=CRITICAL_COLOUR, linewidths=1.4))
        for lane in first_lanes(instance)[1:]:
            axes.axhline(lane - 0.5, color=SETUP_COLOUR, linewidth=0.8)
        labels = [literal(name, 30) for name in instance.machine_names]
        if instance.has_due_dates:
            self._draw_due_dates(axes, len(labels), end)
            labels.append("due → end")
        axes.set(xlim=(begin, end), ylim=(len(labels) - 0.4, -0.5))
        axes.set_yticks(range(len(labels)), labels, family=self.fonts)
        axes.spines[["top", "right"]].set_visible(False)
        if clock_time(instance, math.ceil(end / instance.tick)):
            _show_clock(axes, instance, begin, end)

    def legend(self) -> list[Any]:
        instance, named = self._instance, self._legend.items()
        looks: tuple[tuple[bool, dict[str, Any]], ...] = (
            (True, {"color": SETUP_COLOUR, "linewidth": 5, "label": "setup"}),
            (
                BLOCKING in instance.rules,
                {"color": BLOCKED_COLOUR, "linewidth": 5, "label": "blocked"},
            ),
            (self._has_path, {"color": CRITICAL_COLOUR, "label": "critical path"}),
            (instance.has_due_dates, {"color": LATE_COLOUR, "label": "late"}),
            (instance.has_due_dates, {"color": ON_TIME_COLOUR, "label": "on time"}),
        )
        patches = [Patch(color=colour, label=" " + literal(name, 18)) for name, colour in named]
        lines = [Line2D([], [], **look) for is_shown, look in looks if is_shown]
        for label, colour in self._holds.items():
            width = 7 if label in self._bar_labels else 1.1
            lines.append(
                Line2D([], [], color=colour, linewidth=width, label=" " + literal(label, 18))
            )
        closed = [Patch(label="closed", **_CLOSED)] if any(self._closed) else []
        return [*(patches if len(patches) <= MOST_IN_LEGEND else ()), *lines, *closed]

    def _name_jobs(self, axes: Axes, bars: dict[str, list[_Bar]], scale: float) -> None:
        """A job whose bars are all too narrow is named above one of them, where there is room."""
        look: dict[str, Any] = {"ha": "center", "family": self.fonts, "in_layout": False}
        taken_until = dict[int, float]()
        for name, own in bars.items():
            label = literal(name, 24)
            needed = len(label) * _LETTER_INCHES
            least = min(needed, 0.09) if needed < 0.9 * self._lane_inches else needed
            roomy = [bar for bar in own if bar.length * scale >= least]
            for bar in roomy:
                is_turned = bar.length * scale < needed
                angle, size = 90 * is_turned, 7.5 - is_turned
                axes.text(
                    bar.middle, bar.lane, label, va="center", rotation=angle, size=size, **look
                )
            for bar in () if roomy else own:
                if bar.middle * scale - needed / 2 > taken_until.get(bar.lane, -math.inf):
                    taken_until[bar.lane] = bar.middle * scale + needed / 2
                    axes.text(bar.middle, bar.lane - 0.37, label, size=6.5, va="bottom", **look)
                    break

    def _draw_due_dates(self, axes: Axes, lane: int, edge: float) -> None:
        """A marker at each due date, and a line to the job's end, staggered to stay apart.

        In a long plan only the late jobs have lines. An arrow points to a date beyond the plan.
        """
        dated = [job for job in self._jobs if job["due"] is not None]
        heights = [lane - 0.36 + 0.8 * (index % 8) / 8 for index in range(len(dated))]
        dues, is_short = [job["due"] for job in dated], len(dated) <= _JOBS_PER_STRIP
        ends = [job["end"] if is_short else max(job["end"], job["due"]) for job in dated]
        colours = [LATE_COLOUR if job["lateness"] > 0 else ON_TIME_COLOUR for job in dated]
        axes.hlines(heights, dues, ends, colors=colours, linewidth=1.2)
        own = [self._colours[job["job"]] for job in dated]
        axes.scatter(dues, heights, s=26, c=own, marker="D", edgecolors=colours, zorder=3)
        for due, height, colour in zip(dues, heights, own, strict=True):
            if due > edge >= self._makespan:
                axes.plot(edge, height, ">", color=colour, mec=ON_TIME_COLOUR, clip_on=False)


def _show_clock(axes: Axes, instance: Problem, begin: float, end: float) -> None:
    """Ticks at round hours of the wall clock, counted from the first midnight."""
    clock = clock_of(instance)
    start, unit = clock.needed()
    rough = (end - begin) * unit / 60 / _MOST_TICKS
    minutes = next((one for one in _STEPS if one >= rough), math.ceil(rough / 1_440) * 1_440)
    step = datetime.timedelta(minutes=minutes)
    midnight = datetime.datetime.combine(start.date(), datetime.time())
    first, last = ((clock.moment_at(edge * unit) - midnight) // step for edge in (begin, end))
    hour = math.ceil(60 / minutes)  # the clocks may have been put back so far
    rounds = (midnight + count * step for count in range(max(0, first - hour), last + hour + 1))
    passed = {clock.passed_by(one.replace(fold=fold)) for one in rounds for fold in (0, 1)}
    shown = sorted(one for one in passed if begin * unit <= one <= end * unit)
    moments = [*map(clock.moment_at, shown)]
    is_round = [not (one - midnight) % step and not (one.fold and minutes > 60) for one in moments]
    axes.set_xticks(
        [one / unit for one in itertools.compress(shown, is_round)],
        [f"{one:%H:%M}\n{one:%a %d %b}" for one in itertools.compress(moments, is_round)],
    )
    axes.tick_params(axis="x", labelsize=8.5)
