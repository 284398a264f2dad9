"""Compiling every built-in kernel beforehand, by short solves of small instances.

A kernel is compiled for each type of its arguments. Those depend on the size of the times, on
breaks, on setups and on lines, so there is an instance of each such kind.
"""

import contextlib
import itertools
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sdst_core.kernel.native import kernel_folder
from sdst_core.model.instance import Instance
from sdst_core.model.plant import Plant
from sdst_core.plugin.configuration import usable_cores
from sdst_core.plugin.registry import QUALIFIER, load_registry
from sdst_core.solver.certifying import verify
from sdst_core.solver.solving import solve
from sdst_core.support.errors import InputError
from sdst_core.support.notices import keep_quiet
from sdst_core.support.processes import end_with_parent, start_python

_JOBS, _MACHINES = 14, 3
_SCALES = {"short": 1, "long": 1_000, "huge": 10_000_000}  # for lanes of 16, 32 and 64 bits
_DELAY = "weighted-tardiness"
_SECONDS, _NODES = 0.3, 30
_MOST_PROCESSES = 4  # each takes up to 1 GB


class Case(NamedTuple):
    title: str
    problem: Instance | Plant
    options: dict[str, Any]
    """Those of `solve`."""


def warm(on_case: Callable[[int, int, str], None]) -> Path:
    """Return the cache's folder. `on_case` gets the cases done, their total, and the next."""
    if not (folder := kernel_folder()):
        raise InputError(
            "compiled kernels cannot be kept here: set NUMBA_CACHE_DIR to a folder that can be "
            "written, and leave NUMBA_DISABLE_JIT unset"
        )
    cases, count = all_cases(), min(usable_cores(), _MOST_PROCESSES)
    with contextlib.ExitStack() as helpers:
        for number in range(1, count):
            helper = start_python(__name__, "help_to_warm", str(number), str(count), silent=True)
            helpers.enter_context(helper)
            helpers.callback(helper.kill)
        for done, case in enumerate(cases):
            on_case(done, len(cases), case.title)
            run_case(case)
    return folder


def help_to_warm(number: str, count: str) -> None:
    """Backwards, from a place of its own."""
    end_with_parent()
    keep_quiet()
    cases = all_cases()
    for case in reversed(cases[: len(cases) * (int(number) + 1) // int(count)]):
        run_case(case)
    os._exit(0)  # an orderly shutdown is slow


def run_case(case: Case) -> None:
    with tempfile.TemporaryDirectory() as folder:
        options = {"threads": 1, "time_limit": _SECONDS, **case.options}
        if "certificate" in options:
            options |= {"certificate": Path(folder, "proof.gz"), "time_limit": None}
        try:
            result = solve(case.problem, **options)
        except InputError:  # the component declines this kind of instance
            return
        if result.stop_reason == "interrupted":  # a solve takes Ctrl-C for itself
            raise KeyboardInterrupt
        if result.certificate:
            verify(result.instance, result.certificate)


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
