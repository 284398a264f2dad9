"""The order of the jobs in what ``--out`` or ``--json`` wrote."""

import json
import re
from pathlib import Path
from typing import TypeAlias

from sdst_core.formats import json_format
from sdst_core.formats.document import Document, open_document
from sdst_core.model.identity import FORMAT_VERSIONS, READS
from sdst_core.model.problem import Problem
from sdst_core.model.solutions import as_permutation
from sdst_core.plugin.registry import load_registry
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath

Orders: TypeAlias = dict[str | None, list[str]]
"""The jobs' names in order, by the name of their line. That is None if there is only one."""


def saved_order(path: FilePath, instance: Problem) -> Orders:
    """A file that has no names, such as a checkpoint, takes the instance's."""
    if not Path(path).exists():
        raise InputError(f"{path}: there is no such file")
    document = open_document(path, ())
    if json_format.recognises(document):
        return _from_json(document, instance)
    for one in load_registry().components("format"):
        if one.cells and one.recognises and one.recognises(document):
            sheets = one.cells(document)
            name = "schedule" if "schedule" in sheets else next(iter(sheets))
            return _from_timetable(document, name, sheets[name], instance)
    raise document.error("it is no saved result or timetable")


def _from_json(document: Document, instance: Problem) -> Orders:
    try:
        saved = json.loads(document.text)
    except json.JSONDecodeError as error:
        raise document.error(error.msg, f"line {error.lineno}, column {error.colno}") from None
    except (RecursionError, ValueError):
        saved = None
    saved = saved if isinstance(saved, dict) else {}
    lines = (
        saved.get("lines") if saved.get("sequence") is None else [{"sequence": saved["sequence"]}]
    )
    if not isinstance(lines, list) or not all(
        isinstance(line, dict) and isinstance(line.get("sequence"), list) for line in lines
    ):
        raise document.error('it is no saved result: it has no "sequence"')
    if (version := saved.get("format_version", 1)) not in FORMAT_VERSIONS:
        raise document.error(f"format_version is {version!r}; {READS}")
    names = saved.get("job_names", list(instance.job_names))
    if not isinstance(names, list) or len(set(map(str, names))) < len(names):
        raise document.error('"job_names" must be a list of different names')
    jobs = [job for line in lines for job in line["sequence"]]
    if bool in map(type, jobs):
        raise document.error("the sequence is not a list of job indices")
    try:
        as_permutation(jobs, len(names))
    except InputError as error:
        raise document.error(str(error)) from None
    orders: Orders = {
        str(line["name"]) if "name" in line else None: [str(names[job]) for job in line["sequence"]]
        for line in lines
    }
    if len(orders) < len(lines):
        raise document.error('its "lines" must have different names')
    return orders


def _from_timetable(
    document: Document, sheet: str | None, rows: list[tuple[int, list[str]]], instance: Problem
) -> Orders:
    def error(cause: str, row: int | None = None) -> InputError:
        place = (sheet and f"sheet {sheet!r}", row and f"row {row}")
        return document.error(cause, ", ".join(str(part) for part in place if part))

    known = {*instance.job_names, *(line.name for line in instance.lines)}
    # Spaces around a cell's text count only if they are part of a name.
    rows = [(row, [one if one in known else one.strip() for one in cells]) for row, cells in rows]
    headers = ((at, [cell.casefold() for cell in cells]) for at, (_, cells) in enumerate(rows))
    at, header = next((one for one in headers if {"position", "job"} <= {*one[1]}), (0, []))
    if not header:
        raise error("it is no saved timetable, which has both the columns 'position' and 'job'")
    places = [header.index(name) for name in ("position", "job", "line") if name in header]
    jobs, orders = dict[str, tuple[int, str | None]](), Orders()
    for row, cells in rows[at + 1 :]:
        position, job, *line = (cells[place] if place < len(cells) else "" for place in places)
        kind = cells[header.index("kind") :] if "kind" in header else []
        if not (job or position) and kind and kind[0] not in ("", "processing"):
            continue  # it is about a machine alone
        if not job or not (whole := re.fullmatch(r"([0-9]{1,18})(\.0+)?", position)):
            raise error(f"it needs a job and a whole position, not {job!r} and {position!r}", row)
        if line == [""]:
            raise error(f"the job {job!r} has no line", row)
        if jobs.setdefault(job, own := (int(whole[1]), line[0] if line else None)) != own:
            raise error(f"the job {job!r} has a second position" + " or line" * bool(line), row)
    if len(set(jobs.values())) < len(jobs):
        raise error("two jobs have the same position")
    for job, (_, name) in sorted(jobs.items(), key=lambda entry: entry[1][0]):
        orders.setdefault(name, []).append(job)
    return orders or {None: []}
