"""What every report of a schedule says first."""

import datetime
from typing import Any

from sdst_core.model.clock_times import clock_changes, clock_of
from sdst_core.model.identity import format_version_for
from sdst_core.model.problem import Problem
from sdst_core.model.rules import UNLIMITED
from sdst_core.model.schedule import LineSchedule, Schedule
from sdst_core.model.working_time import plant_calendar
from sdst_core.support.text import number

_MOST_CHANGES = 4


def schedule_facts(schedule: Schedule) -> dict[str, Any]:
    instance, goal = schedule.instance, schedule.instance.goal
    return {
        "format_version": format_version_for(instance),
        "instance": instance.name,
        "setup_mode": instance.setup_mode,
        "buffers": instance.buffers,
        "constraints": list(instance.constraint_specs),
        "objective": goal.objective.spec,
        "value": schedule.value,
        "then": then_facts(schedule),
        "makespan": instance.in_units(schedule.makespan),
        "closed_time": instance.in_units(closed_time(schedule)),
        "sequence": [*order] if (order := getattr(schedule, "sequence", None)) else None,
        "lines": line_facts(schedule),
        "job_names": list(instance.job_names),
        "first": list(goal.first),
        "last": list(goal.last),
        "time_unit": instance.time_unit,
        "start_time": instance.start_time and instance.start_time.isoformat(),
        "time_zone": instance.time_zone,
        "assumptions": list(instance.assumptions),
    }


def then_facts(schedule: Schedule) -> dict[str, Any] | None:
    then = schedule.instance.goal.then
    return {"objective": then.spec, "value": schedule.then_value} if then else None


def line_facts(schedule: Schedule) -> list[dict[str, Any]]:
    goals = (line.goal for line in schedule.instance.lines)
    return [
        {"name": line.name, "sequence": list(line.sequence), **line_totals(line)}
        | {"first": list(goal.first), "last": list(goal.last)}
        for line, goal in zip(schedule.lines, goals, strict=True)
    ]


def sequence_texts(schedule: Schedule) -> dict[str, str]:
    """The jobs' names in order, by the name of their line, or else as "sequence"."""
    names, instance = schedule.instance.job_names, schedule.instance
    titles = {machine.line: machine.line_name or "sequence" for machine in instance.machines}
    return {
        titles[line]: ", ".join(names[job] for job in sequence)
        for line, sequence in enumerate(schedule.sequences)
    }


def line_totals(line: LineSchedule) -> dict[str, int | float]:
    return {"load": line.load, "changeovers": line.changeovers, "end": line.end}


def closed_time(schedule: Schedule) -> int:
    """The ticks of the makespan in which no machine is open."""
    return schedule.makespan - plant_calendar(schedule.instance).worked_by(schedule.makespan)


def headline(schedule: Schedule) -> dict[str, str]:
    """The values of what was optimised, and the makespan."""
    instance, goal = schedule.instance, schedule.instance.goal
    values = {goal.objective.spec: number(schedule.value)}
    if goal.then and schedule.then_value is not None:
        values[goal.then.spec] = number(schedule.then_value)
    return values | {"makespan": number(instance.in_units(schedule.makespan))}


def zone_text(schedule: Schedule) -> str:
    """The time zone, if its clocks change during the plan."""
    instance, said, lead = schedule.instance, [], 0
    for change in clock_changes(instance, schedule.makespan)[:_MOST_CHANGES]:
        after, step = clock_of(instance).moment_at(change.passed), change.lead - lead
        before, lead = after - datetime.timedelta(seconds=step), change.lead
        way = "forward" if step > 0 else "back"
        said.append(f"{way} from {before:%H:%M} to {after:%H:%M} on {before:%a %Y-%m-%d}")
    return f"{instance.time_zone}, whose clocks go {', and '.join(said)}" if said else ""


def conditions(instance: Problem) -> str:
    buffers = (
        ""
        if instance.buffers == UNLIMITED
        else f", {instance.buffers}" + " buffers" * (instance.buffers == "mixed")
    )
    return ", ".join([f"{instance.setup_mode} setups{buffers}", *instance.constraint_specs])
