"""Instances as labelled tables, which double as templates."""

from collections.abc import Iterator

from sdst_core.formats.tables import labels
from sdst_core.formats.tables.labels import key
from sdst_core.formats.tables.sheets import MAX_CELLS
from sdst_core.model.instance import Instance, Times, extras_of
from sdst_core.support.errors import InputError
from sdst_core.support.spreadsheets import Row, csv_text, workbook_bytes


def as_csv(instance: Instance) -> str:
    """All tables in one file, an empty row after each."""
    return csv_text(row for _, rows in _tables(instance) for row in (*rows, []))


def as_workbook(instance: Instance) -> bytes:
    return workbook_bytes(dict(_tables(instance)))


def _tables(instance: Instance) -> Iterator[tuple[str, list[Row]]]:
    jobs, machines = instance.job_names, instance.machine_names
    for names in (jobs, machines):
        if len({key(name) for name in names} - {""}) < len(names):
            raise InputError("names that are empty, or differ only in case or spacing")
    if len(instance.forbidden_pairs) or instance.due_dates.min() < 0:
        raise InputError("forbidden pairs, or due dates before the beginning")
    if instance.setups.size > MAX_CELLS // 6:
        raise InputError(f"{instance.setups.size:,} setups")

    def row(label: str, times: Times) -> list[str | float]:
        return [label, *map(instance.in_units, times.tolist())]

    times: list[Row] = [["job", *machines], *map(row, jobs, instance.processing)]
    extras = extras_of(instance)
    for keyword, header in (
        ("release_dates", "release"),
        ("due_dates", "due"),
        ("weights", "weight"),
    ):
        if values := extras.get(keyword):
            shown = [v if v is None or header == "weight" else instance.in_units(v) for v in values]
            times = [[*line, cell] for line, cell in zip(times, [header, *shown], strict=True)]
    if extras:  # a release that knows none of these refuses the file for this row
        times += [
            row("available from", instance.available_from),
            ["buffers", *[instance.buffers] * len(machines)],
        ]
    yield "times", [*times, ["setup mode", *instance.machine_modes]]
    start = next(word for word in labels.START.split() if word not in map(key, jobs))
    for index, machine in enumerate(machines):
        matrix: list[Row] = [[machine, *jobs], *map(row, jobs, instance.setups[index])]
        yield f"setups {index + 1}", [*matrix, row(start, instance.initial_setups[index])]
