"""Finding the line that a cell, a header, a title or a sheet's name speaks of."""

import re
from collections import Counter
from collections.abc import Iterable

from sdst_tables.words import vocabulary
from sdst_tables.words.labels import is_one_of, key, stem, whole_word, without_unit, words_of
from sdst_tables.words.units import unit_in
from sdst_tables.words.vocabulary import word_set

EVERY_LINE = word_set("* any all either both alle beide toutes todas tutte") | {"all lines"}

_WORD = rf"(?i:(?:{'|'.join(sorted(vocabulary.PLANT_LINE))})[ _.#-]*(?:n[or]\.? ?)?)"
_NUMBERED = rf"{_WORD}(?:\d+[A-Za-z]?|(?<=[ _-])[A-Z])|\d+号线"
_SPELT_OUT = re.compile(rf"(?<![^\W_])(?:{_NUMBERED})(?![^\W_])")
_OR_SHORT = re.compile(rf"(?<![^\W_])(?:{_NUMBERED}|L-?\d+)(?![^\W_])")
_PREFIX = re.compile(rf"^(?:{_WORD}(?<=[\W_])|(?:{_WORD}|l-?)(?=\d))?(?:0+(?=\d))?")
_BETWEEN_NAMES = re.compile(r"\s*[,;/|+&]\s*|\s(?:or|and|oder|und|ou|o)\s")
_IN_BRACKETS = re.compile(r"[(\[{]([^][(){}]+)[)\]}]")
_OF_HEADERS = vocabulary.IDENTIFIER | word_set(
    "production prod assigned allowed eligible planned packing packaging filling assembly de di",
    "producción produzione produção",
)
_PLURALS = word_set("lines linien lignes líneas lineas linee linhas")


class LineNames:
    """``1``, ``L1`` and ``Line 1`` are one line, unless the plant has several of them."""

    def __init__(self, names: Iterable[str]) -> None:
        self._keys: dict[str, str] = {}
        for name in names:
            self._keys.setdefault(key(name), name)
        self.names = [*self._keys.values()]
        shorts = {name: _short(line_in(name) or name) for name in self.names}
        counts = Counter(shorts.values())
        # Where the names begin with L0, "Line 1" may be either of two.
        loose = {} if "0" in counts else shorts
        self._short = {short: name for name, short in loose.items() if counts[short] == 1}

    def named(self, label: str) -> str | None:
        return self._keys.get(key(label), self._short.get(_short(label)))

    def meant_by(self, cell: str) -> list[str] | None:
        """One line, several, or all; None if one is unknown."""
        if name := self.named(cell):
            return [name]
        if key(cell) in EVERY_LINE:
            return self.names
        found = [*map(self.named, _parts_of(cell))]
        return [*filter(None, found)] if all(found) else None

    def within(self, text: str) -> tuple[list[str], str]:
        """The lines that a title speaks of, and the rest of it."""
        if name := self.named(text):
            return [name], ""
        line, _, machine = text.partition("/")
        if key(line) in self._keys and not self.named(machine):
            return [self._keys[key(line)]], machine
        found, rest = list[str](), text
        for name in sorted(self.names, key=len, reverse=True):
            whole = re.compile(whole_word(name), re.IGNORECASE)
            if len(name) > 1 and not name.isdecimal() and whole.search(rest):
                found, rest = [*found, name], whole.sub("", rest)
        for phrase in _OR_SHORT.findall(rest):
            if name := self.named(phrase):
                found, rest = [*found, name], rest.replace(phrase, "")
        for more in re.findall(r"(?:[,+&]|\band|\bund) ?(\w+)\b", rest) if found else ():
            found += filter(None, [self.named(more)])  # as in "Line 1 and 2"
        if not found and (name := self.named(stem(text))):
            return [name], ""
        return [*dict.fromkeys(found)], rest.strip(" /:_-")


def names_in(cells: Iterable[str]) -> list[str]:
    """The lines of a column, each as it is first written. A cell may list several."""
    texts = [text for text in dict.fromkeys(cells) if not names_none(text)]
    parts = {text: _parts_of(text) for text in texts if key(text) not in EVERY_LINE}
    alone = {_short(text) for text in parts}
    uses = Counter(_short(part) for own in parts.values() for part in own)
    names: dict[str, str] = {}
    for text, own in parts.items():
        shorts = [*map(_short, own)]
        is_list = bool(_IN_BRACKETS.fullmatch(text)) or not alone.isdisjoint(shorts)
        is_list |= all(uses[one] > 1 or (one.isdecimal() and len(one) < 3) for one in shorts)
        for name in own if is_list and all(own) else [text]:
            names.setdefault(_short(name), without_unit(name).replace("\xa0", " "))
    return [*names.values()]


def _parts_of(cell: str) -> list[str]:
    """Programs write a list as ``[1, 2]``, ``[1 2]`` or ``['A', 'B']``."""
    if not (inside := _IN_BRACKETS.fullmatch(cell)):
        return _BETWEEN_NAMES.split(cell)
    text = inside[1].strip(" ,")
    parts = text.split() if re.fullmatch(r"[\d ]+", text) else re.split("[,;]", text)
    return [part.strip(" '\"") for part in parts]


def names_none(cell: str) -> bool:
    return key(cell) == "n/a" or not (cell == "*" or any(map(str.isalnum, cell)))


def line_in(text: str, may_be_short: bool = False) -> str | None:
    """The ``Line 2`` of ``Mix on Line 2``. If it `may_be_short`, ``L2`` counts too."""
    found = (_OR_SHORT if may_be_short else _SPELT_OUT).findall(text)
    return str(found[0]) if len(found) == 1 else None


def is_a_line(label: str) -> bool:
    """As ``Line 1`` and ``Line North (min)`` are."""
    said = stem(label).split()
    return bool(line_in(label)) or (len(said) == 2 and said[0] in vocabulary.PLANT_LINE)


def heads_lines(heading: str) -> bool:
    """``Line`` and ``Production line`` do; ``Line 1`` is one of them."""
    said = [word for word in words_of(heading) if word not in _OF_HEADERS]
    if len(said) != 1 or any(map(str.isdecimal, heading)) or unit_in(heading, ()):
        return False
    is_compound = said[0].endswith(("slinie", "ülllinie", "packlinie"))
    return is_compound or is_one_of(said[0], vocabulary.PLANT_LINE | _PLURALS)


def _short(label: str) -> str:
    return _PREFIX.sub("", key(label)).rstrip(".,;:") or key(label)
