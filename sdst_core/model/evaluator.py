"""When the jobs of a line's sequence end, and what that costs."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar

import attrs
import numpy as np

from sdst_core.model.instance import Instance
from sdst_core.model.line import calendars_of
from sdst_core.model.line_timer import Passage, timer_of
from sdst_core.model.measures import value_in_units
from sdst_core.model.moments import moments_of
from sdst_core.model.objective import Job, ObjectiveFunction
from sdst_core.model.problem import Problem, Times
from sdst_core.model.rules import BLOCKING, BREAKS, NO_WAIT, TIMING_RULES
from sdst_core.model.schedule import MOMENTS, NO_MACHINE, Schedule
from sdst_core.model.solutions import Sequences, as_permutation
from sdst_core.model.steps import checked_step, job_of
from sdst_core.model.terms import check_enforced
from sdst_core.support.errors import InputError, blaming
from sdst_core.support.values import listed


class Evaluator(ABC):
    """The base class for timing rules, which say when each job of a sequence ends.

    Subclass it if your shop times its jobs in another way than `FlowshopEvaluator`, and pass the
    class as ``evaluator=`` to `solve` or `evaluate`. A subclass needs only `extend`. All times are
    in ticks.

    Parameters
    ----------
    instance
        The instance whose sequences it times. It is kept as the attribute ``instance``.

    Examples
    --------
    >>> from sdst_core import Evaluator, Instance
    >>> class OneJobAtATime(Evaluator):
    ...     def extend(self, front, last, job):
    ...         work = self.instance.processing[job] + self.setup_times(last, job)
    ...         return (max(front) + work.cumsum()).tolist()
    >>> OneJobAtATime(Instance([[3, 2], [1, 4]])).makespan([0, 1])
    10
    """

    timing_rules: ClassVar[Sequence[str]] = ()
    """The names of the rules that this class obeys where an instance has them.

    They are among ``"release-dates"``, ``"blocking"``, ``"no-wait"`` and ``"breaks"``. An instance
    is refused if it has one of these that is not listed.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def extend(self, front: Sequence[int], last: int | None, job: int) -> Sequence[int]:
        """Compute when a job ends on each machine if it is the next to run.

        Parameters
        ----------
        front
            When each machine finished the jobs before it (their completion times), in ticks. For
            the first job, it is when each machine becomes available.
        last
            The job directly before it; None for the first job.
        job
            The job to add.

        Returns
        -------
        Sequence[int]
            The job's end on each machine, in ticks. None may be earlier than its entry in `front`.
        """

    def timetable(self, sequence: Sequence[int]) -> Sequence[Sequence[int]]:
        """Compute when each job of a sequence ends on each machine.

        By default these are the times of `extend`. Override it where a later job can hold back an
        earlier one. No time may be earlier than that of `extend`, on which the search relies.

        Parameters
        ----------
        sequence
            The indices of some or all jobs, in order.

        Returns
        -------
        Sequence[Sequence[int]]
            The ends in ticks, as ``[position][machine]``.
        """
        return list(_fronts(self, sequence))

    def setup_times(self, last: int | None, job: int) -> list[int]:
        """Look up the setups between two jobs.

        Parameters
        ----------
        last
            The job that comes before; None gives the initial setups.
        job
            The job to set up for.

        Returns
        -------
        list of int
            The setup on each machine, in ticks.
        """
        instance = self.instance
        times = instance.initial_setups[:, job] if last is None else instance.setups[:, last, job]
        return list(times.tolist())

    def front(self, sequence: Iterable[int]) -> Sequence[int]:
        """Compute when each machine finishes a sequence (the machines' completion times).

        Parameters
        ----------
        sequence
            The indices of some or all jobs, in order.

        Returns
        -------
        Sequence[int]
            A time in ticks for each machine. With no job, it is when the machine becomes available.
        """
        return [self.instance.available_from.tolist(), *_timetable(self, [*sequence])][-1]

    def makespan(self, sequence: Iterable[int]) -> int:
        """Compute when the last machine finishes a sequence.

        Parameters
        ----------
        sequence
            The indices of some or all jobs, in order.

        Returns
        -------
        int
            The latest time in the sequence's `front`, in ticks.
        """
        return int(max(self.front(sequence)))

    def schedule(self, sequence: Iterable[int]) -> Schedule:
        """Compute the full timetable of a sequence, with its setups.

        An anticipatory setup starts as soon as its machine is free. If a subclass overrides
        `timetable`, every setup comes just before its operation instead.

        Parameters
        ----------
        sequence
            The indices of all jobs, in order.

        Returns
        -------
        Schedule
            The timetable, with its value under the instance's objective.

        Raises
        ------
        InputError
            The sequence does not hold each job exactly once.
        """
        order = as_permutation(sequence, self.instance.num_jobs)
        return timed(self.instance, [self], (order,))


class FlowshopEvaluator(Evaluator):
    """The built-in timing rules, under which each operation starts as early as it may.

    It obeys each machine's setup mode, availability and breaks, the release dates, and the buffer
    rule. All methods but `extend` also obey the instance's constraints, which look further back
    than one job. All times are in ticks. A subclass that overrides `extend`, ``timetable`` or
    ``schedule`` must list ``"breaks"`` in its own ``timing_rules`` to be given an instance with
    breaks.

    Parameters
    ----------
    instance
        The instance whose sequences it times.

    Examples
    --------
    >>> from sdst_core import FlowshopEvaluator, Instance
    >>> evaluator = FlowshopEvaluator(Instance([[3, 2], [1, 4]]))
    >>> evaluator.front([1]), evaluator.makespan([1, 0])
    ([1, 5], 7)
    """

    timing_rules = TIMING_RULES

    def extend(self, front: Sequence[int], last: int | None, job: int) -> Sequence[int]:
        """Compute when a job ends on each machine if it is the next to run.

        Parameters
        ----------
        front, last, job
            As for `Evaluator.extend`.

        Returns
        -------
        Sequence[int]
            The job's end on each machine, in ticks. Under blocking, it is when the job leaves the
            machine.
        """
        instance, ready, stays = self.instance, [], []
        if calendars_of(instance).has_breaks:
            return _ends_around_breaks(instance, front, self.setup_times(last, job), job)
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


def evaluator_for(instance: Instance, timing: Any) -> Evaluator:
    """`timing` is what the user gave as ``evaluator=``."""
    if not callable(timing):
        raise InputError(f"evaluator must be a subclass of Evaluator, not {timing!r}")
    with blaming(f"evaluator {getattr(timing, '__name__', timing)!r}", timing):
        evaluator = timing(instance)
    if not isinstance(evaluator, Evaluator):
        raise InputError(f"evaluator must be a subclass of Evaluator, but it gave {evaluator!r}")
    check_enforced(instance)
    if instance.constraints and type(evaluator) is not FlowshopEvaluator:
        raise InputError(
            f"{instance.name} has the constraint {instance.constraints[0].name}, which does not "
            "combine with an evaluator of your own; write that as a constraint too"
        )
    for rule in instance.rules:
        if rule in TIMING_RULES and rule not in ("available-from", *rules_obeyed_by(evaluator)):
            raise InputError(
                f"{instance.name} has the rule {rule}, which {type(evaluator).__name__} does not "
                f"declare; if its extend obeys that rule, give it timing_rules = [{rule!r}]"
            )
    return evaluator


def rules_obeyed_by(evaluator: Evaluator) -> list[str]:
    """A subclass with timing of its own does not inherit the claim to know breaks."""
    kind, standard = type(evaluator), FlowshopEvaluator
    is_inherited = next(one for one in kind.__mro__ if "timing_rules" in vars(one)) is standard
    parts = ("extend", "timetable", "schedule")
    is_blind = is_inherited and any(getattr(kind, one) != getattr(standard, one) for one in parts)
    return [rule for rule in listed(evaluator.timing_rules) if not (is_blind and rule == BREAKS)]


def has_own_timetable(evaluator: Evaluator) -> bool:
    return type(evaluator).timetable is not Evaluator.timetable


def blaming_evaluator(evaluator: Evaluator) -> AbstractContextManager[None]:
    """A fault in a user's evaluator is not that of the component which asked it."""
    if type(evaluator) is FlowshopEvaluator:
        return nullcontext()
    return blaming(f"evaluator {type(evaluator).__name__!r}", type(evaluator).extend)


def timed(problem: Problem, evaluators: Sequence[Evaluator], sequences: Sequences) -> Schedule:
    """Each line's sequence under that line's evaluator."""
    counts = [line.num_machines for line in problem.lines]
    times = np.zeros((len(MOMENTS), problem.num_jobs, max(counts)), dtype=np.int64)
    machine = np.full(times[0].shape, NO_MACHINE)
    firsts = itertools.accumulate(counts, initial=0)
    for evaluator, order, count, first in zip(evaluators, sequences, counts, firsts, strict=False):
        if jobs := list(order):
            times[:, jobs, :count] = own = _moments(evaluator, jobs)
            times[:, jobs, count:] = own[-1, :, -1:]
            machine[jobs, :count] = first + np.arange(count)
    moments: dict[str, Any] = dict(zip(MOMENTS, times, strict=True))
    verdict = _verdict_on(problem, evaluators, sequences)
    passages = itertools.chain(*map(passages_of, evaluators, sequences))
    holds = tuple(hold for one in passages for hold in one.holds)
    return Schedule(problem, sequences, **moments, machine=machine, holds=holds, **verdict)


def passages_of(evaluator: Evaluator, sequence: Sequence[int]) -> list[Passage]:
    """Empty on a line with no constraint."""
    line = evaluator.instance
    check_enforced(line)
    return timer_of(line).passages(sequence) if line.constraints else []


def schedule_of(evaluator: Evaluator, sequence: tuple[int, ...]) -> Schedule:
    """With the objective's value, even if a subclass builds its own `Schedule`."""
    with blaming_evaluator(evaluator):
        schedule = evaluator.schedule(sequence)
    if type(evaluator).schedule is Evaluator.schedule:
        return schedule
    return attrs.evolve(schedule, **_verdict_on(evaluator.instance, [evaluator], (sequence,)))


def steps_of(evaluator: Evaluator, sequence: Sequence[int]) -> list[tuple[Job, int]]:
    """What an objective's step sees of each job in turn: the job, and its end."""
    instance = evaluator.instance
    with blaming_evaluator(evaluator):
        rows = zip(sequence, (None, *sequence), _timetable(evaluator, sequence), strict=False)
        return [
            (
                job_of(instance, job, int(sum(evaluator.setup_times(last, job))), last),
                int(max(ends)),
            )
            for job, last, ends in rows
        ]


def costs_of(
    evaluator: Evaluator, sequence: Sequence[int], criteria: Iterable[ObjectiveFunction]
) -> list[int]:
    """Compute what some or all jobs cost on a line, in one order and under several objectives.

    Parameters
    ----------
    evaluator
        The line's evaluator, such as one of ``run.evaluators``.
    sequence
        The indices of the jobs. Whether the order is allowed is not checked.
    criteria
        The objectives, such as ``run.instance.goal.criteria``.

    Returns
    -------
    list of int
        The cost under each, in ticks.
    """
    steps = steps_of(evaluator, sequence)
    return [_cost(evaluator, criterion, sequence, steps) for criterion in criteria]


def _moments(evaluator: Evaluator, jobs: list[int]) -> Times:
    """The `MOMENTS` of a line's operations, each as ``[position, machine]``."""
    instance, leave = evaluator.instance, np.array(_timetable(evaluator, jobs), dtype=np.int64)
    if not calendars_of(instance).reach(int(leave.max())):
        culprit = "a constraint" if instance.constraints else type(evaluator).__name__
        raise InputError(
            f"{culprit} makes the plan outlast the weeks of shifts that were laid out for the "
            "instance's own times; give the instance longer times, or a list of breaks"
        )
    if passages := passages_of(evaluator, jobs):
        return np.array([one.moments for one in passages]).transpose(2, 0, 1)
    setup = np.array([*map(evaluator.setup_times, (None, *jobs), jobs)], dtype=np.int64)
    # A timetable of its own may have delayed a first job so that no machine idles.
    return np.array(moments_of(instance, jobs, setup, leave, not has_own_timetable(evaluator)))


def _ends_around_breaks(
    instance: Instance, front: Sequence[int], setups: list[int], job: int
) -> list[int]:
    now, ends = int(instance.release_dates[job]), []
    for machine, calendar in enumerate(calendars_of(instance).machines):
        entry = front[machine] if instance.anticipatory[machine] else max(front[machine], now)
        now = max(now, calendar.end_of(entry, setups[machine]))
        time = instance.processing.item(job, machine)
        ends.append(now := calendar.end_of(now, time, instance.uninterrupted[machine]))
    return ends


def _fronts(evaluator: Evaluator, sequence: Sequence[int]) -> Iterator[Sequence[int]]:
    if passages := passages_of(evaluator, sequence):
        yield from (one.front for one in passages)
        return
    front: Sequence[int] = evaluator.instance.available_from.tolist()
    last = None
    for job in sequence:
        front, last = evaluator.extend(front, last, job), job
        yield front


def _timetable(evaluator: Evaluator, sequence: Sequence[int]) -> Sequence[Sequence[int]]:
    earliest = list(_fronts(evaluator, sequence))
    if not has_own_timetable(evaluator) or not earliest:
        return earliest
    ends = np.array(evaluator.timetable(sequence))
    if ends.shape != np.shape(earliest) or ends.dtype.kind not in "iu":
        raise ValueError("timetable must give a whole number for each position and machine")
    for position, machine in np.argwhere(ends < earliest)[:1].tolist():
        raise ValueError(
            f"in the sequence {[*sequence]}, timetable ends job {sequence[position]} on machine "
            f"{machine} at {ends[position, machine]}, before the {earliest[position][machine]} of "
            "extend: extend must give the earliest that the job can end, whatever follows"
        )
    return list(ends.tolist())


def _cost(
    evaluator: Evaluator,
    criterion: ObjectiveFunction,
    sequence: Sequence[int],
    steps: list[tuple[Job, int]],
) -> int:
    if criterion.form == "makespan":
        return max((end for _, end in steps), default=0)
    if criterion.is_cyclic and steps:
        first, last = sequence[0], sequence[-1]
        closing = job_of(
            evaluator.instance, first, int(sum(evaluator.setup_times(last, first))), last
        )
        steps = [(closing, steps[0][1]), *steps[1:]][first == last :]
    cost = 0
    for job, end in steps:
        cost = checked_step(criterion, cost, job, end)
    return cost


def _verdict_on(
    problem: Problem, evaluators: Sequence[Evaluator], sequences: Sequences
) -> dict[str, Any]:
    """The fields of a `Schedule` that are no times."""
    criteria = [one for one in (problem.goal.objective, problem.goal.then) if one]

    def values(costs: Iterable[int]) -> dict[str, Any]:
        in_units = (value_in_units(problem, *pair) for pair in zip(costs, criteria, strict=True))
        return dict(zip(("value", "then_value"), in_units, strict=False))

    own = [costs_of(*pair, criteria) for pair in zip(evaluators, sequences, strict=True)]
    return {
        **values(map(ObjectiveFunction.over_lines, criteria, zip(*own, strict=True))),
        "line_values": tuple(map(values, own)),
        "has_custom_rules": type(evaluators[0]) is not FlowshopEvaluator,
    }
