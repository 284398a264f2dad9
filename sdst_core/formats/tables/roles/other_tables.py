"""Tables that are neither the times nor setups."""

import attrs

from sdst_core.formats.tables.layout.blocks import Block, keys_of
from sdst_core.formats.tables.roles.columns import DATE_ROLES
from sdst_core.formats.tables.sheets.cells import Cell, is_numeric
from sdst_core.formats.tables.words import vocabulary
from sdst_core.formats.tables.words.labels import key, says, words_of
from sdst_core.formats.tables.words.meanings import Meaning, meaning_of


def joined(times: Block, other: Block) -> Block | None:
    """The times, with the dates and weights that another table gives for the same jobs."""
    columns = range(len(other.header))
    wanted = [at for at in columns if meaning_of(other.heading(at), False) in DATE_ROLES]
    for jobs in _unique_labels(times) if wanted else ():
        for at in (at for at in columns if at not in wanted):
            rows = {key(line[at].text): line for line in other.body}
            if len(rows) == len(other.body) and rows.keys() <= set(jobs):
                empty = [Cell("", 0, -1)] * len(columns)
                added = [other.header, *(rows.get(job, empty) for job in jobs)]
                pairs = zip(times.lines, added, strict=True)
                lines = [[*line, *(more[one] for one in wanted)] for line, more in pairs]
                sheets = {other.header[one]: other.sheet for one in wanted}
                return attrs.evolve(
                    times, lines=lines, foreign_sheets={**times.foreign_sheets, **sheets}
                )
    return None


def _unique_labels(block: Block) -> list[list[str]]:
    columns = [
        [key(cell.text) for cell in block.column(at)]
        for at, head in enumerate(block.header)
        if not at or says(head.text, vocabulary.JOB) or not is_numeric(block.column(at))
    ]
    return [labels for labels in columns if len(set(labels)) == len(labels)]


def check_is_stray(block: Block, times: Block | None, names: set[str]) -> None:
    """A table is left out only if it cannot be part of the instance, or the user has chosen."""
    if block.sheet.document.index is not None:
        return
    follows = times and block.sheet is times.sheet and block.header[0].row > times.header[0].row
    if follows or len(keys_of(block.header[1:]) & names) > (len(names) > 2):
        raise block.error("this table is neither the times nor setups with matching labels")
    for at in range(len(block.header)):
        heads = [cell.text for cell in block.header if cell is not block.header[at]]
        is_about_jobs = keys_of(block.column(at)) & names and not is_numeric(block.column(at))
        if is_about_jobs and any(map(_heads_orders_or_dates, heads)):
            raise block.error(
                "these orders or dates do not match the table of times row for row; give each "
                "order its times in one table, or leave this one out with --index 1"
            )


def _heads_orders_or_dates(heading: str) -> bool:
    is_plain = set(words_of(heading)) <= vocabulary.ORDER | vocabulary.IDENTIFIER
    is_dated = meaning_of(heading, False) in (Meaning.DUE, Meaning.RELEASE)
    return is_dated or (is_plain and says(heading, vocabulary.ORDER))
