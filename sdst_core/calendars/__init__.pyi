from .dates import AmbiguousDateError, DateParser
from .periods import PeriodParser, offsets_in
from .plan_clock import PlanClock
from .rota import Rota
from .weeks import (
    as_week,
    clock_text,
    days_in,
    days_of,
    has_hours,
    names_days,
    shifts_in,
    span_of,
    time_in,
    week_in,
)
from .words import CLOSED_WORDS, DAY_NAMES, MONTHS
from .working_time import Hours
from .zones import checked_zone, computers_zone, computers_zone_name, on_the_wall, tzinfo_for

__all__ = [
    "CLOSED_WORDS",
    "DAY_NAMES",
    "MONTHS",
    "AmbiguousDateError",
    "DateParser",
    "Hours",
    "PeriodParser",
    "PlanClock",
    "Rota",
    "as_week",
    "checked_zone",
    "clock_text",
    "computers_zone",
    "computers_zone_name",
    "days_in",
    "days_of",
    "has_hours",
    "names_days",
    "offsets_in",
    "on_the_wall",
    "shifts_in",
    "span_of",
    "time_in",
    "tzinfo_for",
    "week_in",
]
