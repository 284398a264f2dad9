"""A schedule for a person at a terminal."""

from typing import Any

from sdst_core.cli.output import print_facts, print_table
from sdst_core.formats.benchmarks import best_known
from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.orders import broken_rule
from sdst_core.model.schedule import Schedule
from sdst_core.reports.facts import conditions, headline
from sdst_core.reports.timetable import job_rows, machine_usage
from sdst_core.support.text import number

_MOST_JOBS_LISTED = 30


def print_schedule(facts: dict[str, object], schedule: Schedule) -> None:
    instance = schedule.instance
    size = f"{instance.num_jobs} jobs, {instance.num_machines} machines, {conditions(instance)}"
    facts = {"instance": f"{instance.name} ({size})", **headline(schedule), **facts}
    if known := best_known(instance):
        facts["best known"] = f"{known} (this is {schedule.value / known - 1:+.2%})"
    facts |= _saving(schedule)
    dated = [row for row in job_rows(schedule) if row["due"] is not None]
    late = [row for row in dated if row["lateness"] > 0]
    if dated:
        facts["late jobs"] = f"{len(late)} of {len(dated)}"
    facts["sequence"] = ", ".join(instance.job_names[job] for job in schedule.sequence)
    print_facts(facts)
    _print_rows(machine_usage(schedule))
    listed = dated if len(dated) <= _MOST_JOBS_LISTED else late[:_MOST_JOBS_LISTED]
    _print_rows([{key: row[key] for key in ("job", "end", "due", "lateness")} for row in listed])
    if len(listed) < len(dated):
        print(
            f"--out lists {len(dated) - len(listed)} more, {len(late) - len(listed)} of them late"
        )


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


def _print_rows(rows: list[dict[str, Any]]) -> None:
    if rows:
        print()
        lines = ([name, *map(number, values)] for name, *values in map(dict.values, rows))
        print_table(list(rows[0]), lines)
