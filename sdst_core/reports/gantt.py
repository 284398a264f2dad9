"""The Gantt chart as a matplotlib figure."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from sdst_core.model.instance import BLOCKING
from sdst_core.model.schedule import Schedule
from sdst_core.reports.figures import InlineFigure, fonts_for, literal
from sdst_core.reports.palette import (
    BLOCKED_COLOUR,
    CRITICAL_COLOUR,
    LATE_COLOUR,
    ON_TIME_COLOUR,
    SETUP_COLOUR,
    chart_title,
    job_colour,
    shows_critical_path,
)
from sdst_core.reports.timetable import job_rows, timetable_rows

_HEIGHTS = {"processing": 0.66, "setup": 0.28, "blocked": 0.28}
_COLOURS = {"setup": SETUP_COLOUR, "blocked": BLOCKED_COLOUR}
_LETTER_INCHES = 0.062
_MOST_IN_LEGEND = 22


def gantt_figure(schedule: Schedule) -> Figure:
    """Setups are thin and grey; a line under the bars follows the critical path."""
    instance, rows = schedule.instance, timetable_rows(schedule)
    n, m = instance.processing.shape
    width = min(36, 9 + 0.11 * n)
    figure = InlineFigure(
        figsize=(width, 1.9 + min(0.55, 14 / m + 0.12) * (m + instance.has_due_dates)),
        layout="constrained",
    )
    axes = figure.add_subplot()
    fonts = fonts_for((instance.name, *instance.job_names, *instance.machine_names))
    lanes = {name: lane for lane, name in enumerate(instance.machine_names)}
    horizon = instance.in_units(schedule.makespan) or 1
    boxes, colours, critical, has_path = [], [], [], shows_critical_path(schedule)
    for row in rows:
        start, end, lane = row["start"], row["end"], lanes[row["machine"]]
        top, bottom = (lane + side * _HEIGHTS[row["kind"]] / 2 for side in (-1, 1))
        boxes.append([(start, top), (end, top), (end, bottom), (start, bottom)])
        colours.append(_COLOURS.get(row["kind"]) or job_colour(row["position"]))
        if row["critical"] and has_path:
            critical += [(start, lane + 0.41), (end, lane + 0.41)]
        room, label = row["duration"] / horizon * (width - 1), literal(row["job"], 24)
        needed = len(label) * _LETTER_INCHES
        upright = room >= needed
        if row["kind"] == "processing" and (upright or (room > 0.11 and needed < 0.4)):
            middle, turn = (start + end) / 2, 0 if upright else 90
            axes.text(
                middle,
                lane,
                label,
                ha="center",
                va="center",
                size=7.5,
                rotation=turn,
                family=fonts,
                in_layout=False,
            )
    axes.add_collection(
        PolyCollection(boxes, facecolors=colours, edgecolors="white", linewidths=0.3)
    )
    if critical:
        axes.add_collection(LineCollection([critical], colors=CRITICAL_COLOUR, linewidths=1.4))
    labels = [literal(name, 30) for name in instance.machine_names]
    if instance.has_due_dates:
        _draw_due_dates(axes, schedule, lane=m)
        labels.append("due → end")
    axes.set(xlim=(0, horizon * 1.005), ylim=(len(labels) - 0.4, -0.5), xlabel="time")
    axes.set_yticks(range(len(labels)), labels, family=fonts)
    axes.set_title(literal(chart_title(schedule), 110), loc="left", family=fonts)
    axes.spines[["top", "right"]].set_visible(False)
    named = enumerate(schedule.sequence if n <= _MOST_IN_LEGEND else (), 1)
    handles = [
        *(
            Patch(color=job_colour(position), label=" " + literal(instance.job_names[job], 18))
            for position, job in named
        ),
        Line2D([], [], color=SETUP_COLOUR, linewidth=5, label="setup"),
    ]
    looks: tuple[tuple[bool, dict[str, Any]], ...] = (
        (
            instance.buffers == BLOCKING,
            {"color": BLOCKED_COLOUR, "linewidth": 5, "label": "blocked"},
        ),
        (has_path, {"color": CRITICAL_COLOUR, "label": "critical path"}),
        (instance.has_due_dates, {"color": LATE_COLOUR, "label": "late"}),
        (instance.has_due_dates, {"color": ON_TIME_COLOUR, "label": "on time"}),
    )
    handles += [Line2D([], [], **look) for is_shown, look in looks if is_shown]
    lettering = {"family": fonts, "size": 8.5}
    figure.legend(handles=handles, loc="outside lower left", ncols=6, frameon=False, prop=lettering)
    return figure


def _draw_due_dates(axes: Axes, schedule: Schedule, lane: int) -> None:
    """A marker at each due date, and a line to the job's end. They are staggered to stay apart."""
    dated = [row for row in job_rows(schedule) if row["due"] is not None]
    heights = [lane - 0.36 + 0.8 * (index % 8) / 8 for index in range(len(dated))]
    dues, ends = ([row[key] for row in dated] for key in ("due", "end"))
    colours = [LATE_COLOUR if row["lateness"] > 0 else ON_TIME_COLOUR for row in dated]
    axes.hlines(heights, dues, ends, colors=colours, linewidth=1.2)
    own = [job_colour(row["position"]) for row in dated]
    axes.scatter(dues, heights, s=26, c=own, marker="D", edgecolors=colours, zorder=3)
