"""Proofs for the goals that are travelling-salesman problems.

The linear program with all subtour cuts gives the bound, and a price for every arc. Only the arcs
that could be in a better tour go to CP-SAT.
"""

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from sdst_core import Run, tour_of
from sdst_ortools.arcs import add_circuit, sequence_of
from sdst_ortools.running import solve_with_cpsat
from sdst_ortools.subtours import price_arcs, without_constant

_ARCS_PER_JOB = 6


def prove_tour(run: Run) -> int:
    """The cheapest few arcs come first, and more only if those cannot settle it."""
    cost, allowed = tour_of(run.instance)
    cost, offset = without_constant(cost, allowed)
    prices = price_arcs(run, cost, allowed, offset)
    run.raise_bound(min(run.value, prices.bound_with(0)))
    wanted = _ARCS_PER_JOB * len(cost)
    while not run.should_stop():
        bounds = np.where(allowed, prices.bound_with(prices.reduced), np.iinfo(np.int64).max)
        rank = min(wanted, bounds.size - 1)
        ceiling = min(run.value, int(np.partition(bounds, rank, axis=None)[rank]) + 1)
        run.raise_bound(min(run.value, ceiling, _best_below(run, cost, offset, bounds < ceiling)))
        wanted *= 3
    return run.lower_bound


def _best_below(run: Run, cost: NDArray[np.int64], offset: int, kept: NDArray[np.bool_]) -> int:
    """A lower bound on the tours of the kept arcs that beat the incumbent."""
    model, incumbent = cp_model.CpModel(), run.value
    if not (kept.any(axis=0).all() and kept.any(axis=1).all()):
        return incumbent
    follows = add_circuit(model, np.argwhere(kept).tolist())
    length = cp_model.LinearExpr.weighted_sum(list(follows.values()), cost[kept].tolist()) + offset
    model.add(length < incumbent)
    model.minimize(length)
    return solve_with_cpsat(
        run, model, lambda solution: sequence_of(solution, follows), 0, may_be_empty=True, cuts=True
    )
