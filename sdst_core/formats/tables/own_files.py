"""The tables that we write are known by their layout, so that no name can mislead."""

from typing import NamedTuple

from sdst_core.formats.tables.layout.blocks import Block
from sdst_core.formats.tables.roles.columns import FAMILY, JOB, MACHINE, Role
from sdst_core.formats.tables.sheets.cells import Cell, Line, Sheet
from sdst_core.formats.tables.values.jobs import AVAILABLE, BUFFER_RULE, MODES, START
from sdst_core.formats.tables.words.labels import key
from sdst_core.formats.tables.words.vocabulary import START_WORDS

COLUMNS = {"family": FAMILY, "release": "release_dates", "due": "due_dates", "weight": "weights"}
_EVIDENCE = "it has the layout that convert writes"


class OwnTables(NamedTuple):
    times: Block
    special: dict[str, Line]
    roles: dict[int, Role]
    matrices: list[Block]
    """One for each machine."""


def own_tables(sheets: list[Sheet]) -> OwnTables | None:
    """None unless the labels stand exactly as they were written."""
    rows = [(sheet, number, cells) for sheet in sheets for number, cells in sheet.rows]
    texts = [cells for _, _, cells in rows]
    end = next((at + 1 for at, cells in enumerate(texts) if _gives_modes(cells)), len(rows))
    if end == len(rows) or key(texts[0][0]) != "job":
        return None
    n, m = len(texts[end]) - 1, len(texts[end - 1]) - 1
    jobs, machines = [cells[0] for cells in texts[1 : n + 1]], texts[0][1 : m + 1]
    more, starts = texts[0][m + 1 :], range(end, len(rows), n + 2)
    if (
        len(rows) != end + m * (n + 2)
        or [texts[at] for at in starts] != [[machine, *jobs] for machine in machines]
        or any([cells[0] for cells in texts[at + 1 : at + n + 1]] != jobs for at in starts)
        or any(texts[at + n + 1][0] not in START_WORDS for at in starts)
        or not {cells[0] for cells in texts[n + 1 : end]} <= {AVAILABLE, BUFFER_RULE, START, MODES}
        or not set(more) <= COLUMNS.keys()
    ):
        return None

    def block(begin: int, end: int) -> Block:
        width = max(map(len, texts[begin:end]))
        lines = [
            [
                Cell(text, number, at)
                for at, text in enumerate([*cells, *[""] * (width - len(cells))])
            ]
            for _, number, cells in rows[begin:end]
        ]
        return Block(rows[begin][0], lines, has_plain_names=True)

    times, names = block(0, end), [JOB, *[MACHINE] * m, *map(COLUMNS.__getitem__, more)]
    if len(times.header) > len(names):
        return None
    return OwnTables(
        times.with_lines(times.lines[: n + 1]),
        {line[0].text: line for line in times.lines[n + 1 :]},
        {at: Role(name, _EVIDENCE) for at, name in enumerate(names)},
        [block(at, at + n + 2) for at in starts],
    )


def _gives_modes(cells: list[str]) -> bool:
    return cells[0] == MODES and len(cells) > 1 and "anticipatory" in cells[1]
