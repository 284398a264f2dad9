"""Taillard's instances and the setups of Ruiz, Maroto and Alcaraz, generated from their seeds."""

import functools
import re

import numpy as np

from sdst_core.formats.published import BEST_KNOWN, BEST_KNOWN_VARIANTS, MAX_SETUP, SEEDS, SIZES
from sdst_core.formats.published_lines import DISTRIBUTED, UNRELATED
from sdst_core.model.instance import Instance
from sdst_core.model.problem import ANTICIPATORY, Problem, Times

_MODULUS = 2**31 - 1
_MULTIPLIER = 16807
_NAME = re.compile(r"(SDST\d+_)?TA(\d{1,3})", re.ASCII)
_UNRELATED_NAME = re.compile(r"I_(\d{1,9})_(\d{1,9})_S_1-(\d{1,9})_(\d{1,9})", re.ASCII)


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


def best_known(problem: Problem) -> int | None:
    """The published value, if this is a benchmark with the mode, goal and rules that it assumes."""
    return _of_a_flowshop(problem) or _of_lines_side_by_side(problem)


def _of_a_flowshop(problem: Problem) -> int | None:
    name, instance = benchmark_name(problem.name), problem.lines[0]
    if name is None or problem.num_machines != benchmark(name).num_machines:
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


def _of_lines_side_by_side(plant: Problem) -> int | None:
    """Vallada and Ruiz's instances have no seeds, so they are known by name and size alone."""
    first, count = plant.lines[0], plant.num_lines
    if not all(line.is_standard for line in plant.lines) or not plant.eligible.all():
        return None
    if match := _UNRELATED_NAME.fullmatch(plant.name):
        jobs, machines, longest, number = map(int, match.groups())
        has_size = (jobs, machines, machines) == (plant.num_jobs, count, plant.num_machines)
        values = UNRELATED.get((jobs, machines, longest)) if has_size else None
        return values[number - 1] if values and 1 <= number <= len(values) else None
    name = benchmark_name(match[0]) if (match := re.search(r"(?i)ta\d{3}", plant.name)) else None
    if not name or count not in DISTRIBUTED or any(plant.twin_lines):
        return None
    return (
        DISTRIBUTED[count][_split(name)[1]] if first.digest() == benchmark(name).digest() else None
    )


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
