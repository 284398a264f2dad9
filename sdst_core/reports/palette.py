"""The look that all charts of a schedule share."""

import colorsys

from sdst_core.model.schedule import Schedule
from sdst_core.support.text import number, printable

SETUP_COLOUR = "#8b9099"
CRITICAL_COLOUR = "#111111"


def job_colour(position: int) -> str:
    """Steps of the golden angle keep neighbours in the sequence apart, however many there are."""
    channels = colorsys.hls_to_rgb(
        (0.58 + position * 0.381966) % 1, 0.66 + position % 3 * 0.05, 0.62
    )
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def chart_title(schedule: Schedule) -> str:
    instance = schedule.instance
    makespan = number(instance.in_units(schedule.makespan))
    return f"{printable(instance.name)}: makespan {makespan} ({instance.setup_mode} setups)"
