"""The machines that a name stands for, in a table of the calendar or of the machines."""

import difflib
import itertools
from collections.abc import Mapping, Sequence

from sdst_tables.remarks import listed
from sdst_tables.words import calendar_words as words
from sdst_tables.words.labels import distinct, key
from sdst_tables.words.line_names import EVERY_LINE, LineNames
from sdst_tables.words.machine_names import MachineNames


class Owners:
    """Machines are numbered through, and None is all. Unknown names raise ValueError.

    `lines` has each line's machines. The only line of a shop that is no plant is called None.
    """

    def __init__(self, lines: Mapping[str | None, Sequence[str]]) -> None:
        numbers = itertools.count()
        self.of_lines = {line: [next(numbers) for _ in own] for line, own in lines.items()}
        self._lines = LineNames(filter(None, lines))
        self._distinct = distinct(names := [name for own in lines.values() for name in own])
        self._machines = MachineNames(dict(enumerate(self._distinct)))
        self._numbers: dict[str, list[int]] = {}
        for at, name in enumerate(names):
            self._numbers.setdefault(key(name), []).append(at)

    def named(self, text: str) -> list[int] | None:
        """A machine in every line that has it, a line, a machine of a line, or several of these."""
        if machines := self._called(text):
            return machines
        if key(text) in words.EVERY_MACHINE | EVERY_LINE:
            return None
        if self._lines.meant_by(text):
            return self.on_lines(text)
        if "," in text and all(each := [*map(self.named, text.split(","))]):
            return [at for own in each for at in own or ()]
        lines, rest = self._lines.within(text)
        if both := [at for line in lines for at in self.of_lines[line] if at in self._called(rest)]:
            return both
        known = [*self._lines.names, *self._distinct]
        hint = "".join(f"is it {one!r}? " for one in difflib.get_close_matches(text, known, 1))
        what = "line or machine" if self._lines.names else "machine"
        raise ValueError(f"is no {what}; {hint}there are {listed(known, 12)}")

    def on_lines(self, text: str) -> list[int] | None:
        if not self._lines.named(text) and key(text) in words.EVERY_MACHINE | EVERY_LINE:
            return None
        if not (lines := self._lines.meant_by(text)):
            known = f"the lines are {listed(self._lines.names)}" if self._lines.names else ""
            raise ValueError(f"is no line; {known or 'the times have none'}")
        return [at for line in lines for at in self.of_lines[line]]

    def _called(self, text: str) -> list[int]:
        found = self._machines.named(text)
        return [] if found is None else self._numbers[key(self._distinct[found])]
