"""Any objective and any rule, as compiled code sees them.

They are data here, and an objective's step is called through a pointer, so one compiled kernel
serves them all. The makespan's own kernels never see this.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core.kernel.decorators import inline
from sdst_core.kernel.shop import shop_of
from sdst_core.kernel.steps import call_step, step_address
from sdst_core.model.evaluator import delay_terms
from sdst_core.model.instance import BLOCKING, NO_WAIT, Instance, Times
from sdst_core.model.objective import Criterion
from sdst_core.model.orders import allowed_arcs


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


class GoalShop(NamedTuple):
    """A `Shop` with its dates, rules and objective."""

    processing: Times
    setup: Times
    waits: Times
    release: Times
    due: Times
    weight: Times
    available: Times
    blocking: bool
    no_wait: bool
    is_wheel: bool
    total_setup: Times
    """``[previous, job]``, over all machines."""
    allowed: NDArray[np.bool_]
    """``[previous, job]``. Row n is the start, and column n the end."""
    may_close: NDArray[np.bool_]
    """``[last job, first job]``; on a wheel the forbidden pairs hold there too."""
    first: Times
    """The jobs pinned at the front."""
    last: Times
    objective: Scoring
    capped: Scoring
    """While ties are broken, the objective that must stay at or below `cap`."""
    cap: int


class GoalNode(NamedTuple):
    """A `Node` with what its prefix costs."""

    prefix: Times
    free_jobs: Times
    suffix: Times
    last: int
    first: int
    front: Times
    tail: Times
    incumbent: int
    state: Times
    fresh: bool
    signals: Times
    cost: int
    capped_cost: int


def goal_shop_of(instance: Instance) -> GoalShop:
    shop, goal = shop_of(instance), instance.goal
    may_close = np.ones(shop.setup.shape[:2], dtype=bool)
    may_close[tuple(instance.forbidden_pairs.T)] = not goal.is_cyclic
    return GoalShop(
        *shop,
        release=instance.release_dates,
        due=instance.due_dates,
        weight=instance.weights,
        available=instance.available_from,
        blocking=instance.buffers == BLOCKING,
        no_wait=instance.buffers == NO_WAIT,
        is_wheel=goal.is_cyclic,
        total_setup=shop.setup.sum(axis=2),
        allowed=allowed_arcs(instance),
        may_close=may_close,
        first=np.array(goal.first, dtype=np.int64),
        last=np.array(goal.last, dtype=np.int64),
        objective=_scoring(instance, goal.objective),
        capped=_scoring(instance, goal.capped),
        cap=goal.cap,
    )


def _scoring(instance: Instance, criterion: Criterion | None) -> Scoring:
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


@inline
def advance(shop: GoalShop, front: Times, last: int, job: int, advanced: Times) -> int:
    """`extend_front` under every rule. It returns when the job ends on the last machine."""
    now = shop.release[job]
    if shop.no_wait:
        lead = 0
        for machine in range(len(front)):
            setup = shop.setup[last, job, machine]
            lead += setup * shop.waits[machine]
            now = max(now, front[machine] + setup - lead)
            lead += shop.processing[job, machine]
    for machine in range(len(front)):
        setup = shop.setup[last, job, machine]
        held = setup * shop.waits[machine]
        now = max(now, front[machine] + setup - held)
        if shop.blocking and machine:
            advanced[machine - 1] = now
        now += held + shop.processing[job, machine]
        advanced[machine] = now
    return int(now)


@inline
def add_cost(shop: GoalShop, scoring: Scoring, cost: int, last: int, job: int, end: int) -> int:
    """An objective's step. On a wheel, the last job's own arc is added by `closing_cost`."""
    if scoring.is_delay:
        return int(cost + scoring.rate[job] * max(0, end - scoring.threshold[job]))
    if scoring.is_makespan:
        return max(cost, end)
    if not scoring.is_present:
        return 0
    setup = shop.total_setup[last, job]
    if scoring.is_setups:
        return cost if scoring.is_cyclic and last == len(shop.release) else int(cost + setup)
    facts = (job, shop.release[job], shop.due[job], shop.weight[job], setup)
    return call_step(scoring.step, cost, facts, end)


@inline
def closing_cost(shop: GoalShop, scoring: Scoring, last: int, first: int) -> int:
    return int(shop.total_setup[last, first]) if scoring.is_cyclic else 0


@inline
def may_follow(shop: GoalShop, last: int, job: int, position: int) -> bool:
    """Whether the pins and the forbidden pairs let a job stand at a position after `last`."""
    is_pinned = len(shop.last) > 0 and job == shop.last[0]
    is_due = len(shop.last) > 0 and position == len(shop.release) - len(shop.last)
    return bool(shop.allowed[last, job] and is_pinned == is_due)
