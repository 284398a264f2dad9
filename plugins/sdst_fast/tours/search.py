"""Where iterated or-3opt starts, and how it spends its time."""

import numpy as np

from sdst_core import Run, tour_of
from sdst_core.kernel import bind
from sdst_fast.general.hungarian import Matching, least_assignment, new_matching
from sdst_fast.lanes import Array
from sdst_fast.tours.or_opt import BEST, Arcs, Walk, iterate

_NEIGHBOURS = 12
_KICKS_PER_SLICE = 500
_SLICES_WITHOUT_BUDGET = 20
_HOTTEST, _COLDEST = 1.0, 0.05  # times the median reduced cost of a job's third cheapest arc


def run_or_opt(run: Run) -> None:
    """Each thread cools again and again, over twice as many kicks each time."""
    n = run.instance.num_jobs
    arcs, successors = _reduced_arcs(run)
    start = _patched(arcs.cost, successors)
    run.offer(_sequence_of(start))
    if run.sequence and not run.should_stop():
        start = np.array([n, *run.sequence])
    thirds = np.take_along_axis(arcs.cost, arcs.nearest[:, min(2, n - 1), None], axis=1)
    scale = float(np.median(thirds)) + 1
    seeds = np.random.SeedSequence([run.seed, run.value]).spawn(run.threads)

    def work(thread: int) -> None:
        walk = _new_walk(arcs, start, np.random.default_rng(seeds[thread]))
        one_slice = bind(iterate, arcs, walk, _KICKS_PER_SLICE, run.signals)
        offered, slices = None, _SLICES_WITHOUT_BUDGET
        while True:
            for done in np.linspace(0, 1, slices):
                walk.temperature[0] = scale * _HOTTEST ** (1 - done) * _COLDEST**done
                one_slice()
                if offered != walk.lengths[BEST]:
                    offered = walk.lengths[BEST]
                    run.offer(_sequence_of(walk.tours[BEST]))
                if run.should_stop():
                    return
            if run.budget is None:
                return
            slices = min(2 * slices, 20 * n)

    run.in_parallel(work)


def _reduced_arcs(run: Run) -> tuple[Arcs, Array]:
    """Also the assignment's successors, -1 where a stop has left none."""
    cost, allowed = tour_of(run.instance)
    size = len(cost)
    # Dearer than any tour, but so that a whole tour of them still fits in a word.
    cost = np.where(allowed, cost, min(int(cost.max(axis=1).sum()) + 1, 2**50))
    matching: Matching = new_matching(size)
    matching.cost[:, :size] = cost
    bind(least_assignment, matching, size, 2**59, run.signals)()
    cost -= matching.row_duals[:size, None] + matching.column_duals[:size]
    np.fill_diagonal(cost, cost.max() + 1)
    # Among equally cheap arcs, each job gets other ones.
    order = np.lexsort((np.random.default_rng(0).random(cost.shape), cost))
    nearest = np.ascontiguousarray(order[:, : min(_NEIGHBOURS, size - 1)])
    return Arcs(cost, nearest), matching.column_of[:size].copy()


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
        random=random.integers(2**62, size=1),
    )


def _sequence_of(tour: Array) -> list[int]:
    return list(np.roll(tour, -int(tour.argmax()))[1:].tolist())
