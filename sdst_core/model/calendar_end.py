"""Refusing a plan that outlasts a calendar whose shifts are listed date by date.

Beyond its end a machine counts as open, which no true calendar can better. So a plan that stays
within it keeps its proof, however the calendar goes on.
"""

from sdst_core.model.clock_times import moment_text
from sdst_core.model.instance import calendars_of
from sdst_core.model.plant import machine_labels
from sdst_core.model.plant_evaluator import AnySchedule, schedules_in
from sdst_core.support.errors import InputError


def check_within_calendar(schedule: AnySchedule) -> None:
    problem = schedule.instance
    for own in schedules_in(schedule):
        line, has_work = own.instance, (own.end > own.start) | (own.setup_end > own.setup_start)
        ends = (own.end * has_work).max(axis=0).tolist()
        names = machine_labels(problem, line)
        for name, end, hours in zip(names, ends, calendars_of(line).hours, strict=True):
            if hours.until is not None and end > hours.until:
                raise InputError(
                    f"{problem.name}: the plan outlasts its calendar. The shifts of {name!r} are "
                    f"known until {moment_text(problem, hours.until)}, and it would still have "
                    "work then; list more days, or give weekly --shifts"
                )
