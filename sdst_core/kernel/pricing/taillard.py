"""The standard makespan of every insertion in O(nm), by Taillard's (1990) heads and tails."""

from collections.abc import Sequence

from sdst_core.compiler.decorators import inline
from sdst_core.kernel.recurrences import extend_front, extend_tail
from sdst_core.kernel.shop import Shop
from sdst_core.model.problem import Times


@inline
def price_insertions(shop: Shop, sequence: Times, job: int, work: Times, makespans: Times) -> None:
    """Compute the makespan of each way to insert a job, in O(nm) by Taillard's acceleration.

    It is `~sdst_core.insertion_makespans` for compiled code, but it obeys no rule beyond the setup
    modes. For other rules and objectives, use `insertion_values`.

    Parameters
    ----------
    shop
        The arrays of an instance with n jobs and m machines.
    sequence
        The indices of some jobs, in order.
    job
        The job to insert.
    work
        Scratch space: an int64 array of the shape ``(n + 3, m)``.
    makespans
        The array that receives ``len(sequence) + 1`` makespans, in ticks. Entry p is for the job
        put before ``sequence[p]``, and the last of them is for the end.
    """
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
