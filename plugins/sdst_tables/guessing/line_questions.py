"""Asking about lines, where a file may have several and the user has not said so."""

from collections.abc import Iterator

from sdst_core import InputError
from sdst_tables.building.operations import SkipError
from sdst_tables.guessing.line_columns import (
    BY_COLUMNS,
    BY_SHEETS,
    columns_like_lines,
    question_about,
)
from sdst_tables.layout.files import Files
from sdst_tables.layout.setup_shapes import shape_of
from sdst_tables.remarks import QuestionError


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
