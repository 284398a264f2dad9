"""The Gantt chart as a page that needs no other file."""

import datetime

from sdst_core.model.instance import BLOCKING, SECONDS_IN
from sdst_core.model.schedule import Schedule
from sdst_core.reports.pages import render
from sdst_core.reports.palette import (
    BLOCKED_COLOUR,
    CLOSED_COLOUR,
    CRITICAL_COLOUR,
    LATE_COLOUR,
    MOST_IN_LEGEND,
    ON_TIME_COLOUR,
    SETUP_COLOUR,
    chart_title,
    colours_of,
    shows_critical_path,
)
from sdst_core.reports.timetable import closed_spans, job_rows, timetable_rows
from sdst_core.support.text import printable


def gantt_page(schedule: Schedule, status: str = "") -> str:
    instance = schedule.instance
    lanes = {name: lane for lane, name in enumerate(instance.machine_names)}
    has_path = shows_critical_path(schedule)
    colours, start = colours_of(schedule), instance.start_time
    legend = colours.items() if instance.families and len(colours) <= MOST_IN_LEGEND else ()
    chart = {
        # In milliseconds. The page shows them as UTC, which has no changes of the clocks.
        "clock": start
        and {
            "start": (start - datetime.datetime(1970, 1, 1)).total_seconds() * 1_000,
            "unit": SECONDS_IN[instance.time_unit or ""] * 1_000,
        },
        "unit": instance.time_unit or "",
        "colours": {
            "setup": SETUP_COLOUR,
            "blocked": BLOCKED_COLOUR,
            "closed": CLOSED_COLOUR,
            "late": LATE_COLOUR,
            "onTime": ON_TIME_COLOUR,
        },
        "hasDueDates": instance.has_due_dates,
        "horizon": instance.in_units(schedule.makespan) or 1,
        "machines": [printable(name) for name in instance.machine_names],
        "closed": closed_spans(schedule),
        "jobs": [
            {
                "name": printable(row["job"]),
                "colour": colours[row.get("family", row["job"])],
                "family": printable(row.get("family", "")),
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
                *([row["piece"], row["pieces"]] if row.get("pieces", 1) > 1 else ()),
            ]
            for row in timetable_rows(schedule)
        ],
    }
    return render(
        "gantt.html",
        title=chart_title(schedule),
        status=status,
        chart=chart,
        has_breaks=any(closed_spans(schedule)),
        families=[(printable(name), colour) for name, colour in legend],
        assumptions=[*map(printable, instance.assumptions)],
        has_path=has_path,
        is_blocking=instance.buffers == BLOCKING,
        critical_colour=CRITICAL_COLOUR,
    )
