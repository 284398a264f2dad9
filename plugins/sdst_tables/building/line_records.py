"""The jobs' records on each of several lines, which agree on what belongs to the job."""

from typing import NamedTuple, TypeAlias

from sdst_core import InputError
from sdst_tables.building.lines import Lines
from sdst_tables.building.records import (
    TIMES,
    Fact,
    Record,
    check_machines,
    check_rows,
    copies_in,
    facts_of,
    join,
    label_of,
    machines_in,
    machines_of_columns,
    records_of,
    twice_where,
)
from sdst_tables.building.sources import Source
from sdst_tables.readings import model
from sdst_tables.sheets.cells import Cell, Cells, bars, is_blank, letters
from sdst_tables.words.labels import distinct, key

_NUMBERS = (model.RELEASE, model.DUE, model.WEIGHT, model.COPIES, model.QUANTITY)
_AGREED = (model.JOB, model.PRODUCT, model.FAMILY, *_NUMBERS)

_Identity: TypeAlias = str | int


class LineRecords(NamedTuple):
    records: list[Record]
    """For every job of the plant. That of a job which the line cannot take has no times."""
    machines: list[str]
    sources: list[Source]
    """The line's part of the tables of jobs, and of the lookups."""
    taken: list[int]
    """The jobs that it can take, in the order of its own rows."""


class _Job(NamedTuple):
    source: Source
    cell: Cell
    """Where it is first named."""
    records: dict[str, Record]
    """By the lines that may take it."""

    def refusal(self, cause: str) -> InputError:
        name = f"the job {self.cell.text!r}" if _names_at(self.source) is not None else "this job"
        return self.source.block.error(f"no line can take {name}: {cause}", self.cell)


def line_records(sources: list[Source], lookups: list[Source], lines: Lines) -> list[LineRecords]:
    check_rows(sources, len(lines.names))
    parts = {line: lines.parts([*sources, *lookups], line) for line in lines.names}
    jobs = _jobs(sources, parts)
    counted = {
        key(name)
        for source in (*sources, *lookups)
        for column in source.columns.values()
        if (name := column.per or column.rate_of)
    }
    for job in jobs:
        _share(job.records, counted)
    counts = copies_in([next(iter(job.records.values())) for job in jobs])
    jobs = [
        job._replace(records={line: [*record] for line, record in job.records.items()})
        for job, count in zip(jobs, counts, strict=True)
        for _ in range(count)
    ]
    for lookup in lookups:
        _join_on_each_line(
            jobs, {line: own[lookup] for line, own in parts.items() if lookup in own}
        )
    of_jobs = [_share(job.records, counted) for job in jobs]
    for job in jobs:
        for line, record in [*job.records.items()]:
            if all(bars(fact.cell.text) for fact in facts_of(record, *TIMES)):
                del job.records[line]
        if not job.records:
            raise job.refusal("it has no time on any")
    return [_of_line(line, [*own.values()], jobs, of_jobs) for line, own in parts.items()]


def _jobs(sources: list[Source], parts: dict[str, dict[Source, Source]]) -> list[_Job]:
    """In the file's order."""
    jobs: dict[_Identity, _Job] = {}
    for source in sources:
        for row in source.rows[model.JOB]:
            cell = row[_names_at(source) or 0]
            jobs.setdefault(_identity(source, row), _Job(source, cell, {}))
    for line, own in parts.items():
        for part in (own[source] for source in sources if source in own):
            rows = part.rows[model.JOB]
            if part.table.is_list:
                rows = [*{_identity(part, row): row for row in rows}.values()]
            for row, record in zip(rows, records_of(part, part.rows[model.JOB]), strict=True):
                if jobs[_identity(part, row)].records.setdefault(line, record) is not record:
                    cell = row[_names_at(part) or 0]
                    cause = f"the job {cell.text!r} appears twice{twice_where(part)}"
                    raise part.block.error(cause, cell)
    for job in (job for job in jobs.values() if not job.records):
        raise job.refusal("its row names none that is known")
    return [*jobs.values()]


def _names_at(source: Source) -> int | None:
    return source.one(model.JOB, model.PRODUCT)


def _identity(source: Source, row: Cells) -> _Identity:
    """A product may be ordered twice, so without a job's name each row is a job."""
    at = _names_at(source) if source.table.is_list else source.one(model.JOB)
    return id(row) if at is None else key(label_of(source, row[at], "job"))


def _join_on_each_line(jobs: list[_Job], lookups: dict[str, Source]) -> None:
    for line, lookup in lookups.items():
        own = [job for job in jobs if line in job.records]
        for job, lost in zip(own, join([job.records[line] for job in own], lookup), strict=True):
            if lost:
                del job.records[line]
            if lost and not job.records:
                table = f"the table at {lookup.block.place} has no"
                table = "no line's table has" if lookup.table.lines else table
                where = " for the job's lines" * job.source.table.names_lines
                raise job.refusal(f"{table} {lost.cell.text!r}{where}")


def _share(records: dict[str, Record], counted: set[str]) -> Record:
    """Give each line what any says of the job, and return that. A line may have its own labels.

    `counted` are the columns of the quantities that times depend on.
    """

    def subject(fact: Fact) -> tuple[str, str] | None:
        role, name = fact.column.role, key(fact.source.block.names[fact.at])
        if role == model.LABEL or (role == model.QUANTITY and name in counted):
            return role, name
        return (role, "") if role in _AGREED and role != model.QUANTITY else None

    said: dict[tuple[str, str], dict[str, list[Fact]]] = {}
    for line, record in records.items():
        for fact in record:
            if about := subject(fact):
                said.setdefault(about, {}).setdefault(line, []).append(fact)
    shared: Record = []
    for about, by_line in said.items():
        given = {line: facts for line, facts in by_line.items() if any(map(_is_given, facts))}
        first, *others = (given or by_line).values()
        for facts in others if about[0] in _AGREED else ():
            _check_agree(first, facts)
        for line, record in records.items():
            if line not in given or about[0] in (model.JOB, model.PRODUCT):
                record[:] = [*first, *(fact for fact in record if subject(fact) != about)]
        shared += first
    return shared


def _is_given(fact: Fact) -> bool:
    return not is_blank(fact.cell.text) if fact.column.role in _NUMBERS else bool(fact.cell.text)


def _check_agree(ours: list[Fact], theirs: list[Fact]) -> None:
    def value(fact: Fact) -> tuple[str, str | None]:
        return key(fact.cell.text), fact.source.unit_of(fact.at)

    for one, other in zip(filter(_is_given, ours), filter(_is_given, theirs), strict=False):
        if value(one) != value(other):
            sheet, heading = one.source.block.sheet, other.source.block.heading(other.at)
            there = f"row {one.cell.row}, column {letters(max(0, one.cell.column))}"
            there += "" if sheet is other.source.block.sheet else f" of {sheet.title!r}"
            raise other.error(
                f"{heading!r} is {other.cell.text!r} here, but {one.cell.text!r} in {there}; "
                "the rows of one job must agree on it"
            )


def _of_line(
    line: str, sources: list[Source], jobs: list[_Job], of_jobs: list[Record]
) -> LineRecords:
    """A machine on which none of its jobs has a time is no part of it."""
    own = {at: job.records[line] for at, job in enumerate(jobs) if line in job.records}
    times = [fact for record in own.values() for fact in facts_of(record, *TIMES)]
    used = {key(str(fact.machine)) for fact in times if not bars(fact.cell.text)}
    machines = [name for name in machines_in(times) if key(name) in used] or _machines_of_idle_line(
        sources
    )
    check_machines(jobs[0].source, len(jobs), machines)
    lacking = {key(str(fact.machine)) for fact in times} - used
    for record in own.values() if lacking else ():
        record[:] = [one for one in record if not one.machine or key(one.machine) not in lacking]
    rows = {at: facts_of(record, *TIMES)[0].cell for at, record in own.items()}
    order = sorted(own, key=lambda at: (rows[at].row, rows[at].column))
    return LineRecords(
        [own.get(at, one) for at, one in enumerate(of_jobs)], machines, sources, order
    )


def _machines_of_idle_line(sources: list[Source]) -> list[str]:
    """A line is idle if it can take none of the jobs."""
    names: list[str] = []
    for source in sources:
        rows = source.rows[model.JOB]
        if source.table.is_list:
            names += [
                label_of(source, row[source.having(model.MACHINE)[0]], "machine") for row in rows
            ]
        else:
            columns, by_column = source.having(*TIMES), machines_of_columns(source)
            filled = [at for at in columns if not all(bars(row[at].text) for row in rows)]
            names += [by_column[at] for at in filled or columns]
    return distinct(names)
