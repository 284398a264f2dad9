"""A schedule for a person at a terminal."""

import datetime
from typing import Any

from sdst_core.cli.output import print_facts, print_table
from sdst_core.formats.benchmarks import best_known
from sdst_core.model.clock_times import moment_text
from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.objective import Goal
from sdst_core.model.orders import broken_rule
from sdst_core.model.rules import BREAKS
from sdst_core.model.schedule import Schedule
from sdst_core.reports.facts import closed_time, conditions, headline, sequence_texts, zone_text
from sdst_core.reports.timetable import job_rows, line_rows, machine_usage
from sdst_core.support.text import number

_MOST_JOBS_LISTED = 30


def print_schedule(facts: dict[str, object], schedule: Schedule) -> None:
    instance = schedule.instance
    lines = f"{len(named)} lines, " if (named := line_rows(schedule)) else ""
    size = (
        f"{instance.num_jobs} jobs, {lines}{instance.num_machines} machines, {conditions(instance)}"
    )
    size += f", in {instance.time_unit}" if instance.time_unit else ""
    status = {name: facts[name] for name in facts.keys() & {"status"}}
    facts = {
        "instance": f"{instance.name} ({size})",
        **headline(schedule),
        **status,
        "assumed": list(instance.assumptions),
        **facts,
    }
    if instance.start_time:
        facts["runs"] = " to ".join(moment_text(instance, at) for at in (0, schedule.makespan))
    if zone := zone_text(schedule):
        facts["time zone"] = zone
    if BREAKS in instance.rules:
        closed = closed_time(schedule)
        worked, shut = (
            number(instance.in_units(one)) for one in (schedule.makespan - closed, closed)
        )
        facts["working time"] = f"{worked} with a machine open, {shut} with all closed"
    if known := best_known(instance):
        facts["best known"] = f"{known} (this is {schedule.value / known - 1:+.2%})"
    facts |= {} if named else _saving(schedule)
    dated = [row for row in job_rows(schedule) if row["due"] is not None]
    late = [row for row in dated if row["lateness"] > 0]
    if dated:
        facts["late jobs"] = f"{len(late)} of {len(dated)}{_hint_on_due_dates(instance.goal)}"
    orders = sequence_texts(schedule)
    by_line = {"sequences": [f"{name}: {jobs or 'empty'}" for name, jobs in orders.items()]}
    print_facts(facts | (by_line if named else orders))
    _print_rows(named)
    _print_rows(machine_usage(schedule))
    listed = dated if len(dated) <= _MOST_JOBS_LISTED else late[:_MOST_JOBS_LISTED]
    _print_rows([_dates_of(row) for row in listed])
    if len(listed) < len(dated):
        print(
            f"--out lists {len(dated) - len(listed)} more, {len(late) - len(listed)} of them late"
        )


def _hint_on_due_dates(goal: Goal) -> str:
    """Of a user's own objective it is not known whether it reads them."""
    criteria = filter(None, (goal.objective, goal.then))
    if any(one.needs_due_dates or not one.built_in for one in criteria):
        return ""
    return f"; {goal.objective.name} ignores due dates, but --objective tardiness heeds them"


def _saving(schedule: Schedule) -> dict[str, str]:
    instance, given = schedule.instance, range(schedule.instance.num_jobs)
    if broken_rule(instance, given):
        return {}
    before = FlowshopEvaluator(instance).schedule(given).value
    saved, is_time = before - schedule.value, instance.goal.objective.form in ("makespan", "setups")
    return {
        "time saved" if is_time else "saved": (
            f"{number(saved)} ({saved / (before or 1):.1%}) against the order in the file, "
            f"which {'takes' if is_time else 'has'} {number(before)}"
        )
    }


def _dates_of(row: dict[str, Any]) -> dict[str, Any]:
    moments = {key: row.get(f"{key}_at") or row[key] for key in ("end", "due")}
    return {
        **{key: row[key] for key in ("job", "line") if key in row},
        **moments,
        "lateness": row["lateness"],
    }


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:%a %d %b %H:%M}" if isinstance(value, datetime.datetime) else number(value)


def _print_rows(rows: list[dict[str, Any]]) -> None:
    if rows:
        print()
        names = sum(isinstance(value, str) for value in rows[0].values())
        print_table(list(rows[0]), ([*map(_shown, row.values())] for row in rows), left=names)
