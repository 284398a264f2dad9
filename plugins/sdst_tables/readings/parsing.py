"""A reading from its TOML file, with every key checked."""

import datetime
import difflib
import re
import tomllib
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Any, TypeAlias

from sdst_core import Document, InputError
from sdst_core.calendars import checked_zone, days_in
from sdst_core.for_formats import MAX_LINES, UNIT_OF
from sdst_tables.readings import model
from sdst_tables.readings.model import Column, Reading, Table
from sdst_tables.sheets.cells import number_cell
from sdst_tables.words.units import CLOCK_UNITS

RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})?")

_Check: TypeAlias = Callable[[Any], Any]
"""It returns the value as the model holds it, or raises ValueError with the rest of a sentence."""


def parsed(document: Document) -> Reading:
    try:
        content = tomllib.loads(document.text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise document.error(f"it is not TOML: {error}") from None
    if (version := content.pop("format_version", None)) is None:
        raise document.error("a reading begins with format_version = 1")
    if version is True or version not in model.FORMAT_VERSIONS:
        known = f"1 to {model.FORMAT_VERSIONS[-1]}"
        raise document.error(f"format_version is {version!r}; this release reads {known}")
    if "question" in content:
        raise document.error(f"settle its question, and delete that line: {content['question']}")
    lists = dict.fromkeys(model.KINDS, _tables)
    try:
        checks = {**_OPTIONS, "lines": _lines, **dict.fromkeys(model.CALENDAR, _cells), **lists}
        content = _checked(content, checks, "")
        tables = [
            _table(kind, entry, f"[[{kind}]] {number}")
            for kind in model.KINDS
            for number, entry in enumerate(content.pop(kind, ()), 1)
        ]
    except InputError as error:
        raise document.error(str(error)) from None
    calendar = {key: content.pop(key) for key in model.CALENDAR if key in content}
    lines = content.pop("lines", None)
    reading = Reading(tables, content, str(document.path), calendar, lines)
    if not reading.of_kind(model.JOBS, *model.OF_PAIRS):
        raise document.error("it has neither [[jobs]] nor [[setups]]")
    return reading


def _table(kind: str, entry: dict[str, Any], place: str) -> Table:
    values = _checked(entry, {key: _TABLE_KEYS[key] for key in _KEYS_OF[kind].split()}, place)
    checks = {"role": _one_of(model.COLUMN_ROLES.get(kind, ())), **_COLUMN_KEYS}
    if kind == model.MACHINES:
        checks = {key: checks[key] for key in _OF_ANY_COLUMN}
    if kind in (model.OPEN, model.CLOSED):
        checks = {key: checks[key] for key in (*_OF_ANY_COLUMN, "machine", "whole_days")}
        checks |= {"days": _days, **({"week": _cell} if kind == model.OPEN else {})}
    if kind in (model.SETUPS, model.LEGEND):
        checks = {key: checks[key] for key in (*_OF_PAIRS_COLUMN, "unit", "unit_in")}
    if kind == model.COSTS:
        checks = {key: checks[key] for key in _OF_PAIRS_COLUMN}
    columns = {}
    for name, given in values.pop("columns", {}).items():
        where = f"{place}, column {name!r}"
        keys = _checked(given if isinstance(given, dict) else {"role": given}, checks, where)
        if "role" not in keys:
            raise InputError(f"{where}: it has no role")
        if "per" in keys and "rate_of" in keys:
            raise InputError(f"{where}: it cannot have both per and rate_of")
        if keys.keys() & {"batch_size", "base"} and "per" not in keys:
            raise InputError(f"{where}: it needs per, the column of quantities")
        if "only_between" in keys and keys["role"] not in model.WAITS:
            raise InputError(f"{where}: only_between is for a column of waits")
        columns[name] = Column(**keys)
    table = Table(kind, columns=columns, **values)
    if fault := _fault_in_roles(table):
        raise InputError(f"{place}: {fault}")
    return table


def _fault_in_roles(table: Table) -> str | None:
    roles = [column.role for column in table.columns.values()]
    single = (model.JOB, model.PRODUCT, model.FAMILY, model.KEY, model.STEP, model.LINE)
    for role in (
        *single,
        model.COPIES,
        model.FROM,
        model.TO,
        model.PAIR,
        model.RANK,
        model.WEEK,
        model.KIND,
    ):
        if roles.count(role) > 1:
            return f"only one column can have the role {role!r}"
    if table.kind in (model.JOBS, model.LOOKUP, model.LEGEND, model.MACHINES) and not roles:
        return "it has no columns"
    if table.kind in (model.LOOKUP, model.LEGEND) and model.KEY not in roles:
        return "one column needs the role 'key'"
    if table.kind == model.MACHINES and roles.count(model.MACHINE) > 1:
        return "only one column can have the role 'machine'"
    amount = model.COST if table.kind == model.COSTS else model.TIME
    if table.has(amount) and roles.count(model.MACHINE) > 1:
        return f"beside a column of the role {amount!r}, one of the role 'machine' names them all"
    if table.has(model.COST) and not table.is_list:
        return "only a list has a column of the role 'cost'; a matrix of costs is [[costs]]"
    if table.kind == model.JOBS and table.is_list and not {model.JOB, model.PRODUCT} & {*roles}:
        return "a list of times needs a column of the role 'job'"
    if table.kind in model.OF_PAIRS and table.has(model.FROM) != table.has(model.TO):
        return "a list needs both roles, 'from' and 'to'"
    if table.kind in (model.OPEN, model.CLOSED):
        if not {model.HOURS, model.BEGIN, model.DATE} & {*roles}:
            return "one column needs the role 'start', 'hours' or 'date'"
        for role in (model.SHIFT, model.DATE, model.DURATION):
            if roles.count(role) > 1:
                return f"only one column can have the role {role!r}"
    has_amounts = table.has(amount) or table.has(model.MACHINE)
    if not has_amounts and (table.kind == model.LEGEND or table.is_list):
        return f"one column needs the role {amount!r}"
    return None


def _checked(given: dict[str, Any], checks: dict[str, _Check], place: str) -> dict[str, Any]:
    values, where = {}, place and f"{place}: "
    for key, value in given.items():
        if key not in checks:
            near = difflib.get_close_matches(key, checks, 1)
            hint = f"is it {near[0]!r}?" if near else f"the keys are {', '.join(checks)}"
            raise InputError(f"{where}the key {key!r} is unknown here; {hint}")
        try:
            values[key] = checks[key](value)
        except ValueError as error:
            raise InputError(f"{where}{key} is {str(value)[:60]!r}, but {error}") from None
    return values


def _of_type(kind: type, name: str) -> _Check:
    def check(value: Any) -> Any:
        if type(value) is not kind:
            raise ValueError(f"it must be {name}")
        return value

    return check


_text, _flag = _of_type(str, "a text in quotes"), _of_type(bool, "true or false")
_mapping = _of_type(dict, 'pairs, as in { "a" = "b" }')


def _one_of(allowed: Collection[str]) -> _Check:
    def check(value: Any) -> Any:
        if not isinstance(value, str) or value not in allowed:
            raise ValueError(f"it must be one of {', '.join(map(repr, allowed))}")
        return value

    return check


def _tables(value: Any) -> list[dict[str, Any]]:
    tables = value if isinstance(value, list) else [value]
    if not all(isinstance(table, dict) for table in tables):
        raise ValueError("it must be a section, with its name in double brackets")
    return tables


def _cell(value: Any) -> str:
    if type(value) in (int, float) and abs(value) < 1e18:
        return number_cell(value)
    return str(_text(value))


def _cells(value: Any) -> list[str]:
    return [_cell(one) for one in (value if isinstance(value, list) else [value])]


def _each(check: _Check) -> _Check:
    return lambda value: {key: check(one) for key, one in _mapping(value).items()}


def _ordinal(value: Any) -> int:
    if type(value) is not int or value < 1:
        raise ValueError("it must be a whole number from 1")
    return value


def _lines(value: Any) -> int | str:
    if value != model.BY_COLUMNS and not (type(value) is int and 1 <= value <= MAX_LINES):
        raise ValueError(
            f'it must be "columns", or a number from 1 to {MAX_LINES}; a column that names the '
            'lines has the role "line"'
        )
    return value if type(value) is int else model.BY_COLUMNS


def _line(value: Any) -> str:
    if not (name := _cell(value)).strip():
        raise ValueError("a line needs a name")
    return name


def _amount(value: Any) -> Fraction:
    if type(value) not in (int, float) or not 1e-9 <= value <= 1e9:
        raise ValueError("it must be a number above 0")
    return Fraction(str(value))


def _unit(*more: str) -> _Check:
    check = _one_of([*dict.fromkeys(UNIT_OF.values()), *more])
    return lambda value: check(UNIT_OF.get(str(value).casefold(), value))


def _days(value: Any) -> str:
    if not days_in(_text(value)):
        raise ValueError('it must be like "Mon-Fri"')
    return str(value)


def _zone(value: Any) -> str:
    try:
        return checked_zone(_text(value))
    except InputError as error:
        raise ValueError(str(error)) from None


def _range(value: Any) -> str:
    if not RANGE.fullmatch(_text(value).upper()):
        raise ValueError('it must be like "A3:F20", or "A3:F" for all further rows')
    return str(value.upper())


_OPTIONS: dict[str, _Check] = {
    "time_unit": _unit(),
    "decimal": _one_of((".", ",")),
    "date_order": _one_of(("dmy", "mdy", "ymd")),
    "encoding": _text,
    "diagonal": _one_of(("ignore", "initial")),
    "hidden": _one_of(("use", "skip")),
    "time_zone": _zone,
    "first_week": lambda value: str(value) if type(value) is datetime.date else _text(value),
}
_COLUMN_KEYS: dict[str, _Check] = {
    **dict.fromkeys(("machine", "unit_in", "per", "rate_of"), _text),
    "unit": _unit(*CLOCK_UNITS),
    **dict.fromkeys(("batch_size", "base"), lambda one: one if type(one) is str else _amount(one)),
    "line": _line,
    "factor": _amount,
    **dict.fromkeys(("fill_down", "whole_days", "utc", "only_between", "attribute"), _flag),
    "values": _each(_cell),
}
_OF_ANY_COLUMN = ("role", "unit", "fill_down", "values", "utc")
_OF_PAIRS_COLUMN = ("role", "machine", "line", "factor", "fill_down", "values")
_TABLE_KEYS: dict[str, _Check] = {
    **dict.fromkeys(("file", "sheet", "title", "on", "by"), _text),
    **dict.fromkeys(("turned", "header", "by_position", "add", "by_date", "from_start"), _flag),
    **dict.fromkeys(("number", "header_row"), _ordinal),
    **dict.fromkeys(("machines", "prefixes"), _cells),
    **dict.fromkeys(("labels", "values"), _each(_cell)),
    **dict.fromkeys(("leave_out", "keep"), _each(_cells)),
    "lines": lambda value: [*map(_line, _cells(value))],
    "range": _range,
    "days": _days,
    "rows_are": _one_of((model.FROM, model.TO)),
    "unit": _unit(*CLOCK_UNITS),
    **dict.fromkeys(("diagonal", "week"), _cell),
    "columns": _mapping,
    "rows": _each(_one_of(model.ROW_ROLES)),
}
_PLACE = "file sheet title number range"
_CONTENT = f"{_PLACE} turned header header_row unit values leave_out keep columns rows lines"
_OF_PAIRS = f"{_CONTENT} machines by rows_are by_position add diagonal prefixes labels"
_KEYS_OF = {
    model.JOBS: f"{_CONTENT} machines",
    model.LOOKUP: f"{_CONTENT} machines on",
    model.SETUPS: _OF_PAIRS,
    model.COSTS: _OF_PAIRS.replace(" unit ", " "),
    model.LEGEND: _CONTENT,
    model.MACHINES: _CONTENT,
    model.OPEN: f"{_CONTENT} days week machines from_start by_date",
    model.CLOSED: f"{_CONTENT} days machines from_start",
    model.IGNORE: _PLACE,
}
