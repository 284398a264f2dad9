"""What a bound sees: the shop, a node, and the slots for its children's bounds."""

from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np

from sdst_core.kernel.decorators import inline
from sdst_core.kernel.packing import read_shared
from sdst_core.model.instance import Instance, Times, padded_setups
from sdst_core.runtime.signals import HALT


class Shop(NamedTuple):
    """An instance as read-only arrays. With n jobs, the index n stands for "no job"."""

    processing: Times
    """``[job, machine]``"""
    setup: Times
    """``[previous, job, machine]``. Row n holds the initial setups; column n is zero."""
    waits: Times
    """``[machine]``: 1 where a setup waits for the job to arrive, 0 where it is anticipatory."""


class Node(NamedTuple):
    """A partial sequence: `prefix`, then the `free_jobs` in some order, then `suffix`."""

    prefix: Times
    free_jobs: Times
    suffix: Times
    last: int
    """The prefix's last job, or n."""
    first: int
    """The suffix's first job, or n."""
    front: Times
    """When each machine finishes the prefix."""
    tail: Times
    """The time still needed after `first` ends on each machine, by way of the next job there."""
    incumbent: int
    """A bound needs to hold only for the completions that take less than this."""
    state: Times
    """A kernel's own words: a copy of the parent's, which its children inherit in turn."""
    fresh: bool
    """True when there is no parent's state, and `state` is all zeros."""
    signals: Times
    """For `halted`."""


class Children(NamedTuple):
    """Zeros for a kernel to raise, one for each of the node's free jobs."""

    front: Times
    """The bound if that job comes right after the prefix."""
    back: Times
    """The bound if it comes right before the suffix. Empty when only the front is branched on."""


@attrs.frozen
class Kernel:
    """A bound that is ready for one instance.

    Parameters
    ----------
    function
        ``function(shop, node, children, data)`` fills `children` and returns a bound for the node
        itself, or 0. It sees only nodes with two or more free jobs.
    data
        Makes each thread's `data`: an array, or a named tuple of arrays and numbers.
    state_size
        The number of 64-bit words in ``node.state``.
    compiled
        False runs the function as plain Python.
    """

    function: Callable[[Any, Any, Children, Any], int]
    data: Callable[[], Any] = attrs.field(default=tuple, kw_only=True)
    state_size: int = attrs.field(default=0, kw_only=True)
    compiled: bool = attrs.field(default=True, kw_only=True)


def shop_of(instance: Instance) -> Shop:
    """The arrays of an instance. Nothing large is copied."""
    waits = 1 - np.array(instance.anticipatory, dtype=np.int64)
    waits.flags.writeable = False
    return Shop(instance.processing, padded_setups(instance), waits)


@inline
def extend_front(shop: Shop, front: Times, last: int, job: int, extended: Times) -> None:
    """Write to `extended`, which may be `front`, when `job` ends if it follows `last`."""
    end = 0
    for machine in range(len(front)):
        setup = shop.setup[last, job, machine]
        end = max(front[machine] + setup, end + setup * shop.waits[machine])
        end += shop.processing[job, machine]
        extended[machine] = end


@inline
def extend_tail(shop: Shop, tail: Times, job: int, first: int, extended: Times) -> None:
    """Write to `extended`, which may be `tail`, the tail of `job` if it precedes `first`."""
    if first == len(shop.processing):
        for machine in range(len(tail)):
            extended[machine] = 0
        return
    after_arrival = 0
    for machine in range(len(tail) - 1, -1, -1):
        setup = shop.setup[job, first, machine]
        after_start = max(after_arrival, tail[machine]) + shop.processing[first, machine]
        extended[machine] = after_start + setup
        after_arrival = after_start + setup * shop.waits[machine]


@inline
def halted(signals: Times) -> bool:
    """Whether long work should return now with what it has."""
    return bool(read_shared(signals, HALT))
