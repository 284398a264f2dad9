"""Tying a line's constraints to their step, so that kernels reach them by an address."""

import ctypes
import inspect
import weakref
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from sdst_core.compiler.native import compiler_is_on
from sdst_core.compiler.packing import WORD, address_of, pack
from sdst_core.kernel.breaks import breaks_of
from sdst_core.kernel.constraint_step import Line, Part, comparison_address, step_address
from sdst_core.model.constraints import STEPS
from sdst_core.model.instance import Instance
from sdst_core.model.line import calendars_of, origin_of, padded_setups, remembered
from sdst_core.model.line_timer import LineTimer
from sdst_core.model.problem import Times, changed
from sdst_core.model.rules import BLOCKING, NO_WAIT, UNLIMITED
from sdst_core.model.terms import add_check, check_enforced, terms_of
from sdst_core.support.errors import PluginError, blaming

_C_TYPE = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * 7)
_IN_THE_STEP = 1
_WHAT_COMPILES = "a step may use numbers and arrays, and must keep all that changes in its state"
Words: TypeAlias = Times | tuple[int]


class Constraints(NamedTuple):
    """A line's constraints in the form that compiled code uses, as `Shop.constraints`.

    `begin_line` and `add_job` work with it, and you need read only the first two fields.
    """

    are_present: bool
    """Whether the line has any constraint."""
    see_times: bool
    """Whether any is shown the operations. If none is, they only forbid orders."""
    address: int
    """The address of their step."""
    block: Times
    """That step's arguments."""
    start: Times
    """The line state before the first job, with no job to come."""
    bytes_at: int
    """Where in a line state the bytes begin that say which jobs are to come."""


def constraints_of(instance: Instance) -> Constraints:
    check_enforced(instance)
    if instance.constraints:
        return remembered(instance, _Step).constraints
    nothing = instance.available_from[:0]
    return Constraints(False, False, 0, nothing, instance.available_from, instance.num_machines)


def comparison_of(instance: Instance) -> int:
    """The address at which `call_step` tells whether one line state is no worse than another."""
    return remembered(instance, _Step).comparison() if instance.constraints else 0


class _Step:
    def __init__(self, instance: Instance) -> None:
        terms, origin = terms_of(instance), origin_of(instance)
        self._members, size, bytes_at = instance.constraints, len(terms.start), terms.edges[-1]
        # Of a copy with its own memo, since a callback keeps it alive.
        self._timer = LineTimer(changed(instance, name=instance.name))
        self._errors: list[Exception] = []
        self._line = line = Line(
            instance.processing,
            padded_setups(instance),
            np.array(instance.anticipatory, dtype=np.int64) - 1,
            instance.release_dates,
            breaks_of(instance) if calendars_of(instance).has_breaks else None,
            blocking=None if instance.buffers == UNLIMITED else instance.buffers == BLOCKING,
            no_wait=None if instance.buffers == UNLIMITED else instance.buffers == NO_WAIT,
            has_bytes=size > bytes_at or None,
            numbers=np.array(origin.numbers),
            known_jobs=origin.line.num_jobs,
            bytes_at=bytes_at,
            size=size,
            failure=np.zeros(3 + size, dtype=np.int64),
        )
        self._parts: Any = None
        for index in reversed(range(len(self._members))):
            begin, end = terms.edges[index : index + 2]
            self._parts = Part(begin, end - begin, terms.data[index], self._parts)
        block, self._kept = pack((line, self._parts)), [line, self._parts]
        weakref.finalize(block, id, self._kept)  # a tuple for kernels cannot hold them itself
        block.flags.writeable = False
        address = self._address(step_address, _add_in_python)
        see_times = any(one.sees_times for one in self._members)
        self.constraints = Constraints(True, see_times, address, block, terms.start, bytes_at)
        self._comparison = 0
        add_check(instance, self._raise_failure)

    def comparison(self) -> int:
        self._comparison = self._comparison or self._address(comparison_address, _compare_in_python)
        return self._comparison

    def _raise_failure(self) -> None:
        """Compiled code loses an exception's message, so the step is done again in Python."""
        for error in self._errors[:1]:
            raise error
        kind, last, job = self._line.failure[:3].tolist()
        if kind == _IN_THE_STEP:
            state = self._line.failure[3:].copy()
            self._timer.add_job(state, last, job)
        if kind:
            where = f"for the job {job}" if kind == _IN_THE_STEP else "in no_worse"
            raise PluginError(
                f"{self._title} failed: its compiled code raised an exception {where}, such as for "
                "an index that is out of range or a division by zero; register it with "
                "compiled=False to see the place"
            )

    @property
    def _title(self) -> str:
        return " or ".join(one.title for one in self._members)

    def _address(self, compile_it: Callable[..., int], in_python: Callable[..., int]) -> int:
        steps = (getattr(one, name) for one in self._members for name in STEPS)
        are_functions = all(
            inspect.isfunction(getattr(step, "py_func", step)) for step in steps if step
        )
        if compiler_is_on() and are_functions and all(one.compiled for one in self._members):
            try:
                with blaming(self._title, self._members[-1].function):
                    return compile_it(self._members, self._line, self._parts)
            except PluginError as error:
                raise PluginError(f"{error}; {_WHAT_COMPILES}") from error.__cause__
        self._kept.append(
            callback := _callback(in_python, self._timer, self._line.size, self._errors)
        )
        return address_of(callback)


def _callback(
    work: Callable[..., int], timer: LineTimer, size: int, errors: list[Exception]
) -> Any:
    def call(
        block: int, first: int, second: int, last: int, jobs: int, ends: int, count: int
    ) -> int:
        places = ((first, size), (second, size), (jobs, count), (ends, count))
        arrays = (np.asarray((ctypes.c_int64 * length).from_address(at)) for at, length in places)
        try:
            return work(timer, last, *arrays)
        except Exception as error:
            errors[:1] = errors[:1] or [error]
            return work is _add_in_python

    return _C_TYPE(call)


def _add_in_python(
    timer: LineTimer, last: int, state: Times, after: Times, jobs: Times, ends: Times
) -> int:
    after[:], refusals = state, 0
    for index, job in enumerate(jobs.tolist()):
        passage = timer.add_job(after, last, job)
        last, ends[index] = job, after[len(passage.moments) - 1]
        refusals += len(passage.refusals)
    return refusals


def _compare_in_python(
    timer: LineTimer, last: int, state: Times, other: Times, *rest: Times
) -> int:
    return timer.is_no_worse(state, other)


def call_step(
    address: int, block: Times, state: Times, after: Times, last: int, jobs: Words, ends: Words
) -> int:
    """Add the jobs to a line state, and note their `ends`. `after` may be `state`."""
    arrays = [np.asarray(one, dtype=np.int64) for one in (block, state, after, jobs, ends)]
    one, two, three, *lists = (array.ctypes.data for array in arrays)
    return int(_C_TYPE(int(address))(one, two, three, int(last), *lists, len(jobs)))


@overload(call_step, strict=False)  # type: ignore[untyped-decorator]
def _compiled_call_step(*kinds: Any) -> Any:
    return lambda *given: _call(given[0], (*given[1:], len(given[5])))


@intrinsic  # type: ignore[untyped-decorator]
def _call(typing_context: Any, address: Any, given: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def for_c(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.BaseTuple):
                return cgutils.alloca_once_value(
                    builder, for_c(kind[0], builder.extract_value(value, 0))
                )
            return context.cast(builder, value, kind, types.int64)

        values = [*map(for_c, given, cgutils.unpack_tuple(builder, arguments[1]))]
        function = ir.FunctionType(WORD, [value.type for value in values])
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), values)

    return types.int64(types.int64, given), generate
