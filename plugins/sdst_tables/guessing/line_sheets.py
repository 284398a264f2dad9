"""Workbooks that have a sheet for each line."""

import re
from collections.abc import Iterable

from sdst_tables.guessing.arrangement import timed_heads
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.layout.setup_shapes import is_bare_matrix, shape_of
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import is_a_line, line_in
from sdst_tables.words.units import split_unit

_OF_TIMES = vocabulary.TIME | vocabulary.RATE | {"rates", "zeiten", "tiempos", "tempi", "tempos"}


def evident_line_tables(files: Files) -> dict[Block, str]:
    """The times of each line, if their sheets or titles are called lines and no others compete."""
    blocks = _blocks(files)
    if len({key(name) for one in blocks if (name := _name_as_line(one))}) < 2:
        return {}
    timed = [*filter(_holds_times, blocks)]
    named = _largest({one: name for one in timed if (name := _name_as_line(one))})
    others = [one for one in timed if not _name_as_line(one)]
    if any(len(timed_heads(one)) > 1 or _shares_a_machine(one, named) for one in others):
        return {}
    return named if len(named) > 1 else {}


def asked_line_tables(files: Files) -> dict[Block, str]:
    """The same for ``--lines sheets``. A sheet of orders may well have a column of numbers."""
    if evident := evident_line_tables(files):
        return evident
    timed = [*filter(_holds_times, _blocks(files))]
    names = {one: _name_as_line(one) or _line_name(one.sheet.stem) for one in timed}
    lines = {
        one: name
        for one, name in names.items()
        if is_a_line(name)
        or not says(name, vocabulary.JOB | {"aufträge", "commandes", "pedidos", "ordini"})
        or _shares_a_machine(one, (other for other in timed if other.sheet is not one.sheet))
    }
    if len(lines := _largest(lines)) < 2:
        found = f"only {next(iter(lines.values()))!r} has" if lines else "none has"
        raise files.document.error(
            f"--lines sheets needs sheets with a table of times, but {found} one"
        )
    return lines


def _blocks(files: Files) -> list[Block]:
    return [
        block
        for layout in files.layouts
        for block in layout.blocks
        if not (
            block.kind or block.has_only_words or says(block.sheet.title, vocabulary.PAST - {"old"})
        )
    ]


def _holds_times(block: Block) -> bool:
    return bool(timed_heads(block)) and not (shape_of(block) or is_bare_matrix(block))


def _shares_a_machine(block: Block, others: Iterable[Block]) -> bool:
    return any(timed_heads(block) & timed_heads(other) for other in others)


def _largest(names: dict[Block, str]) -> dict[Block, str]:
    """Each line's largest table."""
    by_size = sorted(names, key=lambda one: len(one.header) * len(one.body))
    chosen = {key(names[one]): one for one in by_size}.values()
    return {one: name for one, name in names.items() if one in chosen}


def _name_as_line(block: Block) -> str | None:
    if block.sheet.name and is_a_line(block.sheet.name):
        return _line_name(block.sheet.name)
    for title in (" ".join(cell.text.split()) for cell in block.titles[::-1]):
        if is_a_line(title):
            return line_in(title) or _line_name(title)
    return _line_name(name) if is_a_line(name := block.sheet.stem) else None


def _line_name(name: str) -> str:
    """``North`` for ``Times North (min)``."""
    words = re.split(r"([\s_]+)", split_unit(name)[0])
    return "".join(one for one in words if key(one) not in _OF_TIMES).strip(" _-:") or name
