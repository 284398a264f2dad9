"""An instance with its objective and rules, as compiled code sees it.

The objective and the rules are data, and the steps of an objective and of the constraints are
called through pointers. So one compiled kernel serves them all.
"""

import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core.compiler.rows import Rows
from sdst_core.kernel.breaks import Breaks, breaks_of
from sdst_core.kernel.constraints import Constraints, constraints_of
from sdst_core.kernel.steps import step_address
from sdst_core.model.instance import Instance
from sdst_core.model.line import calendars_of, origin_of, padded_setups
from sdst_core.model.objective import ObjectiveFunction
from sdst_core.model.orders import OrderRules
from sdst_core.model.problem import Problem, Times
from sdst_core.model.rules import BLOCKING, BREAKS, NO_WAIT
from sdst_core.model.setup_costs import total_costs
from sdst_core.model.setup_tables import total_setups
from sdst_core.model.steps import arc_costs, delay_terms
from sdst_core.support.per_array import once_per_array

_LEFT_OUT: Any = None


class Scoring(NamedTuple):
    """An objective in the form that compiled code uses. Pass it to `add_cost`.

    At most one of the first five flags for its form is true, and none if it declares no form.
    """

    is_present: bool
    """Whether there is an objective at all; false for `Shop.capped` unless ties are broken."""
    is_makespan: bool
    """Whether the cost is the latest end."""
    is_setups: bool
    """Whether the cost is the sum of the setups."""
    is_delay: bool
    """Whether the cost is the sum of ``rate[job] * max(0, end - threshold[job])``."""
    is_sum: bool
    """Whether it has the form ``"sum"``, a sum of one term for each job."""
    is_max: bool
    """Whether it has the form ``"max"``, the greatest of one term for each job."""
    is_cyclic: bool
    """Whether the setup from the last job back to the first counts, and no initial setup."""
    step: int
    """The address at which `add_cost` calls the objective's function; 0 if it needs none."""
    threshold: Times
    """If `is_delay` is true, the end in ticks beyond which each job begins to cost."""
    rate: Times
    """If `is_delay` is true, what each job costs for each tick beyond its threshold."""
    attribute: Times
    """What the objective's function gets as each job's ``attribute``."""
    sums_arcs: bool
    """Whether the cost is the sum of the `arcs`, as under the forms ``"setups"`` and ``"arcs"``."""
    arcs: Times
    """What a job costs after another, as ``[previous, job]``. Row n is for a first job.

    Unless `sums_arcs` is true, it is what the objective's function gets as ``setup_cost``.
    """


class Shop(NamedTuple):
    """An instance with its objective and rules, as read-only arrays for bounds and compiled code.

    Times are in ticks. With n jobs, the index n means "no job". Take the fields by name, since
    more may be added. A shop with only the first three is enough for `extend_front` and
    `extend_tail`.
    """

    processing: Times
    """The processing times, as ``[job, machine]``."""
    setup: Times
    """The setup times, as ``[previous, job, machine]``.

    Row n holds the initial setups. Column n and the diagonal are zero.
    """
    waits: Times
    """For each machine, 1 if a setup waits for its job to arrive, and 0 if it is anticipatory."""
    release: Times = _LEFT_OUT
    """The release date of each job."""
    due: Times = _LEFT_OUT
    """The due date of each job; ``2**48``, which is later than any end, if it has none."""
    weight: Times = _LEFT_OUT
    """The weight of each job, as a whole multiple of the instance's ``weight_unit``."""
    available: Times = _LEFT_OUT
    """When each machine becomes available."""
    blocking: bool = _LEFT_OUT
    """Whether a job holds its machine until the next machine takes it."""
    no_wait: bool = _LEFT_OUT
    """Whether a job may never wait between two machines.

    It is false if a constraint holds operations back, since a job can then start sooner than under
    no-wait alone. `add_job` obeys the rule all the same.
    """
    is_wheel: bool = _LEFT_OUT
    """Whether the sequence repeats (a product wheel), so that its first job follows its last."""
    total_setup: Times = _LEFT_OUT
    """The setup times of all machines together, as ``[previous, job]``."""
    allowed: NDArray[np.bool_] = _LEFT_OUT
    """Whether pins, forbidden pairs and precedence allow each arc, as ``[previous, job]``.

    Row n is the start of the sequence, and column n its end.
    """
    may_close: NDArray[np.bool_] = _LEFT_OUT
    """Whether a sequence may have this last and this first job, as ``[last, first]``.

    It is false only for a forbidden pair on a product wheel.
    """
    first: Times = _LEFT_OUT
    """The jobs that are pinned at the front, in order."""
    last: Times = _LEFT_OUT
    """The jobs that are pinned at the back, in order."""
    objective: Scoring = _LEFT_OUT
    """What is minimised."""
    capped: Scoring = _LEFT_OUT
    """While ties are broken (a lexicographic objective), the objective that came first."""
    cap: int = _LEFT_OUT
    """The value that `capped` may not exceed."""
    breaks: Breaks | None = None
    """The machines' breaks, to pass to `end_of_work`; None if there are none.

    So a kernel is compiled once for instances with breaks, and once for those without.
    """
    constraints: Constraints = _LEFT_OUT
    """The line's constraints, which `add_job` obeys. A bound need not know of them."""
    numbers: Times = _LEFT_OUT
    """What an objective or a constraint gets as each job's number; last, the -1 for no job."""


_shops: weakref.WeakKeyDictionary[Instance, Shop] = weakref.WeakKeyDictionary()


def shop_of(instance: Instance) -> Shop:
    """Get the arrays of an instance that bounds and compiled code work with.

    Parameters
    ----------
    instance
        The instance. Pass ``run.instance`` to get the objective and the pins of a run.

    Returns
    -------
    Shop
        It is made once for each instance, and then reused.

    Examples
    --------
    >>> from sdst_core import Instance
    >>> from sdst_core.kernel import shop_of
    >>> shop = shop_of(Instance([[3], [4]], [[[0, 1], [2, 0]]], initial_setups=[[5, 6]]))
    >>> shop.setup[:, :, 0].tolist()
    [[0, 1, 0], [2, 0, 0], [5, 6, 0]]
    """
    if instance not in _shops:
        _shops[instance] = _new_shop(instance)
    return _shops[instance]


def shops_of(problem: Problem) -> Sequence[Shop]:
    """Get the `Shop` of each line, for code that is compiled once for any number of lines.

    Parameters
    ----------
    problem
        A `~sdst_core.Plant`, or an `~sdst_core.Instance` as its one line.

    Returns
    -------
    tuple of Shop
        Compiled code can index it, loop over it and take its ``len``. Lines that differ only in
        their names have the same shop. If any line has breaks, no shop's ``breaks`` is None.
    """
    twins, has_breaks, made = problem.twin_lines, BREAKS in problem.rules, {}
    for twin in {*twins}:
        made[twin] = shop = shop_of(line := problem.lines[twin])
        if shop.breaks is None and has_breaks:
            made[twin] = shop._replace(breaks=breaks_of(line))
    return Rows(made[twin] for twin in twins)


def _new_shop(instance: Instance) -> Shop:
    setup, goal = padded_setups(instance), instance.goal
    rules = OrderRules.of(instance)
    shop = Shop(
        instance.processing,
        setup,
        waits=1 - np.array(instance.anticipatory, dtype=np.int64),
        release=instance.release_dates,
        due=instance.due_dates,
        weight=instance.weights,
        available=instance.available_from,
        blocking=instance.buffers == BLOCKING,
        no_wait=instance.buffers == NO_WAIT and not any(one.hold for one in instance.constraints),
        is_wheel=goal.is_cyclic,
        total_setup=total_setups(setup),
        allowed=_allowed(setup, rules),
        may_close=_may_close(setup, rules.pairs if goal.is_cyclic else b""),
        first=np.array(goal.first, dtype=np.int64),
        last=np.array(goal.last, dtype=np.int64),
        objective=_scoring(instance, goal.objective),
        capped=_scoring(instance, goal.capped),
        cap=goal.cap,
        breaks=breaks_of(instance) if calendars_of(instance).has_breaks else None,
        constraints=constraints_of(instance),
        numbers=np.array(origin_of(instance).numbers),
    )
    for field in (*shop, *shop.objective, *shop.capped):
        if isinstance(field, np.ndarray):
            field.flags.writeable = False
    return shop


@once_per_array(is_large=True)
def _allowed(setup: Times, rules: OrderRules) -> NDArray[np.bool_]:
    return rules.allowed_arcs(len(setup) - 1)


@once_per_array(is_large=True)
def _may_close(setup: Times, pairs: bytes) -> NDArray[np.bool_]:
    return OrderRules(pairs, (), ()).allowed_arcs(len(setup) - 1) | np.eye(len(setup), dtype=bool)


def _scoring(instance: Instance, criterion: ObjectiveFunction | None) -> Scoring:
    form, sums_arcs = (criterion.form, criterion.sums_arcs) if criterion else (None, False)
    threshold, rate, attribute = np.zeros((3, instance.num_jobs), dtype=np.int64)
    if criterion and form == "delay":
        threshold[:], rate[:] = delay_terms(instance, criterion)
    if criterion and criterion.attribute:
        attribute[:] = np.array(instance.attributes[criterion.attribute])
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
        attribute=attribute,
        sums_arcs=sums_arcs,
        arcs=arc_costs(instance, criterion) if criterion and sums_arcs else total_costs(instance),
    )
