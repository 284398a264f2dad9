"""From ticks to the calendar. Every day has 24 hours, whatever the clocks do."""

import datetime

from sdst_core.model.problem import SECONDS_IN, Problem


def clock_time(instance: Problem, ticks: int) -> datetime.datetime | None:
    """To the second. None if the plan has no start time, or the calendar ends before."""
    if instance.start_time is None or instance.time_unit is None:
        return None
    seconds = round(int(ticks) * instance.tick * SECONDS_IN[instance.time_unit])
    try:
        return instance.start_time + datetime.timedelta(seconds=seconds)
    except OverflowError:
        return None
