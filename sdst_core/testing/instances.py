"""Instances of the kinds on which bounds and searches go wrong."""

from collections.abc import Iterator

import numpy as np

from sdst_core.model.instance import Instance
from sdst_core.model.limits import MAX_TIME
from sdst_core.model.problem import ANTICIPATORY, NON_ANTICIPATORY, Times

KINDS = (
    "uniform",
    "no-setups",
    "large-setups",
    "zeros",
    "ties",
    "identical-jobs",
    "families",
    "non-triangular",
    "huge",
    "huge-and-close",
    "one-job",
    "one-machine",
    "many-machines",
    "mixed-sizes",
    "long-and-short",
    "nearly-empty",
    "rare-long-setups",
)
# Few machines make bounds tight, so that a slight excess shows.
_UNEVEN = KINDS[-4:]
# Some lie at the edges of words and vectors.
_LARGE_SIZES = (70, 10, 33, 17, 12, 48, 16, 24, 65, 15)
_MANY_MACHINES = (0, 0, 10, 33)


def awkward_instances(count: int, *, seed: int = 0, max_jobs: int = 6) -> Iterator[Instance]:
    """Make small instances of the kinds on which bounds and searches tend to go wrong.

    They cycle through zeros, ties, identical jobs, families, huge times, setups that break the
    triangle inequality, tiny times beside huge ones, one job, one machine, many machines and more.
    Each kind comes in every setup mode, with and without initial setups.

    Parameters
    ----------
    count
        How many to make. The first 204 cover every combination.
    seed
        The seed of the random numbers. The same seed gives the same instances.
    max_jobs
        The most jobs in an instance. Less than 2 counts as 2.

    Returns
    -------
    iterator of Instance
        Each is named after its kind, the seed and its number.

    Examples
    --------
    >>> from sdst_core.testing import awkward_instances
    >>> [instance.name for instance in awkward_instances(3)]
    ['uniform-0-0', 'no-setups-0-1', 'large-setups-0-2']
    """
    return (_awkward_instance(index, seed, max_jobs) for index in range(count))


def large_instances(count: int, seed: int) -> list[Instance]:
    """Of 10 to 70 jobs, the smallest first. Every third has a `planted_instance`'s order."""
    instances = []
    for index in range(count):
        n, number = _LARGE_SIZES[index % len(_LARGE_SIZES)], index - index // 3
        if index % 3 == 0:
            instances.append(planted_instance(n, index // 3, seed))
        elif KINDS[number % len(KINDS)] != "one-job":
            instances.append(_awkward_instance(number, seed, n, _MANY_MACHINES[index % 4], least=n))
    return sorted(instances, key=lambda instance: instance.num_jobs)


def planted_instance(
    n: int, index: int, seed: int, *, unique: bool = False, initial: bool = False
) -> Instance:
    """Its `chain_of_cheapest` is optimal or nearly so, and even a weak bound comes close to it.

    One machine is never idle, and the order has only the cheapest setups. If the optimum is
    `unique`, any other setup is several times as long as that whole schedule. With `initial`, that
    holds for the initial setups too, and the order closes to a wheel.
    """
    random, m = np.random.default_rng([seed, index, 2]), (1, 5, 2, 20, 3)[index % 5]
    bottleneck, cheapest = (m - 1, 0, m // 2)[index % 3], 3 * (index % 2)
    processing = random.integers(1, 4, (n, m))
    processing[:, bottleneck] += random.integers(10 * m, 10 * m + 60, n)
    processing[0, :bottleneck] = processing[-1, bottleneck + 1 :] = 0
    dearer = 3 * unique * (processing.sum() + n * m * cheapest)
    setups = random.integers(1, 50, (m, n + 1, n)) + cheapest + dearer
    setups[:, range(n - 1), range(1, n)], setups[:, range(n), range(n)] = cheapest, 0
    if initial:
        setups[:, n - 1 :, 0] = cheapest
    places = random.permutation(n)  # or a rule that favours rising numbers would pass
    return Instance(
        processing[places],
        setups[:, places][:, :, places],
        initial_setups=setups[:, n, places] * initial,
        setup_mode=(ANTICIPATORY, NON_ANTICIPATORY)[index // 2 % 2],
        name=f"planted-{seed}-{index}",
    )


def _awkward_instance(
    index: int, seed: int, max_jobs: int, machines: int = 0, least: int = 2
) -> Instance:
    random, kind = np.random.default_rng([seed, index]), KINDS[index % len(KINDS)]
    n = 1 if kind == "one-job" else max(least, max_jobs - int(random.integers(4)) ** 2 // 3)
    usual = int(random.choice([1, 1, 2, 3]) if kind in _UNEVEN else random.integers(2, 6))
    m = {"one-machine": 1, "many-machines": 18}.get(kind, machines or usual)
    processing, setups = _times(kind, n, m, random)
    mixed = random.choice([ANTICIPATORY, NON_ANTICIPATORY], m).tolist()
    modes = [[NON_ANTICIPATORY], [ANTICIPATORY], mixed]
    initial = setups[:, n] if index % 4 == 3 else None
    setups[:, np.arange(n), np.arange(n)] = 0
    return Instance(
        processing,
        setups[:, :n],
        initial_setups=initial,
        setup_mode=list(modes[index % 3]),
        name=f"{kind}-{seed}-{index}",
    )


def of_any_size(shape: int | tuple[int, ...], digits: int, random: np.random.Generator) -> Times:
    """Whole numbers from 0, of which about as many have one digit as two, and so on."""
    return np.array(10 ** random.uniform(0, digits, shape) - 1, dtype=np.int64)


def _times(kind: str, n: int, m: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Processing times, and setups whose last row is the initial one."""
    low, high, setup_low, setup_high = {
        "no-setups": (1, 99, 0, 0),
        "large-setups": (1, 9, 0, 200),
        "ties": (1, 2, 0, 1),
        "huge": (0, MAX_TIME, 0, MAX_TIME),
        "huge-and-close": (MAX_TIME - 9, MAX_TIME, MAX_TIME - 9, MAX_TIME),
    }.get(kind, (1, 99, 1, 49))
    processing = random.integers(low, high, (n, m), endpoint=True)
    setups = random.integers(setup_low, setup_high, (m, n + 1, n), endpoint=True)
    if kind == "zeros":
        processing *= random.integers(2, size=processing.shape)
        setups *= random.integers(2, size=setups.shape)
    elif kind == "non-triangular":
        setups = np.where(random.random((n + 1, n)) < 0.35, setups // 20, setups + 300)
    elif kind in ("identical-jobs", "families"):
        family = random.integers((n + 1) // 2, size=n)
        setups[:, np.arange(n), np.arange(n)] *= int(
            kind == "identical-jobs" and random.integers(2)
        )
        setups = setups[:, [*family, n]][:, :, family]
        processing = processing[family] if kind == "identical-jobs" else processing
    elif kind == "mixed-sizes":
        digits = int(random.integers(3, 10))
        processing, setups = (
            of_any_size(one.shape, digits, random) for one in (processing, setups)
        )
    elif kind == "long-and-short":
        processing = processing // 10 * 10 ** random.choice([0, 0, 1, 3, 6], size=(n, 1))
        setups = setups // 20 * random.integers(2)
    elif kind == "nearly-empty":
        processing *= random.random((n, 1)) < 0.6
        setups = setups // 16 * (random.random(setups.shape) < 0.15)
    elif kind == "rare-long-setups":
        processing //= 20
        setups = np.where(random.random(setups.shape) < 0.2, setups * 10 ** random.integers(5), 0)
    return processing, setups
