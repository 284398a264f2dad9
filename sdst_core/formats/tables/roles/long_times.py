"""Times as a list, with a row for each job and machine."""

import itertools
from typing import NamedTuple, TypeAlias

import attrs

from sdst_core.formats.tables.layout.blocks import Block, with_unit
from sdst_core.formats.tables.sheets.cells import Cell, Line, is_numeric, whole_numbers
from sdst_core.formats.tables.words import vocabulary
from sdst_core.formats.tables.words.labels import key, number_in, says, words_of
from sdst_core.formats.tables.words.meanings import Meaning, meaning_of
from sdst_core.formats.tables.words.units import unit_in

_MOST_COLUMNS = 30
_STATIONS = vocabulary.MACHINE | vocabulary.STEP | vocabulary.LINE

_Rows: TypeAlias = dict[str, dict[str, Line]]
"""``[job][machine]``, by their keys."""


class _Labels(NamedTuple):
    """A column that may hold the jobs or the machines."""

    at: int
    keys: list[str]
    distinct: int
    is_text: bool
    says_jobs: bool
    says_machines: bool


def widened(block: Block, notes: list[str]) -> Block | None:
    """With a column for each machine; None if it is no such list."""
    if not (found := _job_and_machine(block)):
        return None
    job_at, machine_at = found
    rows = _rows_of(block, job_at, machine_at)
    unit_at = next((at for at in range(len(block.header)) if block.holds_units(at)), None)
    rest = [at for at in range(len(block.header)) if at not in (*found, unit_at)]
    varying = [at for at in rest if any(_differs(own, at) for own in rows.values())]
    step_at = next((at for at in varying if _is_step(block, at)), None)
    time_at = _time_column(block, [at for at in rest if at != step_at], varying)
    for at in (at for at in varying if at not in (time_at, step_at)):
        if meaning_of(block.heading(at), False) in (Meaning.SETUP, Meaning.RELEASE, Meaning.DUE):
            raise block.error(f"{block.heading(at)!r} differs within a job", block.header[at])
        notes.append(f"{block.heading(at)!r} is not used")
    machines = _route(block, rows, job_at, machine_at, step_at)
    of_jobs = [job_at, *(at for at in rest if at != time_at and at not in varying)]
    lines = [[*(block.header[at] for at in of_jobs), *machines.values()]]
    for own in rows.values():
        facts = (max((line[at] for line in own.values()), key=_is_filled) for at in of_jobs)
        lines.append([*facts, *(with_unit(own[name], time_at, unit_at) for name in machines)])
    heads = frozenset(machines.values())
    captions = {**block.captions, **dict.fromkeys(heads, f"time: {block.heading(time_at)}")}
    return attrs.evolve(block, lines=lines, captions=captions, machine_cells=heads)


def heads_stations(heading: str) -> bool:
    """``Machine`` and ``stage_id`` do; ``Machine 1`` is one of them."""
    plain = _STATIONS | vocabulary.IDENTIFIER | {"work"}
    is_plain = set(words_of(heading)) <= plain and not any(map(str.isdecimal, heading))
    return is_plain and says(heading, _STATIONS) and not unit_in(heading, ())


def _is_filled(cell: Cell) -> bool:
    return bool(cell.text)


def _differs(own: dict[str, Line], at: int) -> bool:
    return len({line[at].text for line in own.values()} - {""}) > 1


def _job_and_machine(block: Block) -> tuple[int, int] | None:
    """Two columns whose labels repeat: one is headed as machines, or they make every pair once."""
    size, width = len(block.body), len(block.header)
    if not 3 <= width <= _MOST_COLUMNS or size < 2:
        return None
    columns = [_labels(block, at) for at in range(width)]
    has_names = any(one.distinct == size and (one.is_text or one.says_jobs) for one in columns)
    repeating = [one for one in columns if one.distinct < size and "" not in one.keys]
    merits = {}
    for jobs, machines in itertools.permutations(repeating, 2):
        may_be_jobs = (jobs.says_jobs or jobs.is_text) and not jobs.says_machines
        if may_be_jobs and (machines.says_machines or machines.is_text) and machines.distinct > 1:
            are_unique = len(set(zip(jobs.keys, machines.keys, strict=True))) == size
            is_grid = are_unique and size == jobs.distinct * machines.distinct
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
        names = (",".join(dict.fromkeys(cell.text for cell in block.column(at))) for at in best)
        flags = " or ".join(f"--machines {one[:80]}" for one in names)
        raise block.error(f"either column may hold the machines: {flags}")
    return best


def _labels(block: Block, at: int) -> _Labels:
    cells, heading = block.column(at), block.header[at].text
    keys, asked = [key(cell.text) for cell in cells], {*map(key, block.sheet.document.machines)}
    others = vocabulary.TIME | vocabulary.AMOUNT | _STATIONS
    return _Labels(
        at,
        keys,
        len(set(keys)),
        is_text=not is_numeric(cells),
        says_jobs=says(heading, vocabulary.JOB) and not says(heading, others),
        says_machines=heads_stations(heading) or bool(asked and asked <= set(keys)),
    )


def _rows_of(block: Block, job_at: int, machine_at: int) -> _Rows:
    rows: _Rows = {}
    for line in block.body:
        job, machine = line[job_at], line[machine_at]
        if rows.setdefault(key(job.text), {}).setdefault(key(machine.text), line) is not line:
            raise block.error(f"{job.text!r} is on {machine.text!r} twice", machine)
    return rows


def _is_step(block: Block, at: int) -> bool:
    known = _STATIONS | {"seq", "sequence", "order", "position", "pos", "no", "nr"}
    heading = block.header[at].text
    is_time = says(heading, vocabulary.TIME) or block.unit_of(at)
    return says(heading, known) and not is_time and bool(whole_numbers(block.column(at)))


def _time_column(block: Block, columns: list[int], varying: list[int]) -> int:
    def merit(at: int) -> tuple[int, bool]:
        meaning = meaning_of(block.heading(at), bool(block.unit_of(at)))
        is_open = meaning is Meaning.UNKNOWN or key(block.heading(at)) == "value"
        return 2 if meaning in (Meaning.TIME, Meaning.PER_PIECE) else int(is_open), at in varying

    merits = {at: merit(at) for at in columns if is_numeric(block.column(at))}
    found = [at for at, own in merits.items() if own[0] and own == max(merits.values())]
    if len(found) != 1:
        names = ", ".join(repr(block.heading(at)) for at in found) or "none"
        raise block.error(f"a list of times needs one column of times, and has {names}")
    return found[0]


def _route(
    block: Block, rows: _Rows, job_at: int, machine_at: int, step_at: int | None
) -> dict[str, Cell]:
    """The machines, in the order in which all jobs pass them."""
    document = block.sheet.document
    cells = {key(cell.text): cell for cell in block.column(machine_at)[::-1]}
    asked = [key(name) for name in document.machines if key(name) in cells]
    routes = {}
    for own in rows.values():
        job = next(iter(own.values()))[job_at]
        for name in (name for name in asked or cells if name not in own):
            cause = f"{job.text!r} has no time on {cells[name].text!r}"
            raise block.error(f"{cause}; every job must pass every machine", job)
        steps = {
            name: whole_numbers([line[step_at]]) if step_at else [] for name, line in own.items()
        }
        routes[tuple(sorted(own, key=steps.__getitem__))] = job
    route, *others = routes
    if others and step_at is not None and not asked:
        job = routes[others[0]]
        raise block.error(f"{job.text!r} has another route; in a flowshop all share one", job)
    if asked:
        left_out = (cell.text for name, cell in cells.items() if name not in asked)
        document.notes.extend(f"the times on {name!r} are not used" for name in left_out)
    elif step_at is None and len(options := _possible_routes([route, *others])) > 1:
        flags = (f"--machines {','.join(cells[name].text for name in one)}" for one in options[:2])
        raise block.error(f"the order of the machines is not clear: {' or '.join(flags)}")
    elif step_at is None:
        route = options[0]
    return {name: cells[name] for name in asked or route}


def _possible_routes(seen: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Numbered machines go by their numbers, if the rows are in no order or sorted as text."""
    route = seen[0]
    if None in map(number_in, route) or len(set(map(words_of, route))) > 1:
        return seen
    numbered = tuple(sorted(route, key=lambda name: number_in(name) or 0))
    is_telling = len(seen) == 1 and route not in (numbered, tuple(sorted(route)))
    return [route, numbered] if is_telling else [numbered]
