"""An instance laid out for the vector code."""

import weakref
from typing import Any, NamedTuple

import numpy as np

from sdst_core import Instance, horizon_of
from sdst_core.kernel import Shop, shop_of
from sdst_fast.lanes import Array

_BUFFERS = "blocking", "no_wait"
_UNUSED = "processing", "available", "constraints"
_narrow_setups: weakref.WeakValueDictionary[int, Array] = weakref.WeakValueDictionary()


class Tables(NamedTuple):
    """Times have 32 bits where the horizon allows, and else 64. Job n takes no time.

    With breaks, each machine's fronts count its own working time.
    """

    shop: Shop
    """Its `_UNUSED` fields are None, since each field that is passed takes time to compile."""
    processing: Array
    flat_processing: Array
    setup: Array
    """``[previous, job, machine]``"""
    flat_setup: Array
    release: Array
    available: Array
    thresholds: Array
    """``[row, job]``: of a delay, for the objective and the capped one."""
    rates: Array
    waits: Array
    """``[machine]``: all bits set where a setup waits for the job."""
    has_setups: bool
    has_waits: bool
    has_releases: bool
    has_forbidden_pairs: bool
    calls_steps: bool
    short_delays: Array
    """``[job]``: its threshold and rate. Empty unless they are all that counts, and fit."""
    adds_costs: bool
    """Whether some objective needs more of the timing than the makespan, which tails give."""
    counts_arcs: bool
    """Whether there are forbidden pairs, or some objective sums arcs."""

    @property
    def size(self) -> tuple[int, int]:
        """The numbers of jobs and of machines. It is for Python alone."""
        return len(self.shop.release), len(self.waits)


def tables_of(instance: Instance) -> Tables:
    shop, dtype = shop_of(instance), np.int32 if horizon_of(instance) < 2**30 else np.int64
    setup = _narrowed(shop.setup) if dtype == np.int32 else shop.setup
    has_breaks, calendars = shop.breaks is not None, (one.calendar for one in instance.machines)
    processing = np.vstack([shop.processing, 0 * shop.waits]).astype(dtype)
    available = [
        one.worked_by(at) for one, at in zip(calendars, shop.available.tolist(), strict=True)
    ]
    timeless = ("setups", "arcs", *["makespan"] * (not has_breaks))
    if has_breaks and not (shop.blocking or shop.no_wait):
        shop = _without(shop, *_BUFFERS)  # breaks have kernels of their own anyway
    return Tables(
        _without(shop, *_UNUSED),
        processing=processing,
        flat_processing=processing.reshape(-1),
        setup=setup,
        flat_setup=setup.reshape(-1),
        release=np.append(shop.release, 0).astype(dtype),
        available=np.array(available).astype(dtype),
        thresholds=np.array([np.append(one.threshold, 0) for one in (shop.objective, shop.capped)]),
        rates=np.array([np.append(one.rate, 0) for one in (shop.objective, shop.capped)]),
        waits=-shop.waits,
        has_setups=bool(shop.total_setup.any()),
        has_waits=bool(shop.waits.any()),
        has_releases=bool(shop.release.any()),
        calls_steps=bool(shop.objective.step or shop.capped.step),
        has_forbidden_pairs=len(instance.forbidden_pairs) > 0,
        short_delays=_short_delays(instance, shop, dtype),
        adds_costs=any(one.form not in timeless for one in instance.goal.criteria),
        counts_arcs=shop.objective.sums_arcs
        or shop.capped.sums_arcs
        or "forbidden-pairs" in instance.rules,
    )


def changeovers_of(shop: Shop) -> Array:
    """``[previous, job]``: what makes a changeover dear. That is its cost, or else its time."""
    return shop.objective.arcs if shop.objective.sums_arcs else shop.total_setup


def specialised(tables: Tables) -> Tables:
    """For the makespan with no rule but pins and availability, kernels are compiled once more.

    A flag that is None, and not False, is known to the compiler, which drops all that it guards.
    """
    shop = tables.shop
    flags = ("adds_costs", "counts_arcs", "has_releases", "has_forbidden_pairs", "calls_steps")
    if shop.blocking or shop.no_wait or any(getattr(tables, flag) for flag in flags):
        return tables
    without: dict[str, Any] = dict.fromkeys(flags if tables.has_setups else (*flags, "has_setups"))
    return tables._replace(shop=_without(shop, *_BUFFERS), **without)


def _without(shop: Shop, *fields: str) -> Shop:
    absent: dict[str, Any] = dict.fromkeys(fields)
    return shop._replace(**absent)


def _narrowed(setup: Array) -> Array:
    """Lines with the same setups share it. Their tables keep the original, and so its id."""
    if (narrow := _narrow_setups.get(id(setup))) is None:
        narrow = _narrow_setups[id(setup)] = setup.astype(np.int32)
        narrow.flags.writeable = False
    return narrow


def _short_delays(instance: Instance, shop: Shop, dtype: type) -> Array:
    most = np.iinfo(dtype).max // 2 + 1
    terms = np.column_stack([np.minimum(shop.objective.threshold, most), shop.objective.rate])
    is_plain = shop.objective.is_delay and not shop.capped.is_delay and not shop.capped.step
    is_plain &= not (shop.breaks and shop.capped.is_makespan)
    fits = is_plain and instance.buffers == "unlimited" and abs(terms).max() <= most
    return terms[: len(terms) * bool(fits)].astype(dtype)
