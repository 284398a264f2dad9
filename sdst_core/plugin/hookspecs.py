"""The hooks that a plugin may implement. Each returns the components that it adds.

Hooks run at every start, so they should be cheap: import numba or a solver inside the
component's function.
"""

from collections.abc import Iterable
from typing import Protocol

import pluggy

from sdst_core.plugin.components import (
    Backend,
    Bound,
    Branching,
    Command,
    Dominance,
    Format,
    Heuristic,
    KernelBound,
    KernelDominance,
    Objective,
    PlantHeuristic,
    PlantSearch,
    Preset,
    Search,
)

PROJECT = "sdst"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


class Hooks(Protocol):
    @hookspec
    def sdst_objectives(self) -> Iterable[Objective]:
        """What can be minimised."""

    @hookspec
    def sdst_heuristics(self) -> Iterable[Heuristic]:
        """Ways to find good schedules."""

    @hookspec
    def sdst_bounds(self) -> Iterable[Bound | KernelBound]:
        """Lower bounds for the nodes of a search."""

    @hookspec
    def sdst_dominance_rules(self) -> Iterable[Dominance | KernelDominance]:
        """Reasons to drop a node, whatever its bound."""

    @hookspec
    def sdst_branching_rules(self) -> Iterable[Branching]:
        """Ways to choose the end at which a node places its next job."""

    @hookspec
    def sdst_searches(self) -> Iterable[Search]:
        """Orders in which to explore the nodes."""

    @hookspec
    def sdst_backends(self) -> Iterable[Backend]:
        """Exact solvers that take the place of a search and its bound."""

    @hookspec
    def sdst_plant_components(self) -> Iterable[PlantHeuristic | PlantSearch]:
        """Heuristics and searches that choose each job's line."""

    @hookspec
    def sdst_formats(self) -> Iterable[Format]:
        """File formats of instances."""

    @hookspec
    def sdst_presets(self) -> Iterable[Preset]:
        """Named choices of a heuristic, a bound and a search."""

    @hookspec
    def sdst_commands(self) -> Iterable[Command]:
        """Further commands of ``sdst``."""


HOOK_OF_KIND = {
    "preset": "sdst_presets",
    "objective": "sdst_objectives",
    "heuristic": "sdst_heuristics",
    "bound": "sdst_bounds",
    "dominance": "sdst_dominance_rules",
    "branching": "sdst_branching_rules",
    "search": "sdst_searches",
    "backend": "sdst_backends",
    "format": "sdst_formats",
    "command": "sdst_commands",
}
PLANT_HOOK = "sdst_plant_components"
