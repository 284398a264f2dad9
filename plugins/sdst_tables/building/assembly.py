"""Putting the instance together."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core import Document, InputError, Instance, Plant
from sdst_core.for_formats import MAX_LINES, split_diagonal
from sdst_tables.aliases import Times
from sdst_tables.building.attributes import attributes_of
from sdst_tables.building.costs import SETUP_COSTS, CostedLine, cost_sources, costs_of
from sdst_tables.building.date_columns import settle_dates
from sdst_tables.building.dates import DateReader
from sdst_tables.building.jobs import KEYWORDS, Jobs
from sdst_tables.building.lags import lags_of
from sdst_tables.building.layers import Layers
from sdst_tables.building.line_records import LineRecords, line_records
from sdst_tables.building.lines import Lines, machines_of
from sdst_tables.building.locating import located
from sdst_tables.building.machine_tables import describe_machines
from sdst_tables.building.precedence import precedence_of
from sdst_tables.building.records import TIMES, facts_of, job_records, machines_in
from sdst_tables.building.setup_tables import labelled_tables, squares_in
from sdst_tables.building.sources import Source
from sdst_tables.building.times import TimeReader, UnusableColumnError
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Reading, Table
from sdst_tables.remarks import CostFault, ask, assume, in_full, is_kept, keeping
from sdst_tables.sheets.cells import Cell, is_nothing
from sdst_tables.words.labels import without_unit
from sdst_tables.words.machine_names import LineMachines


class Built(NamedTuple):
    problem: Instance | Plant
    """It lacks its notes and its breaks."""
    lines: list[Jobs]
    sources: list[Source]
    unusable: dict[str, str]
    """Why the dates, weights or costs of these keywords were left out."""
    carried: dict[str, str]
    """The unit that each group of times took over from another."""


class _Tables(NamedTuple):
    """The tables of one line."""

    jobs: Jobs
    setups: list[Source]
    """With their legends."""
    elsewhere: list[str]
    """The machines of the whole plant."""
    lines: Lines | None = None

    @property
    def machines(self) -> LineMachines:
        names = self.jobs.machines
        return LineMachines(names, [*map(self.jobs.label, names)], self.elsewhere)


class _CodedLine(NamedTuple):
    """A line whose times are still codes of the `TimeReader`."""

    jobs: Jobs
    processing: Times
    lags: Times
    layers: Layers


def built(reading: Reading, files: Files) -> Built:
    """Due dates, weights or costs that cannot be read are left out: some objectives need none."""
    document, unusable = files.document, dict[str, str]()
    sources = [Source(table, block, files) for table, block in located(reading, files)]
    for source in sources if files.may_ask(reading) else ():
        settle_dates(source)
    tables_of_lines = _tables_of_lines(reading, files, sources)
    first_note, lines = len(document.notes), [one.jobs for one in tables_of_lines]
    describe_machines(lines, _of_kind(sources, model.MACHINES), document)
    while True:
        reader = TimeReader(document, may_carry=not reading.name)
        try:
            keywords = _keywords(
                tables_of_lines, files, reader, unusable, bool(reading.of_kind(model.JOBS))
            )
            break
        except UnusableColumnError as error:
            if document.start and error.keyword == "due_dates":
                raise (error if error.answers else InputError(str(error))) from None
            unusable[error.keyword] = in_full(error)
            del document.notes[first_note:]
    count = reading.lines if isinstance(reading.lines, int) else len(lines)
    precedence = precedence_of(lines, count, is_guess=not (reading.name or files.is_own))
    if cause := _add_costs(keywords, tables_of_lines, cost_sources(sources), document):
        unusable[SETUP_COSTS] = cause
    for keyword, cause in unusable.items():
        assume(document, f"the {keyword.replace('_', ' ')} are not used: {cause}")
    try:
        shared = {"attributes": attributes_of(lines, sources), "precedence": precedence}
        problem = _problem(reading, lines, [one | shared for one in keywords], document.path.stem)
    except InputError as error:
        raise document.error(str(error)) from None
    return Built(problem, lines, sources, unusable, reader.carried)


def _tables_of_lines(reading: Reading, files: Files, sources: list[Source]) -> list[_Tables]:
    of_jobs, lookups = _of_kind(sources, model.JOBS), _of_kind(sources, model.LOOKUP)
    others = _of_kind(sources, model.SETUPS, model.LEGEND)
    if not of_jobs:
        of_jobs = [_line_of_zeros(_of_kind(sources, model.SETUPS) or cost_sources(sources), files)]
    has_lines = reading.names_lines
    for source in (one for one in (*of_jobs, *lookups, *others) if one.table.names_lines):
        if reading.lines:
            cause = f"this table names its lines, so lines = {reading.lines!r} does not apply"
            raise source.block.error(cause)
        if not has_lines:
            raise source.block.error("the reading gives these setups lines, but not the times")
    if not has_lines and reading.lines != model.BY_COLUMNS:
        records = job_records(of_jobs, lookups)
        every = [*range(len(records))]
        own = LineRecords(records, machines_in(records[0]), of_jobs + lookups, every)
        states_differ = reading.of_kind(model.MACHINES) or "=" in "".join(files.document.current)
        if isinstance(reading.lines, int) and 0 < reading.lines <= MAX_LINES and states_differ:
            return [_Tables(Jobs(own, f"L{at}"), others, []) for at in range(reading.lines)]
        return [_Tables(Jobs(own), others, [])]
    lines = Lines(of_jobs + lookups, of_one_machine=not has_lines)
    lines.check_names_in(others)
    shares = [*map(Jobs, line_records(of_jobs, lookups, lines), lines.names)]
    machines = machines_of(of_jobs + lookups) + [
        one.label(m) for one in shares for m in one.machines
    ]
    return [
        _Tables(one, [*lines.parts(others, str(one.line)).values()], machines, lines)
        for one in shares
    ]


def _add_costs(
    keywords: list[dict[str, Any]], tables: list[_Tables], sources: list[Source], document: Document
) -> str | None:
    """It returns why that cannot be done."""
    notes, lines = document.notes, tables[0].lines
    first_note, costed = len(notes), []
    fault = next(("".join(note) for note in notes if isinstance(note, CostFault)), None)
    if fault or not sources:
        return fault
    try:
        for source in (one for one in sources if one.table.names_lines and not lines):
            raise source.block.error("these costs name lines, but the times do not")
        if lines:
            lines.check_names_in(sources)
        for one, own in zip(tables, keywords, strict=True):
            parts = [*lines.parts(sources, str(one.jobs.line)).values()] if lines else sources
            costed.append(CostedLine(one.jobs, one.machines, parts, own))
        for own, costs in zip(keywords, costs_of(costed), strict=True):
            own.update(costs)
    except InputError as error:
        del notes[first_note:]
        return in_full(error)
    return None


def _of_kind(sources: list[Source], *kinds: str) -> list[Source]:
    return [source for source in sources if source.table.kind in kinds]


def _keywords(
    tables_of_lines: list[_Tables],
    files: Files,
    reader: TimeReader,
    unusable: dict[str, str],
    has_times: bool,
) -> list[dict[str, Any]]:
    """For each line's `Instance`. One reader takes all times, so they share a unit and a tick."""
    first, lines = tables_of_lines[0].jobs, list[_CodedLine]()
    document = files.document
    for one in tables_of_lines:
        jobs, machines = one.jobs, one.machines
        processing, lags = (
            np.array([*codes], dtype=np.int64).reshape(-1, 3)
            for codes in (jobs.processing(reader), lags_of(jobs, reader, machines))
        )
        tables = _of_kind(one.setups, model.SETUPS), _of_kind(one.setups, model.LEGEND)
        lines.append(_CodedLine(jobs, processing, lags, Layers(jobs, *tables, reader, machines)))
    _note_lacking_setups(lines, document)
    date_reader = _date_reader([line.jobs for line in lines], files, reader)
    dates = {
        KEYWORDS[role]: first.dates(role, date_reader)
        for role in (model.RELEASE, model.DUE)
        if KEYWORDS[role] not in unusable
    }
    available = [line.jobs.available_from(date_reader) for line in lines]
    weights = None if "weights" in unusable else first.weights(reader)
    longest = max(len(line.jobs.machines) for line in lines)
    ticks, tick, unit = reader.scale(len(first.records) + longest)
    of_lines = [_of_line(line, ticks, has_times) for line in lines]
    shared = {
        "job_names": lines[0].layers.job_names,
        "families": first.families,
        "tick": tick,
        "time_unit": unit,
        "start_time": date_reader.start,
        "time_zone": date_reader.time_zone,
        "weights": weights,
    }
    return [
        shared
        | keywords
        | {
            name: [code and int(ticks[code]) for code in own]
            for name, own in (dates | {"available_from": since}).items()
            if own
        }
        for keywords, since in zip(of_lines, available, strict=True)
    ]


def _of_line(line: _CodedLine, ticks: Times, has_times: bool) -> dict[str, Any]:
    jobs, document = line.jobs, line.jobs.document
    processing, lags = np.zeros((2, len(jobs.records), len(jobs.machines)), dtype=np.int64)
    for times, codes in ((processing, line.processing), (lags, line.lags)):
        np.add.at(times, (codes[:, 0], codes[:, 1]), ticks[codes[:, 2]])
    setups = _without_diagonal(document, line.layers.keywords(ticks))
    if has_times and not processing[jobs.taken].all():
        document.notes.append(
            "a job with a time of 0 still visits that machine, and pays its setups there"
        )
        if setups and (jobs.line or len(jobs.machines) > 1):
            has_setups = setups["setups"].any(axis=(1, 2)) | setups["initial_setups"].any(axis=1)
            _ask_about_zeros(jobs, processing, has_setups)
    return {
        "processing": processing,
        "lags": lags[:, :-1],
        "setup_mode": jobs.modes(),
        "machine_names": jobs.machine_names,
        **jobs.buffers(),
        **setups,
    }


def _ask_about_zeros(jobs: Jobs, processing: Times, has_setups: NDArray[np.bool_]) -> None:
    """A job that is named by ``--keep`` is under way, and has passed its first machines."""
    for job in jobs.taken:
        is_begun = bool(jobs.names and is_kept(jobs.document, jobs.names[job]))
        is_passed = np.logical_and(is_begun, processing[job].cumsum() == 0)
        for machine in np.flatnonzero((processing[job] == 0) & has_setups & ~is_passed):
            facts = facts_of(jobs.records[job], *TIMES)
            fact = next(one for one in facts if jobs.machine_of(one) == machine)
            for amount in facts_of(jobs.records[job], model.QUANTITY):
                if fact.column.per and is_nothing(amount.cell.text):
                    fact = amount._replace(machine=fact.machine)
            return fact.source.block.ask(
                f"a time of 0 may mean that the job skips {jobs.label(str(fact.machine))!r}, but "
                "skipping a machine is not supported",
                fact.cell,
                keeping("zeros", "has such a job wait its turn there, and pay its setups"),
            )
    return None


def _problem(
    reading: Reading, lines: list[Jobs], keywords: list[dict[str, Any]], name: str
) -> Instance | Plant:
    if not lines[0].line:
        instance = Instance(**keywords[0], name=name)
        if isinstance(reading.lines, int):
            return Plant([instance] * reading.lines, name=instance.name)
        return instance
    eligible = np.zeros((len(lines[0].records), len(lines)), dtype=bool)
    made, by_columns = {}, reading.lines == model.BY_COLUMNS
    for at, (jobs, own) in enumerate(zip(lines, keywords, strict=True)):
        eligible[jobs.taken, at] = True
        if by_columns and not jobs.machine_names:
            own["machine_names"] = [f"M{at}"]
        made[own["machine_names"][0] if by_columns else str(jobs.line)] = Instance(**own)
    return Plant(made, eligible=eligible, name=name)


def _date_reader(lines: list[Jobs], files: Files, reader: TimeReader) -> DateReader:
    starts = [start for jobs in lines for start in jobs.starts()]
    for other in (one for one in starts if one.cell.text != starts[0].cell.text):
        raise other.error(f"is {other.cell.text}, but {starts[0].cell.text} on another line")
    texts = [text for jobs in lines for text in jobs.date_texts()]
    texts += [start.cell.text for start in starts]
    return DateReader(files, reader, texts, next(iter(starts), None))


def _note_lacking_setups(lines: list[_CodedLine], document: Document) -> None:
    gaps = {line.jobs: line.layers.unserved() for line in lines if line.jobs.taken}
    if all(names == jobs.machines for jobs, names in gaps.items()):
        document.notes.append("no table of setups was found, so all setups are zero")
        return
    for jobs, names in gaps.items():
        if names == jobs.machines:
            cause = f"the line {jobs.line!r} has no setups, though others have"
            if not jobs.block.has_plain_names:
                ask(document, document.error(cause), keeping(str(jobs.line), "plans it without"))
            document.notes.append(cause)
        else:
            document.notes.extend(f"{jobs.label(name)!r} has no setups" for name in names)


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
    rows = [("job", "time"), *((without_unit(name), "0") for name in names)]
    cells = [[Cell(text, first.block.header[0].row, -1) for text in row] for row in rows]
    columns = {"job": Column(model.JOB), "time": Column(model.TIME, max(machines, default="line"))}
    block = Block(first.block.sheet, cells, has_plain_names=True)
    return Source(Table(model.JOBS, columns=columns), block, files)
