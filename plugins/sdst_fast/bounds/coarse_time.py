"""Bounding in coarser times, so that a shop timed in seconds fits the same 32-bit kernel.

With every time rounded down to whole units, no schedule takes more units than it really does.
"""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import Node, Shop, inline, shop_of
from sdst_fast.lanes import Array, aligned, get, put

_FINE_ENOUGH = 100  # units in the spread of the processing times


class CoarseTime(NamedTuple):
    ticks: int
    latest: int
    """Breaks and constraints can put a front beyond the lanes' range. An earlier one is valid."""
    shop: Shop
    front: Array
    tail: Array


def unit_for(instance: Instance, needed: int) -> int:
    """At least `needed` ticks, if those are exact or too fine to matter; else 1."""
    if needed == 1:
        return 1
    shop = shop_of(instance)
    common = int(
        np.gcd.reduce(shop.setup, axis=None, initial=np.gcd.reduce(shop.processing, axis=None))
    )
    if common >= needed:
        return common
    return needed if _FINE_ENOUGH * needed <= shop.processing.std() else 1


def coarse_shop(instance: Instance, ticks: int) -> Shop:
    shop = shop_of(instance)
    if ticks == 1:
        return Shop(shop.processing, shop.setup, shop.waits)
    processing, setup = shop.processing // ticks, shop.setup // ticks
    processing.flags.writeable = setup.flags.writeable = False  # as the kernel's type has them
    return Shop(processing, setup, shop.waits)


def new_coarse_time(ticks: int, latest: int, shop: Shop) -> CoarseTime:
    return CoarseTime(
        ticks, latest, shop, aligned(len(shop.waits), np.int64), aligned(len(shop.waits), np.int64)
    )


@inline
def in_coarse_time(node: Node, coarse: CoarseTime) -> Node:
    ticks, incumbent = coarse.ticks, node.incumbent
    for machine in range(len(node.front)):
        front, tail = get(node.front, machine), get(node.tail, machine)
        if ticks > 1:
            front, tail, incumbent = front // ticks, tail // ticks, -(-node.incumbent // ticks)
        put(coarse.front, machine, min(front, coarse.latest))
        put(coarse.tail, machine, tail)
    return Node(
        node.prefix,
        node.free_jobs,
        node.suffix,
        node.last,
        node.first,
        coarse.front,
        coarse.tail,
        incumbent,
        node.state,
        node.fresh,
        node.signals,
        node.cost,
        node.capped_cost,
    )
