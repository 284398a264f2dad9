"""The table of times, read by the roles of its columns."""

import re
from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from sdst_core.formats.tables.layout.blocks import Block, keys_of, with_unit
from sdst_core.formats.tables.roles.columns import FAMILY, JOB, MACHINE, QUANTITY, UNITS, Role
from sdst_core.formats.tables.sheets.cells import Cell, Faulty, Line, is_blank, looks_like_date
from sdst_core.formats.tables.values.dates import DateReader
from sdst_core.formats.tables.values.times import PROCESSING, Entry, TimeReader
from sdst_core.formats.tables.words import vocabulary
from sdst_core.formats.tables.words.labels import key, says
from sdst_core.formats.tables.words.meanings import Meaning
from sdst_core.formats.tables.words.units import UNIT_OF, split_unit, tokens_of, unit_in
from sdst_core.model.instance import ANTICIPATORY, BUFFERS, NON_ANTICIPATORY, Times
from sdst_core.model.limits import MAX_WEIGHT, check_size
from sdst_core.support.errors import InputError

MODES, AVAILABLE, BUFFER_RULE, START = "setup mode", "available from", "buffers", "start time"
_MODES = {ANTICIPATORY, NON_ANTICIPATORY}
_AVAILABLE_WORDS = ("available", "available at", "free from", "ready", "ready at", "verfügbar ab")
_DATE_NAMES = {"release_dates": "release date", "due_dates": "due date"}


class Names(NamedTuple):
    jobs: list[str] | None
    machines: list[str] | None
    families: list[str] | None
    setups_go_by: list[str] | None
    """Each job's label in the setups, if that is not its name."""


def without_special_rows(block: Block, setup_labels: set[str]) -> tuple[Block, dict[str, Line]]:
    """The rows that are jobs; and the others, by what they give."""
    kept, special = [block.header], {}
    for line in block.body:
        label = next((cell.text for cell in line if cell.text), "")
        name = key(label).rstrip(":").replace("_", " ")
        if key(label) in setup_labels:
            kept.append(line)
        elif keys_of(line[1:]) & _MODES:
            special[MODES] = line
        elif name in (AVAILABLE, BUFFER_RULE, START, *_AVAILABLE_WORDS):
            special[AVAILABLE if name in _AVAILABLE_WORDS else name] = line
        elif name in vocabulary.TOTAL:
            block.sheet.document.notes.append(f"{label!r} is not read as a job")
        else:
            kept.append(line)
    if len(kept) == 1:
        raise block.error("the table of times has no jobs")
    return block.with_lines(kept), special


class JobTable:
    """`unit` is what titles and names say of the times."""

    def __init__(
        self, block: Block, roles: dict[int, Role], special: dict[str, Line], unit: str | None
    ) -> None:
        self.block, self._roles, self._special, self._unit = block, roles, special, unit
        self.machine_columns = self._columns(MACHINE)
        try:
            check_size(len(block.body), len(self.machine_columns))
        except InputError as error:
            raise block.error(str(error)) from None
        self.names = self._names()
        self._jobs = [repr(name) for name in self.names.jobs or ()] or [
            f"job {at + 1}" for at in range(len(block.body))
        ]

    def unit_of(self, at: int) -> str | None:
        if self._roles[at].meaning is Meaning.RATE:
            return next(
                (
                    UNIT_OF[word]
                    for word in tokens_of(self.block.heading(at))[::-1]
                    if word in UNIT_OF
                ),
                None,
            )
        heading = re.split(r"(?i)/(?!\s*(?:min|h|s)\b)|[ _]per[ _]", self.block.heading(at))[0]
        per_piece = (
            unit_in(heading.strip(" ("), ())
            if self._roles[at].meaning is Meaning.PER_PIECE
            else None
        )
        return per_piece or self.block.unit_of(at) or self._unit

    def processing(self, reader: TimeReader) -> Times:
        """Codes, as ``[job, machine]``."""
        block, unit_at = self.block, next(iter(self._columns(UNITS)), None)
        quantities, codes = self._columns(QUANTITY), []
        for index, at in enumerate(self.machine_columns):
            machine = repr(block.header[at].text) if self.names.machines else f"machine {index + 1}"
            unit, meaning = self.unit_of(at), self._roles[at].meaning
            is_rate = meaning is Meaning.RATE and bool(unit or quantities)
            by_quantity = is_rate or (meaning is Meaning.PER_PIECE and bool(quantities))
            if by_quantity and len(quantities) != 1:
                raise block.error(
                    f"{machine} is {meaning.value}, but no one column gives the quantities",
                    block.header[at],
                )
            codes.append(
                [
                    reader.code(
                        Entry(
                            with_unit(line, at, unit_at),
                            block.sheet,
                            f"the time of {job} on {machine}",
                            PROCESSING,
                            unit,
                            line[quantities[0]] if by_quantity else None,
                            is_rate,
                        )
                    )
                    for line, job in zip(block.body, self._jobs, strict=True)
                ]
            )
        return np.array(codes).T

    def modes(self) -> list[str]:
        if not (line := self._special.get(MODES)):
            return [NON_ANTICIPATORY]
        for at in (at for at in self.machine_columns if key(line[at].text) not in _MODES):
            raise self.block.error(f"a setup mode is {' or '.join(sorted(_MODES))}", line[at])
        return [key(line[at].text) for at in self.machine_columns]

    def buffers(self) -> dict[str, Any]:
        if not (line := self._special.get(BUFFER_RULE)):
            return {}
        cells = [line[at] for at in self.machine_columns if line[at].text] or [line[-1]]
        for cell in cells:
            if key(cell.text) not in BUFFERS or key(cell.text) != key(cells[0].text):
                raise self.block.error(
                    f"all machines share one buffer rule: {', '.join(BUFFERS)}", cell
                )
        return {"buffers": key(cells[0].text)}

    def date_reader(self, reader: TimeReader) -> DateReader:
        cells = [
            cell
            for role in _DATE_NAMES
            for at in self._columns(role)
            for cell in self.block.column(at)
        ]
        cells += [*self._special.get(AVAILABLE, ()), *self._special.get(START, ())]
        stated = [cell for cell in self._special.get(START, ()) if cell.text][1:2]
        start = Entry(stated[0], self.block.sheet, "the start time", START) if stated else None
        return DateReader(self.block.sheet.document, reader, [cell.text for cell in cells], start)

    def dates(self, keyword: str, dates: DateReader) -> list[int | None] | None:
        """Codes, if the table has such dates."""
        block, sheet = self.block, self.block.sheet
        if keyword == "available_from":
            line = self._special.get(AVAILABLE)
            entries = (
                [
                    Entry(
                        line[at],
                        sheet,
                        f"the date from which {block.header[at].text!r} is available",
                        keyword,
                    )
                    for at in self.machine_columns
                ]
                if line
                else []
            )
            return dates.codes(entries, False) if entries else None
        if not (columns := self._columns(keyword)):
            return None
        cells, heading = self._one_column(keyword, columns), block.heading(columns[0])
        entries = [
            Entry(
                cell,
                block.sheet_of(columns[0]),
                f"the {_DATE_NAMES[keyword]} of {job}",
                keyword,
                block.unit_of(columns[0]),
            )
            for cell, job in zip(cells, self._jobs, strict=True)
        ]
        return dates.codes(entries, says(heading, vocabulary.DATE))

    def weights(self, reader: TimeReader) -> list[Fraction] | None:
        if not (columns := self._columns("weights")):
            return None
        weights = []
        for cell, job in zip(self._one_column("weights", columns), self._jobs, strict=True):
            entry = Entry(cell, self.block.sheet_of(columns[0]), f"the weight of {job}", "weights")
            weights.append(Fraction(1) if is_blank(cell.text) else reader.plain_number(entry))
            if weights[-1] > MAX_WEIGHT or weights[-1].denominator > MAX_WEIGHT:
                raise entry.error(f"is {cell.text}: at most {MAX_WEIGHT:,}, and six decimals")
        return weights

    def _columns(self, role: str) -> list[int]:
        return [at for at, one in self._roles.items() if one.name == role]

    def _one_column(self, keyword: str, columns: list[int]) -> Line:
        """A column of days and one of times make one."""
        first, *others = map(self.block.column, columns)
        if not others:
            return first
        pairs = list(zip(first, others[0], strict=True))
        if len(others) == 1 and all(
            (looks_like_date(day.text) and ":" not in day.text and not looks_like_date(time.text))
            or not (day.text or time.text)
            for day, time in pairs
        ):
            return [day._replace(text=f"{day.text} {time.text}".strip()) for day, time in pairs]
        one, other = (self.block.header[at] for at in columns[:2])
        raise Entry(other, self.block.sheet, repr(other.text), keyword).error(
            f"gives the same as {one.text!r}; rename one of them"
        )

    def _names(self) -> Names:
        block, (job_at,) = self.block, self._columns(JOB)
        family_at = next(iter(self._columns(FAMILY)), None)
        families = (
            None
            if family_at is None
            else [_label(block, cell, "family") for cell in block.column(family_at)]
        )
        by_family = family_at is not None and self._roles[family_at].meaning is Meaning.SETUP
        heads = [block.header[at] for at in self.machine_columns]
        machines = _unique(block, heads, "machine") if keys_of(block.header) else None
        cells, heading = block.column(job_at), block.header[job_at].text
        if not keys_of(cells):
            return Names(None, machines, families, families if by_family else None)
        is_product = says(heading, vocabulary.PRODUCT | vocabulary.FAMILY) and not says(
            heading, vocabulary.ORDER
        )
        if is_product and len(keys_of(cells)) < len(cells):
            products = [_label(block, cell, "job") for cell in cells]
            return Names(
                _numbered(products),
                machines,
                families or products,
                families if by_family else products,
            )
        return Names(
            _unique(block, cells, "job"), machines, families, families if by_family else None
        )


def _label(block: Block, cell: Cell, what: str) -> str:
    if block.has_plain_names and cell.text:
        return "".join(split_unit(cell.text)[0])
    if isinstance(cell.text, Faulty) and not (block.sheet.separator and cell.text.startswith("=")):
        raise block.error(f"the {what}'s name {cell.text.cause}", cell)
    if is_blank(cell.text) and not cell.text.isalpha():
        raise block.error(f"the {what}'s name is missing", cell)
    return "".join(split_unit(cell.text)[0]).replace("\xa0", " ")


def _unique(block: Block, cells: Line, what: str) -> list[str]:
    names: dict[str, str] = {}
    for cell in cells:
        if key(cell.text) in names and cell.text:
            raise block.error(f"the {what} {cell.text!r} appears twice", cell)
        names[key(cell.text)] = _label(block, cell, what)
    return list(names.values())


def _numbered(products: list[str]) -> list[str]:
    """Orders with no names of their own are Fig, Fig (2), ..."""
    names, seen, taken = [], Counter[str](), {key(product) for product in products}
    for product in products:
        name = product
        seen[key(product)] += 1
        while seen[key(product)] > 1 and key(name) in taken:
            name = f"{product} ({seen[key(product)]})"
            seen[key(product)] += key(name) in taken
        taken.add(key(name))
        names.append(name)
    return names
