"""Schedule flowshops with sequence-dependent setup times.

The names in ``__all__`` are the public API, with those of ``sdst_core.kernel``,
``sdst_core.experiments`` and ``sdst_core.testing``. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sdst_core.formats.document import Document
    from sdst_core.formats.reading import read, write
    from sdst_core.kernel.pricing.pricer import insertion_makespans
    from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator
    from sdst_core.model.generator import generate
    from sdst_core.model.instance import Instance
    from sdst_core.model.measures import horizon_of
    from sdst_core.model.objective import Job
    from sdst_core.model.plant import Plant
    from sdst_core.model.plant_evaluator import PlantSchedule
    from sdst_core.model.schedule import Schedule
    from sdst_core.model.shifts import with_calendar
    from sdst_core.model.subproblem import Subproblem
    from sdst_core.model.tour import Tour, is_tour, tour_of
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
    from sdst_core.plugin.hookspecs import hookimpl
    from sdst_core.plugin.registry import find_component
    from sdst_core.runtime.run import PlantRun, Run
    from sdst_core.runtime.stopping import GapBelow, NoImprovement, Progress
    from sdst_core.solver.bounding import bound_at
    from sdst_core.solver.certifying import Verdict, verify
    from sdst_core.solver.evaluating import evaluate
    from sdst_core.solver.plant_stages import LineSolver, PlantStages
    from sdst_core.solver.result import Result
    from sdst_core.solver.solving import solve
    from sdst_core.solver.stages import Stages
    from sdst_core.support.errors import InputError, PluginError
    from sdst_core.support.files import write_atomically
    from sdst_core.tree.tree import Tree

__all__ = [
    "Backend",
    "Bound",
    "Branching",
    "Command",
    "Document",
    "Dominance",
    "Evaluator",
    "FlowshopEvaluator",
    "Format",
    "GapBelow",
    "Heuristic",
    "InputError",
    "Instance",
    "Job",
    "KernelBound",
    "KernelDominance",
    "LineSolver",
    "NoImprovement",
    "Objective",
    "Plant",
    "PlantHeuristic",
    "PlantRun",
    "PlantSchedule",
    "PlantSearch",
    "PlantStages",
    "PluginError",
    "Preset",
    "Progress",
    "Result",
    "Run",
    "Schedule",
    "Search",
    "Stages",
    "Subproblem",
    "Tour",
    "Tree",
    "Verdict",
    "bound_at",
    "evaluate",
    "find_component",
    "generate",
    "hookimpl",
    "horizon_of",
    "insertion_makespans",
    "is_tour",
    "read",
    "solve",
    "tour_of",
    "verify",
    "with_calendar",
    "write",
    "write_atomically",
]

# Names load on first use, so that `sdst --help` pays for neither numpy nor numba.
_MODULES = {
    "plugin.components": [
        "Backend",
        "Bound",
        "Branching",
        "Command",
        "Dominance",
        "Format",
        "Heuristic",
        "KernelBound",
        "KernelDominance",
        "Objective",
        "PlantHeuristic",
        "PlantSearch",
        "Preset",
        "Search",
    ],
    "plugin.registry": ["find_component"],
    "kernel.pricing.pricer": ["insertion_makespans"],
    "solver.certifying": ["Verdict", "verify"],
    "solver.bounding": ["bound_at"],
    "support.errors": ["InputError", "PluginError"],
    "model.evaluator": ["Evaluator", "FlowshopEvaluator"],
    "support.files": ["write_atomically"],
    "formats.reading": ["read", "write"],
    "formats.document": ["Document"],
    "model.generator": ["generate"],
    "plugin.hookspecs": ["hookimpl"],
    "model.instance": ["Instance"],
    "model.measures": ["horizon_of"],
    "model.objective": ["Job"],
    "model.tour": ["Tour", "is_tour", "tour_of"],
    "solver.evaluating": ["evaluate"],
    "solver.result": ["Result"],
    "runtime.run": ["PlantRun", "Run"],
    "model.plant": ["Plant"],
    "model.plant_evaluator": ["PlantSchedule"],
    "solver.plant_stages": ["LineSolver", "PlantStages"],
    "model.schedule": ["Schedule"],
    "solver.solving": ["solve"],
    "solver.stages": ["Stages"],
    "runtime.stopping": ["GapBelow", "NoImprovement", "Progress"],
    "model.shifts": ["with_calendar"],
    "model.subproblem": ["Subproblem"],
    "tree.tree": ["Tree"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
