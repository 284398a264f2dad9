"""Cells that name several jobs."""

import re
from collections.abc import Callable, Iterable

from sdst_tables.sheets.cells import is_nothing
from sdst_tables.words.labels import key

_NONE = {"none", "nothing", "no", "nan", "null", "keine", "kein"}
_IN_QUOTES = re.compile(r'(?<![^\s,;])"((?:[^"]|"")+)"(?![^\s,;])')
_AS_IN_PYTHON = re.compile(r"[\[({](.*)[\])}]", re.DOTALL)
# The strongest first, since a name may have the weaker ones in it.
_SEPARATORS = "\n", ";", r"\|", ","
_WEAK_SEPARATORS = re.compile(r"\s+(?:and|und|[+&/])\s+"), re.compile(r"[\s+&/]+")


def jobs_in(text: str, is_known: Callable[[str], object]) -> list[str]:
    """The names in a cell, known or not. A name in quotes is never split."""
    if is_known(text):
        return [text]
    if inner := _AS_IN_PYTHON.fullmatch(text):
        quoted = [one or other for one, other in re.findall(r"'([^']+)'|\"([^\"]+)\"", inner[1])]
        return quoted or jobs_in(inner[1].strip(), is_known)
    names: list[str] = []
    for at, part in enumerate(_IN_QUOTES.split(text)):
        names += [part.replace('""', '"')] if at % 2 else _split(part, is_known, _SEPARATORS)
    return names


def in_quotes(names: Iterable[str]) -> str:
    return ", ".join('"' + name.replace('"', '""') + '"' for name in names)


def _split(text: str, is_known: Callable[[str], object], separators: tuple[str, ...]) -> list[str]:
    if is_known(text := text.strip()):
        return [text]
    if is_nothing(text) or key(text) in _NONE:
        return []
    if separators:
        parts = re.split(separators[0], text)
        return [name for part in parts for name in _split(part, is_known, separators[1:])]
    splits = (separator.split(text) for separator in _WEAK_SEPARATORS)
    return next((parts for parts in splits if all(map(is_known, parts))), [text])
