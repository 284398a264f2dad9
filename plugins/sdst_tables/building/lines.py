"""The lines that the tables name, and each line's part of a table."""

from sdst_core import InputError
from sdst_core.for_formats import check_lines
from sdst_tables.building.records import TIMES, label_of, machines_of_columns
from sdst_tables.building.sources import Source
from sdst_tables.readings import model
from sdst_tables.remarks import assume, listed
from sdst_tables.sheets.cells import Cell, Cells
from sdst_tables.words.labels import key, matches
from sdst_tables.words.line_names import EVERY_LINE, LineNames, names_in, names_none


class Lines:
    """`sources` are the tables of jobs, and then the lookups.

    With `of_one_machine`, each machine is a line.
    """

    def __init__(self, sources: list[Source], of_one_machine: bool) -> None:
        self._of_one_machine, self._meanings = of_one_machine, dict[str, list[str] | None]()
        self._known = LineNames(machines_of(sources) if of_one_machine else _lines_of(sources))
        self.names = self._known.names
        if not self.names:
            what = (
                "gives no column the role 'machine'" if of_one_machine else "finds no line's name"
            )
            raise sources[0].block.error(f"the reading {what}")
        try:
            check_lines(len(self.names))
        except InputError as error:
            raise sources[0].block.error(str(error)) from None

    def parts(self, sources: list[Source], line: str) -> dict[Source, Source]:
        """Those that concern the line, each with only the rows and columns that do."""
        parts = {source: self._part(source, line) for source in sources}
        return {source: part for source, part in parts.items() if part}

    def check_names_in(self, setups: list[Source]) -> None:
        """Setups may be for a line that has no job this week, if no other line lacks them."""
        for source in setups:
            stated = [*source.table.lines, *filter(None, (c.line for c in source.columns.values()))]
            if unknown := [name for name in stated if not self._known.named(name)]:
                cause = f"the reading gives this table to {listed(unknown)}"
                if not all(self.parts(setups, line) for line in self.names):
                    raise source.block.error(f"{cause}, but the lines are {listed(self.names)}")
                _note_unused(source, unknown)
            self._check_cells(source)

    def _check_cells(self, source: Source) -> None:
        cells = [*_line_cells(source)][::-1]
        strangers = {cell.text: cell for cell in cells if self._meant_by(cell.text) is None}
        served = {name for cell in cells for name in self._meant_by(cell.text) or ()}
        if strangers and len(served) < len(self.names):
            cell = min(strangers.values(), key=lambda one: one.row)
            cause = f"the times have no line {cell.text!r}; the lines are {listed(self.names)}"
            raise source.block.error(cause, cell)
        if strangers:
            _note_unused(source, sorted(strangers))

    def _part(self, source: Source, line: str) -> Source | None:
        if self._of_one_machine:
            return _of_machine(source, line)
        if not source.table.names_lines:
            return source
        if source.table.lines and line not in map(self._known.named, source.table.lines):
            return None
        owners = {at: self._known.named(one.line) for at, one in source.columns.items() if one.line}
        others, line_at = [at for at in owners if owners[at] != line], source.one(model.LINE)
        times = {*source.having(*TIMES)}
        if times and times <= {*others} and source.table.kind != model.JOBS:
            return None

        def is_kept(role: str, row: Cells) -> bool:
            if line_at is None:
                return True
            cell = source.replaced(row[line_at], line_at)
            meant = self._meant_by(cell.text)
            if role != model.JOB and not meant:
                is_label = any(matches(label, cell.text) for label in source.table.rows)
                if cell.text and not is_label:
                    raise source.block.error(f"no job has the line {cell.text!r}", cell)
                return True
            return line in (meant or ())

        part = source.part(others, is_kept)
        return part if part.rows[model.JOB] or source.table.kind != model.SETUPS else None

    def _meant_by(self, text: str) -> list[str] | None:
        if text not in self._meanings:
            self._meanings[text] = self._known.meant_by(text)
        return self._meanings[text]


def _note_unused(source: Source, lines: list[str]) -> None:
    sentence = f"the setups for {listed(lines)} at {source.block.place} are not used"
    assume(source.block.sheet.document, f"{sentence}: no job has such a line")


def _of_machine(source: Source, machine: str) -> Source:
    if source.table.kind not in (model.JOBS, model.LOOKUP) or not source.having(*TIMES):
        return source
    if source.table.is_list:
        at = source.having(model.MACHINE)[0]
        return source.part([], lambda _, row: key(row[at].text) == key(machine))
    others = [at for at, name in machines_of_columns(source).items() if key(name) != key(machine)]
    return source.part(others, lambda _, __: True)


def machines_of(sources: list[Source]) -> list[str]:
    names: list[str] = []
    for source in sources:
        if source.table.is_list:
            at = source.having(model.MACHINE)[0]
            own = [label_of(source, row[at], "machine") for row in source.rows[model.JOB]]
            stated = [*map(key, source.table.machines)]
            names += sorted(own, key=lambda one: [*stated, key(one)].index(key(one)))
        else:
            by_column = machines_of_columns(source)
            names += [by_column[at] for at in source.having(*TIMES)]
    return [*dict.fromkeys(names)]


def _lines_of(sources: list[Source]) -> list[str]:
    """A master may know more lines than the jobs name."""
    stated, texts = list[str](), list[str]()
    for source in sources:
        columns = (one for one in source.columns.values() if one.role not in model.WAITS)
        stated += [*source.table.lines, *(one.line for one in columns if one.line)]
        own = [cell.text for cell in _line_cells(source)]
        if source.table.kind == model.JOBS or not texts or EVERY_LINE & {*map(key, texts)}:
            texts += own
    known = LineNames(stated)
    return stated + [name for name in names_in(texts) if not known.named(name)]


def _line_cells(source: Source) -> list[Cell]:
    at = source.one(model.LINE)
    cells = [] if at is None else [source.replaced(row[at], at) for row in source.rows[model.JOB]]
    for cell in cells:
        if names_none(cell.text):
            raise source.block.error("the line is missing; write its name, or 'any'", cell)
        if cell.text != "*":
            label_of(source, cell, "line")  # it refuses an error cell
    return cells
