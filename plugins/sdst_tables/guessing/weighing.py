"""Letting the numbers correct what the headers suggest.

A role word counts if it is the whole header. As a part of one it is only a doubt.
"""

import re

from sdst_tables.guessing.columns import NUMBERS_THE_ROWS, Role
from sdst_tables.guessing.evidence import FAR_APART, Numbers
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.readings.model import DUE, MACHINE, QUANTITY, RELEASE, UNUSED
from sdst_tables.sheets.cells import is_count, is_formatted_as_no_time, is_numeric
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import is_one_of, key, says, words_of
from sdst_tables.words.meanings import NO_TIMES, Meaning, is_ratio, is_whole_header

_PLAIN = (Meaning.TIME, Meaning.UNKNOWN, Meaning.PER_PIECE)
# As a header's first word, these are nearly always its subject.
_NEVER_WORK = {"due", "deadline", "quantity", "qty", "id"}
_SUBJECTS = vocabulary.TOTAL | _NEVER_WORK | {"priority", "weight", "price", "cost", "release"}
# As its last word, any role word is, but for these: "Cut to length", "Mould release".
_ALSO_WORK = vocabulary.RELEASE | vocabulary.JOB | {"length", "weight", "stock", "score"}
_DEMANDED = {"required", "requested", "need", "needed", "latest", "promise", "promised"}
_SETTING = re.compile(r"\d\s*([%°]|[^\W\d]{1,6}\b)")  # as in "Oven 180°C" and "Press 200 t"


def weighed(
    block: Block, roles: dict[int, Role], certain: set[int], lines: set[int]
) -> dict[int, Role]:
    """`certain` are the columns that something else in the file names as machines.

    `lines` are those that are headed as lines, and read as such.
    """
    numbers, roles = Numbers(block), dict(roles)

    def weigh_machines() -> None:
        for at in [at for at in _machines(roles) if at not in certain | lines][::-1]:
            others = [other for other in _machines(roles) if other != at]
            roles[at] = _as_machine(block, numbers, at, roles[at], others)

    weigh_machines()
    plain = [at for at in _machines(roles) if roles[at].meaning in _PLAIN]
    before = _machines(roles)
    for at, role in roles.items():
        is_worded = role.name in (UNUSED, QUANTITY, RELEASE, DUE) and role.meaning in NO_TIMES
        if is_worded and not certain and _is_open(block, at):
            roles[at] = _as_other(block, numbers, at, role, plain)
    roles = dict(sorted(roles.items()))
    if _machines(roles) != before:  # a sum shows only beside all of its parts
        weigh_machines()
    return roles


def _machines(roles: dict[int, Role]) -> list[int]:
    return [at for at, role in roles.items() if role.name == MACHINE]


def _as_machine(block: Block, numbers: Numbers, at: int, role: Role, others: list[int]) -> Role:
    """The role of a column that is a machine only because it holds numbers."""
    if not others or not is_numeric(block.column(at)) or role.meaning is Meaning.SETUP:
        return role
    heading = block.heading(at)
    if finding := numbers.total(at, others) if heading else None:
        return Role(UNUSED, finding)
    if role.meaning not in (Meaning.UNKNOWN, Meaning.DOUBTFUL) or not heading:
        return role
    if finding := numbers.serial(at, others):
        return Role(UNUSED, finding)
    if key(heading) in vocabulary.LINE and len(block.body) > 2 and is_count(block.column(at)):
        return Role(UNUSED, NUMBERS_THE_ROWS)
    if role.meaning is Meaning.DOUBTFUL:
        codes = numbers.codes(at, others) or numbers.flags(at, others)
        if codes and is_whole_header(heading):
            return Role(UNUSED, f"{codes}, and its header may name something else")
        is_about = is_whole_header("".join(words_of(block.header[at].text)[-1:]))
        is_about |= says(heading, vocabulary.LAG | vocabulary.OF_PEOPLE)
        if numbers.are_alike(at, others) and not (is_about or is_ratio(heading)):
            return Role(MACHINE, "its numbers are like the other machines'")
    if says(heading, _DEMANDED) and _are_dates(numbers, at, others):
        return role._replace(doubt="its header and its numbers suggest due dates")
    return role


def _are_dates(numbers: Numbers, at: int, others: list[int]) -> bool:
    return numbers.size(at) > 1.5 * sum(map(numbers.size, others)) and len(others) > 1


def _is_open(block: Block, at: int) -> bool:
    """Whether only a word within a longer header keeps a column of numbers from being a machine."""
    cells, heading = block.column(at), block.header[at].text
    if not (at and heading and is_numeric(cells)) or is_ratio(heading):
        return False
    if any(is_formatted_as_no_time(cell.text) for cell in cells):
        return False
    is_measured = re.search(r"[%$€£¥₩°]", heading) or says(heading, vocabulary.MEASURE)
    if is_measured or re.search(r"[(\[][glt][)\]]", heading):
        if not _SETTING.search(heading):
            return says(heading.split()[0], vocabulary.MEASURE) and not is_whole_header(heading)
        return not is_whole_header(re.split(r"\d", heading)[0])
    return not is_whole_header(heading) and not says(heading, vocabulary.FAMILY)


def _as_other(block: Block, numbers: Numbers, at: int, role: Role, plain: list[int]) -> Role:
    heading, values = block.header[at].text, numbers.of(at)
    said = words_of(heading)
    if None in values or numbers.serial(at, plain) or numbers.codes(at, plain):
        return role
    is_station = role.name == UNUSED and (
        _SETTING.search(heading) or is_one_of(said[-1], vocabulary.PLACE)
    )
    if is_station and numbers.ratio(at, plain) < FAR_APART / 5 and not numbers.flags(at, plain):
        return Role(MACHINE, "its numbers are like the other machines'")
    is_between = bool(plain) and min(plain) < at < max(plain)
    is_subject = said[0] in _SUBJECTS or (is_whole_header(said[-1]) and said[-1] not in _ALSO_WORK)
    if is_subject and not (is_between and said[0] not in _NEVER_WORK):
        return role
    is_constant = len(keys_of(block.column(at))) == 1 < len(values)
    if not plain or not numbers.are_alike(at, plain) or 0 in values or is_constant:
        return role
    return role._replace(doubt="its numbers are like the machines'")
