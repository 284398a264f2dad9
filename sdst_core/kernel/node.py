"""What a bound sees of the search: a node, and the slots for its children's bounds."""

from collections.abc import Callable
from typing import Any, NamedTuple

import attrs

from sdst_core.kernel.decorators import inline
from sdst_core.kernel.packing import read_shared
from sdst_core.model.problem import Times
from sdst_core.runtime.signals import HALT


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
    """A bound needs to hold only for the completions whose value is below this."""
    state: Times
    """A kernel's own words: a copy of the parent's, which its children inherit in turn."""
    fresh: bool
    """True when there is no parent's state, and `state` is all zeros."""
    signals: Times
    """For `halted`."""
    cost: int = 0
    """The prefix's value under the objective."""
    capped_cost: int = 0
    """While ties are broken, its value under the objective that came before."""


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


@inline
def halted(signals: Times) -> bool:
    """Whether long work should return now with what it has."""
    return bool(read_shared(signals, HALT))
