"""An instance laid out so that one vector load gives a time of many jobs."""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance, Run
from sdst_core.kernel import shop_of
from sdst_fast.lanes import Array, aligned, lane_count, padded


class JobLanes(NamedTuple):
    processing: Array
    """``[machine, job]``"""
    leaving: Array
    """``[previous, machine, job]``; row n holds the initial setups."""
    entering: Array
    """``[following, machine, job]``; row n is zero. The beam leaves it empty."""
    waits: Array
    """``[machine]``: all bits set where a setup waits for the job."""


def longest_step(instance: Instance) -> int:
    """No setup and operation together take longer."""
    return int(shop_of(instance).setup.max() + instance.processing.max())


def tables_for(
    run: Run, dtype: type, *, entering: bool = False, mirrored: bool = False
) -> JobLanes | None:
    """None if the run stops first: on the largest instances this takes a noticeable time.

    The mirrored shop has its machines in reverse, and each setup leads the other way.
    """
    shop = shop_of(run.instance)
    if mirrored:
        setup = shop.setup.transpose(1, 0, 2)[:, :, ::-1]
        shop = shop._replace(processing=shop.processing[:, ::-1], setup=setup)
    n, m = shop.processing.shape
    width = padded(n, lane_count(dtype))
    tables = JobLanes(
        processing=aligned((m, width), dtype),
        leaving=aligned((n + 1, m, width), dtype),
        entering=aligned((n + 1 if entering else 0, m, width), dtype),
        waits=-shop.waits,
    )
    tables.processing[:, :n] = shop.processing.T
    for job in range(n + 1):
        if job % 64 == 63 and run.should_stop():
            return None
        tables.leaving[job, :, :n] = shop.setup[job, :n].T
        if entering:
            tables.entering[job, :, :n] = shop.setup[:n, job].T
    return tables


def narrowest_type(largest: int, *candidates: type) -> type:
    return next(dtype for dtype in candidates if largest < np.iinfo(dtype).max)
