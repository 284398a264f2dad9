"""A reading as TOML, with its evidence as comments."""

import json
import re
import textwrap
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import attrs

from sdst_core.support.text import printable
from sdst_tables.readings.model import FORMAT_VERSION, KINDS, Column, Reading, Table

_OPENING = "Correct this reading where it is wrong, and give it to sdst with --reading."


def as_toml(reading: Reading, assumptions: Iterable[str] = (), question: str = "") -> str:
    """A reading with a `question` is refused until someone has deleted that line."""
    lines = _comment(_OPENING)
    lines += [line for sentence in assumptions for line in _comment(f"Assumed: {sentence}.")]
    flags = reading.options | ({"lines": reading.lines} if reading.lines else {}) | reading.calendar
    lines += [f"format_version = {FORMAT_VERSION}", *_pairs(flags)]
    if question:
        lines += ["", *_comment("Settle this below, and then delete the next line.")]
        lines += _pairs({"question": question})
    for kind in KINDS:
        lines += [line for table in reading.of_kind(kind) for line in _table(table)]
    return "\n".join(lines) + "\n"


def _table(table: Table) -> Iterator[str]:
    stated = _stated(table)
    yield from ("", _with_comment(f"[[{stated.pop('kind')}]]", table.evidence))
    columns, rows = stated.pop("columns", {}), stated.pop("rows", {})
    yield from _pairs(stated)
    if columns:
        yield f"[{table.kind}.columns]"
    for name, column in columns.items():
        keys = _stated(column)
        value = _value(keys if len(keys) > 1 else column.role)
        yield _with_comment(f"{_key(name)} = {value}", column.evidence)
    if rows:
        yield from (f"[{table.kind}.rows]", *_pairs(rows))


def _stated(part: Table | Column) -> dict[str, Any]:
    plain = Table("") if isinstance(part, Table) else Column("")
    given = attrs.asdict(part, recurse=False)
    return {
        key: value
        for key, value in given.items()
        if value != getattr(plain, key) and key != "evidence"
    }


def _pairs(values: dict[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in values.items()]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_][\w-]*", name, re.ASCII) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Fraction):
        return str(value if value.denominator == 1 else float(value))
    text = json.dumps(value, ensure_ascii=False)
    return "".join(one if one == printable(one) else _escaped(one) for one in text)


def _escaped(character: str) -> str:
    is_surrogate = 0xD800 <= ord(character) <= 0xDFFF  # of a file's name; TOML has none
    return "*" if is_surrogate else f"\\u{ord(character):04x}"


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(printable(text), 98)]


def _with_comment(line: str, comment: str) -> str:
    return f"{line:32}  # {printable(comment)}" if comment else line
