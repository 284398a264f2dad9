"""Putting the instance together."""

from typing import Any, NamedTuple

import numpy as np

from sdst_core import Document, InputError
from sdst_core.formats.diagonal import split_diagonal
from sdst_tables.building.jobs import KEYWORDS, Jobs
from sdst_tables.building.layers import Layers
from sdst_tables.building.locating import located
from sdst_tables.building.setup_tables import labelled_tables, squares_in
from sdst_tables.building.sources import Source
from sdst_tables.building.times import TimeReader, UnusableColumnError
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Reading, Table
from sdst_tables.remarks import assume, with_answers
from sdst_tables.sheets.cells import Cell


class Built(NamedTuple):
    keywords: dict[str, Any]
    """For `Instance`."""
    sources: list[Source]
    unusable: dict[str, str]
    """Why the dates or weights of these keywords were left out."""
    carried: dict[str, str]
    """The unit that each group of times took over from another."""


def built(reading: Reading, files: Files) -> Built:
    """Due dates or weights that cannot be read are left out, since not every goal needs them."""
    document, unusable = files.document, dict[str, str]()
    sources = [Source(table, block, files) for table, block in located(reading, files)]
    first_note = len(document.notes)
    while True:
        reader = TimeReader(document, may_carry=not reading.name)
        try:
            keywords = _keywords(files, sources, reader, unusable)
            return Built(keywords, sources, unusable, reader.carried)
        except UnusableColumnError as error:
            is_needed = error.keyword == "release_dates" and reading.name
            if is_needed or (document.start and error.keyword == "due_dates"):
                raise (error if error.answers else InputError(str(error))) from None
            unusable[error.keyword] = with_answers(str(error), error.answers)
            del document.notes[first_note:]


def _keywords(
    files: Files, sources: list[Source], reader: TimeReader, unusable: dict[str, str]
) -> dict[str, Any]:
    document = files.document
    of_jobs, lookups, of_setups, legends = (
        [source for source in sources if source.table.kind == kind]
        for kind in (model.JOBS, model.LOOKUP, model.SETUPS, model.LEGEND)
    )
    jobs = Jobs(of_jobs or [_line_of_zeros(of_setups, files)], lookups)
    codes = np.array([*jobs.processing(reader)])
    layers = Layers(jobs, of_setups, legends, reader)
    calendar = jobs.date_reader(reader)
    dates = {
        KEYWORDS[role]: jobs.dates(role, calendar)
        for role in (model.RELEASE, model.DUE)
        if KEYWORDS[role] not in unusable
    } | {"available_from": jobs.available_from(calendar)}
    weights = None if "weights" in unusable else jobs.weights(reader)
    processing = np.zeros((len(jobs.records), len(jobs.machines)), dtype=np.int64)
    ticks, tick, unit = reader.scale(sum(processing.shape))
    np.add.at(processing, (codes[:, 0], codes[:, 1]), ticks[codes[:, 2]])
    if of_jobs and not processing.all():
        document.notes.append(
            "a job with a time of 0 still visits that machine, and pays its setups there"
        )
    for keyword, cause in unusable.items():
        assume(document, f"the {keyword.replace('_', ' ')} are not used: {cause}")
    return {
        "processing": processing,
        "setup_mode": jobs.modes(),
        "job_names": layers.job_names,
        "machine_names": jobs.machine_names,
        "families": jobs.families,
        "name": document.path.stem,
        "tick": tick,
        "time_unit": unit,
        "start_time": calendar.start,
        "weights": weights,
        **{name: [code and int(ticks[code]) for code in own] for name, own in dates.items() if own},
        **jobs.buffers(),
        **_without_diagonal(document, layers.keywords(ticks)),
    }


def _without_diagonal(document: Document, keywords: dict[str, Any]) -> dict[str, Any]:
    if not keywords:
        return {}
    try:
        setups, initial = split_diagonal(document, keywords["setups"], keywords["initial_setups"])
    except InputError as error:
        raise document.error(str(error)) from None
    return keywords | {"setups": setups, "initial_setups": initial}


def _line_of_zeros(sources: list[Source], files: Files) -> Source:
    """The jobs of setups that stand alone."""
    first, machines = sources[0], set(sources[0].table.machines)
    if first.table.by_position:
        squares = squares_in(first)
        names = [cell.text for cell in squares.labels] or [f"J{n}" for n in range(squares.size)]
    else:
        table = labelled_tables(first)[0]
        names = table.labels_in_order()
        machines |= {cell.text for cell in table.machine_cells if cell.text}
    if len(machines) > 1 or not all(source.table.add for source in sources[1:]):
        raise first.block.error("setups for several machines need a table of times")
    assume(files.document, "there is no table of times: this is one line with setups alone")
    lines = [("job", "time"), *((name, "0") for name in names)]
    cells = [[Cell(text, first.block.header[0].row, -1) for text in line] for line in lines]
    columns = {"job": Column(model.JOB), "time": Column(model.TIME, max(machines, default="line"))}
    block = Block(first.block.sheet, cells, has_plain_names=True)
    return Source(Table(model.JOBS, columns=columns), block, files)
