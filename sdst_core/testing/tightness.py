"""How tight and how costly a bound is, beside the built-in ones."""

import contextlib
import functools
import timeit
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from sdst_core.kernel.plant_node import PlantBounds
from sdst_core.kernel.shop import shops_of
from sdst_core.model.generator import generate
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.problem import ANTICIPATORY, NON_ANTICIPATORY, Problem
from sdst_core.model.shapes import LINE, PLANT
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.plugin.choices import choose
from sdst_core.plugin.components import YARDSTICK
from sdst_core.plugin.registry import load_registry
from sdst_core.runtime.run import Run
from sdst_core.solver.solving import solve
from sdst_core.support.errors import InputError

_SIZES = {LINE: (9, 5, None), PLANT: (8, 3, 2)}  # jobs, machines and lines


def _seconds_per_node(line: Problem, options: dict[str, Any]) -> float:
    timed = solve(line, time_limit=0.3, **options)
    return timed.search_seconds / max(1, timed.nodes)


def _seconds_per_call(plant: Problem, options: dict[str, Any]) -> float:
    """Most nodes of a plant's search are those of its lines, so the bound is timed alone."""
    bound = choose(load_registry(options["plugin"]), "bound", options["bound"])
    assert bound
    bound.check_accepts(ShopEvaluator(plant))
    bounds, root = PlantBounds(shops_of(plant), bound.members, Run(plant).signals), plant.is_open
    calls, seconds = timeit.Timer(lambda: bounds.ask(root, UNBOUNDED)).autorange()
    return seconds / calls


_TIMERS = {LINE: _seconds_per_node, PLANT: _seconds_per_call}


def tightness_table(bound: str, plugin: Sequence[Path]) -> tuple[list[str], list[list[str]]]:
    """The header and rows. Each search starts from the optimum, so that only the bound differs."""
    choice = choose(registry := load_registry(plugin), "bound", bound)
    assert choice
    shape = choice.component.shapes[0]
    (jobs, machines, lines), modes = _SIZES[shape], (NON_ANTICIPATORY, ANTICIPATORY)
    new = functools.partial(generate, machines=machines, lines=lines)
    instances = [
        new(jobs, max_setup=high, setup_mode=mode) for high in (9, 49, 99) for mode in modes
    ]
    optima, rows = [solve(instance) for instance in instances], []
    for name in dict.fromkeys(
        [bound, *(one.name for one in registry.in_role("bound", YARDSTICK, shape))]
    ):
        options: dict[str, Any] = {"bound": name, "heuristic": "none", "plugin": plugin}
        results = []
        for optimum in optima:
            with contextlib.suppress(InputError):  # it may decline a mode
                solve(optimum.instance, node_limit=1, **options)
                results.append(solve(optimum.instance, start=optimum, time_limit=1, **options))
        if results:
            # These trees are too small to time a node by.
            large, cost = new(20, setup_mode=results[0].setup_mode), "-"
            with contextlib.suppress(InputError):
                cost = f"{1e6 * _TIMERS[shape](large, options):.1f}"
            tightness = fmean((one.root_bound or 0) / one.makespan for one in results)
            proven = f"{sum(one.status == 'optimal' for one in results)} of {len(results)}"
            nodes = fmean(one.nodes for one in results)
            rows.append([name, f"{tightness:.1%}", proven, f"{nodes:,.0f}", cost])
    title = f"bound, on six {jobs}×{machines} instances" + f" of {lines} lines" * bool(lines)
    header = [
        title,
        "root bound / optimum",
        "proven in 1 s",
        "nodes",
        f"µs a {'call' if lines else 'node'} at 20×{machines}",
    ]
    return header, rows
