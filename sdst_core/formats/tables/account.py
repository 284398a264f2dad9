"""Every cell is used, or named as unused."""

from collections.abc import Iterator

from sdst_core.formats.tables.layout.blocks import Block, keys_of
from sdst_core.formats.tables.roles.columns import MACHINE, QUANTITY, UNUSED, Role
from sdst_core.formats.tables.sheets.cells import letters
from sdst_core.formats.tables.understanding import Understanding
from sdst_core.formats.tables.words.labels import number_in
from sdst_core.formats.tables.words.meanings import Meaning
from sdst_core.formats.tables.words.units import unit_in
from sdst_core.model.instance import Times
from sdst_core.model.reading import REMARK, Part, Reading

_ROLE_NAMES = {"release_dates": "release date", "due_dates": "due date", "weights": "weight"}


def notes_on(understood: Understanding, unusable: dict[str, str], times: Times) -> list[str]:
    block = understood.jobs.block
    notes = [
        f"{block.heading(at)!r} is not read as a machine: {role.evidence}"
        for at, role in sorted(understood.roles.items())
        if _is_unused(role, understood) and keys_of(block.column(at))
    ]
    machines = understood.jobs.names.machines or []
    numbers = [number for name in machines if (number := number_in(name)) is not None]
    if (
        len(numbers) == len(machines)
        and numbers != sorted(numbers)
        and not block.sheet.document.machines
    ):
        notes.append("jobs pass the machines in the table's order, not by number; see --machines")
    notes += [f"the {_ROLE_NAMES[one]}s are not used: {cause}" for one, cause in unusable.items()]
    for table in understood.setup_tables:
        notes += [f"{one} of the setups at {table.block.place} is not used" for one in table.unused]
    notes += [f"the table at {other.place} is not used" for other in understood.stray]
    if not understood.setup_tables:
        notes.append("no table of setups was found, so all setups are zero")
    if understood.has_times and not times.all():
        notes.append("a job with a time of 0 still visits that machine, and pays its setups there")
    return notes


def account_of(understood: Understanding, unusable: dict[str, str]) -> Reading:
    parts = [*_columns(understood, unusable)] if understood.has_times else []
    for table in understood.setup_tables:
        place = table.block.place
        parts.append(Part(place, table.corner, "setups", table.unit, table.description()))
        parts += [Part(place, one, UNUSED, None, "it holds no setups") for one in table.unused]
    for other in understood.stray:
        parts.append(Part(other.place, other.header[0].text, UNUSED, None, "it is another table"))
    for sheet, _, remarks in understood.layouts:
        for text, row, column in remarks:
            place = f"{letters(column)}{row} of {sheet.title!r}"
            parts.append(Part(place, text, REMARK, unit_in(text), ""))
    return Reading(tuple(parts), unusable)


def _columns(understood: Understanding, unusable: dict[str, str]) -> Iterator[Part]:
    block = understood.jobs.block
    for at, role in sorted(understood.roles.items()):
        if block.header[at].text or keys_of(block.column(at)):
            is_unused = _is_unused(role, understood) or role.name in unusable
            yield Part(
                _place_of(block, at),
                block.header[at].text,
                UNUSED if is_unused else _ROLE_NAMES.get(role.name, role.name),
                understood.jobs.unit_of(at) if role.name == MACHINE else block.unit_of(at),
                unusable.get(role.name, role.evidence),
            )


def _place_of(block: Block, at: int) -> str:
    head, first = block.header[at], block.body[0][at]
    is_row = (
        head.row == first.row and head.column != first.column and head not in block.machine_cells
    )
    line = f"row {head.row}" if is_row else f"column {letters(max(0, first.column))}"
    return f"{line} of {block.sheet_of(at).title!r}"


def _is_unused(role: Role, understood: Understanding) -> bool:
    meanings = {one.meaning for one in understood.roles.values() if one.name == MACHINE}
    needs_quantity = bool(meanings & {Meaning.RATE, Meaning.PER_PIECE})
    return role.name == UNUSED or (role.name == QUANTITY and not needs_quantity)
