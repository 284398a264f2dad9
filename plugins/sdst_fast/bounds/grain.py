"""Bounding in coarser times, so that a shop timed in seconds fits the same 32-bit kernel.

With every time rounded down to whole grains, no schedule takes more grains than it really does.
"""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import Node, Shop, inline, shop_of
from sdst_core.kernel.lanes import Array, aligned, get, put

_FINE_ENOUGH = 100  # grains in the spread of the processing times


class Grain(NamedTuple):
    ticks: int
    shop: Shop
    front: Array
    tail: Array


def grain_for(instance: Instance, needed: int) -> int:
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


def new_grain(ticks: int, shop: Shop) -> Grain:
    return Grain(
        ticks, shop, aligned(len(shop.waits), np.int64), aligned(len(shop.waits), np.int64)
    )


@inline
def in_grains(node: Node, grain: Grain) -> Node:
    ticks, incumbent = grain.ticks, node.incumbent
    for machine in range(len(node.front)):
        front, tail = get(node.front, machine), get(node.tail, machine)
        if ticks > 1:
            front, tail, incumbent = front // ticks, tail // ticks, -(-node.incumbent // ticks)
        put(grain.front, machine, front)
        put(grain.tail, machine, tail)
    return Node(
        node.prefix,
        node.free_jobs,
        node.suffix,
        node.last,
        node.first,
        grain.front,
        grain.tail,
        incumbent,
        node.state,
        node.fresh,
        node.signals,
        node.cost,
        node.capped_cost,
    )
