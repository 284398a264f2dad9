"""Lines that have a table each, or a group of columns each, seen as one table."""

import re
from typing import NamedTuple

import attrs

from sdst_tables.guessing.views import Origin, View
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.own_files import lines_in
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.sheets.cells import Cell
from sdst_tables.words.labels import key, stem, whole_word
from sdst_tables.words.line_names import LineNames, line_in, names_in
from sdst_tables.words.units import split_unit

NO_PARALLEL_MACHINES = "parallel machines within a line are not supported"


class LinePart(NamedTuple):
    line: str
    view: View
    own_columns: frozenset[int] = frozenset()
    """Those that are the line's alone, if it shares its table with other lines."""


class Stack:
    """`view` has all rows of the parts, under all their headers, and a column for their lines.

    What the guess enters in its table reaches theirs with `hand_back`.
    """

    def __init__(self, parts: list[LinePart]) -> None:
        self._parts, self._table = parts, Table(model.JOBS)
        first = parts[0].view.block
        heads: dict[str, tuple[Block, int]] = {}
        self._keys = [self._aligned(part.view.block, heads) for part in parts]
        self._names = {name: block.names[at] for name, (block, at) in heads.items()}
        line_cell = Cell("line", first.header[0].row, -1)
        rows = [[*(block.header[at] for block, at in heads.values()), line_cell]]
        for part, keys in zip(parts, self._keys, strict=True):
            block = part.view.block
            if bool(block.machine_cells) != bool(first.machine_cells):
                raise block.error("some lines have their times in a list, and others do not")
            for row in block.body:
                own, empty = dict(zip(keys, row, strict=True)), Cell("", row[0].row, -1)
                rows.append(
                    [*(own.get(one, empty) for one in heads), empty._replace(text=part.line)]
                )
        block = attrs.evolve(
            first,
            rows=rows,
            line_cell=line_cell,
            captions={
                one.header[at]: one.captions[one.header[at]]
                for one, at in heads.values()
                if one.header[at] in one.captions
            },
            foreign_sheets={one.header[at]: one.sheet for one, at in heads.values()},
            machine_cells=frozenset().union(*(part.view.block.machine_cells for part in parts)),
        )
        self._table.columns[""] = Column(model.LINE)  # the added column, which no file has
        origins = [Origin(self._table, name) for name in self._names.values()]
        self.view = View(block, [*origins, None], self._table)

    def hand_back(self, setups: list[Table]) -> None:
        first = next(iter(self._names.values()))
        if first in self._table.columns and self._table.kind == model.JOBS:
            names_jobs = self._table.columns[first].role in (model.JOB, model.PRODUCT)
            for table in (one for one in setups if one.by == first and names_jobs):
                table.by = None  # each line may have its own header for the jobs
        for (line, view, own_columns), keys in zip(self._parts, self._keys, strict=True):
            table = view.table
            table.kind, table.on = self._table.kind, self._table.on
            labels = {cell.text for row in view.block.body for cell in row[:3]}
            table.rows |= {one: role for one, role in self._table.rows.items() if one in labels}
            table.leave_out |= self._table.leave_out
            table.lines = [] if own_columns else [line]
            for at, origin in enumerate(view.origins):
                name = self._names[keys[at]]
                if not origin or name not in self._table.columns:
                    continue
                column = attrs.evolve(self._table.columns[name])
                if name != view.block.names[at]:
                    column.unit = None  # its own header says it
                if at in own_columns and column.role in (model.MACHINE, model.SETUP):
                    column.line, column.machine = line, column.machine or split_unit(name)[0]
                elif at in own_columns and column.role in model.WAITS:
                    column.line = line
                elif own_columns and column.role == model.MACHINE:
                    raise view.block.error(
                        f"{origin.name!r} belongs to no line; lines cannot share a machine, and "
                        f"{NO_PARALLEL_MACHINES}",
                        view.block.header[at],
                    )
                table.columns[origin.name] = column

    @staticmethod
    def _aligned(block: Block, heads: dict[str, tuple[Block, int]]) -> list[str]:
        """The keys of its columns, which join `heads`. The first may be headed otherwise."""
        keys = [*map(key, block.names)]
        if heads and keys[0] not in heads and next(iter(heads)) not in keys:
            keys[0] = next(iter(heads))
        for at, name in enumerate(keys):
            heads.setdefault(name, (block, at))
        return keys


def groups_of_columns(view: View) -> list[LinePart]:
    """Each line's columns, by headers such as "Line 1 Mix" or the row that ``convert`` writes."""
    block = view.block
    stated = (
        lines_in([cell.text for cell in row]) for row in block.body if row[0].text == model.LINE
    )
    if owners := next(filter(None, stated), {}):
        view.table.rows[model.LINE] = model.UNUSED
        jobs = [row for row in block.body if row[0].text != model.LINE]
        block = block.with_rows([block.header, *jobs])
        said = owners
    elif block.sheet.document.lines == model.BY_COLUMNS and (said := lines_of_columns(block)):
        known = LineNames(names_in(said.values()))
        owners = {at: known.named(phrase) or phrase for at, phrase in said.items()}
    else:
        return []
    header, captions = [*block.header], {**block.captions}
    for at, phrase in said.items():
        text, caption = (
            _without(one, phrase) for one in (header[at].text, captions.get(header[at], ""))
        )
        text, caption = (text, caption) if text else (caption or header[at].text, "")
        header[at] = header[at]._replace(text=text)
        captions[header[at]] = caption
    block = attrs.evolve(block, rows=[header, *block.body], captions=captions)
    parts = []
    for line in dict.fromkeys(owners.values()):
        kept = [at for at in range(len(header)) if owners.get(at, line) == line]
        own = View(block.with_columns(kept), [view.origins[at] for at in kept], view.table)
        parts.append(LinePart(line, own, frozenset(kept.index(at) for at in kept if at in owners)))
    return parts


def lines_of_columns(block: Block) -> dict[int, str]:
    """Each column's line as its header writes it, if one of several lines has several machines."""
    found = ((at, line_in(block.heading(at), True)) for at in range(1, len(block.header)))
    said = {at: phrase for at, phrase in found if phrase}
    machines: dict[str, set[str]] = {}
    for at, phrase in said.items():
        machines.setdefault(key(phrase), set()).add(stem(_without(block.heading(at), phrase)))
    is_grouped = len(machines) > 1 and any(len(own - {""}) > 1 for own in machines.values())
    return said if is_grouped and not block.machine_cells else {}


def _without(text: str, line: str) -> str:
    rest = re.sub(whole_word(line), "", text, count=1)
    return " ".join(re.sub(r"\(\s*\)|\[\s*\]", "", rest).strip(" /:_-").split())
