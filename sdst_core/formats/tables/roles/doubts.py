"""The evidence against "these columns are all machines". Any of it ends in a question."""

from collections.abc import Iterator
from statistics import median

from sdst_core.formats.tables.layout.blocks import Block, keys_of
from sdst_core.formats.tables.roles.columns import MACHINE, QUANTITY, UNUSED, Role, machines_flag
from sdst_core.formats.tables.roles.long_times import heads_stations
from sdst_core.formats.tables.sheets.cells import is_count, is_numeric
from sdst_core.formats.tables.sheets.numbers import rough_value
from sdst_core.formats.tables.words import vocabulary
from sdst_core.formats.tables.words.labels import number_in, stem, words_of
from sdst_core.formats.tables.words.meanings import Meaning
from sdst_core.formats.tables.words.units import UNIT_OF

_FAR_APART = 50
_FEWEST_ROWS = 4
_OF_ANY_RATE = vocabulary.RATE | vocabulary.QUANTITY | vocabulary.MEASURE | vocabulary.DOUBTFUL
_OF_ANY_RATE |= (
    vocabulary.LINE
    | vocabulary.MACHINE
    | vocabulary.JOB
    | {"production", "hourly", "pro", *UNIT_OF}
)


def check_machines(block: Block, roles: dict[int, Role], certain: set[int]) -> None:
    """`certain` are the columns that something else in the file names as machines."""
    machines = [at for at, role in roles.items() if role.name == MACHINE]
    _check_pieces(block, roles, machines)
    if not machines:
        reasons = (
            f"{block.heading(at)!r}: {role.evidence}"
            for at, role in sorted(roles.items())
            if block.heading(at)
        )
        raise block.error(
            f"no column holds a machine's times ({'; '.join(reasons)}); see --machines"
        )
    _check_assignments(block, roles, machines)
    for suspects, cause in _doubts(block, roles, machines, certain):
        if suspects := [at for at in suspects if at not in certain]:
            names = " and ".join(
                repr(block.heading(at)) for at in suspects[:4] if block.heading(at)
            )
            others = [at for at in machines if at not in suspects]
            without = f"{machines_flag(block, others)} leaves it out, and " if others else ""
            raise block.error(
                f"{names or 'this column'} may be no machine, as {cause}: {without}"
                f"{machines_flag(block, machines)} reads it as one",
                block.header[suspects[0]],
            )


def _check_pieces(block: Block, roles: dict[int, Role], machines: list[int]) -> None:
    """A rate or a time for each piece becomes a job's time only when the user asks for that."""
    quantities = [at for at, role in roles.items() if role.name == QUANTITY]
    timed = [at for at in machines if roles[at].meaning not in (Meaning.DOUBTFUL, Meaning.RATE)]
    rates = [
        at
        for at, role in roles.items()
        if role.meaning is Meaning.RATE
        and (not timed or at in machines or set(stem(block.heading(at)).split()) - _OF_ANY_RATE)
    ]
    per_piece = [at for at in timed if roles[at].meaning is Meaning.PER_PIECE and quantities]
    for at in (*rates, *per_piece):
        cause = f"{block.heading(at)!r} is {roles[at].meaning.value}, not a job's time"
        if len(quantities) == 1:
            flag = machines_flag(block, sorted(timed + rates))
            how = "divided by" if rates else "times"
            cause += f"; {flag} takes {block.heading(quantities[0])!r} {how} it"
        else:
            cause += ", and no one column gives the quantities"
        if timed and rates:
            cause += f"; {machines_flag(block, timed)} leaves it out"
        raise block.error(cause, block.header[at])


def _check_assignments(block: Block, roles: dict[int, Role], machines: list[int]) -> None:
    for at, role in roles.items():
        heading = block.header[at].text
        if role.name == UNUSED and heads_stations(heading) and len(keys_of(block.column(at))) > 1:
            raise block.error(
                f"{heading!r} puts the jobs on different machines, but here every job passes every "
                f"machine; {machines_flag(block, machines)} leaves it out",
                block.header[at],
            )


def _doubts(
    block: Block, roles: dict[int, Role], machines: list[int], certain: set[int]
) -> Iterator[tuple[list[int], str]]:
    def meaning(*meanings: Meaning) -> list[int]:
        return [at for at in machines if roles[at].meaning in meanings]

    yield meaning(Meaning.SETUP), "its header names a setup, and setups need a table of their own"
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
    if len(machines) > 1 and any(not stem(block.heading(at)) for at in meaning(Meaning.TIME)):
        yield unknown, "another column is headed as the only time"
    numbered = [at for at in machines if number_in(block.header[at].text) is not None]
    if len(numbered) > 1 and len({words_of(block.header[at].text) for at in numbered}) == 1:
        yield [at for at in unknown if at not in numbered], "the others are numbered"
    elif len(machines) > 1 and len(block.body) > 2:
        yield from _odd_numbers(block, machines, unknown)


def _odd_numbers(
    block: Block, machines: list[int], unknown: list[int]
) -> Iterator[tuple[list[int], str]]:
    values = {at: [rough_value(cell.text) for cell in block.column(at)[:200]] for at in machines}
    least = {0, 1} if len(block.body) < _FEWEST_ROWS else set()
    flags = [at for at in machines if least <= set(values[at]) <= {0, 1}]
    if len(flags) < len(machines):
        yield [at for at in unknown if at in flags], "it holds only 0 and 1"
    if len(block.body) > _FEWEST_ROWS:
        yield [at for at in unknown if is_count(block.column(at))], "it counts the rows"
    sizes = {at: median(own) for at in machines if (own := [one for one in values[at] if one])}
    ranked = sorted(sizes, key=sizes.__getitem__)
    for cut in range(1, len(ranked)):
        if sizes[ranked[cut]] >= _FAR_APART * sizes[ranked[cut - 1]]:
            fewer = min(ranked[cut:], ranked[:cut], key=len)
            yield [at for at in fewer if at in unknown], "its numbers are far from the others'"
