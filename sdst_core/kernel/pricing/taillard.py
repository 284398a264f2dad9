"""The standard makespan of every insertion in O(nm), by Taillard's (1990) heads and tails."""

from collections.abc import Sequence

from sdst_core.kernel.decorators import inline
from sdst_core.kernel.recurrences import extend_front, extend_tail
from sdst_core.kernel.shop import Shop
from sdst_core.model.problem import Times


@inline
def price_insertions(shop: Shop, sequence: Times, job: int, work: Times, makespans: Times) -> None:
    """`insertion_makespans` for compiled code. `work` has a row for each job, and three more."""
    price_block(shop, sequence, (job,), work, makespans)


@inline
def price_block(
    shop: Shop, sequence: Times, block: Sequence[int] | Times, work: Times, makespans: Times
) -> None:
    n, size = len(shop.processing), len(sequence)
    fronts, front, tail, following_tail = work[3:], work[0], work[1], work[2]
    for machine in range(len(front)):
        fronts[0, machine] = following_tail[machine] = 0
    for position in range(size):
        last = sequence[position - 1] if position else n
        extend_front(shop, fronts[position], last, sequence[position], fronts[position + 1])
    for position in range(size, -1, -1):
        last = sequence[position - 1] if position else n
        following = sequence[position] if position < size else n
        extend_front(shop, fronts[position], last, block[0], front)
        for step in range(1, len(block)):
            extend_front(shop, front, block[step - 1], block[step], front)
        extend_tail(shop, following_tail, block[-1], following, tail)
        extend_tail(shop, following_tail, last, following, following_tail)
        makespan = 0
        for machine in range(len(front)):
            makespan = max(makespan, front[machine] + tail[machine])
        makespans[position] = makespan
