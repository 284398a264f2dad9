"""A reading as TOML, with its evidence as comments."""

import re
import textwrap
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import attrs
import tomlkit
from tomlkit import items

from sdst_core.for_formats import printable
from sdst_tables.readings.model import KINDS, Column, Reading, Table

_OPENING = "Correct this reading where it is wrong, and give it to sdst with --reading."


def as_toml(reading: Reading, assumptions: Iterable[str] = (), question: str = "") -> str:
    """A reading with a `question` is refused until someone has deleted that line."""
    document = tomlkit.document()
    for sentence in (_OPENING, *(f"Assumed: {one}." for one in assumptions)):
        for line in textwrap.wrap(printable(sentence), 98):
            document.add(tomlkit.comment(line))
    flags = reading.options | ({"lines": reading.lines} if reading.lines else {}) | reading.calendar
    document.update({"format_version": reading.format_version, **flags})
    if question:
        document.add(tomlkit.nl())
        document.add(tomlkit.comment("Settle this below, and then delete the next line."))
        document.add("question", printable(question))
    for kind in (kind for kind in KINDS if reading.of_kind(kind)):
        document[kind] = [*map(_section, reading.of_kind(kind))]
    # A file's name may have a stray byte, which TOML cannot hold. In a name, * stands for anything.
    return re.sub("[\ud800-\udfff]", "*", tomlkit.dumps(document))


def _section(table: Table) -> items.Table:
    stated, section = _stated(table), tomlkit.table(is_super_table=False)
    columns, rows = stated.pop("columns", {}), stated.pop("rows", {})
    section.update({key: _inline(value) for key, value in stated.items() if key != "kind"})
    roles = tomlkit.table()
    for name, column in columns.items():
        keys = _stated(column)
        roles[name] = _commented(_inline(keys if len(keys) > 1 else column.role), column.evidence)
    section.update({key: own for key, own in (("columns", roles), ("rows", rows)) if own})
    _commented(section, table.evidence)
    return section


def _stated(part: Table | Column) -> dict[str, Any]:
    plain = Table("") if isinstance(part, Table) else Column("")
    given = attrs.asdict(part, recurse=False)
    return {
        key: value
        for key, value in given.items()
        if value != getattr(plain, key) and key != "evidence"
    }


def _inline(value: Any) -> items.Item:
    if isinstance(value, dict):
        pairs = tomlkit.inline_table()
        pairs.update({key: _inline(one) for key, one in value.items()})
        return pairs
    if isinstance(value, Fraction):
        value = int(value) if value.denominator == 1 else float(value)
    item: items.Item = tomlkit.item(value)
    return item


def _commented(item: items.Item, comment: str) -> items.Item:
    return item.comment(printable(comment)) if comment else item
