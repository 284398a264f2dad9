"""One more job at an end of a sequence: when it ends, what it costs, and whether it may."""

from sdst_core.compiler.decorators import inline
from sdst_core.kernel.breaks import end_of_work
from sdst_core.kernel.shop import Scoring, Shop
from sdst_core.kernel.steps import call_step
from sdst_core.model.problem import Times


@inline
def extend_front(shop: Shop, front: Times, last: int, job: int, extended: Times) -> None:
    """Compute the machines' completion times (the front) after one more job.

    It obeys each machine's setup mode, but no release date, buffer rule or break. `advance` obeys
    those too.

    Parameters
    ----------
    shop
        The instance's arrays.
    front
        When each machine finished the jobs so far, in ticks; zeros before the first job.
    last
        The last of those jobs, or the number of jobs n if there is none.
    job
        The job to add.
    extended
        The array that receives the job's end on each machine. It may be `front` itself.

    Examples
    --------
    >>> import numpy as np
    >>> from sdst_core import Instance
    >>> from sdst_core.kernel import extend_front, shop_of
    >>> shop, front = shop_of(Instance([[3, 2], [1, 4]])), np.zeros(2, dtype=np.int64)
    >>> extend_front(shop, front, 2, 1, front)  # job 1 comes first
    >>> extend_front(shop, front, 1, 0, front)  # and then job 0
    >>> front.tolist()
    [4, 7]
    """
    end = 0
    for machine in range(len(front)):
        setup = shop.setup[last, job, machine]
        end = max(front[machine] + setup, end + setup * shop.waits[machine])
        end += shop.processing[job, machine]
        extended[machine] = end


@inline
def extend_tail(shop: Shop, tail: Times, job: int, first: int, extended: Times) -> None:
    """Compute the tail of a suffix after one more job is put before it.

    It is `extend_front` from the back, and heeds no rule either. A job's tail is, for each machine,
    the time still needed after the job ends there, by way of that machine's next job. So the
    makespan is the greatest sum of a job's end and its tail on any machine.

    Parameters
    ----------
    shop
        The instance's arrays.
    tail
        The tail of `first`, in ticks.
    job
        The job to put before the suffix.
    first
        The suffix's first job, or the number of jobs n if the suffix is empty.
    extended
        The array that receives the tail of `job`. It may be `tail` itself.
    """
    if first == len(shop.processing):
        for machine in range(len(tail)):
            extended[machine] = 0
        return
    after_arrival = 0
    for machine in range(len(tail) - 1, -1, -1):
        setup = shop.setup[job, first, machine]
        after_start = max(after_arrival, tail[machine]) + shop.processing[first, machine]
        extended[machine] = after_start + setup
        after_arrival = after_start + setup * shop.waits[machine]


@inline
def advance(shop: Shop, front: Times, last: int, job: int, advanced: Times) -> int:
    """Compute the machines' completion times after one more job, under every timing rule.

    It is `extend_front` with release dates, blocking, no-wait and breaks. Under constraints it
    gives times that none can beat, and `add_job` the true ones.

    Parameters
    ----------
    shop
        The instance's arrays.
    front
        When each machine finished the jobs so far, in ticks; ``shop.available`` before the first
        job.
    last
        The last of those jobs, or the number of jobs n if there is none.
    job
        The job to add.
    advanced
        The array that receives the time at which the job leaves each machine. It may be `front`
        itself.

    Returns
    -------
    int
        When the job ends on the last machine, in ticks.
    """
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
        now = max(now, end_of_work(shop.breaks, machine, front[machine], setup - held, 0))
        if shop.blocking and machine:
            advanced[machine - 1] = now
        now = end_of_work(shop.breaks, machine, now, held, shop.processing[job, machine])
        advanced[machine] = now
    return int(now)


@inline
def add_cost(shop: Shop, scoring: Scoring, cost: int, last: int, job: int, end: int) -> int:
    """Compute the value of an objective after one more job.

    For a cyclic objective, add `closing_cost` once the sequence is complete.

    Parameters
    ----------
    shop
        The instance's arrays.
    scoring
        The objective: ``shop.objective`` or ``shop.capped``.
    cost
        Its value for the jobs so far; 0 before the first job.
    last
        The last of those jobs, or the number of jobs n if there is none.
    job
        The job to add.
    end
        When that job ends on the last machine, in ticks, as `advance` returns it.

    Returns
    -------
    int
        The new value, in ticks. It is 0 if the objective is not present.
    """
    if scoring.is_delay:
        return int(cost + scoring.rate[job] * max(0, end - scoring.threshold[job]))
    if scoring.is_makespan:
        return max(cost, end)
    if not scoring.is_present:
        return 0
    arc = scoring.arcs[last, job]
    if scoring.sums_arcs:
        return cost if scoring.is_cyclic and last == len(shop.release) else int(cost + arc)
    facts = (
        shop.numbers[job],
        shop.release[job],
        shop.due[job],
        shop.weight[job],
        shop.total_setup[last, job],
        scoring.attribute[job],
        shop.numbers[last],
        arc,
    )
    return call_step(scoring.step, cost, facts, end)


@inline
def closing_cost(shop: Shop, scoring: Scoring, last: int, first: int) -> int:
    """Compute what a cyclic objective charges for the setup from the last job back to the first.

    Parameters
    ----------
    shop
        The instance's arrays.
    scoring
        The objective: ``shop.objective`` or ``shop.capped``.
    last
        The last job of the complete sequence.
    first
        Its first job.

    Returns
    -------
    int
        What that setup adds to the value. It is 0 if the objective is not cyclic.
    """
    return int(scoring.arcs[last, first]) if scoring.is_cyclic else 0


@inline
def may_follow(shop: Shop, last: int, job: int, position: int) -> bool:
    """Tell whether the pinned jobs and the forbidden pairs allow a job to come next.

    Parameters
    ----------
    shop
        The instance's arrays.
    last
        The job before it, or the number of jobs n if there is none.
    job
        The job to add.
    position
        The position that it would have in the sequence, from 0.

    Returns
    -------
    bool
        True if it may stand there, given that the jobs before it were allowed too.
    """
    is_pinned = len(shop.last) > 0 and job == shop.last[0]
    is_due = len(shop.last) > 0 and position == len(shop.release) - len(shop.last)
    return bool(shop.allowed[last, job] and is_pinned == is_due)
