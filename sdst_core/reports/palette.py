"""The look that all charts of a schedule share."""

import colorsys
import itertools
from typing import Any

from sdst_core.model.schedule import Schedule
from sdst_core.reports.critical_path import critical_path
from sdst_core.reports.facts import conditions, headline
from sdst_core.support.text import printable

SETUP_COLOUR = "#8b9099"
CRITICAL_COLOUR = "#111111"
BLOCKED_COLOUR = "#e8a33d"
CLOSED_COLOUR = "#cdd1d7"
_HOLD_COLOURS = ("#00838f", "#7b1fa2", "#1a4fb4", "#6d4c41", "#c2185b")
MOST_IN_LEGEND = 40
LATE_COLOUR, ON_TIME_COLOUR = "#c62828", "#2e7d32"
_TINTS = {
    "white": "#ebe8df",
    "light": "#f3edd3",
    "yellow": "#f2dd6e",
    "orange": "#f2b173",
    "red": "#e88b86",
    "pink": "#f3b9d0",
    "purple": "#b99be0",
    "blue": "#8db4ea",
    "green": "#98d49a",
    "brown": "#bf9b7a",
    "grey": "#c3c6cb",
    "dark": "#a59db5",
    "black": "#a3a09b",
}


def colours_of(schedule: Schedule) -> dict[str, str]:
    """By family if there are families, and else by job, in the order of the sequence.

    Each has the same colour in every plan for the instance.
    """
    labels = schedule.instance.families or schedule.instance.job_names
    in_order = dict.fromkeys(labels[job] for sequence in schedule.sequences for job in sequence)
    if all(label.casefold() in _TINTS for label in in_order):  # "red" must not be drawn green
        return {label: _TINTS[label.casefold()] for label in in_order}
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels), 1)}
    return {label: _colour(numbers[label]) for label in in_order}


def hold_colours(schedule: Schedule) -> dict[str, str]:
    """By the label of each kind of hold that the plan has."""
    labels = sorted({hold.label for hold in schedule.holds})
    return dict(zip(labels, itertools.cycle(_HOLD_COLOURS)))


def colour_key(job_row: dict[str, Any]) -> str:
    return str(job_row["family" if "family" in job_row else "job"])


def _colour(position: int) -> str:
    """Steps of the golden angle keep neighbours apart, however many there are."""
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
