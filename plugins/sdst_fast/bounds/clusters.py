"""Cluster cuts: prices that keep an assignment from circling inside groups of similar jobs.

A path has at most k - 1 arcs inside a cluster of k free jobs. So every such arc may be charged any
price, if k - 1 charges are refunded. A cycle through the cluster has k, and pays once. The clusters
are those of single linkage; they are nested, and each is a stretch of one order of the jobs.
"""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import shop_of
from sdst_fast.lanes import Array

_ROUNDS, _CELLS_FOR_ROUNDS = 200, 2_000_000
_LEAST_LIKENESS = 0.3


class _Nest(NamedTuple):
    order: Array
    spans: list[tuple[int, int, int]]
    """Each cluster's begin, the place where its two parts meet, and its end; the parts first."""


class Cuts(NamedTuple):
    nest: _Nest
    prices: Array
    """``[cluster]``, in ticks."""

    def charges(self, scale: float) -> Array:
        """``[job, job]``: the prices of all clusters that hold both, each scaled and rounded."""
        place = np.argsort(self.nest.order)
        return _charges(self.nest, (self.prices * scale).astype(np.int64))[np.ix_(place, place)]


def cuts_for(instance: Instance) -> Cuts | None:
    """None where they would not pay for their cost at each node."""
    n, setup = instance.num_jobs, shop_of(instance).setup
    if n < 4 or not has_clusters(instance):
        return None
    mean = np.einsum("ijk->ij", setup[:n, :n]) / instance.num_machines
    nest = _single_linkage(mean + mean.T)
    prices = _ascent(mean[np.ix_(nest.order, nest.order)], nest)
    if (rounds := min(_ROUNDS, _CELLS_FOR_ROUNDS // n**2)) >= 10:
        prices = _subgradient(instance, nest, prices, rounds)
    return Cuts(nest, prices)


def has_clusters(instance: Instance) -> bool:
    """Whether the jobs that are cheap to come after one another also have like setups to others."""
    sample = np.linspace(0, instance.num_jobs - 1, min(instance.num_jobs, 200)).astype(int)
    total = shop_of(instance).setup[np.ix_(sample, sample)].sum(axis=2).astype(float)
    total -= total.sum(axis=0) / max(1, len(total) - 1)
    np.fill_diagonal(total, np.inf)
    nearest = total.argmin(axis=1)
    others = np.isfinite(total) & np.isfinite(total[nearest])
    own, theirs = (np.where(others, rows, 0) for rows in (total, total[nearest]))
    own, theirs = (others * (one - one.mean(axis=1, keepdims=True)) for one in (own, theirs))
    return bool((own * theirs).sum() > _LEAST_LIKENESS * (own * own).sum())


def _single_linkage(distance: Array) -> _Nest:
    """Prim's algorithm visits each cluster in one go, and pays its way in at the cluster's edge."""
    n, reach = len(distance), distance[0].copy()
    order, steps, is_left = [0], [0.0], np.arange(len(distance)) > 0
    for _ in range(n - 1):
        order.append(job := int(np.where(is_left, reach, np.inf).argmin()))
        steps.append(reach[job])
        is_left[job], reach = False, np.minimum(reach, distance[job])
    begin_of, end_of, spans = list(range(-1, n)), list(range(1, n + 1)), []
    for middle in 1 + np.argsort(steps[1:], kind="stable")[:-1]:
        begin, end = begin_of[middle], end_of[middle]
        begin_of[end], end_of[begin] = begin, end
        spans.append((begin, int(middle), end))
    return _Nest(np.array(order), spans)


def _ascent(cost: Array, nest: _Nest) -> Array:
    """Each cluster's price is what entering it costs beyond entering its parts (Wong, 1984)."""
    np.fill_diagonal(cost, np.inf)
    cost -= cost.min(axis=1, keepdims=True)
    entering, prices = (cost - cost.min(axis=0)).T.copy(), []
    for begin, middle, end in nest.spans:
        entering[begin] = np.minimum(entering[begin], entering[middle])
        entering[begin, begin:end] = np.inf
        prices.append(entering[begin].min())
        entering[begin] -= prices[-1]
    return np.array(prices)


def _charges(nest: _Nest, prices: Array) -> Array:
    corners = np.zeros((len(nest.order) + 1,) * 2, dtype=prices.dtype)
    begins, _, ends = np.array(nest.spans).T
    for rows, columns, sign in (
        (begins, begins, 1),
        (ends, ends, 1),
        (begins, ends, -1),
        (ends, begins, -1),
    ):
        np.add.at(corners, (rows, columns), sign * prices)
    return corners.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]


def _subgradient(instance: Instance, nest: _Nest, prices: Array, rounds: int) -> Array:
    """On the root's weighted assignment, whose weights move along with the prices."""
    from scipy.optimize import linear_sum_assignment

    (n, m), times = instance.processing.shape, instance.processing[nest.order]
    jobs = np.append(nest.order, n)
    arcs = shop_of(instance).setup[np.ix_(jobs, jobs)].astype(np.float32)
    arcs[n, :n] += times.cumsum(axis=1) - times
    arcs[:n, n] = times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)
    begins, _, ends = np.array(nest.spans).T
    is_inside = (begins[:, None] <= np.arange(n + 1)) & (np.arange(n + 1) < ends[:, None])
    weights, drift, best = np.full(m, 1 / m), np.zeros(len(prices)), (-np.inf, prices)
    scale = 0.1 * float(arcs[:n, :n].std(axis=(0, 1)).max())
    for done in range(rounds):
        cost = arcs @ weights
        cost[:n, :n] += _charges(nest, prices)
        np.fill_diagonal(cost, np.inf)
        rows, successors = linear_sum_assignment(cost)
        paths = arcs[rows, successors].sum(axis=0) + times.sum(axis=0)
        excess = (is_inside & is_inside[:, successors]).sum(axis=1) - (ends - begins - 1)
        value = weights @ paths + prices @ excess
        best = max(best, (value, prices), key=lambda one: one[0])
        drift = 0.6 * drift + 0.4 * np.maximum(excess, -3)
        prices = np.maximum(0, prices + scale * 0.02 ** (done / rounds) * drift)
        lead = paths - weights @ paths
        step = 0.5 / (1 + done) ** 0.7 / np.sqrt(weights @ lead**2 + 1)
        weights = np.maximum(weights, 1e-3 / m) * np.exp(np.clip(step * lead, -2, 2))
        weights /= weights.sum()
    return best[1]
