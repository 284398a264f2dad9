"""Shorthand for many values: ``removed=2/4/6``, and the seeds ``0..9``."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

from sdst_core.plugin.choices import split_combination
from sdst_core.plugin.registry import Registry
from sdst_core.support.errors import InputError
from sdst_core.support.values import listed

T = TypeVar("T")

_MOST_SEEDS = 100_000
_MOST = {"configurations": 100_000, "instances": 1_000_000, "runs": 1_000_000}


def check_count(count: int, things: str, source: object) -> None:
    if count > _MOST[things]:
        raise InputError(f"{source} makes {count:,} {things}: the limit is {_MOST[things]:,}")


def combinations(
    factors: Iterable[Sequence[T]], things: str, source: object
) -> Iterator[tuple[T, ...]]:
    """They are counted before any is made."""
    levels = list(factors)
    check_count(math.prod(map(len, levels)), things, source)
    return itertools.product(*levels)


def seeds_in(given: int | str | Iterable[int | str]) -> list[int]:
    seeds: list[int] = []
    for item in listed(given):
        if not isinstance(item, str):
            seeds.append(item)
        elif match := re.fullmatch(r"\s*(-?[0-9]{1,30})(?:\.\.([0-9]{1,30}))?\s*", item):
            first, last = int(match[1]), int(match[2] or match[1])
            if not 0 <= last - first < _MOST_SEEDS:
                raise InputError(
                    f"the seeds {item}: a range runs upwards, over at most {_MOST_SEEDS:,}"
                )
            seeds += range(first, last + 1)
        else:
            raise InputError(f"the seed is {item!r}: give a whole number, or a range such as 0..9")
    return list(dict.fromkeys(seeds)) or [0]


def swept(registry: Registry, kind: str, spec: Any) -> list[Any]:
    """One spec for each combination of the options' values."""
    if isinstance(spec, list | tuple):
        parts = (swept(registry, kind, one) for one in spec)
        return [*map(list, combinations(parts, "configurations", f"the {kind}s' sweep"))]
    if not isinstance(spec, str):
        return [spec]
    members = (_levels(registry, kind, one) for one in split_combination(registry, kind, spec))
    return [
        "+".join(levels)
        for levels in combinations(members, "configurations", f"the {kind}s' sweep")
    ]


def _levels(registry: Registry, kind: str, spec: str) -> list[str]:
    """A text option is never swept, since it may be a path."""
    name, _, text = spec.strip().partition(":")
    if "/" not in text:
        return [spec]
    defaults, factors = registry.find(kind, name).options, []
    for item in text.split(","):
        key, _, values = item.partition("=")
        is_text = isinstance(defaults.get(key.strip().replace("-", "_"), ""), str)
        factors.append([item] if is_text else [f"{key}={value}" for value in values.split("/")])
    chosen = combinations(factors, "configurations", f"the sweep of {kind} {name!r}")
    return [f"{name}:{','.join(items)}" for items in chosen]
