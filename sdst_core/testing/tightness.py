"""How tight and how costly a bound is, beside the built-in ones."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from sdst_core.model.generator import generate
from sdst_core.model.instance import ANTICIPATORY, NON_ANTICIPATORY
from sdst_core.plugin.registry import QUALIFIER, load_registry
from sdst_core.solver.solving import solve
from sdst_core.support.errors import InputError

COLUMNS = (
    "bound, on six 9×5 instances",
    "root bound / optimum",
    "proven in 1 s",
    "nodes",
    "µs a node at 20×5",
)
_YARDSTICKS = ("paper", "machine", "weighted-assignment")


def tightness_table(bound: str, plugin: Sequence[Path]) -> list[list[str]]:
    """Each search is depth-first and starts from the optimum, so that only the bound differs."""
    modes, registry = (NON_ANTICIPATORY, ANTICIPATORY), load_registry(plugin)
    yardsticks = (registry.lookup("bound", QUALIFIER + name) for name in _YARDSTICKS)
    instances = [
        generate(9, 5, max_setup=high, setup_mode=mode) for high in (9, 49, 99) for mode in modes
    ]
    optima, rows = [solve(instance) for instance in instances], []
    for name in dict.fromkeys([bound, *(entry.component.name for entry in yardsticks if entry)]):
        options: dict[str, Any] = {"bound": name, "heuristic": "none", "plugin": plugin}
        results = []
        for optimum in optima:
            with contextlib.suppress(InputError):  # it may decline a mode
                solve(optimum.instance, node_limit=1, **options)
                results.append(
                    solve(optimum.instance, start=optimum.sequence, time_limit=1, **options)
                )
        if results:
            # These trees are too small to time a node by.
            large, cost = generate(20, 5, setup_mode=results[0].setup_mode), "-"
            with contextlib.suppress(InputError):
                timed = solve(large, time_limit=0.3, **options)
                cost = f"{1e6 * timed.search_seconds / max(1, timed.nodes):.1f}"
            tightness = fmean((one.root_bound or 0) / one.makespan for one in results)
            proven = f"{sum(one.status == 'optimal' for one in results)} of {len(results)}"
            nodes = fmean(one.nodes for one in results)
            rows.append([name, f"{tightness:.1%}", proven, f"{nodes:,.0f}", cost])
    return rows
