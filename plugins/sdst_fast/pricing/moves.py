"""What 16 moves would cost, one in each lane.

Each lane starts from the heads where its sequence begins to differ. From where all lanes agree
again, they time the same jobs together. For the makespan the tails take the place of that rest
(Taillard, 1990).
"""

from typing import NamedTuple

from sdst_core.kernel import inline
from sdst_fast.lanes import (
    ALL,
    LANES,
    Array,
    Lanes,
    convert,
    get,
    load,
    maximum,
    put,
    spread,
    store,
)
from sdst_fast.pricing.tables import Tables
from sdst_fast.pricing.timed_sequence import SIZE, TimedSequence, job_before, tail_column
from sdst_fast.pricing.trials import (
    Trials,
    gather_setups,
    run_together,
    stage_job,
    stage_neighbours,
    stage_strangers,
    step_apart,
    step_together,
)
from sdst_fast.pricing.working_time import has_breaks


class Splice(NamedTuple):
    """From a position on, so many jobs are removed, and so many others are added.

    If it `slides`, each lane is a position further than the one before, and all add the same jobs.
    """

    begin: int
    removed: int
    added: int
    slides: bool


@inline
def price_places(
    tables: Tables, timed: TimedSequence, trials: Trials, block: Array, count: int, begin: int
) -> None:
    """Of a block at each position from `begin` on."""
    machines = len(tables.waits)
    for machine in range(machines):
        store(trials.fronts, (machine, 0), load(timed.heads, (machine, begin)))
    for row in range(2 if tables.adds_costs else 0):
        store(trials.costs, (row, 0), load(timed.costs, (row, begin)))
    for lane in range(LANES):
        put(trials.jobs, (1, lane), job_before(tables, timed, begin + lane))
    for side in range(2):
        if side:
            run_together(tables, trials, block, 1, count)
            store(trials.jobs, (1, 0), get(block, count - 1))
            stage_neighbours(timed, trials, begin)
        else:
            stage_job(tables, trials, get(block, 0))
        gather_setups(tables, trials)
        step_apart(tables, trials)
    _finish(tables, timed, trials, begin + 1, True)


@inline
def price_exchanges(
    tables: Tables, timed: TimedSequence, trials: Trials, home: int, begin: int
) -> None:
    """Of the job at `home` with each from `begin` on, which is at least two places later."""
    machines, size, job = len(tables.waits), timed.extent[SIZE], get(timed.jobs, home)
    for machine in range(machines):
        store(trials.fronts, (machine, 0), get(timed.heads, (machine, home)))
    for row in range(2 if tables.adds_costs else 0):
        store(trials.costs, (row, 0), get(timed.costs, (row, home)))
    store(trials.jobs, (1, 0), job_before(tables, timed, home))
    for step in range(4):
        if step == 2:  # each lane goes on up to its own partner's place
            run_together(tables, trials, timed.jobs, home + 2, begin)
            for position in range(begin, min(size, begin + LANES - 1)):
                last, ahead = get(timed.jobs, position - 1), ALL << position - begin + 1
                step_together(tables, trials, last, get(timed.jobs, position), ahead)
            store(trials.jobs, (1, 0), load(timed.jobs, begin - 1))
        if step == 0 or step == 3:
            stage_neighbours(timed, trials, begin + (step == 3))
        else:
            stage_job(tables, trials, job if step == 2 else get(timed.jobs, home + 1))
        gather_setups(tables, trials)
        step_apart(tables, trials)
    _finish(tables, timed, trials, begin + 2, True)


@inline
def price_splices(
    tables: Tables, timed: TimedSequence, trials: Trials, guests: Array, splice: Splice
) -> None:
    """Of other jobs in the place of some of the sequence's. `guests` is ``[step, lane]``."""
    machines, (begin, removed, added, slides) = len(tables.waits), splice
    for machine in range(machines):
        store(trials.fronts, (machine, 0), _at(timed.heads, machine, begin, slides))
    for row in range(2 if tables.adds_costs else 0):
        store(trials.costs, (row, 0), _at(timed.costs, row, begin, slides))
    store(trials.jobs, (1, 0), job_before(tables, timed, begin))
    if slides:
        store(trials.jobs, (1, 1), load(timed.jobs, begin))
    for step in range(added + 1):
        if slides and step == added:
            stage_neighbours(timed, trials, begin + removed)
        elif slides or step == added:
            stage_job(
                tables,
                trials,
                get(guests, (step, 0)) if slides else get(timed.jobs, begin + removed),
            )
        else:
            stage_strangers(tables, trials, load(guests, (step, 0)))
        gather_setups(tables, trials)
        step_apart(tables, trials)
    _finish(tables, timed, trials, begin + removed + 1, slides)


@inline
def _at(table: Array, row: int, column: int, slides: bool) -> Lanes:
    return load(table, (row, column)) if slides else spread(table, get(table, (row, column)))


@inline
def _time_rest(
    tables: Tables, timed: TimedSequence, trials: Trials, begin: int, slides: bool
) -> None:
    """One more lane joins at each position."""
    position, end, lanes = begin, timed.extent[SIZE], 1 if slides else ALL
    while lanes != ALL and position < end:
        step_together(
            tables, trials, get(timed.jobs, position - 1), get(timed.jobs, position), lanes
        )
        position, lanes = position + 1, 2 * lanes + 1
    run_together(tables, trials, timed.jobs, position, end)


@inline
def _finish(tables: Tables, timed: TimedSequence, trials: Trials, begin: int, slides: bool) -> None:
    """The first lane has come up to `begin`. If it `slides`, each other one is a place further."""
    machines = len(tables.waits)
    if not tables.adds_costs:
        column = tail_column(tables, timed, begin)
        end = _at(timed.tails, machines, column, slides)
        for machine in range(machines):
            way = load(trials.fronts, (machine, 0)) + _at(timed.tails, machine, column, slides)
            end = maximum(end, way)
    else:
        _time_rest(tables, timed, trials, begin, slides)
        end = load(trials.fronts, (machines - 1, 0))
    for row in range(0 if has_breaks(tables.shop.breaks) else 2):
        if (tables.shop.capped if row else tables.shop.objective).is_makespan:
            store(trials.costs, (row, 0), convert(trials.costs, end))


@inline
def price_arcs(
    tables: Tables, timed: TimedSequence, trials: Trials, guests: Array, splice: Splice
) -> None:
    """The setup time or cost, and the forbidden pairs, which need no timing.

    `guests` is ``[step, lane]``, or one block for all lanes.
    """
    shop, size = tables.shop, timed.extent[SIZE]
    lanes = min(LANES, size + 1 - splice.begin - splice.removed) if splice.slides else LANES
    for row in range(3 if tables.counts_arcs else 0):
        if not _counts(tables, row):
            continue
        is_wheel = shop.is_wheel if row == 2 else (shop.capped if row else shop.objective).is_cyclic
        start = get(timed.jobs, size - 1) if is_wheel and size else len(shop.release)
        whole = _path(tables, row, start, timed.jobs, 0, size)
        for lane in range(lanes):
            begin = splice.begin + lane * splice.slides
            end = begin + splice.removed
            last = get(timed.jobs, begin - 1) if begin else start
            if is_wheel and splice.removed == size:  # the guests make a wheel of their own
                last, cost = _guest(guests, max(0, splice.added - 1), lane), 0
            else:
                following = get(timed.jobs, 0 if is_wheel and end == size else end)
                old = get(timed.jobs, end - 1) if splice.removed else last
                new = _guest(guests, splice.added - 1, lane) if splice.added else last
                cost = whole - _path(tables, row, last, timed.jobs, begin, end)
                cost += _arc(tables, row, new, following) - _arc(tables, row, old, following)
            for step in range(splice.added):
                job = _guest(guests, step, lane)
                cost, last = cost + _arc(tables, row, last, job), job
            put(trials.costs, (row, lane), cost)


@inline
def _guest(guests: Array, step: int, lane: int) -> int:
    if guests.ndim == 1:
        return int(get(guests, step))
    return int(get(guests, (step, lane)))


@inline
def _path(tables: Tables, row: int, last: int, jobs: Array, begin: int, end: int) -> int:
    cost = 0
    for position in range(begin, end):
        cost, last = cost + _arc(tables, row, last, get(jobs, position)), get(jobs, position)
    return cost


@inline
def _counts(tables: Tables, row: int) -> bool:
    if row == 2:
        return bool(tables.has_forbidden_pairs)
    return (tables.shop.capped if row else tables.shop.objective).sums_arcs


@inline
def _arc(tables: Tables, row: int, previous: int, job: int) -> int:
    """A rest of one job on a wheel follows itself, which is added and taken off again."""
    if row == 2:
        allowed = tables.shop.may_close if tables.shop.is_wheel else tables.shop.allowed
        return int(not get(allowed, (previous, job)) and previous != job)
    return int(get((tables.shop.capped if row else tables.shop.objective).arcs, (previous, job)))
