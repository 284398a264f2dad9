"""The stored runs of an experiment: one JSON file each, named after all that determines it."""

import functools
import hashlib
import json
import os
import platform
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeAlias

from sdst_core.model.identity import FORMAT_VERSIONS, READS
from sdst_core.plugin.provenance import versions
from sdst_core.support.errors import InputError
from sdst_core.support.files import write_atomically

FINISHED = ("optimal", "feasible")

Row: TypeAlias = dict[str, Any]


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _is_count(value: Any) -> bool:
    return type(value) is int and 0 <= value < 2**63


def _is_amount(value: Any) -> bool:
    return type(value) in (int, float) and (value == 0 or 1e-60 < value < 1e60)


def _is_amount_or_none(value: Any) -> bool:
    return value is None or _is_amount(value)


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) and not any(
        isinstance(one, list | dict) for one in value.values()
    )


def _is_configuration(value: Any) -> bool:
    return _is_table(value) and _is_amount_or_none(value.get("time_limit"))


def _is_step(value: Any) -> bool:
    is_triple = isinstance(value, list) and len(value) == 3
    return is_triple and _is_amount(value[0]) and all(map(_is_amount_or_none, value[1:]))


def _list_of(is_item: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(map(is_item, value))


_NEEDED: dict[str, Callable[[Any], bool]] = {
    **dict.fromkeys(("id", "instance", "instance_key", "setup_mode", "variant", "code"), _is_text),
    **dict.fromkeys(("jobs", "machines", "seed"), _is_count),
    "status": _is_text,
    "configuration": _is_configuration,
}
_NEEDED_IF_FINISHED: dict[str, Callable[[Any], bool]] = {
    **dict.fromkeys(("makespan", "lower_bound", "seconds", "nodes"), _is_amount),
    **dict.fromkeys(("root_bound", "best_known"), _is_amount_or_none),
    "history": _list_of(_is_step),
    "notes": _list_of(_is_text),
    "versions": _is_table,
    "machine": lambda value: _is_table(value) and {"system", "cores"} <= value.keys(),
    "stop_reason": _is_text,
}
_OPTIONAL: dict[str, Callable[[Any], bool]] = {
    **dict.fromkeys(("objective", "buffers", "set"), _is_text),
    **dict.fromkeys(("value", "cpu_seconds", "begun_at"), _is_amount),
    **dict.fromkeys(("asked", "options", "versions"), _is_table),
    **dict.fromkeys(("goal_code", "constraints"), _list_of(_is_text)),
}


@functools.cache
def environment() -> dict[str, Any]:
    machine = {
        "host": platform.node(),
        "system": platform.platform(),
        "processor": platform.machine(),
        "cores": os.cpu_count(),
    }
    return {"versions": versions(), "machine": machine}


def identity(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def upgraded(row: Row) -> Row:
    """With what the first release left unsaid. It knew no other objective than the makespan."""
    implied = {"objective": "makespan", "buffers": "unlimited", "value": row.get("makespan")}
    specs = (str(one).partition(":") for one in row.get("configuration", {}).values())
    items = (
        (name, one.partition("=")) for name, _, text in specs for one in text.split(",") if text
    )
    options = {f"{name}.{key}": value for name, (key, _, value) in items}
    return implied | {"set": setup_set(row["instance"]), "options": options} | row


def setup_set(name: str) -> str:
    """From a benchmark's name or a generated one; "other" for the rest."""
    if match := re.search(r"(?i)(?<![a-z])s[ds][sd]t?\d+", name):
        return match[0].upper()
    if match := re.match(r"random_\d+x\d+_p\d+_s(\d+)_", name):
        return f"setups to {match[1]}"
    return "no setups" if re.fullmatch(r"ta\d{3}", name) else "other"


def finished_by(rows: Iterable[Row], key: str) -> defaultdict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        if row["status"] in FINISHED:
            groups[row[key]].append(row)
    return groups


def best_values(rows: Iterable[Row]) -> dict[str, float]:
    groups = finished_by(rows, "instance").items()
    return {name: min(row["value"] for row in own) for name, own in groups}


def percent_above(value: float, reference: float) -> float:
    return 100 * (value - reference) / reference if reference else 0.0


def deviations_of(rows: Iterable[Row]) -> dict[str, float]:
    """By the run's id: the percent above the published best value, or else the best of any run.

    An instance whose best is 0 has none, unless every run reaches that.
    """
    found: dict[str, float] = {}
    for own in finished_by(rows, "instance").values():
        reference = own[0]["best_known"] or min(row["value"] for row in own)
        if reference or not any(row["value"] for row in own):
            found |= {row["id"]: percent_above(row["value"], reference) for row in own}
    return found


def read_row(path: Path) -> Row:
    try:
        row = json.loads(path.read_bytes())
        version = row["format_version"]
        is_finished = version in FORMAT_VERSIONS and row["status"] in FINISHED
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: the stored run is damaged; delete it to repeat it") from None
    if version not in FORMAT_VERSIONS:
        raise InputError(f"{path}: format_version is {version!r}; {READS}")
    needed = _NEEDED | (_NEEDED_IF_FINISHED if is_finished else {"error": _is_text})
    needed |= {"value": _is_amount} if is_finished and version != 1 else {}
    for key, is_sound in (_OPTIONAL | needed).items():
        if not (is_sound(row[key]) if key in row else key not in needed):
            raise InputError(
                f"{path}: {key!r} is missing or damaged; delete the file to repeat its run"
            )
    return upgraded(row)


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / "rows"
        make_folder(self._folder)

    def finished(self, run_id: str) -> Row | None:
        """A stored run that need not be repeated. One that failed is tried again."""
        path = self._folder / f"{run_id}.json"
        row = read_row(path) if path.exists() else None
        return row if row and row["status"] in FINISHED else None

    def add(self, row: Row) -> None:
        content = json.dumps(row)
        write_atomically(self._folder / f"{row['id']}.json", content + "\n")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be the output folder: {error.strerror}") from None
