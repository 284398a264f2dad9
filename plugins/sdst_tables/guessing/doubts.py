"""The evidence against "these columns are all machines". Any of it ends in a question."""

from collections import defaultdict
from collections.abc import Iterator

from sdst_tables.guessing.columns import Role, has_lines, machines_answer
from sdst_tables.guessing.evidence import FAR_APART, FEWEST_ROWS, Numbers
from sdst_tables.guessing.pieces import machine_in
from sdst_tables.guessing.waits import wait_answers
from sdst_tables.layout.blocks import Block
from sdst_tables.readings.model import MACHINE
from sdst_tables.remarks import QuestionError, Unattested, listed
from sdst_tables.sheets.cells import is_count, is_numeric
from sdst_tables.sheets.numbers import fault_of
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import number_in, says, stem, without_unit, words_of
from sdst_tables.words.meanings import Meaning, heads_wait

_OF_ONE_TIME = vocabulary.ACTUAL | vocabulary.PLANNED | vocabulary.ESTIMATES | vocabulary.FIGURES


def check_machines(block: Block, roles: dict[int, Role], certain: set[int]) -> None:
    """`certain` are the columns that something else in the file names as machines."""
    machines = [at for at, role in roles.items() if role.name == MACHINE]
    for at, role in roles.items():
        if role.doubt and role.name != MACHINE:
            cause = f"{block.heading(at)!r} may be a machine, as {role.doubt}, but {role.evidence}"
            raise QuestionError(
                block.error(cause, block.header[at]),
                machines_answer(block, sorted([*machines, at]), "reads it as one"),
                machines_answer(block, machines, "does not"),
            )
    if not machines:
        reasons = (
            f"{block.heading(at)!r}: {roles[at].evidence}" for at in roles if block.heading(at)
        )
        numeric = [at for at in roles if at and is_numeric(block.column(at))]
        raise QuestionError(
            block.error(f"no column holds a machine's times ({'; '.join(reasons)})"),
            machines_answer(block, numeric, "reads those as machines"),
        )
    _check_no_time_is_given_twice(block, machines)
    for suspects, cause in _doubts(block, roles, machines, certain):
        if suspects := [at for at in suspects if at not in certain]:
            names = listed(block.names[at] for at in suspects)
            others = {
                at: machine_in(block, at) or without_unit(block.header[at].text)
                for at in machines
                if at not in suspects
            }
            raise QuestionError(
                block.error(f"{names} may be no machine, as {cause}", block.header[suspects[0]]),
                *wait_answers(block, suspects, others),
                machines_answer(block, others, "reads it as no machine"),
                machines_answer(block, machines, "reads it as one"),
            )


def note_unattested(block: Block, roles: dict[int, Role], certain: set[int]) -> None:
    """List the columns that are taken as machines only because they hold numbers."""
    bare = [
        block.names[at]
        for at, role in roles.items()
        if (role.name, role.meaning) == (MACHINE, Meaning.UNKNOWN)
        if at not in certain and not _is_attested(block, at)
    ]
    if bare:
        what = "is taken as a machine" if len(bare) == 1 else "are taken as machines, in this order"
        if has_lines(block):
            kind = "machine" if block.line_cell else "line"
            what = f"is taken as a {kind}" if len(bare) == 1 else f"are taken as {kind}s"
        sentence = f"{listed(bare, most=len(bare))} {what}; nothing else in the file says so"
        block.sheet.document.notes.append(Unattested(sentence))


def _is_attested(block: Block, at: int) -> bool:
    """Whether a header such as ``M3``, or a unit of time in its cells, speaks for a machine."""
    text = block.column(at)[0].text
    has_unit = not fault_of(text) and not text.replace(",", "").replace(".", "").isdecimal()
    return words_of(block.header[at].text) == ("m",) or has_unit or bool(getattr(text, "unit", ""))


def _check_no_time_is_given_twice(block: Block, machines: list[int]) -> None:
    """As planned and actual times are, or gross and net ones."""
    subjects = defaultdict[frozenset[str], list[int]](list)
    for at in (at for at in machines if len(block.heading(at)) > 1):
        subjects[frozenset(stem(block.heading(at)).split()) - _OF_ONE_TIME].append(at)
    if twins := [own for own in subjects.values() if len(own) > 1]:
        names = listed(block.names[at] for at in twins[0])
        ends = (sorted(own[side] for own in subjects.values()) for side in (0, -1))
        raise QuestionError(
            block.error(f"{names} may be figures for the same time", block.header[twins[0][0]]),
            *(machines_answer(block, own, "takes these") for own in ends),
            machines_answer(block, machines, "takes all as machines"),
        )


def _doubts(
    block: Block, roles: dict[int, Role], machines: list[int], certain: set[int]
) -> Iterator[tuple[list[int], str]]:
    def meaning(*meanings: Meaning) -> list[int]:
        return [at for at in machines if roles[at].meaning in meanings]

    yield meaning(Meaning.SETUP), "its header names a setup, but no one machine for it"
    lags = [at for at in meaning(Meaning.DOUBTFUL) if says(block.heading(at), vocabulary.LAG)]
    lags += [at for at in machines if heads_wait(block.heading(at)) and at not in lags]
    yield lags * (len(machines) > 1), "its header may name a time lag"
    yield from (([at], roles[at].doubt) for at in machines if roles[at].doubt)
    yield meaning(Meaning.DOUBTFUL), "its header may name something else"
    if certain:
        yield machines, "it has no setups and the others have"
    unknown = [
        at
        for at in meaning(Meaning.UNKNOWN)
        if is_numeric(block.column(at)) and block.header[at].text
    ]
    with_units = [at for at in machines if block.unit_of(at)]
    if len(with_units) > 1 and len(with_units) + len(unknown) == len(machines):
        yield unknown, "it names no unit and the others do"
    if len(machines) > 1 and any(
        stem(block.heading(at)) in ("", "p j", "p i", "pj") for at in meaning(Meaning.TIME)
    ):
        yield unknown, "another column is headed as the only time"
    numbered = [at for at in machines if number_in(block.header[at].text) is not None]
    if len(numbered) > 1 and len({words_of(block.header[at].text) for at in numbered}) == 1:
        yield [at for at in unknown if at not in numbered], "the others are numbered"
    elif len(machines) > 1 and len(block.body) > 2:
        yield from _odd_numbers(block, machines, unknown)


def _odd_numbers(
    block: Block, machines: list[int], unknown: list[int]
) -> Iterator[tuple[list[int], str]]:
    numbers = Numbers(block)
    for at in unknown:
        others = [other for other in machines if other != at]
        if cause := numbers.flags(at, others):
            yield [at], cause
        if len(block.body) > FEWEST_ROWS and is_count(block.column(at)):
            yield [at], "it counts the rows"
    sizes = {at: size for at in machines if (size := numbers.size(at))}
    ranked = sorted(sizes, key=sizes.__getitem__)
    for cut in range(1, len(ranked)):
        if sizes[ranked[cut]] >= FAR_APART * sizes[ranked[cut - 1]]:
            fewer = min(ranked[cut:], ranked[:cut], key=len)
            yield [at for at in fewer if at in unknown], "its numbers are far from the others'"
    for at in {machines[0], machines[-1]} & set(unknown):  # between machines, it is one
        others = [other for other in machines if other != at]
        for test in (numbers.codes, numbers.rising, numbers.multiple):
            if cause := test(at, others):
                yield [at], cause
