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
    PlantBound,
    PlantHeuristic,
    PlantSearch,
    Pricing,
    Search,
)
from sdst_core.plugin.presets import Preset
from sdst_core.plugin.problem_parts import Constraint, Objective

PROJECT = "sdst"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)
"""The decorator that marks a plugin's function as one of the `Hooks`."""


class Hooks(Protocol):
    """The functions that a plugin may define to add components.

    A plugin is a module that defines some of them, without ``self``, and marks each with
    ``@hookimpl``. They run at every start, so import numba or a solver only inside the component's
    own function.

    Examples
    --------
    >>> from sdst_core import Heuristic, hookimpl
    >>> @hookimpl
    ... def sdst_heuristics():
    ...     return [Heuristic("as-given", lambda run: range(run.instance.num_jobs))]
    """

    @hookspec
    def sdst_objectives(self) -> Iterable[Objective]:
        """Add costs that can be minimised.

        Returns
        -------
        iterable of Objective
            Users choose them with ``--objective`` and ``--then``.
        """

    @hookspec
    def sdst_constraints(self) -> Iterable[Constraint]:
        """Add rules that forbid orders or hold operations back.

        Returns
        -------
        iterable of Constraint
            Users choose them with ``--constraint``.
        """

    @hookspec
    def sdst_heuristics(self) -> Iterable[Heuristic]:
        """Add ways to find good schedules on one line.

        Returns
        -------
        iterable of Heuristic
            Users choose them with ``--heuristic``.
        """

    @hookspec
    def sdst_bounds(self) -> Iterable[Bound | KernelBound]:
        """Add lower bounds for the nodes of a search.

        Returns
        -------
        iterable of Bound or KernelBound
            Users choose them with ``--bound``.
        """

    @hookspec
    def sdst_dominance_rules(self) -> Iterable[Dominance | KernelDominance]:
        """Add reasons to drop a node of a search, whatever its bound.

        Returns
        -------
        iterable of Dominance or KernelDominance
            Users choose them with ``--dominance``.
        """

    @hookspec
    def sdst_branching_rules(self) -> Iterable[Branching]:
        """Add ways to choose the end at which a node places its next job.

        Returns
        -------
        iterable of Branching
            Users choose them with ``--branching``.
        """

    @hookspec
    def sdst_searches(self) -> Iterable[Search]:
        """Add orders in which to explore the nodes of one line's search tree.

        Returns
        -------
        iterable of Search
            Users choose them with ``--search``.
        """

    @hookspec
    def sdst_backends(self) -> Iterable[Backend]:
        """Add whole solvers that take the place of a search and its bound.

        Returns
        -------
        iterable of Backend
            Users choose them with ``--backend``.
        """

    @hookspec
    def sdst_plant_components(self) -> Iterable[PlantHeuristic | PlantBound | PlantSearch]:
        """Add heuristics, bounds and searches that take all lines of a plant together.

        Returns
        -------
        iterable of PlantHeuristic, PlantBound or PlantSearch
            Users choose them with ``--heuristic``, ``--bound`` and ``--search``.
        """

    @hookspec
    def sdst_pricings(self) -> Iterable[Pricing]:
        """Add fast ways to compute the values of sequences for heuristics.

        Returns
        -------
        iterable of Pricing
            They are used wherever they apply.
        """

    @hookspec
    def sdst_formats(self) -> Iterable[Format]:
        """Add file formats for instances.

        Returns
        -------
        iterable of Format
            They are recognised from a file's content, or chosen with ``--format``.
        """

    @hookspec
    def sdst_presets(self) -> Iterable[Preset]:
        """Add named choices of a heuristic, a bound and a search.

        Returns
        -------
        iterable of Preset
            Users choose them with ``--preset``.
        """

    @hookspec
    def sdst_commands(self) -> Iterable[Command]:
        """Add commands to the command line.

        Returns
        -------
        iterable of Command
            Users run them as ``sdst NAME``.
        """


HOOK_OF_KIND = {
    "preset": "sdst_presets",
    "objective": "sdst_objectives",
    "constraint": "sdst_constraints",
    "heuristic": "sdst_heuristics",
    "bound": "sdst_bounds",
    "dominance": "sdst_dominance_rules",
    "branching": "sdst_branching_rules",
    "search": "sdst_searches",
    "backend": "sdst_backends",
    "pricing": "sdst_pricings",
    "format": "sdst_formats",
    "command": "sdst_commands",
}
PLANT_HOOK = "sdst_plant_components"
