"""Finding the machine that a label, a title or a name of a file speaks of."""

import re
from collections.abc import Collection, Mapping

from sdst_tables.words.labels import distinct, key, stem, whole_word


class MachineNames:
    """`names` are headers by their column. Those of `exact_only` may well be no machines."""

    def __init__(self, names: Mapping[int, str], exact_only: Collection[int] = ()) -> None:
        self._names = names
        self._keys = {key(name): at for at, name in names.items() if name}
        self._likely = {name: at for name, at in self._keys.items() if at not in exact_only}
        stems = [stem(names[at]) for at in self._likely.values()]
        self._stems = {
            one: at
            for one, at in zip(stems, self._likely.values(), strict=True)
            if re.search(r"[^\W\d]", one) and stems.count(one) == 1
        }

    def spelled(self, text: str) -> str | None:
        """The name of the machine that a text speaks of."""
        return None if (at := self.within(text)) is None else self._names[at]

    def is_exactly(self, label: str) -> bool:
        return key(label) in self._keys

    def named(self, label: str) -> int | None:
        """The column of the machine of that name, with or without words for times and units."""
        return self._keys.get(key(label), self._stems.get(stem(label)))

    def within(self, text: str) -> int | None:
        """The same, where the name may be only a part of the text."""
        if (exact := self.named(text)) is not None:
            return exact
        for known, clue in ((self._likely, key(text)), (self._stems, stem(text))):
            found = [name for name in known if re.search(whole_word(name), clue)]
            longest = max(found, key=len, default="")
            if found and all(name in longest for name in found):
                return known[longest]
        return None


class LineMachines:
    """A line's machines, by their `names` or their `labels` in the plant, among those of others."""

    def __init__(self, names: list[str], labels: list[str], elsewhere: list[str]) -> None:
        self.names, self.labels = names, labels
        own = {key(name): at for one in (labels, names) for at, name in enumerate(one)}
        every = distinct((*elsewhere, *labels, *names))
        self._every = MachineNames(dict(enumerate(every)))
        self._own = {at: own[key(name)] for at, name in enumerate(every) if key(name) in own}

    def named(self, label: str) -> int | None:
        return None if (at := self._every.named(label)) is None else self._own.get(at)

    def is_elsewhere(self, label: str) -> bool:
        return (at := self._every.named(label)) is not None and at not in self._own
