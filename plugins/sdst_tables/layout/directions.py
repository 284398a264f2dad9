"""Which side of a table of setups is the job before, and which the job after."""

import re
from collections.abc import Sequence

from sdst_tables.readings.model import FROM, TO
from sdst_tables.sheets.cells import Cell
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import is_one_of, key, words_of

_RUN_TOGETHER = re.compile(r"(from|to)(setup|product|item|sku|job|family|state|code|type|order)")
_SIDES_IN_PROSE = dict.fromkeys(("finished", "completed", "ended", "running", "done"), FROM)
_SIDES_IN_PROSE |= dict.fromkeys(("started", "starting", "upcoming"), TO)


def rows_are(corner: str, titles: Sequence[Cell] = (), first_column: int = 0) -> str | None:
    """Whether a matrix's rows are FROM or TO, if its corner or a title says."""
    parts = [part for part in re.split(r"[\\/|\n]|->|→| vs ", corner) if part.strip()]
    said = [one for word in words_of(corner) if (one := direction_of(word))]
    short = [
        one for word in words_of(corner) if (one := direction_of(word) or short_direction(word))
    ]
    for title in (corner, *(cell.text for cell in titles[::-1])):
        if side := rows_in_prose(title):
            return side
    if len(set(short)) == 2:
        return short[0]
    if said:
        is_of_columns = (len(parts) > 1 and not direction_of(parts[0])) or corner.endswith(
            ("→", ">")
        )
        return _other(said[0]) if is_of_columns else said[0]
    for cell in titles:  # a word above the columns
        if (
            cell.column > first_column
            and len(words_of(cell.text)) < 3
            and (side := direction_of(cell.text))
        ):
            return _other(side)
    return None


def rows_in_prose(text: str) -> str | None:
    """From ``rows: next job, columns: previous job``, or ``to ↓ from →``."""
    if marked := re.search(r"(\w+)\W*↓", text):
        return direction_of(marked[1])
    words = words_of(text)
    axes = [
        word in vocabulary.ROWS for word in words if word in vocabulary.ROWS | vocabulary.COLUMNS
    ]
    sides = [side for word in words if (side := _SIDES_IN_PROSE.get(word) or direction_of(word))]
    if not axes or not sides:
        return None
    return sides[0] if axes[0] else _other(sides[0])


def _other(side: str) -> str:
    return TO if side == FROM else FROM


def direction_of(label: str) -> str | None:
    for word in words_of(label):
        if joined := _RUN_TOGETHER.fullmatch(word):
            return joined[1]
        if is_one_of(word, vocabulary.FROM):
            return FROM
        if is_one_of(word, vocabulary.TO):
            return TO
    return None


def short_direction(label: str) -> str | None:
    word = key(label)
    return FROM if word in vocabulary.SHORT_FROM else TO if word in vocabulary.SHORT_TO else None
