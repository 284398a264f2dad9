"""The paper's MILP, eq. 9-15: as printed, and repaired. Variables keep the paper's letters."""

import itertools
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ortools.linear_solver import pywraplp

from sdst_core import InputError, Instance, Run, horizon_of, write_atomically
from sdst_ortools.running import count_up_to_limit, stopped_with

# Cuts and restarts cost more than they gain on a big-M model.
_PARAMETERS = """
misc/catchctrlc = FALSE
numerics/feastol = 1e-9
separating/maxrounds = 0
separating/maxroundsroot = 0
presolving/maxrestarts = 0
"""


class Model:
    """What both forms share: completions C, precedences G, and the objective, eq. 9-10."""

    def __init__(self, instance: Instance) -> None:
        solver = self.solver = pywraplp.Solver.CreateSolver("SCIP")
        n, m = instance.processing.shape
        self.jobs, self.machines, self.big = range(n), range(m), horizon_of(instance)
        self.p, self.s = instance.processing.tolist(), instance.setups.tolist()
        self.C = [[solver.NumVar(0, math.inf, f"C_{j}_{k}") for k in range(m)] for j in range(n)]
        self.G: dict[tuple[int, int], Any] = {}
        for i, j in itertools.combinations(range(n), 2):
            self.G[i, j] = solver.BoolVar(f"G_{i}_{j}")
            self.G[j, i] = 1 - self.G[i, j]
        makespan = solver.NumVar(0, math.inf, "E")
        solver.Minimize(makespan)
        for completions in self.C:
            solver.Add(makespan >= completions[-1])
        self.rank: Callable[[int], float] = lambda job: self.C[job][-1].solution_value()


def printed_model(instance: Instance, should_stop: Callable[[], bool]) -> Model:
    model = Model(instance)
    add, C, G, p, s = model.solver.Add, model.C, model.G, model.p, model.s
    for j in model.jobs:
        add(C[j][0] >= p[j][0])  # (11)
    for k in model.machines[1:]:
        if should_stop():
            break
        first = [model.solver.BoolVar(f"I_{j}_{k}") for j in model.jobs]
        add(sum(first) == 1)  # (13)
        for i, j in itertools.product(model.jobs, repeat=2):
            add(C[j][k] >= C[j][k - 1] + p[j][k] + (1 - first[j]) * s[k][i][j])  # (12)
            if i < j:
                big = model.big + s[k][i][j]
                add(C[i][k] - C[j][k] + big * G[i, j] >= s[k][i][j] + p[i][k])  # (14)
                add(C[j][k] - C[i][k] + big * G[j, i] >= s[k][i][j] + p[j][k])  # (15)
    return model


def repaired_model(instance: Instance, should_stop: Callable[[], bool]) -> Model:
    """G cannot say which job comes directly before another, so X does, and setups follow X."""
    model = Model(instance)
    solver, C, G, p, s, jobs = model.solver, model.C, model.G, model.p, model.s, model.jobs
    first = [solver.BoolVar(f"I_{j}") for j in jobs]
    X = {(i, j): solver.BoolVar(f"X_{i}_{j}") for i, j in G}
    solver.Add(sum(first) == 1)  # (13)
    for j in jobs:
        if should_stop():
            break
        others = [i for i in jobs if i != j]
        solver.Add(first[j] + solver.Sum(X[i, j] for i in others) == 1)
        solver.Add(solver.Sum(X[j, i] for i in others) <= 1)
        for i in others:
            solver.Add(X[i, j] <= G[i, j])
        for h, i in itertools.permutations(range(j), 2):
            # Jobs that take no time could otherwise form a cycle.
            solver.Add(G[h, i] + G[i, j] + G[j, h] <= 2)
        for k in model.machines:
            setup = solver.NumVar(0, math.inf, f"S_{j}_{k}")
            initial = int(instance.initial_setups[k, j]) * first[j]
            solver.Add(setup == initial + solver.Sum(s[k][i][j] * X[i, j] for i in others))
            solver.Add(C[j][k] >= setup + p[j][k])  # (11)
            if k:
                waited = 0 if instance.anticipatory[k] else setup
                solver.Add(C[j][k] >= C[j][k - 1] + waited + p[j][k])  # (12)
            for i in others:
                solver.Add(C[j][k] - C[i][k] + model.big * G[j, i] >= setup + p[j][k])  # (14), (15)
    model.rank = lambda job: round(sum(G[i, job].solution_value() for i in jobs if i != job))
    return model


def solve_model(
    run: Run, build: Callable[[Instance, Callable[[], bool]], Model], export: str
) -> int:
    if export and Path(export).suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{export}: the name must end in .lp or .mps")
    model = build(run.instance, (lambda: False) if export else run.should_stop)
    solver = model.solver
    if export.lower().endswith(".lp"):
        write_atomically(export, solver.ExportModelAsLpFormat(False))
    elif export:
        write_atomically(export, solver.ExportModelAsMpsFormat(False, False))
    if run.should_stop():
        return 0
    nodes = "" if run.node_limit is None else f"limits/totalnodes = {run.node_limit}\n"
    solver.SetSolverSpecificParametersAsString(_PARAMETERS + nodes)
    if run.budget is not None:  # a little late, so that the run is the first to know
        solver.SetTimeLimit(int(1000 * run.budget) + 250)
    exactly = pywraplp.MPSolverParameters()
    exactly.SetDoubleParam(exactly.RELATIVE_MIP_GAP, 0)
    with stopped_with(run, solver.InterruptSolve):
        status = solver.Solve(exactly)
    has_solution = status in (solver.OPTIMAL, solver.FEASIBLE)
    if not has_solution and run.node_limit is None and not run.should_stop():
        raise RuntimeError(f"SCIP gave up, with the status {status}")
    count_up_to_limit(run, solver.nodes() if has_solution else 0, status == solver.OPTIMAL)
    if not has_solution:
        return 0
    makespan = run.offer(sorted(model.jobs, key=model.rank))
    if build is printed_model:
        value = round(solver.Objective().Value())
        run.note(f"the printed model's objective is {value}; its sequence really takes {makespan}")
    return max(0, math.ceil(solver.Objective().BestBound() - 0.01))
