"""Making a failing instance as small and plain as it can be."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sdst_core.model.instance import ANTICIPATORY, NON_ANTICIPATORY, Instance

_SECONDS = 15.0


def shrink(instance: Instance, fails: Callable[[Instance], bool]) -> Instance:
    """Take simplifications for as long as the failure stays."""
    until = time.monotonic() + _SECONDS
    while True:
        for simpler in _simplifications(instance):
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

    def variant(arrays: list[Any], setup_mode: list[str] = modes) -> Instance:
        return Instance(
            *arrays[:2], initial_setups=arrays[2], setup_mode=setup_mode, name=instance.name
        )

    for job in range(instance.num_jobs if instance.num_jobs > 1 else 0):
        kept = np.delete(np.arange(instance.num_jobs), job)
        yield variant([processing[kept], setups[:, kept][:, :, kept], initial[:, kept]])
    for machine in range(instance.num_machines if instance.num_machines > 1 else 0):
        kept = np.delete(np.arange(instance.num_machines), machine)
        yield variant([processing[:, kept], setups[kept], initial[kept]], [modes[k] for k in kept])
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
