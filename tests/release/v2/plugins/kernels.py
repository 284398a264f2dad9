"""Components on the compiled interface, which use its named tuples in every way that they allow."""

import numpy as np

from sdst_core import Bound, Heuristic, KernelBound, hookimpl
from sdst_core.kernel import (
    Children,
    GoalNode,
    GoalShop,
    Kernel,
    Node,
    Shop,
    add_cost,
    advance,
    bind,
    extend_front,
    goal_shop_of,
    inline,
    jit,
    may_follow,
    price_insertions,
    shop_of,
)


def unpacking(shop, node):
    processing, _, _ = shop
    return node.front[-1] + processing[node.free_jobs, -1].sum()


@jit
def remaining_work(shop, node):
    return node.front[-1] + shop[0][node.free_jobs, -1].sum() + len(shop) - 3


def rebuilding(shop, node):
    same = Node(
        node.prefix,
        node.free_jobs,
        node.suffix,
        node.last,
        node.first,
        node.front,
        node.tail,
        node.incumbent,
        node.state,
        node.fresh,
        node.signals,
    )
    return remaining_work(Shop(shop.processing, shop.setup, shop.waits), same)


@inline
def next_job_alone(shop: GoalShop, node: GoalNode, children: Children, front):
    for index, job in enumerate(node.free_jobs):
        if may_follow(shop, node.last, job, len(node.prefix)):
            end = advance(shop, node.front, node.last, job, front)
            children.front[index] = add_cost(shop, shop.objective, node.cost, node.last, job, end)
    return 0


def next_job(instance):
    return Kernel(next_job_alone, data=lambda: np.zeros(instance.num_machines, np.int64))


@inline
def best_place(shop, sequence, work, makespans):
    price_insertions(shop, sequence[:-1], sequence[-1], work, makespans)
    return makespans.argmin()


def move_the_last(run):
    processing, setup, waits = shop = shop_of(run.instance)
    (n, m), first = processing.shape, np.zeros(len(waits), np.int64)
    extend_front(Shop(processing, setup, waits)._replace(waits=0 * waits), first, n, 0, first)
    assert goal_shop_of(run.instance).objective.is_makespan
    assert first[-1] >= processing[0].sum()
    sequence, makespans = list(range(n)), np.zeros(n, np.int64)
    place = bind(best_place, shop, np.arange(n), np.zeros((n + 3, m), np.int64), makespans)()
    sequence.insert(place, sequence.pop())
    run.offer(sequence, makespan=makespans[place])


@hookimpl
def sdst_bounds():
    return [
        Bound("unpacking", unpacking),
        Bound("unpacking-compiled", unpacking, compiled=True),
        Bound("rebuilding", rebuilding, compiled=True),
        KernelBound("next-job", next_job, objectives="all", rules="all"),
    ]


@hookimpl
def sdst_heuristics():
    return [Heuristic("move-the-last", move_the_last)]
