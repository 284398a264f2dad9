"""The bound ``cleanings``: each machine's work, with the fewest cleanings that it needs."""

from typing import Any

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import UNBOUNDED, Children, Kernel, Node, Shop, inline

_MOST_PARTS = 4


def kernel_for(instance: Instance, every: int, takes: int) -> Kernel:
    times = instance.processing
    tails = times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)
    sizes = np.array(
        [_rounded_down(times.clip(max=every), every, k) for k in range(_MOST_PARTS + 1)]
    )
    return Kernel(bound_node, data=lambda: (every, takes, tails, sizes.transpose(2, 0, 1).copy()))


@inline
def _rounded_down(size: Any, room: int, k: int) -> Any:
    """A dual feasible function of Fekete and Schepers (2001), times `k`; for 0, the size itself.

    Sizes that fit into the room together still do so afterwards.
    """
    parts = (k + 1) * size
    return (
        size * (k == 0)
        + (parts % room == 0) * k * size
        + (parts % room > 0) * (parts // room) * room
    )


@inline
def bound_node(
    shop: Shop, node: Node, children: Children, data: tuple[int, int, np.ndarray, np.ndarray]
) -> int:
    """The work between two cleanings fits into `every`, so the free jobs must be packed into bins.

    The first bin already holds what the machine has done since its last cleaning.
    """
    (every, takes, tails, sizes), bound = data, 0
    for machine in range(len(node.front)):
        worked, end, tail, bins = 0, node.front[machine], UNBOUNDED, 1
        for job in node.prefix:
            time = shop.processing[job, machine]
            worked = time if worked + time > every else worked + time
        for job in node.free_jobs:
            cheapest = shop.setup[node.last, job, machine]
            for other in node.free_jobs:
                if other != job:
                    cheapest = min(cheapest, shop.setup[other, job, machine])
            end += cheapest + shop.processing[job, machine]
            tail = min(tail, tails[job, machine])
        for k in range(_MOST_PARTS + 1):
            total = _rounded_down(min(worked, every), every, k)
            for job in node.free_jobs:
                total += sizes[machine, k, job]
            bins = max(bins, -(-total // (every * max(1, k))))
        bound = max(bound, end + takes * (bins - 1) + tail)
    return int(bound)
