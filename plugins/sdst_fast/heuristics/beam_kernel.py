"""One pass of beam search from the front.

A node's score is its waste: the weighted time that the machines have spent on anything but
processing, less a credit for each job placed. Of the nodes with the same jobs and the same last
job, only the best is kept.
"""

import math
from typing import NamedTuple

import numpy as np

from sdst_core.kernel import halted, inline
from sdst_fast.heuristics.candidates import (
    JOB_BITS,
    NO_THRESHOLD,
    Candidates,
    is_new,
    keep_best,
    new_candidates,
)
from sdst_fast.heuristics.tables import Tables
from sdst_fast.lanes import (
    LANES,
    Array,
    aligned,
    convert,
    first_lane,
    get,
    greatest,
    load,
    maximum,
    padded,
    put,
    spread,
    store,
    total,
    where,
)

# The columns of `Beam.labels`.
LAST, CREDIT, HASH = range(3)


class Guide(NamedTuple):
    """The ranking. Scores are whole points."""

    points_per_tick: float
    offsets: Array
    """``[depth, machine]``: a machine's outlook is its waste plus this. Padding is -inf."""
    softness: Array
    """``[depth]``: machines whose outlooks differ by much less than this count alike."""
    credit: Array
    """``[job]``, in points."""


class Beam(NamedTuple):
    """The nodes of two levels, ``[level % 2, node]``, and the candidates between them."""

    fronts: Array
    wastes: Array
    weights: Array
    unplaced: Array
    labels: Array
    trail: Array
    """``[depth, node]``: the parent and the job."""
    candidates: Candidates
    scores: Array
    sequence: Array


def bytes_per_node(tables: Tables) -> int:
    rows, machines, columns = tables.leaving.shape
    level = machines * tables.leaving.itemsize + 4 * padded(machines) + columns // 8 + 24
    return int(2 * level + 4 * rows + 128)


def new_beam(tables: Tables, width: int) -> Beam:
    rows, machines, columns = tables.leaving.shape
    return Beam(
        fronts=np.empty((2, width, machines), tables.leaving.dtype),
        wastes=aligned((2, width, padded(machines)), np.float32),
        weights=aligned(padded(machines), np.float32),
        unplaced=np.empty((2, width, columns // LANES), np.uint16),
        labels=np.empty((2, width, 3), np.int64),
        trail=np.empty((rows - 1, width), np.uint32),
        candidates=new_candidates(rows - 1, width),
        scores=aligned(LANES, np.float32),
        sequence=np.zeros(rows - 1, np.int64),
    )


@inline
def search(tables: Tables, guide: Guide, beam: Beam, signals: Array) -> int:
    """Fill `beam.sequence` and return its makespan, or -1 if the run is halted."""
    n, machines, width = len(beam.sequence), len(tables.waits), beam.trail.shape[1]
    for machine in range(machines):
        put(beam.fronts, (0, 0, machine), 0)
        put(beam.wastes, (0, 0, machine), 0)
    for block in range(beam.unplaced.shape[2]):
        put(beam.unplaced, (0, 0, block), (1 << min(LANES, n - block * LANES)) - 1)
    for job in range(n):
        _toggle_twin(tables, beam, 0, 0, job)
    beam.labels[0, 0, LAST], beam.labels[0, 0, CREDIT], beam.labels[0, 0, HASH] = n, 0, 0
    size, wanted = 1, width + width // 2
    for depth in range(n):
        count, threshold = 0, NO_THRESHOLD
        for node in range(size):
            if not node & 255 and halted(signals):
                return -1
            count = _score_children(tables, guide, beam, depth, node, count, threshold)
            if count + n > beam.candidates.entries.shape[1] or node == size - 1:
                count, threshold = keep_best(beam.candidates, count, wanted, threshold)
        size = _build_level(tables, guide, beam, depth, count, signals)
    if not size:
        return -1
    best = 0
    for node in range(size):
        if beam.fronts[n & 1, node, machines - 1] < beam.fronts[n & 1, best, machines - 1]:
            best = node
    makespan = get(beam.fronts, (n & 1, best, machines - 1))
    for depth in range(n - 1, -1, -1):
        step = get(beam.trail, (depth, best))
        beam.sequence[depth], best = step & ((1 << JOB_BITS) - 1), step >> JOB_BITS
    return int(makespan)


@inline
def _toggle_twin(tables: Tables, beam: Beam, side: int, node: int, job: int) -> None:
    """Of identical jobs only the next is on offer, or the beam would fill with copies."""
    twin = get(tables.next_twin, job)
    place = (side, node, twin >> 4)
    put(beam.unplaced, place, get(beam.unplaced, place) ^ int(twin > 0) << (twin & 15))


@inline
def _score_children(
    tables: Tables, guide: Guide, beam: Beam, depth: int, node: int, count: int, threshold: int
) -> int:
    side, machines = depth & 1, len(tables.waits)
    last = get(beam.labels, (side, node, LAST))
    base = _weigh_machines(guide, beam, depth, node) - get(beam.labels, (side, node, CREDIT))
    limit = threshold - base
    for block in range(beam.unplaced.shape[2]):
        unplaced, begin = get(beam.unplaced, (side, node, block)), block * LANES
        if not unplaced:
            continue
        end = spread(beam.fronts, 0)
        scores = load(guide.credit, begin) * -1
        for machine in range(machines):
            setup = load(tables.leaving, (last, machine, begin))
            free_at = get(beam.fronts, (side, node, machine))
            start = maximum(setup + free_at, end + where(get(tables.waits, machine), setup, 0))
            scores += convert(beam.scores, start - free_at) * get(beam.weights, machine)
            end = start + load(tables.processing, (machine, begin))
        good = (scores < limit) & unplaced
        store(beam.scores, 0, scores)
        while good:
            lane = first_lane(good)
            good &= good - 1
            put(beam.candidates.entries, (0, count, 0), base + int(get(beam.scores, lane)))
            put(beam.candidates.entries, (0, count, 1), node << JOB_BITS | begin + lane)
            count += 1
    return count


@inline
def _weigh_machines(guide: Guide, beam: Beam, depth: int, node: int) -> int:
    """Return the soft maximum of the machines' outlooks, and keep its gradient in `weights`."""
    weights, softness = beam.weights, get(guide.softness, depth)
    worst = spread(weights, -math.inf)
    for begin in range(0, len(weights), LANES):
        outlook = load(beam.wastes, (depth & 1, node, begin)) + load(guide.offsets, (depth, begin))
        store(weights, begin, outlook)
        worst = maximum(worst, outlook)
    peak, sums = greatest(worst), spread(weights, 0)
    for begin in range(0, len(weights), LANES):
        # (1 + x/32)**32 stands in for exp(x).
        weight = maximum((load(weights, begin) - peak) * (1 / (32 * softness)) + 1, 0.5)
        for _ in range(5):
            weight *= weight
        store(weights, begin, weight)
        sums += weight
    weight_sum = total(sums)
    for begin in range(0, len(weights), LANES):
        store(weights, begin, load(weights, begin) * (guide.points_per_tick / weight_sum))
    return int((peak + softness * math.log(weight_sum)) * guide.points_per_tick)


@inline
def _build_level(
    tables: Tables, guide: Guide, beam: Beam, depth: int, count: int, signals: Array
) -> int:
    side, below, machines, size = depth & 1, ~depth & 1, len(tables.waits), 0
    for index in range(count):
        if size == beam.trail.shape[1] or (not index & 4095 and halted(signals)):
            break
        step = get(beam.candidates.entries, (0, index, 1))
        node, job = step >> JOB_BITS, step & ((1 << JOB_BITS) - 1)
        jobs_key = get(beam.labels, (side, node, HASH)) ^ get(beam.candidates.job_keys, (0, job))
        # Near the end few sets are left, and the machines' times decide.
        if not is_new(beam.candidates, jobs_key, job) and depth < len(beam.sequence) - 3:
            continue
        last, end = get(beam.labels, (side, node, LAST)), 0
        for machine in range(machines):
            setup = get(tables.leaving, (last, machine, job))
            free_at = get(beam.fronts, (side, node, machine))
            start = max(free_at + setup, end + (setup & get(tables.waits, machine)))
            end = start + get(tables.processing, (machine, job))
            waste = get(beam.wastes, (side, node, machine)) + np.float32(start - free_at)
            put(beam.fronts, (below, size, machine), end)
            put(beam.wastes, (below, size, machine), waste)
        for block in range(beam.unplaced.shape[2]):
            put(beam.unplaced, (below, size, block), get(beam.unplaced, (side, node, block)))
        place = (below, size, job >> 4)
        put(beam.unplaced, place, get(beam.unplaced, place) ^ 1 << (job & 15))
        _toggle_twin(tables, beam, below, size, job)
        credit = int(get(guide.credit, job))
        put(beam.labels, (below, size, CREDIT), get(beam.labels, (side, node, CREDIT)) + credit)
        put(beam.labels, (below, size, LAST), job)
        put(beam.labels, (below, size, HASH), jobs_key)
        put(beam.trail, (depth, size), step)
        size += 1
    return size
