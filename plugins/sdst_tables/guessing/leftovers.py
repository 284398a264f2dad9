"""What the reading does not use is asked about, unless it cannot bear on the plan."""

from collections.abc import Sequence

from sdst_core.calendars import names_days
from sdst_tables.building.locating import shaped
from sdst_tables.guessing.arrangement import is_preamble
from sdst_tables.guessing.line_columns import by_column, columns_like_lines
from sdst_tables.guessing.precedence import precedence_answers
from sdst_tables.guessing.waits import answers_for_steps, wait_answers
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.files import Files
from sdst_tables.layout.precedence_headers import hints_at_precedence
from sdst_tables.readings import model
from sdst_tables.readings.model import Table
from sdst_tables.remarks import Answer, CostFault, ask, assume, keeping, leaving_out, with_answers
from sdst_tables.sheets.cells import is_count, is_nothing, is_numeric
from sdst_tables.words import calendar_words, vocabulary
from sdst_tables.words.costs import names_costs
from sdst_tables.words.labels import key, says, stem
from sdst_tables.words.line_names import is_a_line
from sdst_tables.words.meanings import Meaning, heads_percentage, heads_wait
from sdst_tables.words.states import ENDED

_ASIDE = vocabulary.BESIDE_THE_POINT | vocabulary.PAST
_ABOUT_THE_PLAN = vocabulary.SETUP | vocabulary.CLEANING | vocabulary.CURRENT | vocabulary.LAG
_ABOUT_THE_PLAN |= calendar_words.CALENDAR | calendar_words.CLOSED | vocabulary.RELEASE
_MONEY = vocabulary.NEVER_A_TIME | vocabulary.PRICES
_TIMED = (Meaning.TIME, Meaning.SETUP, Meaning.PER_PIECE, Meaning.RATE)


def left_over(
    block: Block, files: Files, cause: str, is_harmless: bool = False, machines: Sequence[str] = ()
) -> Table:
    if files.is_left_out(block):
        return Table(model.IGNORE, evidence="--leave-out names it")
    if is_harmless or _is_beside_the_point(block, files):
        assume(files.document, f"the table at {block.place} is not used")
    elif not block.kind and any(
        names_costs(one) and not says(one, vocabulary.TIME) for one in _titles_of(block, files)
    ):
        fault = block.error("these costs are neither a matrix nor a list of changeovers")
        answer = leaving_out(files.name_of(block))
        files.document.notes.append(CostFault(with_answers(str(fault), [answer])))
    else:
        lines = [by_column(block.names[at]) for at in columns_like_lines(block) if at]
        offers = (_roles_to_offer(block, at, machines) for at in range(1, len(block.header)))
        block.ask(
            cause, None, *lines, *next(filter(None, offers), ()), leaving_out(files.name_of(block))
        )
    return Table(model.IGNORE, evidence="it is another table")


def ask_about_closed_jobs(block: Block, files: Files, jobs: set[str]) -> None:
    """For a table that is left over."""
    own, name = [one.text for one in block.column(0) if key(one.text) in jobs], files.name_of(block)
    is_of_orders = not says(block.header[0].text, vocabulary.PRODUCT | vocabulary.FAMILY)
    if own and is_of_orders and says(" ".join(files.names_of(block)), ENDED):
        answers = (
            leaving_out(name, *own, effect="drops them"),
            leaving_out(name, effect="keeps them"),
        )
        block.ask("the jobs in this table may be closed", None, *answers)


def _titles_of(block: Block, files: Files) -> list[str]:
    return [one for one in files.names_of(block) if " of " not in one]


def _is_beside_the_point(block: Block, files: Files) -> bool:
    titles = _titles_of(block, files)
    if any(says(one, _ASIDE if block.kind else _ASIDE | calendar_words.PEOPLE) for one in titles):
        return not any(says(one, calendar_words.CLOSED) for one in titles)
    if is_preamble(block, [one for layout in files.layouts for one in layout.blocks]):
        return not any(says(row[0].text, _ABOUT_THE_PLAN) for row in block.rows)
    described = vocabulary.DESCRIPTIVE | vocabulary.LOSSES | vocabulary.MONEY
    return not block.kind and all(says(cell.text, described) for cell in block.header[1:])


def ask_about_columns(table: Table, found: Block, machines: list[str]) -> None:
    block, is_open = shaped(found, table), not found.sheet.document.lines
    like_lines = [*columns_like_lines(block)] if table.kind == model.LOOKUP and is_open else []
    for name, column in table.columns.items():
        at = block.index_of(name)
        if at is None or column.role != model.UNUSED or name in table.leave_out:
            continue
        if block.is_left_out(at):
            column.attribute = table.kind not in (model.JOBS, model.LOOKUP)
        elif at in like_lines and not is_count(block.column(at)):
            answers = [by_column(name), leaving_out(name)]
            block.ask(f"{name!r} may name several lines", block.header[at], *answers)
        elif cause := _bearing(block, at, table, machines):
            answers = [*block.by_marks(at), leaving_out(name)]
            if table.kind in (model.JOBS, model.LOOKUP):
                answers[:0] = _roles_to_offer(block, at, None if table.is_list else machines)
            block.ask(f"{name!r} {cause}", block.header[at], *answers)


def _roles_to_offer(block: Block, at: int, machines: Sequence[str] | None) -> list[Answer]:
    """A list of times needs no `machines`, since each row names its own."""
    route = dict(enumerate(machines or (), len(block.header)))  # none stands beside it
    waits = answers_for_steps(block, at) if machines is None else wait_answers(block, [at], route)
    if waits and is_numeric(block.column(at)):
        return waits
    return precedence_answers(block.names[at]) * hints_at_precedence(block.heading(at))


def ask_about_remarks(files: Files, machines: list[str]) -> None:
    for sheet, blocks, remarks in files.layouts:
        titles = {cell for block in blocks if block.kind for cell in block.titles}
        for text, *place in (cell for cell in remarks if cell not in titles):
            is_placed = names_days(text) or any(says(text, {key(one)}) for one in machines)
            if says(text, calendar_words.STOPPED) and is_placed:
                cause = f"{text[:80]!r} may give downtime; state it in a table or by --downtime"
                ask(files.document, sheet.error(cause, *place), keeping("remarks", "ignores it"))


def _bearing(block: Block, at: int, table: Table, machines: list[str]) -> str | None:
    heading, cells = block.heading(at), block.column(at)
    values = {key(cell.text) for cell in cells}
    if len(values) > 1 and keys_of(cells) <= calendar_words.MARKS | {"-"}:
        if is_a_line(heading):
            return "only marks what a line can take. Name the lines in one column, as in '1, 2'"
        if says(heading, vocabulary.GATE):
            return "is a flag, which may say that some rows do not count"
        if {*stem(heading).split()} & {*map(stem, machines)}:
            return "is a flag, which may say that some jobs skip a machine; that is not supported"
    if all(map(is_nothing, values)):
        return None
    is_measure = is_numeric(cells) and not says(heading, _MONEY)
    is_share = any(one.endswith("%") for one in values) and says(heading, vocabulary.SHARES)
    if is_share or (is_measure and heads_percentage(heading)):
        return "is a percentage, which may change the times"
    is_measure &= table.is_list or not block.sheet.document.machines
    if is_measure and (heads_wait(heading) or says(heading, vocabulary.LAG)):
        return "may be a time lag between machines"
    is_timed = is_measure and block.meaning(at) in _TIMED
    is_rule = says(heading, vocabulary.STATE | vocabulary.PRECEDENCE) and len(values) > 1
    is_apart = table.kind == model.LOOKUP and not table.has(model.MACHINE)
    if is_apart and (is_timed or is_rule):
        return "may bear on the plan, but is read only in the table of the jobs"
    if table.kind == model.MACHINES and not says(heading, vocabulary.DESCRIPTIVE):
        return "may bear on the machines, but its meaning is not known"
    return None
