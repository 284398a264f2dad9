"""Random instances."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sdst_core.model.instance import Instance
from sdst_core.model.limits import MAX_DATE, MAX_TIME, check_lines, check_size
from sdst_core.model.plant import InstanceOrPlant, Plant
from sdst_core.model.problem import NON_ANTICIPATORY, Times
from sdst_core.model.rules import UNLIMITED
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
    lines: int | None = None,
    barred_share: float = 0.0,
) -> InstanceOrPlant:
    """Make a random instance, or a random plant of several lines.

    The same arguments always give the same instance. Asking for dates, weights or rules leaves its
    processing and setup times as they are. Times are whole and uniformly drawn, and one tick is one
    unit.

    Dates are scaled by H, an estimate of one machine's work: its processing time on average, plus a
    quarter of `max_setup` for each job, all divided by the number of lines.

    Parameters
    ----------
    jobs
        The number of jobs.
    machines
        The number of machines, in each line if there are several.
    seed
        The seed of the random numbers, from 0 to ``2**32 - 1``.
    max_processing
        Processing times are drawn from 1 to this.
    max_setup
        Setup times are drawn from 1 to this; 0 gives no setups.
    setup_mode
        As for `Instance`.
    initial_setups
        Whether the first job needs a setup too.
    release_dates
        Whether to draw release dates, from 0 to 0.5 H.
    due_dates
        Whether to draw due dates, from 0.1 H to 0.9 H after the job's release date plus its own
        processing time.
    weights
        Whether to draw weights, from 1 to 10.
    available_from
        Whether to draw a time from 0 to 0.1 H at which each machine becomes available.
    forbidden_share
        The chance that one job may not come directly after another. The pairs of one random order
        are never forbidden, so that some sequence is left.
    buffers
        As for `Instance`.
    tightness
        Draws due dates with this range: ``"loose"`` is 0.25 H to 1.05 H, ``"medium"`` is 0.1 H to
        0.9 H, and ``"tight"`` is 0 to 0.5 H.
    lines
        The number of lines, each with times and setups of its own.
    barred_share
        The chance that a job is barred from a line. No job is barred from all. It needs `lines`.

    Returns
    -------
    Instance or Plant
        A `Plant` if `lines` is given, even as 1.

    Raises
    ------
    InputError
        A size, time, share or seed is out of range, or a word is unknown.

    Examples
    --------
    >>> from sdst_core import generate
    >>> generate(8, 3, seed=1)
    <Instance random_8x3_p99_s49_seed1: 8×3, non-anticipatory>
    """
    check_lines(count := 1 if lines is None else lines)
    check_size(jobs, machines, count if max_setup else 1)
    for name, value, low in (("max_processing", max_processing, 1), ("max_setup", max_setup, 0)):
        if not low <= value <= MAX_TIME:
            raise InputError(f"{name} is {value}: it must be from {low} to {MAX_TIME:,}")
    if not 0 <= seed < 2**32:
        raise InputError(f"the seed is {seed}: it must be from 0 to {2**32 - 1:,}")
    for name, share in (("forbidden", forbidden_share), ("barred", barred_share)):
        if not 0 <= share <= 1:
            raise InputError(f"the {name} share is {share}: it must be from 0 to 1")
    if barred_share and lines is None:
        raise InputError("jobs can be barred only from lines: give their number")
    if tightness is not None and tightness not in TIGHTNESS:
        raise InputError(f"the tightness is {tightness!r}: use {', '.join(TIGHTNESS)}")
    random = np.random.RandomState(seed)  # numpy keeps this stream the same in every release

    def draw(high: int, *shape: int) -> np.ndarray[tuple[int, ...], np.dtype[np.int32]]:
        return random.randint(min(1, high), high + 1, shape, dtype=np.int32)

    processing = draw(max_processing, jobs, machines)
    horizon = min(MAX_DATE // 4, int(processing.sum() // machines + jobs * max_setup // 4) // count)

    def dates(stream: int, low: float, high: float, count: int) -> Times:
        shares = np.random.RandomState([seed, stream]).uniform(low, high, count)
        return (shares * horizon).astype(np.int64)

    released = dates(1, 0, 0.5, jobs) * release_dates
    due = released + processing.sum(axis=1) + dates(2, *TIGHTNESS[tightness or "medium"], jobs)
    name = f"random_{jobs}x{machines}_p{max_processing}_s{max_setup}_seed{seed}"
    name += f"_{tightness}" * bool(tightness) + f"_lines{lines}" * bool(lines)

    def line(number: int) -> Instance:
        times = draw(max_processing, jobs, machines) if number else processing
        setups = draw(max_setup, machines, jobs, jobs) if max_setup else None
        if setups is not None:
            setups[:, np.arange(jobs), np.arange(jobs)] = 0
        return Instance(
            times,
            setups,
            initial_setups=draw(max_setup, machines, jobs)
            if initial_setups and max_setup
            else None,
            setup_mode=setup_mode,
            release_dates=released,
            due_dates=due if due_dates or tightness else None,
            weights=np.random.RandomState([seed, 3]).randint(1, 11, jobs) if weights else None,
            available_from=dates(4, 0, 0.1, machines * count)[number::count] * available_from,
            forbidden_pairs=_forbidden_pairs(jobs, forbidden_share, seed)
            if forbidden_share
            else (),
            buffers=buffers,
            name=name,
        )

    if lines is None:
        return line(0)
    eligible = _eligible(jobs, lines, barred_share, seed, keeps_an_order=forbidden_share > 0)
    return Plant([line(number) for number in range(lines)], eligible=eligible, name=name)


def _eligible(
    jobs: int, lines: int, share: float, seed: int, keeps_an_order: bool
) -> NDArray[np.bool_]:
    """Each job has a home. With forbidden pairs, the hidden order is cut into one for each line."""
    random = np.random.RandomState([seed, 6])
    eligible = random.uniform(size=(jobs, lines)) >= share
    order = _hidden_order(jobs, seed)[1] if keeps_an_order else random.permutation(jobs)
    eligible[order, np.arange(jobs) * lines // jobs] = True
    return eligible


def _hidden_order(jobs: int, seed: int) -> tuple[NDArray[np.float64], Times]:
    """A random number for each pair of jobs, and the order whose pairs are never forbidden."""
    random = np.random.RandomState([seed, 5])
    return random.uniform(size=(jobs, jobs)), random.permutation(jobs)


def _forbidden_pairs(jobs: int, share: float, seed: int) -> Times:
    chances, order = _hidden_order(jobs, seed)
    forbidden = chances < share
    forbidden[order, np.roll(order, -1)] = False
    return np.argwhere(forbidden)
