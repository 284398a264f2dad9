"""Instances in the form of the template."""

import itertools
from collections.abc import Iterator
from typing import Any

from sdst_core import InputError, Instance, Plant
from sdst_core.for_formats import SECONDS_IN, Worksheet, csv_text, workbook_bytes
from sdst_tables.aliases import Row
from sdst_tables.layout import template_sheets as sheets
from sdst_tables.readings import model
from sdst_tables.sheets.cells import tidied
from sdst_tables.template import headers
from sdst_tables.template.calendar import calendar_rows, hours_of, stated_ends
from sdst_tables.template.cells import date_cell, unique
from sdst_tables.template.changeovers import ChangeoverTables, CostTables
from sdst_tables.template.orders import OrderTables
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key
from sdst_tables.words.line_names import names_none
from sdst_tables.words.units import split_unit

_LISTED_MACHINES = f"={sheets.MACHINES}!$B$2:$B$1000"
_CHOICES: dict[str, dict[str, Any]] = {
    sheets.PLAN: dict.fromkeys((sheets.TIME_UNIT, sheets.CHANGEOVER_UNIT), (*SECONDS_IN,)),
    sheets.MACHINES: {
        "Setup mode": sorted(vocabulary.SETUP_MODES),
        "Buffers": ("unlimited", "blocking", "no-wait"),
        "Uninterrupted": ("yes", "no"),
    },
    sheets.CHANGEOVERS: {headers.MACHINE: _LISTED_MACHINES},
    sheets.COSTS: {headers.MACHINE: _LISTED_MACHINES},
    sheets.CALENDAR: {
        "Kind": (model.SHIFT, model.OVERTIME, model.CLOSED),
        headers.MACHINE: _LISTED_MACHINES,
        "Days": ("Mon-Fri", "Mon-Thu", "Sun-Thu", "Mon-Sat", "Mon-Sun", "Fri", "Sat", "Sun"),
        "Week": ("odd", "even", "1 of 2", "2 of 2"),
    },
}


def as_csv(problem: Instance | Plant) -> str:
    """Each sheet stands under its name in square brackets."""
    parts = _worksheets(problem).items()
    return csv_text(row for name, sheet in parts for row in ([f"[{name}]"], *sheet.rows, []))


def as_workbook(problem: Instance | Plant) -> bytes:
    return workbook_bytes(_worksheets(problem))


def _worksheets(problem: Instance | Plant) -> dict[str, Worksheet]:
    _check_names(problem)
    jobs = OrderTables(problem)
    changeovers = ChangeoverTables(problem, jobs.columns)
    matrices, products = {sheets.CHANGEOVERS: changeovers.tables()}, jobs.products()
    if any(line.setup_costs is not None for line in problem.lines):
        matrices[sheets.COSTS] = CostTables(problem, jobs.columns).tables()
    calendar = [
        name for name in headers.OF_CALENDAR if name != headers.LINE or isinstance(problem, Plant)
    ]
    tables: dict[str, list[Row]] = {
        sheets.PLAN: [["Setting", "Value", "Meaning"], *_settings(problem, changeovers.unit)],
        sheets.ORDERS: jobs.orders(),
        sheets.PRODUCTS: products,
        sheets.MACHINES: [[*headers.OF_MACHINES], *_machines(problem)],
        **{
            name: [row for rows in own for row in (*rows, [])][:-1]
            for name, own in matrices.items()
        },
        sheets.CALENDAR: [calendar, *calendar_rows(problem)],
    }
    notes = {jobs.machines[0]: headers.TIME_NOTE, **dict.fromkeys(jobs.waits, headers.WAIT_NOTE)}
    notes |= {name: headers.PER_NOTE for name in products[0][2:3] if name not in jobs.machines}
    corners = {
        name: {own[0][0][1 + isinstance(problem, Plant)]: headers.CORNER_NOTES[name]}
        for name, own in matrices.items()
    }
    choices = _CHOICES | {
        sheets.ORDERS: {jobs.key: f"={sheets.PRODUCTS}!$A$2:$A$5000"} if jobs.key else {}
    }
    tops = {
        name: {0, *itertools.accumulate(len(rows) + 1 for rows in own)}
        for name, own in matrices.items()
    }
    return {
        name: Worksheet(
            rows,
            headers=tops.get(name, {0}),
            notes=notes | corners.get(name, {}) | headers.NOTES.get(name, {}),
            choices=choices.get(name, {}),
            of_dates=("Value", "Release", "Due", "Available from", "Known until", "Start", "End"),
        )
        for name, rows in tables.items()
    }


def _check_names(problem: Instance | Plant) -> None:
    """Refuse those that would not be read back."""
    machines = [*problem.machine_names]
    groups = [problem.job_names, machines, *([family] for family in problem.families or ())]
    if isinstance(problem, Plant):
        groups += [problem.line_names, *(line.machine_names for line in problem.lines)]
        for name in filter(names_none, problem.line_names):
            raise InputError(f"the line {name!r}, whose name would be read as none")
    for names in groups:
        if len({key(name) for name in names} - {""}) < len(names):
            raise InputError("names that are empty, or differ only in case or spacing")
    for name in (name for name in machines if split_unit(name)[1]):
        raise InputError(f"the machine {name!r}, whose name would be read as giving a unit")


def _settings(problem: Instance | Plant, changeover_unit: str | None) -> Iterator[Row]:
    lines, start = problem.lines, problem.start_time
    texts = [*problem.job_names, *(problem.families or ()), *problem.attributes]
    texts += [one for machine in problem.machines for one in (machine.name, machine.label)]
    texts += problem.line_names if isinstance(problem, Plant) else ()
    texts += [one for own in problem.attributes.values() for one in own if isinstance(one, str)]
    times = (line.processing[taken] for line, taken in zip(lines, problem.eligible.T, strict=True))
    first = next(
        (own.turns.first for own in hours_of(problem) if own.turns and own.turns.first), None
    )
    values = {
        sheets.START: start and unique(problem, start),
        sheets.TIME_ZONE: problem.time_zone or (start and sheets.NO_ZONE),
        sheets.TIME_UNIT: problem.time_unit,
        sheets.CHANGEOVER_UNIT: changeover_unit,
        sheets.FIRST_WEEK: first and str(first),
        sheets.ZEROS: None if all(own.all() for own in times) else sheets.KEEP,
        **({sheets.SPACES: sheets.KEEP} if any(tidied(one) != one for one in texts) else {}),
    }
    yield from ([name, value, headers.MEANINGS[name]] for name, value in values.items())
    yield from (
        [],
        sheets.OF_VERSIONS,
        [sheets.VERSION, sheets.VERSION, "Leave these as they are."],
    )


def _machines(problem: Instance | Plant) -> Iterator[Row]:
    ends = iter(stated_ends(problem))
    for line in problem.lines:
        for at, name in enumerate(line.machine_names):
            since = date_cell(problem, line.available_from.item(at) or None)
            rules = line.machine_modes[at], line.buffers, "yes" if line.uninterrupted[at] else "no"
            owner = line.name if isinstance(problem, Plant) else None
            yield [owner, name, None, since, *rules, date_cell(problem, next(ends))]
