"""The table of processing times: which way it runs, and what it says."""

import re
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from sdst_core.formats.tables import labels
from sdst_core.formats.tables.blocks import Block, Cell, Line, is_numeric, keys_of
from sdst_core.formats.tables.labels import first_said, key, says, split_unit
from sdst_core.formats.tables.numbers import TimeReader, is_blank, looks_numeric
from sdst_core.model.instance import ANTICIPATORY, NON_ANTICIPATORY, Times
from sdst_core.model.limits import check_size
from sdst_core.support.errors import InputError

_MODES = {ANTICIPATORY, NON_ANTICIPATORY}


class Processing(NamedTuple):
    jobs: list[str]
    machines: list[str]
    codes: Times
    families: list[str] | None
    """Each job's family, if the setups go by family."""
    modes: list[str]
    dates: dict[str, list[int | None]]
    """Codes, by the keyword of `Instance`."""
    extras: dict[str, Any]


def overlap(one: set[str], other: set[str]) -> float:
    return len(one & other) / max(1, len(one | other))


def fit(block: Block, setup_labels: set[str]) -> float:
    """How well the rows' labels, or their families, match the labels of the setups."""
    columns = (block.column(index) for index in range(len(block.header)))
    return max(
        overlap(keys_of(column), setup_labels)
        for index, column in enumerate(columns)
        if not index or not is_numeric(column) or says(block.header[index].text, labels.FAMILY)
    )


def with_jobs_as_rows(block: Block, setup_labels: set[str], rows: str | None) -> Block:
    flipped = block.transposed()
    if rows is None:
        lead = fit(block, setup_labels) - fit(flipped, setup_labels)
        corner = first_said(block.header[0].text, labels.JOB, labels.MACHINE)
        votes = _looks_like(block.column(0), flipped.column(0)) - _looks_like(
            flipped.column(0), block.column(0)
        )
        if abs(lead) > 0.2:
            rows = "jobs" if lead > 0 else "machines"
        elif votes or corner:
            rows = "jobs" if (votes > 0 if votes else corner == labels.JOB) else "machines"
        else:
            raise block.error("rows may be jobs or machines; say which with --rows")
    return block if rows == "jobs" else flipped


def _looks_like(jobs: Line, machines: Line) -> int:
    """Evidence from names such as J1 and Machine 2."""
    return sum(
        all(says(cell.text, vocabulary) or re.fullmatch(pattern, key(cell.text)) for cell in cells)
        for cells, vocabulary, pattern in (
            (jobs, labels.JOB, r"j ?\d+"),
            (machines, labels.MACHINE, r"m ?\d+"),
        )
        if cells
    )


def read_processing(
    block: Block, setup_labels: set[str], reader: TimeReader, notes: list[str]
) -> Processing:
    """`block` has the jobs as rows."""
    block, lines = _without_extra_rows(block, setup_labels, notes)
    mode_line, dates, extras = lines.get("mode"), dict[str, list[int | None]](), dict[str, Any]()
    if not block.body:
        raise block.error("the table of times has no jobs")
    header, everything = block.header, range(len(block.header))
    texts = [
        at for at in everything if not is_numeric(block.column(at)) and keys_of(block.column(at))
    ]
    job_column = max(
        dict.fromkeys(
            [0, *texts, *(at for at in everything if key(header[at].text) in labels.JOB.split())]
        ),
        key=lambda at: (
            len(keys_of(block.column(at)))
            == len(block.body)
            == len(keys_of(block.column(at)) & setup_labels),
            says(header[at].text, labels.JOB) and not says(header[at].text, labels.FAMILY),
            not says(header[at].text, labels.FAMILY),
        ),
    )
    jobs = _unique(block, block.column(job_column), "job")
    others = [at for at in everything if at != job_column]
    family_column = _family_column(block, job_column, others, setup_labels)
    machine_columns = []
    for at in (at for at in others if at != family_column):
        name, words = header[at].text, labels.words_of(header[at].text)
        role = next(
            (
                role
                for role, own in labels.ATTRIBUTES.items()
                if words[:1] and words[0] in own.split()
            ),
            None,
        )
        cells = block.column(at)
        if role and all(
            is_blank(cell.text) or (looks_numeric(cell.text) and "-" not in cell.text)
            for cell in cells
        ):
            if role == "weights":
                extras[role] = [
                    1 if is_blank(c.text) else Fraction(c.text.replace(",", ".")) for c in cells
                ]
            else:
                dates[role] = [
                    None if is_blank(c.text) else block.time(reader, c, name) for c in cells
                ]
        elif (
            at in texts
            or says(name, labels.FAMILY)
            or _is_no_machine(name)
            or (at == 0 and not name)
        ):
            notes.append(f"{name!r} is not read as a machine")
        else:
            machine_columns.append(at)
    machines = _unique(block, [header[at] for at in machine_columns], "machine")
    try:
        check_size(len(jobs), len(machines))
    except InputError as error:
        raise block.error(str(error)) from None
    codes = [
        [
            block.time(reader, line[at], f"the time of {job!r} on {machine!r}")
            for at, machine in zip(machine_columns, machines, strict=True)
        ]
        for line, job in zip(block.body, jobs, strict=True)
    ]
    families = None
    if family_column is not None:
        families = [_label(block, cell, "family") for cell in block.column(family_column)]
    modes = [key(mode_line[at].text) for at in machine_columns] if mode_line else [NON_ANTICIPATORY]
    for at, mode in zip(machine_columns, modes, strict=False):
        if mode_line and mode not in _MODES:
            raise block.error(f"a setup mode is {' or '.join(sorted(_MODES))}", mode_line[at])
    if line := lines.get("available from"):
        dates["available_from"] = [
            block.time(reader, line[at], "the date") for at in machine_columns
        ]
    if line := lines.get("buffers"):
        extras["buffers"] = line[machine_columns[0]].text
    return Processing(jobs, machines, np.array(codes), families, modes, dates, extras)


def _is_no_machine(name: str) -> bool:
    words = labels.words_of(name)
    return bool(words) and words[0] in f"{labels.TOTAL} {labels.NOT_A_TIME}".split()


def _without_extra_rows(
    block: Block, setup_labels: set[str], notes: list[str]
) -> tuple[Block, dict[str, Line]]:
    kept, special = [block.header], {}
    for line in block.body:
        name = next((cell.text for cell in line if cell.text), "")
        if keys_of(line[1:]) & _MODES:
            special["mode"] = line
        elif key(name) in ("available from", "buffers"):
            special[key(name)] = line
        elif key(name).rstrip(":") in labels.TOTAL.split() and key(name) not in setup_labels:
            notes.append(f"{name!r} is not read as a job")
        else:
            kept.append(line)
    return Block(block.sheet, block.titles, kept, block.units), special


def _family_column(
    block: Block, job_column: int, others: list[int], setup_labels: set[str]
) -> int | None:
    def match(at: int) -> float:
        return overlap(keys_of(block.column(at)), setup_labels)

    possible = [
        at
        for at in others
        if says(block.header[at].text, labels.FAMILY)
        or not is_numeric(block.column(at))
        or (match(at) == 1 and match(job_column) < 0.5)
    ]
    best = max(possible, key=match, default=None)
    return best if best is not None and match(best) > match(job_column) else None


def _label(block: Block, cell: Cell, what: str) -> str:
    if is_blank(cell.text) and not cell.text.isalpha():
        raise block.error(f"the {what}'s name is missing", cell)
    return str(split_unit(cell.text)[0]).replace("\xa0", " ")


def _unique(block: Block, cells: Line, what: str) -> list[str]:
    names: dict[str, str] = {}
    for cell in cells:
        if key(cell.text) in names:
            raise block.error(f"the {what} {cell.text!r} appears twice", cell)
        names[key(cell.text)] = _label(block, cell, what)
    return list(names.values())
