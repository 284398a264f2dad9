"""The text layouts of the benchmark literature."""

import functools
import re
import weakref
from typing import Any

import numpy as np

from sdst_core.formats.diagonal import split_diagonal
from sdst_core.formats.document import Document, refuse_layout_flags
from sdst_core.formats.text_lines import Lines, begins_with_number
from sdst_core.model.instance import Instance
from sdst_core.model.limits import MAX_DATE, MAX_WEIGHT, check_lines, check_size
from sdst_core.model.plant import Plant
from sdst_core.model.problem import ANTICIPATORY, NON_ANTICIPATORY, Times
from sdst_core.support.errors import InputError

_SSD_MARK = re.compile(r"^\s*SSD\s*$", re.IGNORECASE | re.MULTILINE)
_HEADER = re.compile(r"[-+]?\d+(\s+\S+)?|\d+(\s+\d+){2,4}")
_ASSIGNMENT = re.compile(r"^[ \t]*(param )?[^\W\d][\w ]*(:?=.*|: *\d+[ ;]*)$", re.MULTILINE)
_layouts: weakref.WeakKeyDictionary[Document, str | None] = weakref.WeakKeyDictionary()


def has_layout(document: Document, layout: str) -> bool:
    if document not in _layouts:
        _layouts[document] = _recognise(document)
    return _layouts[document] == layout


def _recognise(document: Document) -> str | None:
    lines = Lines(document, only=2_000_000)
    lines.skip_words()
    header = lines.peek()
    if _is_bare_table(document, lines):
        return None
    is_table = any(re.search(r"[;,|]", lines.peek(ahead)) for ahead in (0, 1))
    if not _HEADER.fullmatch(header) or is_table or document.setups:
        return None
    sizes = header.split()
    if re.search(r"processing\s+times", lines.peek(1), re.IGNORECASE):
        return "taillard"
    if layout := _layout_with_lines(lines):
        return layout
    if _SSD_MARK.search(document.text):
        return "ssd"
    if len(sizes) == 1 and len(lines.peek(1).split()) <= 1:
        return "plain"
    if len(sizes) > 2:
        # A table with tabs and numbered jobs begins in the same way.
        return "taillard" if len(lines.peek(1).split()) != len(sizes) else None
    if len(sizes) < 2 or not all(size.isdecimal() and len(size) < 30 for size in sizes):
        return "matrix"
    n, m = map(int, sizes)
    rows = [lines.peek(ahead).split() for ahead in (1, 2, 3)]
    if any(len(row) == 2 * m and _first_machine(row[::2]) is not None for row in rows[:n]):
        return "vrf"
    has_matrices = len(rows[0]) == m and len(lines.peek(n + 1).split()) == n
    return "plain" if has_matrices and begins_with_number(lines.peek(n + 1)) else "matrix"


def _layout_with_lines(lines: Lines) -> str | None:
    """Both have one number more before the times than the layouts of one line."""
    rows = [lines.peek(ahead).split() for ahead in range(4)]
    count = {(3, 1): 2, (2, 1): 2, (1, 1): 3}.get((len(rows[0]), len(rows[1])), 0)
    sizes = [word for row in rows[:count] for word in row]
    if len(sizes) not in (3, 4) or not all(one.isdecimal() and len(one) < 9 for one in sizes):
        return None
    machines, width = int(sizes[1]), len(rows[count])
    if len(sizes) == 4:
        return (
            "unrelated" if count == 2 and sizes[3] == sizes[1] and width == 2 * machines else None
        )
    return "distributed" if width > 1 and width in (machines, 2 * machines) else None


def _is_bare_table(document: Document, lines: Lines) -> bool:
    """Its first row is no wider and no narrower than the next ones, and its name says so too."""
    widths = {len(lines.peek(ahead).split()) for ahead in range(4)} - {0}
    is_named = document.path.suffix.lower() in (".csv", ".tsv")
    is_parted = " " not in lines.peek() and not _SSD_MARK.search(document.text)
    return (
        is_named
        and is_parted
        and (
            len(widths) == 1
            or bool(document.rows or re.match(r"\s*[^\W\d]\w*( \w+)?[\t\n]", document.text))
        )
    )


def _first_machine(numbers: list[str]) -> int | None:
    """Whether these are the machines in order, counted from 0 or from 1."""
    for first in (0, 1):
        if numbers == [str(first + machine) for machine in range(len(numbers))]:
            return first
    return None


def read(document: Document, layout: str) -> Instance | Plant:
    try:
        if layout in ("unrelated", "distributed"):
            return _read_plant(document, layout)
        return _chosen_instance(document, layout)
    except InputError:
        # Such a file only happens to begin like a layout, so that layout's fault would mislead.
        if assignment := _ASSIGNMENT.search(document.text[:5_000]):
            line = document.text.count("\n", 0, assignment.start()) + 1
            raise document.error(
                f"no known format names its parts as in {assignment[0].strip()[:40]!r}",
                f"line {line}",
                "write it as labelled tables or as JSON",
            ) from None
        raise


def _chosen_instance(document: Document, layout: str) -> Instance:
    """A file may hold several."""
    if document.setups:
        raise document.error("--setups goes with CSV files and workbooks only")
    lines, found = Lines(document), list[tuple[Times, Times | None, dict[str, Any]]]()
    while not found or lines.peek():
        lines.skip_words()
        if found and not lines.peek():
            break
        if found and (layout == "plain" or len(lines.peek().split()) not in (2, 5)):
            raise lines.error("more numbers follow than the header announces")
        found.append(_read_one(lines, layout))
    index = 1 if document.index is None else document.index
    if not 1 <= index <= len(found):
        raise document.error(f"there is no instance {index}: it holds {len(found)}")
    if len(found) > 1 and document.index is None:
        document.notes.append(
            f"the file holds {len(found)} instances; this is the first (see --index)"
        )
    processing, setups, dates = found[index - 1]
    setups, initial = split_diagonal(document, setups)
    return Instance(
        processing,
        setups,
        initial_setups=initial,
        setup_mode=NON_ANTICIPATORY if setups is None else ANTICIPATORY,
        name=document.path.stem + (f"#{index}" if len(found) > 1 else ""),
        notes=dict.fromkeys(document.notes),
        **dates,
    )


def _read_plant(document: Document, layout: str) -> Plant:
    refuse_layout_flags(document, "this layout")
    lines, sizes = Lines(document), list[int]()
    lines.skip_words()
    while len(sizes) < (4 if layout == "unrelated" else 3):
        sizes += lines.numbers("the numbers of jobs, machines and lines", most=2**62).tolist()
    n, m, count = sizes[0], sizes[1], sizes[-1]
    try:
        check_size(n, m)
        check_lines(count)
        if len(sizes) != 3 + (layout == "unrelated") or (layout == "unrelated" and count != m):
            raise InputError(f"these are not the sizes of the layout {layout}")
    except InputError as error:
        raise lines.error(str(error), back=1) from None
    has_pairs = layout == "unrelated" or len(lines.peek().split()) == 2 * m
    times = np.array(
        [
            _read_pairs(lines, job, m) if has_pairs else lines.numbers(f"the times of job {job}", m)
            for job in range(n)
        ]
    )
    dates, has_setups = (
        _read_dates(lines, n),
        layout == "unrelated" or lines.peek().upper() == "SSD",
    )
    setups, initial = split_diagonal(
        document, _read_setups(lines, n, m, True) if has_setups else None
    )
    dates = dates or _read_dates(lines, n)
    if lines.peek():
        raise lines.error("more follows than the header announces")

    def line_of(machines: slice) -> Instance:
        own = [None if table is None else table[machines] for table in (setups, initial)]
        return Instance(
            times[:, machines], own[0], initial_setups=own[1], setup_mode=ANTICIPATORY, **dates
        )

    own_lines = [line_of(slice(k, k + 1)) for k in range(m * (layout == "unrelated"))]
    return Plant(
        own_lines or [line_of(slice(m))] * count, name=document.path.stem, notes=document.notes
    )


def _read_one(lines: Lines, layout: str) -> tuple[Times, Times | None, dict[str, Any]]:
    n, m = _read_sizes(lines, layout)
    rows_are = lines.document.rows
    if layout in ("ssd", "vrf"):
        processing = np.array([_read_pairs(lines, job, m) for job in range(n)])
    else:
        if layout == "taillard" and not begins_with_number(lines.peek()):
            lines.skip()
        if layout == "matrix" and not rows_are and n == m > 1:
            raise lines.error("rows may be jobs or machines; say which with --rows")
        if not rows_are:
            by_job = layout == "plain" or (layout == "matrix" and len(lines.peek().split()) == m)
            rows_are = "jobs" if by_job else "machines"
        count, width = (n, m) if rows_are == "jobs" else (m, n)
        rows = [lines.numbers(f"the times of {rows_are[:-1]} {row}", width) for row in range(count)]
        processing = np.array(rows) if rows_are == "jobs" else np.array(rows).T
    dates = _read_dates(lines, n)
    setups = _read_setups(lines, n, m, layout == "ssd") if layout in ("ssd", "plain") else None
    dates = dates or _read_dates(lines, n)
    if setups is None and re.fullmatch(r"SSD|M\d+", lines.peek(), re.IGNORECASE):
        raise lines.error(f"setups follow, which the layout {layout} does not have")
    return processing, setups, dates


def _read_sizes(lines: Lines, layout: str) -> tuple[int, int]:
    numbers = functools.partial(lines.numbers, most=2**62)
    sizes = numbers("the numbers of jobs and machines").tolist()
    if len(sizes) == 1:
        sizes += numbers("the number of machines", 1).tolist()
    if len(sizes) > (5 if layout == "taillard" else 2):
        raise lines.error("the numbers of jobs and machines are needed here", back=1)
    try:
        check_size(*sizes[:2])
    except InputError as error:
        raise lines.error(str(error), back=1) from None
    return sizes[0], sizes[1]


def _read_pairs(lines: Lines, job: int, machines: int) -> Times:
    pairs = lines.numbers(f"the machines and times of job {job}", 2 * machines)
    if _first_machine([str(machine) for machine in pairs[::2]]) is None:
        raise lines.error(f"job {job} does not pass the machines in order, as a flowshop needs", 1)
    return pairs[1::2]


def _read_setups(lines: Lines, n: int, m: int, is_marked: bool) -> Times:
    if is_marked:
        if lines.peek().upper() != "SSD":
            raise lines.error(f"the mark SSD is needed after the {n} jobs")
        lines.skip()
    setups, marks = np.zeros((m, n, n), dtype=np.int64), []
    for machine in range(m):
        if is_marked:
            marks.append(re.sub(r"^M\s*", "", lines.peek(), flags=re.IGNORECASE))
            if marks[-1] == lines.peek() or _first_machine(marks) is None:
                ending = "" if lines.peek() else "the file ends here; "
                raise lines.error(f"{ending}the mark M{machine} and its setups are needed")
            lines.skip()
        for job in range(n):
            setups[machine, job] = lines.numbers(
                f"the setups after job {job} on machine {machine}", n
            )
    return setups


def _read_dates(lines: Lines, n: int) -> dict[str, Any]:
    """A Reldue trailer has a row for each job: release, due date, unused, weight. -1 is none."""
    if lines.peek().lower() != "reldue":
        return {}
    lines.skip()
    rows = [lines.numbers_or_none(f"the Reldue row of job {job}", 4, MAX_DATE) for job in range(n)]
    for job, row in enumerate(rows):
        if (row[3] or 0) > MAX_WEIGHT:
            raise lines.error(f"the weight of job {job} is above {MAX_WEIGHT:,}", back=n - job)
    releases, dues, _, weights = zip(*rows, strict=True)
    return {
        "release_dates": releases,
        "due_dates": dues,
        "weights": [1 if weight is None else weight for weight in weights],
    }
