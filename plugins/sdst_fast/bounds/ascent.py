"""Maximising a concave function by Shor's (1985) r-algorithm.

It is a subgradient method that stretches space along the difference of successive subgradients,
and so follows a narrow ridge. The time-indexed bound needs a quarter of the usual evaluations.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sdst_fast.lanes import Array

_DILATION, _GROWTH, _SHRINKING = 2.0, 1.2, 0.95


def ascend(
    value_at: Callable[[Array], tuple[int, Array]], start: Array
) -> Iterator[tuple[int, Array]]:
    """Each point that it tries, with its value. It ends where the steps have become tiny."""
    point, step = start.astype(float), 0.3 * abs(start).sum() / max(1, len(start)) + 1
    space = np.eye(len(start))
    value, slope = value_at(point)
    yield value, point
    while (length := np.linalg.norm(stretched := np.einsum("ij,i->j", space, slope))) > 1e-12:
        direction, taken = np.einsum("ij,j->i", space, stretched / length), 0
        if step * abs(direction).max() < 0.1:
            return
        new_slope = slope
        while not taken or (direction * new_slope).sum() > 0:
            point, taken = point + step * direction, taken + 1
            step *= 1 if taken % 3 else _GROWTH
            value, new_slope = value_at(point)
            yield value, point
        step *= _SHRINKING if taken == 1 else 1
        turn = np.einsum("ij,i->j", space, new_slope - slope)
        turn /= np.linalg.norm(turn) + 1e-300
        space += np.outer(np.einsum("ij,j->i", space, turn), turn * (1 / _DILATION - 1))
        slope = new_slope
