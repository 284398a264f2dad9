"""The lower bound of eq. 19-21."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core import Instance
from sdst_core.kernel import UNBOUNDED, Children, Kernel, Node, Shop, extend_front, inline


class Scratch(NamedTuple):
    cheapest: NDArray[np.int64]
    """``[free job, machine]``: the job's cheapest setup from another free job."""
    work: NDArray[np.int64]
    least_tails: NDArray[np.int64]
    """``[2, machine]``: the least tail among the free jobs, and the next least."""
    tails: NDArray[np.int64]
    front: NDArray[np.int64]


def kernel_for(instance: Instance) -> Kernel:
    n, m = instance.processing.shape
    shapes = [(n, m), (m,), (2, m), (n, m), (m,)]
    return Kernel(bound_children, data=lambda: Scratch(*(np.zeros(s, np.int64) for s in shapes)))


@inline
def bound_children(shop: Shop, node: Node, children: Children, scratch: Scratch) -> int:
    """Each machine must finish the child, then every other free job, and pass the last one on.

    The paper does not say whose setup to count. Whichever child is taken, each job left follows
    the child or another job left, so its cheapest setup from a free job is valid, and all
    children share it. A setup counts in a tail only where it waits for the job.
    """
    _survey_free_jobs(shop, node, scratch)
    for index, job in enumerate(node.free_jobs):
        extend_front(shop, node.front, node.last, job, scratch.front)
        bound = 0
        for machine in range(len(node.front)):
            own_work = scratch.cheapest[index, machine] + shop.processing[job, machine]
            holds_least = scratch.tails[index, machine] == scratch.least_tails[0, machine]
            tail = scratch.least_tails[1 if holds_least else 0, machine]
            bound = max(bound, scratch.front[machine] + scratch.work[machine] - own_work + tail)
        children.front[index] = bound
    return 0


@inline
def _survey_free_jobs(shop: Shop, node: Node, scratch: Scratch) -> None:
    machines, least = len(node.front), scratch.least_tails
    others = len(node.free_jobs) - 1
    for machine in range(machines):
        scratch.work[machine] = 0
        least[0, machine] = least[1, machine] = UNBOUNDED
    for index, job in enumerate(node.free_jobs):
        cheapest = scratch.cheapest[index]
        for machine in range(machines):
            cheapest[machine] = UNBOUNDED
        # Two other jobs at a time, since the loop over machines is short and costly to start.
        for other in range(0, others, 2):
            second = min(other + 1, others - 1)
            one = shop.setup[node.free_jobs[other + (other >= index)], job]
            two = shop.setup[node.free_jobs[second + (second >= index)], job]
            for machine in range(machines):
                cheapest[machine] = min(cheapest[machine], min(one[machine], two[machine]))
        tail = 0
        for machine in range(machines - 1, -1, -1):
            scratch.work[machine] += cheapest[machine] + shop.processing[job, machine]
            scratch.tails[index, machine] = tail
            least[1, machine] = min(least[1, machine], max(least[0, machine], tail))
            least[0, machine] = min(least[0, machine], tail)
            tail += cheapest[machine] * shop.waits[machine] + shop.processing[job, machine]
