"""The makespan of every insertion of one job, by Taillard's (1990) heads and tails."""

import threading
import weakref
from collections.abc import Callable, Sequence

import numpy as np

from sdst_core.kernel.decorators import inline
from sdst_core.kernel.native import bind
from sdst_core.kernel.shop import Shop, extend_front, extend_tail, shop_of
from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.instance import Instance, Times
from sdst_core.model.schedule import fault_in_partial

_own = threading.local()


def insertion_makespans(instance: Instance, sequence: Sequence[int], job: int) -> Times:
    """Entry p is the makespan in ticks of a partial sequence with `job` put before its p-th job.

    The last entry is for the end. It takes O(nm); with dates or a buffer rule, O(n²m).
    """
    jobs = [*sequence, job]
    if fault := fault_in_partial(jobs, instance.num_jobs):
        raise ValueError(f"with the job, the sequence {fault}")
    pricers = vars(_own).setdefault("pricers", weakref.WeakKeyDictionary())
    if instance not in pricers:
        is_plain = not {"release-dates", "available-from", "blocking", "no-wait"} & {
            *instance.rules
        }
        pricers[instance] = _pricer(shop_of(instance)) if is_plain else None
    if price := pricers[instance]:
        return price(jobs)  # type: ignore[no-any-return]
    orders = ([*jobs[:position], job, *jobs[position:-1]] for position in range(len(jobs)))
    return np.array([*map(FlowshopEvaluator(instance).makespan, orders)])


@inline
def price_insertions(shop: Shop, sequence: Times, job: int, work: Times, makespans: Times) -> None:
    """`insertion_makespans` for compiled code. `work` has a row for each job, and three more."""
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
        extend_front(shop, fronts[position], last, job, front)
        extend_tail(shop, following_tail, job, following, tail)
        extend_tail(shop, following_tail, last, following, following_tail)
        makespan = 0
        for machine in range(len(front)):
            makespan = max(makespan, front[machine] + tail[machine])
        makespans[position] = makespan


@inline
def _price_last(shop: Shop, jobs: Times, work: Times, makespans: Times) -> int:
    """`jobs` holds the size of the sequence, the sequence, and the job."""
    price_insertions(shop, jobs[1 : 1 + jobs[0]], jobs[1 + jobs[0]], work, makespans)
    return 0


def _pricer(shop: Shop) -> Callable[[list[int]], Times]:
    n, m = shop.processing.shape
    given, makespans = np.zeros((2, n + 1), dtype=np.int64)
    compiled = bind(_price_last, shop, given, np.zeros((n + 3, m), dtype=np.int64), makespans)

    def price(jobs: list[int]) -> Times:
        given[0], given[1 : 1 + len(jobs)] = len(jobs) - 1, jobs
        compiled()
        return np.array(makespans[: len(jobs)])

    return price
