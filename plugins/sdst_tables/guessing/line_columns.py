"""The column that gives each row's line: the one that ``--lines`` names, or one that might."""

from collections.abc import Iterator

import attrs

from sdst_core import Document, InputError
from sdst_tables.building.operations import SkipError
from sdst_tables.guessing.columns import column_named
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.files import Files
from sdst_tables.layout.setup_shapes import shape_of
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import Answer, QuestionError, assume, listed
from sdst_tables.sheets.cells import Cells, bars
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import heads_lines

BY_COLUMNS = Answer({"lines": model.BY_COLUMNS}, "reads them as lines, of which a job takes one")
BY_SHEETS = Answer({"lines": model.BY_SHEETS}, "reads each sheet of times as a line")
_MOST_COLUMNS = 60


def line_header(document: Document) -> str | None:
    lines = document.lines
    is_header = isinstance(lines, str) and lines not in (model.BY_COLUMNS, model.BY_SHEETS)
    return str(lines) if is_header else None


def asked_line_column(block: Block) -> int | None:
    header = line_header(block.sheet.document)
    return None if header is None else column_named(block, header)


def check_has_line_column(files: Files, blocks: list[Block]) -> None:
    """`blocks` are the times and the tables that may belong with them."""
    views = (own for one in blocks for own in (one.with_captions(), one.transposed()))
    if (header := line_header(files.document)) and all(asked_line_column(v) is None for v in views):
        raise blocks[0].error(
            f"--lines names {header!r}, but the columns are {listed(blocks[0].names, 12)}; it "
            "takes one of those, a number, 'columns' or 'sheets'"
        )


def by_column(heading: str) -> Answer:
    return Answer({"lines": heading}, f"takes each row's line from {heading!r}")


def columns_like_lines(block: Block) -> Iterator[int]:
    """Those whose header speaks of lines, and which name more than one."""
    for at, cell in enumerate(block.header[:_MOST_COLUMNS]):
        if heads_lines(cell.text) and len(keys_of(block.column(at))) > 1:
            yield at


def question_about(block: Block, at: int, *others: Answer) -> QuestionError:
    """The question for a column that may name lines."""
    doubt = block.error(f"{block.names[at]!r} may name several lines", block.header[at])
    return QuestionError(doubt, by_column(block.names[at]), *others)


def lines_as_cause(files: Files, error: InputError) -> Iterator[QuestionError]:
    """For a file that is refused. Such a question is put only if its answer makes it readable."""
    blocks = [one for layout in files.layouts for one in layout.blocks if not one.kind]
    for block in blocks:
        for at in columns_like_lines(block):
            yield from [] if shape_of(block) else [question_about(block, at)]
    if isinstance(error, SkipError):
        effect = "reads the machines as lines, of which a job takes one"
        yield QuestionError(error, BY_COLUMNS._replace(effect=effect))
    if len({block.sheet.title for block in blocks}) > 1 and not files.document.setups:
        yield QuestionError(error, BY_SHEETS)


def with_line_last(block: Block, table: Table) -> Block:
    """Move the column of lines to the end, so the others stand as they would for one line."""
    if (at := asked_line_column(block)) is None:
        return block
    name, others = block.names[at], [one for one in range(len(block.header)) if one != at]
    column = table.columns[name] = Column(model.LINE, evidence="--lines names it")
    moved = attrs.evolve(block.with_columns([*others, at]), line_cell=block.header[at])
    rows = [_with_label_first(row) if not at else row for row in moved.body]
    moved = moved.with_rows([moved.header, *rows])
    names = [key(row[-1].text) for row in rows if row[-1].text]
    is_grouped = not at and len(set(names)) == len(names)
    has_own_line = all(
        row[-1].text for row in rows if row[0].text and not _labels_no_job(row[0].text)
    )
    if is_grouped or has_own_line:
        moved = _filled_down(moved, len(others), column, "line" * is_grouped)
    if others and says(moved.header[0].text, vocabulary.JOB):
        first = Column(model.UNUSED)
        moved = _filled_down(moved, 0, first, "job")
        table.columns |= {moved.names[0]: first} if first.fill_down else {}
    return moved


def without_bars(block: Block) -> Block:
    """Words such as "no" among numbers become empty cells, as they are to the guess."""
    timed = {
        at for at in range(1, len(block.header)) if at != block.line_at and block.has_a_number(at)
    }
    rows = (
        [
            one._replace(text="") if at in timed and bars(one.text) else one
            for at, one in enumerate(row)
        ]
        for row in block.body
    )
    return block.with_rows([block.header, *rows])


def _labels_no_job(label: str) -> bool:
    return says(label, vocabulary.TOTAL | vocabulary.SETUP) or key(label) in model.ROW_ROLES


def _with_label_first(row: Cells) -> Cells:
    """A total has its label in the first column, even if that is the lines'."""
    if row[0].text or not _labels_no_job(row[-1].text):
        return row
    return [row[-1], *row[1:-1], row[0]]


def _filled_down(block: Block, at: int, column: Column, what: str) -> Block:
    """Fill empty cells from above, and note it in `column`. `what` names it in an assumption."""
    rows, above = [], None
    for row in block.body:
        if above and not row[at].text and not _labels_no_job(row[0].text):
            rows.append([*row[:at], above, *row[at + 1 :]])
            column.fill_down = True
            continue
        above = row[at] if row[at].text and not _labels_no_job(row[0].text) else above
        rows.append(row)
    if column.fill_down and what:
        assume(
            block.sheet.document, f"an empty cell under {block.names[at]!r} means the {what} above"
        )
    return block.with_rows([block.header, *rows])
