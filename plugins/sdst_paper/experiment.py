"""The tables and the experiment of Choi (1990), beside the figures that the paper prints."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core import generate, solve

FACTORS: dict[str, tuple[float, ...]] = {
    "PS": (0.5, 1.0, 1.5, 2.0),
    "M": (4, 8, 10),
    "N": (5, 6, 7),
}
REPLICATIONS = 10

# fmt: off
# Table 1, by N and then M: binary variables, continuous variables, constraints.
_PUBLISHED_SIZES = (
    (25, 21, 168), (45, 41, 352), (55, 51, 444),
    (33, 25, 243), (57, 49, 511), (69, 61, 645),
    (42, 29, 332), (70, 57, 700), (71, 84, 884),
)
_PUBLISHED_OVERALL = {"mean": 116, "median": 114, "minimum": 40, "maximum": 192}
# Tables 3-9, with the last factor varying fastest.
_PUBLISHED_MEANS = {
    ("PS",): (116, 118, 119, 118),
    ("M",): (114, 117, 115),
    ("N",): (58, 111, 115),
    ("PS", "M"): (95, 116, 106, 120, 117, 117, 121, 119, 117, 118, 117, 118),
    ("PS", "N"): (44, 110, 163, 62, 112, 180, 63, 109, 117, 62, 112, 179),
    ("M", "N"): (57, 109, 175, 57, 112, 182, 59, 112, 173),
    ("PS", "M", "N"): (
        40, 100, 145, 42, 115, 189, 50, 114, 154,
        62, 116, 182, 62, 110, 179, 62, 110, 177,
        64, 105, 192, 62, 110, 183, 61, 112, 177,
        62, 114, 178, 62, 110, 177, 62, 110, 181,
    ),
}
# fmt: on

Counts = NDArray[np.float64]


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str | float]]


def model_size(n: int, m: int) -> tuple[int, int, int]:
    """Eq. 16-18: the MILP's binary variables, continuous variables and constraints."""
    return (
        n * (n - 1) // 2 + (m - 1) * n,
        m * n + 1,
        2 * n + (n * n + 1) * (m - 1) + m * n * (n - 1),
    )


def run_experiment(seed: int) -> Counts:
    """``[bounded or branched, PS, M, N, replication]``. Every run has an instance of its own."""
    shape = (*map(len, FACTORS.values()), REPLICATIONS)
    cells = itertools.product(*FACTORS.values(), range(REPLICATIONS))
    counts = []
    for index, (ratio, m, n, _) in enumerate(cells):
        own_seed = seed * math.prod(shape) + index
        result = solve(generate(int(n), int(m), seed=own_seed, max_setup=round(99 / ratio)))
        counts.append((result.nodes_bounded, result.nodes))
    return np.array(counts, dtype=float).T.reshape(2, *shape)


def tables(counts: Counts) -> list[Table]:
    return [_size_table(), _overall_table(counts), *_mean_tables(counts), _variance_table(counts)]


def analysis_of_variance(values: Counts) -> dict[str, tuple[int, float, float, float]]:
    """For each effect of a balanced design: degrees of freedom, share of variance, F and p."""
    from scipy.stats import f as f_distribution

    names, axes = list(FACTORS), range(len(FACTORS))
    residual = ((values - values.mean(axis=-1, keepdims=True)) ** 2).sum()
    residual_freedom = values.size - values[..., 0].size
    total, effects = ((values - values.mean()) ** 2).sum(), {}
    for kept in (subset for size in axes for subset in itertools.combinations(axes, size + 1)):
        effect = values.mean(axis=tuple(set(range(values.ndim)) - set(kept)), keepdims=True)
        for axis in kept:
            effect = effect - effect.mean(axis=axis, keepdims=True)
        squares = (effect**2).sum() * values.size / effect.size
        freedom = math.prod(values.shape[axis] - 1 for axis in kept)
        ratio = squares / freedom / (residual / residual_freedom)
        p = float(f_distribution.sf(ratio, freedom, residual_freedom))
        effects[" × ".join(names[axis] for axis in kept)] = (freedom, squares / total, ratio, p)
    return effects


def verdict(counts: Counts) -> str:
    effects = analysis_of_variance(np.log(counts[0]))
    others = [name for name, effect in effects.items() if name != "N" and effect[3] < 0.01]
    share = f"N explains {effects['N'][1]:.0%} of the variance of the logarithm of nodes bounded"
    if others:
        return f"The claim that only N matters fails at p < 0.01 for {', '.join(others)}. {share}."
    return f"No effect but N's is significant at p < 0.01, as the paper claims. {share}."


def _size_table() -> Table:
    rows: list[list[str | float]] = []
    for (n, m), printed in zip(
        itertools.product(FACTORS["N"], FACTORS["M"]), _PUBLISHED_SIZES, strict=True
    ):
        size = model_size(int(n), int(m))
        rows.append([n, m, *size, "the same" if size == printed else ", ".join(map(str, printed))])
    return Table(
        "Table 1: size of the MILP, eq. 16-18", ["N", "M", "BV", "CV", "ST", "published"], rows
    )


def _overall_table(counts: Counts) -> Table:
    measures: tuple[Callable[[Counts], float], ...] = (np.mean, np.median, np.min, np.max)
    rows: list[list[str | float]] = [
        [name, printed, *(round(float(measure(nodes))) for nodes in counts)]
        for (name, printed), measure in zip(_PUBLISHED_OVERALL.items(), measures, strict=True)
    ]
    return Table("Table 2: nodes over all 360 runs", ["", "published", "bounded", "branched"], rows)


def _mean_tables(counts: Counts) -> list[Table]:
    found = []
    for number, (names, published) in enumerate(_PUBLISHED_MEANS.items(), 3):
        others = tuple(axis for axis, name in enumerate([*FACTORS, ""], 1) if name not in names)
        means = counts.mean(axis=others).reshape(2, -1).T.round().astype(int).tolist()
        levels = itertools.product(*(FACTORS[name] for name in names))
        rows: list[list[str | float]] = [
            [*level, printed, *mean]
            for level, printed, mean in zip(levels, published, means, strict=True)
        ]
        title = f"Table {number}: mean nodes by {' × '.join(names)}"
        found.append(Table(title, [*names, "published", "bounded", "branched"], rows))
    return found


def _variance_table(counts: Counts) -> Table:
    bounded, branched = (analysis_of_variance(np.log(nodes)) for nodes in counts)
    rows: list[list[str | float]] = [
        [
            name,
            freedom,
            round(share, 3),
            round(ratio, 1),
            *(float(f"{value:.2g}") for value in (p, branched[name][3])),
        ]
        for name, (freedom, share, ratio, p) in bounded.items()
    ]
    header = ["effect", "df", "share", "F", "p", "p for branched"]
    return Table("Analysis of variance of log(nodes bounded)", header, rows)
