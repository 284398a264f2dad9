"""What a sequence costs. Every answer of every plugin is judged here."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from sdst_core.model.instance import BLOCKING, NO_WAIT, Instance, padded_setups, value_in_units
from sdst_core.model.limits import NO_DUE_DATE, UNBOUNDED
from sdst_core.model.objective import MAKESPAN, Job, ObjectiveFunction
from sdst_core.model.orders import broken_rule
from sdst_core.model.schedule import Schedule, as_permutation
from sdst_core.support.errors import InputError, blaming


class Evaluator(ABC):
    """The timing rules of a shop. A subclass needs only `extend`. All times are in ticks."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def extend(self, front: Sequence[int], last: int | None, job: int) -> Sequence[int]:
        """When `job` ends on each machine if it follows `last`, which ended at `front`.

        For the first job `last` is None and `front` is when the machines are available. No
        machine may end earlier than it did in `front`.
        """

    def setup_times(self, last: int | None, job: int) -> list[int]:
        """Each machine's setup before `job`; its initial setup when `last` is None."""
        instance = self.instance
        times = instance.initial_setups[:, job] if last is None else instance.setups[:, last, job]
        return list(times.tolist())

    def front(self, sequence: Iterable[int]) -> Sequence[int]:
        """When each machine finishes a whole or partial sequence."""
        return [self.instance.available_from.tolist(), *_fronts(self, sequence)][-1]

    def makespan(self, sequence: Iterable[int]) -> int:
        """When a whole or partial sequence ends."""
        return int(max(self.front(sequence)))

    def schedule(self, sequence: Iterable[int]) -> Schedule:
        """The full timetable. An anticipatory setup starts as soon as its machine is free."""
        instance = self.instance
        order = as_permutation(sequence, instance.num_jobs)
        jobs = list(order)
        free_at, setup, leave = np.zeros((3, *instance.processing.shape), dtype=np.int64)
        leave[jobs] = list(_fronts(self, order))
        free_at[jobs] = [instance.available_from, *leave[jobs[:-1]]]
        setup[jobs] = list(map(self.setup_times, (None, *order), order))
        start = leave - instance.processing
        if instance.buffers == BLOCKING:  # a job enters a machine as it leaves the one before
            early = np.array(instance.anticipatory)
            ready = np.maximum(free_at[:, 0] + setup[:, 0] * early[0], instance.release_dates)
            start = np.column_stack([ready, leave[:, :-1]]) + setup * ~early
        setup_start = np.where(instance.anticipatory, free_at, start - setup)
        criteria = [one for one in (instance.goal.objective, instance.goal.then) if one]
        costs = zip(costs_of(self, order, criteria), criteria, strict=True)
        values = [value_in_units(instance, *cost) for cost in costs]
        return Schedule(
            instance,
            order,
            setup_start,
            setup_start + setup,
            start,
            start + instance.processing,
            leave=leave,
            value=values[0],
            then_value=values[1] if instance.goal.then else None,
            has_custom_rules=type(self) is not FlowshopEvaluator,
        )


class FlowshopEvaluator(Evaluator):
    """The built-in rules: each machine's setup mode, the dates, and the buffer rule."""

    def extend(self, front: Sequence[int], last: int | None, job: int) -> Sequence[int]:
        """Under blocking, these are the times at which the job leaves each machine."""
        instance, ready, stays = self.instance, [], []
        for free_at, setup, processing, anticipatory in zip(
            front,
            self.setup_times(last, job),
            instance.processing[job].tolist(),
            instance.anticipatory,
            strict=True,
        ):
            ready.append(free_at + setup if anticipatory else free_at)
            stays.append(processing if anticipatory else setup + processing)
        now, leaves = int(instance.release_dates[job]), list[int]()
        if instance.buffers == NO_WAIT:
            leads = itertools.accumulate(stays, initial=0)
            now = max(now, *(moment - lead for moment, lead in zip(ready, leads, strict=False)))
        for moment, stay in zip(ready, stays, strict=True):
            now = max(now, moment)
            if leaves and instance.buffers == BLOCKING:
                leaves[-1] = now
            now += stay
            leaves.append(now)
        return leaves


def costs_of(
    evaluator: Evaluator, sequence: Sequence[int], criteria: Iterable[ObjectiveFunction]
) -> list[int]:
    """What a whole or partial sequence costs under each objective."""
    instance = evaluator.instance
    ends = [int(max(front)) for front in _fronts(evaluator, sequence)]
    return [
        max(ends, default=0)
        if criterion.form == "makespan"
        else _cost(instance, criterion, sequence, ends)
        for criterion in criteria
    ]


def judge(evaluator: Evaluator, sequence: Sequence[int]) -> tuple[int, int]:
    """A whole sequence's value and makespan. The value is UNBOUNDED if it breaks a rule."""
    instance = evaluator.instance
    makespan, value, *capped = costs_of(evaluator, sequence, (MAKESPAN, *instance.goal.criteria))
    if type(evaluator) is not FlowshopEvaluator and evaluator.makespan(sequence) != makespan:
        raise InputError(
            f"{type(evaluator).__name__}.makespan gives {evaluator.makespan(sequence)} for a "
            f"sequence whose last job ends at {makespan}: an Evaluator gives the timing, and "
            "another cost needs an Objective"
        )
    breaks_a_rule = max(capped, default=0) > instance.goal.cap or broken_rule(instance, sequence)
    return UNBOUNDED if breaks_a_rule else value, makespan


def job_of(instance: Instance, number: int, setup: int = 0) -> Job:
    dates = (instance.release_dates, instance.due_dates, instance.weights)
    release, due, weight = (int(values[number]) for values in dates)
    return Job(number, release, due, weight, setup)


def delay_terms(instance: Instance, criterion: ObjectiveFunction) -> tuple[list[int], list[int]]:
    """For an objective of the form "delay": when each job's term begins to grow, and how fast."""
    thresholds, rates, far = [], [], 2 * NO_DUE_DATE
    for number in range(instance.num_jobs):
        job = job_of(instance, number)
        term, next_term = (checked_step(criterion, 0, job, end) for end in (far, far + 1))
        rates.append(rate := next_term - term)
        thresholds.append(far - term // rate if rate else NO_DUE_DATE)
    return thresholds, rates


def _fronts(evaluator: Evaluator, sequence: Iterable[int]) -> Iterator[Sequence[int]]:
    front: Sequence[int] = evaluator.instance.available_from.tolist()
    last = None
    for job in sequence:
        front, last = evaluator.extend(front, last, job), job
        yield front


def _cost(
    instance: Instance, criterion: ObjectiveFunction, sequence: Sequence[int], ends: list[int]
) -> int:
    jobs, n = list(sequence), instance.num_jobs
    setups = padded_setups(instance)[[n, *jobs][: len(jobs)], jobs].sum(axis=1).tolist()
    if criterion.is_cyclic and jobs:
        setups[0] = int(instance.setups[:, jobs[-1], jobs[0]].sum())
    cost = 0
    for job, setup, end in zip(jobs, setups, ends, strict=True):
        cost = checked_step(criterion, cost, job_of(instance, job, setup), end)
    return cost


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
