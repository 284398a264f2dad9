"""Running OR-Tools' solvers so that the run can stop them."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ortools.sat.python import cp_model

from sdst_core import Run

ReadSequence = Callable[[cp_model.CpSolverSolutionCallback], list[int]]


@contextmanager
def stopped_with(run: Run, interrupt: Callable[[], object]) -> Iterator[None]:
    """Keep calling `interrupt` once the run should stop: a solver misses it while starting."""
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(0.01):
            if run.should_stop():
                interrupt()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()


class _Offers(cp_model.CpSolverSolutionCallback):
    def __init__(self, run: Run, read_sequence: ReadSequence) -> None:
        super().__init__()
        self._run, self._read_sequence = run, read_sequence

    def on_solution_callback(self) -> None:
        self._run.offer(self._read_sequence(self))


def solve_with_cpsat(
    run: Run, model: cp_model.CpModel, read_sequence: ReadSequence, workers: int
) -> int:
    """Offer each solution, and return the bound. 0 workers means 8, which its portfolio wants."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers if workers > 0 else max(8, run.threads)
    solver.parameters.random_seed = run.seed % 2**31
    solver.parameters.catch_sigint_signal = False  # its handler would replace Python's
    if run.node_limit is not None:
        solver.parameters.max_number_of_conflicts = run.node_limit
    if run.budget is not None:
        solver.parameters.max_time_in_seconds = run.budget
    with stopped_with(run, solver.stop_search):
        status = solver.solve(model, _Offers(run, read_sequence))
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        raise RuntimeError(f"CP-SAT finds the model {solver.status_name(status)}")
    is_cut_off = status != cp_model.OPTIMAL and run.node_limit is not None and not run.should_stop()
    run.count_nodes(run.node_limit or 0 if is_cut_off else solver.num_conflicts)
    return max(0, math.floor(solver.best_objective_bound))
