"""From patterns, ranges and designs to single instances."""

import functools
import glob
import itertools
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from sdst_core.experiments.sweeps import check_count
from sdst_core.formats.benchmarks import benchmark_name
from sdst_core.formats.clock_flags import with_hours
from sdst_core.formats.dispatch import lines_option, read, with_copies
from sdst_core.model.generator import TIGHTNESS, generate
from sdst_core.model.instance import Instance
from sdst_core.model.plant import InstanceOrPlant, Plant
from sdst_core.model.problem import Problem
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath
from sdst_core.support.values import listed

Source = FilePath | Instance | Plant

_RANGE = re.compile(r"((?:SDST\d+_)?ta)(\d+)(?:\.\.|-)(?:\1|ta)?(\d+)", re.IGNORECASE)
_FLAGS = ("release_dates", "due_dates", "weights", "available_from")  # 0 or 1
_FACTORS = ("jobs", "machines", "max_processing", "max_setup", "lines", "count", "seed", *_FLAGS)


def loaders(
    source: Source, plugin: list[str], lines: int | str | None = None, **hours: Any
) -> Iterator[Callable[[], InstanceOrPlant]]:
    """Functions, so that a hundred large instances need not be in memory at once.

    `hours` are the keywords of `with_hours`.
    """

    def made(make: Callable[[], InstanceOrPlant], title: str) -> InstanceOrPlant:
        return with_hours(with_copies(make(), title, lines), title, **hours)

    if isinstance(source, Problem):
        yield functools.partial(made, lambda: source, source.name)
    elif (text := os.fspath(source)).startswith("random:"):
        for make in _design(text):
            yield functools.partial(made, make, text)
    else:
        for name in _expanded(text):
            yield functools.partial(read, name, plugin=plugin, lines=lines, **hours)


def lines_options(given: int | str | Iterable[int | str] | None) -> list[int | str | None]:
    """Each value of ``--lines``, where ``2..7`` stands for six."""
    values: list[int | str | None] = []
    for item in listed(given):
        if match := re.fullmatch(r"\s*([0-9]{1,3})\.\.([0-9]{1,3})\s*", str(item)):
            if int(match[1]) > int(match[2]):
                raise InputError(f"the lines {item}: a range runs upwards")
            values += range(int(match[1]), int(match[2]) + 1)
        else:
            values.append(lines_option(item))
    return values or [None]


def _expanded(text: str) -> list[str]:
    if os.path.exists(text):  # noqa: PTH110 (it tolerates any name)
        return [text]
    if match := _RANGE.fullmatch(text):
        first, last = int(match[2]), int(match[3])
        if first > last or not all(benchmark_name(f"{match[1]}{end}") for end in (first, last)):
            raise InputError(f"{text}: a range runs upwards, within ta001 to ta120")
        return [f"{match[1]}{number}" for number in range(first, last + 1)]
    if not re.search(r"[*?\[]", text):
        return [text]
    found = glob.glob(text, recursive=True)  # noqa: PTH207 (the pattern may be absolute)
    if not (files := sorted(name for name in found if Path(name).is_file())):
        raise InputError(f"{text}: no file matches")
    return files


def _design(text: str) -> Iterator[Callable[[], Instance]]:
    """``random:jobs=8/10,machines=5,count=3`` is three instances of each size."""
    levels: dict[str, list[Any]] = {}
    for item in text.removeprefix("random:").split(","):
        name, _, values = item.strip().replace("-", "_").partition("=")
        if name == "tightness":
            if not set(words := values.split("/")) <= set(TIGHTNESS):
                raise InputError(f"{text}: the levels of tightness are {'/'.join(TIGHTNESS)}")
            levels[name] = words
            continue
        if name not in _FACTORS or not re.fullmatch(r"[0-9]{1,10}(/[0-9]{1,10})*", values):
            raise InputError(f"{text}: write {item!r} as NAME=1/2/3, with {', '.join(_FACTORS)}")
        levels[name] = [int(value) for value in values.split("/")]
    if not {"jobs", "machines"} <= set(levels):
        raise InputError(f"{text}: a design needs jobs and machines")
    count, firsts = max(levels.pop("count", [1])), levels.get("seed", [0])
    check_count(count * math.prod(map(len, levels.values())), "instances", text)
    levels["seed"] = [first + step for first in firsts for step in range(count)]
    for values_of_cell in itertools.product(*levels.values()):
        yield functools.partial(generate, **dict(zip(levels, values_of_cell, strict=True)))


def is_generated(text: str) -> bool:
    return bool(text.startswith("random:") or _RANGE.fullmatch(text) or benchmark_name(text))
