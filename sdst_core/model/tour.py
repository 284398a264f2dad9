"""The goals that are travelling-salesman problems."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdst_core.model.instance import Instance
from sdst_core.model.line import check_one_line, padded_setups
from sdst_core.model.orders import allowed_arcs
from sdst_core.model.problem import Times
from sdst_core.model.rules import BREAKS, CONSTRAINTS, LAGS, NO_WAIT, PRECEDENCE
from sdst_core.model.setup_tables import longest_setups
from sdst_core.model.steps import arc_costs


class Tour(NamedTuple):
    """An instance as an asymmetric travelling-salesman problem (ATSP).

    With n jobs, the cities are the jobs and a depot with the index n. A sequence's value is the
    cost of the tour that goes from the depot through its jobs, and back.
    """

    cost: Times
    """The cost of each arc in ticks, as ``[previous, job]``."""
    allowed: NDArray[np.bool_]
    """Whether the pins and the forbidden pairs allow each arc, as ``[previous, job]``."""


def is_tour(instance: Instance) -> bool:
    """Tell whether an instance is an asymmetric travelling-salesman problem (ATSP).

    It is one if the objective is the total setup time or cost. For the makespan, it is one on a
    single machine or under no-wait, if there are no release dates, breaks or lags, and no machine
    after the first has non-anticipatory setups. It is never one under other constraints or while
    ties are broken, nor if it has forbidden pairs and only the objective that will break the ties
    is cyclic.

    Parameters
    ----------
    instance
        The instance. Its ``goal`` gives the objective, so pass that of a run or a result for any
        objective but the makespan.

    Returns
    -------
    bool
        Whether `tour_of` may be used.
    """
    check_one_line(instance, "is_tour")
    goal = instance.goal
    if goal.capped or not (goal.objective.sums_arcs or goal.objective.form == "makespan"):
        return False
    if {PRECEDENCE, CONSTRAINTS} & {*instance.rules}:
        return False
    if goal.is_cyclic and not goal.objective.is_cyclic and len(instance.forbidden_pairs):
        return False
    if goal.objective.sums_arcs:
        return True
    if instance.release_dates.any() or (instance.num_machines > 1 and instance.buffers != NO_WAIT):
        return False
    if {BREAKS, LAGS} & {*instance.rules}:
        return False
    # A setup that waits for the job lengthens its way, so the next job's start would depend on
    # the job before it.
    waiting = (k for k in range(1, instance.num_machines) if not instance.anticipatory[k])
    return not any(longest_setups(padded_setups(instance))[:, k].any() for k in waiting)


def tour_of(instance: Instance) -> Tour:
    """Express an instance as an asymmetric travelling-salesman problem (ATSP).

    Parameters
    ----------
    instance
        An instance of which `is_tour` is true. That is not checked, and for any other the answer
        means nothing.

    Returns
    -------
    Tour
        The arcs' costs, and which arcs are allowed. For a cyclic objective with no pins, every
        allowed tour begins with job 0.

    Examples
    --------
    >>> from sdst_core import Instance, is_tour, tour_of
    >>> one_machine = Instance([[3], [4]], [[[0, 1], [2, 0]]])
    >>> is_tour(one_machine)
    True
    >>> cost = tour_of(one_machine).cost
    >>> int(cost[2, 0] + cost[0, 1] + cost[1, 2])  # the makespan of the sequence 0, 1
    8
    """
    check_one_line(instance, "tour_of")
    goal, n, allowed = instance.goal, instance.num_jobs, allowed_arcs(instance)
    if goal.objective.form == "makespan":
        return Tour(_steps_between_ends(instance), allowed)
    cost = arc_costs(instance, goal.objective).copy()
    if goal.objective.is_cyclic and n > 1:
        cost[n], pairs = 0, instance.forbidden_pairs
        if goal.last and not goal.first:
            cost[n] = cost[goal.last[-1]]
            allowed[n, pairs[pairs[:, 0] == goal.last[-1], 1]] = False
        else:
            anchor = goal.first[0] if goal.first else 0
            cost[:n, n] = cost[:n, anchor]
            allowed[n], allowed[:, anchor] = False, False
            allowed[n, anchor], allowed[anchor, n] = True, False
            allowed[pairs[pairs[:, 1] == anchor, 0], n] = False
    elif goal.objective.is_cyclic:
        cost[:] = 0
    return Tour(cost, allowed)


def _steps_between_ends(instance: Instance) -> Times:
    """How much later than the job before it a job ends, when it never waits."""
    n, setup, times = instance.num_jobs, padded_setups(instance), instance.processing
    from_here_on = times[:, ::-1].cumsum(axis=1)[:, ::-1]
    free_at = np.vstack([times - from_here_on, instance.available_from])
    cost = np.zeros((n + 1, n + 1), dtype=np.int64)
    for previous in range(n + 1):
        cost[previous, :n] = (free_at[previous] + setup[previous, :n] + from_here_on).max(axis=1)
    return cost
