"""Finding the products and the families behind an instance's times and setups."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core import Instance, Plant
from sdst_tables.aliases import Times, Value
from sdst_tables.readings.model import JOINT
from sdst_tables.words.labels import key

_ROUND_AMOUNTS = (1, 100, 1_000)
_MOST_PAIRED, _SAMPLE = 8, 40
UNKNOWN = -1


class Product(NamedTuple):
    job: int
    """Its first."""
    amount: Fraction
    times: list[Fraction | None]
    """For that amount, on the machines of all lines. None where a line cannot take it."""


class Changeovers(NamedTuple):
    """One machine's, between the labels of a column."""

    by: str
    labels: list[str]
    times: Times
    """``[from, to]`` in ticks or units of cost, or UNKNOWN. The last row is the start."""
    forbidden: NDArray[np.bool_]


def are_labels(values: Sequence[Value]) -> bool:
    """Whether each would be told from the others when it is read again."""
    distinct = {*values}
    is_plain = all(isinstance(value, str | int) for value in distinct)
    return is_plain and len({key(str(value)) for value in distinct} - {""}) == len(distinct)


def products_by(
    problem: Instance | Plant, labels: Sequence[Value], quantities: Sequence[Value] | None
) -> dict[Value, Product] | None:
    """None unless the jobs of each label have one family, and times in step with the quantities."""
    if not all(isinstance(one, int | float) and 0 < one < 10**9 for one in quantities or ()):
        return None
    products: dict[Value, Product] = {}
    for job, (label, may_take) in enumerate(zip(labels, problem.eligible, strict=True)):
        amount = Fraction(str(quantities[job])) if quantities else Fraction(1)
        times = [
            ticks * problem.tick if is_open else None
            for line, is_open in zip(problem.lines, may_take, strict=True)
            for ticks in line.processing[job].tolist()
        ]
        first = products.setdefault(label, Product(job, amount, times))
        is_kin = not problem.families or problem.families[job] == problem.families[first.job]
        if not is_kin or _scaled(first, amount).times != times:
            return None
    return {
        label: _for_a_round_amount(one) if quantities else one for label, one in products.items()
    }


def _scaled(product: Product, amount: Fraction) -> Product:
    times = [time and time * amount / product.amount for time in product.times]
    return Product(product.job, amount, times)


def _for_a_round_amount(product: Product) -> Product:
    scaled = [_scaled(product, Fraction(amount)) for amount in _ROUND_AMOUNTS]
    for parts, one in itertools.product((1, 10, 10_000), scaled):
        if not any(time and time * parts % 1 for time in one.times):
            return one
    return product


def groupings(columns: Mapping[str, Sequence[Value]]) -> Iterator[tuple[str, list[str]]]:
    """Each column that groups the jobs, the coarsest first, and then pairs of them."""
    grouping = [
        (name, [*map(str, values)])
        for name, values in columns.items()
        if 1 < len({*values}) < len(values) and are_labels(values)
    ]
    yield from (singles := sorted(grouping, key=lambda one: len({*one[1]})))
    for (one, ours), (other, theirs) in itertools.combinations(singles[:_MOST_PAIRED], 2):
        joint = [*map(JOINT.join, zip(ours, theirs, strict=True))]
        if len({*joint}) < len(joint) and are_labels(joint):
            yield one + JOINT + other, joint


def changeovers_by(
    matrix: Times, forbidden: Times, by: str, labels: Sequence[str], jobs: NDArray[np.intp]
) -> Changeovers | None:
    """None unless the `matrix`, with the start last, depends only on these `jobs`' labels."""
    names = [*dict.fromkeys(labels)]
    places = {name: at for at, name in enumerate(names)}
    codes = np.array([places[label] for label in labels])
    stated = matrix * 2
    stated[tuple(forbidden.T)] += 1
    for own in (jobs[:_SAMPLE], jobs):
        rows, columns = np.nonzero(~np.eye(len(own) + 1, len(own), dtype=bool))
        origins, targets = np.append(own, -1)[rows], own[columns]
        pairs = np.append(codes, -1)[origins], codes[targets]
        table = np.full((len(names) + 1, len(names)), 2 * UNKNOWN)
        table[pairs] = stated[origins, targets]
        if (table[pairs] != stated[origins, targets]).any():
            return None
    return Changeovers(by, names, table // 2, table % 2 == 1)
