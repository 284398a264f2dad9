"""Taillard's instances and the setups of Ruiz, Maroto and Alcaraz, generated from their seeds."""

import functools
import re

import numpy as np

from sdst_core.formats.published import BEST_KNOWN, BEST_KNOWN_VARIANTS, MAX_SETUP, SEEDS, SIZES
from sdst_core.model.instance import ANTICIPATORY, Instance, Times

_MODULUS = 2**31 - 1
_MULTIPLIER = 16807
_NAME = re.compile(r"(SDST\d+_)?TA(\d{1,3})", re.ASCII)


def benchmark_name(text: str) -> str | None:
    """The usual spelling of a benchmark's name, or None if there is no such benchmark."""
    match = _NAME.fullmatch(text.strip().upper())
    if not match or (match[1] or "") not in MAX_SETUP or not 1 <= int(match[2]) <= len(SEEDS):
        return None
    return f"{match[1] or ''}ta{int(match[2]):03}"


@functools.lru_cache(maxsize=1)
def benchmark(name: str) -> Instance:
    """The instance of a name that `benchmark_name` returned."""
    family, index = _split(name)
    n, m = SIZES[index // 10]
    processing = _draws(SEEDS[index], n * m, 99).reshape(m, n).T
    setups = None
    if high := MAX_SETUP[family]:
        setups = np.zeros((m, n, n), dtype=np.int16)
        off_diagonal = np.broadcast_to(~np.eye(n, dtype=bool), setups.shape)
        setups[off_diagonal] = _draws(SEEDS[index], m * n * (n - 1), high)
    return Instance(processing, setups, setup_mode=ANTICIPATORY, name=name)


def best_known(instance: Instance) -> int | None:
    """The published value, if this is a benchmark with the mode, goal and rules that it assumes."""
    name = benchmark_name(instance.name)
    if name is None:
        return None
    family, index = _split(name)
    if family and instance.setup_mode != ANTICIPATORY:
        return None
    original = benchmark(name)
    if instance.setups is not original.setups and instance.digest() != original.digest():
        return None
    if instance.is_standard:
        return BEST_KNOWN[family][index]
    variant = BEST_KNOWN_VARIANTS.get((instance.goal.objective.built_in or "", instance.buffers))
    has_other_rules = family or set(instance.rules) - {instance.buffers}
    return variant[index] if variant and not has_other_rules else None


def _split(name: str) -> tuple[str, int]:
    family, _, number = name.partition("ta")
    return family, int(number) - 1


def _draws(seed: int, count: int, high: int) -> Times:
    """Taillard's generator. Each pass doubles the stream by jumping ahead."""
    states = np.empty(count, dtype=np.int64)
    states[0] = seed * _MULTIPLIER % _MODULUS
    done = 1
    while done < count:
        more = min(done, count - done)
        states[done : done + more] = states[:more] * pow(_MULTIPLIER, done, _MODULUS) % _MODULUS
        done += more
    return 1 + (states / _MODULUS * high).astype(np.int64)
