"""Schedule flowshops with sequence-dependent setup times for the least makespan.

The names in ``__all__`` are the public API, with those of ``sdst_core.kernel``,
``sdst_core.experiments`` and ``sdst_core.testing``. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sdst_core.components import (
        Backend,
        Bound,
        Format,
        Heuristic,
        KernelBound,
        Preset,
        Search,
    )
    from sdst_core.errors import InputError, PluginError
    from sdst_core.evaluator import Evaluator, FlowshopEvaluator
    from sdst_core.files import write_atomically
    from sdst_core.formats import read, write
    from sdst_core.formats.document import Document
    from sdst_core.generator import generate
    from sdst_core.hookspecs import hookimpl
    from sdst_core.instance import Instance
    from sdst_core.result import Result
    from sdst_core.run import Run
    from sdst_core.schedule import Schedule
    from sdst_core.solving import solve
    from sdst_core.stages import Stages
    from sdst_core.stopping import GapBelow, NoImprovement, Progress
    from sdst_core.subproblem import Subproblem
    from sdst_core.tree import Tree

__all__ = [
    "Backend",
    "Bound",
    "Document",
    "Evaluator",
    "FlowshopEvaluator",
    "Format",
    "GapBelow",
    "Heuristic",
    "InputError",
    "Instance",
    "KernelBound",
    "NoImprovement",
    "PluginError",
    "Preset",
    "Progress",
    "Result",
    "Run",
    "Schedule",
    "Search",
    "Stages",
    "Subproblem",
    "Tree",
    "generate",
    "hookimpl",
    "read",
    "solve",
    "write",
    "write_atomically",
]

# Names load on first use, so that `sdst --help` pays for neither numpy nor numba.
_MODULES = {
    "components": ["Backend", "Bound", "Format", "Heuristic", "KernelBound", "Preset", "Search"],
    "errors": ["InputError", "PluginError"],
    "evaluator": ["Evaluator", "FlowshopEvaluator"],
    "files": ["write_atomically"],
    "formats": ["read", "write"],
    "formats.document": ["Document"],
    "generator": ["generate"],
    "hookspecs": ["hookimpl"],
    "instance": ["Instance"],
    "result": ["Result"],
    "run": ["Run"],
    "schedule": ["Schedule"],
    "solving": ["solve"],
    "stages": ["Stages"],
    "stopping": ["GapBelow", "NoImprovement", "Progress"],
    "subproblem": ["Subproblem"],
    "tree": ["Tree"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
