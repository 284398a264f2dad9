"""Mending an order that constraints refuse."""

from collections.abc import Sequence

import numpy as np

from sdst_core.compiler.decorators import inline
from sdst_core.compiler.native import bind
from sdst_core.kernel.line_states import add_job, begin_line, new_line_states
from sdst_core.kernel.shop import Shop, shop_of
from sdst_core.model.instance import Instance
from sdst_core.model.problem import Times
from sdst_core.model.solutions import fault_in_partial
from sdst_core.model.terms import check_steps_worked
from sdst_core.support.errors import InputError


def in_allowed_order(line: Instance, sequence: Sequence[int]) -> list[int]:
    """Mend a sequence, by putting off each job until the constraints allow it.

    Parameters
    ----------
    line
        One line, with its constraints in force.
    sequence
        Some of its jobs, each once, with any pinned jobs in their places.

    Returns
    -------
    list of int
        The same jobs. Each place between the pins has the first of them that is allowed there. If
        there is none, it has the first that is left, and the order is still not allowed.

    Examples
    --------
    >>> from sdst_core import Instance, with_constraints
    >>> from sdst_core.kernel import in_allowed_order
    >>> in_allowed_order(with_constraints(Instance([[1]] * 3, precedence=[(1, 0)])), [0, 1, 2])
    [1, 0, 2]
    """
    if fault := fault_in_partial(sequence, line.num_jobs):
        raise InputError(f"the sequence {fault}")
    shop, jobs = shop_of(line), np.array(sequence, dtype=np.int64)
    bind(_put_off_the_refused, shop, jobs, new_line_states(shop, 2))()
    check_steps_worked(line)
    return list(jobs.tolist())


@inline
def _put_off_the_refused(shop: Shop, jobs: Times, states: Times) -> int:
    state, trial, last, end = states[0], states[1], len(shop.release), len(jobs) - len(shop.last)
    begin_line(shop, jobs, state)
    for place in range(end):
        for index in range(place, end if place >= len(shop.first) else 0):
            job = jobs[index]
            if shop.allowed[last, job] and not add_job(shop, state, last, job, trial):
                for passed in range(index, place, -1):
                    jobs[passed] = jobs[passed - 1]
                jobs[place] = job
                break
        add_job(shop, state, last, jobs[place], state)
        last = jobs[place]
    return 0
