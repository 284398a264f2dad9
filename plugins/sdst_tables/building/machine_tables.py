"""What tables with a row for each machine or line, and ``--current``, say of the machines."""

from sdst_core import Document
from sdst_tables.building.jobs import Jobs
from sdst_tables.building.machine_rows import MachineRow
from sdst_tables.building.owners import Owners
from sdst_tables.building.records import Fact
from sdst_tables.building.sources import Source
from sdst_tables.readings import model
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says


def describe_machines(lines: list[Jobs], sources: list[Source], document: Document) -> None:
    """A row for one machine holds against one for its line, and the flag against both."""
    if not (sources or document.current):
        return
    owners = Owners({jobs.line: jobs.machines for jobs in lines})
    machines = [(jobs, name) for jobs in lines for name in jobs.machines]
    for source in sources:
        whose = Owners({name: lines[0].machines}) if (name := _only_line(source, lines)) else owners
        for (machine, at), row in _rows_by_machine(source, whose, len(machines)).items():
            jobs, name = machines[machine]
            jobs.of_machines.append(Fact(source.value(row.cells, at), source, at, name))
    for named_first in (True, False):
        given: dict[int, list[str]] = {}
        for entry in (one for one in document.current if ("=" in one) == named_first):
            owner, _, product = entry.rpartition("=")
            try:
                own = owners.named(owner) if owner else None
            except ValueError as error:
                raise document.error(f"in --current {entry}, {owner!r} {error}") from None
            for machine in own or range(len(machines)):
                given.setdefault(machine, []).append(product.strip())
        for machine, products in given.items():
            jobs, name = machines[machine]
            jobs.current.setdefault(name, products)


def _only_line(source: Source, lines: list[Jobs]) -> str | None:
    """The times of a single line do not name it, but a table about it may."""
    at = source.one(model.LINE, model.MACHINE)
    if at is None or lines[0].line or not says(source.block.names[at], vocabulary.PLANT_LINE):
        return None
    names = {row[at].text for row in source.rows[model.JOB]}
    return names.pop() if len(names) == 1 else None


def _rows_by_machine(
    source: Source, owners: Owners, count: int
) -> dict[tuple[int, int], MachineRow]:
    """The row that fills each machine's cell in each column."""
    rows = (MachineRow(source, cells, owners) for cells in source.rows[model.JOB])
    reaches = {row: row.machines() or range(count) for row in rows}
    found: dict[tuple[int, int], MachineRow] = {}
    for row in sorted(reaches, key=lambda one: len(reaches[one])):
        for at in (at for at in source.having(*model.OF_MACHINES) if row.text(at)):
            for other in {found.setdefault((machine, at), row) for machine in reaches[row]}:
                if reaches[other] == reaches[row] and key(other.text(at)) != key(row.text(at)):
                    with row.about(at):
                        raise ValueError(f"contradicts row {other.cells[at].row}")
    return found
