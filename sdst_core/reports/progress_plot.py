"""How a run's schedule and lower bound improved, as a chart."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from sdst_core.reports.figures import literal
from sdst_core.runtime.stopping import Progress


def draw_progress(axes: Axes, steps: Sequence[Progress], objective: str) -> None:
    """A bound of 0 says nothing, and would flatten the curves, so it is drawn only as the last."""
    curves = {
        "best schedule": [(one.seconds, one.value) for one in steps if one.value is not None],
        "lower bound": [
            (one.seconds, one.lower_bound)
            for one in steps
            if one.lower_bound or not steps[-1].lower_bound
        ],
    }
    for (label, points), style in zip(curves.items(), ("-", "--"), strict=True):
        axes.step(
            *zip(*points, strict=True), style, where="post", label=label, marker="o", markevery=[-1]
        )
    axes.set(xlabel="seconds", ylabel=literal(objective))
    axes.legend(frameon=False)
