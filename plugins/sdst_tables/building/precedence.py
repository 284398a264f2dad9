"""Which jobs must come before which, from the columns that name other jobs."""

import difflib
import itertools

import numpy as np

from sdst_core import InputError, Instance
from sdst_tables.building.jobs import Jobs
from sdst_tables.building.records import Fact, facts_of
from sdst_tables.building.sources import Source
from sdst_tables.readings import model
from sdst_tables.remarks import QuestionError, is_left_out, leaving_out, listed
from sdst_tables.sheets.cells import Faulty
from sdst_tables.sheets.job_lists import jobs_in
from sdst_tables.words.labels import LabelIndex, key


def precedence_of(lines: list[Jobs], line_count: int, is_guess: bool) -> list[tuple[int, int]]:
    """Each earlier job with its later one."""
    facts = [
        (job, fact)
        for jobs in lines
        for job in jobs.taken
        for fact in facts_of(jobs.records[job], *model.PRECEDENCE)
        if fact.cell.text
    ]
    if not facts:
        return []
    names, pairs = _JobNames(lines[0], is_guess), dict[tuple[int, int], Fact]()
    for job, fact in facts:
        for other in names.jobs_in(fact):
            pair = (other, job) if fact.column.role == model.PREDECESSORS else (job, other)
            pairs.setdefault(pair, fact)
    for fact in itertools.islice(pairs.values(), line_count > 1):
        cause = "puts jobs in an order, but precedence is not supported for several lines"
        raise QuestionError(fact.error(f"{_header(fact)!r} {cause}"), leaving_out(_header(fact)))
    if pairs:
        _check_has_no_cycle(pairs, lines[0].names or [])
    return [*pairs]


class _JobNames:
    """The batches of one row share its name. A job that is left out binds no other."""

    def __init__(self, jobs: Jobs, is_guess: bool) -> None:
        self._jobs, self._is_guess = jobs, is_guess
        self._numbers: dict[str, list[int]] = {}
        for labels in (jobs.default_labels or [], jobs.names or []):
            earlier = {*self._numbers}
            for job, label in (one for one in enumerate(labels) if key(one[1]) not in earlier):
                self._numbers.setdefault(key(label), []).append(job)
        sources = (one for one in jobs.sources if one.table.kind == model.JOBS)
        self._naming = [
            (one, at) for one in sources if (at := one.one(model.JOB, model.PRODUCT)) is not None
        ]
        gone = (name for source, at in self._naming for name in _names_in(source, at))
        self._index = LabelIndex(filter(None, [*self._numbers, *gone]))

    def jobs_in(self, fact: Fact) -> list[int]:
        text = fact.cell.text
        if isinstance(text, Faulty) and not self._index.find(text):
            raise fact.error(f"{_header(fact)!r} {text.cause}")
        return [job for name in jobs_in(text, self._index.find) for job in self._called(name, fact)]

    def _called(self, name: str, fact: Fact) -> list[int]:
        found = self._index.find(name)
        if found not in self._numbers:
            if not found:
                self._leave_out_unknown(name, fact)
            sentence = f"{name!r} is not in this plan, so it binds no job under {_header(fact)!r}"
            self._jobs.document.notes.append(sentence)
            return []
        own = self._numbers[str(found)]
        records = (self._jobs.records[job] for job in own)
        if len({facts_of(record, model.JOB, model.PRODUCT)[0].cell for record in records}) > 1:
            cause = f"names {name!r}, but several rows have that name; give each order its own"
            raise fact.error(f"{_header(fact)!r} {cause}")
        return own

    def _leave_out_unknown(self, name: str, fact: Fact) -> None:
        """Only if ``--leave-out`` says so. That then goes into the reading."""
        if self._is_guess and self._naming and is_left_out(self._jobs.document, name):
            source, at = self._naming[0]
            source.table.leave_out.setdefault(source.block.names[at], []).append(name)
            return
        near = difflib.get_close_matches(name, self._jobs.names or (), 1, 0.8)
        cause = "which is no job" if self._naming else "but the jobs have no column of names"
        cause += "".join(f" (is it {one!r}?)" for one in near)
        raise QuestionError(
            fact.error(f"{_header(fact)!r} names {name[:60]!r}, {cause}"),
            leaving_out(name, effect="takes it for a job that is done"),
            leaving_out(_header(fact), effect="leaves out the column"),
        )


def _names_in(source: Source, at: int) -> list[str]:
    """Also those of the rows that are left out or hidden."""
    block, cells = source.block, source.block.column(at)
    stated = source.table.leave_out.get(block.names[at], [])
    hidden = (row[cells[0].column : cells[0].column + 1] for _, row in block.sheet.skipped_rows)
    return [*(cell.text for cell in cells), *stated, *itertools.chain(*hidden)]


def _check_has_no_cycle(pairs: dict[tuple[int, int], Fact], names: list[str]) -> None:
    """The core names the cycle's jobs, and this adds the place."""
    try:
        Instance(np.zeros((len(names), 1), int), job_names=names, precedence=[*pairs])
    except InputError as error:
        links = {f"{names[a]!r} before {names[b]!r}": fact for (a, b), fact in pairs.items()}
        facts = [fact for link, fact in links.items() if link in str(error)] or [*pairs.values()]
        headers = listed(dict.fromkeys(map(_header, facts)))
        raise facts[0].error(f"under {headers}, {error}") from None


def _header(fact: Fact) -> str:
    return fact.source.block.names[fact.at]
