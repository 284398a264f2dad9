"""Recognising a table of setups, and which way it runs."""

import itertools
import re
from typing import NamedTuple

from sdst_tables.layout.blocks import Block, keys_of, overlap
from sdst_tables.layout.directions import direction_of, rows_are, short_direction
from sdst_tables.layout.precedence_headers import hints_at_precedence, role_in_precedence
from sdst_tables.layout.wait_headers import may_be_a_lag
from sdst_tables.readings.model import FROM, TO
from sdst_tables.sheets.cells import (
    Cells,
    are_values,
    is_blank,
    is_count,
    is_nothing,
    is_numeric,
    looks_numeric,
    whole_numbers,
)
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import heads_lines, line_in

_ARROW = re.compile(r"\s*(?:-+>|=>|→|>|\sto\s)\s*", re.IGNORECASE)
_EITHER_WAY = {"after", "before", "following", "preceding", "succeeding", "nach"}
_MOST_HEADERS, _MOST_LIST_COLUMNS = 4, 12


class Shape(NamedTuple):
    """The columns of a table of setups. A matrix has its `to` in the row `top` instead."""

    origin: int
    to: int | None
    labels: set[str]
    top: int = 0
    is_guessed: bool = False
    """Whether no header says which column is "from"."""
    prefixes: tuple[str, ...] = ()
    """The words in front of the labels of the rows and of the columns, as in ``from red``."""
    is_headless: bool = False
    others: tuple[int, ...] = ()
    """The columns of a matrix that hold the jobs' times."""


def shape_of(block: Block, is_expected: bool = False) -> Shape | None:
    """None if the block does not look like setups. Those of ``--setups`` are expected."""
    if not block.body:
        return None
    may_be_list = is_expected or not are_values(cell.text for cell in block.header)
    named = _named_list(block, is_expected)
    return (
        _matrix(block, 0)
        or named
        or (_unnamed_list(block, is_expected) if may_be_list else None)
        or _lower_matrix(block)
        or _prefixed_matrix(block)
        or _list_of_pairs(block)
    )


def split_pair(text: str) -> list[str] | None:
    """The labels in ``red -> blue``."""
    labels = _ARROW.split(text)
    return labels if len(labels) == 2 and all(labels) else None


def _list_of_pairs(block: Block) -> Shape | None:
    """Its one column of labels is both its `origin` and its `to`."""
    for at in range(min(len(block.header), _MOST_HEADERS)):
        pairs = [*itertools.takewhile(bool, (split_pair(row[at].text) for row in block.body))]
        if len(pairs) == len(block.body) > 1:
            origins, targets = ({key(pair[side]) for pair in pairs if pair} for side in (0, 1))
            is_route = origins <= keys_of(block.header)
            if not is_route and (overlap(origins, targets) >= 0.6 or "*" in origins | targets):
                is_headless = bool(split_pair(block.header[at].text)) and not rows_are(
                    block.header[at].text
                )
                return Shape(at, at, origins | targets, is_headless=is_headless)
    return None


def _prefixed_matrix(block: Block) -> Shape | None:
    words, labels = [], []
    for cells in (block.column(0), block.header[1:]):
        parts = [re.split(r"[\s:_]+", cell.text, maxsplit=1) for cell in cells]
        if any(len(one) < 2 for one in parts) or len({key(one[0]) for one in parts}) != 1:
            return None
        words.append(parts[0][0])
        labels.append({key(one[1]) for one in parts})
    if {*map(direction_of, words)} != {FROM, TO} or overlap(*labels) < 0.5:
        return None
    return Shape(0, None, labels[1], prefixes=tuple(words))


def _matrix(block: Block, top: int) -> Shape | None:
    """A matrix with labels in the row `top`, and in one of the first columns or the last."""
    rows, width = block.rows, len(block.header)
    for origin in dict.fromkeys([*range(min(_MOST_HEADERS, width - 1)), width - 1]):
        heads = rows[top][origin + 1 :] if origin < width - 1 else rows[top][:-1]
        across, down = keys_of(heads), keys_of([row[origin] for row in rows[top + 1 :]])
        shared = len(across & down)
        if is_numeric(heads) and (top or origin or looks_numeric(rows[top][origin].text)):
            # Numbers may agree by chance.
            is_stacked = not top and origin == 1 and not is_numeric(block.column(0))
            is_telling = (is_stacked and len(down) - 2 <= shared > 1) or (
                shared > 2 and is_count(heads)
            )
            if is_telling and shared == len(heads):
                return Shape(origin, None, across, top)
        elif shared > bool(top) and (2 * shared >= len(across) or shared == len(down) > 2):
            under = next(
                at for at, cell in enumerate(rows[top]) if at != origin and key(cell.text) in down
            )
            if not keys_of([row[under] for row in rows[top + 1 :]]) & down or is_numeric(
                block.column(under)
            ):
                return Shape(origin, None, across, top)
    return None


def _lower_matrix(block: Block) -> Shape | None:
    """A matrix whose labels stand below further header rows."""
    tops = range(1, min(_MOST_HEADERS, len(block.body)))
    return next((shape for top in tops if (shape := _matrix(block, top))), None)


def _named_list(block: Block, is_expected: bool) -> Shape | None:
    header = block.header[:_MOST_LIST_COLUMNS]
    said = [direction_of(cell.text) or short_direction(cell.text) for cell in header]
    said = [
        one or ("current" if says(c.text, {"current"}) else None)
        for one, c in zip(said, header, strict=True)
    ]
    said = [None if _ties_jobs(block, at) else one for at, one in enumerate(said)]
    origins, targets = (
        [at for at, one in enumerate(said) if one == side]
        or [at for at, one in enumerate(said) if one == "current"]
        for side in (FROM, TO)
    )
    for origin, to in itertools.product(origins, targets):
        sources, labels = keys_of(block.column(origin)), keys_of(block.column(to))
        is_plain = key(header[origin].text) in vocabulary.FROM and not is_numeric(block.column(to))
        is_list = sources & labels or (sources | labels) & vocabulary.ANY
        if origin != to and (is_list or (is_expected and is_plain)):
            return Shape(origin, to, labels | sources)
    return None


def _ties_jobs(block: Block, at: int) -> bool:
    """Whether a word such as "after" is about a wait, or about the precedence of a list of jobs."""
    heading, first = block.header[at].text, block.header[0].text
    if not (at and hints_at_precedence(heading)) or direction_of(first):
        return False
    is_of_jobs = says(first, vocabulary.ORDER) or bool(role_in_precedence(heading))
    is_of_setups = len(block.header) < 5 and says(block.header[-1].text, vocabulary.SETUP)
    has_gaps = any(is_blank(cell.text) for cell in block.column(at))
    return may_be_a_lag(heading) or (is_of_jobs and has_gaps and not is_of_setups)


def _unnamed_list(block: Block, is_expected: bool) -> Shape | None:
    """Two columns with the same labels, which repeat."""
    header, rows = block.header, len(block.body)
    columns = [block.column(at) for at in range(min(len(header), 8))]
    labels, numeric = list(map(keys_of, columns)), list(map(is_numeric, columns))
    is_tie = [_ties_jobs(block, at) for at in range(len(columns))]
    pairs = [
        (overlap(labels[one] - vocabulary.ANY, labels[other] - vocabulary.ANY), one, other)
        for one, other in itertools.combinations(range(len(columns)), 2)
        if len(header) <= 4 or not (numeric[one] or numeric[other])
        if not (says(header[one].text, {"unit", "uom"}) and block.holds_units(one))
        if not any(
            says(header[at].text, vocabulary.MACHINE | vocabulary.STEP)
            or heads_lines(header[at].text)
            or line_in(header[at].text)
            or is_tie[at]
            for at in (one, other)
        )
    ]
    score, origin, to = max(pairs, default=(0, 0, 0))
    has_repeats = all(len(column) < rows for column in labels[:2]) or rows == 2
    if score < 0.6 or not has_repeats or len(header) < 3:
        return None
    if numeric[origin] and not _has_every_pair(block, columns[origin], columns[to], is_expected):
        return None
    first, second = direction_of(header[origin].text), direction_of(header[to].text)
    # "Runs after" and "Product after" mean opposite things.
    is_guessed = first == second or says(f"{header[origin].text} {header[to].text}", _EITHER_WAY)
    if first == TO or second == FROM:
        return Shape(to, origin, labels[origin], is_guessed=is_guessed)
    return Shape(origin, to, labels[to], is_guessed=is_guessed)


def _has_every_pair(block: Block, origins: Cells, targets: Cells, is_expected: bool) -> bool:
    """Small times repeat as numbered labels do, but they do not make every pair."""
    pairs = {(key(one.text), key(other.text)) for one, other in zip(origins, targets, strict=True)}
    count = len(keys_of(targets))
    is_headed = not any(looks_numeric(cell.text) for cell in block.header)
    return (is_expected or count > 3 - is_headed) and sum(a != b for a, b in pairs) >= count * (
        count - 1
    )


def is_bare_matrix(block: Block) -> bool:
    """Squares of numbers with nothing on their diagonals, whose first row is no labels."""
    width, rows, (corner, *heads) = len(block.header), block.rows, block.header
    diagonal = [row[at % width].text for at, row in enumerate(rows)]
    if width < 2 or len(rows) % width or not all(map(is_nothing, diagonal)):
        return False
    is_numbered = (is_count(heads) and width > 3 - (not corner.text)) or (
        not corner.text and (any(diagonal) or min(whole_numbers(heads), default=0) >= 1_000)
    )
    is_labelled = is_numbered and keys_of(heads) == keys_of(block.column(0))
    return are_values(cell.text for cell in block.header) and not is_labelled
