"""Signs that a file describes a shop of another kind, which is then named."""

import itertools
import re
from collections import defaultdict

from sdst_tables.building.operations import JOB_SHOP
from sdst_tables.guessing.columns import LEFT_OUT, NUMBERS_THE_ROWS, Role, machines_answer
from sdst_tables.guessing.evidence import FEWEST_ROWS, Numbers
from sdst_tables.guessing.line_columns import BY_COLUMNS, by_column
from sdst_tables.guessing.line_parts import NO_PARALLEL_MACHINES, lines_of_columns
from sdst_tables.guessing.long_times import heads_stations
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.readings import model
from sdst_tables.readings.model import MACHINE, UNUSED
from sdst_tables.remarks import QuestionError, listed
from sdst_tables.sheets.cells import is_nothing, is_numeric, whole_numbers
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says, stem, words_of
from sdst_tables.words.line_names import heads_lines, is_a_line, line_in
from sdst_tables.words.units import unit_in

_MOST_COLUMNS = 100
_OWN_ROUTES = f"each job its own route: {JOB_SHOP}"
_SPARE = {"alt", "alternative", "alternate", "backup"}


def check_no_routes(blocks: list[Block]) -> None:
    """Columns in which each row has the same machines, but in its own order."""
    for block in blocks:
        if not 2 < len(block.body) < 5_000 or len(block.header) > _MOST_COLUMNS:
            continue
        heads = {stem(c.text) for at, c in enumerate(block.header) if is_numeric(block.column(at))}
        for at in range(len(block.header)):
            ways = {tuple(map(stem, re.split(r"-*[>→]|[,;/|-]", c.text))) for c in block.column(at)}
            if len(ways) > 1 and all(len(way) > 1 and {*way} <= heads - {""} for way in ways):
                raise block.error(f"{block.heading(at)!r} gives {_OWN_ROUTES}", block.header[at])
        numbered = (block.column(at) for at in range(len(block.header)))
        groups = defaultdict(list)
        for at, cells in enumerate(numbered):
            is_small = all(number <= len(block.header) for number in whole_numbers(cells) or [999])
            if at and (is_small or not is_numeric(cells)):
                groups[is_small, words_of(block.header[at].text)].append(at)
        for (is_small, _), columns in groups.items():
            routes = {tuple(key(row[at].text) for at in columns) for row in block.body}
            stations = {frozenset(route) for route in routes}
            if len(routes) < 2 or len(stations) > 1 or len(min(stations)) < len(columns):
                continue
            has_times = len(block.header) > 2 * len(columns) or any(
                other is not block and _outline(other) == _outline(block) and _may_hold_times(other)
                for other in blocks
            )
            if has_times and (len(columns) > 2 or not is_small or len(block.body) > FEWEST_ROWS):
                names = listed(block.names[at] for at in columns)
                raise block.error(f"{names} give {_OWN_ROUTES}", block.header[columns[0]])


def _outline(block: Block) -> tuple[int, int, set[str]]:
    return len(block.header), len(block.body), keys_of(block.column(0))


def _may_hold_times(block: Block) -> bool:
    """Setups would have their labels on both sides."""
    return is_numeric(block.column(1)) and not keys_of(block.header[1:]) & keys_of(block.column(0))


def check_is_flow_line(block: Block, roles: dict[int, Role], has_steps: bool) -> None:
    machines = [at for at, role in roles.items() if role.name == MACHINE]
    for at, role in roles.items():
        heading, others = block.header[at].text, [one for one in machines if one != at]
        answers = [machines_answer(block, others, "reads it as no machine")]
        if role.name not in (UNUSED, MACHINE) or role.evidence == LEFT_OUT or not others:
            continue
        if _assigns(block, at, role, others):
            cause = "puts the jobs on different machines"
            if block.line_cell:
                cause += f" of a line; {NO_PARALLEL_MACHINES}"
            else:
                cause += " or lines"
                answers.insert(0, by_column(block.names[at]))
            raise QuestionError(block.error(f"{heading!r} {cause}", block.header[at]), *answers)
    if block.sheet.document.lines != model.BY_COLUMNS or block.line_cell:
        _check_are_in_series(block, machines, has_steps)


def _check_are_in_series(block: Block, machines: list[int], has_steps: bool) -> None:
    in_series = machines_answer(block, machines, "puts them in series")
    if not block.line_cell and (lines := _like_lines(block, machines)):
        names = listed(block.heading(at) for at in lines)
        error = block.error(f"{names} may be lines side by side", block.header[lines[0]])
        raise QuestionError(error, BY_COLUMNS, in_series)
    if group := _alternatives(block, machines) or ([] if has_steps else _kin(block, machines)):
        names = listed(block.names[at] for at in group)
        cause = f"{names} may be alternatives that stand side by side"
        are_lines = group == machines and not block.line_cell
        cause += "" if are_lines else f"; {NO_PARALLEL_MACHINES}, nor can a job skip one"
        error = block.error(cause, block.header[group[0]])
        raise QuestionError(error, *[BY_COLUMNS] * are_lines, in_series)


def _alternatives(block: Block, machines: list[int]) -> list[int]:
    """A spare and its neighbour, or two of which each job has a time in exactly one."""
    for one, other in itertools.pairwise(machines):
        uses = {tuple(is_nothing(row[at].text) for at in (one, other)) for row in block.body}
        is_split = uses == {(True, False), (False, True)} and len(block.body) > FEWEST_ROWS
        if (is_split and not block.line_cell) or says(block.heading(other), _SPARE):
            return [one, other]
    return []


def _kin(block: Block, machines: list[int]) -> list[int]:
    """Headers that differ only in a number or the like, as Press 1 and Press 2, but not M1."""
    groups = defaultdict[tuple[str, ...], list[int]](list)
    for at in machines:
        *kind, last = stem(block.names[at]).split() or [""]
        kind += [] if last.isdecimal() or len(last) == 1 else [last]
        kind = [word for word in kind if word not in vocabulary.VARIANTS]
        if any(
            word.isdecimal() or not (len(word) < 3 or word in vocabulary.ANY_STEP) for word in kind
        ):
            groups[*kind,].append(at)
    return next((own for own in groups.values() if len(own) > 1 and _meet(block, own)), [])


def _meet(block: Block, columns: list[int]) -> bool:
    """Machines of different lines do not."""
    rows = zip(block.line_keys, block.body, strict=True)
    used = {(line, at) for line, row in rows for at in columns if row[at].text}
    return len(used) > len({line for line, _ in used})


def _like_lines(block: Block, machines: list[int]) -> list[int]:
    """The columns whose headers suggest lines, or the rows under such a corner."""
    is_cornered = block.is_turned and heads_lines(block.header[0].text)
    if len(machines) > 1 and (is_cornered or all(is_a_line(block.heading(at)) for at in machines)):
        numbers = {line_in(block.heading(at)) or at for at in machines}
        return machines if len(numbers) > 1 else []
    kin = defaultdict[str, list[int]](list)
    for at in machines:
        if line := line_in(block.heading(at)):
            kin[stem(block.heading(at).replace(line, ""))].append(at)
    grouped = [at for at in lines_of_columns(block) if at in machines]
    return grouped or next((own for own in kin.values() if len(own) > 1), [])


def check_holds_a_shop(block: Block, roles: dict[int, Role], titles: list[str]) -> None:
    """For a table whose machines are in doubt: it may be about something else altogether."""
    texts = [*titles, *map(block.heading, roles)]
    if any(unit_in(text) or says(text, vocabulary.TIME | vocabulary.MACHINE) for text in texts):
        return
    numeric = [at for at in roles if at and is_numeric(block.column(at))]
    others = [at for at in numeric if roles[at].name != MACHINE]
    if len(others) > 3 and 3 * len(others) > len(numeric):
        raise block.error(
            "this table seems to hold no shop: it has no setups, no header names a time or a "
            f"machine, and {listed((block.heading(at) for at in others), most=4)} are "
            "other measures"
        )


def _assigns(block: Block, at: int, role: Role, others: list[int]) -> bool:
    cells = block.column(at)
    heading = block.header[at].text
    is_headed = heads_stations(heading) or (heads_lines(heading) and role.name == UNUSED)
    values = {
        (line, key(cell.text))
        for line, cell in zip(block.line_keys, cells, strict=True)
        if cell.text
    }
    if not is_headed or len(values) <= len({line for line, _ in values}):
        return False
    if role.name == UNUSED:
        return role.evidence != NUMBERS_THE_ROWS or not at
    is_short = len(keys_of(cells)) < len(cells) and max(whole_numbers(cells) or [99]) < 10
    if is_short and key(heading) in vocabulary.PLANT_LINE and min(whole_numbers(cells)) == 1:
        return True
    return is_short and Numbers(block).ratio(at, others) > 2
