"""The roles of the columns in a list of setups."""

from functools import cached_property

from sdst_tables.guessing.columns import column_named
from sdst_tables.guessing.evidence import Numbers
from sdst_tables.guessing.setup_tables import Names, SetupGuess, codes_in
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.layout.setup_shapes import Shape
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import Answer, assume, is_among, keeping, listed
from sdst_tables.sheets.cells import Cells, is_numeric, looks_numeric
from sdst_tables.words import vocabulary
from sdst_tables.words.costs import heads_costs
from sdst_tables.words.labels import key, says
from sdst_tables.words.meanings import NO_TIMES


class ListGuess(SetupGuess):
    def __init__(self, block: Block, shape: Shape, names: Names, files: Files) -> None:
        assert shape.to is not None
        first, self._shape, self._to = block.header, shape, shape.to
        is_pair = key(first[shape.origin].text) in shape.labels or shape.is_headless
        has_header = not (is_pair and any(looks_numeric(cell.text) for cell in first))
        # Until the columns are known, a placeholder makes the table count as a list.
        table = Table(model.SETUPS, header=has_header, columns={"": Column(model.FROM)})
        super().__init__(block, table, names, files)
        table.columns, self.labels, self._columns = {}, shape.labels, list[int]()
        previous = column_named(self.block, files.document.previous or "?")
        if previous is not None and previous in (shape.origin, shape.to):
            self._to = shape.origin + shape.to - previous
            self._shape = shape._replace(origin=previous, to=self._to, is_guessed=False)
        self._rest = [at for at in range(len(first)) if at not in (shape.origin, shape.to)]
        self._line_at = self._line_column(self._rest)
        self._rest = [at for at in self._rest if at != self._line_at]
        self._timed = [at for at in self._rest if _holds_setups(self.block.column(at))]
        self._timed = [at for at in self._timed if not self.block.is_left_out(at)]
        asked = [at for at in self._rest if is_among(files.document.costs, self.block.names[at])]
        self._priced = [at for at in self._rest if heads_costs(self.block.heading(at))]
        self._priced = [at for at in self._priced if not self.block.is_left_out(at)]
        self.costs = asked if files.document.costs else self._priced
        self._timed = [at for at in self._timed if at not in (*asked, *self._priced)]

    def take_as_costs(self, is_titled: bool, is_named: bool, codes: set[str]) -> None:
        """Unless it has times. Its costs then stand in their place."""
        block, rest = self.block, [at for at in self._timed if at != self._machine_at]
        is_timed = any(block.unit_of(at) or says(block.heading(at), vocabulary.TIME) for at in rest)
        if self.costs or self._priced:
            coded = {*self._coded(codes)} - {*self.costs, *self._priced, self._machine_at}
            self.has_times = bool(coded or self._by_machine) or any(map(self._may_be_time, rest))
        else:
            self.has_times = is_timed or not (is_titled or is_named)
        if is_named and not self.costs:
            self.costs = self._priced
        if not (self.has_times or self.costs or self._priced or self._by_line or self._by_machine):
            self.costs = rest

    def owners_of_costs(self) -> dict[str, tuple[str | None, ...]]:
        return {self.block.names[at]: self._owner_of(at) for at in self.costs}

    def _owner_of(self, at: int) -> tuple[str | None, str | None]:
        """The machine and the line that a header names."""
        lines, rest = self._lines.within(self.block.heading(at))
        return self.names.spelled(rest), lines[0] if len(lines) == 1 else None

    def describe(self, known: set[str], codes: set[str]) -> None:
        block, origin = self.block, self._shape.origin
        coded = [at for at in self._coded(codes) if at not in self.costs]
        if self.has_times or not self.costs:
            self._columns = self._by_line or self._by_machine or self._time_columns(coded)
        roles = {origin: model.FROM, self._to: model.TO if self._to != origin else model.PAIR}
        for at in range(len(block.header)):
            if at == self._line_at:
                self._give_line(at)
            elif at in self._by_line or at in self.costs:
                machine, line = self._owner_of(at)
                role = model.COST if at in self.costs and self.has_times else model.TIME
                self._give(at, role, line=line, machine=machine, unit=block.unit_of(at))
            elif at in self._columns:
                role = model.MACHINE if self._by_machine else model.TIME
                self._give(at, role, unit=block.unit_of(at))
            elif at in roles or at == self._machine_at:
                self._give(at, roles.get(at, model.MACHINE))
            elif block.holds_units(at) and not self.table.has(model.UNIT):
                self._give(at, model.UNIT)
            elif self._has_defaults and key(block.header[at].text) in ("priority", "rank"):
                self._give(at, model.RANK, evidence="of two rules for a pair, the lower holds")
            else:
                self._leave_out(at)
        self._leave_out_totals(origin, known)
        self._explain_blanks()
        if self._shape.is_guessed:
            self._ask_about_direction()

    @property
    def times(self) -> Cells:
        return [row[at] for at in self._columns for row in self.block.body]

    @property
    def machine_cells(self) -> Cells:
        if self._machine_at is None:
            return [self.block.header[at] for at in self._by_machine]
        return self.block.column(self._machine_at)

    @property
    def names_lines(self) -> bool:
        return self._line_at is not None or bool(self._by_line)

    @cached_property
    def _by_line(self) -> list[int]:
        """The columns of a wide list whose headers name a line."""
        return [at for at in self._timed if self._owner_of(at)[1]]

    @cached_property
    def _has_defaults(self) -> bool:
        return bool(self.labels & vocabulary.ANY) or not all(
            cell.text for cell in self.block.column(self._to)
        )

    def _explain_blanks(self) -> None:
        """A label may be written only once for its rows, or be left out to mean any."""
        block, origin = self.block, self._shape.origin
        rows = [row for row in block.body if row[0].text not in self.table.rows]
        targets = [key(row[self._to].text) for row in rows if not row[origin].text]
        if self._machine_at is not None and rows[0][self._machine_at].text:
            column = self.table.columns[block.names[self._machine_at]]
            column.fill_down = not all(row[self._machine_at].text for row in rows)
        if not all(row[self._to].text for row in rows):
            self.table.labels[""] = "*"
            assume(self._document, f"an empty label at {self.found.place} is read as any job")
        elif len(set(targets)) < len(targets) and rows[0][origin].text:
            self.table.columns[block.names[origin]].fill_down = True

    @cached_property
    def _by_machine(self) -> list[int]:
        """The columns of a wide list."""
        heads = {at: self.block.header[at].text for at in self._timed}
        return [
            at
            for at, heading in heads.items()
            if self.names.named(heading) is not None and not says(heading, vocabulary.AMOUNT)
            if not self._by_line
        ]

    @cached_property
    def _machine_at(self) -> int | None:
        if self._by_machine or len(self._rest) < 2:
            return None
        merits = {at: (self._heads_machines(at), self._share_of_machines(at)) for at in self._rest}
        best = max(merits, key=merits.__getitem__)
        return best if any(merits[best]) else None

    def _coded(self, codes: set[str]) -> list[int]:
        return [at for at in self._rest if set() < codes_in(self.block.column(at)) <= codes]

    def _may_be_time(self, at: int) -> bool:
        return key(self.block.heading(at)) == "value" or self.block.meaning(at) not in NO_TIMES

    def _time_columns(self, coded: list[int]) -> list[int]:
        block = self.block
        heads = {at: block.heading(at) for at in self._timed if at != self._machine_at}
        possible = [*filter(self._may_be_time, heads)]
        found = [at for at in possible if block.unit_of(at) or says(heads[at], vocabulary.TIME)]
        found = found or possible or [at for at in coded if at != self._machine_at]
        totals = [at for at in found if Numbers(block).total(at, [*{*found} - {at}])]
        if not (found := totals[-1:] or found):
            among = f" among {listed(heads.values())}" if heads else ""
            raise block.error(f"a list of setups needs one column of times, and has none{among}")
        if len(found) > 1:
            cause = f"{listed(heads[at] for at in found)} may be parts of a setup, or repeat it"
            adding = keeping(block.names[found[0]], "adds them up")
            block.ask(cause, block.header[found[0]], adding, *block.choices_among(found))
        return found

    def _ask_about_direction(self) -> None:
        """It does not matter if each pair takes as long as its reverse."""
        block, sides = self.block, (self._shape.origin, self._to)
        rest = [at for at in range(len(block.header)) if at not in sides]
        ahead, back = (
            {tuple(key(row[at].text) for at in (*own, *rest)) for row in block.body}
            for own in (sides, sides[::-1])
        )
        names = [block.names[at].removeprefix("column " * (not self.table.header)) for at in sides]
        if ahead != back:
            cause = f"nothing says whether {names[0]!r} or {names[1]!r} is the job before"
            block.ask(cause, None, *(Answer({"previous": one}, "takes that") for one in names))


def _holds_setups(cells: Cells) -> bool:
    allowed = [cell for cell in cells if key(cell.text) not in vocabulary.FORBIDDEN]
    return not allowed or is_numeric(allowed)
