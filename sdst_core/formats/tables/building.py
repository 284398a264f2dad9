"""The instance, built from the understanding alone."""

from typing import Any

import numpy as np

from sdst_core.formats.diagonal import split_diagonal
from sdst_core.formats.document import Document
from sdst_core.formats.tables.account import account_of, notes_on
from sdst_core.formats.tables.understanding import Understanding
from sdst_core.formats.tables.values.setups import EVERY, SetupCollector, Setups
from sdst_core.formats.tables.values.times import TimeReader, UnusableColumnError
from sdst_core.model.instance import Instance, Times, with_reading
from sdst_core.support.errors import InputError

_DATES = ("release_dates", "due_dates", "available_from")


def built(document: Document, understood: Understanding) -> Instance:
    """Due dates or weights that cannot be read are left out, since not every goal needs them."""
    unusable: dict[str, str] = {}
    first_note = len(document.notes)
    while True:
        try:
            keywords = _keywords(document, understood, unusable)
            break
        except UnusableColumnError as error:
            if document.start and error.keyword == "due_dates":
                raise
            unusable[error.keyword] = str(error)
            del document.notes[first_note:]
    notes = notes_on(understood, unusable, keywords["processing"])
    try:
        if "setups" in keywords:
            split = split_diagonal(document, keywords["setups"], keywords["initial_setups"])
            keywords["setups"], keywords["initial_setups"] = split
        instance = Instance(**keywords, notes=dict.fromkeys([*notes, *document.notes]))
    except InputError as error:
        raise document.error(str(error)) from None
    return with_reading(instance, account_of(understood, unusable))


def _keywords(
    document: Document, understood: Understanding, unusable: dict[str, str]
) -> dict[str, Any]:
    jobs, reader = understood.jobs, TimeReader(document)
    processing = jobs.processing(reader)
    setups = _setups(document, understood, reader) if understood.setup_tables else None
    calendar = jobs.date_reader(reader)
    dates = {name: jobs.dates(name, calendar) for name in _DATES if name not in unusable}
    weights = None if "weights" in unusable else jobs.weights(reader)
    ticks, tick, unit = reader.scale(sum(processing.shape))
    keywords = {
        "processing": ticks[processing],
        "setup_mode": jobs.modes(),
        "job_names": understood.job_names,
        "machine_names": jobs.names.machines,
        "families": jobs.names.families,
        "name": document.path.stem,
        "tick": tick,
        "time_unit": unit,
        "start_time": calendar.start,
        "weights": weights,
        **{name: [code and int(ticks[code]) for code in own] for name, own in dates.items() if own},
        **jobs.buffers(),
    }
    if setups:
        matrices: Times = ticks[setups.codes]
        if understood.labels != understood.job_names and document.diagonal == "ignore":
            each = np.arange(len(processing))
            matrices[:, each, each] = 0  # here it is the setup within a family
        keywords |= {"setups": matrices, "initial_setups": ticks[setups.initial]}
        keywords |= {"forbidden_pairs": setups.forbidden_pairs}
    return keywords


def _setups(document: Document, understood: Understanding, reader: TimeReader) -> Setups:
    columns, by_position = understood.jobs.machine_columns, understood.by_position
    machines = understood.jobs.names.machines or [f"M{index}" for index in range(len(columns))]
    what = "job" if understood.labels == understood.job_names else "family"
    collector = SetupCollector(understood.labels, what, machines, reader, document)
    machine_of = {at: index for index, at in enumerate(columns)}
    if len(by_position) not in (0, 1, len(columns)):
        cause = f"there are {len(by_position)} matrices of setups for {len(columns)} machines"
        raise by_position[0].block.error(cause)
    for table in understood.setup_tables:
        column = table.own_machine
        if len(by_position) > 1 and table in by_position:
            column = sorted(columns)[by_position.index(table)]
        if column is not None and column not in machine_of and not table.machine_cells:
            document.notes.append(f"the setups at {table.block.place} are not used")
        collector.add(table, machine_of, EVERY if column is None else machine_of.get(column))
    return collector.result(may_lack_machines=bool(document.machines))
