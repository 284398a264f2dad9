"""Calling an objective's step, and holding it to what the objective declares."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from sdst_core.model.constraints import NO_JOB
from sdst_core.model.instance import Instance
from sdst_core.model.limits import MAX_DATE, NO_DUE_DATE, UNBOUNDED
from sdst_core.model.line import origin_of, padded_setups
from sdst_core.model.measures import horizon_of
from sdst_core.model.objective import Job, ObjectiveFunction
from sdst_core.model.problem import Times
from sdst_core.model.setup_costs import padded_costs, total_costs
from sdst_core.model.setup_tables import longest_setups, total_setups
from sdst_core.support.errors import PluginError, blaming
from sdst_core.support.places import place_of_definition

_MEANING_OF_FORM = {
    "sum": "the cost so far plus a term that the job before does not change",
    "delay": "the cost so far plus a term that is 0 up to some moment, and then grows evenly",
    "max": "the greater of the cost so far and a term that the job before does not change",
    "makespan": "the greater of the cost so far and the end",
    "setups": "the cost so far plus job.setup",
    "arcs": "the cost so far plus a term that the end does not change",
}


def job_of(instance: Instance, number: int, setup: int = 0, last: int | None = None) -> Job:
    """`last` is the job before it. In a share, both get the numbers that they have in the shop."""
    numbers, cost = origin_of(instance).jobs, 0
    if (costs := padded_costs(instance)) is not None:
        cost = int(costs[-1 if last is None else last, number].sum())
    release, due, weight = instance.release_dates, instance.due_dates, instance.weights
    attribute = instance.attributes[name][number] if (name := instance.goal.attribute) else 0
    facts = release.item(number), due.item(number), weight.item(number)
    previous = NO_JOB if last is None else numbers[last]
    return Job(numbers[number], *facts, setup, int(attribute or 0), previous, cost)


def checked_step(criterion: ObjectiveFunction, cost: int, job: Job, end: int) -> int:
    try:
        after = criterion.step(cost, job, end, **criterion.options)
        if not isinstance(after, int | np.integer) or after < cost:
            raise ValueError(
                f"it turned the cost {cost} into {after!r} for {job}, which ends at {end}; "
                "a cost is a whole number, and never falls"
            )
    except Exception:
        with blaming(f"objective {criterion.name!r}", criterion.step):
            raise
    return int(after)


def _delay_term(criterion: ObjectiveFunction, job: Job, horizon: int) -> tuple[int, int]:
    """For an objective of the form "delay": when a job's term begins to grow, and how fast."""
    far = max(horizon, 2 * MAX_DATE)
    term, next_term = (checked_step(criterion, 0, job, end) for end in (far, far + 1))
    rate = next_term - term
    return far - term // rate if rate else NO_DUE_DATE, rate


def delay_terms(instance: Instance, criterion: ObjectiveFunction) -> Times:
    """The thresholds of all jobs, and their rates."""
    horizon, jobs = horizon_of(instance), range(instance.num_jobs)
    return np.array([_delay_term(criterion, job_of(instance, job), horizon) for job in jobs]).T


def arc_costs(instance: Instance, criterion: ObjectiveFunction) -> Times:
    """``[previous, job]``, for an objective that `sums_arcs`. Row n is for a first job."""
    setups, n = total_setups(padded_setups(instance)), instance.num_jobs
    if criterion.form == "setups":
        return setups
    if criterion.built_in == "setup-cost":
        return total_costs(instance)
    costs = np.zeros_like(setups)
    for last, job in itertools.permutations(range(n + 1), 2):
        if job < n:
            facts = job_of(instance, job, setups.item(last, job), last if last < n else None)
            costs[last, job] = min(checked_step(criterion, 0, facts, 0), UNBOUNDED)
    return costs


def sample_steps(instance: Instance) -> Iterator[tuple[Job, int]]:
    """Each job with its dearest setup, at the earliest and latest ends, and around its due date."""
    horizon, lengths = horizon_of(instance), instance.processing.sum(axis=1).tolist()
    setups = longest_setups(padded_setups(instance)).sum(axis=1)
    n = instance.num_jobs
    has_costs = instance.setup_costs is not None
    lasts = total_costs(instance).argmax(axis=0).tolist() if has_costs else [n, *range(n)]
    for number, (setup, last) in enumerate(zip(setups[:-1].tolist(), lasts, strict=False)):
        job = job_of(instance, number, setup, None if last in (n, number) else last)
        earliest = job.release + lengths[number]
        for end in {earliest, job.due, job.due + 1, (earliest + horizon) // 2, horizon}:
            if earliest <= end <= horizon:
                yield job, end


def check_form(criterion: ObjectiveFunction, steps: Iterable[tuple[Job, int]]) -> None:
    """Bounds and heuristics rely on the form, and would get the blame for one that is wrong."""
    cost = 0
    for job, end in steps if criterion.form else ():
        after = checked_step(criterion, cost, job, end)
        fault = None
        if after != (expected := _by_its_form(criterion, cost, job, end)):
            fault = f", not {expected}; that form means {_MEANING_OF_FORM[criterion.form or '']}"
        elif checked_step(criterion, cost, job, end + 1 + end // 8) < after:
            fault = ", and a later end gives less"
        if fault:
            raise PluginError(
                f"objective {criterion.name!r} does not have the form {criterion.form!r} that it "
                f"declares: after the cost {cost}, {job} ending at {end} gives {after}{fault}. "
                f"Declare another form, or none{place_of_definition(criterion.step)}"
            )
        cost = after


def _by_its_form(criterion: ObjectiveFunction, cost: int, job: Job, end: int) -> int:
    if criterion.form == "makespan":
        return max(cost, end)
    if criterion.form == "setups":
        return cost + job.setup
    if criterion.form == "arcs":
        return cost + checked_step(criterion, 0, job, 0)
    alone = job._replace(setup=0, previous=NO_JOB, setup_cost=0)
    if criterion.form == "delay":
        threshold, rate = _delay_term(criterion, alone, end)
        return cost + rate * max(0, end - threshold)
    term = checked_step(criterion, 0, alone, end)
    return cost + term if criterion.form == "sum" else max(cost, term)
