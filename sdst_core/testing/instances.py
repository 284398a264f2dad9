"""Small instances of the kinds on which bounds and searches go wrong."""

from collections.abc import Iterator

import numpy as np

from sdst_core.model.instance import ANTICIPATORY, NON_ANTICIPATORY, Instance
from sdst_core.model.limits import MAX_TIME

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
)


def awkward_instances(count: int, *, seed: int = 0, max_jobs: int = 6) -> Iterator[Instance]:
    """Seeded instances that cycle through every kind, setup mode, and use of initial setups."""
    for index in range(count):
        random = np.random.default_rng([seed, index])
        kind = KINDS[index % len(KINDS)]
        n = 1 if kind == "one-job" else max(2, max_jobs - int(random.integers(4)) ** 2 // 3)
        m = {"one-machine": 1, "many-machines": 18}.get(kind, int(random.integers(2, 6)))
        processing, setups = _times(kind, n, m, random)
        mixed = random.choice([ANTICIPATORY, NON_ANTICIPATORY], m).tolist()
        modes = [[NON_ANTICIPATORY], [ANTICIPATORY], mixed]
        initial = setups[:, n] if index % 4 == 3 else None
        setups[:, np.arange(n), np.arange(n)] = 0
        yield Instance(
            processing,
            setups[:, :n],
            initial_setups=initial,
            setup_mode=list(modes[index % 3]),
            name=f"{kind}-{seed}-{index}",
        )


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
    return processing, setups
