"""Cicirello's (2003) layout for weighted tardiness with setups on one machine."""

import re

import numpy as np

from sdst_core.formats.document import Document, refuse_layout_flags
from sdst_core.formats.text_lines import Lines
from sdst_core.model.instance import Instance
from sdst_core.model.limits import MAX_DATE, MAX_TIME, MAX_WEIGHT, check_size
from sdst_core.model.problem import Times
from sdst_core.support.errors import InputError

_SIZE = re.compile(r"^\s*Problem Size\s*:\s*(\d{1,9})\s*$", re.IGNORECASE | re.MULTILINE)


def recognises(document: Document) -> bool:
    head = document.text[:5_000]
    return bool(_SIZE.search(head)) and "begin problem specification" in head.lower()


def read(document: Document) -> Instance:
    refuse_layout_flags(document, "this layout")
    if not (size := _SIZE.search(document.text)):
        raise document.error("it needs a line such as 'Problem Size: 60'")
    try:
        check_size(n := int(size[1]), 1)
    except InputError as error:
        raise document.error(str(error)) from None
    lines = Lines(document)
    while lines.peek() and not _is_mark(lines, "Process Times:"):
        lines.skip()
    processing = _column(lines, "Process Times:", n, MAX_TIME)
    weights = _column(lines, "Weights:", n, MAX_WEIGHT)
    due_dates = _column(lines, "Duedates:", n, MAX_DATE)
    setups = _setups(lines, n)
    _pass_mark(lines, "End Problem Specification")
    if lines.peek():
        raise lines.error("more follows after the end of the problem")
    return Instance(
        np.array(processing)[:, None],
        setups[None, :n],
        initial_setups=setups[None, n],
        weights=weights,
        due_dates=due_dates,
        name=document.path.stem,
        notes=document.notes,
    )


def _is_mark(lines: Lines, mark: str) -> bool:
    return "".join(lines.peek().lower().split()) == "".join(mark.lower().split())


def _pass_mark(lines: Lines, mark: str) -> None:
    if not _is_mark(lines, mark):
        raise lines.error(f"{'' if lines.peek() else 'the file ends here; '}{mark!r} is needed")
    lines.skip()


def _column(lines: Lines, mark: str, n: int, most: int) -> list[int]:
    _pass_mark(lines, mark)
    return [int(lines.numbers(f"job {job} under {mark!r}", 1, most)[0]) for job in range(n)]


def _setups(lines: Lines, n: int) -> Times:
    """``[previous, job]``. The last row is the file's job -1, the start."""
    _pass_mark(lines, "Setup Times:")
    setups = np.full((n + 1, n), -1, dtype=np.int64)
    while lines.peek() and not lines.peek()[0].isalpha():
        previous, job, time = lines.numbers_or_none("a setup", 3, MAX_TIME)
        if job is None or time is None or max(previous or 0, job) >= n:
            raise lines.error(f"a setup is a job or -1, a job below {n}, and a time", back=1)
        if setups[n if previous is None else previous, job] >= 0:
            raise lines.error("this setup is given twice", back=1)
        setups[n if previous is None else previous, job] = time
    np.fill_diagonal(setups, 0)
    for previous, job in np.argwhere(setups < 0)[:1].tolist():
        raise lines.error(f"the setup from {-1 if previous == n else previous} to {job} is missing")
    return setups
