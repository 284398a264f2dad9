"""Times for each piece or batch, rates, and setups that stand beside their run times."""

import re
from fractions import Fraction

from sdst_core.formats.time_units import UNIT_OF
from sdst_tables.guessing.columns import Role, machines_answer
from sdst_tables.guessing.views import View
from sdst_tables.layout.blocks import Block
from sdst_tables.readings.model import LABEL, MACHINE, QUANTITY, SETUP, Column
from sdst_tables.remarks import QuestionError, assume
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import says, stem
from sdst_tables.words.meanings import Meaning, counted_in, heads_batch_size, is_ratio

_OF_ANY_RATE = vocabulary.RATE | vocabulary.QUANTITY | vocabulary.MEASURE | vocabulary.DOUBTFUL
_OF_ANY_RATE |= vocabulary.LINE | vocabulary.MACHINE | vocabulary.JOB
_OF_ANY_RATE |= {"production", "hourly", "pro", *UNIT_OF}


class Pieces:
    """`titles` are the words around the times, which may say that they are for one piece.

    `used` are the columns of quantities that the times need, and `copies` the one of batches.
    """

    def __init__(self, view: View, roles: dict[int, Role], titles: list[str]) -> None:
        self._view, self._block, self._roles = view, view.block, roles
        self._titled = next(filter(None, map(counted_in, titles)), None)
        headings = {at: self._block.heading(at) for at in roles if roles[at].name != LABEL}
        self._sizes = [at for at, heading in headings.items() if heads_batch_size(heading)]
        counts = [at for at in headings if roles[at].name == QUANTITY and at not in self._sizes]
        self._batches = [at for at in counts if says(headings[at], vocabulary.BATCHES)]
        self._quantities = [at for at in counts if at not in self._batches]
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
                machines_answer(block, sorted(timed + rates), how),
                machines_answer(block, timed if rates else [], "leaves it out"),
            )

    def describe(self, at: int, column: Column) -> None:
        """Say in a machine's column how its cells become times."""
        block, meaning = self._block, self._roles[at].meaning
        heading = block.heading(at)
        counted = counted_in(heading) or self._titled
        if meaning is Meaning.RATE:
            if block.unit_of_time(at, is_rate=True) or self._quantities:
                column.rate_of = self._one_of(self._quantities, at)
        elif counted and counted.what in vocabulary.BATCH:
            if self._batches:
                self._one_of(self._batches, at)
                self.copies = self._batches[0]
            elif self._sizes and self._quantities:
                column.per = self._one_of(self._quantities, at)
                own = [one for one in self._sizes if stem(heading)[:4] in stem(block.heading(one))]
                column.batch_size = self._one_of(own or self._sizes, at)
        elif self._quantities and (counted or meaning is Meaning.PER_PIECE):
            column.per = self._one_of(self._quantities, at)
            column.factor = Fraction(1, counted.number) if counted and counted.number > 1 else None
        elif meaning is Meaning.PER_PIECE:
            assume(
                block.sheet.document, f"no quantity goes with {heading!r}, so a job is one piece"
            )
        if (
            column.per or column.rate_of or self.copies is not None
        ) and not block.sheet.document.machines:
            column.machine = column.machine or machine_in(block, at)

    def _is_spelt(self, at: int) -> bool:
        return is_ratio(self._block.heading(at))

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
        words = [word for word in re.split(r"[\s_]+", bare) if stem(word) or len(word) == 1]
        if words and stem(" ".join(words)):
            return None if " ".join(words) == header.text else " ".join(words)
    return None


def paired_setups(block: Block, roles: dict[int, Role]) -> dict[int, int]:
    """The machine of each column of setups, if every one has its own. Their roles change."""
    columns = [at for at, role in roles.items() if role.name == MACHINE]
    setups = [at for at in columns if roles[at].meaning is Meaning.SETUP]
    runs = [at for at in columns if at not in setups]
    stems = {at: " ".join(sorted(stem(block.heading(at)).split())) for at in columns}
    pairs = {}
    for at in setups:
        own = [run for run in runs if stems[run] == stems[at] or (len(runs) == 1 and not stems[at])]
        if len(own) != 1:
            return {}
        pairs[at] = own[0]
    for at, run in pairs.items():
        roles[at] = Role(SETUP, f"it stands beside {block.heading(run)!r}", Meaning.SETUP)
    return pairs
