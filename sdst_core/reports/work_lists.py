"""Each machine's part of a timetable, as a sheet for its operator."""

import re
from typing import Any

from sdst_core.formats.time_units import SYMBOLS
from sdst_core.model.problem import Problem
from sdst_core.reports.timetable import lanes_of
from sdst_core.support.spreadsheets import Row, Worksheet
from sdst_core.support.text import printable

_WORK = {"setup": "set up", "processing": "run", "blocked": "hold"}


def work_lists(instance: Problem, timetable: list[dict[str, Any]]) -> dict[str, Worksheet]:
    """By the sheet's name, which begins with the machine's number so that all differ."""
    unit = f" ({SYMBOLS[instance.time_unit]})" if instance.time_unit else ""
    families = dict(zip(instance.job_names, instance.families or (), strict=False))
    header = ["no.", "job", *["family"] * bool(families), "work", "start", "end", f"time{unit}"]
    lanes, attributes = lanes_of(instance), instance.attributes.beside([*header, "note", "done"])
    of_jobs = {
        name: own for name, *own in zip(instance.job_names, *attributes.values(), strict=True)
    }
    lists: list[list[Row]] = [[[*header, "note", *attributes, "done"]] for _ in lanes]
    for row in (row for row in timetable if row.get("takes_machine", True)):
        family = [families[row["job"]]] if families else []
        work = _WORK.get(row["kind"], row["kind"])
        moments = (row.get(f"{edge}_at") or row[edge] for edge in ("start", "end"))
        line = [row["position"], row["job"], *family, work, *moments, row["duration"]]
        line += [_note(row), *of_jobs[row["job"]], ""]
        lists[lanes[row.get("line"), row["machine"]]].append(line)
    return {
        _sheet_name(number, name): Worksheet(rows, f"{name}: work list for {instance.name}")
        for number, (name, rows) in enumerate(zip(instance.machine_names, lists, strict=True), 1)
    }


def _note(row: dict[str, Any]) -> str:
    piece, pieces = row.get("piece", 1), row.get("pieces", 1)
    return ", ".join(["resumed"] * (piece > 1) + ["then pause"] * (piece < pieces))


def _sheet_name(number: int, machine: str) -> str:
    """Excel takes 31 characters, of which an emoji counts as two, and not all signs."""
    name = re.sub(r"[][:*?/\\']", "_", f"{number} {printable(machine)}")
    return name.encode("utf-16-le")[:62].decode("utf-16-le", errors="ignore").strip()
