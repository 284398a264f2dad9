"""Instances as labelled tables, which double as templates."""

import datetime
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from sdst_core import InputError
from sdst_core.calendars.weeks import week_text
from sdst_core.model.clock_times import clock_time
from sdst_core.model.instance import Instance, calendars_of, extras_of
from sdst_core.model.plant import Plant, lines_of, machine_labels
from sdst_core.model.problem import SECONDS_IN, Times
from sdst_core.support.spreadsheets import Row, Worksheet, csv_text, workbook_bytes
from sdst_tables.layout.own_files import COLUMNS, ON_LINE
from sdst_tables.readings.model import (
    AVAILABLE,
    BUFFER_RULE,
    DOWNTIME,
    LINE,
    MODES,
    SHIFTS,
    START,
    UNINTERRUPTED,
)
from sdst_tables.sheets.cells import MAX_CELLS
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key
from sdst_tables.words.units import split_unit

_MOST_CHARACTERS = 32_000  # in a cell of Excel


def as_csv(problem: Instance | Plant) -> str:
    """All tables in one file, an empty row after each."""
    return csv_text(row for _, rows in _tables(problem) for row in (*rows, []))


def as_workbook(problem: Instance | Plant) -> bytes:
    return workbook_bytes({k: Worksheet(v) for k, v in _tables(problem)})


def _tables(problem: Instance | Plant) -> Iterator[tuple[str, list[Row]]]:
    """A plant has the machines of all its lines side by side."""
    jobs, lines = problem.job_names, lines_of(problem)
    machines = [label for line in lines for label in machine_labels(problem, line)]
    if (size := sum(line.setups.size for line in lines)) > MAX_CELLS // 6:
        raise InputError(f"{size:,} setups")
    times = _times(problem, machines)
    _check_names(problem, machines, {row[0] for row in times[len(jobs) + 1 :]})
    yield "times", times
    matrices = (_matrix(line, index) for line in lines for index in range(line.num_machines))
    for number, (machine, matrix) in enumerate(zip(machines, matrices, strict=True), 1):
        yield f"setups {number}", [[machine, *jobs], *matrix]


def _check_names(problem: Instance | Plant, machines: list[str], labels: set[str]) -> None:
    """Refuse those that would not be read back. `labels` are of the rows below the jobs."""
    lines = lines_of(problem)
    groups = [problem.job_names, machines, *([family] for family in lines[0].families or ())]
    if isinstance(problem, Plant):
        groups += [problem.line_names, *(line.machine_names for line in lines)]
    for names in groups:
        if len({key(name) for name in names} - {""}) < len(names):
            raise InputError("names that are empty, or differ only in case or spacing")
    for name in (name for name in machines if split_unit(name)[1]):
        raise InputError(f"the machine {name!r}, whose name would be read as giving a unit")
    for name in (name for name in problem.job_names if key(name) in labels):
        raise InputError(f"the job {name!r}, whose name is the label of another row")


def _matrix(line: Instance, machine: int) -> list[Row]:
    jobs = line.job_names
    start = next(word for word in vocabulary.START_WORDS if word not in map(key, jobs))
    cells: list[list[Any]] = [[*map(line.in_units, row)] for row in line.setups[machine].tolist()]
    for previous, job in line.forbidden_pairs.tolist():
        cells[previous][job] = f"X ({cells[previous][job]})" if cells[previous][job] else "X"
    initial = [start, *map(line.in_units, line.initial_setups[machine].tolist())]
    return [*([job, *row] for job, row in zip(jobs, cells, strict=True)), initial]


def _times(problem: Instance | Plant, machines: list[str]) -> list[Row]:
    lines = lines_of(problem)
    first, date = lines[0], partial(_date, lines[0])
    corner = f"job ({first.time_unit})" if first.time_unit else "job"
    times: list[list[Any]] = [[corner, *machines], *([job] for job in first.job_names)]
    for index, line in enumerate(lines):
        for job, row in enumerate(line.processing.tolist()):
            is_barred = isinstance(problem, Plant) and not problem.eligible[job, index]
            times[job + 1] += [None] * len(row) if is_barred else map(line.in_units, row)
    extras = extras_of(first, with_breaks=False)
    releases, dues = ([*map(date, extras.get(one, ()))] for one in ("release_dates", "due_dates"))
    columns = (first.families, releases, dues, extras.get("weights"))
    for header, values in zip(COLUMNS, columns, strict=True):
        for cells, cell in zip(times, [header, *values], strict=True) if values else ():
            cells.append(cell)
    rows: list[Row] = [*times]
    if isinstance(problem, Plant):  # a release that knows no lines refuses these words as times
        rows.append([LINE, *(ON_LINE + line.name for line in lines for _ in line.machine_names)])
    calendar = [*_calendar(lines)]
    # A release that knows none of these refuses the file for the second row.
    if calendar or any(extras_of(line, with_breaks=False) for line in lines):
        rows += [
            [AVAILABLE, *(date(ticks) for line in lines for ticks in line.available_from.tolist())],
            [BUFFER_RULE, *(line.buffers for line in lines for _ in line.machine_names)],
        ]
    if first.start_time:
        rows.append([START, first.start_time])
    return [*rows, *calendar, [MODES, *problem.machine_modes]]


def _date(instance: Instance, ticks: int | None) -> Any:
    if ticks is None or not instance.start_time:
        return ticks and instance.in_units(ticks)
    return _exact_moment(instance, ticks) or instance.in_units(ticks)


def _exact_moment(instance: Instance, ticks: int) -> datetime.datetime | None:
    """None unless it falls on a whole second, so that it is read back as it is."""
    moment = clock_time(instance, ticks)
    is_whole = moment and ticks * instance.tick * SECONDS_IN[instance.time_unit or ""] % 1 == 0
    return moment if is_whole else None


def _calendar(lines: Sequence[Instance]) -> Iterator[Row]:
    """Weekly hours stay weekly, so that they never run out when jobs are added."""

    def cell(weekly: list[str], spans: Times) -> str:
        periods = ("..".join(_edge(lines[0], edge) for edge in span) for span in spans.tolist())
        if len(text := "; ".join(filter(None, [*weekly, *periods]))) > _MOST_CHARACTERS:
            raise InputError("so many breaks")
        return text

    hours = [own for line in lines for own in calendars_of(line).hours]
    stops = [[one and f"every {one}" for one in week_text(own.stops).split(", ")] for own in hours]
    rows = {
        SHIFTS: [cell([week_text(own.week or ())], own.overtime) for own in hours],
        DOWNTIME: [*map(cell, stops, (own.downtime for own in hours))],
    }
    yield from ([role, *cells] for role, cells in rows.items() if any(cells))
    if any(flags := [flag for line in lines for flag in line.uninterrupted]):
        yield [UNINTERRUPTED, *("yes" if flag else "no" for flag in flags)]


def _edge(instance: Instance, ticks: int) -> str:
    if instance.start_time:
        if moment := _exact_moment(instance, ticks):
            return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    elif Fraction(text := f"{instance.in_units(ticks):.9f}") == ticks * instance.tick:
        return text.rstrip("0").rstrip(".")
    raise InputError(f"a break at {instance.in_units(ticks)} exactly")
