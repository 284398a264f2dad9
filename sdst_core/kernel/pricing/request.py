"""What a pricer is asked, and the part of its answer that needs no timing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core.compiler.decorators import inline
from sdst_core.kernel.shop import shop_of
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.orders import OrderRules
from sdst_core.model.problem import Times
from sdst_core.support.per_array import once_per_array

UNPRICED = 2**63 - 1
# The entries of `Request.extent`: the block lies between the first two.
SEQUENCE_END, BLOCK_END, FIRST_PLACE = range(3)
_PIN_FAULT = 4  # more than the forbidden pairs that one insertion can add or mend
MOST_FAULTS = 4000  # of the constraints, and again of the other rules


class Request(NamedTuple):
    jobs: Times
    """The sequence, and then the block."""
    extent: Times
    values: Times
    capped_values: Times
    is_seen: NDArray[np.bool_]
    faults: NDArray[np.int8]
    """``[previous, job]``, for a forbidden pair or a pin out of place. Empty if there is none."""
    may_close: NDArray[np.bool_]
    cap: int
    signals: Times


def new_request(instance: Instance, signals: Times) -> Request:
    n, goal = instance.num_jobs, instance.goal
    has_faults = goal.pinned or goal.capped or len(instance.forbidden_pairs)
    faults = _faults(shop_of(instance).setup, OrderRules.of(instance) if has_faults else None)
    jobs, extent, *values = (np.zeros(size, dtype=np.int64) for size in (n, 3, n, n))
    is_seen, may_close = np.zeros(n, dtype=bool), shop_of(instance).may_close
    return Request(
        jobs, extent, values[0], values[1], is_seen, faults, may_close, goal.cap, signals
    )


@once_per_array(is_large=True)
def _faults(setup: Times, rules: OrderRules | None) -> NDArray[np.int8]:
    if rules is None:
        return np.zeros((0, 0), dtype=np.int8)
    n, first, last = len(setup) - 1, rules.first, rules.last
    rank, faults = np.zeros(n, dtype=np.int64), np.zeros((n + 1, n + 1), dtype=np.int8)
    rank[[*first, *last]] = [*range(-len(first), 0), *range(1, 1 + len(last))]
    faults[:n, :n][rank[:, None] > rank] = _PIN_FAULT
    faults[rules.forbidden] += 1
    return faults


@inline
def is_sound(request: Request) -> bool:
    """Whether it names different jobs, at least one of them in the block."""
    for job in range(len(request.jobs)):
        request.is_seen[job] = False
    for job in request.jobs[: request.extent[BLOCK_END]]:
        if not 0 <= job < len(request.jobs) or request.is_seen[job]:
            return False
        request.is_seen[job] = True
    return bool(request.extent[BLOCK_END] > request.extent[SEQUENCE_END])


@inline
def add_faults(request: Request) -> None:
    """Raise the value of each place by UNBOUNDED for each rule that it breaks."""
    jobs, faults, n = request.jobs, request.faults, len(request.jobs)
    size, end = request.extent[SEQUENCE_END], request.extent[BLOCK_END]
    if not len(faults):
        return
    others = 0
    for index in range(1, end):
        others += int(faults[jobs[index - 1], jobs[index]]) * (index != size)
    for place in range(request.extent[FIRST_PLACE], size + 1):
        previous, following = jobs[place - 1] if place else n, jobs[place] if place < size else n
        count = others + int(faults[previous, jobs[size]]) + int(faults[jobs[end - 1], following])
        count -= int(faults[previous, following])
        first, last = jobs[0 if place else size], jobs[(size if place < size else end) - 1]
        count += not request.may_close[last, first]
        excess = request.capped_values[place] - request.cap
        if request.values[place] != UNPRICED:
            value = request.values[place]
            value += excess - value % UNBOUNDED if excess > 0 else 0
            request.values[place] = value + min(count + (excess > 0), MOST_FAULTS) * UNBOUNDED
