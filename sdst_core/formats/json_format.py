"""Our own instance format."""

import datetime
import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from sdst_core.formats.diagonal import split_diagonal
from sdst_core.formats.document import Document, refuse_layout_flags
from sdst_core.formats.scaling import in_ticks, simplified
from sdst_core.model.checks import as_array
from sdst_core.model.clock_times import clock_of
from sdst_core.model.identity import FORMAT_VERSIONS, READS, format_version_for
from sdst_core.model.instance import Instance
from sdst_core.model.limits import MAX_DATE, MAX_TIME, check_lines
from sdst_core.model.line import extras_of, padded_setups
from sdst_core.model.plant import Plant
from sdst_core.model.problem import CLOCK, NON_ANTICIPATORY, Problem
from sdst_core.model.setup_tables import has_setups
from sdst_core.model.shapes import PLANT
from sdst_core.model.shops import without_goal
from sdst_core.support.errors import InputError

_VERSION_2_KEYS = (
    "release_dates",
    "due_dates",
    "weights",
    "available_from",
    "forbidden_pairs",
    "buffers",
    "families",
    "time_unit",
    "start_time",
)
_VERSION_3_KEYS = ("breaks", "uninterrupted")
_COSTS = {"setup_costs": 3, "initial_setup_costs": 2}
_VERSION_4_KEYS = ("breaks_until", "time_zone", "attributes", "precedence", "lags", *_COSTS)
_DATES = ("release_dates", "due_dates", "available_from", "breaks_until")
_TABLES = {"processing": 2, "setups": 3, "initial_setups": 2}
_TIMES = _TABLES | {"lags": 2}
_KEYS = (
    "format_version",
    "name",
    "setup_mode",
    "tick",
    "job_names",
    "machine_names",
    *_TABLES,
    *_VERSION_2_KEYS,
    *_VERSION_3_KEYS,
    *_VERSION_4_KEYS,
    "lines",
)
_OF_THE_JOBS = (
    "release_dates",
    "due_dates",
    "weights",
    "families",
    "attributes",
    "precedence",
    *CLOCK,
)
_OF_THE_MACHINES = (
    "machine_names",
    *_TABLES,
    "available_from",
    *_VERSION_3_KEYS,
    "breaks_until",
    "lags",
    *_COSTS,
)
_LINE_KEYS = ("name", "setup_mode", "buffers", "forbidden_pairs", *_OF_THE_MACHINES)


def recognises(document: Document) -> bool:
    return bool(re.match(r'\s*((//|#|```).*\s*)?(\{|\[\s*[\[{"\d\]])', document.text))


def read(document: Document) -> Instance | Plant:
    refuse_layout_flags(document, "JSON")
    try:
        return _problem(document, json.loads(document.text, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        raise document.error(error.msg, f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise document.error("it is nested too deeply") from None
    except ValueError as error:
        raise document.error(str(error)) from None


def write(problem: Problem) -> str:
    is_plant, extras = problem.shape == PLANT, extras_of(problem.lines[0])
    extras |= {"attributes": dict(problem.attributes)} if problem.attributes else {}
    extras |= {"time_zone": problem.time_zone} if problem.time_zone else {}
    if is_plant or extras or problem.start_time:  # colours and a unit alone are not worth version 2
        start = problem.start_time and clock_of(problem).unique(problem.start_time).isoformat()
        shown = {"families": problem.families, "time_unit": problem.time_unit, "start_time": start}
        extras |= {key: value for key, value in shown.items() if value}
    version = 3 if is_plant or extras.keys() & {*_VERSION_3_KEYS} else 2 if extras else 1
    has_costs = any(line.setup_costs is not None for line in problem.lines)
    if problem.attributes or has_costs or format_version_for(without_goal(problem)) == 4:
        version = 4
    content: dict[str, Any] = {"format_version": version, "name": problem.name}
    jobs = {"tick": str(problem.tick), "job_names": problem.job_names}
    if not is_plant:
        machines = _machines_of(problem.lines[0])
        return (
            _text(content | {"setup_mode": machines["setup_mode"]} | jobs | machines | extras, "")
            + "\n"
        )
    content |= jobs | {key: value for key, value in extras.items() if key in _OF_THE_JOBS}
    lines = (_text(_line_of(problem, index), "    ") for index in range(problem.num_lines))
    head = _text(content, "").removesuffix("\n}")
    return head + ',\n  "lines": [\n    ' + ",\n    ".join(lines) + "\n  ]\n}\n"


def _machines_of(line: Instance) -> dict[str, Any]:
    return {
        "setup_mode": line.machine_modes if line.setup_mode == "mixed" else line.setup_mode,
        "machine_names": line.machine_names,
        **{key: getattr(line, key) for key in _TABLES},
    }


def _line_of(plant: Problem, index: int) -> dict[str, Any]:
    line = plant.lines[index]
    content = {"name": line.name, **_machines_of(line), **extras_of(line)}
    rows = zip(line.processing.tolist(), plant.eligible[:, index], strict=True)
    content["processing"] = [row if may_take else None for row, may_take in rows]
    has_any = has_setups(padded_setups(line))
    zeros = [key for key in ("setups", "initial_setups") if not (has_any and content[key].any())]
    return {key: value for key, value in content.items() if key not in (*_OF_THE_JOBS, *zeros)}


def _text(content: dict[str, Any], indent: str) -> str:
    entries = (
        f'{indent}  "{key}": {json.dumps(value, ensure_ascii=False, default=np.ndarray.tolist)}'
        for key, value in content.items()
    )
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if content.setdefault(key, value) is not value:
            raise InputError(f"the key {key!r} appears twice")
    return content


def _problem(document: Document, content: Any) -> Instance | Plant:
    if not isinstance(content, dict) or not content.keys() & {"processing", "lines"}:
        raise InputError("an instance is an object with the key 'processing', or with 'lines'")
    if "format_version" not in content:
        raise InputError(f'the key "format_version" is missing; {READS}')
    if content["format_version"] not in FORMAT_VERSIONS:
        version = content["format_version"]
        raise InputError(f"format_version is {version!r}; {READS}")
    _check_keys(content, _KEYS)
    lines = content.get("lines")
    parts = (
        [content, *(one for one in lines if type(one) is dict)]
        if type(lines) is list
        else [content]
    )
    for version, keys in ((3, ("lines", *_VERSION_3_KEYS)), (4, _VERSION_4_KEYS)):
        for key in keys if content["format_version"] < version else ():
            if any(key in part for part in parts):
                raise InputError(f'the key {key!r} needs "format_version": {version}')
    tick, name = str(content.get("tick", 1)), str(content.get("name") or document.path.stem)
    if not re.fullmatch(r"\d{1,18}(\.\d{1,18}|/0*[1-9]\d{0,18})?", tick):
        raise InputError(f'tick is {tick!r}: it must be a number, or a fraction such as "1/60"')
    if "lines" in content:
        return _plant(document, content, name, Fraction(tick))
    _check_tables(content)
    finer = _make_whole([content], document.notes)
    return _instance(document, content, name, Fraction(tick) * finer)


def _plant(document: Document, content: dict[str, Any], name: str, tick: Fraction) -> Plant:
    """The keys at the top are the jobs', or defaults for every line."""
    lines = content.pop("lines")
    if not isinstance(lines, list) or not all(isinstance(line, dict) for line in lines):
        hint = f"; for identical lines, leave it out and give --lines {lines}"
        raise InputError("lines must be a list of objects" + hint * (type(lines) is int))
    for key in (key for key in _OF_THE_MACHINES if key in content):
        raise InputError(f'beside "lines", the key {key!r} belongs in each line')
    check_lines(len(lines))
    eligible, made = [], dict[str, Instance]()
    for index, line in enumerate(lines):
        with _within(index):
            _check_keys(line, _LINE_KEYS)
            eligible.append(_fill_barred_rows(line))
            if len(eligible[-1]) != len(eligible[0]):
                rows = f"{len(eligible[-1])} rows, not {len(eligible[0])}"
                raise InputError(f"processing has {rows}; write null for a job that is barred")
            _check_tables(line)
    tick *= _make_whole([content, *lines], document.notes)
    for index, line in enumerate(lines):
        with _within(index, at_the_top=content.keys() - line.keys()):
            if (own := str(line.pop("name", None) or f"L{index}")) in made:
                raise InputError(f"the name {own!r} is used twice")
            pairs = [pair for part in (content, line) for pair in _pairs_in(part)]
            given = {key: value for key, value in line.items() if value is not None}
            made[own] = _instance(document, content | given | {"forbidden_pairs": pairs}, own, tick)
        line.clear()
    return Plant(made, eligible=np.transpose(eligible), name=name)


@contextmanager
def _within(line: int, at_the_top: Iterable[str] = ()) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if str(error).startswith(tuple(at_the_top)):
            raise
        raise InputError(f"lines[{line}]: {error}") from None


def _check_keys(content: dict[str, Any], known: tuple[str, ...]) -> None:
    if unknown := [key for key in content if key not in known]:
        if unknown[0] == "precedence":
            raise InputError("precedence is not supported for several lines")
        hint = "it belongs at the top; " * (unknown[0] in _KEYS)
        raise InputError(f"unknown key {unknown[0]!r}: {hint}the keys are {', '.join(known)}")


def _fill_barred_rows(line: dict[str, Any]) -> list[bool]:
    """With zeros. It returns which jobs the line can take."""
    if not isinstance(rows := line.get("processing"), list):
        raise InputError("processing must be a list with a row, or null, for each job")
    for job in (job for job, row in enumerate(rows) if isinstance(row, list) and None in row):
        raise InputError(f"processing[{job}] holds null; to bar the job, write null for the row")
    telling = (
        *rows,
        *(line.get(key) for key in _OF_THE_MACHINES if key not in ("processing", "lags")),
    )
    machines = next((len(one) for one in telling if isinstance(one, list)), 1)
    line["processing"] = [[0] * machines if row is None else row for row in rows]
    if isinstance(lags := line.get("lags"), list):
        line["lags"] = [[0] * (machines - 1) if row is None else row for row in lags]
    return [row is not None for row in rows]


def _check_tables(content: dict[str, Any]) -> None:
    """They become arrays."""
    if isinstance(lags := content.get("lags"), list) and all(row == [] for row in lags):
        del content["lags"]  # one machine has no gap
    for key, depth in (_TIMES | _COSTS).items():
        if content.get(key) is not None or key == "processing":
            _check_table(content[key], key, depth)
            content[key] = as_array(content[key], key)


def _pairs_in(content: dict[str, Any], key: str = "forbidden_pairs") -> list[Any]:
    if not isinstance(pairs := content.get(key), list | None):
        raise InputError(f"{key} must be a list of pairs")
    return pairs or []


def _instance(document: Document, content: dict[str, Any], name: str, tick: Fraction) -> Instance:
    for key in ("job_names", "machine_names"):
        names = content.get(key, [])
        if not isinstance(names, list) or not all(isinstance(name, str | int) for name in names):
            raise InputError(f"{key} must be a list of texts")
    if not isinstance(mode := content.get("setup_mode", NON_ANTICIPATORY), str | list):
        raise InputError(f"setup_mode is {mode!r}: it must be a text or a list")
    later = (*_VERSION_2_KEYS, *_VERSION_3_KEYS, *_VERSION_4_KEYS)
    extras = {key: content[key] for key in later if content.get(key) is not None}
    extras |= {key: _pairs_in(content, key) for key in ("forbidden_pairs", "precedence")}
    if "start_time" in extras:
        extras["start_time"] = _moment(extras["start_time"])
    setups, initial = split_diagonal(document, content.get("setups"), content.get("initial_setups"))
    return Instance(
        content["processing"],
        setups,
        initial_setups=initial,
        setup_mode=mode,
        job_names=content.get("job_names"),
        machine_names=content.get("machine_names"),
        name=name,
        tick=tick,
        notes=document.notes,
        **extras,
    )


def _moment(text: Any) -> datetime.datetime:
    try:
        return datetime.datetime.fromisoformat(text)
    except (TypeError, ValueError):
        raise InputError(f'start_time is {text!r}, not of the form "2026-01-05T06:00"') from None


def _make_whole(parts: list[dict[str, Any]], notes: list[str]) -> Fraction:
    """Turn decimal times into whole ones, and return by what the tick shrinks."""
    places = ((at, key) for at in range(len(parts)) for key in _TIMES)
    tables = {(at, key): parts[at][key] for at, key in places if parts[at].get(key) is not None}
    lists = [*_innermost_lists([part.get(key) for part in parts for key in (*_DATES, "breaks")])]
    dates = sorted({one for one in itertools.chain(*lists) if type(one) in (int, float)})
    if not any(
        table.dtype.kind == "f" and np.isfinite(table).all() and (table % 1).any()
        for table in tables.values()
    ) and all(date % 1 == 0 for date in dates if math.isfinite(date)):
        return Fraction(1)
    for (at, key), table in tables.items():
        for place in np.argwhere(~((table >= 0) & (table <= MAX_TIME)))[:1]:
            where = "".join(f"[{index}]" for index in place)
            raise InputError(
                f"lines[{at - 1}]: " * (at > 0)
                + f"{key}{where} is {table[tuple(place)]}: a time is from 0 to {MAX_TIME:,}"
            )
    if not all(abs(date) <= MAX_DATE for date in dates):
        raise InputError(f"a date is not a number within {MAX_DATE:,}")
    times = np.unique(np.concatenate([table.ravel() for table in tables.values()]))
    exact = simplified([Fraction(repr(value)) for value in (*times.tolist(), *dates)], notes)
    longest = max(sum(table.shape) for (_, key), table in tables.items() if key == "processing")
    ticks, tick = in_ticks(exact[: len(times)], exact[len(times) :], notes, longest)
    of_times, of_dates = (
        np.array(ticks[: len(times)]),
        dict(zip(dates, ticks[len(times) :], strict=True)),
    )
    for (at, key), table in tables.items():
        parts[at][key] = of_times[np.searchsorted(times, table)]
    for values in lists:
        values[:] = [of_dates[one] if type(one) in (int, float) else one for one in values]
    return tick


def _innermost_lists(items: list[Any]) -> Iterator[list[Any]]:
    for item in items:
        if isinstance(item, list):
            yield from _innermost_lists(item) if list in map(type, item) else [item]


def _check_table(table: Any, place: str, depth: int) -> None:
    """NumPy would take true for 1, and report a ragged table without saying where."""
    if not isinstance(table, list) or not table:
        raise InputError(f"{place} must be a list that is not empty")
    if depth == 1 and set(map(type, table)) <= {int, float}:
        return
    for index, item in enumerate(table):
        if depth > 1:
            _check_table(item, f"{place}[{index}]", depth - 1)
            if len(item) != len(table[0]):
                raise InputError(f"{place}[{index}] has {len(item)} entries, not {len(table[0])}")
        elif type(item) not in (int, float):
            raise InputError(f"{place}[{index}] is {json.dumps(item)[:40]}, not a number")
