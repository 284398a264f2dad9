"""From when a line's jobs leave each machine, to when their setups and their processing begin."""

import numpy as np

from sdst_core.model.instance import Instance
from sdst_core.model.line import calendars_of
from sdst_core.model.problem import Times
from sdst_core.model.rules import BLOCKING


def moments_of(
    instance: Instance, jobs: list[int], setup: Times, leave: Times, sets_up_early: bool
) -> tuple[Times, ...]:
    """The `MOMENTS` of the operations. All tables are ``[position, machine]``.

    Unless it `sets_up_early`, each setup comes just before its operation.
    """
    free_at = np.vstack([instance.available_from, leave[:-1]])
    if calendars_of(instance).has_breaks:
        return *_around_breaks(instance, jobs, free_at, setup, leave, sets_up_early), leave
    start = leave - instance.processing[jobs]
    if instance.buffers == BLOCKING:  # a job enters a machine as it leaves the one before
        early = np.array(instance.anticipatory)
        ready = np.maximum(free_at[:, 0] + setup[:, 0] * early[0], instance.release_dates[jobs])
        start = np.column_stack([ready, leave[:, :-1]]) + setup * ~early
    setup_start = np.where(np.array(instance.anticipatory) & sets_up_early, free_at, start - setup)
    return setup_start, setup_start + setup, start, start + instance.processing[jobs], leave


def _around_breaks(
    instance: Instance, jobs: list[int], free_at: Times, setup: Times, end: Times, is_early: bool
) -> tuple[Times, Times, Times, Times]:
    """The start and end of each setup and operation. Neither lies within a break, if it lasts."""
    arrival = np.column_stack([instance.release_dates[jobs], end[:, :-1]])
    entry = np.where(instance.anticipatory, free_at, np.maximum(free_at, arrival))
    setup_start, setup_end, start = np.zeros((3, *end.shape), dtype=np.int64)
    for at in np.ndindex(end.shape):
        calendar, length = calendars_of(instance).machines[at[1]], setup.item(at)
        start[at] = calendar.start_of(end.item(at), instance.processing.item(jobs[at[0]], at[1]))
        latest = calendar.start_of(start.item(at), length)
        setup_end[at] = calendar.end_of(min(entry.item(at), latest) if is_early else latest, length)
        setup_start[at] = calendar.start_of(setup_end.item(at), length)
    return setup_start, setup_end, start, end
