"""Which column names the jobs, and which has the labels that the setups go by."""

from typing import NamedTuple

from sdst_tables.layout.blocks import Block, keys_of, overlap
from sdst_tables.sheets.cells import is_count
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import says


class _Candidate(NamedTuple):
    at: int
    is_unique: bool
    is_count: bool
    is_covered: bool
    """Whether the setups have all its labels."""
    likeness: float
    """Of its labels and the setups'."""
    says_order: bool
    says_product: bool
    says_family: bool
    says_name: bool

    @property
    def as_names(self) -> tuple[bool, ...]:
        """An order's number comes before its product, but a mere count after a matching name."""
        is_order, is_matched = (
            self.says_order and self.is_unique,
            self.is_covered and self.is_unique,
        )
        is_first = self.at == 0 and self.is_unique and not (self.is_count or self.says_family)
        return (
            is_order and (is_matched or not self.is_count),
            is_matched and self.says_name and not self.says_product,
            is_order,
            self.says_order and self.at == 0,
            is_first and self.says_name,
            is_matched,
            self.says_product and self.is_unique,
            is_first,
            self.is_unique and not self.says_family and (self.at == 0 or self.says_name),
            self.says_product or self.says_order,
        )


class LabelColumns(NamedTuple):
    jobs: int
    families: int | None
    setups_go_by_family: bool


def label_columns(block: Block, columns: list[int], setup_labels: set[str]) -> LabelColumns:
    """`columns` are those that hold labels, from left to right."""
    candidates = [_candidate(block, at, setup_labels) for at in columns]
    if block.line_cell and len(candidates) > 1 and _counts_rows_of_jobs(*candidates[:2]):
        del candidates[0]
    has_names = candidates[0].at > 0 or bool(keys_of(block.column(0)))
    jobs = max(candidates, key=lambda one: (*one.as_names, one.is_unique and not has_names))
    keyed = max(
        candidates,
        key=lambda one: (
            one.is_covered,
            one.likeness,
            one.says_product or one.says_family,
            one is jobs,
        ),
    )
    if keyed is not jobs and keyed.likeness:
        return LabelColumns(jobs.at, keyed.at, True)
    for one in candidates:
        if one.says_family and one is not jobs and _labels_each_job(block, one.at, jobs.at):
            return LabelColumns(jobs.at, one.at, False)
    return LabelColumns(jobs.at, None, False)


def _counts_rows_of_jobs(first: _Candidate, second: _Candidate) -> bool:
    """With lines a job has several rows, so their numbers are not its name."""
    may_be_names = second.is_unique and not (second.says_product or second.says_family)
    return first.is_count and not first.says_order and may_be_names and not second.is_covered


def _labels_each_job(block: Block, at: int, job_at: int) -> bool:
    """With lines, one of a job's rows is enough."""
    filled = [row for row in block.body if row[at].text]
    if not block.line_cell:
        return len(filled) == len(block.body)
    return keys_of([row[job_at] for row in filled]) == keys_of(block.column(job_at))


def _candidate(block: Block, at: int, setup_labels: set[str]) -> _Candidate:
    cells, heading = block.column(at), block.header[at].text
    labels, is_family = keys_of(cells), says(heading, vocabulary.FAMILY)
    is_other = is_family or says(heading, vocabulary.DATE | vocabulary.DOUBTFUL | vocabulary.AMOUNT)
    return _Candidate(
        at,
        is_unique=block.is_unique(at),
        is_count=is_count(cells),
        is_covered=bool(labels) and labels <= setup_labels,
        likeness=overlap(labels, setup_labels),
        says_order=says(heading, vocabulary.ORDER) and not is_other,
        says_product=says(heading, vocabulary.PRODUCT) and not is_other,
        says_family=is_family,
        says_name=says(heading, vocabulary.IDENTIFIER) and not is_other,
    )
