"""The Gantt chart as a page that needs no other file."""

from sdst_core.model.schedule import Schedule
from sdst_core.reports.pages import render
from sdst_core.reports.palette import CRITICAL_COLOUR, SETUP_COLOUR, chart_title, job_colour
from sdst_core.reports.timetable import timetable_rows
from sdst_core.support.text import printable


def gantt_page(schedule: Schedule) -> str:
    instance = schedule.instance
    lanes = {name: lane for lane, name in enumerate(instance.machine_names)}
    chart = {
        "horizon": instance.in_units(schedule.makespan) or 1,
        "machines": [printable(name) for name in instance.machine_names],
        "jobs": [
            {"name": printable(instance.job_names[job]), "colour": job_colour(position)}
            for position, job in enumerate(schedule.sequence, 1)
        ],
        "bars": [
            [
                row["position"] - 1,
                lanes[row["machine"]],
                row["start"],
                row["end"],
                row["kind"] == "setup",
                row["critical"],
            ]
            for row in timetable_rows(schedule)
        ],
    }
    return render(
        "gantt.html",
        title=chart_title(schedule),
        chart=chart,
        setup_colour=SETUP_COLOUR,
        critical_colour=CRITICAL_COLOUR,
    )
