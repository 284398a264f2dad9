"""Which table holds the times, and which the setups."""

from typing import NamedTuple

from sdst_core.formats.document import Document
from sdst_core.formats.tables.layout.blocks import Block, keys_of
from sdst_core.formats.tables.layout.setup_shapes import (
    Shape,
    is_bare_matrix,
    rows_are,
    shape_of,
)
from sdst_core.formats.tables.roles.columns import DATE_ROLES
from sdst_core.formats.tables.roles.headings import fit
from sdst_core.formats.tables.roles.positional import squares_of
from sdst_core.formats.tables.sheets.cells import is_nothing, is_numeric, looks_numeric
from sdst_core.formats.tables.words import vocabulary
from sdst_core.formats.tables.words.labels import key, says
from sdst_core.formats.tables.words.meanings import Meaning, meaning_of


class Arrangement(NamedTuple):
    times: Block | None
    """None where setups stand alone."""
    setups: dict[Block, Shape | None]
    """A matrix with no labels has no shape yet."""
    others: list[Block]

    @property
    def setup_labels(self) -> set[str]:
        return {label for shape in self.setups.values() if shape for label in shape.labels}


def arranged(document: Document, own: list[Block], given: list[list[Block]]) -> Arrangement:
    """`given` are the tables of each file of ``--setups``."""
    setups = {
        block: shape for block in own if (shape := shape_of(block)) and not is_bare_matrix(block)
    }
    found = Arrangement(None, dict(setups), [])
    for blocks in given:
        _add_given(found, blocks)
    plain = [block for block in own if block not in setups and not _is_preamble(block, own)]
    found.others.extend(block for block in own if block not in setups and block not in plain)
    squares = [one for one in plain if (square := squares_of(one)) and square.has_empty_diagonal]
    if len(squares) < len(plain) or setups or not (given or document.rows):
        found.setups.update(dict.fromkeys(squares))
        plain = [block for block in plain if block not in squares]
    lookalikes = [
        one for one, shape in setups.items() if _may_be_times(one, shape, len(found.setups))
    ]
    if lookalikes and not any(_fit(block, found.setup_labels) for block in plain):
        found.others.extend(plain)
        plain = [max(lookalikes, key=lambda one: keys_of(one.header[1:]) != keys_of(one.column(0)))]
        del found.setups[plain[0]]
    if not plain:
        return _without_times(document, found, list(setups))
    times = _best(document, plain, found.setup_labels)
    return Arrangement(
        times, found.setups, found.others + [one for one in plain if one is not times]
    )


def _add_given(found: Arrangement, blocks: list[Block]) -> None:
    setups: dict[Block, Shape | None] = {}
    for block in blocks:
        if is_bare_matrix(block):
            setups[block] = None  # even if its small numbers repeat, as labels would
        elif (shape := shape_of(block, is_expected=True)) or (
            squares_of(block)
            and (block.body or len(blocks) == 1)
            and not _is_preamble(block, blocks)
        ):
            setups[block] = shape
    if not setups:
        raise blocks[-1].error(
            "these are not setups: a matrix is square, with the same labels on its rows and "
            "columns, and a list has the columns from, to and time"
        )
    found.setups.update(setups)
    found.others.extend(block for block in blocks if block not in setups)


def _is_preamble(block: Block, blocks: list[Block]) -> bool:
    """Pairs such as "Plant, 7" above a table: values with no header, of which few are numbers."""
    below = [
        one
        for one in blocks
        if one.sheet is block.sheet and one.header[0].row > block.header[0].row
    ]
    if not below or len(block.header) != 2:
        return False
    keys, values = ([line[at] for line in block.lines] for at in (0, 1))
    labels = {label for one in below for label in keys_of(one.header)}
    is_headed = says(keys[0].text, vocabulary.JOB) and not is_numeric(values[:1])
    numbers = sum(looks_numeric(cell.text) for cell in values)
    return not (is_headed or is_numeric(keys) or keys_of(keys) & labels or numbers > 2)


def _may_be_times(block: Block, shape: Shape, setup_tables: int) -> bool:
    """Jobs and machines that are both numbered, or both lettered, look like a matrix."""
    corner, document = block.header[0].text, block.sheet.document
    if shape.to is not None or shape.top or shape.origin or rows_are(corner, [], 0):
        return False
    column_of = {key(cell.text): at for at, cell in enumerate(block.header) if at}
    diagonal = [
        line[column_of[label]].text
        for line in block.body
        if (label := key(line[0].text)) in column_of
    ]
    is_square = keys_of(block.header[1:]) <= keys_of(block.column(0))
    is_empty = all(map(is_nothing, diagonal)) or (len(diagonal) > 2 and len(set(diagonal)) == 1)
    if _extra_columns(block, shape) and not is_numeric(block.header[1:]):
        return False
    if setup_tables > 1 or document.setups:
        return not (is_empty and is_square)
    if is_square and is_empty:
        return False
    is_numbered = is_numeric(block.header[1:]) and says(corner, vocabulary.JOB | vocabulary.MACHINE)
    if is_square and not (document.rows or document.machines or is_numbered):
        raise block.error(
            "this may be setups, with no table of times (write 'from \\ to' in its corner), "
            "or times (--rows jobs)"
        )
    return bool(document.rows or document.machines) or is_numbered or not is_empty


def _extra_columns(block: Block, shape: Shape) -> list[int]:
    """Those beside a whole matrix."""
    labels = keys_of(block.column(shape.origin))
    if (
        shape.to is not None
        or shape.top
        or len(labels - vocabulary.START) < 2
        or not labels - vocabulary.START <= shape.labels
    ):
        return []
    known = labels | vocabulary.TOTAL | vocabulary.START | vocabulary.ANY
    return [
        at
        for at, cell in enumerate(block.header)
        if at != shape.origin and key(cell.text) not in known
    ]


def _without_times(document: Document, found: Arrangement, own: list[Block]) -> Arrangement:
    """The times may stand in the matrix's own rows."""
    for block in own:
        shape = found.setups[block]
        assert shape
        extra = _extra_columns(block, shape)
        if any(is_numeric(block.column(at)) and _may_be_a_machine(block, at) for at in extra):
            matrix = block.with_columns(at for at in range(len(block.header)) if at not in extra)
            times = block.with_columns([shape.origin, *extra])
            rows = [line for line in times.body if key(line[0].text) in shape.labels]
            setups = {one: kind for one, kind in found.setups.items() if one is not block}
            header = [times.header[0]._replace(text="job"), *times.header[1:]]
            return Arrangement(
                times.with_lines([header, *rows]),
                {matrix: shape_of(matrix), **setups},
                found.others,
            )
    for block in found.others:
        if not _is_preamble(block, [block, *found.setups]):
            raise block.error("this table is neither the times nor setups with matching labels")
    if document.setups:
        raise document.error(
            "this looks like setups; name the times first, and these with --setups"
        )
    return found


def _may_be_a_machine(block: Block, at: int) -> bool:
    return meaning_of(block.heading(at), bool(block.unit_of(at))) not in (
        Meaning.ATTRIBUTE,
        *DATE_ROLES,
    )


def _fit(block: Block, labels: set[str]) -> float:
    return max(fit(block, labels), fit(block.transposed(), labels))


def _timed_heads(block: Block) -> set[str]:
    columns = range(1, min(len(block.header), 300))
    return {
        key(block.header[at].text)
        for at in columns
        if is_numeric(block.column(at)[:50])
        and _may_be_a_machine(block, at)
        and meaning_of(block.heading(at), False) is not Meaning.QUANTITY
    }


def _best(document: Document, blocks: list[Block], labels: set[str]) -> Block:
    """Tables of times for different weeks are a file's several instances."""
    if len(blocks) == 1 and document.index in (None, 1):
        return blocks[0]
    fits = {one: _fit(one, labels) for one in blocks}
    heads = {one: _timed_heads(one) for one in blocks}
    best = max(
        blocks, key=lambda one: (bool(heads[one]), fits[one], len(one.header) * len(one.body))
    )
    rivals = [
        one
        for one in blocks
        if one is best or (heads[one] == heads[best] and (fits[one] or not labels))
    ]
    if document.index is None and len(rivals) > 1:
        choices = (f"{one.place} (--index {at})" for at, one in enumerate(rivals[:6], 1))
        raise document.error(f"the times may be those at {' or at '.join(choices)}")
    if document.index is not None and not 1 <= document.index <= len(rivals):
        raise document.error(f"there is no table of times {document.index}: it holds {len(rivals)}")
    return best if document.index is None else rivals[document.index - 1]
