"""An instance's setups as one table, ``[previous, job, machine]``.

Row n holds the initial setups, and column n is zero. Lines with equal setups share the table and
all that is worked out from it, so that a plant's memory does not grow as its lines times n².
"""

from weakref import WeakValueDictionary

import numpy as np

from sdst_core.model.checks import checked_times
from sdst_core.model.problem import Times
from sdst_core.support.per_array import once_per_array

_zeros: WeakValueDictionary[tuple[int, int], Times] = WeakValueDictionary()


def without_setups(jobs: int, machines: int) -> Times:
    if (known := _zeros.get((jobs, machines))) is not None:
        return known
    return _zeros.setdefault((jobs, machines), np.zeros((jobs + 1, jobs + 1, machines), np.int64))


@once_per_array(is_large=False)
def longest_setups(table: Times) -> Times:
    """``[job, machine]``, with a last row of zeros."""
    is_zero = table is _zeros.get((len(table) - 1, table.shape[2]))
    longest: Times = table[: 1 if is_zero else None].max(axis=0)
    return longest


def has_setups(table: Times) -> bool:
    return bool(longest_setups(table).any())


@once_per_array(is_large=True)
def total_setups(table: Times) -> Times:
    """``[previous, job]``: of all machines together."""
    total: Times = np.einsum("ijk->ij", table)
    return total


@once_per_array(is_large=True)
def in_finer_ticks(table: Times, parts: int) -> Times:
    finer, (rows, _, machines) = table * parts, table.shape
    checked_times(finer[:-1, :-1].transpose(2, 0, 1), "setups", (machines, rows - 1, rows - 1))
    checked_times(finer[-1, :-1].T, "initial_setups", (machines, rows - 1))
    return finer
