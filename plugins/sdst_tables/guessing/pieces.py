"""Times for each piece or batch, rates, and setups that stand beside their run times."""

import re
from fractions import Fraction

from sdst_core.for_formats import UNIT_OF
from sdst_tables.guessing.columns import Role, machines_answer, named_columns
from sdst_tables.guessing.evidence import Numbers
from sdst_tables.guessing.views import View
from sdst_tables.layout.blocks import Block
from sdst_tables.readings.model import MACHINE, QUANTITY, SETUP, UNUSED, Column
from sdst_tables.remarks import QuestionError, assume, keeping
from sdst_tables.sheets.cells import is_numeric, whole_numbers
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import says, stem
from sdst_tables.words.meanings import (
    Meaning,
    counted_in,
    heads_base_quantity,
    heads_batch_size,
    is_ratio,
)
from sdst_tables.words.units import RATE_UNITS, measure_in

_OF_ANY_RATE = vocabulary.RATE | vocabulary.QUANTITY | vocabulary.MEASURE | vocabulary.DOUBTFUL
_OF_ANY_RATE |= vocabulary.LINE | vocabulary.MACHINE | vocabulary.JOB
_OF_ANY_RATE |= {"production", "hourly", "pro", *UNIT_OF}
_SCALED = (Meaning.PER_PIECE, Meaning.RATE)
_MAY_COUNT = (Meaning.UNKNOWN, Meaning.DOUBTFUL, Meaning.ATTRIBUTE)


class Pieces:
    """`titles` are the words around the times, which may say that they are for one piece.

    `used` are the columns of quantities that the times need, and `copies` the one of batches.
    """

    def __init__(self, view: View, roles: dict[int, Role], titles: list[str]) -> None:
        self._view, self._block, self._roles = view, view.block, roles
        self._titled = next(filter(None, map(counted_in, titles)), None)
        headings = {at: self._block.heading(at) for at in roles}
        self._sizes = [at for at, heading in headings.items() if heads_batch_size(heading)]
        self._bases = [at for at, heading in headings.items() if heads_base_quantity(heading)]
        counts = [at for at in headings if roles[at].name == QUANTITY]
        counts = [at for at in counts if at not in (*self._sizes, *self._bases)]
        self._batches = [at for at in counts if says(headings[at], vocabulary.BATCHES)]
        self._quantities = [at for at in counts if at not in self._batches]
        if not counts:
            self._quantities = self._unnamed_quantity()
        self.used: set[int] = set()
        self.copies: int | None = None

    def check(self) -> None:
        """A rate or a cycle time becomes a job's time unasked only where that leaves no doubt."""
        block, roles = self._block, self._roles
        machines = [at for at, role in roles.items() if role.name == MACHINE]
        timed = [at for at in machines if roles[at].meaning not in (Meaning.DOUBTFUL, Meaning.RATE)]
        rates = [
            at
            for at, role in roles.items()
            if role.meaning is Meaning.RATE
            if not timed or at in machines or set(stem(block.heading(at)).split()) - _OF_ANY_RATE
        ]
        if rates and not timed and len(self._quantities) == 1 and all(map(self._is_spelt, rates)):
            roles.update(dict.fromkeys(rates, Role(MACHINE, "it is a rate", Meaning.RATE)))
            return
        cycles = [at for at in timed if roles[at].meaning is Meaning.PER_PIECE and self._quantities]
        for at in (*rates, *(at for at in cycles if not (self._is_spelt(at) or self._titled))):
            cause = f"{block.heading(at)!r} is {roles[at].meaning.value}, not a job's time"
            how = "divides the quantity by it" if rates else "multiplies it by the quantity"
            raise QuestionError(
                block.error(cause + self._lack(), block.header[at]),
                machines_answer(block, [] if self._lack() else sorted(timed + rates), how),
                machines_answer(block, timed if rates else [], "reads it as no machine"),
            )

    def describe(self, at: int, column: Column) -> None:
        """Say in a machine's column how its cells become times."""
        block, meaning = self._block, self._roles[at].meaning
        heading = block.heading(at)
        counted = counted_in(heading) or self._titled
        if meaning is Meaning.RATE:
            if block.unit_of_time(at, is_rate=True) or self._quantities:
                column.rate_of = self._one_of(self._quantities, at)
                column.factor = self._conversion(re.split(r"/|\sper\s", heading)[0])
        elif counted and counted.what in vocabulary.BATCH:
            if self._batches:
                self._one_of(self._batches, at)
                self.copies = self._batches[0]
            elif self._sizes and self._quantities:
                column.per = self._one_of(self._quantities, at)
                own = [one for one in self._sizes if stem(heading)[:4] in stem(block.heading(one))]
                column.batch_size = self._one_of(own or self._sizes, at)
        elif self._quantities and (counted or self._bases or meaning is Meaning.PER_PIECE):
            column.per = self._one_of(self._quantities, at)
            column.base = Fraction(counted.number) if counted and counted.number > 1 else None
            column.base = self._one_of(self._bases, at) if self._bases else column.base
            column.factor = self._conversion(counted.what if counted else "")
        elif meaning is Meaning.PER_PIECE:
            cause = f"{heading!r} is a time for each piece, but no column gives a quantity"
            block.ask(cause, block.header[at], keeping("pieces", "takes each job as one piece"))
        if (
            column.per or column.rate_of or self.copies is not None
        ) and not block.sheet.document.machines:
            column.machine = column.machine or machine_in(block, at)

    def _is_spelt(self, at: int) -> bool:
        heading = self._block.heading(at)
        return is_ratio(heading) or says(heading, {*RATE_UNITS, "stückzeit", "piece"})

    def _unnamed_quantity(self) -> list[int]:
        """Beside times for each piece or rates: the column in their measure, or the only other."""
        block, roles = self._block, self._roles
        scaled = [at for at in roles if roles[at].meaning in _SCALED and self._is_spelt(at)]
        others = [
            at
            for at, role in roles.items()
            if at and at not in (*scaled, *self._sizes) and is_numeric(block.column(at))
            if role.name in (MACHINE, UNUSED) and role.meaning in _MAY_COUNT
        ]
        is_timed = any(
            one.name == MACHINE and one.meaning is Meaning.TIME for one in roles.values()
        )
        kinds = {measure[0] for at in scaled if (measure := measure_in(block.heading(at)))}
        alike = [at for at in others if (measure_in(block.heading(at)) or " ")[0] in kinds]
        unknown = [at for at in others if roles[at].meaning is not Meaning.ATTRIBUTE]
        found = alike or [at for at in unknown if self._outweighs(at, scaled)]
        if len(found) != 1 or is_timed or found[0] in (named_columns(block) or ()):
            return []
        roles[found[0]] = Role(QUANTITY, "the times need a quantity")
        assume(block.sheet.document, f"{block.heading(found[0])!r} is taken as the quantity")
        return found

    def _outweighs(self, at: int, scaled: list[int]) -> bool:
        """Whole numbers above the times for one piece, or above the rates."""
        numbers, cells = Numbers(self._block), self._block.column(at)
        return bool(scaled and whole_numbers(cells)) and numbers.size(at) > 2 * max(
            map(numbers.size, scaled)
        )

    def _conversion(self, measured: str) -> Fraction | None:
        """The factor from the quantity's measure to that of a time or rate, as from t to kg."""
        ours, theirs = measure_in(measured), measure_in(self._block.heading(self._quantities[0]))
        if not (ours and theirs) or ours == theirs:
            return None
        if ours[0] != theirs[0]:
            cause = f"the quantity is a {theirs[0]}, but the times go by {ours[0]}"
            raise QuestionError(self._block.error(cause, self._block.header[self._quantities[0]]))
        return Fraction(theirs[1], ours[1])

    def _lack(self) -> str:
        return ", and no one column gives the quantities" * (len(self._quantities) != 1)

    def _one_of(self, columns: list[int], at: int) -> str:
        if len(columns) != 1:
            heading, block = self._block.heading(at), self._block
            cause = f"{heading!r} needs a quantity, but no one column gives it"
            raise QuestionError(block.error(cause, block.header[at]))
        self.used.add(columns[0])
        return self._view.name_of(columns[0])


def machine_in(block: Block, at: int) -> str | None:
    """``Blend`` for ``Blend run (min per piece)``; None if that is all of it, or none."""
    header = block.header[at]
    if header in block.machine_cells:
        return None
    is_shared = [cell.text for cell in block.header].count(header.text) > 1
    if is_shared and stem(header.text):
        return block.heading(at) if header in block.captions else None
    for text in (header.text, block.captions.get(header, "")):
        bare = re.split(r"[(\[/]|(?i:[ _]per[ _])", text)[0]
        bare = re.sub(r"(?i)\bset up\b", "", bare)
        words = [word for word in re.split(r"[\s_]+", bare) if stem(word) or len(word) == 1]
        if words and stem(" ".join(words)):
            return None if " ".join(words) == header.text else " ".join(words)
    return None


def paired_setups(block: Block, roles: dict[int, Role]) -> dict[int, int]:
    """The machine of each column of setups, if every one has its own. Their roles change."""
    columns = [at for at, role in roles.items() if role.name == MACHINE]
    setups = [at for at in columns if roles[at].meaning is Meaning.SETUP]
    runs = [at for at in columns if at not in setups]
    stems = {at: set(stem(block.heading(at)).split()) for at in columns}
    pairs = {}
    for at in setups:
        own = [run for run in runs if stems[run] == stems[at]]
        own = own or [run for run in runs if stems[run] > stems[at]]
        if len(own) != 1:
            return {}
        pairs[at] = own[0]
    for at, run in pairs.items():
        roles[at] = Role(SETUP, f"it stands beside {block.heading(run)!r}", Meaning.SETUP)
    return pairs
