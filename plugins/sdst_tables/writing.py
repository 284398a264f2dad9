"""Instances as labelled tables, which double as templates."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from sdst_core import InputError
from sdst_core.calendars.weeks import week_text
from sdst_core.model.clock_times import clock_time
from sdst_core.model.instance import Instance, calendars_of, extras_of
from sdst_core.model.problem import SECONDS_IN, Times
from sdst_core.support.spreadsheets import Row, csv_text, workbook_bytes
from sdst_tables.layout.own_files import COLUMNS
from sdst_tables.readings.model import (
    AVAILABLE,
    BUFFER_RULE,
    DOWNTIME,
    MODES,
    SHIFTS,
    START,
    UNINTERRUPTED,
)
from sdst_tables.sheets.cells import MAX_CELLS
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key

_MOST_CHARACTERS = 32_000  # in a cell of Excel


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
    if instance.setups.size > MAX_CELLS // 6:
        raise InputError(f"{instance.setups.size:,} setups")
    yield "times", _times(instance)
    start = next(word for word in vocabulary.START_WORDS if word not in map(key, jobs))
    for index, machine in enumerate(machines):
        rows = [
            [instance.in_units(time) for time in row] for row in instance.setups[index].tolist()
        ]
        cells: list[list[Any]] = rows
        for previous, job in instance.forbidden_pairs.tolist():
            cells[previous][job] = f"X ({rows[previous][job]})" if rows[previous][job] else "X"
        matrix: list[Row] = [
            [machine, *jobs],
            *([job, *row] for job, row in zip(jobs, cells, strict=True)),
        ]
        initial = [start, *map(instance.in_units, instance.initial_setups[index].tolist())]
        yield f"setups {index + 1}", [*matrix, initial]


def _times(instance: Instance) -> list[Row]:
    def date(ticks: int | None) -> Any:
        if ticks is None or not instance.start_time:
            return ticks and instance.in_units(ticks)
        is_whole = (moment := clock_time(instance, ticks)) and ticks * instance.tick * SECONDS_IN[
            instance.time_unit or ""
        ] % 1 == 0
        return moment if is_whole else instance.in_units(ticks)

    machines, extras = instance.machine_names, extras_of(instance, with_breaks=False)
    corner = f"job ({instance.time_unit})" if instance.time_unit else "job"
    times: list[list[Any]] = [[corner, *machines]]
    times += [
        [job, *map(instance.in_units, row)]
        for job, row in zip(instance.job_names, instance.processing.tolist(), strict=True)
    ]
    releases, dues = ([*map(date, extras.get(one, ()))] for one in ("release_dates", "due_dates"))
    columns = (instance.families, releases, dues, extras.get("weights"))
    for header, values in zip(COLUMNS, columns, strict=True):
        for line, cell in zip(times, [header, *values], strict=True) if values else ():
            line.append(cell)
    rows: list[Row] = [*times]
    calendar = [*_calendar(instance)]
    if extras or calendar:  # a release that knows none of these refuses the file for the second row
        rows += [
            [AVAILABLE, *map(date, instance.available_from.tolist())],
            [BUFFER_RULE, *[instance.buffers] * len(machines)],
        ]
    if instance.start_time:
        rows.append([START, instance.start_time])
    return [*rows, *calendar, [MODES, *instance.machine_modes]]


def _calendar(instance: Instance) -> Iterator[Row]:
    """Weekly hours stay weekly, so that they never run out when jobs are added."""

    def cell(weekly: list[str], spans: Times) -> str:
        periods = ("..".join(_edge(instance, edge) for edge in span) for span in spans.tolist())
        if len(text := "; ".join(filter(None, [*weekly, *periods]))) > _MOST_CHARACTERS:
            raise InputError("so many breaks")
        return text

    hours = calendars_of(instance).hours
    stops = [[one and f"every {one}" for one in week_text(own.stops).split(", ")] for own in hours]
    rows = {
        SHIFTS: [cell([week_text(own.week or ())], own.overtime) for own in hours],
        DOWNTIME: [*map(cell, stops, (own.downtime for own in hours))],
    }
    yield from ([role, *cells] for role, cells in rows.items() if any(cells))
    if any(instance.uninterrupted):
        yield [UNINTERRUPTED, *("yes" if flag else "no" for flag in instance.uninterrupted)]


def _edge(instance: Instance, ticks: int) -> str:
    if instance.start_time:
        moment = clock_time(instance, ticks)
        if moment and ticks * instance.tick * SECONDS_IN[instance.time_unit or ""] % 1 == 0:
            return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    elif Fraction(text := f"{instance.in_units(ticks):.9f}") == ticks * instance.tick:
        return text.rstrip("0").rstrip(".")
    raise InputError(f"a break at {instance.in_units(ticks)} exactly")
