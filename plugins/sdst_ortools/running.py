"""Running OR-Tools' solvers so that the run can stop them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ortools.sat.python import cp_model

from sdst_core import Run

ReadSequence = Callable[[cp_model.CpSolverSolutionCallback], Any]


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
    run: Run,
    model: cp_model.CpModel,
    read_sequence: ReadSequence,
    workers: int,
    *,
    interleaved: bool = False,
    cuts: bool = False,
    plain: bool = False,
    may_be_empty: bool = False,
) -> int:
    """Offer each solution, and return the bound.

    With `interleaved`, a lone worker takes turns at CP-SAT's whole portfolio. With `plain`, it
    only follows the model's own strategy. CP-SAT gets no time limit of its own, which could end it
    a moment before the run knows that time is up.
    """
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = 1 if plain else workers_for(run, workers)
    parameters.random_seed = run.seed % 2**31
    parameters.catch_sigint_signal = False  # its handler would replace Python's
    if plain:
        parameters.search_branching = cp_model.FIXED_SEARCH
        parameters.linearization_level = parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        parameters.cp_model_presolve = parameters.use_sat_inprocessing = False
        if hasattr(parameters, "new_linear_propagation"):  # the older one is quicker here
            parameters.new_linear_propagation = False
    if cuts:
        parameters.linearization_level = 2
        parameters.subsolvers.append("max_lp")
    if run.node_limit is not None:
        parameters.max_number_of_conflicts = run.node_limit - run.nodes
    elif parameters.num_workers == 1:
        parameters.interleave_search = interleaved
    with stopped_with(run, solver.stop_search):
        status = solver.solve(model, _Offers(run, read_sequence))
    may_have_no_order = not {"forbidden-pairs", "precedence"}.isdisjoint(run.instance.rules)
    may_be_empty = may_be_empty or (may_have_no_order and not run.sequences)
    if status == cp_model.INFEASIBLE and may_be_empty:
        count_up_to_limit(run, solver.num_conflicts, is_finished=True)
        return run.value
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        raise RuntimeError(f"CP-SAT finds the model {solver.status_name(status)}")
    count_up_to_limit(run, solver.num_conflicts, is_finished=status == cp_model.OPTIMAL)
    return max(0, round(solver.best_objective_bound))  # a whole number, but for floating point


def count_up_to_limit(run: Run, nodes: int, is_finished: bool) -> None:
    """A solver that ends unfinished and unasked has met the node limit, by its own count."""
    if run.node_limit is not None:
        left = run.node_limit - run.nodes
        nodes = min(nodes, left) if is_finished or run.should_stop() else left
    run.count_nodes(nodes)


def workers_for(run: Run, asked: int) -> int:
    workers = asked if asked > 0 else run.threads
    if run.node_limit is not None and workers > 1:
        run.note("CP-SAT uses one worker, since several do not keep a node limit")
        return 1
    if workers != run.threads:
        run.note(f"CP-SAT uses {workers} threads, as its option workers says")
    return workers
