"""The linear program of a tour with its subtour cuts (Dantzig, Fulkerson and Johnson, 1954).

Floating point only suggests the duals. The bound is worked out from them in whole numbers.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import pywraplp
from scipy.sparse import csgraph, csr_matrix

from sdst_core import Run

Matrix: TypeAlias = NDArray[Any]

_FIRST_ARCS = 5
_DWARFING = 20
_FLOW_UNIT = 10_000
_SHARE_OF_BUDGET = 0.5


class Prices(NamedTuple):
    """A tour costs at least `offset` + (`value` + any one arc's `reduced` cost) / `scale`."""

    value: int
    reduced: Matrix
    scale: int
    offset: int

    def bound_with(self, reduced: Any) -> Any:
        return np.maximum(0, self.offset - (-(self.value + reduced) // self.scale))


def without_constant(cost: Matrix, allowed: Matrix) -> tuple[Matrix, int]:
    """Smaller costs, and what every tour pays beyond them, if that part dwarfs the rest.

    The solvers' tolerances are relative, and would lose the differences between tours. Medians
    come first, since the arcs to and from n lack a constant that all the others have.
    """
    rest, offset = np.ma.masked_array(cost, ~allowed), 0
    for typical in (np.ma.median, np.ma.min):
        for axis in (0, 1):
            shares = typical(rest, axis=axis, keepdims=True).filled(0).astype(np.int64)
            rest, offset = rest - shares, offset + int(shares.sum())
    return (rest.filled(0), offset) if offset > _DWARFING * len(cost) * rest.mean() else (cost, 0)


def price_arcs(run: Run, cost: Matrix, allowed: Matrix, offset: int) -> Prices:
    """Arcs and cuts join the program as they are needed. The best prices so far hold at a stop."""
    program = _Program(cost, allowed, offset)
    best = prices = program.prices(np.where(allowed, cost, cost.max()).min(axis=1), np.zeros(0))
    until = run.seconds + _SHARE_OF_BUDGET * (np.inf if run.budget is None else run.budget)
    program.add_arcs(prices.reduced, allowed)
    program.add_cuts(_products(cost, allowed))
    while not run.should_stop() and run.seconds < until and best.bound_with(0) < run.value:
        if not program.solve(until - run.seconds):
            break
        prices, slack = program.priced()
        best = max(best, prices, key=lambda one: one.value)
        if not program.add_arcs(slack, allowed & (slack < -1e-7)) and not program.cut_subtours():
            break
    return best


class _Program:
    """Each job may also go without a successor or predecessor, dearly, so that it is feasible."""

    def __init__(self, cost: Matrix, allowed: Matrix, offset: int) -> None:
        self._offset = offset
        self._cost, self._allowed, self._unit = cost, allowed, max(1.0, float(cost.mean()))
        self._scale = int(max(1, min(2**20, 2**52 // (len(cost) ** 2 * (int(cost.max()) + 1)))))
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(
            "use_preprocessing:false use_dual_simplex:true"
        )
        self._leaving, self._entering = (
            [self._solver.Constraint(1, 1) for _ in cost] for _ in "le"
        )
        self._dear = float(cost.max(axis=1).sum() + 1) / self._unit
        for row in (*self._leaving, *self._entering):
            self._add_variable(self._dear, [row])
        self._arcs: dict[tuple[int, int], Any] = {}
        self._is_in = np.zeros_like(allowed)
        self._cuts: list[tuple[Matrix, Any]] = []
        self._flow = np.zeros(cost.shape)

    def solve(self, seconds: float) -> bool:
        self._solver.SetTimeLimit(int(1000 * min(seconds, 10**6)) + 1)
        if self._solver.Solve() != self._solver.OPTIMAL:
            return False
        for arc, variable in self._arcs.items():
            self._flow[arc] = variable.solution_value()
        return True

    def priced(self) -> tuple[Prices, Matrix]:
        """Also the program's own reduced costs, which say what arcs it lacks."""
        rows, columns, cuts = (
            self._unit * np.array([row.dual_value() for row in group])
            for group in (self._leaving, self._entering, [row for _, row in self._cuts])
        )
        slack = (self._cost - rows[:, None] - columns + self._charges(-cuts)) / self._unit
        return self.prices(rows, np.maximum(0, -cuts)), slack

    def prices(self, row_duals: Matrix, penalties: Matrix) -> Prices:
        """Any duals give a valid bound.

        A tour has fewer arcs inside a set than the set has jobs, so each such arc may be charged
        any penalty, with that many refunds. Column duals are minima, which suits any row duals.
        """
        scale, most = self._scale, 2**61 // (len(self._cost) + len(penalties)) ** 2
        rows, penalties = (
            np.clip(one * scale, -most, most).astype(np.int64) for one in (row_duals, penalties)
        )
        reduced = self._cost * scale + self._charges(penalties) - rows[:, None]
        columns = np.where(self._allowed, reduced, reduced.max()).min(axis=0)
        refunds = sum(
            int(one) * (int(inside.sum()) - 1)
            for one, (inside, _) in zip(penalties, self._cuts, strict=False)
        )
        return Prices(
            int(rows.sum()) + int(columns.sum()) - refunds, reduced - columns, scale, self._offset
        )

    def add_arcs(self, merit: Matrix, wanted: Matrix) -> bool:
        """Of the wanted arcs, the best few into and out of each job."""
        merit = np.where(wanted & ~self._is_in, merit, np.inf)
        few, chosen = min(_FIRST_ARCS, len(merit)), np.zeros_like(wanted)
        for axis in (0, 1):
            best = np.argpartition(merit, few - 1, axis=axis).take(range(few), axis=axis)
            np.put_along_axis(chosen, best, True, axis=axis)
        news = np.argwhere(chosen & np.isfinite(merit)).tolist()
        for previous, job in news:
            cuts = [row for inside, row in self._cuts if inside[previous] and inside[job]]
            rows = [self._leaving[previous], self._entering[job], *cuts]
            self._arcs[previous, job] = self._add_variable(
                self._cost[previous, job] / self._unit, rows
            )
            self._is_in[previous, job] = True
        return bool(news)

    def cut_subtours(self) -> bool:
        return self.add_cuts(_subtours(self._flow))

    def add_cuts(self, sets: list[Matrix]) -> bool:
        for inside in sets:
            row = self._solver.Constraint(-self._solver.infinity(), int(inside.sum()) - 1)
            for previous, job in np.argwhere(self._is_in & np.outer(inside, inside)).tolist():
                row.SetCoefficient(self._arcs[previous, job], 1)
            self._cuts.append((inside, row))
        return bool(sets)

    def _charges(self, penalties: Matrix) -> Matrix:
        charges = np.zeros(self._cost.shape, dtype=penalties.dtype)
        for index in np.flatnonzero(penalties):
            inside = self._cuts[index][0]
            charges[np.ix_(inside, inside)] += penalties[index]
        return charges

    def _add_variable(self, cost: float, rows: list[Any]) -> Any:
        variable = self._solver.NumVar(0, self._solver.infinity(), "")
        self._solver.Objective().SetCoefficient(variable, float(cost))
        for row in rows:
            row.SetCoefficient(variable, 1)
        return variable


def _products(cost: Matrix, allowed: Matrix) -> list[Matrix]:
    """Sets joined by their cheapest arcs both ways. Each has more subtours than could be cut."""
    between = np.where(allowed, cost, cost.max() + 1)[:-1, :-1]
    is_cheapest = between == between.min(axis=0)
    _, group = csgraph.connected_components(csr_matrix(is_cheapest & is_cheapest.T))
    sizes = np.bincount(group)
    return [np.append(group == index, False) for index in np.flatnonzero(sizes > 2)]


def _subtours(flow: Matrix) -> list[Matrix]:
    """Sets of jobs with more flow inside than a tour could have, each as the smaller side."""
    count, group = csgraph.connected_components(csr_matrix(flow > 1e-6), directed=False)
    found = [group == index for index in range(count)] if count > 1 else _thin_cuts(flow)
    smaller = (inside if 2 * inside.sum() <= len(flow) else ~inside for inside in found)
    violated = (one for one in smaller if flow[np.ix_(one, one)].sum() > one.sum() - 1 + 1e-4)
    return list({one.tobytes(): one for one in violated}.values())


def _thin_cuts(flow: Matrix) -> list[Matrix]:
    """The least cut from the first job to each other, after merging jobs along whole arcs."""
    count, group = csgraph.connected_components(csr_matrix(flow > 1 - 1e-6), directed=False)
    capacity = np.zeros((count, count))
    np.add.at(capacity, tuple(group[np.array(np.nonzero(flow))]), flow[flow != 0])
    np.fill_diagonal(capacity, 0)
    network, found = csr_matrix((capacity * _FLOW_UNIT).round().astype(np.int32)), []
    for sink in range(1, count):
        result = csgraph.maximum_flow(network, 0, sink)
        if result.flow_value < 0.999 * _FLOW_UNIT:
            near = csgraph.breadth_first_order(
                network - result.flow > 0, 0, return_predecessors=False
            )
            found.append(np.isin(group, near))
    return found
