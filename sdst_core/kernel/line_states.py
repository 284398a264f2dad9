"""One more job on a line under all its rules and constraints."""

import numpy as np

from sdst_core.compiler.decorators import inline
from sdst_core.kernel.constraints import call_step
from sdst_core.kernel.recurrences import advance
from sdst_core.kernel.shop import Shop
from sdst_core.model.problem import Times


def new_line_states(shop: Shop, count: int) -> Times:
    """Make room for some line states, each of which says where a line stands after some jobs.

    A line state is a row of numbers. It begins with the front, a time for each machine. What
    follows belongs to the line's constraints. Copy a row to keep a state.

    Parameters
    ----------
    shop
        The line's arrays.
    count
        The number of rows.

    Returns
    -------
    numpy.ndarray
        The rows. Each is the state before the first job of a sequence that has all jobs.

    Examples
    --------
    >>> from sdst_core import Instance, with_constraints
    >>> from sdst_core.kernel import add_job, new_line_states, shop_of
    >>> shop = shop_of(with_constraints(Instance([[3, 2], [1, 4]], precedence=[(0, 1)])))
    >>> start, after = new_line_states(shop, 2)
    >>> add_job(shop, start, 2, 1, after), add_job(shop, start, 2, 0, after), after[:2].tolist()
    (1, 0, [3, 5])
    """
    states = np.empty((count, len(shop.constraints.start)), dtype=np.int64)
    begin_line(shop, np.arange(len(shop.release)), states[0])
    states[1:] = states[0]
    return states


@inline
def begin_line(shop: Shop, jobs: Times, state: Times) -> None:
    """Set a line state to what it is before the first job of a sequence.

    Parameters
    ----------
    shop
        The line's arrays.
    jobs
        All the jobs that the sequence will have, in any order. A constraint may ask which of them
        are still to come.
    state
        The row that receives the state, from `new_line_states`.
    """
    constraints = shop.constraints
    for word in range(len(state)):
        state[word] = constraints.start[word]
    for index in range(len(jobs) if len(state) > constraints.bytes_at else 0):
        number = shop.numbers[jobs[index]]
        state[constraints.bytes_at + (number >> 3)] |= 1 << 8 * (number & 7)


@inline
def add_job(shop: Shop, state: Times, last: int, job: int, after: Times) -> int:
    """Compute a line's state after one more job, under every timing rule and every constraint.

    It is `advance` with the constraints. Ask `may_follow` about pins and forbidden pairs.

    Parameters
    ----------
    shop
        The line's arrays.
    state
        The line state after the jobs so far.
    last
        The last of those jobs, or the number of jobs n if there is none.
    job
        The job to add.
    after
        The row that receives the new state. It may be `state` itself. Its entry for the last
        machine is the job's end.

    Returns
    -------
    int
        How often constraints have refused the job, so 0 if it may stand there. It is timed anyway.
    """
    constraints = shop.constraints
    if constraints.are_present:
        return call_step(constraints.address, constraints.block, state, after, last, (job,), (0,))
    advance(shop, state, last, job, after)
    return 0
