"""The order of the jobs in what ``--out`` or ``--json`` wrote."""

import json
from pathlib import Path

from sdst_core.formats import json_format
from sdst_core.formats.document import Document, open_document
from sdst_core.formats.tables.sheets.cells import Cell, Sheet, plain, whole_numbers
from sdst_core.formats.tables.sheets.delimited import delimited_sheet
from sdst_core.formats.tables.sheets.opening import kind_of, workbook_sheets
from sdst_core.model.instance import Instance
from sdst_core.model.schedule import as_permutation
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath

FORMAT_VERSIONS = (1, 2)


def saved_order(path: FilePath, instance: Instance) -> list[str]:
    """The jobs' names. A file that has none, such as a checkpoint, takes the instance's."""
    if not Path(path).exists():
        raise InputError(f"{path}: there is no such file")
    document = open_document(path, ())
    if kind_of(document):
        sheets = workbook_sheets(document)
        return _from_timetable(next((one for one in sheets if one.name == "schedule"), sheets[0]))
    if json_format.recognises(document):
        return _from_json(document, instance)
    return _from_timetable(delimited_sheet(document))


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
        raise document.error(f"format_version is {version!r}; this release reads 1 and 2")
    names = saved.get("job_names", list(instance.job_names))
    if not isinstance(names, list) or len(set(map(str, names))) < len(names):
        raise document.error('"job_names" must be a list of different names')
    if bool in map(type, saved["sequence"]):
        raise document.error("the sequence is not a list of job indices")
    try:
        return [str(names[job]) for job in as_permutation(saved["sequence"], len(names))]
    except InputError as error:
        raise document.error(str(error)) from None


def _from_timetable(sheet: Sheet) -> list[str]:
    headers = ((at, [*map(plain, cells)]) for at, (_, cells) in enumerate(sheet.rows))
    at, header = next((one for one in headers if {"position", "job"} <= {*one[1]}), (0, []))
    if not header:
        raise sheet.error("it is no saved timetable: it has no columns 'position' and 'job'")
    places, jobs = (header.index("position"), header.index("job")), dict[str, int]()
    for row, cells in sheet.rows[at + 1 :]:
        position, job = (cells[place] if place < len(cells) else "" for place in places)
        if not job or not (whole := whole_numbers([Cell(position, row, places[0])])):
            raise sheet.error(
                f"it needs a job and a whole position, not {job!r} and {position!r}", row
            )
        if jobs.setdefault(job, whole[0]) != whole[0]:
            raise sheet.error(f"the job {job!r} has a second position", row, places[0])
    if len(set(jobs.values())) < len(jobs):
        raise sheet.error("two jobs have the same position", column=places[0])
    return sorted(jobs, key=jobs.__getitem__)
