"""The reading of the tables that ``convert`` wrote up to version 3."""

from sdst_tables.guessing.columns import asked_columns
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.layout.own_files import lines_in
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.words.labels import without_unit

_EVIDENCE = "it has the layout that convert wrote"


def own_tables(files: Files) -> list[tuple[Table, Block]]:
    times, *matrices = files.blocks_in(files.document)
    machines, n = range(1, len(matrices) + 1), len(matrices[0].body) - 1
    route = asked_columns(times) or machines
    roles = {0: model.JOB, **dict.fromkeys(route, model.MACHINE)}
    for at, cell in enumerate(times.header):
        roles.setdefault(at, model.UNUSED if at in machines else cell.text)
    columns = {times.names[at]: Column(role, evidence=_EVIDENCE) for at, role in roles.items()}
    rows = {row[0].text: row[0].text for row in times.rows[n + 1 :]}
    if lines := lines_in([cell.text for cell in times.rows[n + 1]]):
        rows[model.LINE] = model.UNUSED
    elif isinstance(flag := files.document.lines, str) and flag != model.BY_COLUMNS:
        raise files.document.error(f"it holds one line, so --lines {flag} does not apply")
    tables = [(Table(model.JOBS, columns=columns, rows=rows), times)]
    for at, matrix in zip(machines, matrices, strict=True):
        name = without_unit(times.header[at].text)
        table = Table(model.SETUPS, rows_are=model.FROM, machines=[name])
        if line := lines.get(at):
            table.lines, table.machines = [line], [name.removeprefix(f"{line}/")]
        if line and at in route:
            column = columns[times.names[at]]
            column.line, column.machine = line, table.machines[0]
        tables.append((table if at in route else Table(model.IGNORE), matrix))
    return tables
