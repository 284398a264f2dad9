"""Random instances."""

from collections.abc import Sequence

import numpy as np

from sdst_core.model.instance import NON_ANTICIPATORY, UNLIMITED, Instance, Times
from sdst_core.model.limits import MAX_DATE, MAX_TIME, check_size
from sdst_core.support.errors import InputError

# How long after it could end a job is due, in shares of the average machine's work.
TIGHTNESS = {"loose": (0.25, 1.05), "medium": (0.1, 0.9), "tight": (0.0, 0.5)}


def generate(
    jobs: int,
    machines: int,
    *,
    seed: int = 0,
    max_processing: int = 99,
    max_setup: int = 49,
    setup_mode: str | Sequence[str] = NON_ANTICIPATORY,
    initial_setups: bool = False,
    release_dates: bool = False,
    due_dates: bool = False,
    weights: bool = False,
    available_from: bool = False,
    forbidden_share: float = 0.0,
    buffers: str = UNLIMITED,
    tightness: str | None = None,
) -> Instance:
    """An instance with times uniform on 1..max_processing and setups on 1..max_setup.

    A `max_setup` of 0 gives no setups. The same arguments always give the same instance, and
    the other flags leave its times as they are.

    With H the average machine's work, release dates lie within H/2, and machines become available
    within H/10. A job is due 0.1 H to 0.9 H after it could end. A `tightness` draws due dates
    too: "loose" is 0.25 H to 1.05 H, "tight" is up to 0.5 H, and "medium" is the usual range.
    Weights are 1 to 10.
    `forbidden_share` of the pairs are forbidden, but never those of one hidden order.
    """
    check_size(jobs, machines)
    for name, value, low in (("max_processing", max_processing, 1), ("max_setup", max_setup, 0)):
        if not low <= value <= MAX_TIME:
            raise InputError(f"{name} is {value}: it must be from {low} to {MAX_TIME:,}")
    if not 0 <= seed < 2**32:
        raise InputError(f"the seed is {seed}: it must be from 0 to {2**32 - 1:,}")
    if not 0 <= forbidden_share <= 1:
        raise InputError(f"the forbidden share is {forbidden_share}: it must be from 0 to 1")
    if tightness is not None and tightness not in TIGHTNESS:
        raise InputError(f"the tightness is {tightness!r}: use {', '.join(TIGHTNESS)}")
    random = np.random.RandomState(seed)  # numpy keeps this stream the same in every release

    def draw(high: int, *shape: int) -> np.ndarray[tuple[int, ...], np.dtype[np.int32]]:
        return random.randint(min(1, high), high + 1, shape, dtype=np.int32)

    processing = draw(max_processing, jobs, machines)
    setups = draw(max_setup, machines, jobs, jobs)
    setups[:, np.arange(jobs), np.arange(jobs)] = 0
    horizon = min(MAX_DATE // 4, int(processing.sum() // machines + jobs * max_setup // 4))

    def dates(stream: int, low: float, high: float, count: int) -> Times:
        shares = np.random.RandomState([seed, stream]).uniform(low, high, count)
        return (shares * horizon).astype(np.int64)

    released = dates(1, 0, 0.5, jobs) * release_dates
    due = released + processing.sum(axis=1) + dates(2, *TIGHTNESS[tightness or "medium"], jobs)
    return Instance(
        processing,
        setups,
        initial_setups=draw(max_setup, machines, jobs) if initial_setups else None,
        setup_mode=setup_mode,
        release_dates=released,
        due_dates=due if due_dates or tightness else None,
        weights=np.random.RandomState([seed, 3]).randint(1, 11, jobs) if weights else None,
        available_from=dates(4, 0, 0.1, machines) * available_from,
        forbidden_pairs=_forbidden_pairs(jobs, forbidden_share, seed) if forbidden_share else (),
        buffers=buffers,
        name=f"random_{jobs}x{machines}_p{max_processing}_s{max_setup}_seed{seed}"
        + (f"_{tightness}" if tightness else ""),
    )


def _forbidden_pairs(jobs: int, share: float, seed: int) -> Times:
    random = np.random.RandomState([seed, 5])
    forbidden, order = random.uniform(size=(jobs, jobs)) < share, random.permutation(jobs)
    forbidden[order, np.roll(order, -1)] = False
    return np.argwhere(forbidden)
