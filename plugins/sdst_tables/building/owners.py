"""The machines that a name in a table of shifts or closed times stands for."""

import itertools

from sdst_core import Instance
from sdst_core.calendars.rota import Rota
from sdst_core.model.plant import Plant, lines_of
from sdst_tables.remarks import listed
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import distinct, key
from sdst_tables.words.line_names import EVERY_LINE, LineNames
from sdst_tables.words.machine_names import MachineNames


class Owners:
    """Machines have the rota's numbers, and None is all. Unknown names raise ValueError."""

    def __init__(self, problem: Instance | Plant, rota: Rota) -> None:
        lines, numbers, self._rota = lines_of(problem), itertools.count(), rota
        self.of_lines = {one.name: [next(numbers) for _ in one.machine_names] for one in lines}
        self._lines = LineNames(self.of_lines if isinstance(problem, Plant) else ())
        self._names = [name for line in lines for name in line.machine_names]
        self._distinct = distinct(self._names)
        self._machines = MachineNames(dict(enumerate(self._distinct)))

    def named(self, text: str) -> list[int] | None:
        """A machine in every line that has it, a line, or a machine of a line."""
        if machines := self._called(text):
            return machines
        if key(text) in words.EVERY_MACHINE | EVERY_LINE:
            return None
        if self._lines.meant_by(text):
            return self.on_lines(text)
        lines, rest = self._lines.within(text)
        if both := [at for line in lines for at in self.of_lines[line] if at in self._called(rest)]:
            return both
        try:
            return self._rota.machines_in(text)
        except ValueError as error:
            cause = str(error).removeprefix(f"names {text.strip()!r}, which ")
            raise ValueError(f"{cause}. A reading can leave out other equipment") from None

    def on_lines(self, text: str) -> list[int] | None:
        if not self._lines.named(text) and key(text) in words.EVERY_MACHINE | EVERY_LINE:
            return None
        if not (lines := self._lines.meant_by(text)):
            known = f"the lines are {listed(self._lines.names)}" if self._lines.names else ""
            raise ValueError(
                f"is no line; {known or 'the times have none'}. A reading can leave out other lines"
            )
        return [at for line in lines for at in self.of_lines[line]]

    def _called(self, text: str) -> list[int]:
        if (found := self._machines.named(text)) is None:
            return []
        return [
            at for at, name in enumerate(self._names) if key(name) == key(self._distinct[found])
        ]
