"""Small solves that between them call every built-in kernel.

A kernel is compiled for each type of its arguments. Those depend on the size of the times, on
breaks, on setups and on lines, so there is an instance of each such kind.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sdst_core.model.instance import Instance
from sdst_core.model.plant import Plant
from sdst_core.plugin.registry import QUALIFIER, load_registry

_JOBS, _MACHINES, _NODES = 14, 3, 30
_SCALES = {"short": 1, "long": 1_000, "huge": 10_000_000}  # for lanes of 16, 32 and 64 bits
_DELAY = "weighted-tardiness"


class Case(NamedTuple):
    title: str
    problem: Instance | Plant
    options: dict[str, Any]
    """Those of `solve`."""


def all_cases() -> list[Case]:
    return [*_cases_of_rules(), *_cases_of_kinds()]


def _cases_of_rules() -> Iterator[Case]:
    """What is compiled once for all instances."""
    line = _line(1)
    for kind in ("objective", "search", "branching"):
        for name in _built_in(kind):
            options = {"heuristic": "none", "bound": QUALIFIER + "machine", "node_limit": _NODES}
            options |= {"bound": None} if kind == "objective" else {}
            yield Case(f"{kind} {name}", line, {**options, kind: QUALIFIER + name})
    yield Case("beam", _line(1, jobs=60), {"preset": QUALIFIER + "fast", "time_limit": 3})
    yield Case("certificates", _line(1, jobs=6), {"preset": QUALIFIER + "fast", "certificate": ""})


def _cases_of_kinds() -> Iterator[Case]:
    for (size, scale), has_breaks in itertools.product(_SCALES.items(), (False, True)):
        kind = f"{size} times{' and breaks' * has_breaks}"
        line, plain = _line(scale, has_breaks), _line(scale, has_breaks, has_setups=False)
        for objective in ("makespan", "flow-time", _DELAY):
            for part, options in _parts():
                yield Case(
                    f"{part} for {objective}, {kind}", line, options | {"objective": objective}
                )
        for own, objective in (
            (line, "makespan"),
            (plain, "makespan"),
            (line, _DELAY),
            (line, "setup-time"),
        ):
            for parts in ({"search": "none"}, {"heuristic": "none", "node_limit": _NODES}):
                options = {"preset": QUALIFIER + "fast", "objective": objective, **parts}
                yield Case(f"several lines for {objective}, {kind}", Plant([own, own]), options)
        tour = {"heuristic": QUALIFIER + "or-opt", "search": "none", "objective": "setup-time"}
        yield Case(f"tours, {kind}", line, tour)


def _parts() -> Iterator[tuple[str, dict[str, Any]]]:
    for name in _built_in("heuristic"):
        yield f"heuristic {name}", {"heuristic": QUALIFIER + name, "search": "none"}
    searching = {"heuristic": "none", "node_limit": _NODES}
    for name in _built_in("bound"):
        yield f"bound {name}", {**searching, "bound": QUALIFIER + name}
    for name in _built_in("dominance"):
        yield f"dominance {name}", {**searching, "dominance": QUALIFIER + name}
    yield "backend time-indexed", {"heuristic": "none", "backend": QUALIFIER + "time-indexed"}


def _built_in(kind: str) -> list[str]:
    registry = load_registry().preferring_built_ins()
    own = filter(registry.is_built_in, registry.components(kind))
    return [one.name.removeprefix(QUALIFIER) for one in own]


def _line(
    scale: int, has_breaks: bool = False, has_setups: bool = True, jobs: int = _JOBS
) -> Instance:
    """Its processing times differ so little that no coarser unit serves for the huge ones."""
    random = np.random.default_rng(0)
    processing = random.integers(1, 99, (jobs, _MACHINES))
    setups = random.integers(1, 50, (_MACHINES, jobs, jobs)) * has_setups
    breaks = [[[200 * scale + machine, 230 * scale]] for machine in range(_MACHINES)]
    return Instance(
        processing + 90 * (scale - 1),
        setups * scale,
        due_dates=(random.integers(1, 40 * jobs, jobs) * scale).tolist(),
        weights=random.integers(1, 5, jobs).tolist(),
        breaks=breaks if has_breaks else None,
    )
