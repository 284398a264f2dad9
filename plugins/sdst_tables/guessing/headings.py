"""Whether the table of times has labels, and which way it runs."""

import itertools
import re

from sdst_core.for_formats import UNIT_OF
from sdst_tables.guessing.columns import machines_answer, named_columns
from sdst_tables.guessing.evidence import Numbers
from sdst_tables.layout.blocks import Block, keys_of, overlap
from sdst_tables.layout.directions import rows_are
from sdst_tables.remarks import Answer, QuestionError, assume
from sdst_tables.sheets.cells import (
    Cells,
    is_blank,
    is_count,
    is_numeric,
    looks_numeric,
    whole_numbers,
)
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import is_one_of, key, says, words_of
from sdst_tables.words.meanings import Meaning, counted_in, meaning_of

_CORNER_WORDS = vocabulary.JOB | vocabulary.MACHINE | vocabulary.IDENTIFIER | vocabulary.STEP


def fit(block: Block, setup_labels: set[str]) -> float:
    """How well the rows' labels, or their families, match the labels of the setups."""
    fits = [0.0]
    for at, cell in enumerate(block.header if setup_labels else ()):
        column = block.column(at)
        if not at or not is_numeric(column) or says(cell.text, vocabulary.FAMILY | vocabulary.JOB):
            own = keys_of(column)
            is_part = own and own <= setup_labels and (at or not is_numeric(column))
            fits.append(max(overlap(own, setup_labels), 0.5 * bool(is_part)))
    return max(fits)


def has_header(block: Block, setup_labels: set[str]) -> bool:
    is_headed, has_no_labels = _has_header(block, setup_labels), not keys_of(block.column(0))
    if is_headed and rows_are(block.header[0].text) and block.body and has_no_labels:
        raise block.error("the rows of these setups have no labels")
    for cell in () if is_headed else block.titles:
        if cell.row == block.header[0].row - 1 and looks_numeric(cell.text):
            raise block.error("this row is shorter than those below it", cell)
    return is_headed


def _has_header(block: Block, setup_labels: set[str]) -> bool:
    (corner, *rest), body = block.header, block.body
    if not rest:
        return not looks_numeric(corner.text)
    columns = range(len(block.header))
    timed = [block.header[at] for at in columns if not body or is_numeric(block.column(at))]
    timed = [cell for cell in timed if cell is not corner]
    if not timed or not all(looks_numeric(cell.text) or is_blank(cell.text) for cell in timed):
        return True
    numbers = whole_numbers(timed)
    is_series = len(numbers) > 2 and len({b - a for a, b in itertools.pairwise(numbers)} - {0}) == 1
    if not body or looks_numeric(corner.text):
        if body and len(rest) > 1 and is_count(block.header) and int(float(corner.text)) < 2:
            raise block.error(
                "the first row may be times, or the machines' numbers; "
                "head the columns with names such as M1"
            )
        return False
    next_label = words_of(body[0][0].text)
    is_like_next = words_of(corner.text)[:1] == next_label[:1] and bool(next_label)
    if not corner.text or (keys_of(timed) <= setup_labels and key(corner.text) not in setup_labels):
        return True
    if is_like_next or key(corner.text) in setup_labels:
        return False
    if says(
        corner.text, _CORNER_WORDS | vocabulary.TIME | vocabulary.FAMILY | set(UNIT_OF) - set("shd")
    ):
        return True
    if is_series and numbers[0] in (0, 1, 10) and len(corner.text) > 1:
        raise block.error(
            f"the row {corner.text!r} may be a job, or the header; "
            "head the columns with names such as M1"
        )
    return False


def has_row_labels(block: Block, setup_labels: set[str]) -> bool:
    column, (name, *others) = block.column(0), (cell.text for cell in block.header)
    if not others or not is_numeric(column):
        return not is_numeric(column)
    if block.sheet.document.rows != "machines" and (named := named_columns(block)):
        return 0 not in named
    if any(others) and (name in ("", "#") or name.startswith("Unnamed:")):
        return True
    is_in_series = bool(name) and words_of(name)[:1] in {words_of(one)[:1] for one in others}
    if is_in_series and not says(name, vocabulary.IDENTIFIER | vocabulary.JOB):
        return False
    labels = keys_of(column)
    is_matched = bool(name) and len(labels) == len(column) and labels <= setup_labels
    return _is_corner(name, is_in_series) or is_matched or _numbers_the_rows(block)


def _numbers_the_rows(block: Block) -> bool:
    """For a first column of numbers whose header does not tell."""
    column, name = block.column(0), block.header[0].text
    numbers, is_long = whole_numbers(column), len(column) > 3
    if name and is_long and is_count(column):
        return True
    is_open = meaning_of(name, bool(block.unit_of(0))) is Meaning.UNKNOWN
    if len(set(numbers)) < len(column) or not is_open:
        return False
    is_serial = Numbers(block).serial(0, list(range(1, len(block.header))))
    if name and (is_serial or re.match(r"0\d", column[0].text)):
        return True
    if len(column) > 2 and (is_count(column) or (name and is_long and numbers == sorted(numbers))):
        every = range(len(block.header))
        raise QuestionError(
            block.error("the first column may be the jobs' numbers, or a machine"),
            machines_answer(block, every[1:], "reads it as their numbers"),
            machines_answer(block, every, "reads it as a machine"),
        )
    return False


def _is_corner(name: str, is_in_series: bool) -> bool:
    """``Machine`` heads labels, and ``Machine 1`` times."""
    said = words_of(name)
    if says(name, vocabulary.AMOUNT):
        return False
    if is_in_series:
        return says(name, vocabulary.IDENTIFIER) and not re.search(r"\d", name)
    is_timed = says(name, vocabulary.TIME) and not re.search(r"[\\/]", name)
    is_plain = all(is_one_of(word, _CORNER_WORDS) for word in said) and not re.search(r"\d", name)
    return (
        bool(said)
        and not is_timed
        and (is_plain or says(name, vocabulary.JOB | vocabulary.IDENTIFIER))
    )


def rows_of(block: Block, setup_labels: set[str], jobs_expected: int | None) -> str:
    """Either "jobs" or "machines". `jobs_expected` is the size of setups without labels."""
    rows = block.sheet.document.rows
    if not (rows := rows or _evident_rows(block, block.transposed(), setup_labels, jobs_expected)):
        if block.sheet.document.frames:
            assume(block.sheet.document, "each row of the frame is read as a job (see rows=)")
            return "jobs"
        answers = (Answer({"rows": one}, f"reads them as {one}") for one in ("jobs", "machines"))
        raise QuestionError(block.error("rows may be jobs or machines"), *answers)
    return rows


def _evident_rows(
    block: Block, flipped: Block, setup_labels: set[str], jobs_expected: int | None
) -> str | None:
    down, across = block.column(0), flipped.column(0)
    if block.sheet.document.machines and keys_of(down + across):
        named = [named_columns(one) is not None for one in (block, flipped)]
        if named[0] != named[1]:
            return "jobs" if named[0] else "machines"
    if abs(lead := fit(block, setup_labels) - fit(flipped, setup_labels)) > 0.2:
        return "jobs" if lead > 0 else "machines"
    if any(counted_in(cell.text) for cell in across):
        return "jobs"
    if votes := _looks_like(down, across) - _looks_like(across, down):
        return "jobs" if votes > 0 else "machines"
    for word in words_of(block.header[0].text):
        if is_one_of(word, vocabulary.JOB | vocabulary.MACHINE):
            return "jobs" if is_one_of(word, vocabulary.JOB) else "machines"
    if any(key(cell.text) in vocabulary.JOB for cell in across):
        return "jobs"
    size = jobs_expected or (0 if keys_of(down) else len(setup_labels))
    if (len(down) == size) != (len(across) == size):
        return "jobs" if len(down) == size else "machines"
    has_attributes = any(
        meaning_of(block.heading(at), False) in (Meaning.DUE, Meaning.RELEASE, Meaning.QUANTITY)
        or not is_numeric(block.column(at))
        for at in range(1, len(block.header))
    )
    is_named_above = keys_of(across) and not is_numeric(across)
    if is_named_above and (
        not keys_of(down) or has_attributes or says(block.header[0].text, vocabulary.IDENTIFIER)
    ):
        return "jobs"
    return "jobs" if block.sheet.document.machines else None


def _looks_like(jobs: Cells, machines: Cells) -> int:
    """Evidence from names such as J1 and Machine 2."""
    return sum(
        all(says(cell.text, known) or re.fullmatch(pattern, key(cell.text)) for cell in cells)
        for cells, known, pattern in (
            (jobs, vocabulary.JOB, r"j[ _]?\d+"),
            (machines, vocabulary.MACHINE, r"m[ _]?\d+"),
        )
        if cells
    )
