from .formats.document import Document
from .formats.reading import read, write
from .kernel.pricing.pricer import insertion_makespans
from .model.evaluator import Evaluator, FlowshopEvaluator
from .model.generator import generate
from .model.instance import Instance
from .model.measures import horizon_of
from .model.objective import Job
from .model.plant import Plant
from .model.plant_evaluator import PlantSchedule
from .model.schedule import Schedule
from .model.shifts import with_calendar
from .model.subproblem import Subproblem
from .model.tour import Tour, is_tour, tour_of
from .plugin.components import (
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
from .plugin.hookspecs import hookimpl
from .plugin.registry import find_component
from .runtime.run import PlantRun, Run
from .runtime.stopping import GapBelow, NoImprovement, Progress
from .solver.bounding import bound_at
from .solver.certifying import Verdict, verify
from .solver.evaluating import evaluate
from .solver.plant_stages import LineSolver, PlantStages
from .solver.result import Result
from .solver.solving import solve
from .solver.stages import Stages
from .support.errors import InputError, PluginError
from .support.files import write_atomically
from .tree.tree import Tree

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
