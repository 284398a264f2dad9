"""Draws node.png, the picture of a node in problem.md."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

# [job, machine], with anticipatory setups of one length
PREFIX, SUFFIX = np.array([[3, 3, 2], [4, 3, 3]]), np.array([[3, 2, 2], [4, 3, 3]])
SETUP, END = 1, 42
BLUE, GREEN, RED, GREY = "#9ecae1", "#a1d99b", "#c0392b", "#bbbbbb"


def ends_of(processing):
    ends = np.zeros((len(processing) + 1, processing.shape[1] + 1))
    for (job, machine), time in np.ndenumerate(processing):
        ready = max(ends[job, machine + 1] + SETUP * (job > 0), ends[job + 1, machine])
        ends[job + 1, machine + 1] = ready + time
    return ends[1:, 1:]


def draw_jobs(axes, names, processing, ends, colour):
    for (job, machine), time in np.ndenumerate(processing):
        start = ends[job, machine] - time
        axes.barh(machine, time, 0.5, start, color=colour, edgecolor="black", linewidth=0.6)
        axes.text(start + time / 2, machine, names[job], ha="center", va="center")
        if job:
            axes.barh(machine, SETUP, 0.5, ends[job - 1, machine], color=GREY)


figure = Figure(figsize=(9, 3.1), layout="constrained")
axes = figure.add_subplot()
early = ends_of(PREFIX)
late = END - ends_of(SUFFIX[::-1, ::-1])[::-1, ::-1] + SUFFIX  # as late as possible
draw_jobs(axes, "AB", PREFIX, early, BLUE)
draw_jobs(axes, "FG", SUFFIX, late, GREEN)
for machine, (front, begin) in enumerate(zip(early[-1], late[0] - SUFFIX[0], strict=True)):
    axes.barh(machine, begin - front, 0.5, front, color="#fdf3d8")
    axes.plot([front, front], [machine - 0.36, machine + 0.36], color=RED, linewidth=3)
    axes.text(front + 0.3, machine, f"front[{machine}]", color=RED, va="center")
    below, arrow = machine + 0.38, {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (late[0, machine], below), (END, below), arrowprops=arrow)
    axes.text(END + 0.3, below, f"tail[{machine}]", va="center")
axes.text(22, 1, "C, D and E, in any order", ha="center", va="center", style="italic")
for middle, title in ((5, "prefix"), (20, "free jobs"), (34, "suffix")):
    axes.text(middle, -0.55, title, ha="center", weight="bold", size=12)
axes.axvline(END, color="black", linestyle=":", linewidth=1)
axes.set(xlim=(0, END + 3.5), ylim=(2.7, -0.9), xlabel="time (setups are grey)")
axes.set_xticks([0, END], ["0", "makespan"])
axes.set_yticks(range(3), [f"machine {machine}" for machine in range(3)])
axes.spines[["top", "right"]].set_visible(False)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=130)
