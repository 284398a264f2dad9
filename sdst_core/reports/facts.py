"""What every report of a schedule says first."""

from typing import Any

from sdst_core.model.clock_times import clock_time
from sdst_core.model.identity import format_version_for
from sdst_core.model.instance import UNLIMITED, Instance, calendars_of
from sdst_core.model.schedule import Schedule
from sdst_core.support.text import number


def schedule_facts(schedule: Schedule) -> dict[str, Any]:
    instance, goal = schedule.instance, schedule.instance.goal
    return {
        "format_version": format_version_for(instance),
        "instance": instance.name,
        "setup_mode": instance.setup_mode,
        "buffers": instance.buffers,
        "objective": goal.objective.spec,
        "value": schedule.value,
        "then": goal.then and {"objective": goal.then.spec, "value": schedule.then_value},
        "makespan": instance.in_units(schedule.makespan),
        "closed_time": instance.in_units(closed_time(schedule)),
        "sequence": list(schedule.sequence),
        "job_names": list(instance.job_names),
        "first": list(goal.first),
        "last": list(goal.last),
        "time_unit": instance.time_unit,
        "start_time": instance.start_time and instance.start_time.isoformat(),
        "assumptions": list(instance.assumptions),
    }


def closed_time(schedule: Schedule) -> int:
    """The ticks of the makespan in which no machine is open."""
    return schedule.makespan - calendars_of(schedule.instance).of_the_plant().worked_by(
        schedule.makespan
    )


def headline(schedule: Schedule) -> dict[str, str]:
    """The values of what was optimised, and the makespan."""
    instance, goal = schedule.instance, schedule.instance.goal
    values = {goal.objective.spec: number(schedule.value)}
    if goal.then and schedule.then_value is not None:
        values[goal.then.spec] = number(schedule.then_value)
    return values | {"makespan": number(instance.in_units(schedule.makespan))}


def moment_text(instance: Instance, ticks: int) -> str:
    """On the clock, if the plan has a start time."""
    moment = clock_time(instance, ticks)
    if moment is None:
        return number(instance.in_units(ticks))
    return f"{moment:%a %Y-%m-%d %H:%M:%S}".removesuffix(":00")


def conditions(instance: Instance) -> str:
    buffers = "" if instance.buffers == UNLIMITED else f", {instance.buffers}"
    return f"{instance.setup_mode} setups{buffers}"
