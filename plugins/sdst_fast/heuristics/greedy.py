"""Iterated greedy (Ruiz and Stützle, 2008): remove a few jobs, put them back, improve, repeat."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sdst_core import FlowshopEvaluator, Run
from sdst_core.kernel import UNBOUNDED, Pricer, bind, halted, inline, insertion_values, pricer_for
from sdst_fast.heuristics.chance import below
from sdst_fast.heuristics.insertion import Sweep, new_sweep, sweep
from sdst_fast.heuristics.job_lanes import JobLanes, longest_step, narrowest_type, tables_for
from sdst_fast.heuristics.sorting import sorted_between_pins
from sdst_fast.lanes import Array, aligned, first_lane, get, least, load, put, where

# The rows of `GreedyState.sequences` and the entries of `GreedyState.values`.
TRIAL, CURRENT, BEST = range(3)
_PADDING = 2
_NONE_YET = 2**63 - 1
_CELLS_PER_SLICE = 2_000_000
_SLOWDOWN_IN_PYTHON = 300


class GreedyState(NamedTuple):
    sequences: Array
    values: Array
    removed: Array
    random: Array
    temperature: Array
    mean_removed: int


def new_state(start: Sequence[int], value: int, mean_removed: int, seed: int) -> GreedyState:
    n = len(start)
    state = GreedyState(
        sequences=aligned((3, n + _PADDING + 1), np.int64),
        values=aligned(3, np.int64),
        removed=aligned(n, np.int64),
        random=aligned(1, np.int64),
        temperature=aligned(1, np.float64),
        mean_removed=mean_removed,
    )
    state.sequences[:], state.random[0] = n, seed
    state.sequences[CURRENT, _PADDING:-1] = start
    state.values[[CURRENT, BEST]] = value, _NONE_YET
    return state


@inline
def iterate_by_places(pricer: Pricer, state: GreedyState, moves: int, signals: Array) -> int:
    """Do whole iterations until `moves` jobs have been put in, and return how many were."""
    trial, n, used = state.sequences[TRIAL], len(state.removed), 0
    while used < moves and not halted(signals):
        waiting, job, idle_jobs = _remove_jobs(state), below(state.random, n), 0
        value = state.values[CURRENT]
        while waiting or idle_jobs < n:
            if halted(signals):
                if waiting:
                    return used
                break
            job, size = (
                state.removed[waiting - 1] if waiting else (job + 1) % n,
                n - max(1, waiting),
            )
            if not waiting:
                _take_out(trial, n, job)
            values = insertion_values(pricer, trial[_PADDING : _PADDING + size], job)
            place = _best_place(values, below(state.random, size + 1))
            _insert(trial, size, job, place)
            idle_jobs = 0 if waiting or values[place] < value else idle_jobs + 1
            value, waiting, used = values[place], max(0, waiting - 1), used + 1
        _judge(state, value)
    return used


@inline
def _best_place(values: Array, start: int) -> int:
    """Of equal ones the next from `start` on, so that the search drifts across plateaus."""
    best = start
    for step in range(len(values)):
        place = start + step - len(values) * (start + step >= len(values))
        best = place if get(values, place) < get(values, best) else best
    return best


@inline
def iterate_by_sweeps(
    tables: JobLanes, work: Sweep, state: GreedyState, sweeps: int, signals: Array
) -> int:
    """The same for the standard makespan, where one sweep prices a whole vector of jobs.

    One loop does both the rebuilding and the local search, so that the sweep is compiled once.
    """
    trial, n = state.sequences[TRIAL], len(state.removed)
    blocks, used = -(-n // work.lanes), 0
    while used < sweeps and not halted(signals):
        waiting = _remove_jobs(state)
        block, idle_blocks, makespan = below(state.random, blocks), 0, state.values[CURRENT]
        while waiting or idle_blocks < blocks:
            if halted(signals):
                if waiting:
                    return used
                break
            if waiting:
                block = get(state.removed, waiting - 1) // work.lanes
            begin = block * work.lanes
            sweep(tables, work, trial, n - waiting, begin)
            used += 1
            if waiting:
                job = get(state.removed, waiting - 1)
                _insert(trial, n - waiting, job, get(work.positions, job - begin))
                makespan, waiting = get(work.makespans, job - begin), waiting - 1
                continue
            real_jobs = (1 << min(work.lanes, n - begin)) - 1
            moves = where(real_jobs, load(work.makespans, 0), work.never)
            if least(moves) < makespan:
                makespan, idle_blocks = least(moves), 0
                lane = first_lane(moves == makespan)
                before, home = get(work.positions, lane), _take_out(trial, n, begin + lane)
                _insert(trial, n - 1, begin + lane, before - (before > home))
            else:
                idle_blocks += 1
            block = (block + 1) % blocks
        _judge(state, makespan)
    return used


@inline
def _remove_jobs(state: GreedyState) -> int:
    trial, n = state.sequences[TRIAL], len(state.removed)
    _copy(state, CURRENT, TRIAL)
    if state.values[BEST] == _NONE_YET:
        return 0  # the first iteration only improves the start
    count = min(n - 1, (state.mean_removed + 1) // 2 + below(state.random, state.mean_removed + 1))
    adjacent = below(state.random, 2)  # half of the time they are neighbours
    position = below(state.random, n - count + 1)
    for index in range(count):
        position = position if adjacent else below(state.random, n - index)
        other = below(state.random, index + 1)
        put(state.removed, index, get(state.removed, other))
        put(state.removed, other, get(trial, _PADDING + position))
        _delete(trial, n - index, position)
    return count


@inline
def _delete(sequence: Array, size: int, position: int) -> None:
    for index in range(_PADDING + position, _PADDING + size):
        put(sequence, index, get(sequence, index + 1))


@inline
def _insert(sequence: Array, size: int, job: int, position: int) -> None:
    for index in range(_PADDING + size, _PADDING + position, -1):
        put(sequence, index, get(sequence, index - 1))
    put(sequence, _PADDING + position, job)


@inline
def _take_out(sequence: Array, size: int, job: int) -> int:
    """Return where it was."""
    position = 0
    while get(sequence, _PADDING + position) != job:
        position += 1
    _delete(sequence, size, position)
    return position


@inline
def _copy(state: GreedyState, source: int, target: int) -> None:
    for index in range(state.sequences.shape[1]):
        put(state.sequences, (target, index), get(state.sequences, (source, index)))


@inline
def _judge(state: GreedyState, value: int) -> None:
    loss = value - state.values[CURRENT]
    if loss <= 0 or below(state.random, 2**30) < 2**30 * math.exp(-loss / state.temperature[0]):
        _copy(state, TRIAL, CURRENT)
        state.values[CURRENT] = value
    if value < state.values[BEST]:
        _copy(state, TRIAL, BEST)
        state.values[BEST] = value


def run_greedy(run: Run, removed: int, temperature: float) -> None:
    """One state for each thread, all from the incumbent."""
    instance, n = run.instance, run.instance.num_jobs
    start = run.sequence or sorted_between_pins(instance, -instance.processing.sum(axis=1))
    start_value = run.offer(start)
    is_standard = instance.is_standard and type(run.evaluator) is FlowshopEvaluator
    if not (slice_of := (_by_sweeps if is_standard else _by_places)(run)):
        return
    heat = min(3.0, 50 / n) if n < 50 else (50 / n) ** 0.7  # few jobs need more to leave a valley
    heat *= temperature * (instance.processing.std() + instance.setups[:, :20].std())
    seeds = np.random.default_rng([run.seed, start_value]).integers(2**62, size=run.threads)

    def work(thread: int) -> None:
        state = new_state(start, start_value, removed, int(seeds[thread]))
        one_slice = slice_of(state)
        for _ in itertools.count() if run.budget is not None else range(min(n // 3 + 1, 10)):
            # The heat is in ticks, and a tick is worth about so much of the objective.
            state.temperature[0] = max(1e-9, heat * run.value / max(1, run.makespan))
            one_slice()
            if (best := int(state.values[BEST])) < run.value:
                run.offer(state.sequences[BEST, _PADDING:-1].tolist(), value=best)
            if run.should_stop():
                break

    run.in_parallel(work)


def _by_sweeps(run: Run) -> Callable[[GreedyState], Callable[[], int]] | None:
    """None if the run stops first."""
    n, m = run.instance.processing.shape
    dtype = narrowest_type((n + m) * longest_step(run.instance), np.uint16, np.int32, np.int64)
    if (tables := tables_for(run, dtype, entering=True)) is None:
        return None
    never, sweeps = min(int(np.iinfo(dtype).max), UNBOUNDED), _steps(run, n * (m + 4))
    return lambda state: bind(
        iterate_by_sweeps, tables, new_sweep(tables, never), state, sweeps, run.signals
    )


def _by_places(run: Run) -> Callable[[GreedyState], Callable[[], int]]:
    n, m = run.instance.processing.shape
    slowdown = 1 if type(run.evaluator) is FlowshopEvaluator else _SLOWDOWN_IN_PYTHON
    moves = _steps(run, n * (n // 32 + 1) * (m + 4) * slowdown)
    return lambda state: bind(iterate_by_places, pricer_for(run), state, moves, run.signals)


def _steps(run: Run, cells: int) -> int:
    """For one slice. Without a budget, a small instance is proven sooner than polished."""
    steps = max(1, _CELLS_PER_SLICE // (cells + 200))
    return steps if run.budget is not None else min(steps, 100 + run.instance.num_jobs**4 // 100)
