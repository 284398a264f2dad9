"""How tight and how costly a bound is, beside the built-in ones."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from sdst_core.errors import InputError
from sdst_core.generator import generate
from sdst_core.instance import ANTICIPATORY, NON_ANTICIPATORY
from sdst_core.registry import load_registry
from sdst_core.solving import solve

COLUMNS = (
    "bound, on six 9×5 instances",
    "root bound / optimum",
    "proven in 1 s",
    "nodes",
    "µs a node",
)
_YARDSTICKS = ("paper", "machine", "weighted-assignment")


def tightness_table(bound: str, plugin: Sequence[Path]) -> list[list[str]]:
    """Each search is depth-first and starts from the optimum, so that only the bound differs."""
    modes, entries = (NON_ANTICIPATORY, ANTICIPATORY), load_registry(plugin).entries
    instances = [
        generate(9, 5, max_setup=high, setup_mode=mode) for high in (9, 49, 99) for mode in modes
    ]
    optima, rows = [solve(instance) for instance in instances], []
    for name in dict.fromkeys(
        [bound, *(name for name in _YARDSTICKS if ("bound", name) in entries)]
    ):
        results = []
        for optimum in optima:
            with contextlib.suppress(InputError):  # it may decline a mode
                options: dict[str, Any] = {
                    "bound": name,
                    "heuristic": "none",
                    "start": optimum.sequence,
                    "plugin": plugin,
                }
                solve(optimum.instance, node_limit=1, **options)
                results.append(solve(optimum.instance, time_limit=1, **options))
        if nodes := sum(result.nodes for result in results):
            rows.append(
                [
                    name,
                    f"{fmean((one.root_bound or 0) / one.makespan for one in results):.1%}",
                    f"{sum(result.status == 'optimal' for result in results)} of {len(results)}",
                    f"{nodes / len(results):,.0f}",
                    f"{1e6 * sum(result.search_seconds for result in results) / nodes:.1f}",
                ]
            )
    return rows
