"""An instance with its objective and rules, as compiled code sees it.

The objective and the rules are data, and an objective's step is called through a pointer. So one
compiled kernel serves them all.
"""

import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core.kernel.breaks import Breaks, breaks_of
from sdst_core.kernel.short_tuples import unpacks_to
from sdst_core.kernel.steps import step_address
from sdst_core.model.instance import BLOCKING, NO_WAIT, Instance, padded_setups
from sdst_core.model.objective import ObjectiveFunction
from sdst_core.model.orders import allowed_arcs
from sdst_core.model.problem import Times
from sdst_core.model.steps import delay_terms

_LEFT_OUT: Any = None


class Scoring(NamedTuple):
    """One objective. At most one of the flags for its form is set; none, if it has no form."""

    is_present: bool
    is_makespan: bool
    is_setups: bool
    is_delay: bool
    is_sum: bool
    is_max: bool
    is_cyclic: bool
    step: int
    threshold: Times
    """``[job]``, for a delay: its term is ``rate * max(0, end - threshold)``."""
    rate: Times


@unpacks_to(3)
class Shop(NamedTuple):
    """Read-only arrays. With n jobs, the index n stands for "no job".

    Take the fields by name. The first three are enough for `extend_front` and `extend_tail`.
    """

    processing: Times
    """``[job, machine]``"""
    setup: Times
    """``[previous, job, machine]``. Row n holds the initial setups; column n is zero."""
    waits: Times
    """``[machine]``: 1 where a setup waits for the job to arrive, 0 where it is anticipatory."""
    release: Times = _LEFT_OUT
    due: Times = _LEFT_OUT
    weight: Times = _LEFT_OUT
    available: Times = _LEFT_OUT
    blocking: bool = _LEFT_OUT
    no_wait: bool = _LEFT_OUT
    is_wheel: bool = _LEFT_OUT
    total_setup: Times = _LEFT_OUT
    """``[previous, job]``, over all machines."""
    allowed: NDArray[np.bool_] = _LEFT_OUT
    """``[previous, job]``. Row n is the start, and column n the end."""
    may_close: NDArray[np.bool_] = _LEFT_OUT
    """``[last job, first job]``; on a wheel the forbidden pairs hold there too."""
    first: Times = _LEFT_OUT
    """The jobs pinned at the front."""
    last: Times = _LEFT_OUT
    objective: Scoring = _LEFT_OUT
    capped: Scoring = _LEFT_OUT
    """While ties are broken, the objective that must stay at or below `cap`."""
    cap: int = _LEFT_OUT
    breaks: Breaks | None = None
    """For `end_of_work`. Kernels are compiled once with breaks, and once without."""


_shops: weakref.WeakKeyDictionary[Instance, Shop] = weakref.WeakKeyDictionary()


def shop_of(instance: Instance) -> Shop:
    """The arrays of an instance, under the objective and the pins of its run."""
    if instance not in _shops:
        _shops[instance] = _new_shop(instance)
    return _shops[instance]


def _new_shop(instance: Instance) -> Shop:
    setup, goal = padded_setups(instance), instance.goal
    may_close = np.ones(setup.shape[:2], dtype=bool)
    may_close[tuple(instance.forbidden_pairs.T)] = not goal.is_cyclic
    shop = Shop(
        instance.processing,
        setup,
        waits=1 - np.array(instance.anticipatory, dtype=np.int64),
        release=instance.release_dates,
        due=instance.due_dates,
        weight=instance.weights,
        available=instance.available_from,
        blocking=instance.buffers == BLOCKING,
        no_wait=instance.buffers == NO_WAIT,
        is_wheel=goal.is_cyclic,
        total_setup=np.einsum("ijk->ij", setup),
        allowed=allowed_arcs(instance),
        may_close=may_close,
        first=np.array(goal.first, dtype=np.int64),
        last=np.array(goal.last, dtype=np.int64),
        objective=_scoring(instance, goal.objective),
        capped=_scoring(instance, goal.capped),
        cap=goal.cap,
        breaks=breaks_of(instance),
    )
    for field in (*shop[:], *shop.objective, *shop.capped):
        if isinstance(field, np.ndarray):
            field.flags.writeable = False
    return shop


def _scoring(instance: Instance, criterion: ObjectiveFunction | None) -> Scoring:
    form = criterion.form if criterion else None
    threshold, rate = np.zeros((2, instance.num_jobs), dtype=np.int64)
    if criterion and form == "delay":
        threshold[:], rate[:] = delay_terms(instance, criterion)
    return Scoring(
        is_present=criterion is not None,
        is_makespan=form == "makespan",
        is_setups=form == "setups",
        is_delay=form == "delay",
        is_sum=form == "sum",
        is_max=form == "max",
        is_cyclic=bool(criterion and criterion.is_cyclic),
        step=step_address(criterion) if criterion and form in (None, "sum", "max") else 0,
        threshold=threshold,
        rate=rate,
    )
