"""Paired tests between configurations."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Mapping
from statistics import fmean
from typing import NamedTuple

from scipy.stats import wilcoxon

from sdst_core.experiments.rows import Row


class PairedTest(NamedTuple):
    one: str
    other: str
    instances: int
    one_lower: int
    other_lower: int
    p: float
    """Adjusted by Holm's method for the number of pairs."""


def paired_tests(
    runs: Mapping[str, list[Row]], measure: Callable[[Row], float]
) -> list[PairedTest]:
    """Wilcoxon's signed-rank test. Seeds are averaged first: they are not independent instances."""
    means = {}
    for variant, rows in runs.items():
        values = defaultdict(list)
        for row in rows:
            values[row["instance"]].append(measure(row))
        means[variant] = {instance: fmean(seeds) for instance, seeds in values.items()}
    tests = []
    for one, other in itertools.combinations(means, 2):
        leads = [
            means[one][name] - means[other][name] for name in means[one] if name in means[other]
        ]
        differing = [lead for lead in leads if lead]
        p = float(wilcoxon(differing).pvalue) if len(differing) > 1 else 1.0
        lower = sum(lead < 0 for lead in leads)
        tests.append(PairedTest(one, other, len(leads), lower, len(differing) - lower, p))
    adjusted, floor = [], 0.0
    for rank, test in enumerate(sorted(tests, key=lambda test: test.p)):
        floor = max(floor, min(1.0, (len(tests) - rank) * test.p))
        adjusted.append(test._replace(p=floor))
    return adjusted
