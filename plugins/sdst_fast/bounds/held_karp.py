"""A table of tails for every set of free jobs, after Held and Karp (1962).

A job's tail grows with the tail of its successor, on every machine. So if each machine takes the
least tail over all successors, and so on down to the last job, no order has a shorter one. Each
machine gets its exact path through the free jobs, and paths that drop to later machines count too,
with the lags on their way.
"""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import Children, Kernel, Node, Shop, halted, inline, shop_of
from sdst_fast.lanes import (
    Array,
    aligned,
    first_lane,
    get,
    load,
    maximum,
    minimum,
    put,
    spread,
    store,
)

_JOBS_IN_A_VECTOR = 32
_LONGEST = 2**16 - 1
_SETS_BETWEEN_PAUSES = 4_096


class Table(NamedTuple):
    """Times are rounded down to multiples of `unit` ticks, which fit 16 bits. Threads share it."""

    unit: int
    processing: Array
    lags: Array
    """``[job, machine]``: the wait before it arrives there."""
    entering: Array
    """``[job, machine, previous]``"""
    tails: Array
    """``[job, the set of jobs after it, machine]``. A set has no bit for the job itself."""
    filled: Array
    """One word: the sets below it are done. An entry that is not is 0, and so is valid too."""


class Work(NamedTuple):
    table: Table
    least_tails: Array
    """``[machine, previous]``, of the set that is being filled."""


def kernel_for(instance: Instance) -> Kernel:
    (n, m), setup = instance.processing.shape, shop_of(instance).setup
    lags = np.pad(instance.lags, ((0, 0), (1, 0)))
    longest = (n + m) * int(setup.max() + instance.processing.max()) + int(lags.max(axis=0).sum())
    unit = 1 + longest // _LONGEST
    entering = aligned((n, m, _JOBS_IN_A_VECTOR), np.uint16)
    entering[:, :, :n] = setup[:n, :n].transpose(1, 2, 0) // unit
    tails = np.zeros((n, 2 ** (n - 1), m), dtype=np.uint16)
    table = Table(
        unit, instance.processing // unit, lags // unit, entering, tails, np.ones(1, dtype=np.int64)
    )
    return Kernel(bound_children, data=lambda: Work(table, aligned(entering.shape[1:], np.uint16)))


@inline
def bound_children(shop: Shop, node: Node, children: Children, work: Work) -> int:
    table, free = work.table, 0
    for job in node.free_jobs:
        free |= 1 << job
    while table.filled[0] < free and not halted(node.signals):
        begin = table.filled[0]
        end = min(free, begin + _SETS_BETWEEN_PAUSES)
        for jobs in range(begin, end):
            _fill(shop, work, jobs)
        table.filled[0] = max(table.filled[0], end)
    for index in range(len(node.free_jobs)):
        job, end, bound = get(node.free_jobs, index), 0, 0
        rest = _without(free, job)
        for machine in range(len(node.front)):
            setup = get(shop.setup, (node.last, job, machine))
            end += table.unit * get(table.lags, (job, machine))
            end = max(get(node.front, machine), end - setup * (1 - get(shop.waits, machine)))
            end += setup + get(shop.processing, (job, machine))
            bound = max(bound, end + table.unit * int(get(table.tails, (job, rest, machine))))
        put(children.front, index, bound)
    return 0


@inline
def _without(jobs: int, job: int) -> int:
    return jobs >> job + 1 << job | jobs & (1 << job) - 1


@inline
def _fill(shop: Shop, work: Work, jobs: int) -> None:
    """`extend_tail`, for all the jobs that may precede a set at once."""
    table, least_tails, (n, machines) = work.table, work.least_tails, shop.processing.shape
    for machine in range(machines):
        store(least_tails, (machine, 0), _LONGEST)
    left = jobs
    while left:
        first = first_lane(left)
        left, rest, after_arrival = left & left - 1, _without(jobs, first), spread(least_tails, 0)
        for machine in range(machines - 1, -1, -1):
            setup = load(table.entering, (first, machine, 0))
            after_start = maximum(after_arrival, get(table.tails, (first, rest, machine)))
            after_start += get(table.processing, (first, machine))
            lower = minimum(load(least_tails, (machine, 0)), after_start + setup)
            store(least_tails, (machine, 0), lower)
            after_arrival = after_start + setup if get(shop.waits, machine) else after_start
            after_arrival += get(table.lags, (first, machine))
    left = (1 << n) - 1 ^ jobs
    while left:
        job = first_lane(left)
        left, rest = left & left - 1, _without(jobs, job)
        for machine in range(machines):
            put(table.tails, (job, rest, machine), get(least_tails, (machine, job)))
