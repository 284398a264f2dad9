from .formats.dispatch import read, write
from .formats.document import Document
from .kernel.pricing.pricer import insertion_makespans
from .model.constraints import Candidate, Operation
from .model.evaluator import Evaluator, FlowshopEvaluator, costs_of
from .model.generator import generate
from .model.instance import Instance
from .model.measures import horizon_of
from .model.objective import Job
from .model.plant import Plant
from .model.schedule import Schedule
from .model.shifts import with_calendar
from .model.shops import without_constraints
from .model.subproblem import Subproblem
from .model.tour import Tour, is_tour, tour_of
from .model.working_time import in_working_time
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
    PlantBound,
    PlantHeuristic,
    PlantSearch,
    Pricing,
    Search,
)
from .plugin.constraints import with_constraints
from .plugin.hookspecs import hookimpl
from .plugin.presets import Preset
from .plugin.problem_parts import Constraint, Objective
from .plugin.registry import find_component
from .runtime.inner_runs import run_within
from .runtime.run import Run
from .runtime.stopping import GapBelow, NoImprovement, Progress
from .solver.bounding import bound_at
from .solver.certifying import Verdict, verify
from .solver.controller import Controller
from .solver.evaluating import evaluate
from .solver.first_plan import first_plan
from .solver.provers.line_solver import LineSolver
from .solver.result import Result
from .solver.solving import solve
from .support.errors import InputError, PluginError
from .support.files import write_atomically
from .tree.tree import Tree

__all__ = [
    "Backend",
    "Bound",
    "Branching",
    "Candidate",
    "Command",
    "Constraint",
    "Controller",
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
    "Operation",
    "Plant",
    "PlantBound",
    "PlantHeuristic",
    "PlantSearch",
    "PluginError",
    "Preset",
    "Pricing",
    "Progress",
    "Result",
    "Run",
    "Schedule",
    "Search",
    "Subproblem",
    "Tour",
    "Tree",
    "Verdict",
    "bound_at",
    "costs_of",
    "evaluate",
    "find_component",
    "first_plan",
    "generate",
    "hookimpl",
    "horizon_of",
    "in_working_time",
    "insertion_makespans",
    "is_tour",
    "read",
    "run_within",
    "solve",
    "tour_of",
    "verify",
    "with_calendar",
    "with_constraints",
    "without_constraints",
    "write",
    "write_atomically",
]
