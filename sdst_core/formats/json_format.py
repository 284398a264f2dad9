"""Our own instance format."""

import datetime
import itertools
import json
import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from sdst_core.formats.diagonal import split_diagonal
from sdst_core.formats.document import Document
from sdst_core.formats.scaling import in_ticks, simplified
from sdst_core.model.instance import NON_ANTICIPATORY, Instance, extras_of
from sdst_core.model.limits import MAX_DATE, MAX_TIME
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
_DATES = ("release_dates", "due_dates", "available_from")
_TABLES = {"processing": 2, "setups": 3, "initial_setups": 2}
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
)


def recognises(document: Document) -> bool:
    return bool(re.match(r'\s*((//|#|```).*\s*)?(\{|\[\s*[\[{"\d\]])', document.text))


def read(document: Document) -> Instance:
    if document.setups or document.rows or document.index not in (None, 1):
        raise document.error("--setups, --rows and --index do not apply to JSON")
    try:
        return _instance(document, json.loads(document.text, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        raise document.error(error.msg, f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise document.error("it is nested too deeply") from None
    except ValueError as error:
        raise document.error(str(error)) from None


def write(instance: Instance) -> str:
    mode, extras = instance.setup_mode, extras_of(instance)
    if extras or instance.start_time:  # colours and a unit's name alone are not worth version 2
        start = instance.start_time and instance.start_time.isoformat()
        shown = {
            "families": instance.families,
            "time_unit": instance.time_unit,
            "start_time": start,
        }
        extras |= {key: value for key, value in shown.items() if value}
    content: dict[str, Any] = {
        "format_version": 3 if extras.keys() & {*_VERSION_3_KEYS} else 2 if extras else 1,
        "name": instance.name,
        "setup_mode": instance.machine_modes if mode == "mixed" else mode,
        "tick": str(instance.tick),
        "job_names": instance.job_names,
        "machine_names": instance.machine_names,
        "processing": instance.processing.tolist(),
        "setups": instance.setups.tolist(),
        "initial_setups": instance.initial_setups.tolist(),
        **extras,
    }
    lines = (
        f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in content.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if content.setdefault(key, value) is not value:
            raise InputError(f"the key {key!r} appears twice")
    return content


def _instance(document: Document, content: Any) -> Instance:
    if not isinstance(content, dict) or "processing" not in content:
        raise InputError("an instance is an object with the key 'processing'")
    if "format_version" not in content:
        raise InputError('the key "format_version" is missing; this release reads 1 to 3')
    if content["format_version"] not in (1, 2, 3):
        version = content["format_version"]
        raise InputError(f"format_version is {version!r}; this release reads 1 to 3")
    if unknown := [key for key in content if key not in _KEYS]:
        raise InputError(f"unknown key {unknown[0]!r}: the keys are {', '.join(_KEYS)}")
    for key in _VERSION_3_KEYS if content["format_version"] < 3 else ():
        if key in content:
            raise InputError(f'the key {key!r} needs "format_version": 3')
    for key, depth in _TABLES.items():
        if content.get(key) is not None or key == "processing":
            _check_table(content[key], key, depth)
    for key in ("job_names", "machine_names"):
        names = content.get(key, [])
        if not isinstance(names, list) or not all(isinstance(name, str | int) for name in names):
            raise InputError(f"{key} must be a list of texts")
    mode, tick = content.get("setup_mode", NON_ANTICIPATORY), str(content.get("tick", 1))
    if not isinstance(mode, str | list):
        raise InputError(f"setup_mode is {mode!r}: it must be a text or a list")
    if not re.fullmatch(r"\d{1,18}(\.\d{1,18}|/0*[1-9]\d{0,18})?", tick):
        raise InputError(f'tick is {tick!r}: it must be a number, or a fraction such as "1/60"')
    finer = _make_whole(content, document.notes)
    later = (*_VERSION_2_KEYS, *_VERSION_3_KEYS)
    extras = {key: content[key] for key in later if content.get(key) is not None}
    if not isinstance(extras.get("forbidden_pairs", []), list):
        raise InputError("forbidden_pairs must be a list of pairs")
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
        name=str(content.get("name") or document.path.stem),
        tick=Fraction(tick) * finer,
        notes=document.notes,
        **extras,
    )


def _moment(text: Any) -> datetime.datetime:
    try:
        return datetime.datetime.fromisoformat(text)
    except (TypeError, ValueError):
        raise InputError(f'start_time is {text!r}, not of the form "2026-01-05T06:00"') from None


def _make_whole(content: dict[str, Any], notes: list[str]) -> Fraction:
    """Turn decimal times into whole ones, and return by what the tick shrinks."""
    tables = {key: np.asarray(content[key]) for key in _TABLES if content.get(key) is not None}
    lists = [*_innermost_lists([content.get(key) for key in (*_DATES, "breaks")])]
    dates = sorted({one for one in itertools.chain(*lists) if type(one) in (int, float)})
    if not any(
        table.dtype.kind == "f" and (table % 1).any()
        for table in tables.values()
        if np.isfinite(table.astype(float)).all()
    ) and all(date % 1 == 0 for date in dates if math.isfinite(date)):
        return Fraction(1)
    for key, table in tables.items():
        for place in np.argwhere(~((table >= 0) & (table <= MAX_TIME)))[:1]:
            where = "".join(f"[{index}]" for index in place)
            raise InputError(
                f"{key}{where} is {table[tuple(place)]}: a time is from 0 to {MAX_TIME:,}"
            )
    if not all(abs(date) <= MAX_DATE for date in dates):
        raise InputError(f"a date is not a number within {MAX_DATE:,}")
    times = np.unique(np.concatenate([table.ravel() for table in tables.values()]))
    exact = simplified([Fraction(repr(value)) for value in (*times.tolist(), *dates)], notes)
    ticks, tick = in_ticks(
        exact[: len(times)], exact[len(times) :], notes, sum(tables["processing"].shape)
    )
    of_times, of_dates = (
        np.array(ticks[: len(times)]),
        dict(zip(dates, ticks[len(times) :], strict=True)),
    )
    content |= {key: of_times[np.searchsorted(times, table)] for key, table in tables.items()}
    for values in lists:
        values[:] = [of_dates[one] if type(one) in (int, float) else one for one in values]
    return tick


def _innermost_lists(items: list[Any]) -> Iterator[list[Any]]:
    for item in items:
        if isinstance(item, list):
            yield from _innermost_lists(item) if list in map(type, item) else [item]


def _check_table(table: Any, place: str, depth: int) -> None:
    """numpy would take true for 1, and report a ragged table without saying where."""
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
