"""Asking about lines, where a file may have several and the user has not said so."""

from collections.abc import Iterator

from sdst_core import InputError
from sdst_tables.building.operations import SkipError
from sdst_tables.guessing.columns import machines_answer
from sdst_tables.guessing.line_columns import (
    BY_COLUMNS,
    BY_SHEETS,
    columns_like_lines,
    question_about,
)
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.files import Files
from sdst_tables.layout.setup_shapes import shape_of
from sdst_tables.readings.model import IGNORE, LOOKUP, Table
from sdst_tables.remarks import QuestionError
from sdst_tables.sheets.cells import is_count
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import says
from sdst_tables.words.line_names import LineNames, heads_lines, is_a_line

_WIDEST_ASSIGNMENT = 3  # columns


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


def check_no_lines_are_left_out(
    tables: list[tuple[Table, Block]], jobs: Block, machines: list[int]
) -> None:
    """A lookup, or a small table that is not used, may give the jobs their lines."""
    for table, block in tables:
        for at in columns_like_lines(block) if table.kind in (LOOKUP, IGNORE) else ():
            is_about_jobs = table.kind == LOOKUP or (at and _assigns_jobs(block, jobs, machines))
            numbers_rows = len(block.body) > 2 and is_count(block.column(at))
            if is_about_jobs and not numbers_rows:
                raise question_about(block, at, machines_answer(jobs, machines, "leaves it out"))


def is_about_lines(block: Block, lines: LineNames) -> bool:
    heads = (cell.text for cell in block.header)
    return any(is_a_line(one) or heads_lines(one) or lines.named(one) for one in heads)


def _assigns_jobs(block: Block, jobs: Block, machines: list[int]) -> bool:
    if len(block.header) > _WIDEST_ASSIGNMENT or says(block.sheet.title, vocabulary.PAST):
        return False
    labels = (keys_of(jobs.column(at)) for at in range(len(jobs.header)) if at not in machines)
    return any(set() < own <= keys_of(block.column(0)) for own in labels)
