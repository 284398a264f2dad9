"""Rows that are about machines or lines, and not about jobs."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from sdst_core import InputError
from sdst_tables.building.owners import Owners
from sdst_tables.building.sources import Source
from sdst_tables.readings import model
from sdst_tables.remarks import QuestionError, leaving_out
from sdst_tables.sheets.cells import Cells, is_blank
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import key
from sdst_tables.words.line_names import names_none


class MachineRow:
    """Its methods raise InputError with the place of the cell.

    If it is for a whole line, that leaves out the machines that are `spared`.
    """

    def __init__(self, source: Source, cells: Cells, owners: Owners) -> None:
        self.source, self.cells, self._owners = source, cells, owners
        self.spared: set[int] = set()

    def text(self, at: int) -> str:
        return self.source.replaced(self.cells[at], at).text

    @contextmanager
    def about(self, *columns: int) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            shown = " ".join(re.sub(r":00\.000$", "", self.text(at)) for at in columns)
            raise self.source.block.error(
                f"{shown[:80]!r} {error}", self.cells[columns[0]]
            ) from None

    def machines(self, at: int | None = None) -> list[int] | None:
        """Those that the row names or marks, or that its cell in a column is about."""
        machines, of_lines = self._machines(at), self._on_its_lines()
        if of_lines is None:
            return machines
        if machines is None:
            return [one for one in of_lines if one not in self.spared]
        both = [one for one in machines if one in of_lines]
        for column in self.source.having(model.MACHINE) if not both else ():
            if self.text(column) and not self.source.columns[column].machine:
                with self.about(column):
                    raise ValueError("is no machine of this row's line")
        return both

    def singled_out(self) -> list[int]:
        """The machines that it names, rather than their line."""
        return (self._machines(None) and self.machines()) or []

    def is_marked(self, at: int) -> bool:
        with self.about(at):
            if key(text := self.text(at)) not in words.MARKS and not is_blank(text):
                raise ValueError("is neither yes nor no")
        return key(text) in words.WORKS

    @contextmanager
    def _naming(self, at: int) -> Iterator[None]:
        """An export may also list equipment that is no part of this plan."""
        try:
            with self.about(at):
                yield
        except InputError as error:
            if self.source.block.has_plain_names:
                raise
            answer = leaving_out(self.text(at), effect="leaves out its rows")
            raise QuestionError(error, answer) from None

    def _on_its_lines(self) -> list[int] | None:
        for column in self.source.having(model.LINE):
            if not self._is_empty(column, names_none(self.text(column))):
                with self._naming(column):
                    return self._owners.on_lines(self.text(column))
        try:
            own = [self._owners.on_lines(name) or [] for name in self.source.table.lines]
        except ValueError as error:
            raise self.source.block.error(f"a name under lines in the reading {error}") from None
        return [at for machines in own for at in machines] or None

    def _machines(self, at: int | None) -> list[int] | None:
        columns, found = self.source.columns, list[int]()
        if at is not None and columns[at].machine:
            return self._of_column(at)
        for column in self.source.having(model.MACHINE):
            if columns[column].machine:
                found += (self._of_column(column) or []) * self.is_marked(column)
            elif not self._is_empty(column, is_blank(self.text(column))):
                with self._naming(column):
                    return self._owners.named(self.text(column))
        if any(columns[one].machine for one in self.source.having(model.MACHINE)):
            return found
        try:
            stated = self.source.table.machines
            return self._owners.named(",".join(stated)) if stated else None
        except ValueError as error:
            raise self.source.block.error(f"a name under machines in the reading {error}") from None

    def _is_empty(self, at: int, looks_so: bool) -> bool:
        """In the template, even a machine called X is one."""
        return not self.text(at) if self.source.block.has_plain_names else looks_so

    def _of_column(self, at: int) -> list[int] | None:
        try:
            return self._owners.named(self.source.columns[at].machine or "")
        except ValueError as error:
            raise self.source.error(f"the header {error}", at) from None
