"""Orders of one product, which a tour can take as one block."""

import numpy as np

from sdst_core import Tour
from sdst_fast.lanes import Array


def product_blocks(tour: Tour) -> list[Array]:
    """Sets of jobs with the same arcs to all others, but for a constant in each column."""
    size = len(tour.cost)
    cost = tour.cost - tour.cost[-1]
    cost = np.where(tour.allowed, cost, cost.min() - 1).astype(np.uint64)
    np.fill_diagonal(cost, 0)
    keys = np.random.default_rng(0).integers(2**64, size=size, dtype=np.uint64)
    # Two alike jobs have the same row, once each one's own entry is its arc to the other.
    rows = (cost @ keys)[:, None] + cost * keys[:, None]
    columns = (keys @ cost)[:, None] + cost.T * keys[:, None]
    are_alike = (rows == rows.T) & (columns == columns.T) & tour.allowed
    are_alike[-1] = are_alike[:, -1] = False
    leaders = (are_alike | np.eye(size, dtype=bool)).argmax(axis=1)
    return [np.flatnonzero(leaders == leader) for leader in np.unique(leaders)]


def between_blocks(tour: Tour, blocks: list[Array]) -> Tour:
    arcs = np.ix_([block[-1] for block in blocks], [block[0] for block in blocks])
    return Tour(tour.cost[arcs], tour.allowed[arcs] & ~np.eye(len(blocks), dtype=bool))
