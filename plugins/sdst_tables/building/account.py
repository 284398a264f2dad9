"""Every column and table with its role, for ``sdst inspect``."""

from collections.abc import Iterator

from sdst_core.for_formats import REMARK, Part
from sdst_tables.building.assembly import Built
from sdst_tables.building.costs import SETUP_COSTS
from sdst_tables.building.jobs import KEYWORDS, ROLE_NAMES
from sdst_tables.building.sources import Source
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.sheets.cells import letters
from sdst_tables.words.units import unit_in

_STATED = "the reading says so"


def parts_of(built: Built, files: Files) -> Iterator[Part]:
    for source in built.sources:
        table, block = source.table, source.block
        if table.kind in (model.JOBS, model.LOOKUP, model.MACHINES, model.OPEN, model.CLOSED):
            yield from _columns(source, built.unusable)
        elif table.kind == model.IGNORE:
            evidence = table.evidence or _STATED
            yield Part(block.place, block.header[0].text, model.UNUSED, None, evidence)
        else:
            yield from _setups(source, built.unusable.get(SETUP_COSTS))
    for sheet, blocks, remarks in files.layouts:
        for block in blocks:
            if not any(
                one.block.sheet is sheet and block.overlaps(one.block) for one in built.sources
            ):
                yield Part(block.place, block.header[0].text, model.UNUSED, None, _STATED)
        for text, row, column in remarks:
            yield Part(
                f"{letters(column)}{row} of {sheet.title!r}", text, REMARK, unit_in(text), ""
            )


def _columns(source: Source, unusable: dict[str, str]) -> Iterator[Part]:
    block = source.block
    for at, column in sorted(source.columns.items()):
        cause = unusable.get(KEYWORDS.get(column.role, ""))
        role = model.UNUSED if cause else ROLE_NAMES.get(column.role, column.role)
        role += f" {column.machine}" * (role in model.WAITS and bool(column.machine))
        place = f"{block.place_of(at)} of {block.sheet.title!r}"
        evidence = cause or column.evidence or _STATED
        lines = [column.line] if column.line else source.table.lines
        evidence += f"; on the line {' and '.join(lines)}" * (bool(lines) and role == model.MACHINE)
        is_of_jobs = source.table.kind in (model.JOBS, model.LOOKUP)
        unit = source.unit_of(at) if is_of_jobs else column.unit
        yield Part(place, block.header[at].text, role, unit, evidence)


def _setups(source: Source, cost_fault: str | None) -> Iterator[Part]:
    table, block = source.table, source.block
    units = [*map(source.unit_of, source.having(model.TIME)), source.unit]
    sides = [block.names[at] for role in (model.FROM, model.TO) for at in source.having(role)]
    if table.kind == model.LEGEND:
        what = "the times for the setups' codes"
    elif source.is_matrix:
        side = "next" if table.rows_are == model.TO else "previous"
        what = f"a matrix whose rows are the {side} job"
    else:
        what = "a list from {!r} to {!r}".format(*sides) if sides else "a list of pairs"
    what += f", by {table.by!r}" if table.by else ""
    what += f", on {', '.join(table.machines)}" if table.machines else ""
    what += f", for the line {' and '.join(table.lines)}" if table.lines else ""
    what += "".join(f", for the lines in {block.names[at]!r}" for at in source.having(model.LINE))
    role, evidence = (model.UNUSED, cost_fault) if cost_fault else (model.COSTS, what)
    if table.kind == model.COSTS:
        yield Part(block.place, block.header[0].text, role, None, evidence)
    else:
        yield Part(block.place, block.header[0].text, table.kind, units[0], what)
        for at in source.having(model.COST):
            yield Part(block.place, block.names[at], role, None, evidence)
    unused = [block.names[at] for at in source.having(model.UNUSED)]
    unused += [f"row {row[0].row}" for row in source.rows.get(model.UNUSED, [])[:20]]
    cause = f"it holds no {model.COSTS if table.kind == model.COSTS else model.SETUPS}"
    yield from (Part(block.place, one, model.UNUSED, None, cause) for one in unused)
