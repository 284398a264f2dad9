"""What the changeovers cost. No unit of time applies to them."""

from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import attrs
import numpy as np

from sdst_core.for_formats import MAX_COST
from sdst_tables.aliases import Times
from sdst_tables.building.cost_cells import CostCollector
from sdst_tables.building.jobs import Jobs
from sdst_tables.building.layers import gathered
from sdst_tables.building.setups import Setups
from sdst_tables.building.sources import Source
from sdst_tables.building.times import TimeReader
from sdst_tables.readings import model
from sdst_tables.readings.model import Column
from sdst_tables.words.machine_names import LineMachines

SETUP_COSTS, INITIAL_COSTS = "setup_costs", "initial_setup_costs"
_PARTS = 10**6  # an instance keeps six decimals


class CostedLine(NamedTuple):
    jobs: Jobs
    machines: LineMachines
    sources: list[Source]
    keywords: dict[str, Any]
    """Those that its `Instance` has so far."""


def cost_sources(sources: list[Source]) -> list[Source]:
    """Each table that has costs, as setups in which they stand in the place of the times."""
    found = []
    for source in sources:
        table = source.table
        if table.has_costs:
            is_wide = table.kind == model.SETUPS and not table.has(model.TIME)
            of_times = (model.TIME, model.UNIT, *[model.MACHINE] * is_wide)
            columns = {name: _as_setups(one, of_times) for name, one in table.columns.items()}
            own = attrs.evolve(table, kind=model.SETUPS, columns=columns)
            found.append(source.read_as(own))
    return found


def _as_setups(column: Column, of_times: tuple[str, ...]) -> Column:
    if column.role in of_times:
        return Column(model.UNUSED)
    return attrs.evolve(column, role=model.TIME) if column.role == model.COST else column


def costs_of(lines: list[CostedLine]) -> list[dict[str, Any]]:
    """For each line's `Instance`."""
    document = lines[0].jobs.document
    reader = TimeReader(document, may_carry=False)
    layers = [_layers_of(line, reader) for line in lines]
    for line, own in zip(lines, layers, strict=True):
        if not own and any(layers) and line.jobs.taken:
            cause = f"the line {line.jobs.line!r} has no costs, though others have"
            if not line.jobs.block.has_plain_names:
                raise document.error(cause, hint="give it a table, with zeros if it has none")
            document.notes.append(cause)
    amounts = _amounts(reader)
    return [
        _keywords(line, own, amounts) if own else {}
        for line, own in zip(lines, layers, strict=True)
    ]


def _layers_of(line: CostedLine, reader: TimeReader) -> list[Setups]:
    is_forbidden = np.eye(len(line.jobs.records), dtype=bool)
    for previous, job in line.keywords.get("forbidden_pairs", ()):
        is_forbidden[previous, job] = True
    collector, names = partial(CostCollector, reader, is_forbidden), line.keywords["job_names"]
    return gathered(line.jobs, names, line.sources, {}, line.machines, collector)[0]


def _amounts(reader: TimeReader) -> Times:
    """By code, in millionths."""
    amounts = [0]
    for entry, number in reader.plain_numbers():
        cost = number * (entry.scaling.factor if entry.scaling else 1)
        if cost > MAX_COST:
            raise entry.error(f"is {entry.cell.text}, above the limit of {MAX_COST:,}")
        amounts.append(round(cost * _PARTS))
        if abs(cost * _PARTS - amounts[-1]) > Fraction(1, 1_000):  # more than a formula's noise
            reader.notes.append("the costs are rounded to six decimals")
    return np.array(amounts, dtype=np.int64)


def _keywords(line: CostedLine, layers: list[Setups], amounts: Times) -> dict[str, Any]:
    """The whole line's costs go to its first machine, so that they are paid once."""
    jobs, document = line.jobs, line.jobs.document
    n, m = len(jobs.records), len(jobs.machines)
    between, initial = np.zeros((m, n, n)), np.zeros((m, n))
    for layer in layers:
        for machine, codes, firsts in zip((*range(m), 0), layer.codes, layer.initial, strict=True):
            if codes.any():  # most are empty, and their pages need no memory
                between[machine] += amounts[codes]
            initial[machine] += amounts[firsts]
    if document.diagonal == "initial":
        if initial.any():
            raise document.error("it has initial costs already, so the diagonal cannot give them")
        initial += between.diagonal(axis1=1, axis2=2)
    if max(between.max(), initial.max()) > MAX_COST * _PARTS:
        raise document.error(f"the costs of one changeover add up to more than {MAX_COST:,}")
    between[between.any(axis=(1, 2))] /= _PARTS
    return {SETUP_COSTS: between, INITIAL_COSTS: initial / _PARTS}
