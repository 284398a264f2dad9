"""Iterated greedy (Ruiz and Stützle, 2008): remove a few jobs, put them back, improve, repeat."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED, bind, halted, inline
from sdst_fast.chance import below
from sdst_fast.heuristics.insertion import Sweep, new_sweep, sweep
from sdst_fast.heuristics.tables import Tables, longest_step, narrowest_type, tables_for
from sdst_fast.lanes import Array, aligned, first_lane, get, least, load, put, where

# The rows of `Chain.sequences` and the entries of `Chain.makespans`.
TRIAL, CURRENT, BEST = range(3)
_PADDING = 2
_CELLS_PER_SLICE = 2_000_000


class Chain(NamedTuple):
    sequences: Array
    makespans: Array
    removed: Array
    random: Array
    mean_removed: int
    temperature: float


@inline
def _iterate(tables: Tables, work: Sweep, chain: Chain, sweeps: int, signals: Array) -> int:
    """Do whole iterations until `sweeps` sweeps are used, and return how many were.

    One loop does both the rebuilding and the local search, so that the sweep is compiled once.
    """
    trial, makespans, n = chain.sequences[TRIAL], chain.makespans, len(chain.removed)
    blocks, used = -(-n // work.lanes), 0
    while used < sweeps:
        waiting = _remove_jobs(chain)
        block, idle_blocks, makespan = below(chain.random, blocks), 0, makespans[CURRENT]
        while waiting or idle_blocks < blocks:
            if halted(signals):
                if waiting:
                    return used
                break
            if waiting:
                block = get(chain.removed, waiting - 1) // work.lanes
            begin = block * work.lanes
            sweep(tables, work, trial, n - waiting, begin)
            used += 1
            if waiting:
                job = get(chain.removed, waiting - 1)
                _insert(trial, n - waiting, job, get(work.positions, job - begin))
                makespan, waiting = get(work.makespans, job - begin), waiting - 1
                continue
            real_jobs = (1 << min(work.lanes, n - begin)) - 1
            moves = where(real_jobs, load(work.makespans, 0), work.never)
            if least(moves) < makespan:
                makespan, idle_blocks = least(moves), 0
                lane = first_lane(moves == makespan)
                _move(trial, n, begin + lane, get(work.positions, lane))
            else:
                idle_blocks += 1
            block = (block + 1) % blocks
        _judge(chain, makespan)
    return used


@inline
def _remove_jobs(chain: Chain) -> int:
    trial, n = chain.sequences[TRIAL], len(chain.removed)
    _copy(chain, CURRENT, TRIAL)
    if chain.makespans[BEST] == UNBOUNDED:
        return 0  # the first iteration only improves the start
    count = min(n - 1, (chain.mean_removed + 1) // 2 + below(chain.random, chain.mean_removed + 1))
    adjacent = below(chain.random, 2)  # half of the time they are neighbours
    position = below(chain.random, n - count + 1)
    for index in range(count):
        position = position if adjacent else below(chain.random, n - index)
        other = below(chain.random, index + 1)
        put(chain.removed, index, get(chain.removed, other))
        put(chain.removed, other, get(trial, _PADDING + position))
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
def _move(sequence: Array, size: int, job: int, before: int) -> None:
    position = 0
    while get(sequence, _PADDING + position) != job:
        position += 1
    _delete(sequence, size, position)
    _insert(sequence, size - 1, job, before - (before > position))


@inline
def _copy(chain: Chain, source: int, target: int) -> None:
    for index in range(chain.sequences.shape[1]):
        put(chain.sequences, (target, index), get(chain.sequences, (source, index)))


@inline
def _judge(chain: Chain, makespan: int) -> None:
    loss = makespan - chain.makespans[CURRENT]
    if loss <= 0 or below(chain.random, 2**30) < 2**30 * math.exp(-loss / chain.temperature):
        _copy(chain, TRIAL, CURRENT)
        chain.makespans[CURRENT] = makespan
    if makespan < chain.makespans[BEST]:
        _copy(chain, TRIAL, BEST)
        chain.makespans[BEST] = makespan


def run_greedy(run: Run, removed: int, temperature: float) -> None:
    """One chain for each thread, all from the incumbent."""
    instance, (n, m) = run.instance, run.instance.processing.shape
    dtype = narrowest_type((n + m) * longest_step(instance), np.uint16, np.int32, np.int64)
    tables = tables_for(run, dtype, entering=True)
    if tables is None:
        return
    spread = instance.processing.std() + instance.setups[:, :20].std()
    heat = min(3.0, 50 / n) if n < 50 else (50 / n) ** 0.7  # few jobs need more to leave a valley
    start = run.sequence or np.argsort(-instance.processing.sum(axis=1), kind="stable").tolist()
    start_makespan = run.offer(start)
    sweeps = max(1, _CELLS_PER_SLICE // (n * (m + 4) + 200))
    if run.budget is None:
        sweeps = min(sweeps, 100 + n**4 // 100)  # a small instance is proven sooner than polished
    seeds = np.random.default_rng([run.seed, start_makespan]).integers(2**62, size=run.threads)

    def work(thread: int) -> None:
        chain = Chain(
            sequences=aligned((3, n + _PADDING + 1), np.int64),
            makespans=aligned(3, np.int64),
            removed=aligned(n, np.int64),
            random=aligned(1, np.int64),
            mean_removed=removed,
            temperature=max(1e-9, float(temperature * spread * heat)),
        )
        chain.sequences[:], chain.random[0] = n, seeds[thread]
        chain.sequences[CURRENT, _PADDING:-1] = start
        chain.makespans[[CURRENT, BEST]] = start_makespan, UNBOUNDED
        scratch = new_sweep(tables, min(int(np.iinfo(dtype).max), UNBOUNDED))
        advance = bind(_iterate, tables, scratch, chain, sweeps, run.signals)
        slices = itertools.count() if run.budget is not None else range(min(n // 3 + 1, 10))
        for _ in slices:
            advance()
            if (best := int(chain.makespans[BEST])) < run.makespan:
                run.offer(chain.sequences[BEST, _PADDING:-1].tolist(), best)
            if run.should_stop():
                break

    run.in_parallel(work)
