"""The Gantt chart as a matplotlib figure."""

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from sdst_core.model.schedule import Schedule
from sdst_core.reports.figures import InlineFigure, fonts_for, literal
from sdst_core.reports.palette import CRITICAL_COLOUR, SETUP_COLOUR, chart_title, job_colour
from sdst_core.reports.timetable import timetable_rows

_HEIGHTS = {"processing": 0.66, "setup": 0.28}
_LETTER_INCHES = 0.062
_MOST_IN_LEGEND = 22


def gantt_figure(schedule: Schedule) -> Figure:
    """Setups are thin and grey; a line under the bars follows the critical path."""
    instance, rows = schedule.instance, timetable_rows(schedule)
    n, m = instance.processing.shape
    width = min(36, 9 + 0.11 * n)
    figure = InlineFigure(figsize=(width, 1.9 + min(0.55, 14 / m + 0.12) * m), layout="constrained")
    axes = figure.add_subplot()
    fonts = fonts_for((instance.name, *instance.job_names, *instance.machine_names))
    lanes = {name: lane for lane, name in enumerate(instance.machine_names)}
    horizon = instance.in_units(schedule.makespan) or 1
    boxes, colours, critical = [], [], []
    for row in rows:
        start, end, lane = row["start"], row["end"], lanes[row["machine"]]
        top, bottom = (lane + side * _HEIGHTS[row["kind"]] / 2 for side in (-1, 1))
        boxes.append([(start, top), (end, top), (end, bottom), (start, bottom)])
        is_setup = row["kind"] == "setup"
        colours.append(SETUP_COLOUR if is_setup else job_colour(row["position"]))
        if row["critical"]:
            critical += [(start, lane + 0.41), (end, lane + 0.41)]
        room, label = row["duration"] / horizon * (width - 1), literal(row["job"], 24)
        needed = len(label) * _LETTER_INCHES
        upright = room >= needed
        if not is_setup and (upright or (room > 0.11 and needed < 0.4)):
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
    axes.add_collection(LineCollection([critical], colors=CRITICAL_COLOUR, linewidths=1.4))
    axes.set(xlim=(0, horizon), ylim=(m - 0.4, -0.5), xlabel="time")
    axes.set_yticks(range(m), [literal(name, 30) for name in instance.machine_names], family=fonts)
    axes.set_title(literal(chart_title(schedule), 110), loc="left", family=fonts)
    axes.spines[["top", "right"]].set_visible(False)
    named = enumerate(schedule.sequence if n <= _MOST_IN_LEGEND else (), 1)
    handles = [
        *(
            Patch(color=job_colour(position), label=" " + literal(instance.job_names[job], 18))
            for position, job in named
        ),
        Line2D([], [], color=SETUP_COLOUR, linewidth=5, label="setup"),
        Line2D([], [], color=CRITICAL_COLOUR, label="critical path"),
    ]
    lettering = {"family": fonts, "size": 8.5}
    figure.legend(handles=handles, loc="outside lower left", ncols=6, frameon=False, prop=lettering)
    return figure
