"""Timing a line under its constraints in plain Python. It judges what compiled code finds."""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from sdst_core.calendars.working_time import Calendar
from sdst_core.model.constraints import (
    OUTCOMES,
    STEPS,
    Candidate,
    ConstraintFunctions,
    Operation,
)
from sdst_core.model.limits import LATEST_END, MOST_NO_WAIT_TRIES
from sdst_core.model.line import calendars_of, origin_of, padded_setups, remembered
from sdst_core.model.problem import Flags, Line, Times
from sdst_core.model.rules import BLOCKING, NO_WAIT
from sdst_core.model.terms import terms_of
from sdst_core.support.errors import blaming
from sdst_core.support.functions import interpreted

_SAMPLES, _SAMPLED_OPERATIONS, _FEWEST_SAMPLED, _LEEWAY = 3, 100, 20, 4
_TIMES = operator.attrgetter("arrival", "free", "setup", "time", *OUTCOMES)


class Hold(NamedTuple):
    """A time for which a constraint has held an operation back, as `Schedule.holds` lists it."""

    job: int
    """The job that is held back."""
    stage: int
    """The place in its line of the machine at which that happens."""
    label: str
    """What the constraint calls it, such as ``"cleaning"``."""
    start: int
    """When it begins, in ticks."""
    end: int
    """When it ends, in ticks."""
    takes_machine: bool
    """False if only the job waits, so that the machine can do other work."""


class Passage(NamedTuple):
    """One job's way along the line."""

    moments: list[list[int]]
    """For each machine: the start and end of its setup and its processing, and when it leaves."""
    holds: list[Hold]
    added: int
    """The ticks that the constraints have added, in all."""
    refusals: list[str]
    """A sentence for each."""

    @property
    def front(self) -> list[int]:
        return [moments[-1] for moments in self.moments]


class LineTimer:
    """Its methods take the line's own job numbers, and n for no job."""

    def __init__(self, line: Line) -> None:
        self._line, self._terms, origin = line, terms_of(line), origin_of(line)
        self._numbers, self._count = origin.numbers, origin.line.num_jobs
        self._calendars, edges = calendars_of(line).machines, self._terms.edges
        members, states = map(_in_python, line.constraints), map(slice, edges, edges[1:])
        self._parts = [*zip(members, states, self._terms.data, strict=True)]
        self._latest: tuple[tuple[int, ...], list[Passage]] = ((), [])

    def passages(self, sequence: Iterable[int]) -> list[Passage]:
        """A sequence is mostly asked about twice in a row: for its cost, and for its faults."""
        jobs, (known, passages) = tuple(sequence), self._latest
        if jobs != known:
            state, lasts = self.first_state(jobs), (self._line.num_jobs, *jobs)
            passages = [self.add_job(state, *arc) for arc in zip(lasts, jobs, strict=False)]
            self._latest = jobs, passages
        return passages

    def first_state(self, jobs: Iterable[int]) -> Times:
        """The line state for a sequence of these jobs."""
        state = self._terms.start.copy()
        if len(to_come := self._to_come(state)):
            to_come[[self._numbers[job] for job in jobs]] = True
        return state

    def add_job(self, state: Times, last: int, job: int) -> Passage:
        """It changes the state. A job that is refused is timed all the same."""
        refusals, before = self._ask(state, last, job), state.copy()
        release = self._line.release_dates.item(job)
        for _ in range(MOST_NO_WAIT_TRIES):
            state[:] = before
            passage, release = self._pass(state, last, job, release)
            if self._line.buffers != NO_WAIT or release < 0:
                break
        else:
            refusals.append(f"{self._line.job_names[job]} can never pass without waiting")
        if is_endless := passage.front[-1] >= LATEST_END:
            refusals.append(f"{self._line.job_names[job]} would never end")
        state[: len(passage.moments)] = LATEST_END if is_endless else passage.front
        state[len(passage.moments)] += 1
        return passage._replace(refusals=refusals + passage.refusals)

    def _ask(self, state: Times, last: int, job: int) -> list[str]:
        """It returns the refusals that need no timing."""
        if not len(to_come := self._to_come(state)):
            return []
        to_come[number := self._numbers[job]] = False
        to_come.flags.writeable, position = False, state.item(self._line.num_machines)
        candidate, refusals = Candidate(number, self._numbers[last], position, to_come), []
        for one, own, data in self._parts:
            if one.allows and not _verdict(one, one.allows, candidate, state[own], data):
                refusals.append(self._refusal(one, job, position))
        return refusals

    def is_no_worse(self, state: Times, other: Times) -> bool:
        return all(
            one.no_worse and _verdict(one, one.no_worse, state[own], other[own], data)
            for one, own, data in self._parts
        )

    def _to_come(self, state: Times) -> Flags:
        return state[self._terms.edges[-1] :].view(np.bool_)[: self._count]

    def _refusal(self, constraint: ConstraintFunctions, job: int, position: int) -> str:
        name = self._line.job_names[job]
        return f"the constraint {constraint.spec} does not allow {name} in place {position + 1}"

    def _pass(self, state: Times, last: int, job: int, arrival: int) -> tuple[Passage, int]:
        """Also the later start that would spare the job its waits, or -1 if it has none."""
        line, m = self._line, self._line.num_machines
        passage, added, waits = Passage([], [], 0, []), 0, 0
        who = self._numbers[job], self._numbers[last], state.item(m)
        setups, times = padded_setups(line)[last, job].tolist(), line.processing[job].tolist()
        parts = [(one, state[own], data) for one, own, data in self._parts if one.sees_times]
        for k, (free, setup, time) in enumerate(zip(state.tolist(), setups, times, strict=False)):
            shown, extras, more_time = [], [], 0
            for one, own, data in parts:
                op = Operation(*who, k, line.anticipatory[k], arrival, free, setup, time)
                shown.append(op)
                if one.hold:
                    later, freed, longer, slower = _held(one, op, own, data)
                    label = one.label or one.name
                    passage.holds.extend(_holds(job, k, label, (arrival, later), (free, freed)))
                    extras += [(label, longer - setup)] * (longer > setup)
                    added += later - arrival + freed - free + longer - setup + slower - time
                    arrival, free, more_time = later, freed, more_time + slower - time
            calendar, is_early = self._calendars[k], line.anticipatory[k]
            now = free if is_early else max(free, arrival)
            first_start = _start(calendar, now, setup + len(extras))
            for label, length in extras:
                begin, now = _start(calendar, now, length), calendar.end_of(now, length)
                passage.holds.append(Hold(job, k, label, begin, now, True))
            setup_start, setup_end = _start(calendar, now, setup), calendar.end_of(now, setup)
            time += more_time
            end = calendar.end_of(max(setup_end, arrival), time, line.uninterrupted[k])
            start = calendar.start_of(end, time)
            entry = start if is_early or not (setup or extras) else first_start
            for op, (one, own, data) in zip(shown, parts, strict=True):
                if one.update:
                    longer = setup + sum(length for _, length in extras)
                    timed = arrival, free, longer, time, first_start, entry, start, end
                    _update(one, op, timed, own, data)
                if op.is_refused:
                    passage.refusals.append(self._refusal(one, job, who[2]))
            if k and line.buffers == BLOCKING:
                passage.moments[-1][-1] = entry
            passage.moments.append([setup_start, setup_end, start, end, end])
            if not k:
                first_entry = entry
            waits, arrival = waits + (entry - arrival) * (k > 0), end
        return passage._replace(added=added), first_entry + waits if waits else -1


def timer_of(line: Line) -> LineTimer:
    return remembered(line, LineTimer)


def most_added(line: Line) -> int:
    """More than its constraints are likely to add to any sequence, in ticks.

    Nothing says how far a constraint may hold a job back, so some sequences are tried.
    """
    whole = origin_of(line).line
    if not any(one.hold for one in whole.constraints):
        return int(whole.lags.sum())
    return remembered(whole, _sampled)


def _sampled(line: Line) -> int:
    """Of a long sequence only the beginning is timed. What it adds may grow up to quadratically."""
    timer, random, (n, m) = LineTimer(line), np.random.default_rng(0), line.processing.shape
    # Weeks of shifts are laid out by this figure. Elsewhere it only guards against huge values.
    operations = _SAMPLED_OPERATIONS * (10 if calendars_of(line).has_breaks else 1)
    size, most = min(n, max(_FEWEST_SAMPLED, operations // m)), 0.0
    for _ in range(min(_SAMPLES, max(1, operations // (n * m)))):
        passages = timer.passages(random.permutation(n)[:size].tolist())
        added = [one.added * (one.front[-1] < LATEST_END) for one in passages]
        doubling = min(4, max(2, sum(added) / max(1, sum(added[: size // 2]))))
        most = max(most, sum(added) * (n / size) ** math.log2(doubling))
    return int(line.lags.sum()) + _LEEWAY * math.ceil(most)


def _in_python(constraint: ConstraintFunctions) -> ConstraintFunctions:
    """A helper that is marked with ``jit`` could not take an `Operation` from Python."""
    return attrs.evolve(
        constraint, **{name: interpreted(getattr(constraint, name)) for name in STEPS}
    )


def _held(
    constraint: ConstraintFunctions, op: Operation, state: Times, data: Any
) -> tuple[int, int, int, int]:
    """The later of the constraint's times and the plain ones."""
    assert constraint.hold
    arrival, free, setup, time = op.arrival, op.free, op.setup, op.time
    try:
        if constraint.hold(op, state, data) is not None:
            raise TypeError("hold must change the operation, and return nothing")
        op.arrival = min(max(arrival, int(op.arrival)), LATEST_END)
        op.free = min(max(free, int(op.free)), LATEST_END)
        op.setup = min(max(setup, int(op.setup)), LATEST_END)
        op.time = min(max(time, int(op.time)), LATEST_END)
    except Exception:
        with blaming(constraint.title, constraint.hold):
            raise
    return op.arrival, op.free, op.setup, op.time


def _update(
    constraint: ConstraintFunctions, op: Operation, timed: tuple[int, ...], state: Times, data: Any
) -> None:
    op.arrival, op.free, op.setup, op.time, op.setup_start, op.entry, op.start, op.end = timed
    _call(constraint, constraint.update, op, state, data)
    if _TIMES(op) != timed:
        with blaming(constraint.title, constraint.update):
            raise TypeError("update cannot change an operation that is timed; do that in hold")


def _call(constraint: ConstraintFunctions, function: Any, *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except Exception:
        with blaming(constraint.title, function):
            raise


def _verdict(constraint: ConstraintFunctions, function: Any, *arguments: Any) -> bool:
    if not isinstance(answer := _call(constraint, function, *arguments), bool | np.bool_):
        with blaming(constraint.title, function):
            raise TypeError(f"it returned {answer!r}, not True or False")
    return bool(answer)


def _holds(job: int, stage: int, label: str, *spans: Sequence[int]) -> Iterator[Hold]:
    """The spans are that of the job, and that of the machine."""
    for takes_machine, (start, end) in enumerate(spans):
        if end > start:
            yield Hold(job, stage, label, start, end, bool(takes_machine))


def _start(calendar: Calendar, now: int, length: int) -> int:
    """Of work that may begin `now`."""
    return calendar.end_of(now, 1) - 1 if length else now
