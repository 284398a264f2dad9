"""What a bound sees of the search: a node, and the slots for its children's bounds."""

from collections.abc import Callable
from typing import Any, NamedTuple

import attrs

from sdst_core.compiler.decorators import inline
from sdst_core.compiler.packing import read_shared
from sdst_core.model.problem import Times
from sdst_core.runtime.signals import HALT


class Node(NamedTuple):
    """A node of the search tree, as a bound or a rule sees it.

    It stands for the sequences that have `prefix`, then the `free_jobs` in some order, and then
    `suffix`. Times are in ticks. With n jobs, the index n means "no job". Write to no array but
    `state`.
    """

    prefix: Times
    """The jobs that are fixed at the front, in order."""
    free_jobs: Times
    """The jobs that are not yet placed, of which there is at least one."""
    suffix: Times
    """The jobs that are fixed at the back, in order; empty unless the component is two-ended."""
    last: int
    """The prefix's last job, or n if the prefix is empty."""
    first: int
    """The suffix's first job, or n if the suffix is empty."""
    front: Times
    """When each machine finishes the prefix (the machines' completion times)."""
    tail: Times
    """For each machine, the least time from the end of `first` there to the end of the suffix.

    It counts the way through that machine's next job, and is 0 if no job follows `first`.
    """
    incumbent: int
    """The value of the best schedule so far, or `UNBOUNDED` if there is none.

    A bound needs to hold only for the completions whose value is below it.
    """
    state: Times
    """An array for a `Kernel`'s own use, which begins as a copy of that of the node's parent."""
    fresh: bool
    """Whether `state` is all zeros, and not the parent's, as at the root or after a checkpoint."""
    signals: Times
    """The array to pass to `halted`."""
    cost: int
    """The objective's value for the prefix alone."""
    capped_cost: int
    """While ties are broken, the prefix's value under the first objective, `Shop.capped`."""


class Children(NamedTuple):
    """The arrays in which a `Kernel` writes the bounds of a node's children, in ticks.

    Entry i belongs to the child that places ``node.free_jobs[i]``. The entries begin at 0. A
    branching rule gets them filled in.
    """

    front: Times
    """The bound if that job comes right after the prefix."""
    back: Times
    """The bound if it comes right before the suffix; empty if only the front is branched on."""


@attrs.frozen
class Kernel:
    """A function that bounds all children of a node, with the data that it needs for one instance.

    The function of a `~sdst_core.KernelBound` or a `~sdst_core.KernelDominance` returns one. So
    does that of a `~sdst_core.Pricing`, whose kernel has other arguments.

    Parameters
    ----------
    function
        ``function(shop, node, children, data)`` gets the `Shop` and the `Node`, and writes bounds
        into the `Children`. It returns a bound for the node itself, or 0. It sees only nodes with
        two or more free jobs.
    data
        A function with no arguments that makes each thread's ``data``: its tables and scratch
        space, as an array or as a tuple of arrays and numbers.
    state_size
        The number of 64-bit integers in `Node.state`, through which a node hands work down to its
        children.
    compiled
        False runs the function as plain Python.
    """

    function: Callable[..., int]
    data: Callable[[], Any] = attrs.field(default=tuple, kw_only=True)
    state_size: int = attrs.field(default=0, kw_only=True)
    compiled: bool = attrs.field(default=True, kw_only=True)


@inline
def halted(signals: Times) -> bool:
    """Tell whether long work should return now: ``run.should_stop()`` for compiled code.

    Parameters
    ----------
    signals
        ``run.signals`` or ``node.signals``.

    Returns
    -------
    bool
        True if the work should return with what it has.
    """
    return bool(read_shared(signals, HALT))
