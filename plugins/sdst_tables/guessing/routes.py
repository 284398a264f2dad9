"""The machines of a list of times: whether they are in series, and in which order."""

import graphlib

from sdst_tables.building.operations import Operations, routes_of
from sdst_tables.guessing.columns import has_lines
from sdst_tables.guessing.line_columns import (
    BY_COLUMNS,
    columns_like_lines,
    question_about,
)
from sdst_tables.layout.blocks import Block
from sdst_tables.readings import model
from sdst_tables.remarks import Answer, QuestionError, listed
from sdst_tables.sheets.cells import Cell
from sdst_tables.words.labels import distinct, key, number_in, words_of
from sdst_tables.words.line_names import heads_lines, is_a_line


def check_names_no_lines(
    block: Block, machine_at: int, step_at: int | None, varying: list[int]
) -> None:
    document, cells = block.sheet.document, block.column(machine_at)
    if document.lines == model.BY_COLUMNS and step_at is not None:
        cause = f"{block.names[step_at]!r} puts the machines in series, so they are no lines"
        raise block.error(cause, block.header[step_at])
    if has_lines(block) or document.machines:
        return
    names = tuple(distinct(cell.text for cell in cells))
    in_series = Answer({"machines": names}, "puts all in series")
    for at in (at for at in columns_like_lines(block) if at in varying):
        raise question_about(block, at, in_series)
    if step_at is None and heads_lines(block.header[machine_at].text):
        raise question_about(block, machine_at, in_series)
    if step_at is None and all(map(is_a_line, names)):
        cause = f"{listed(names)} may be lines side by side"
        raise QuestionError(block.error(cause, block.header[machine_at]), BY_COLUMNS, in_series)


def machines_in_order(
    block: Block, of_lines: list[Operations], job_at: int, machine_at: int, step_at: int | None
) -> tuple[dict[str, Cell], bool]:
    """The machines of all lines, and whether their order suits every line."""
    cells = {key(cell.text): cell for cell in block.column(machine_at)[::-1]}
    in_rows = {name: cells[name] for name in (key(cell.text) for cell in block.column(machine_at))}
    if block.sheet.document.lines == model.BY_COLUMNS:
        return in_rows, False
    order = graphlib.TopologicalSorter[str]()
    for operations in of_lines:
        route = _route(block, operations, job_at, machine_at, step_at)
        for at, name in enumerate(route):
            order.add(name, *route[:at][-1:])
    try:
        return {name: cells[name] for name in order.static_order()}, True
    except graphlib.CycleError:
        return in_rows, False


def _route(
    block: Block, operations: Operations, job_at: int, machine_at: int, step_at: int | None
) -> tuple[str, ...]:
    """The machines of a line, in the order in which all its jobs pass them."""
    cells = {name: row[machine_at] for own in operations.values() for name, row in own.items()}
    asked = tuple(key(name) for name in block.sheet.document.machines if key(name) in cells)
    routes = routes_of(block, operations, job_at, machine_at, step_at)
    if not asked and step_at is None and len(routes := _possible_routes(routes)) > 1:
        answers = (
            Answer({"machines": tuple(cells[name].text for name in one)}) for one in routes[:2]
        )
        cause = "the order of the machines is not clear"
        if len(routes) > 2:
            cause = "the jobs' rows have the machines in different orders, as in a job shop"
        raise QuestionError(block.error(cause), *answers)
    return asked or routes[0]


def _possible_routes(seen: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Numbered machines go by their numbers, if the rows are in no order or sorted as text."""
    route = seen[0]
    if None in map(number_in, route) or len(set(map(words_of, route))) > 1:
        return seen
    numbered = tuple(sorted(route, key=lambda name: number_in(name) or 0))
    is_telling = len(seen) == 1 and route not in (numbered, tuple(sorted(route)))
    return [route, numbered] if is_telling else [numbered]
