"""Constraints that hold an operation back: lags, small buffers and cleaning."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sdst_constraints.order import always
from sdst_core import Constraint, InputError, KernelBound

if TYPE_CHECKING:
    from sdst_core import Instance, Operation
    from sdst_core.kernel import Kernel


def lags(instance: Instance) -> tuple[Any, list[int]]:
    """The instance's lags: the least wait between a job's end on one machine and the next."""
    import numpy as np

    return np.pad(instance.lags, ((0, 0), (1, 0))), []


def arrive_later(op: Operation, state: Any, wait_before: Any) -> None:
    op.arrival += wait_before[op.job, op.machine]


def buffer(instance: Instance, *, size: int = 1) -> tuple[Any, list[int]]:
    """At most so many jobs wait between two machines. With size=0 it is blocking."""
    if size < 0:
        raise InputError("size must be 0 or more")
    places = size + 1 if size < instance.num_jobs - 1 else 0
    return places, [0] * places * (instance.num_machines - 1)


def wait_for_room(op: Operation, entries: Any, places: int) -> None:
    """The job before leaves this machine once the next has taken in the job `size` ahead of it.

    For each machine but the first, the state is a ring of the last few jobs' entries.
    """
    if op.machine * places < len(entries):
        op.free = max(op.free, entries[op.machine * places + op.position % places])


def note_entry(op: Operation, entries: Any, places: int) -> None:
    if op.machine and places:
        entries[(op.machine - 1) * places + op.position % places] = op.entry


def are_no_later(entries: Any, others: Any, places: int) -> bool:
    later = 0
    for index in range(len(entries)):
        later += entries[index] > others[index]
    return not later


def cleaning(
    instance: Instance, *, every: float = 0.0, takes: float = 0.0
) -> tuple[Any, list[int]]:
    """A machine is cleaned before an operation that would take it past so much processing."""
    if not every:
        raise InputError("give its two times, as in cleaning:every=480,takes=30")
    return (every, takes), [0] * instance.num_machines


def clean_if_due(op: Operation, worked: Any, data: Any) -> None:
    (every, takes), so_far = data, worked[op.machine]
    # All bits are set if it has worked, and would pass the limit. A branch is often mispredicted.
    is_due = (-so_far & (every - so_far - op.time)) >> 63
    op.setup += takes & is_due
    worked[op.machine] = op.time + (so_far & ~is_due)


def are_equal(worked: Any, other: Any, data: Any) -> bool:
    """Less work is not always better: it may move a cleaning out of the machine's idle time."""
    different = 0
    for machine in range(len(worked)):
        different += worked[machine] != other[machine]
    return not different


def cleanings(instance: Instance) -> Kernel:
    """Each machine's work, with the fewest cleanings that the constraint cleaning leaves it."""
    from sdst_constraints.cleanings import kernel_for

    own = next(one for one in instance.constraints if one.function is cleaning)
    return kernel_for(instance, **own.options_in(instance.tick))


def _unless_it_is_cleaned(instance: Instance) -> str | None:
    is_cleaned = any(one.function is cleaning for one in instance.constraints)
    return None if is_cleaned else "it is for the constraint cleaning"


LAGS = Constraint("lags", lags, hold=arrive_later, no_worse=always, label="wait", enforces="lags")
BUFFER = Constraint(
    "buffer",
    buffer,
    hold=wait_for_room,
    update=note_entry,
    no_worse=are_no_later,
    label="full buffer",
)
CLEANING = Constraint(
    "cleaning",
    cleaning,
    hold=clean_if_due,
    no_worse=are_equal,
    durations=("every", "takes"),
    bound="cleanings",
)
CLEANINGS = KernelBound("cleanings", cleanings, declines=_unless_it_is_cleaned)
