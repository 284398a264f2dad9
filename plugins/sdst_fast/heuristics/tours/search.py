"""Where iterated or-3opt starts, and how it spends its time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sdst_core import Instance, Run, Tour, first_plan, tour_of, without_constraints
from sdst_core.kernel import bind, shop_of
from sdst_fast.bounds.assignment import least_assignment, new_assignment
from sdst_fast.heuristics.tours.or_opt import BEST, Arcs, Precedence, Walk, iterate
from sdst_fast.heuristics.tours.products import between_blocks, product_blocks
from sdst_fast.lanes import Array

_NEIGHBOURS, _NEIGHBOURS_UNDER_PRECEDENCE = 12, 40  # which bars most exchanges
_KICKS_PER_SLICE = 500
_SLICES_WITHOUT_BUDGET = 20


class _Cooling(NamedTuple):
    hottest: float = 1.0
    coldest: float = 0.05
    """Both are multiples of the median reduced cost of a job's third cheapest arc."""
    fewest_exchanges: int = 2
    choices: int = _NEIGHBOURS


def run_or_opt(run: Run) -> None:
    """It begins with the better of a patched assignment and one block for each product."""
    instance, precedence = run.instance, None
    tour = tour_of(without_constraints(instance))
    if len(instance.precedence):
        tour, precedence = Tour(tour.cost, shop_of(instance).allowed), _precedence_of(instance)
    elif 2 < len(blocks := product_blocks(tour)) < len(tour.cost):
        order = _Search(run, between_blocks(tour, blocks)).briefly()
        run.offer(np.concatenate([blocks[block] for block in order]).tolist())
    search = _Search(run, tour, precedence)
    if precedence:
        search.start = np.array([instance.num_jobs, *first_plan(instance)[0]])
    run.offer(_sequence_of(search.start))
    if run.sequence and not run.should_stop():
        search.start = np.array([run.instance.num_jobs, *run.sequence])
    seeds = np.random.SeedSequence([run.seed, run.value]).spawn(run.threads)

    def work(thread: int) -> None:
        for sequence in search.records(
            np.random.default_rng(seeds[thread]), run.budget is not None
        ):
            run.offer(sequence)

    run.in_parallel(work)


def _precedence_of(instance: Instance) -> Precedence:
    is_direct = instance.precedence_tables()[1]
    sides = np.stack([is_direct, is_direct.T], axis=1)
    return Precedence(np.nonzero(sides)[2].copy(), np.append(0, sides.sum(axis=2).cumsum()))


class _Search:
    def __init__(self, run: Run, tour: Tour, precedence: Precedence | None = None) -> None:
        self._run, (self._arcs, successors) = run, _reduced_arcs(run, tour, precedence)
        self.start = _patched(self._arcs.cost, successors)

    def briefly(self) -> list[int]:
        return [*self.records(np.random.default_rng(0), goes_on=False)][-1]

    def records(self, random: np.random.Generator, goes_on: bool) -> Iterator[list[int]]:
        """It cools once, or again and again over twice as many kicks each time."""
        run, arcs, size = self._run, self._arcs, len(self.start)
        thirds = np.take_along_axis(arcs.cost, arcs.nearest[:, min(2, size - 2), None], axis=1)
        scale, walk = float(np.median(thirds)) + 1, _new_walk(arcs, self.start, random)
        one_slice = bind(iterate, arcs, walk, _KICKS_PER_SLICE, run.signals)
        record, slices = None, _SLICES_WITHOUT_BUDGET
        while slices:
            hottest, coldest, fewest, choices = _drawn(random) if arcs.precedence else _Cooling()
            walk.kick[:] = fewest, min(choices, arcs.nearest.shape[1])
            for done in np.linspace(0, 1, slices):
                walk.temperature[0] = scale * hottest ** (1 - done) * coldest**done
                one_slice()
                if record != walk.lengths[BEST]:
                    record = walk.lengths[BEST]
                    yield _sequence_of(walk.tours[BEST])
                if run.should_stop():
                    return
            slices = min(slices + (slices // 4 if arcs.precedence else slices), 20 * size) * goes_on


def _drawn(random: np.random.Generator) -> _Cooling:
    """Precedence leaves deep valleys, and no one way out of them suits all instances."""
    hottest, coldest, choices = np.exp(random.uniform(np.log([2, 0.3, 6]), np.log([60, 1, 25])))
    return _Cooling(hottest, coldest, int(random.integers(1, 5)), int(choices))


def _reduced_arcs(run: Run, tour: Tour, precedence: Precedence | None) -> tuple[Arcs, Array]:
    """Also the assignment's successors, -1 where a stop has left none."""
    size = len(tour.cost)
    # Dearer than any tour, but so that a whole tour of them still fits in a word.
    cost = np.where(tour.allowed, tour.cost, min(int(tour.cost.max(axis=1).sum()) + 1, 2**50))
    problem, row_duals = new_assignment(size, np.int64), np.zeros(size, dtype=np.int64)
    problem.cost[:size, :size] = cost
    bind(least_assignment, problem, row_duals, size, 2**59, run.signals)()
    cost -= row_duals[:, None] + problem.column_duals[:size]
    np.fill_diagonal(cost, cost.max() + 1)
    # Among equally cheap arcs, each job gets other ones.
    order = np.lexsort((np.random.default_rng(0).random(cost.shape), cost))
    count = min(_NEIGHBOURS_UNDER_PRECEDENCE if precedence else _NEIGHBOURS, size - 1)
    nearest = np.ascontiguousarray(order[:, :count])
    return Arcs(cost, nearest, precedence), problem.column_of[:size].copy()


def _patched(cost: Array, successors: Array) -> Array:
    """Karp's (1979) patching: join each cycle to the tour by the cheapest exchange of two arcs."""
    size = len(cost)
    successors[successors < 0] = np.setdiff1d(np.arange(size), successors)
    cycles, is_seen = [], np.zeros(size, dtype=bool)
    for first in range(size):
        if not is_seen[first]:
            cycles.append(_cycle_from(first, successors))
            is_seen[cycles[-1]] = True
    joined, *others = sorted(cycles, key=len, reverse=True)
    for cycle in others:
        crossing = cost[np.array(joined)[:, None], successors[cycle]]
        crossing += cost[np.array(cycle), successors[joined][:, None]]
        crossing -= cost[joined, successors[joined]][:, None] + cost[cycle, successors[cycle]]
        row, column = np.unravel_index(crossing.argmin(), crossing.shape)
        pair = [joined[row], cycle[column]]
        successors[pair] = successors[pair[::-1]]
        joined += cycle
    return np.array(_cycle_from(size - 1, successors))


def _cycle_from(first: int, successors: Array) -> list[int]:
    cycle = [first]
    while successors[cycle[-1]] != first:
        cycle.append(int(successors[cycle[-1]]))
    return cycle


def _new_walk(arcs: Arcs, start: Array, random: np.random.Generator) -> Walk:
    size = len(start)
    return Walk(
        tours=np.tile(start, (3, 1)),
        lengths=np.full(3, arcs.cost[start, np.roll(start, -1)].sum()),
        position=np.argsort(start),
        queue=np.array([size, *range(size)]),
        is_queued=np.ones(size, dtype=np.int64),
        scratch=np.zeros(size, dtype=np.int64),
        temperature=np.ones(1),
        kick=np.ones(2, dtype=np.int64),
        random=random.integers(2**62, size=1),
    )


def _sequence_of(tour: Array) -> list[int]:
    return list(np.roll(tour, -int(tour.argmax()))[1:].tolist())
