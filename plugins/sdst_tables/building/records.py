"""All that the tables say of each job, whatever their shape, with the lookups joined on."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from sdst_core import InputError
from sdst_core.model.limits import check_size
from sdst_tables.building.operations import operations_of, routes_of
from sdst_tables.building.sources import Source
from sdst_tables.layout.blocks import keys_of
from sdst_tables.readings import model
from sdst_tables.readings.model import Column
from sdst_tables.remarks import listed
from sdst_tables.sheets.cells import Cell, Faulty, Line, is_blank, whole_numbers
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import LabelIndex, key, says
from sdst_tables.words.units import split_unit

TIMES = (model.MACHINE, model.TIME)
_OF_OPERATIONS = (model.TIME, model.SETUP, model.QUANTITY)
_OPTIONAL = (model.KEY, model.RELEASE, model.DUE, model.WEIGHT, model.UNUSED)
_LABELS = (model.JOB, model.PRODUCT, model.FAMILY, model.LABEL, model.KEY)


class Fact(NamedTuple):
    cell: Cell
    source: Source
    at: int
    machine: str | None
    """Whose time, setup or quantity it is."""

    @property
    def column(self) -> Column:
        return self.source.columns[self.at]

    def error(self, cause: str) -> InputError:
        return self.source.block.error(cause, self.cell)


Record: TypeAlias = list[Fact]


def facts_of(record: Record, *roles: str) -> list[Fact]:
    return [fact for fact in record if fact.source.columns[fact.at].role in roles]


def fact_named(record: Record, name: str, machine: str | None = None) -> Fact:
    """In a list, the machine's own cell comes first, unless it is empty."""
    facts = [fact for fact in record if fact.source.block.index_of(name) == fact.at]
    if not facts:
        raise record[0].source.block.error(
            f"the reading refers to {name!r}, but gives no column of that name a role; "
            "'label' and 'quantity' are roles for that"
        )
    return max(facts, key=lambda fact: (bool(fact.cell.text), fact.machine == machine))


def job_records(jobs: list[Source], lookups: list[Source]) -> list[Record]:
    records: list[Record] = []
    for source in jobs:
        _check_no_totals(source)
        if not source.table.is_list:
            _check_size(source, len(records) + len(source.lines[model.JOB]), 1)
        records += records_of(source, source.lines[model.JOB])
    if not records:
        raise jobs[0].block.error("the table of times has no jobs")
    records = _with_copies(records)
    for lookup in lookups:
        _join(records, lookup)
    if not (machines := {fact.machine for fact in facts_of(records[0], *TIMES)}):
        raise jobs[0].block.error("the reading gives no column the role 'machine'")
    _check_size(jobs[0], len(records), len(machines))
    return records


def records_of(source: Source, lines: list[Line]) -> list[Record]:
    used = [at for at, column in source.columns.items() if column.role != model.UNUSED]
    used = [at for at in used if source.columns[at].role not in (model.STEP, model.UNIT)]
    if source.table.is_list:
        return _from_list(source, lines, used) if lines else []
    machines = _machines_of_columns(source)
    return [
        [Fact(_cell(source, line, at), source, at, machines.get(at)) for at in used]
        for line in lines
    ]


def label_of(source: Source, cell: Cell, what: str) -> str:
    block = source.block
    if block.has_plain_names and cell.text:
        return "".join(split_unit(cell.text)[0])
    if isinstance(cell.text, Faulty) and not (block.sheet.separator and cell.text.startswith("=")):
        raise block.error(f"the {what}'s name {cell.text.cause}", cell)
    if is_blank(cell.text) and not cell.text.isalpha():
        raise block.error(f"the {what}'s name is missing", cell)
    return "".join(split_unit(cell.text)[0]).replace("\xa0", " ")


def _cell(source: Source, line: Line, at: int) -> Cell:
    is_label = source.columns[at].role in _LABELS and not source.columns[at].values
    return line[at] if is_label else source.value(line, at)


def _machines_of_columns(source: Source) -> dict[int, str]:
    """Two columns add up only if the reading gives them the same machine."""
    block, names, seen = source.block, {}, set()
    has_header = bool(keys_of(block.header))
    for at in source.having(*TIMES, model.SETUP):
        if name := source.columns[at].machine:
            names[at] = name
        elif source.columns[at].role != model.SETUP:
            cell = block.header[at]
            names[at] = label_of(source, cell, "machine") if has_header else block.names[at]
            if key(names[at]) in seen:
                raise source.error(f"the machine {cell.text!r} appears twice", at)
            seen.add(key(names[at]))
    return names


def _from_list(source: Source, lines: list[Line], used: list[int]) -> list[Record]:
    job_at, machine_at = source.one(model.JOB, model.KEY, model.PRODUCT), source.one(model.MACHINE)
    assert job_at is not None
    assert machine_at is not None
    rows = operations_of(source.block, lines, job_at, machine_at)
    route = _route(
        source, routes_of(source.block, rows, job_at, machine_at, source.one(model.STEP))
    )
    cells = {key(line[machine_at].text): line[machine_at] for line in lines[::-1]}
    names = {name: label_of(source, cells[name], "machine") for name in route}
    of_operations = source.having(*_OF_OPERATIONS)
    of_jobs = [at for at in used if at != machine_at and at not in of_operations]
    return [
        [
            *(_agreed(source, own.values(), at) for at in of_jobs),
            *(
                Fact(source.value(own[name], at), source, at, names[name])
                for name in route
                for at in of_operations
            ),
        ]
        for own in rows.values()
    ]


def _route(source: Source, routes: list[tuple[str, ...]]) -> tuple[str, ...]:
    if not (stated := tuple(map(key, source.table.machines))):
        if len(routes) > 1:
            raise source.block.error(
                "the rows show no one order of the machines; list them in the reading as machines"
            )
        return routes[0]
    at = source.having(model.MACHINE)[0]
    for cell in (line[at] for line in source.lines[model.JOB]):
        if key(cell.text) not in stated and key(cell.text) in routes[0]:
            raise source.block.error(f"the reading does not know the machine {cell.text!r}", cell)
    if lost := [name for name in source.table.machines if key(name) not in routes[0]]:
        raise source.error(f"the reading needs the machine {listed(lost)}, which is missing", at)
    if source.table.has(model.STEP) and routes[0] != stated:
        raise source.error("the steps give the machines another order than the reading does", at)
    return stated


def _agreed(source: Source, lines: Iterable[Line], at: int) -> Fact:
    cells = [_cell(source, line, at) for line in lines]
    first, *others = [cell for cell in cells if cell.text] or cells[:1]
    for cell in (cell for cell in others if key(cell.text) != key(first.text)):
        raise source.block.error(f"{source.block.heading(at)!r} differs within a job", cell)
    return Fact(first, source, at, None)


def _join(records: list[Record], lookup: Source) -> None:
    """Only the rows that some job needs are read. A job may lack dates and weights."""
    at = lookup.having(model.KEY)[0]
    wanted = [fact_named(record, lookup.table.on or lookup.block.names[at]) for record in records]
    index = LabelIndex(line[at].text for line in lookup.lines[model.JOB])
    keys = [index.find(fact.cell.text) for fact in wanted]
    needed, found = set(keys), dict[str | None, Record]()
    lines = [line for line in lookup.lines[model.JOB] if key(line[at].text) in needed]
    for row in records_of(lookup, lines):
        own = next(fact for fact in row if fact.at == at)
        if found.setdefault(key(own.cell.text), row) is not row:
            raise own.error(f"{own.cell.text!r} appears twice")
    is_optional = all(column.role in _OPTIONAL for column in lookup.columns.values())
    for record, fact, name in zip(records, wanted, keys, strict=True):
        if name not in found and not is_optional:
            raise fact.error(f"the table at {lookup.block.place} has no {fact.cell.text!r}")
        record += [one for one in found.get(name, ()) if one.at != at]


def _with_copies(records: list[Record]) -> list[Record]:
    counts = []
    for record in records:
        fact = next(iter(facts_of(record, model.COPIES)), None)
        if fact and not whole_numbers([fact.cell]):
            raise fact.error(f"the number of batches is {fact.cell.text!r}, not a whole number")
        counts.append(whole_numbers([fact.cell])[0] if fact else 1)
    if not any(counts):
        raise records[0][0].error("no row has a batch")
    _check_size(records[0][0].source, sum(counts), 1)
    return [[*record] for record, count in zip(records, counts, strict=True) for _ in range(count)]


def _check_size(source: Source, jobs: int, machines: int) -> None:
    try:
        check_size(max(1, jobs), machines)
    except InputError as error:
        raise source.block.error(str(error)) from None


def _check_no_totals(source: Source) -> None:
    """One that is new in an export must not become a job."""
    for line in source.lines[model.JOB] if not source.block.has_plain_names else ():
        cell = next((cell for cell in line if cell.text), line[0])
        if says(cell.text, vocabulary.TOTAL) and not source.role_of(line):
            raise source.block.error(
                f"the reading does not know the row {cell.text!r}; "
                "under rows, give it the role 'unused' or 'job'",
                cell,
            )
