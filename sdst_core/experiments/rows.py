"""The stored runs of an experiment: one JSON file each, named after all that determines it."""

import functools
import hashlib
import json
import os
import platform
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from sdst_core.plugin.provenance import versions
from sdst_core.support.errors import InputError
from sdst_core.support.files import write_atomically

FORMAT_VERSIONS = (1, 2)  # the second is for any goal but the standard makespan
FINISHED = ("optimal", "feasible")

Row: TypeAlias = dict[str, Any]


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
    """The first release knew no other objective than the makespan."""
    implied = {"objective": "makespan", "buffers": "unlimited", "value": row.get("makespan")}
    return implied | row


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


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / "rows"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be the output folder: {error.strerror}") from None

    def finished(self, run_id: str) -> Row | None:
        """A stored run that need not be repeated. One that failed is tried again."""
        path = self._folder / f"{run_id}.json"
        if not path.exists():
            return None
        try:
            row = json.loads(path.read_bytes())
            version, status = row["format_version"], row["status"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path}: the stored run is damaged; delete it to repeat it") from None
        if version not in FORMAT_VERSIONS:
            raise InputError(f"{path}: format_version is {version!r}; this release reads 1 and 2")
        return upgraded(row) if status in FINISHED else None

    def add(self, row: Row) -> None:
        content = json.dumps(row)
        write_atomically(self._folder / f"{row['id']}.json", content + "\n")
