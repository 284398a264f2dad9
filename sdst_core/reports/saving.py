"""Writing a schedule's timetable or chart, in the format of the file's ending."""

import datetime
import json
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from sdst_core.model.schedule import Schedule
from sdst_core.reports.timetable import job_rows, line_rows, machine_usage, timetable_rows
from sdst_core.reports.work_lists import work_lists
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath, check_distinct, check_writable, write_atomically
from sdst_core.support.spreadsheets import Worksheet, csv_text, workbook_bytes

TABLE_SUFFIXES = (".json", ".csv", ".xlsx")
CHART_SUFFIXES = (".png", ".svg", ".pdf", ".html")


def check_output(path: FilePath, suffixes: Collection[str], inputs: Iterable[FilePath] = ()) -> str:
    """Refuse a path that cannot be written, and return its ending."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{path}: the name must end in {', '.join(suffixes)}")
    check_writable(path)
    check_distinct(inputs, path)
    return suffix


def save_timetable(schedule: Schedule, facts: Mapping[str, Any], path: FilePath) -> None:
    """`facts` is what ``--json`` prints."""
    suffix = check_output(path, TABLE_SUFFIXES, schedule.instance.sources)
    rows = timetable_rows(schedule)
    content: str | bytes
    if suffix == ".json":
        content = (
            json.dumps(
                {**facts, "jobs": job_rows(schedule), "schedule": rows},
                indent=1,
                ensure_ascii=False,
                default=datetime.datetime.isoformat,
            )
            + "\n"
        )
    elif suffix == ".csv":
        content = csv_text(_table(rows))
    else:
        flat = {**facts, **{f"then {key}": value for key, value in (facts["then"] or {}).items()}}
        plain = [
            [key, value] for key, value in flat.items() if isinstance(value, str | int | float)
        ]
        plain += [["constraint", spec] for spec in facts["constraints"]]
        assumed = [["assumed", sentence] for sentence in facts["assumptions"]]
        tables = {
            "schedule": rows,
            "jobs": _with_attributes(schedule),
            "lines": line_rows(schedule),
        }
        tables["machines"] = machine_usage(schedule)
        sheets = {name: Worksheet(_table(own)) for name, own in tables.items() if own}
        sheets["summary"] = Worksheet([["fact", "value"], *plain, *assumed])
        try:
            content = workbook_bytes(sheets | work_lists(schedule.instance, rows))
        except InputError as error:
            raise InputError(f"{path}: it cannot hold {error}; write .csv or .json") from None
    write_atomically(path, content)


def save_gantt(schedule: Schedule, path: FilePath, status: str = "") -> None:
    """A page shows the `status` under its title."""
    suffix = check_output(path, CHART_SUFFIXES, schedule.instance.sources)
    if suffix == ".html":
        from sdst_core.reports.gantt_html import gantt_page

        write_atomically(path, gantt_page(schedule, status))
    else:
        from sdst_core.reports.figures import picture
        from sdst_core.reports.gantt import gantt_figure

        write_atomically(path, picture(gantt_figure(schedule), suffix[1:]))


def _with_attributes(schedule: Schedule) -> list[dict[str, Any]]:
    instance, rows = schedule.instance, job_rows(schedule)
    numbers = {name: job for job, name in enumerate(instance.job_names)}
    columns = instance.attributes.beside(rows[0]).items()
    return [row | {name: own[numbers[row["job"]]] for name, own in columns} for row in rows]


def _table(records: list[dict[str, Any]]) -> list[list[Any]]:
    return [list(records[0]), *(list(record.values()) for record in records)]
