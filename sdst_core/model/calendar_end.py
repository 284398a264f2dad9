"""Refusing a plan that outlasts a calendar whose shifts are listed date by date.

Beyond its end a machine counts as open, which no true calendar can better. So a plan that stays
within it keeps its proof, however the calendar goes on.
"""

import numpy as np

from sdst_core.model.clock_times import moment_text
from sdst_core.model.schedule import Schedule
from sdst_core.support.errors import InputError


def check_within_calendar(schedule: Schedule) -> None:
    problem = schedule.instance
    has_work = (schedule.end > schedule.start) | (schedule.setup_end > schedule.setup_start)
    for number, machine in enumerate(problem.machines):
        if (until := machine.hours.until) is None:
            continue
        if np.any(has_work & (schedule.end > until) & (schedule.machine == number)):
            raise InputError(
                f"{problem.name}: the plan outlasts its calendar. The shifts of {machine.label!r} "
                f"are known until {moment_text(problem, until)}, and it would still have work "
                "then; list more days, or give weekly --shifts"
            )
