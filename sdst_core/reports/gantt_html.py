"""The Gantt chart as a page that needs no other file."""

from sdst_core.model.instance import BLOCKING
from sdst_core.model.schedule import Schedule
from sdst_core.reports.pages import render
from sdst_core.reports.palette import (
    BLOCKED_COLOUR,
    CRITICAL_COLOUR,
    LATE_COLOUR,
    ON_TIME_COLOUR,
    SETUP_COLOUR,
    chart_title,
    job_colour,
    shows_critical_path,
)
from sdst_core.reports.timetable import job_rows, timetable_rows
from sdst_core.support.text import printable


def gantt_page(schedule: Schedule) -> str:
    instance = schedule.instance
    lanes = {name: lane for lane, name in enumerate(instance.machine_names)}
    has_path = shows_critical_path(schedule)
    chart = {
        "colours": {
            "setup": SETUP_COLOUR,
            "blocked": BLOCKED_COLOUR,
            "late": LATE_COLOUR,
            "onTime": ON_TIME_COLOUR,
        },
        "hasDueDates": instance.has_due_dates,
        "horizon": instance.in_units(schedule.makespan) or 1,
        "machines": [printable(name) for name in instance.machine_names],
        "jobs": [
            {
                "name": printable(row["job"]),
                "colour": job_colour(row["position"]),
                **{key: row[key] for key in ("due", "end", "lateness")},
            }
            for row in job_rows(schedule)
        ],
        "bars": [
            [
                row["position"] - 1,
                lanes[row["machine"]],
                row["start"],
                row["end"],
                row["kind"],
                row["critical"] and has_path,
            ]
            for row in timetable_rows(schedule)
        ],
    }
    return render(
        "gantt.html",
        title=chart_title(schedule),
        chart=chart,
        has_path=has_path,
        is_blocking=instance.buffers == BLOCKING,
        critical_colour=CRITICAL_COLOUR,
    )
