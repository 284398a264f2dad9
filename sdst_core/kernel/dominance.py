"""Dropping a prefix when another with the same jobs and the same last job does at least as well.

The other prefix need only exist; it need not be searched, on this thread or at all. That holds
because of the order in which ties are settled. Each prefix has a rank: its costs and times, a hash
of its last job, and a small share of its parent's rank. Replacing a prefix with one that is nowhere
worse and has a lower rank lowers the rank of the whole sequence. So the optimal sequence of least
rank is never dropped, whatever each table holds.

Under constraints, the other prefix's state must also be no worse, as each of them says.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core.compiler.decorators import inline
from sdst_core.kernel.constraints import call_step, comparison_of
from sdst_core.kernel.node import Children, Kernel, Node
from sdst_core.kernel.path import CAPPED_COST, COST, JOB, Path, new_path, time_prefix
from sdst_core.kernel.shop import Scoring, Shop, shop_of
from sdst_core.kernel.twins import find_twins
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.problem import Times
from sdst_core.model.rules import NO_WAIT

_BUCKET = 8
_ROUNDING = 1e-13
# The columns of `Memo.labels`; the line state follows them, less its bytes.
_JOBS, _ENDS, _COST, _CAPPED_COST, _FRONT = range(5)


class Memo(NamedTuple):
    """A hash table of prefixes. A full bucket forgets one."""

    labels: Times
    ranks: NDArray[np.float64]
    comparison: int
    """The address at which the constraints compare two states."""
    needs_equal_states: bool
    """Under no-wait, a shorter operation can make a job start later."""


class Prefix(NamedTuple):
    jobs: int
    """A bit for each."""
    ends: int
    """Its last job, and on a wheel its first too."""
    cost: int
    capped_cost: int
    state: Times
    """It begins with the front."""
    rank: float
    rate_left: int
    """For a delay: how fast the cost of the jobs that are left can grow, if they all wait."""
    capped_rate_left: int


class _Work(NamedTuple):
    twins: Times
    memo: Memo
    path: Path
    ranks: NDArray[np.float64]
    """Of the path's prefixes."""


def kernel_for(instance: Instance, memory_mb: float) -> Kernel:
    """Each thread has a table of its own."""
    n, twins, constraints = instance.num_jobs, find_twins(instance), shop_of(instance).constraints
    width, comparison = _FRONT + constraints.bytes_at, comparison_of(instance)
    most = min(int(memory_mb * 1e6) // (8 * (width + 1)), n << n)
    needs_equal_states = instance.buffers == NO_WAIT and constraints.see_times
    rows = 1 << max(_BUCKET, most).bit_length() - 1

    def data() -> _Work:
        memo = Memo(
            np.zeros((rows, width), np.int64), np.zeros(rows), comparison, needs_equal_states
        )
        return _Work(twins, memo, new_path(shop_of(instance)), np.zeros(n + 1))

    return Kernel(drop_dominated, data=data)


@inline
def drop_dominated(shop: Shop, node: Node, children: Children, work: _Work) -> int:
    path, size = work.path, len(node.prefix)
    for depth in range(time_prefix(shop, path, node.prefix, size), size):
        job, totals = node.prefix[depth], path.totals[depth + 1]
        mark = (job if work.twins[job] < 0 else work.twins[job]) * (2 * depth + 1)
        costs, front = totals[COST] + totals[CAPPED_COST], path.states[depth + 1]
        work.ranks[depth + 1] = _next_rank(shop, work.ranks[depth], costs, front, mark)
    jobs = rate_left = capped_rate_left = 0
    for job in node.prefix:
        jobs |= 1 << job
    for job in range(len(work.twins) if shop.objective.is_delay or shop.capped.is_delay else 0):
        is_left = ~jobs >> job & 1
        rate_left += is_left * shop.objective.rate[job]
        capped_rate_left += is_left * shop.capped.rate[job]
    prefix = Prefix(
        jobs,
        node.last + (64 * path.totals[1, JOB] if shop.is_wheel else 0),
        path.totals[size, COST],
        path.totals[size, CAPPED_COST],
        path.states[size],
        work.ranks[size],
        rate_left,
        capped_rate_left,
    )
    return UNBOUNDED if size and _is_dominated(shop, work.memo, prefix) else 0


@inline
def _next_rank(shop: Shop, rank: float, costs: int, front: Times, mark: int) -> float:
    """`mark` tells jobs and positions apart, but not interchangeable jobs."""
    if not _ignores_time(shop):
        for machine in range(len(shop.waits)):
            costs += front[machine]
    return rank / 256 + costs + (mark * 40_503 % 65_521) / 2.0**20


@inline
def _is_dominated(shop: Shop, memo: Memo, prefix: Prefix) -> bool:
    """If it is not, it is remembered."""
    labels = memo.labels
    mixed = (prefix.jobs % 2_147_483_647 * 48_271 + prefix.ends) % 2_147_483_647 * 1_103_515_245
    begin = (mixed >> 20) * _BUCKET & len(labels) - 1
    target = begin + (prefix.cost + prefix.state[0]) % _BUCKET
    for row in range(begin, begin + _BUCKET):
        if not labels[row, _JOBS]:
            target = row
            break
        if labels[row, _JOBS] == prefix.jobs and labels[row, _ENDS] == prefix.ends:
            later, earlier = 0, 0
            for machine in range(0 if _ignores_time(shop) else len(shop.waits)):
                lead = labels[row, _FRONT + machine] - prefix.state[machine]
                later, earlier = max(later, lead), max(earlier, -lead)
            saved = prefix.cost - labels[row, _COST]
            capped_saved = prefix.capped_cost - labels[row, _CAPPED_COST]
            is_lower = memo.ranks[row] < prefix.rank * (1 - _ROUNDING)
            other = labels[row, _FRONT:]
            is_beaten = _wins(shop, prefix, saved, capped_saved, later, is_lower)
            if is_beaten and _is_no_worse(shop, memo, other, prefix.state):
                return True
            beats_it = _wins(shop, prefix, -saved, -capped_saved, earlier, True)
            if beats_it and _is_no_worse(shop, memo, prefix.state, other):
                target = row
                break
    labels[target, _JOBS], labels[target, _ENDS] = prefix.jobs, prefix.ends
    labels[target, _COST], labels[target, _CAPPED_COST] = prefix.cost, prefix.capped_cost
    for word in range(shop.constraints.bytes_at):
        labels[target, _FRONT + word] = prefix.state[word]
    memo.ranks[target] = prefix.rank
    return False


@inline
def _is_no_worse(shop: Shop, memo: Memo, state: Times, other: Times) -> bool:
    constraints = shop.constraints
    for word in range(len(shop.waits), constraints.bytes_at * memo.needs_equal_states):
        if state[word] != other[word]:
            return False
    return not memo.comparison or bool(
        call_step(memo.comparison, constraints.block, state, other, 0, (0,), (0,))
    )


@inline
def _wins(
    shop: Shop, prefix: Prefix, saved: int, capped_saved: int, later: int, is_lower: bool
) -> bool:
    """For a prefix that has cost `saved` less, and frees no machine more than `later` later."""
    if later == 0 and saved >= 0 and capped_saved >= 0 and is_lower:
        return True
    # A moment's delay can cost a whole break, and whatever a constraint makes of it.
    if later and (shop.breaks is not None or shop.constraints.see_times):
        return False
    # Otherwise it must be strictly better however the sequence goes on.
    adds_up = shop.objective.is_delay or shop.objective.is_sum or shop.objective.sums_arcs
    return (
        adds_up
        and _sure_saving(shop.objective, saved, later, prefix.rate_left) > 0
        and _sure_saving(shop.capped, capped_saved, later, prefix.capped_rate_left) >= 0
    )


@inline
def _sure_saving(objective: Scoring, saved: int, later: int, rate_left: int) -> int:
    """No later job is delayed by more than the machines were."""
    if objective.is_delay:
        return saved - later * rate_left if float(later) * rate_left < 2.0**60 else -1
    return saved if later == 0 or objective.sums_arcs or not objective.is_present else -1


@inline
def _ignores_time(shop: Shop) -> bool:
    sums_arcs = shop.objective.sums_arcs and (shop.capped.sums_arcs or not shop.capped.is_present)
    return sums_arcs and not shop.constraints.see_times
