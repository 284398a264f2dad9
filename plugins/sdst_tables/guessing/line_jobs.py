"""What several lines mean for the rows and columns of the jobs."""

import difflib

from sdst_tables.guessing.line_columns import asked_line_column
from sdst_tables.guessing.long_times import heads_stations
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import assume, keeping, listed
from sdst_tables.sheets.cells import is_blank, is_nothing
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import LineNames, names_in

_NEAR = 0.75  # how like another line's name one is that may be a slip of the pen


def lines_of_rows(block: Block) -> LineNames:
    cells = [] if block.line_at is None else block.column(block.line_at)
    return LineNames(names_in(cell.text for cell in cells))


def lines_of_masters(tables: list[tuple[Table, Block]], known: LineNames) -> list[str]:
    """The lines that only a lookup names. No job has them, but they may have setups."""
    blocks = (block for table, block in tables if table.kind == model.LOOKUP)
    columns = (one.column(at) for one in blocks if (at := asked_line_column(one)) is not None)
    names = names_in(cell.text for cells in columns for cell in cells)
    return [name for name in names if not known.named(name)]


def machines_on(block: Block, machines: dict[int, str], lines: list[str]) -> dict[int, str]:
    """The machines with a time on one of these lines; all machines if none has."""
    known = lines_of_rows(block)
    keys = {one for one in {*block.line_keys} if {*lines} & {*(known.meant_by(one) or ())}}
    rows = [row for row, own in zip(block.body, block.line_keys, strict=True) if own in keys]
    return {
        at: name for at, name in machines.items() if any(row[at].text for row in rows)
    } or machines


def check_rows(block: Block, job_at: int) -> None:
    """Check a table that names each row's line, and list what is assumed about its rows."""
    document, heading = block.sheet.document, block.header[job_at].text
    if heads_stations(heading):
        cause = "the rows are machines; with a column of lines, each row must be a job's"
        raise block.error(cause, block.header[job_at])
    if not says(heading, vocabulary.JOB) and len(keys_of(block.column(job_at))) == len(block.body):
        assume(document, "each row is a job of its own, which only its line can take")
    words = [name for name in lines_of_rows(block).names[:50] if name.isalpha() and len(name) > 3]
    for at, name in enumerate(words):
        if like := difflib.get_close_matches(name, words[:at], 1, _NEAR):
            cause = f"{like[0]!r} and {name!r} may be one line, spelt in two ways"
            block.ask(cause, block.line_cell, keeping(name, "takes them as two"))


def is_one_job_on_all_lines(block: Block, product_at: int, quantities: list[int]) -> bool:
    """A product that stands on two lines may be one job with a choice, or two orders."""
    rows = {tuple(key(row[at].text) for at in (product_at, *quantities)) for row in block.body}
    labels = keys_of(block.column(product_at))
    is_one = block.is_unique(product_at) and sum(map(all, rows)) <= len(labels)
    if len(labels) < len(block.body):
        meaning = "one job, which may take any of their lines" if is_one else "separate jobs"
        heading = block.names[product_at]
        assume(block.sheet.document, f"rows with the same {heading!r} are {meaning}")
    return is_one


def read_zeros_as_bars(block: Block, machines: dict[int, Column]) -> None:
    """No line of one machine makes a job in no time, and none at a rate of 0."""
    columns = [at for at, column in machines.items() if column.rate_of or not block.line_cell]
    texts = (cell.text for at in columns for cell in block.column(at))
    zeros = {text: "" for text in texts if is_nothing(text) and not is_blank(text)}
    for at in columns:
        machines[at].values |= zeros
    if zeros:
        assume(block.sheet.document, f"{listed(zeros)} is read as: that line cannot take the job")
