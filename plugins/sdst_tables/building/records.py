"""All that the tables say of each job, whatever their shape, with the lookups joined on."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from sdst_core import InputError
from sdst_core.for_formats import check_size
from sdst_tables.building.operations import operations_of, routes_of
from sdst_tables.building.sources import Source
from sdst_tables.layout.blocks import keys_of
from sdst_tables.readings import model
from sdst_tables.readings.model import Column
from sdst_tables.remarks import listed
from sdst_tables.sheets.cells import Cell, Cells, Faulty, is_blank, whole_numbers
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import LabelIndex, distinct, key, says, without_unit

TIMES = (model.MACHINE, model.TIME)
_OF_OPERATIONS = (model.TIME, model.SETUP, model.QUANTITY, *model.PRECEDENCE)
_NO_FACTS = (model.UNUSED, model.STEP, model.UNIT, model.LINE)
_OPTIONAL = [model.KEY, model.RELEASE, model.DUE, model.WEIGHT, model.UNUSED]
_OPTIONAL += [*model.PRECEDENCE, *model.WAITS]
_LABELS = (model.JOB, model.PRODUCT, model.FAMILY, model.LABEL, model.KEY)


class Fact(NamedTuple):
    cell: Cell
    source: Source
    at: int
    machine: str | None
    """Whose time, setup or quantity it is. In a list, that of its row."""
    row: Cells | None = None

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
    """A record for each job, if there is only one line."""
    check_rows(jobs)
    records = [record for one in jobs for record in records_of(one, one.rows[model.JOB])]
    records = [
        [*one] for one, count in zip(records, copies_in(records), strict=True) for _ in range(count)
    ]
    for lookup in lookups:
        join(records, lookup)
    check_machines(jobs[0], len(records), machines_in(records[0]))
    return records


def machines_in(facts: Iterable[Fact]) -> list[str]:
    names = (str(fact.machine) for fact in facts if fact.column.role in TIMES)
    return distinct(names)


def check_rows(jobs: list[Source], rows_of_a_job: int = 1) -> None:
    count = 0
    for source in jobs:
        if all(column.role in _NO_FACTS for column in source.columns.values()):
            raise source.block.error("no column of this table holds jobs or their times")
        _check_no_totals(source)
        count += 0 if source.table.is_list else len(source.rows[model.JOB])
        _check_size(source, count // rows_of_a_job, 1)
    if not any(source.rows[model.JOB] for source in jobs):
        raise jobs[0].block.error("the table of times has no jobs")


def check_machines(source: Source, jobs: int, machines: list[str]) -> None:
    if not machines:
        raise source.block.error("the reading gives no column the role 'machine'")
    _check_size(source, jobs, len(machines))


def records_of(source: Source, rows: list[Cells]) -> list[Record]:
    used = [at for at, column in source.columns.items() if column.role not in _NO_FACTS]
    if source.table.is_list:
        return _from_list(source, rows, used) if rows else []
    machines = machines_of_columns(source)
    return [
        [Fact(_cell(source, row, at), source, at, machines.get(at), row) for at in used]
        for row in rows
    ]


def label_of(source: Source, cell: Cell, what: str) -> str:
    block = source.block
    if block.has_plain_names and cell.text:
        return without_unit(cell.text) if what == "machine" else "".join(cell.text)
    if isinstance(cell.text, Faulty) and not (block.sheet.separator and cell.text.startswith("=")):
        raise block.error(f"the {what}'s name {cell.text.cause}", cell)
    if is_blank(cell.text) and not cell.text.isalpha():
        raise block.error(f"the {what}'s name is missing", cell)
    return without_unit(cell.text).replace("\xa0", " ")


def _cell(source: Source, row: Cells, at: int) -> Cell:
    is_label = source.columns[at].role in _LABELS and not source.columns[at].values
    return row[at] if is_label else source.value(row, at)


def machines_of_columns(source: Source) -> dict[int, str]:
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


def _from_list(source: Source, rows: list[Cells], used: list[int]) -> list[Record]:
    job_at, machine_at = source.one(model.JOB, model.KEY, model.PRODUCT), source.one(model.MACHINE)
    assert job_at is not None
    assert machine_at is not None
    operations = operations_of(source.block, rows, job_at, machine_at)
    route = _route(
        source, routes_of(source.block, operations, job_at, machine_at, source.one(model.STEP))
    )
    cells = {key(row[machine_at].text): row[machine_at] for row in rows[::-1]}
    names = {name: label_of(source, cells[name], "machine") for name in route}
    of_operations = source.having(*_OF_OPERATIONS)
    of_operations += [at for at in source.having(*model.WAITS) if not source.columns[at].machine]
    of_jobs = [at for at in used if at != machine_at and at not in of_operations]
    return [
        [
            *(_agreed(source, own.values(), at) for at in of_jobs),
            *(
                Fact(source.value(own[name], at), source, at, names[name], own[name])
                for name in route
                for at in of_operations
            ),
        ]
        for own in operations.values()
    ]


def _route(source: Source, routes: list[tuple[str, ...]]) -> tuple[str, ...]:
    if not (stated := tuple(map(key, source.table.machines))):
        if len(routes) > 1:
            raise source.block.error(
                "the rows show no one order of the machines; list them in the reading as machines"
            )
        return routes[0]
    if source.is_of_a_line:  # it lists those of all lines
        stated = tuple(name for name in stated if name in routes[0])
    at = source.having(model.MACHINE)[0]
    for cell in (row[at] for row in source.rows[model.JOB]):
        if key(cell.text) not in stated and key(cell.text) in routes[0]:
            raise source.block.error(f"the reading does not know the machine {cell.text!r}", cell)
    if lost := [name for name in source.table.machines if key(name) in {*stated} - {*routes[0]}]:
        raise source.error(f"the reading needs the machine {listed(lost)}, which is missing", at)
    if source.table.has(model.STEP) and routes[0] != stated:
        raise source.error("the steps give the machines another order than the reading does", at)
    return stated


def _agreed(source: Source, rows: Iterable[Cells], at: int) -> Fact:
    cells = [_cell(source, row, at) for row in rows]
    first, *others = [cell for cell in cells if cell.text] or cells[:1]
    for cell in (cell for cell in others if key(cell.text) != key(first.text)):
        raise source.block.error(f"{source.block.heading(at)!r} differs within a job", cell)
    return Fact(first, source, at, None)


def join(records: list[Record], lookup: Source) -> list[Fact | None]:
    """Only the rows that some job needs are read. A job may lack dates, weights and the like.

    It returns each job's label that is missing, which is allowed in what is said of one line.
    """
    at = lookup.having(model.KEY)[0]
    wanted = [fact_named(record, lookup.joined_on) for record in records]
    index = LabelIndex(row[at].text for row in lookup.rows[model.JOB])
    keys = [index.find(fact.cell.text) for fact in wanted]
    needed, found = set(keys), dict[str | None, Record]()
    rows = [row for row in lookup.rows[model.JOB] if key(row[at].text) in needed]
    for facts in records_of(lookup, rows):
        own = next(fact for fact in facts if fact.at == at)
        if found.setdefault(key(own.cell.text), facts) is not facts:
            raise own.error(f"{own.cell.text!r} appears twice{twice_where(lookup)}")
    is_optional = all(column.role in _OPTIONAL for column in lookup.columns.values())
    missing = []
    for record, fact, name in zip(records, wanted, keys, strict=True):
        missing.append(None if name in found or is_optional else fact)
        if missing[-1] and not lookup.is_of_a_line:
            if not fact.cell.text:
                raise fact.error(f"this row has nothing under {lookup.joined_on!r}")
            raise fact.error(f"the table at {lookup.block.place} has no {fact.cell.text!r}")
        record += [one for one in found.get(name, ()) if one.at != at]
    return missing


def twice_where(source: Source) -> str:
    return " for one line" * source.is_of_a_line


def copies_in(records: list[Record]) -> list[int]:
    """How many jobs each stands for."""
    counts = []
    for record in records:
        fact = next(iter(facts_of(record, model.COPIES)), None)
        if fact and not whole_numbers([fact.cell]):
            raise fact.error(f"the number of batches is {fact.cell.text!r}, not a whole number")
        counts.append(whole_numbers([fact.cell])[0] if fact else 1)
    if not any(counts):
        raise records[0][0].error("no row has a batch")
    _check_size(records[0][0].source, sum(counts), 1)
    return counts


def _check_size(source: Source, jobs: int, machines: int) -> None:
    try:
        check_size(max(1, jobs), machines)
    except InputError as error:
        raise source.block.error(str(error)) from None


def _check_no_totals(source: Source) -> None:
    """A row of totals that is new in an export must not become a job."""
    for row in source.rows[model.JOB] if not source.block.has_plain_names else ():
        cell = next((cell for cell in row if cell.text), row[0])
        if says(cell.text, vocabulary.TOTAL) and not source.role_of(row):
            raise source.block.error(
                f"the reading does not know the row {cell.text!r}; "
                "under rows, give it the role 'unused' or 'job'",
                cell,
            )
