"""Random instances."""

from collections.abc import Sequence

import numpy as np

from sdst_core.model.instance import NON_ANTICIPATORY, Instance
from sdst_core.model.limits import MAX_TIME, check_size
from sdst_core.support.errors import InputError


def generate(
    jobs: int,
    machines: int,
    *,
    seed: int = 0,
    max_processing: int = 99,
    max_setup: int = 49,
    setup_mode: str | Sequence[str] = NON_ANTICIPATORY,
    initial_setups: bool = False,
) -> Instance:
    """An instance with times uniform on 1..max_processing and setups on 1..max_setup.

    A `max_setup` of 0 gives no setups. The same arguments always give the same instance.
    """
    check_size(jobs, machines)
    for name, value, low in (("max_processing", max_processing, 1), ("max_setup", max_setup, 0)):
        if not low <= value <= MAX_TIME:
            raise InputError(f"{name} is {value}: it must be from {low} to {MAX_TIME:,}")
    if not 0 <= seed < 2**32:
        raise InputError(f"the seed is {seed}: it must be from 0 to {2**32 - 1:,}")
    random = np.random.RandomState(seed)  # numpy keeps this stream the same in every release

    def draw(high: int, *shape: int) -> np.ndarray[tuple[int, ...], np.dtype[np.int32]]:
        return random.randint(min(1, high), high + 1, shape, dtype=np.int32)

    processing = draw(max_processing, jobs, machines)
    setups = draw(max_setup, machines, jobs, jobs)
    setups[:, np.arange(jobs), np.arange(jobs)] = 0
    return Instance(
        processing,
        setups,
        initial_setups=draw(max_setup, machines, jobs) if initial_setups else None,
        setup_mode=setup_mode,
        name=f"random_{jobs}x{machines}_p{max_processing}_s{max_setup}_seed{seed}",
    )
