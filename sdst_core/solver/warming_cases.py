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
from sdst_core.model.problem import Problem
from sdst_core.plugin.components import STRONG
from sdst_core.plugin.hookspecs import HOOK_OF_KIND
from sdst_core.plugin.registry import QUALIFIER, load_registry

_JOBS, _MACHINES, _NODES = 14, 3, 30
_SCALES = {"short": 1, "long": 1_000, "huge": 10_000_000}  # for lanes of 16, 32 and 64 bits


class Case(NamedTuple):
    title: str
    problem: Problem
    options: dict[str, Any]
    """Those of `solve`."""


def all_cases() -> list[Case]:
    registry = load_registry()
    strong = registry.for_role("sdst warm", "preset", STRONG)
    plugin = next(one.origin for one in registry.entries.values() if one.component is strong)
    own = {
        kind: [
            entry.component
            for (its_kind, _), entry in registry.entries.items()
            if its_kind == kind
            and entry.is_built_in
            and (kind != "backend" or entry.origin == plugin)
        ]
        for kind in HOOK_OF_KIND
    }
    return [*_cases_of_rules(own, _spec(strong)), *_cases_of_kinds(own, _spec(strong))]


def _cases_of_rules(built_in: dict[str, list[Any]], strong: str) -> Iterator[Case]:
    """What is compiled once for all instances."""
    line, brief = _line(1), {"heuristic": "none", "node_limit": _NODES}
    line = line.replace(setup_costs=line.setups)
    for kind in ("objective", "search", "branching"):
        for one in built_in[kind]:
            preset = None if kind == "objective" else strong
            yield Case(f"{kind} {one.name}", line, {**brief, "preset": preset, kind: _spec(one)})
    for one in built_in["constraint"]:
        options = ",".join(f"{name}=2" for name in one.options)
        data = {"precedence": [(0, 1)], "lags": line.processing[:, 1:]}
        own = line.replace(
            families=np.arange(_JOBS) % 4,
            **{one.enforces: data[one.enforces]} if one.enforces else {},
        )
        yield Case(
            f"constraint {one.name}", own, {**brief, "constraint": f"{_spec(one)}:{options}"}
        )
    yield Case("beam", _line(1, jobs=60), {"preset": strong, "time_limit": 3})
    yield Case("certificates", _line(1, jobs=6), {"preset": strong, "certificate": ""})


def _cases_of_kinds(built_in: dict[str, list[Any]], strong: str) -> Iterator[Case]:
    """Of the objectives, one of each form that kernels treat apart."""
    delays, setups = (
        [_spec(one) for one in built_in["objective"] if one.form == form] or ["makespan"]
        for form in ("delay", "setups")
    )
    of_flow, of_dates, of_setups = delays[0], delays[-1], setups[0]
    alone: dict[str, Any] = {"search": "none"}
    searching: dict[str, Any] = {"heuristic": "none", "node_limit": _NODES}
    parts = {"heuristic": alone, "bound": searching, "dominance": searching, "backend": searching}
    for (size, scale), has_breaks in itertools.product(_SCALES.items(), (False, True)):
        times = f"{size} times{' and breaks' * has_breaks}"
        line, plain = _line(scale, has_breaks), _line(scale, has_breaks, has_setups=False)
        for objective, kind in itertools.product(("makespan", of_flow, of_dates), parts):
            for one in built_in[kind]:
                options = {**parts[kind], kind: _spec(one), "objective": objective}
                yield Case(f"{kind} {one.name} for {_plain(objective)}, {times}", line, options)
        goals = (line, "makespan"), (plain, "makespan"), (line, of_dates), (line, of_setups)
        for (own, objective), steps in itertools.product(goals, (alone, searching)):
            options = {"preset": strong, "objective": objective, **steps}
            yield Case(
                f"several lines for {_plain(objective)}, {times}", Plant([own, own]), options
            )
        for one in built_in["heuristic"] if scale == 1 else ():
            objective = of_setups if one.declines else "makespan"  # which makes it a tour
            options = {**alone, "heuristic": _spec(one), "objective": objective}
            yield Case(
                f"heuristic {one.name} under constraints, {times}",
                line.replace(precedence=[(0, 1)]),
                options,
            )
        yield Case(f"tours, {times}", line, {"preset": strong, "objective": of_setups, **alone})


def _spec(built_in: Any) -> str:
    return QUALIFIER + _plain(built_in.name)


def _plain(name: str) -> str:
    return name.removeprefix(QUALIFIER)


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
