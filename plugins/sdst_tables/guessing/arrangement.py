"""Which table holds the times, and which the setups."""

from typing import NamedTuple

from sdst_core import Document
from sdst_tables.guessing.columns import DATE_ROLES
from sdst_tables.guessing.headings import fit
from sdst_tables.guessing.line_columns import BY_SHEETS, asked_line_column
from sdst_tables.guessing.views import Origin, View
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.directions import rows_are
from sdst_tables.layout.files import NO_TABLE
from sdst_tables.layout.roles import role_among_jobs
from sdst_tables.layout.setup_shapes import Shape, is_bare_matrix, shape_of
from sdst_tables.layout.squares import squares_of
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import Answer, QuestionError
from sdst_tables.sheets.cells import is_nothing, is_numeric, looks_numeric
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says
from sdst_tables.words.meanings import Meaning, counted_in, meaning_of


class Arrangement(NamedTuple):
    times: Block | None
    """None where setups stand alone."""
    setups: dict[Block, Shape | None]
    """A matrix with no labels has no shape yet."""
    others: list[Block]
    more_times: tuple[Block, ...] = ()
    """Further tables with the same machines, and other jobs."""
    view: View | None = None
    """The times, if they stand in further columns of a matrix of setups."""

    @property
    def setup_labels(self) -> set[str]:
        return {label for shape in self.setups.values() if shape for label in shape.labels}


def arranged(
    document: Document, own: list[Block], given: list[list[Block]], of_lines: list[Block]
) -> Arrangement:
    """`given` are the tables of each file of ``--setups``, and `of_lines` each line's times."""
    setups = {
        block: shape for block in own if (shape := shape_of(block)) and not is_bare_matrix(block)
    }
    found = Arrangement(None, dict(setups), [])
    for blocks in given:
        _add_given(found, blocks)
    plain = [one for one in own if one not in setups and not is_preamble(one, own)]
    plain = [one for one in plain if not one.has_only_words]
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
    plain += [
        one for one in found.others if one.sheet.document is not document and timed_heads(one)
    ]
    if not plain:
        return _without_times(document, found, list(setups))
    times, *more = of_lines or _best(document, plain, found.setup_labels)
    others = [one for one in dict.fromkeys(found.others + plain) if one not in (times, *more)]
    return Arrangement(times, found.setups, others, tuple(more))


def _add_given(found: Arrangement, blocks: list[Block]) -> None:
    setups: dict[Block, Shape | None] = {}
    for block in blocks:
        if is_bare_matrix(block):
            setups[block] = None  # even if its small numbers repeat, as labels would
        elif (shape := shape_of(block, is_expected=True)) or (
            squares_of(block)
            and (block.body or len(blocks) == 1)
            and not is_preamble(block, blocks)
        ):
            setups[block] = shape
    found.setups.update(setups)
    found.others.extend(block for block in blocks if block not in setups)


def is_preamble(block: Block, blocks: list[Block]) -> bool:
    """Pairs such as "Plant, 7" above a table: values with no header, of which few are numbers."""
    below = [
        one
        for one in blocks
        if one.sheet is block.sheet and one.header[0].row > block.header[0].row
    ]
    if not below or len(block.header) != 2:
        return False
    keys, values = ([row[at] for row in block.rows] for at in (0, 1))
    labels = {label for one in below for label in keys_of(one.header)}
    is_headed = says(keys[0].text, vocabulary.JOB) and not is_numeric(values[:1])
    numbers = sum(looks_numeric(cell.text) for cell in values)
    return not (is_headed or is_numeric(keys) or keys_of(keys) & labels or numbers > 2)


def _may_be_times(block: Block, shape: Shape, setup_tables: int) -> bool:
    """Jobs and machines that are both numbered, or both lettered, look like a matrix."""
    corner, document = block.header[0].text, block.sheet.document
    if shape.to is not None or shape.top or shape.origin or rows_are(corner):
        return False
    column_of = {key(cell.text): at for at, cell in enumerate(block.header) if at}
    diagonal = [
        row[column_of[label]].text for row in block.body if (label := key(row[0].text)) in column_of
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
        doubt = "this may be setups with no table of times (write 'from \\ to' in its corner)"
        raise QuestionError(
            block.error(f"{doubt}, or times"), Answer({"rows": "jobs"}, "reads times")
        )
    return bool(document.rows or document.machines) or is_numbered or not is_empty


def _extra_columns(block: Block, shape: Shape) -> list[int]:
    """The columns that stand beside a complete matrix, and are no part of it."""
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
            labels = shape.labels - {key(block.header[at].text) for at in extra}
            setups = found.setups | {block: shape._replace(labels=labels, others=tuple(extra))}
            view = _view_beside_matrix(block, [shape.origin, *extra], labels)
            return Arrangement(block, setups, found.others, view=view)
    if document.setups:
        raise document.error(
            "this looks like setups; name the times first, and these with --setups"
        )
    if not found.setups:
        raise document.error(NO_TABLE)
    return found


def _view_beside_matrix(block: Block, columns: list[int], labels: set[str]) -> View:
    times = block.with_columns(columns)
    rows = [row for row in times.body if key(row[0].text) in labels]
    table = Table(model.JOBS, columns={"*": Column(model.UNUSED, evidence="it holds setups")})
    table.rows = {row[0].text: model.UNUSED for row in times.body if row not in rows}
    header = [times.header[0]._replace(text="job"), *times.header[1:]]
    origins = [Origin(table, block.names[at]) for at in columns]
    return View(times.with_rows([header, *rows]), [*origins], table)


def _may_be_legend(block: Block) -> bool:
    return says(block.header[0].text, vocabulary.CODE) and not says(
        block.header[0].text, vocabulary.JOB
    )


def _may_be_a_machine(block: Block, at: int) -> bool:
    is_other = block.meaning(at) in (Meaning.ATTRIBUTE, *DATE_ROLES)
    return not (is_other or role_among_jobs(block, at))


def _fit(block: Block, labels: set[str]) -> float:
    return max(fit(block, labels), fit(block.transposed(), labels))


def timed_heads(block: Block) -> set[str]:
    columns = {*range(1, min(len(block.header), 300))} - {asked_line_column(block)}
    return {
        key(block.header[at].text)
        for at in columns
        if is_numeric(block.column(at)[:50])
        and _may_be_a_machine(block, at)
        and meaning_of(block.heading(at), False) is not Meaning.QUANTITY
    }


def _best(document: Document, blocks: list[Block], labels: set[str]) -> list[Block]:
    """Tables with the same machines are planned together, unless they share jobs."""
    if len(blocks) == 1 and document.index in (None, 1):
        return blocks
    fits = {one: _fit(one, labels) for one in blocks}
    heads = {one: timed_heads(one) for one in blocks}
    best = max(
        blocks,
        key=lambda one: (
            bool(heads[one]) and not _may_be_legend(one),
            _has_times_for_pieces(one),
            one.sheet.document is document,
            fits[one],
            len(one.header) * len(one.body),
        ),
    )
    rivals = [
        one
        for one in blocks
        if one is best or (heads[one] == heads[best] and (fits[one] or not labels))
    ]
    if document.index is None and len(rivals) > 1:
        if _have_other_jobs(rivals):
            return rivals
        answers = (Answer({"index": at}, f"reads {one.place}") for at, one in enumerate(rivals, 1))
        doubt = document.error("several tables may hold the times")
        are_sheets = len({one.sheet.title for one in rivals}) == len(rivals)
        raise QuestionError(doubt, *[BY_SHEETS] * are_sheets, *answers)
    if document.index is not None and not 1 <= document.index <= len(rivals):
        raise document.error(f"there is no table of times {document.index}: it holds {len(rivals)}")
    return [best if document.index is None else rivals[document.index - 1]]


def _has_times_for_pieces(block: Block) -> bool:
    headings = map(block.heading, range(1, min(len(block.header), 300)))
    return any(counted_in(heading) and not says(heading, vocabulary.SETUP) for heading in headings)


def _have_other_jobs(blocks: list[Block]) -> bool:
    """Whether they share a header of words, and no job."""
    first = blocks[0]
    if any(one.names != first.names for one in blocks) or is_numeric(first.header):
        return False
    columns = (at for at, cell in enumerate(first.header) if says(cell.text, vocabulary.ORDER))
    at = next(columns, 0)
    at += at == asked_line_column(first) and at + 1 < len(first.header)
    labels = [keys_of(one.column(at)) for one in blocks]
    is_named = says(first.header[at].text, vocabulary.JOB) or not is_numeric(first.column(at))
    return is_named and sum(map(len, labels)) == len(set().union(*labels))
