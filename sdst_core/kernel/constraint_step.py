"""A line's constraints as one compiled step, which any kernel can call through a pointer.

It is `LineTimer.add_job` again. Each constraint is a link in a chain of small functions, which the
compiler merges. So a new constraint compiles this step, and nothing else.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from sdst_core.compiler.decorators import INLINED, merged
from sdst_core.compiler.native import c_function
from sdst_core.compiler.packing import layout, unpack
from sdst_core.compiler.scratch import on_the_stack, record_on_the_stack, slice_of
from sdst_core.kernel.answers import as_verdict
from sdst_core.kernel.breaks import Breaks, end_of_work, start_of_work
from sdst_core.model.constraints import Candidate, ConstraintFunctions, Operation
from sdst_core.model.limits import LATEST_END, MOST_NO_WAIT_TRIES
from sdst_core.model.problem import Times
from sdst_core.support.functions import with_globals

_ROW = types.CPointer(types.int64)
_OPERATION = numba.from_dtype(np.dtype([*Operation.__annotations__.items()], align=True))


class Line(NamedTuple):
    """What the step knows of a line. Most is as in `Shop`."""

    processing: Times
    setup: Times
    waits: Times
    """All bits are set where a setup waits for its job."""
    release: Times
    breaks: Breaks | None
    blocking: bool | None
    no_wait: bool | None
    """Both are None if buffers are unlimited, and the compiler then drops their code."""
    has_bytes: bool | None
    """None unless some constraint asks which jobs are to come."""
    numbers: Times
    """``[job]``: the number by which constraints know it. The last is for no job."""
    known_jobs: int
    """How many jobs they know."""
    bytes_at: int
    size: int
    """Of the line state."""
    failure: Times
    """After an exception: 1, the last job, the job, and the line state as it was left."""


class Part(NamedTuple):
    """One constraint's share of the arguments."""

    begin: int
    size: int
    """Of its state, within the line state."""
    data: Any
    rest: Any
    """The next constraint's part, or None."""


def step_address(constraints: Sequence[ConstraintFunctions], line: Line, parts: Part) -> int:
    """Of a function that adds some jobs in turn, and returns how often they were refused.

    Its arguments are those of `call_step`, with the number of jobs at the end.
    """
    steps = tuple((one.allows, one.hold, one.update) for one in constraints)
    return _compiled(_step_entry, _linked_step(steps), (line, parts))


def comparison_address(constraints: Sequence[ConstraintFunctions], line: Line, parts: Part) -> int:
    """Of a function with the same arguments, which tells whether one state is no worse."""
    chain = _linked_comparison(tuple(one.no_worse for one in constraints))
    return _compiled(_comparison_entry, chain, (line, parts))


def _compiled(entry: Any, work: Any, arguments: tuple[Any, ...]) -> int:
    entry = with_globals(entry, _work=work, _argument_types=numba.typeof(arguments))
    signature = types.int64(_ROW, _ROW, _ROW, types.int64, _ROW, _ROW, types.int64)
    return int(c_function(entry, signature, layout(arguments)).address)


@functools.lru_cache(maxsize=64)
def _linked_step(steps: tuple[tuple[Any, Any, Any], ...]) -> Any:
    ask, time = merged(_refuse_none), merged(_time_operation)
    for allows, hold, update in reversed(steps):
        ask = merged(with_globals(_ask, _allows=_own(allows, _allow_all), _next=ask))
        own = {"_hold": _own(hold, _do_nothing), "_update": _own(update, _do_nothing)}
        time = merged(with_globals(_hold_and_update, **own, _next=time))
    return merged(with_globals(_add_job, _ask_all=ask, _time_under_all=time))


@functools.lru_cache(maxsize=64)
def _linked_comparison(claims: tuple[Any, ...]) -> Any:
    chain = merged(_allow_all)
    for no_worse in reversed(claims):
        chain = merged(with_globals(_compare, _no_worse=_own(no_worse, None), _next=chain))
    return chain


def _own(function: Callable[..., Any] | None, otherwise: Any) -> Any:
    """A constraint's indices are checked, unless its author has marked it `inline`."""
    if function is None:
        return merged(otherwise)
    return function if function in INLINED else merged(getattr(function, "py_func", function), True)


# The rest are templates: each combination of constraints gets copies in which these are filled in.
_allows: Any = None
_hold: Any = None
_update: Any = None
_no_worse: Any = None
_next: Any = None
_ask_all: Any = None
_time_under_all: Any = None
_work: Any = None
_argument_types: Any = None


def _step_entry(
    block: Any, before: Any, after: Any, last: int, jobs: Any, ends: Any, count: int
) -> int:
    line, parts = unpack(block, _argument_types)
    state, job, refusals = numba.carray(after, line.size), 0, 0
    for word in range(0 if numba.carray(before, 1).ctypes.data == state.ctypes.data else line.size):
        after[word] = before[word]
    saved = on_the_stack(line.bytes_at if line.no_wait else 0)
    try:
        for index in range(count):
            job = jobs[index]
            refusals += _work(line, parts, state, saved, last, job)
            last, ends[index] = job, after[len(line.waits) - 1]
    except Exception:
        line.failure[0], line.failure[1], line.failure[2] = 1, last, job
        for word in range(line.size):
            line.failure[3 + word] = after[word]
        return 1
    return refusals


def _comparison_entry(
    block: Any, state: Any, other: Any, last: int, jobs: Any, ends: Any, count: int
) -> int:
    line, parts = unpack(block, _argument_types)
    try:
        return int(_work(parts, numba.carray(state, line.size), numba.carray(other, line.size)))
    except Exception:
        line.failure[0] = 2
        return 0


def _add_job(line: Line, parts: Part, state: Times, saved: Times, last: int, job: int) -> int:
    machines, refusals = len(line.waits), 0
    row, column = np.uint64(last), np.uint64(job)  # unsigned, so that numba tests for no sign
    number, previous, position = line.numbers[column], line.numbers[row], state[np.uint64(machines)]
    if line.has_bytes:
        to_come = state[line.bytes_at :].view(np.bool_)[: line.known_jobs]
        to_come[np.uint64(number)] = False
        refusals = _ask_all(parts, state, Candidate(number, previous, position, to_come))
    for word in range(len(saved)):
        saved[word] = state[word]
    release, tries = line.release[column], 0
    while True:
        arrival, first_entry, waits, all_ends, late_refusals = release, 0, 0, 0, 0
        for machine in range(machines):
            k = np.uint64(machine)
            facts = number, previous, position, machine, line.waits[k]
            lengths = line.setup[row, column, k], line.processing[column, k]
            timed, refused = _time_under_all(
                line.breaks, parts, state, facts, lengths, arrival, state[k], lengths
            )
            held_arrival, entry, arrival = timed[0], timed[5], timed[7]
            if bool(line.blocking) and machine > 0:
                state[np.uint64(machine - 1)] = entry
            state[k], all_ends, late_refusals = arrival, all_ends | arrival, late_refusals + refused
            if line.no_wait:
                first_entry = first_entry if machine else entry
                waits += entry - held_arrival if machine else 0
        tries += 1
        if not waits or tries == MOST_NO_WAIT_TRIES:
            break
        release = first_entry + waits
        for word in range(len(saved)):
            state[word] = saved[word]
    is_endless = not 0 <= all_ends < LATEST_END  # which is a power of two
    for machine in range(machines if is_endless else 0):
        state[machine] = LATEST_END
    state[np.uint64(machines)] = position + 1
    return int(refusals + late_refusals + (waits != 0) + is_endless)


def _ask(part: Part, state: Times, candidate: Candidate) -> int:
    is_allowed = as_verdict(_allows(candidate, slice_of(state, part.begin, part.size), part.data))
    return int((not is_allowed) + _next(part.rest, state, candidate))


def _hold_and_update(
    breaks: Breaks | None,
    part: Part,
    state: Times,
    facts: Any,
    plain: tuple[int, int],
    arrival: int,
    free: int,
    lengths: tuple[int, int],
) -> Any:
    """`plain` has the operation's own setup and time, and `lengths` those with all added so far."""
    op, own = record_on_the_stack(_OPERATION), slice_of(state, part.begin, part.size)
    op.job, op.previous, op.position, op.machine, waits = facts
    op.is_anticipatory = not waits
    op.arrival, op.free, op.setup, op.time = arrival, free, plain[0], plain[1]
    _hold(op, own, part.data)
    arrival, free = max(arrival, op.arrival), _later(free, op.free)
    setup, time = _later(plain[0], op.setup), _later(plain[1], op.time)
    longer = lengths[0] + setup - plain[0], lengths[1] + time - plain[1]
    timed, refusals = _next(breaks, part.rest, state, facts, plain, arrival, free, longer)
    op.arrival, op.free, op.setup, op.time, op.setup_start, op.entry, op.start, op.end = timed
    _update(op, own, part.data)
    return timed, refusals + op.is_refused


@merged
def _later(plain: int, held: int) -> int:
    """It is cut off, so that no sum overflows."""
    return plain if held <= plain else min(held, LATEST_END)


def _time_operation(
    breaks: Breaks | None,
    part: None,
    state: Times,
    facts: Any,
    plain: tuple[int, int],
    arrival: int,
    free: int,
    lengths: tuple[int, int],
) -> Any:
    """The end of the chain. It returns the eight times of an `Operation`."""
    machine, (setup, time) = facts[3], lengths
    with_the_job = setup & facts[4]
    now = max(arrival, end_of_work(breaks, machine, free, setup - with_the_job, 0))
    setup_start = start_of_work(breaks, machine, now if facts[4] else free, setup, 0)
    start = start_of_work(
        breaks, machine, end_of_work(breaks, machine, now, with_the_job, 0), 0, time
    )
    end = end_of_work(breaks, machine, now, with_the_job, time)
    entry = setup_start if with_the_job else start
    entry = now if breaks is None else entry
    return (arrival, free, setup, time, setup_start, entry, start, end), 0


def _compare(part: Part, state: Times, other: Times) -> bool:
    own, others = slice_of(state, part.begin, part.size), slice_of(other, part.begin, part.size)
    return as_verdict(_no_worse(own, others, part.data)) and _next(part.rest, state, other)


def _refuse_none(part: None, state: Times, candidate: Candidate) -> int:
    return 0


def _allow_all(first: Any, second: Any, third: Any) -> bool:
    return True


def _do_nothing(op: Operation, state: Times, data: Any) -> None:
    return
