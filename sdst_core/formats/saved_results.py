"""The order of the jobs in what ``--out`` or ``--json`` wrote."""

import json
import re
from pathlib import Path

from sdst_core.formats import json_format
from sdst_core.formats.document import Document, open_document
from sdst_core.model.instance import Instance
from sdst_core.model.schedule import as_permutation
from sdst_core.plugin.registry import load_registry
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath

FORMAT_VERSIONS = (1, 2, 3)


def saved_order(path: FilePath, instance: Instance) -> list[str]:
    """The jobs' names. A file that has none, such as a checkpoint, takes the instance's."""
    if not Path(path).exists():
        raise InputError(f"{path}: there is no such file")
    document = open_document(path, ())
    if json_format.recognises(document):
        return _from_json(document, instance)
    for one in load_registry().components("format"):
        if one.cells and one.recognises and one.recognises(document):
            sheets = one.cells(document)
            name = "schedule" if "schedule" in sheets else next(iter(sheets))
            return _from_timetable(document, name, sheets[name])
    raise document.error("it is no saved result or timetable")


def _from_json(document: Document, instance: Instance) -> list[str]:
    try:
        saved = json.loads(document.text)
    except json.JSONDecodeError as error:
        raise document.error(error.msg, f"line {error.lineno}, column {error.colno}") from None
    except (RecursionError, ValueError):
        saved = None
    if not isinstance(saved, dict) or not isinstance(saved.get("sequence"), list):
        raise document.error('it is no saved result: it has no "sequence"')
    if (version := saved.get("format_version", 1)) not in FORMAT_VERSIONS:
        raise document.error(f"format_version is {version!r}; this release reads 1 to 3")
    names = saved.get("job_names", list(instance.job_names))
    if not isinstance(names, list) or len(set(map(str, names))) < len(names):
        raise document.error('"job_names" must be a list of different names')
    if bool in map(type, saved["sequence"]):
        raise document.error("the sequence is not a list of job indices")
    try:
        return [str(names[job]) for job in as_permutation(saved["sequence"], len(names))]
    except InputError as error:
        raise document.error(str(error)) from None


def _from_timetable(
    document: Document, sheet: str | None, rows: list[tuple[int, list[str]]]
) -> list[str]:
    def error(cause: str, row: int | None = None) -> InputError:
        place = (sheet and f"sheet {sheet!r}", row and f"row {row}")
        return document.error(cause, ", ".join(str(part) for part in place if part))

    headers = ((at, [cell.casefold() for cell in cells]) for at, (_, cells) in enumerate(rows))
    at, header = next((one for one in headers if {"position", "job"} <= {*one[1]}), (0, []))
    if not header:
        raise error("it is no saved timetable: it has no columns 'position' and 'job'")
    places, jobs = (header.index("position"), header.index("job")), dict[str, int]()
    for row, cells in rows[at + 1 :]:
        position, job = (cells[place] if place < len(cells) else "" for place in places)
        if not job or not (whole := re.fullmatch(r"([0-9]{1,18})(\.0+)?", position)):
            raise error(f"it needs a job and a whole position, not {job!r} and {position!r}", row)
        if jobs.setdefault(job, int(whole[1])) != int(whole[1]):
            raise error(f"the job {job!r} has a second position", row)
    if len(set(jobs.values())) < len(jobs):
        raise error("two jobs have the same position")
    return sorted(jobs, key=jobs.__getitem__)
