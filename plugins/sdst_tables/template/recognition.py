"""The reading of a template, which follows from its headers alone."""

from collections.abc import Iterator

from sdst_core import InputError
from sdst_core.for_formats import ATTRIBUTE_MARK
from sdst_tables.guessing.calendars import add_calendar_tables
from sdst_tables.guessing.leftovers import left_over
from sdst_tables.layout import template_sheets as sheets
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.files import Files
from sdst_tables.layout.template_sheets import Template
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import CostFault, is_left_out, listed
from sdst_tables.sheets.cells import Cell, is_numeric
from sdst_tables.template import headers
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, plain_name, says, without_unit, words_of
from sdst_tables.words.line_names import LineNames
from sdst_tables.words.machine_names import MachineNames

_EVIDENCE = "the template has it so"


def template_tables(template: Template, files: Files) -> list[tuple[Table, Block]]:
    """Further sheets and files may add to the calendar."""
    for flag in ("machines", "rows", "index", "previous"):
        if getattr(files.document, flag):
            raise files.document.error(f"it is a template, so --{flag} does not apply")
    reader = _Reader(template)
    if (
        isinstance(lines := files.document.lines, str)
        and not reader.lines
        and lines != model.BY_COLUMNS
    ):
        raise files.document.error(f"it holds one line, so --lines {lines} does not apply")
    tables = [*reader.tables()]
    for block in (block for layout in files.layouts for block in layout.blocks):
        if block.has_plain_names and all(block is not used for _, used in tables):
            tables.append((Table(model.IGNORE, evidence="it has only settings or headers"), block))
        elif not (block.has_plain_names or block.kind):
            tables.append((left_over(block, files, "this table is no part of the template"), block))
    names = MachineNames(dict(enumerate(name for _, name, _ in reader.machines)))
    add_calendar_tables(tables, files, names, LineNames(reader.lines))
    return tables


class _Reader:
    """`machines` has each one's line, name and cell."""

    def __init__(self, template: Template) -> None:
        self._template, self._unit = template, template.unit(sheets.TIME_UNIT)
        self._orders, self._block = (
            template.blocks[one][0] for one in (sheets.ORDERS, sheets.MACHINES)
        )
        self._of_machines = self._fixed_table(model.MACHINES, self._block, headers.OF_MACHINES)
        self.machines = [*self._listed_machines()]
        self.lines = [*dict.fromkeys(line for line, _, _ in self.machines if line)]

    def tables(self) -> Iterator[tuple[Table, Block]]:
        matrices = [(self._matrix(block), block) for block in self._filled(sheets.CHANGEOVERS)]
        matrices += self._costs()
        named = {key(one) for table, _ in matrices for one in self._columns_in(table.by or "")}
        products = self._filled(sheets.PRODUCTS)
        timed = next(
            (one for one in (self._orders, *products) if self._times_in(one)), self._orders
        )
        keys = {key(block.header[0].text) for block in products}
        counts = {key(name) for block in products for name in _quantities_for(block).values()}
        roles = dict.fromkeys(named | keys, model.LABEL) | dict.fromkeys(counts, model.QUANTITY)
        orders = self._of_jobs(Table(model.JOBS), self._orders, roles, timed)
        if not orders.has(model.JOB):
            raise self._orders.error(f"the orders need a column {headers.ORDER!r}")
        yield orders, self._orders
        for block in products:
            for name in (block.header[0].text, *_quantities_for(block).values()):
                if self._orders.index_of(name) is None:
                    raise block.error(f"these products need a column {name!r} among the orders")
            yield self._of_jobs(Table(model.LOOKUP), block, roles, timed), block
        yield self._of_machines, self._block
        yield from matrices
        for block in self._filled(sheets.CALENDAR):
            table = self._fixed_table(model.OPEN, block, headers.OF_CALENDAR)
            table.by_date, table.from_start, table.unit = True, True, self._unit
            yield table, block

    def _costs(self) -> list[tuple[Table, Block]]:
        """A fault in them stops only an objective that needs them."""
        document, blocks = self._orders.sheet.document, self._filled(sheets.COSTS)
        try:
            if not is_left_out(document, sheets.COSTS):
                return [(self._matrix(block, model.COSTS), block) for block in blocks]
        except InputError as error:
            document.notes.append(CostFault(error))
        return [(Table(model.IGNORE, evidence="its costs are not used"), one) for one in blocks]

    def _filled(self, name: str) -> list[Block]:
        return [block for block in self._template.blocks.get(name, ()) if block.body]

    def _fixed_table(self, kind: str, block: Block, known: dict[str, str]) -> Table:
        roles, table = {key(name): role for name, role in known.items()}, Table(kind)
        for cell, name in zip(block.header, block.names, strict=True):
            if key(name) not in roles and not says(name, vocabulary.DESCRIPTIVE | {"reason"}):
                cause = (
                    f"the template has no column {name!r}; here it has {listed(known)}, and 'Note'"
                )
                raise block.error(cause, cell)
            role = roles.get(key(name), model.UNUSED)
            unit = self._unit if role == model.AVAILABLE and name == without_unit(name) else None
            table.columns[name] = Column(role, unit=unit, evidence=_EVIDENCE)
        return table

    def _listed_machines(self) -> Iterator[tuple[str, str, Cell]]:
        block, seen = self._block, set[tuple[str, str]]()
        line_at, at = map(block.index_of, headers.OF_OWNERS)
        if at is None or not block.body:
            raise block.error(f"this sheet needs a row for each machine, under {headers.MACHINE!r}")
        has_lines = line_at is not None and keys_of(block.column(line_at))
        for row in block.body:
            line, cell = "" if line_at is None else "".join(row[line_at].text), row[at]
            if not cell.text or (has_lines and not line):
                raise block.error("each row needs its machine, and its line if any has one", cell)
            if (identity := (key(line), key(cell.text))) in seen:
                raise block.error(f"the machine {cell.text!r} appears twice", cell)
            seen.add(identity)
            yield line, "".join(cell.text), cell

    def _times_in(self, block: Block) -> dict[int, tuple[str, str]]:
        """The columns of the machines in their order, if it has any."""
        places = {key(name): at for at, name in [*enumerate(block.names)][::-1]}
        found: dict[tuple[str, str, Cell], int | None] = {}
        for line, name, cell in self.machines:
            names = [f"{line}/{name}", *[headers.header_of_times(name)] * (line in ("", name))]
            found[line, name, cell] = next(
                (places[key(one)] for one in names if key(one) in places), None
            )
        lacking = [machine for machine, at in found.items() if at is None]
        may_lack_all = block is self._orders and self._filled(sheets.PRODUCTS)
        for line, name, cell in () if may_lack_all and len(lacking) == len(found) else lacking:
            header = f"{line}/{name}" if line else name
            raise self._block.error(f"the times have no column {header!r}", cell)
        return {at: (line, name) for (line, name, _), at in found.items() if at is not None}

    def _of_jobs(self, table: Table, block: Block, roles: dict[str, str], timed: Block) -> Table:
        """`roles` are those of the columns that other sheets refer to."""
        is_orders, times = block is self._orders, self._times_in(block) if block is timed else {}
        known = headers.OF_ORDERS if is_orders else {headers.FAMILY: model.FAMILY}
        roles = roles | {key(name): role for name, role in known.items()}
        bases, waits = {} if is_orders else _quantities_for(block), self._waits()
        for at, (line, name) in times.items():
            column = table.columns[block.names[at]] = Column(model.MACHINE, name, line or None)
            column.unit = block.unit_of(at) or self._unit
            for base_at, quantity in bases.items():
                column.per, column.base = quantity, block.names[base_at]
        for at, name in enumerate(block.names):
            if at in times:
                continue
            role = model.KEY if not (at or is_orders) else roles.get(key(name), model.UNUSED)
            column = table.columns[name] = Column(role)
            if at in bases:
                column.role, column.attribute = model.QUANTITY, False
            elif role in (model.RELEASE, model.DUE):
                column.unit = block.unit_of(at) or self._unit
            elif is_orders and self.lines and key(name) == key(headers.LINE):
                column.role, column.values = model.LINE, {"": "*"}
            elif block.is_left_out(at) and (role in model.PRECEDENCE or key(name) in waits):
                column.role, column.attribute = model.UNUSED, False
            elif role == model.UNUSED and key(name) in waits:
                column.role, (column.line, column.machine) = model.WAIT_AFTER, waits[key(name)]
                column.unit = block.unit_of(at) or self._unit
            elif role == model.UNUSED:
                self._check_is_attribute(block, at, [*known], block is timed)
        for column in table.columns.values():
            column.evidence = _EVIDENCE
        return table

    def _waits(self) -> dict[str, tuple[str | None, str]]:
        """The line and the machine, by each header that a column of waits may have."""
        return {
            key(headers.WAIT + (f"{owner}/{name}" if owner else name)): (owner, name)
            for line, name, _ in self.machines
            for owner in (None, line or None)
        }

    def _check_is_attribute(self, block: Block, at: int, known: list[str], has_times: bool) -> None:
        name, cells = block.names[at], block.column(at)
        if keys_of(cells) and name.startswith(headers.WAIT) and ATTRIBUTE_MARK not in name:
            cause = f"{name!r} names no machine of the sheet {sheets.MACHINES!r}"
            raise block.error(cause, block.header[at])
        if keys_of(cells) and (headers.may_mean_more(name, has_times and is_numeric(cells))):
            raise block.error(
                f"{name!r} is none of {listed(known)}, nor a machine of the sheet "
                f"{sheets.MACHINES!r}; if it is only to be shown, "
                f"call it {name + ATTRIBUTE_MARK!r}",
                block.header[at],
            )

    def _matrix(self, block: Block, kind: str = model.SETUPS) -> Table:
        owners = {key(name): role for name, role in headers.OF_OWNERS.items()}
        unit = self._template.unit(sheets.CHANGEOVER_UNIT) or self._unit
        table = Table(kind, rows_are=model.FROM, unit=unit if kind == model.SETUPS else None)
        for at, cell in enumerate(block.header[:3]):
            if kind == model.COSTS and (by := self._column_across(block, at)):
                table.columns[block.names[at]], table.by = Column(model.LABEL), by
                return table
            if key(cell.text).startswith(sheets.FROM.lower()):
                table.columns[block.names[at]] = Column(model.LABEL)
                table.by = cell.text[len(sheets.FROM) :].removesuffix(headers.TO)
                if lost := [one for one in self._columns_in(table.by) if not self._has(one)]:
                    raise block.error(f"no order or product has a column {lost[0]!r}", cell)
                return table
            if role := owners.pop(key(cell.text), None):
                table.columns[block.names[at]] = Column(role, values={"": "*"})
        corner = f"{sheets.FROM}{headers.FAMILY}{headers.TO}"
        raise block.error(f"this matrix needs a header such as '{corner}' above its labels")

    def _column_across(self, block: Block, at: int) -> str | None:
        r"""The only column whose labels a matrix has, if its corner is just ``from \ to``."""
        if words_of(block.header[at].text) not in ((), (model.FROM, model.TO)):
            return None
        found = {
            key(name): name
            for other in (self._orders, *self._filled(sheets.PRODUCTS))
            for column, name in enumerate(other.names)
            if key(name) != key(headers.PREDECESSORS)
            if set() < keys_of(other.column(column)) <= keys_of(block.header[at + 1 :])
        }
        return found.popitem()[1] if len(found) == 1 else None

    def _columns_in(self, by: str) -> list[str]:
        return [by] if self._has(by) else by.split(model.JOINT)

    def _has(self, name: str) -> bool:
        blocks = (self._orders, *self._filled(sheets.PRODUCTS))
        return any(block.index_of(name) is not None for block in blocks)


def _quantities_for(products: Block) -> dict[int, str]:
    """The column "Per Litres" says for how many of the orders' litres the times are."""
    heads = [*enumerate(products.names)][1:]
    found = [(at, name) for at, name in heads if plain_name(name).startswith(headers.PER.lower())]
    return {at: name[len(headers.PER) :] for at, name in found[:1]}
