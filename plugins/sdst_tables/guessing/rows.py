"""Rows of the times that are no jobs."""

import re
from statistics import fmean

from sdst_tables.guessing.evidence import are_close
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.readings import model
from sdst_tables.readings.model import Table
from sdst_tables.remarks import assume, keeping, leaving_out
from sdst_tables.sheets.cells import (
    Cells,
    first_text,
    is_nothing,
    is_numeric,
    looks_numeric,
)
from sdst_tables.sheets.numbers import rough_value
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says, stem, words_of
from sdst_tables.words.states import ENDED

_SPECIAL = (model.AVAILABLE, model.BUFFER_RULE, model.START)
_AVAILABLE_WORDS = ("available", "available at", "free from", "ready", "ready at", "verfügbar ab")
_OF_NO_JOB = vocabulary.SETUP | vocabulary.TIME | vocabulary.RATE | vocabulary.STEP
_OF_NO_JOB |= vocabulary.PERCENTAGE | {"sequence", "position", "operators", "workers", "min", "max"}
_MOST_COMPARED = 30  # columns


def mark_totals_as_jobs(rows: list[Cells], table: Table) -> None:
    """Else the builder would take them for totals that are new in the file."""
    for label in map(first_text, rows):
        if says(label, vocabulary.TOTAL):
            table.rows.setdefault(label, model.JOB)


class RowRoles:
    """`block` has only the jobs left, and `modes` is the row of setup modes."""

    def __init__(self, block: Block, table: Table, setup_labels: set[str]) -> None:
        self._block, self._table, self._setup_labels = block, table, setup_labels
        self._document = block.sheet.document
        self.modes: Cells = []
        rows = [row for row in block.body if not self._is_named_otherwise(row)]
        timed = (at for at in range(1, len(block.header)) if is_numeric(block.column(at)[:50]))
        timed = (at for at in timed if at != block.line_at)
        self._timed = list(timed)[:_MOST_COMPARED]
        rows = self._without_start(self._without_odd_rows(rows))
        if not rows:
            raise block.error("the table of times has no jobs")
        mark_totals_as_jobs(rows, table)
        self.block = block.with_rows([block.header, *rows])

    def _is_named_otherwise(self, row: Cells) -> bool:
        label = first_text(row)
        name = key(label).rstrip(":").replace("_", " ")
        if key(label) in self._setup_labels:
            return False
        if keys_of(row[1:]) & vocabulary.SETUP_MODES:
            self.modes, self._table.rows[label] = row, model.MODES
        elif name in (*_SPECIAL, *_AVAILABLE_WORDS):
            self._table.rows[label] = name if name in _SPECIAL else model.AVAILABLE
        elif name in vocabulary.TOTAL:
            self._leave_out(label, "")
        else:
            return False
        return True

    def _leave_out(self, label: str, cause: str) -> None:
        self._table.rows[label] = model.UNUSED
        assume(self._document, f"{label!r} is not read as a job{cause and f': {cause}'}")

    def _without_odd_rows(self, rows: list[Cells]) -> list[Cells]:
        odd = self._odd_labels(rows)
        if not odd:
            return rows
        values = [[rough_value(row[at].text) for at in self._timed] for row in rows]
        plain = [own for row, own in zip(rows, values, strict=True) if first_text(row) not in odd]
        kept, since_total = [], 0
        for index, (row, own) in enumerate(zip(rows, values, strict=True)):
            label = first_text(row)
            if label not in odd:
                kept.append(row)
                continue
            after = next(
                (at for at in range(index + 1, len(rows)) if first_text(rows[at]) in odd),
                len(rows),
            )
            runs = (values[since_total:index], values[index + 1 : after], plain)
            since_total = index + 1
            least = 1 if says(label, vocabulary.TOTAL) else 2
            if any(len(run) >= least and _sums_up(own, run) for run in runs):
                self._leave_out(label, "it is the sum or the mean of other rows")
            elif says(label, vocabulary.SETUP) and not stem(label):
                self._table.rows[label] = model.SETUP
                sentence = f"the row {label!r} is read as each machine's setup between jobs"
                assume(self._document, sentence)
            else:
                kept.append(row)
                cause = f"{label!r} may be no job, as its name is unlike the others'"
                below = rows[index + 1 : after] * (says(label, ENDED) and not any(own))
                answer = leaving_out(label, *map(first_text, below))
                self._block.ask(cause, row[0], answer, keeping(label, "plans it"))
        return kept

    def _odd_labels(self, rows: list[Cells]) -> set[str]:
        """Those with a word for something else, or outside a pattern that the rest share."""
        labels = [first_text(row) for row in rows if row[0].text or not _begins_with_a_number(row)]
        patterns = [re.sub(r"\d+", "0", key(label)) for label in labels]
        usual = max(set(patterns), key=patterns.count, default="") if len(labels) < 5_000 else ""
        has_pattern = "0" in usual and patterns.count(usual) > max(2, len(labels) / 2)
        odd = {
            label
            for label, pattern in zip(labels, patterns, strict=True)
            if key(label) not in self._setup_labels and words_of(label)
            if (has_pattern and "0" not in pattern)
            or says(label, vocabulary.TOTAL)
            or (set(words_of(label)) <= _OF_NO_JOB and "0" not in pattern)
        }
        return odd if len(odd) < len(set(labels)) else set()

    def _without_start(self, rows: list[Cells]) -> list[Cells]:
        """Researchers' data has a job 0 that takes no time, and whose setups are the first ones."""
        first = rows[0] if len(rows) > 2 else []
        if not first or first[0].text != "0" or "0" not in self._setup_labels or not self._timed:
            return rows
        is_empty = [all(is_nothing(row[at].text) for at in self._timed) for row in rows]
        if not is_empty[0] or any(is_empty[1:]):
            return rows
        self._table.leave_out[self._block.names[0]] = ["0"]
        assume(self._document, "the job '0' takes no time, and is read as the start")
        return rows[1:]


def _begins_with_a_number(row: Cells) -> bool:
    return looks_numeric(first_text(row))


def _sums_up(row: list[float | None], run: list[list[float | None]]) -> bool:
    """In most of its columns, since a sum of dates or prices may be anything."""
    columns = [(value, [other[at] or 0 for other in run]) for at, value in enumerate(row) if value]
    return bool(columns) and any(
        2 * sum(are_close(value, combined(own)) for value, own in columns) > len(columns)
        for combined in (sum, fmean)
    )
