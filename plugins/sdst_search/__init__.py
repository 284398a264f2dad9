"""Search strategies that keep a frontier of open nodes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sdst_core import Search, hookimpl

if TYPE_CHECKING:
    from sdst_core import Run, Tree


def _strategy(name: str, summary: str) -> Search:
    def search(run: Run, tree: Tree, *, memory_mb: float = 1000.0) -> int:
        from sdst_search.frontier import explore

        return explore(run, tree, name, memory_mb)

    return Search(
        name, search, summary=summary, objectives="all", rules=("all", "breaks", "constraints")
    )


@hookimpl
def sdst_searches() -> list[Search]:
    return [
        _strategy("best-first", "Branch on the open node with the least bound."),
        _strategy("cyclic-best-first", "Branch on the best open node of each depth in turn."),
        _strategy("breadth-first", "Branch on all nodes of one depth before any of the next."),
        _strategy(
            "limited-discrepancy",
            "Branch first on the nodes reached by passing over the best child least often.",
        ),
    ]
