"""Times as a list, with a row for each job and machine."""

import itertools
from collections import Counter
from typing import NamedTuple

import attrs

from sdst_tables.building.operations import operations_of
from sdst_tables.guessing.columns import LEFT_OUT, has_lines
from sdst_tables.guessing.line_columns import with_line_last
from sdst_tables.guessing.precedence import ask_about_precedence, names_other_jobs
from sdst_tables.guessing.routes import check_names_no_lines, machines_in_order
from sdst_tables.guessing.rows import mark_totals_as_jobs
from sdst_tables.guessing.states import without_closed_orders
from sdst_tables.guessing.views import Origin, View
from sdst_tables.guessing.waits import wait_of_steps
from sdst_tables.layout.blocks import Block, keys_of, with_unit
from sdst_tables.layout.roles import role_among_jobs
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Table
from sdst_tables.remarks import Answer, Assumed, QuestionError, assume, listed
from sdst_tables.sheets.cells import Cell, Cells, first_text, is_numeric, whole_numbers
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import distinct, key, says, words_of
from sdst_tables.words.meanings import Meaning, heads_wait, meaning_of
from sdst_tables.words.units import unit_in

_MOST_COLUMNS = 30


class _Labels(NamedTuple):
    """A column that may hold the jobs or the machines."""

    at: int
    keys: list[str]
    distinct: int
    is_text: bool
    says_jobs: bool
    says_machines: bool


def long_view(found: Block) -> View | None:
    """The list as a table with a column for each machine; None if it is no such list."""
    table = Table(model.JOBS)
    notes = found.sheet.document.notes
    first_note = len(notes)
    block = _without_totals(with_line_last(found.with_captions(), table), table)
    del notes[first_note:]  # a list often names things only once
    if not (sides := job_and_machine(block)):
        return None
    job_at, machine_at = sides
    block = without_closed_orders(_filled_down(block, job_at), table)
    table.columns[block.names[machine_at]] = Column(model.MACHINE, evidence="it names the machines")
    block = _with_asked_machines(block, machine_at, table)
    mark_totals_as_jobs(block.body, table)
    by_line: dict[str, list[Cells]] = {}
    for row, line in zip(block.body, block.line_keys, strict=True):
        by_line.setdefault(line, []).append(row)
    of_lines = [operations_of(block, own, job_at, machine_at) for own in by_line.values()]
    by_job = [own for operations in of_lines for own in operations.values()]
    rest = [at for at in range(len(block.header)) if at not in sides]
    varying = [at for at in rest if any(_differs(own, at) for own in by_job)]
    roles = _stated_for_steps(block, machine_at, rest, varying)
    free = [at for at in rest if at != block.line_at and at not in roles]
    free = [at for at in free if at in varying or not role_among_jobs(block, at)]
    roles |= _roles_of_operations(block, free, [at for at in varying if at in free])
    for at in (at for at, column in roles.items() if column.role == model.UNUSED):
        if not block.is_left_out(at) and names_other_jobs(block, at, job_at, lacks_rows=False):
            ask_about_precedence(block, at)
    table.columns |= {block.names[at]: column for at, column in roles.items()}
    time_at, step_at, unit_at = (
        next((at for at, column in roles.items() if column.role == role), None)
        for role in (model.TIME, model.STEP, model.UNIT)
    )
    assert time_at is not None
    check_names_no_lines(block, machine_at, step_at, varying)
    machines, is_route = machines_in_order(block, of_lines, job_at, machine_at, step_at)
    table.machines = [cell.text for cell in machines.values()] * is_route
    of_jobs = [job_at, *(at for at in rest if at not in roles)]
    rows = [[*(block.header[at] for at in of_jobs), *machines.values()]]
    for own in by_job:
        facts = (max((row[at] for row in own.values()), key=_is_filled) for at in of_jobs)
        times = (
            Cell("", 0, -1)
            if name not in own
            else own[name][time_at]
            if unit_at is None
            else with_unit(own[name][time_at], own[name][unit_at])
            for name in machines
        )
        rows.append([*facts, *times])
    heads = frozenset(machines.values())
    captions = {**block.captions, **dict.fromkeys(heads, f"time: {block.heading(time_at)}")}
    origins = [Origin(table, block.names[at]) for at in (*of_jobs, *[time_at] * len(machines))]
    wide = attrs.evolve(block, rows=rows, captions=captions, machine_cells=heads)
    return View(wide, [*origins], table)


def _without_totals(block: Block, table: Table) -> Block:
    def is_total(row: Cells) -> bool:
        return key(row[0].text) in vocabulary.TOTAL and not row[1].text

    if len(block.header) > 2:
        table.rows |= {first_text(row): model.UNUSED for row in block.body if is_total(row)}
    kept = [row for row in block.body if row[0].text not in table.rows]
    return block.with_rows([block.header, *kept])


def _filled_down(block: Block, at: int) -> Block:
    """Some programs name a job only in its first row."""
    rows = list(block.rows)
    for row in (row for row in range(2, len(rows)) if not rows[row][at].text):
        rows[row] = [*rows[row][:at], rows[row - 1][at], *rows[row][at + 1 :]]
    return block.with_rows(rows)


def _with_asked_machines(block: Block, at: int, table: Table) -> Block:
    document = block.sheet.document
    names = {key(cell.text): cell.text for cell in block.column(at)}
    if names.keys().isdisjoint(asked := {*map(key, document.machines)}):
        return block
    for name in (text for name, text in names.items() if name not in asked):
        table.leave_out.setdefault(block.names[at], []).append(name)
        assume(document, f"the times on {name!r} are not used")
    return block.with_rows(
        [block.header, *(one for one in block.body if key(one[at].text) in asked)]
    )


def _stated_for_steps(
    block: Block, machine_at: int, rest: list[int], varying: list[int]
) -> dict[int, Column]:
    """The waits of each step, and the precedence that a flag names, which any row may give."""
    roles, machines = {}, distinct(cell.text for cell in block.column(machine_at))
    units = [at for at in rest if block.holds_units(at)]
    for at in rest:
        role = role_among_jobs(block, at)
        if role == model.WAIT_AFTER and (column := wait_of_steps(block, at, machines)):
            roles[at] = column
            if at + 1 in units[1:] and column.role in model.WAITS:
                column.unit_in = block.names[at + 1]
                roles[at + 1] = Column(model.UNIT, evidence="it holds units of time")
        elif role in model.PRECEDENCE and getattr(block.sheet.document, role):
            roles[at] = Column(role, evidence=f"--{role} names it")
        elif role in model.PRECEDENCE and any(
            set() < keys_of(block.column(at)) < keys_of(block.column(one))
            for one in (machine_at, *varying)
        ):
            roles[at] = Column(model.UNUSED, evidence="it names steps, and not jobs")
    return roles


def _roles_of_operations(block: Block, rest: list[int], varying: list[int]) -> dict[int, Column]:
    """The roles of the columns that do not describe the job as a whole."""
    document, roles = block.sheet.document, {}
    for at in [at for at in rest if block.holds_units(at)][:1]:
        roles[at] = Column(model.UNIT, evidence="it holds units of time")
    steps = [at for at in varying if _is_step(block, at)]
    for at in (steps or [at for at in varying if _numbers_steps(block, at, varying)])[:1]:
        role = model.UNUSED if document.machines else model.STEP
        roles[at] = Column(role, evidence="it numbers the steps")
    for at in (at for at in rest if at not in roles and is_numeric(block.column(at))):
        heading = block.heading(at)
        is_flag = says(heading, vocabulary.GATE) and keys_of(block.column(at)) == {"0", "1"}
        if block.is_left_out(at):
            roles[at] = Column(model.UNUSED, evidence=LEFT_OUT)
        elif meaning_of(heading, False) is Meaning.SETUP and (
            at in varying or not document.machines
        ):
            roles[at] = Column(model.SETUP, evidence="its header names a setup")
        elif heads_wait(heading) or says(heading, vocabulary.LAG) or is_flag:
            roles[at] = Column(model.UNUSED, evidence="its header names a wait or a flag")
    time_at = _time_column(block, [at for at in rest if at not in roles], varying)
    roles[time_at] = Column(model.TIME, evidence="it holds the times")
    for at in (at for at in varying if at not in roles):
        if meaning_of(block.heading(at), False) in (Meaning.SETUP, Meaning.RELEASE, Meaning.DUE):
            raise block.error(f"{block.heading(at)!r} differs within a job", block.header[at])
        roles[at] = Column(model.UNUSED, evidence="it differs within a job")
        sentence = f"{block.heading(at)!r} is not used"
        document.notes.append(Assumed(sentence) if is_numeric(block.column(at)) else sentence)
    return roles


def heads_stations(heading: str) -> bool:
    """``Machine`` and ``stage_id`` do; ``Machine 1`` is one of them."""
    heading = (
        heading.rpartition("/")[2] if says(heading.partition("/")[0], vocabulary.JOB) else heading
    )
    plain = vocabulary.STATION | vocabulary.IDENTIFIER | {"work", "required", "type"}
    is_plain = set(words_of(heading)) <= plain and not any(map(str.isdecimal, heading))
    is_named = says(heading, vocabulary.MACHINE if says(heading, {"type"}) else vocabulary.STATION)
    return is_plain and is_named and not unit_in(heading, ())


def _is_filled(cell: Cell) -> bool:
    return bool(cell.text)


def _differs(own: dict[str, Cells], at: int) -> bool:
    return len({row[at].text for row in own.values()} - {""}) > 1


def job_and_machine(block: Block) -> tuple[int, int] | None:
    """Two columns whose labels repeat: one is headed as machines, or they make every pair once."""
    size, width = len(block.body), len(block.header)
    if not 3 <= width <= _MOST_COLUMNS or size < 2:
        return None
    columns = [_labels(block, at) for at in range(width) if at != block.line_at]
    is_grouped = columns[0].keys[0] and "" in columns[0].keys
    if is_grouped and any(one.says_machines for one in columns[1:]):
        columns[0] = _labels(_filled_down(block, 0), 0)
    has_names = any(
        one.distinct == size and (one.is_text or one.says_jobs) and not one.says_machines
        for one in columns
    )
    repeating = [one for one in columns if one.distinct < size and "" not in one.keys]
    merits = {}
    for jobs, machines in itertools.permutations(repeating, 2):
        may_be_jobs = (jobs.says_jobs or jobs.is_text) and not jobs.says_machines
        are_several = machines.distinct > 1 or (block.line_cell and machines.says_machines)
        if may_be_jobs and (machines.says_machines or machines.is_text) and are_several:
            rows = set(zip(block.line_keys, jobs.keys, machines.keys, strict=True))
            are_unique = len(rows) == size
            is_grid = are_unique and _is_grid(rows)
            if block.line_cell:  # there a job's name repeats in any shape
                is_grid = is_grid and jobs.says_jobs and not machines.says_jobs
            if is_grid + machines.says_machines > has_names:
                merits[jobs.at, machines.at] = (
                    machines.says_machines or jobs.says_jobs,
                    are_unique,
                    machines.says_machines,
                    says(block.header[jobs.at].text, vocabulary.ORDER),
                    jobs.says_jobs,
                    says(block.header[machines.at].text, vocabulary.MACHINE),
                    machines.is_text,
                    jobs.distinct,
                )
    best = max(merits, key=merits.__getitem__, default=None)
    if best and not merits[best][0]:
        names = (tuple(dict.fromkeys(cell.text for cell in block.column(at))) for at in best)
        answers = (Answer({"machines": one}) for one in names if len(one) <= _MOST_COLUMNS)
        raise QuestionError(block.error("either column may hold the machines"), *answers)
    return best


def _is_grid(rows: set[tuple[str, str, str]]) -> bool:
    """Whether each line has each of its jobs on each of its machines, and one has several."""
    jobs, machines = (
        Counter(line for line, _ in {(row[0], row[at]) for row in rows}) for at in (1, 2)
    )
    return max(machines.values()) > 1 and len(rows) == sum(
        jobs[one] * machines[one] for one in jobs
    )


def _labels(block: Block, at: int) -> _Labels:
    cells, heading = block.column(at), block.header[at].text
    keys, asked = [key(cell.text) for cell in cells], {*map(key, block.sheet.document.machines)}
    others = vocabulary.TIME | vocabulary.AMOUNT | vocabulary.STATION
    return _Labels(
        at,
        keys,
        len(set(keys)),
        is_text=not is_numeric(cells),
        says_jobs=says(heading, vocabulary.JOB) and not says(heading, others),
        says_machines=heads_stations(heading) or bool(asked and asked <= set(keys)),
    )


def _is_step(block: Block, at: int) -> bool:
    known = vocabulary.STATION | {"seq", "sequence", "order", "position", "pos", "no", "nr"}
    heading = block.header[at].text
    is_time = says(heading, vocabulary.TIME) or block.unit_of(at)
    return says(heading, known) and not is_time and bool(whole_numbers(block.column(at)))


def _numbers_steps(block: Block, at: int, varying: list[int]) -> bool:
    """Under any header: 1, 2, 3 or 10, 20, 30, each equally often, beside a column of times."""
    counts = Counter(whole_numbers(block.column(at)))
    first = min(counts, default=0)
    is_series = first in (1, 10) and sorted(counts) == [first * (k + 1) for k in range(len(counts))]
    has_times = any(other != at and is_numeric(block.column(other)) for other in varying)
    is_open = block.meaning(at) is Meaning.UNKNOWN
    return is_series and len({*counts.values()}) == 1 and has_times and is_open


def _time_column(block: Block, columns: list[int], varying: list[int]) -> int:
    def merit(at: int) -> tuple[int, bool]:
        meaning = block.meaning(at)
        is_open = meaning is Meaning.UNKNOWN or key(block.heading(at)) == "value"
        is_open |= meaning is Meaning.RATE and has_lines(block)
        return 2 if meaning in (Meaning.TIME, Meaning.PER_PIECE) else int(is_open), at in varying

    merits = {at: merit(at) for at in columns if is_numeric(block.column(at))}
    found = [at for at, own in merits.items() if own[0] and own == max(merits.values())]
    if len(found) != 1:
        names = listed(block.heading(at) for at in found) if found else "none"
        doubt = block.error(f"a list of times needs one column of times, and has {names}")
        raise QuestionError(doubt, *block.choices_among(found))
    return found[0]
