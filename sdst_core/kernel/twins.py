"""Finding interchangeable jobs, and trying only one order of them."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdst_core.compiler.decorators import inline
from sdst_core.kernel.node import Children, Kernel, Node
from sdst_core.kernel.shop import Shop
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.line import padded_setups
from sdst_core.model.problem import Times
from sdst_core.model.rules import CONSTRAINTS, STATED_CONSTRAINTS
from sdst_core.model.steps import arc_costs, delay_terms


def find_twins(instance: Instance) -> Times:
    """Find sets of interchangeable jobs (twins), for symmetry breaking.

    Two jobs are twins if swapping them in any sequence changes neither its value nor whether it is
    allowed. A search then needs to try only one order of them.

    Parameters
    ----------
    instance
        The instance. Pass ``run.instance`` to heed the objective and the pins of a run.

    Returns
    -------
    numpy.ndarray
        For each job, the lowest index in its set of twins, or -1 if none was found. None is found
        under constraints, nor unless the objective has the form ``"makespan"``, ``"setups"``,
        ``"arcs"`` or ``"delay"``.

    Examples
    --------
    >>> from sdst_core import Instance
    >>> from sdst_core.kernel import find_twins
    >>> find_twins(Instance([[3, 2], [1, 4], [3, 2]])).tolist()
    [0, -1, 0]
    """
    twins = np.full(instance.num_jobs, -1, dtype=np.int64)
    setup = padded_setups(instance)
    arcs: list[NDArray[Any]] = [setup]
    if len(instance.forbidden_pairs):
        arcs.append(~np.eye(len(setup), dtype=bool))
        arcs[1][tuple(instance.forbidden_pairs.T)] = False
    criteria = instance.goal.criteria
    has_steps = any(one.form in (None, "sum", "max") for one in criteria)
    if has_steps or {*STATED_CONSTRAINTS, CONSTRAINTS} & {*instance.rules}:
        return twins  # a step may tell any two jobs apart
    arcs += [arc_costs(instance, one) for one in criteria if one.form == "arcs"]
    times = [row.tobytes() for row in _traits(instance)]
    uses = Counter(times)
    leaders: dict[bytes, list[int]] = {}
    for job in (job for job in range(instance.num_jobs) if uses[times[job]] > 1):
        # Twins have equal totals of outgoing setups, which rules most pairs out cheaply.
        alike = leaders.setdefault(times[job] + setup[job].sum(axis=0).tobytes(), [])
        leader = next((other for other in alike[:8] if _interchangeable(arcs, other, job)), None)
        if leader is None:
            alike.append(job)
        else:
            twins[[leader, job]] = leader
    return twins


def kernel_for(instance: Instance) -> Kernel:
    twins = find_twins(instance)
    return Kernel(keep_twins_in_order, data=lambda: twins)


@inline
def keep_twins_in_order(shop: Shop, node: Node, children: Children, twins: Times) -> int:
    """Interchangeable jobs give equal subtrees, so they are placed only in index order."""
    for index, job in enumerate(node.free_jobs):
        for other in node.free_jobs[: 0 if twins[job] < 0 else len(node.free_jobs)]:
            if twins[other] == twins[job] and other < job:
                children.front[index] = UNBOUNDED
            if twins[other] == twins[job] and other > job and len(children.back):
                children.back[index] = UNBOUNDED
    return 0


def _traits(instance: Instance) -> Times:
    """All that matters of each job but its arcs. A pinned job is like no other."""
    goal, pinned = instance.goal, np.zeros(instance.num_jobs, dtype=np.int64)
    pinned[list(goal.pinned)] = 1 + np.arange(len(goal.pinned))
    delays = [one for one in goal.criteria if one.form == "delay"]
    terms = [column for one in delays for column in delay_terms(instance, one)]
    return np.column_stack([instance.processing, instance.release_dates, pinned, *terms])


def _interchangeable(tables: list[NDArray[Any]], one: int, other: int) -> bool:
    swap = np.arange(len(tables[0]))
    swap[[one, other]] = other, one
    return all(
        np.array_equal(table[one], table[other, swap])
        and np.array_equal(table[:, one], table[swap, other])
        for table in tables
    )
