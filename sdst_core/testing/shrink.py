"""Making a failing instance as small and plain as it can be."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from sdst_core.model.instance import ANTICIPATORY, NON_ANTICIPATORY, Instance, with_goal
from sdst_core.model.plant import Plant
from sdst_core.testing.plants import smaller_plants

_SECONDS = 15.0


def shrink(instance: Instance | Plant, fails: Callable[[Any], bool]) -> Instance | Plant:
    """Take simplifications for as long as the failure stays."""
    until = time.monotonic() + _SECONDS
    while True:
        for simpler in (
            smaller_plants(instance) if isinstance(instance, Plant) else _simplifications(instance)
        ):
            if time.monotonic() > until:
                return instance
            if fails(simpler):
                instance = simpler
                break
        else:
            return instance


def _simplifications(instance: Instance) -> Iterator[Instance]:
    times = [instance.processing, instance.setups, instance.initial_setups]
    (processing, setups, initial), modes = times, list(instance.machine_modes)

    all_jobs, all_machines = range(instance.num_jobs), range(instance.num_machines)

    def variant(arrays: list[Any], setup_mode: list[str] = modes) -> Instance:
        return _part(instance, arrays, setup_mode, all_jobs, all_machines)

    halves = (all_jobs[len(all_jobs) // 2 :], all_jobs[: len(all_jobs) // 2])
    singles = ([job] for job in all_jobs if len(all_jobs) > 1)
    for dropped in (*(halves if len(all_jobs) > 9 else ()), *singles):
        kept = [other for other in all_jobs if other not in dropped]
        arrays = [processing[kept], setups[:, kept][:, :, kept], initial[:, kept]]
        yield _part(instance, arrays, modes, kept, all_machines)
    for machine in all_machines if len(all_machines) > 1 else ():
        kept = [other for other in all_machines if other != machine]
        arrays = [processing[:, kept], setups[kept], initial[kept]]
        yield _part(instance, arrays, [modes[other] for other in kept], all_jobs, kept)
    if instance.setup_mode == "mixed":
        yield from (variant(times, [mode]) for mode in (NON_ANTICIPATORY, ANTICIPATORY))
    for divisor in (2**40, 1000, 2):
        for index, array in enumerate(times):
            if array.any():
                yield variant([*times[:index], array // divisor, *times[index + 1 :]])
    for divisor in (2**40, 2):
        for index, array in enumerate(times):
            for place in np.argwhere(array):
                changed = array.copy()
                changed[tuple(place)] //= divisor
                yield variant([*times[:index], changed, *times[index + 1 :]])


def _part(
    instance: Instance,
    times: list[Any],
    modes: list[str],
    jobs: Sequence[int],
    machines: Sequence[int],
) -> Instance:
    """Other times, with the dates, rules and goal of the jobs and machines that are kept."""
    new, goal = {old: index for index, old in enumerate(jobs)}, instance.goal
    pairs = instance.forbidden_pairs.tolist()
    part = Instance(
        *times[:2],
        initial_setups=times[2],
        setup_mode=modes,
        name=instance.name,
        release_dates=instance.release_dates[jobs],
        due_dates=instance.due_dates[jobs],
        weights=instance.weights[jobs],
        available_from=instance.available_from[machines],
        forbidden_pairs=[
            (new[one], new[other]) for one, other in pairs if {one, other} <= new.keys()
        ],
        buffers=instance.buffers,
        breaks=[instance.breaks[machine] for machine in machines],
        uninterrupted=[instance.uninterrupted[machine] for machine in machines],
    )
    first, last = (
        tuple(new[job] for job in pins if job in new) for pins in (goal.first, goal.last)
    )
    return with_goal(part, attrs.evolve(goal, first=first, last=last))
