"""The look that all charts of a schedule share."""

import colorsys

from sdst_core.model.schedule import Schedule
from sdst_core.reports.facts import conditions, headline
from sdst_core.reports.timetable import critical_path
from sdst_core.support.text import printable

SETUP_COLOUR = "#8b9099"
CRITICAL_COLOUR = "#111111"
BLOCKED_COLOUR = "#e8a33d"
LATE_COLOUR, ON_TIME_COLOUR = "#c62828", "#2e7d32"


def job_colour(position: int) -> str:
    """Steps of the golden angle keep neighbours in the sequence apart, however many there are."""
    channels = colorsys.hls_to_rgb(
        (0.58 + position * 0.381966) % 1, 0.66 + position % 3 * 0.05, 0.62
    )
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def chart_title(schedule: Schedule) -> str:
    instance = schedule.instance
    values = ", ".join(f"{name} {value}" for name, value in headline(schedule).items())
    return f"{printable(instance.name)}: {values} ({conditions(instance)})"


def shows_critical_path(schedule: Schedule) -> bool:
    """It explains the makespan, and would mislead about another objective."""
    return schedule.instance.goal.objective.form == "makespan" and bool(critical_path(schedule))
