"""The Gantt chart as a page that needs no other file."""

import datetime

from sdst_core.model.clock_times import clock_changes
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.problem import SECONDS_IN
from sdst_core.model.rules import BLOCKING
from sdst_core.model.schedule import Schedule
from sdst_core.reports.facts import zone_text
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
    colour_key,
    colours_of,
    hold_colours,
    shows_critical_path,
)
from sdst_core.reports.timetable import (
    closed_spans,
    first_lanes,
    job_rows,
    lanes_of,
    timetable_rows,
)
from sdst_core.support.text import printable


def gantt_page(schedule: Schedule, status: str = "") -> str:
    instance = schedule.instance
    lanes, jobs, closed = lanes_of(instance), job_rows(schedule), closed_spans(schedule)
    places = {row["job"]: place for place, row in enumerate(jobs)}
    has_path, rows = shows_critical_path(schedule), timetable_rows(schedule)
    colours, start = colours_of(schedule), instance.start_time
    legend = colours.items() if instance.families and len(colours) <= MOST_IN_LEGEND else ()
    last = max(schedule.makespan, *instance.due_dates[instance.due_dates < NO_DUE_DATE], 0)
    chart = {
        # In milliseconds. The page shows them as UTC, and adds the changes of the clocks itself.
        "clock": start
        and {
            "start": (start - datetime.datetime(1970, 1, 1)).total_seconds() * 1_000,
            "unit": SECONDS_IN[instance.time_unit or ""] * 1_000,
            "changes": [
                [1_000 * one for one in change] for change in clock_changes(instance, last)
            ],
        },
        "unit": instance.time_unit or "",
        "colours": {
            "setup": SETUP_COLOUR,
            "blocked": BLOCKED_COLOUR,
            "closed": CLOSED_COLOUR,
            "late": LATE_COLOUR,
            "onTime": ON_TIME_COLOUR,
        },
        "holds": [[printable(label), colour] for label, colour in hold_colours(schedule).items()],
        "waits": [at for at, row in enumerate(rows) if not row.get("takes_machine", True)],
        "hasDueDates": instance.has_due_dates,
        "horizon": instance.in_units(schedule.makespan) or 1,
        "machines": [printable(name) for name in instance.machine_names],
        "firstLanes": first_lanes(instance),
        "mostInALine": max(map(len, schedule.sequences)),
        "closed": closed,
        "jobs": [
            {
                "name": printable(row["job"]),
                "colour": colours[colour_key(row)],
                "family": printable(row.get("family", "")),
                **{key: row[key] for key in ("due", "end", "lateness")},
            }
            for row in jobs
        ],
        "bars": [
            [
                places[row["job"]],
                lanes[row.get("line"), row["machine"]],
                row["start"],
                row["end"],
                printable(row["kind"]),
                row["critical"] and has_path,
                *([row["piece"], row["pieces"]] if row.get("pieces", 1) > 1 else ()),
            ]
            for row in rows
        ],
    }
    return render(
        "gantt.html",
        title=chart_title(schedule),
        status=status,
        zone=zone_text(schedule),
        chart=chart,
        has_breaks=any(closed),
        families=[(printable(name), colour) for name, colour in legend],
        assumptions=[*map(printable, instance.assumptions)],
        has_path=has_path,
        bar_labels={printable(hold.label) for hold in schedule.holds if hold.takes_machine},
        is_blocking=BLOCKING in instance.rules,
        critical_colour=CRITICAL_COLOUR,
    )
