"""Comparing labels, and finding words in them."""

import fnmatch
import functools
import re
import unicodedata
from collections.abc import Collection, Iterable

from sdst_core.for_formats import UNIT_OF
from sdst_tables.words import vocabulary
from sdst_tables.words.units import split_unit, tokens_of

_PUNCTUATION = str.maketrans("‘’“”–—−", "''\"\"---")  # noqa: RUF001
_FILLERS = vocabulary.TIME | vocabulary.SETUP | vocabulary.PIECE | {"in", "on", "per", *UNIT_OF}
_UNSPACED = re.compile("[\u3040-\u9fff\uac00-\ud7af]")


@functools.lru_cache(maxsize=100_000)
def key(label: str) -> str:
    """Equal for labels that differ only in case, spacing, width or a unit in brackets."""
    text = unicodedata.normalize("NFKC", split_unit(label)[0]).casefold().translate(_PUNCTUATION)
    text = " ".join(re.sub("[\u200b\ufeff]", "", text).split())
    return re.sub(r"^(\d+)\.0+$", r"\1", text)


def distinct(labels: Iterable[str]) -> list[str]:
    """One for each key, in the place of the first and with the spelling of the last."""
    return [*{key(label): label for label in labels}.values()]


def without_unit(label: str) -> str:
    """``Lathe`` for ``Lathe (min)``. It is a plain str, even if the cell's text was a subclass."""
    return "".join(split_unit(label)[0])


def whole_word(text: str) -> str:
    """A pattern for the text, with no letter or digit on either side."""
    return rf"(?<![^\W_]){re.escape(text)}(?![^\W_])"


def stem(label: str) -> str:
    """What is left of ``Cook_time_min`` or ``setup on Cook`` to name the machine."""
    tokens = tokens_of(label)
    is_lettered = bool(re.search(r"[ _-][A-Z]$", label))  # as in "Line S"
    kept = {at for at, token in enumerate(tokens[1:]) if token.isdecimal()}
    kept |= {
        at
        for at, token in enumerate(tokens)
        if len(token) == 1 and (is_lettered or token not in "hs")
    }
    return " ".join(one for at, one in enumerate(tokens) if one not in _FILLERS or at in kept)


@functools.lru_cache(maxsize=10_000)
def words_of(label: str) -> tuple[str, ...]:
    """Without numbers and unit. A compound word is followed by its ending: laufzeit, zeit."""
    words = []
    for word in tokens_of(split_unit(label)[0]):
        if not word.isdecimal():
            words += [word, *(end for end in vocabulary.ENDINGS if word[1:].endswith(end))]
    return tuple(words)


def is_one_of(word: str, words: Collection[str]) -> bool:
    """Scripts that are written without spaces match within a word."""
    return word in words or bool(
        _UNSPACED.match(word) and any(len(known) > 1 and known in word for known in words)
    )


def says(label: str, words: Collection[str]) -> bool:
    return any(is_one_of(word, words) for word in words_of(label))


def number_in(label: str) -> int | None:
    """The 3 of ``M3``."""
    numbers = re.findall(r"\d{1,18}", key(label))
    return int(numbers[0]) if len(numbers) == 1 else None


def plain_name(name: str) -> str:
    """Like `key`, but a unit counts."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().translate(_PUNCTUATION).split())


def matches(pattern: str, text: str) -> bool:
    """A reading's name for something, in which * stands for any characters."""
    if "*" not in pattern:
        return key(pattern) == key(text)
    literal = re.sub(r"([?[])", r"[\1]", plain_name(pattern))
    return fnmatch.fnmatchcase(plain_name(text), literal)


class LabelIndex:
    """Finds a label's key among others, also where one side pads its numbers with zeros."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._keys = set(map(key, labels))
        self._unpadded: dict[str, list[str]] = {}
        for label in filter(str.isdecimal, self._keys):
            self._unpadded.setdefault(label.lstrip("0"), []).append(label)

    def find(self, label: str) -> str | None:
        if key(label) in self._keys:
            return key(label)
        found = self._unpadded.get(key(label).lstrip("0"), []) if label else []
        return found[0] if len(found) == 1 else None
