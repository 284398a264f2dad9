"""The role of each column of the times, with its evidence."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from sdst_tables.guessing.label_columns import label_columns
from sdst_tables.layout.blocks import Block, keys_of, overlap
from sdst_tables.layout.roles import asked_place, role_among_jobs
from sdst_tables.readings.model import (
    BY_COLUMNS,
    DUE,
    FAMILY,
    JOB,
    LINE,
    MACHINE,
    QUANTITY,
    RELEASE,
    UNIT,
    UNUSED,
    WEIGHT,
)
from sdst_tables.remarks import Answer, listed
from sdst_tables.sheets.cells import (
    Faulty,
    is_blank,
    is_formatted_as_no_time,
    is_numeric,
    letters,
    looks_like_date,
    looks_numeric,
)
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says, stem
from sdst_tables.words.meanings import Meaning, in_notation, is_ratio, meaning_of
from sdst_tables.words.states import heads_end

DATE_ROLES = {Meaning.RELEASE: RELEASE, Meaning.DUE: DUE, Meaning.WEIGHT: WEIGHT}
NUMBERS_THE_ROWS, LEFT_OUT = "it numbers the rows", "--leave-out names it"
_ANSWERS = vocabulary.YES | vocabulary.NO | {"-", "pending", "open", "partial", "done"}
_NEARLY_A_TIME = re.compile(
    r"(ca\.|[~≈<>])? ?\d[\d.,]* ?([-–/] ?\d[\d.,]*|\?|\*)?|tb[adc]|\?+|nan|null|none"
)


class Role(NamedTuple):
    name: str
    """As in a reading."""
    evidence: str
    meaning: Meaning = Meaning.UNKNOWN
    doubt: str = ""
    """Why the user must be asked whether it is a machine."""


class Known(NamedTuple):
    """What the rest of the file says."""

    setup_labels: set[str]
    machines: set[int]
    """The columns that the setups, or a row of setup modes, name as machines."""


def named_columns(block: Block) -> list[int] | None:
    """The columns that ``--machines`` names, by header or by letter; None if one is not there."""
    found = [column_named(block, name) for name in block.sheet.document.machines]
    return None if None in found else [at for at in found if at is not None]


def column_named(block: Block, name: str) -> int | None:
    header = block.header
    is_unlabelled = not keys_of(header)
    for matches in (
        [at for at, cell in enumerate(header) if key(cell.text) == key(name)],
        [at for at, own in enumerate(block.names) if key(own) == key(name)],
        [at for at, cell in enumerate(header) if stem(name) and stem(cell.text) == stem(name)],
        [
            at
            for at, c in enumerate(header)
            if is_unlabelled and c.column >= 0 and letters(c.column) == name.upper()
        ],
        [at for at in range(len(header)) if stem(name) and stem(block.heading(at)) == stem(name)],
    ):
        if len(matches) == 1:
            return matches[0]
    return None


def has_lines(block: Block) -> bool:
    """Whether the times are those of several lines, so that an empty cell is no fault."""
    return bool(block.line_cell) or block.sheet.document.lines == BY_COLUMNS


def machines_answer(block: Block, columns: Iterable[int], effect: str) -> Answer:
    names = (block.names[at] for at in columns)
    has_header = bool(keys_of(block.header))
    typed = (name if has_header else name.removeprefix("column ") for name in names)
    return Answer({"machines": tuple(typed)}, effect)


def roles_of(block: Block, known: Known) -> dict[int, Role]:
    """`block` has the jobs as rows. The machines come in their order."""
    asked = asked_columns(block)
    symbols = in_notation([cell.text for cell in block.header])
    meanings = [symbol or _meaning(block, at) for at, symbol in enumerate(symbols)]
    for at in known.machines:  # a machine may be called "Speed", but not "Fill per hour"
        if not (is_ratio(block.heading(at)) or block.unit_of(at)):
            meanings[at] = Meaning.UNKNOWN
    in_list = block.listed_machines
    roles = {at: Role(MACHINE, "--machines names it", meanings[at]) for at in asked}
    left_out = (at for at in range(1, len(meanings)) if block.is_left_out(at) and at not in asked)
    roles |= dict.fromkeys(left_out, Role(UNUSED, LEFT_OUT))
    for at in (at for at in range(1, len(meanings)) if at not in roles):
        stated = role_among_jobs(block, at)
        if stated and (at not in known.machines or asked_place(block, at) is not None):
            roles[at] = Role(stated, "its header or a flag says so")
    if block.line_at is not None:
        roles[block.line_at] = Role(LINE, "--lines names it")
    free = [at for at in range(len(meanings)) if at not in {*roles, *known.machines, *in_list}]
    roles |= _label_roles(block, free or [0], meanings, known.setup_labels)
    for at, meaning in enumerate(meanings):
        if at in roles:
            continue
        if at in known.machines | in_list and not asked:
            roles[at] = Role(
                MACHINE, "the list names it" if at in in_list else "the setups name it", meaning
            )
        elif (role := _role(block, at, meaning)).name == MACHINE and (asked or in_list):
            roles[at] = Role(
                UNUSED,
                "--machines leaves it out" if asked else "it is the same on every machine",
                meaning,
            )
        else:
            roles[at] = role
    return roles


def asked_columns(block: Block) -> list[int]:
    columns = []
    for name in block.sheet.document.machines:
        if (at := column_named(block, name)) is None:
            heads = listed(block.names) if keys_of(block.header) else "A, B, …"
            raise block.error(f"--machines names {name!r}, but the columns are {heads}")
        if at in columns:
            raise block.error(f"--machines names {name!r} twice")
        columns.append(at)
    return columns


def _meaning(block: Block, at: int) -> Meaning:
    filled = [cell.text for cell in block.column(at)[:200] if not is_blank(cell.text)]
    has_dates = bool(filled) and 2 * sum(map(looks_like_date, filled)) > len(filled)
    heading, cell = block.heading(at), block.header[at]
    if cell in block.machine_cells:
        heading = block.captions[cell]
    elif (own := meaning_of(cell.text, bool(block.unit_of(at)), has_dates)) in DATE_ROLES:
        return own
    elif own is not Meaning.UNKNOWN and block.names[at] != cell.text:
        heading = cell.text if own in (Meaning.DOUBTFUL, Meaning.ATTRIBUTE) else heading
    if any(is_formatted_as_no_time(text) for text in filled):
        is_counted = meaning_of(heading, False) is Meaning.QUANTITY
        return Meaning.QUANTITY if is_counted else Meaning.ATTRIBUTE
    return meaning_of(heading, bool(block.unit_of(at)), has_dates)


def _label_roles(
    block: Block, columns: list[int], meanings: list[Meaning], setup_labels: set[str]
) -> dict[int, Role]:
    labelled = [at for at in columns if _holds_labels(block, at, meanings[at], setup_labels)]
    jobs, families, is_keyed = label_columns(block, labelled or [0], setup_labels)
    roles = {jobs: Role(JOB, "it names the jobs")}
    if families is not None and is_keyed:
        roles[families] = Role(FAMILY, "the setups have its labels", Meaning.SETUP)
    elif families is not None:
        roles[families] = Role(FAMILY, "its header says so; the setups do not go by it")
    return roles


def _holds_labels(block: Block, at: int, meaning: Meaning, setup_labels: set[str]) -> bool:
    if at == 0 or meaning in DATE_ROLES:
        return at == 0
    if not is_numeric(block.column(at)):
        return not _is_meant_for_times(block, at, meaning)
    if meaning is Meaning.ATTRIBUTE:
        return says(block.header[at].text, vocabulary.LABEL)
    are_codes = len(setup_labels) > 2 and keys_of(block.column(at)) == setup_labels
    is_needed = overlap(keys_of(block.column(0)), setup_labels) < 0.5
    return are_codes and is_needed and meaning in (Meaning.UNKNOWN, Meaning.DOUBTFUL)


def _is_meant_for_times(block: Block, at: int, meaning: Meaning) -> bool:
    """Whether a column of words was meant to hold times."""
    if meaning not in (Meaning.TIME, Meaning.UNKNOWN):
        return False
    texts = [cell.text for cell in block.column(at) if not is_blank(cell.text)]
    nearly = sum(
        looks_numeric(text) or bool(_NEARLY_A_TIME.fullmatch(text.casefold())) for text in texts
    )
    has_errors = any(isinstance(text, Faulty) for text in texts)
    is_timed = block.unit_of(at) or says(block.header[at].text, vocabulary.TIME)
    return bool(texts and (is_timed or has_errors or 5 * nearly >= len(texts)))


def _role(block: Block, at: int, meaning: Meaning) -> Role:
    column, heading = block.column(at), block.header[at].text
    said = f"its header names {meaning.value}"
    if not keys_of(column):
        is_apart = at and block.header[at].column > block.header[at - 1].column + 1
        is_name = 0 < len(heading.split()) < 4 and not heads_end(heading)
        if meaning in (Meaning.TIME, Meaning.UNKNOWN) and is_name and not is_apart:
            return Role(MACHINE, "it has a header", meaning)
        if meaning in (Meaning.RATE, Meaning.PER_PIECE) and has_lines(block):
            return Role(UNUSED if meaning is Meaning.RATE else MACHINE, said, meaning)
        return Role(UNUSED, "it is empty")
    if meaning is Meaning.RELEASE and keys_of(column) <= _ANSWERS:
        return Role(UNUSED, "it holds yes and no, not dates", meaning)
    if meaning in DATE_ROLES:
        return Role(DATE_ROLES[meaning], said, meaning)
    if block.holds_units(at):
        return Role(UNIT, "it holds units of time")
    if not is_numeric(column) and not _is_meant_for_times(block, at, meaning):
        is_dated = meaning is Meaning.ATTRIBUTE and any(looks_like_date(c.text) for c in column)
        return Role(
            UNUSED,
            "it holds dates, but is headed neither 'due' nor 'release'"
            if is_dated
            else "it holds words",
        )
    if not at:
        return Role(UNUSED, NUMBERS_THE_ROWS)
    if meaning is Meaning.QUANTITY:
        return Role(QUANTITY, said, meaning)
    if meaning in (Meaning.ATTRIBUTE, Meaning.RATE):
        return Role(UNUSED, said, meaning)
    return Role(MACHINE, said if meaning is Meaning.TIME else "it holds times", meaning)
