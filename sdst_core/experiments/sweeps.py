"""Shorthand for many values: ``removed=2/4/6``, and the seeds ``0..9``."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

from sdst_core.plugin.choices import split_combination
from sdst_core.plugin.registry import Registry
from sdst_core.support.errors import InputError
from sdst_core.support.values import listed

_MOST_SEEDS = 100_000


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
        return [*map(list, itertools.product(*(swept(registry, kind, one) for one in spec)))]
    if not isinstance(spec, str):
        return [spec]
    members = (_levels(registry, kind, one) for one in split_combination(registry, kind, spec))
    return ["+".join(levels) for levels in itertools.product(*members)]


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
    return [f"{name}:{','.join(items)}" for items in itertools.product(*factors)]
