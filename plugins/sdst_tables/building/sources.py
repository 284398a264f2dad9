"""A table of the file, seen through what the reading says of it."""

import copy
from collections.abc import Callable
from functools import cached_property

from sdst_core import InputError
from sdst_tables.building.locating import OTHERS, shaped
from sdst_tables.layout.blocks import Block, keys_of, with_unit
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import listed
from sdst_tables.sheets.cells import Cell, Cells, as_day, first_text, in_utc, is_at_midnight
from sdst_tables.words.labels import key, matches


class Source:
    """`columns` has their roles by position, in the reading's order.

    A matrix's own columns need none, since their headers are labels.
    """

    def __init__(self, table: Table, block: Block, files: Files) -> None:
        self.table, self.block = table, shaped(block, table)
        self._files, self._unshaped = files, block
        self.is_matrix = table.is_matrix
        self.is_of_a_line = False
        self.columns: dict[int, Column] = {}
        for name, column in table.columns.items():
            if (at := self.block.index_of(name)) in self.columns:
                raise self.block.error(f"the reading names {name!r} twice", self.block.header[at])
            if at is not None:
                self.columns[at] = column
        if table.kind != model.IGNORE:
            self._check_columns()
        named = {at: self._index_of(one.unit_in) for at, one in self.columns.items() if one.unit_in}
        shared = [at for at in self.having(model.UNIT) if at not in named.values()]
        if len(shared) > 1:
            raise self.error(
                "of several columns of units, each time names its own by unit_in", shared[1]
            )
        timed = self.having(*model.TIMED_ROLES, model.BEGIN, model.END, model.DURATION)
        timed = [at for at in timed if not self._is_a_wait_with_a_unit(at)]
        self._units_at = {at: one for at in timed for one in shared} | named
        self._values = {  # -1 stands for any column that has no role
            at: {key(old): new for old, new in (table.values | column.values).items()}
            for at, column in (self.columns | {-1: Column("")}).items()
        }

    def part(self, other_columns: list[int], is_kept: Callable[[str, Cells], bool]) -> "Source":
        """What it says of one line. `is_kept` is asked about each row, with the row's role."""
        part = copy.copy(self)
        part.is_of_a_line = True
        part.columns = self.columns | dict.fromkeys(other_columns, Column(model.UNUSED))
        part.rows = {
            role: [row for row in rows if role == model.UNUSED or is_kept(role, row)]
            for role, rows in self.rows.items()
        }
        return part

    def read_as(self, table: Table) -> "Source":
        return Source(table, self._unshaped, self._files)

    def take_as_days(self, columns: list[int]) -> None:
        for at in columns:
            if any(is_at_midnight(row[at].text) for row in self.rows[model.JOB]):
                self.columns[at].whole_days = True

    def having(self, *roles: str) -> list[int]:
        return [at for at, column in self.columns.items() if column.role in roles]

    def one(self, *roles: str) -> int | None:
        """The column of the first of these roles that any has."""
        return next((at for role in roles for at in self.having(role)), None)

    @property
    def joined_on(self) -> str:
        """For a lookup: the jobs' column that holds its keys."""
        return self.table.on or self.block.names[self.having(model.KEY)[0]]

    def value(self, row: Cells, at: int) -> Cell:
        """A cell that should hold a number or a date, with special values replaced."""
        cell = self.replaced(row[at], at)
        return with_unit(cell, row[self._units_at[at]]) if at in self._units_at else cell

    def replaced(self, cell: Cell, at: int = -1) -> Cell:
        values = self._values.get(at, self._values[-1])
        cell = cell._replace(text=values.get(key(cell.text), cell.text)) if values else cell
        if column := self.columns.get(at):
            cell = cell._replace(text=as_day(cell.text)) if column.whole_days else cell
            cell = cell._replace(text=in_utc(cell.text)) if column.utc else cell
        return cell

    def unit_of(self, at: int) -> str | None:
        """Where the reading names none, the file's own word for it holds."""
        column = self.columns[at]
        if column.role not in model.TIMED_ROLES:
            return column.unit or self.block.unit_of(at)
        return column.unit or self.block.unit_of_time(at, bool(column.rate_of)) or self.unit

    @cached_property
    def unit(self) -> str | None:
        return self.table.unit or self._files.unit_for(self._unshaped, self.block, self.table.kind)

    @cached_property
    def rows(self) -> dict[str, list[Cells]]:
        """The rows that are not left out, by their role. Ordinary ones have the role JOB."""
        rows: dict[str, list[Cells]] = {model.JOB: []}
        filters = [
            (self._index_of(name), patterns, is_kept)
            for rules, is_kept in ((self.table.leave_out, False), (self.table.keep, True))
            for name, patterns in rules.items()
        ]
        above: Cells | None = None
        for row in self.block.body:
            if (role := self.role_of(row) or model.JOB) == model.JOB:
                above = row = self._filled_down(row, above) if above else row
                if any(
                    any(matches(one, row[at].text) for one in patterns) != is_kept
                    for at, patterns, is_kept in filters
                ):
                    role = model.UNUSED
            rows.setdefault(role, []).append(row)
        return rows

    def role_of(self, row: Cells) -> str | None:
        """What the reading says of a row, by its first cell or its label."""
        if not self.table.rows:
            return None
        labels = [first_text(row)]
        labels += [row[at].text for at in self.having(model.JOB, model.PRODUCT, model.LABEL)]
        rules = sorted(self.table.rows.items(), key=lambda rule: "*" in rule[0])
        return next((role for one, role in rules for text in labels if matches(one, text)), None)

    def error(self, cause: str, at: int) -> InputError:
        return self.block.error(cause, self.block.header[at])

    @cached_property
    def _filled_columns(self) -> list[int]:
        """A stack of matrices may name each machine once, and a list of times each job."""
        marked = [at for at, column in self.columns.items() if column.fill_down]
        if self.table.is_list and self.table.kind not in model.OF_PAIRS:
            return marked + (self.having(model.JOB, model.KEY) or self.having(model.PRODUCT))
        return marked + self.having(model.MACHINE) * self.is_matrix

    def _is_a_wait_with_a_unit(self, at: int) -> bool:
        """Then a column of units is for the work alone."""
        column = self.columns[at]
        return column.role in model.WAITS and bool(self.block.unit_of(at))

    def _filled_down(self, row: Cells, above: Cells) -> Cells:
        for at in self._filled_columns:
            if not row[at].text:
                row = [*row[:at], above[at], *row[at + 1 :]]
        return row

    def _index_of(self, name: str) -> int:
        if (at := self.block.index_of(name)) is None:
            raise self.block.error(f"the reading refers to {name!r}, which is no column here")
        return at

    def _check_columns(self) -> None:
        block, columns = self.block, self.table.columns
        lost = [
            name
            for name, column in columns.items()
            if name != OTHERS and column.role != model.UNUSED and block.index_of(name) is None
        ]
        new = [
            at
            for at, cell in enumerate(block.header)
            if at not in self.columns and not self.is_matrix
            if cell.text or keys_of(block.column(at))
        ]
        if OTHERS in columns:
            self.columns, new = self.columns | dict.fromkeys(new, columns[OTHERS]), []
        faults = [f"the reading needs the column {listed(lost)}, which is missing"] if lost else []
        if new:
            names = listed(block.names[at] for at in new)
            faults.append(f"the reading does not know the column {names}; give it a role there")
        if faults:
            raise block.error("; ".join(faults), block.header[new[0]] if new else None)
