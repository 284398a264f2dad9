"""An objective's step as a C function, which any compiled kernel can call."""

import ctypes
import functools
import inspect
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from sdst_core.compiler.decorators import jit
from sdst_core.compiler.native import c_function, compiler_is_on
from sdst_core.compiler.packing import address_of
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.objective import Job, ObjectiveFunction
from sdst_core.support.errors import blaming
from sdst_core.support.functions import with_globals, with_positional_options

_WORDS = 2 + len(Job._fields)

# `_entry` is a template: each objective gets a copy in which these two names are filled in.
_step: Any = None
_options: Any = None


def _entry(
    cost: int,
    number: int,
    release: int,
    due: int,
    weight: int,
    setup: int,
    own: int,
    previous: int,
    price: int,
    end: int,
) -> Any:
    return _step(
        cost, Job(number, release, due, weight, setup, own, previous, price), end, *_options
    )


def step_address(criterion: ObjectiveFunction) -> int:
    step = getattr(criterion.step, "py_func", criterion.step)
    if not (criterion.compiled and compiler_is_on() and inspect.isfunction(step)):
        callback = _callback(step, tuple(criterion.options.items()))
        return address_of(callback)
    options = {**(step.__kwdefaults__ or {}), **criterion.options}
    entry = with_globals(
        _entry, _step=jit(with_positional_options(step)), _options=tuple(options.values())
    )
    with blaming(f"objective {criterion.name!r}", step):
        return int(c_function(entry, types.int64(*[types.int64] * _WORDS)).address)


@functools.cache  # which also keeps it alive
def _callback(step: Any, options: tuple[tuple[str, Any], ...]) -> Any:
    def call(cost: int, *facts: int) -> int:
        return min(int(step(cost, Job(*facts[:-1]), facts[-1], **dict(options))), UNBOUNDED)

    return _c_type()(call)


def _c_type() -> Any:
    return ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * _WORDS)


def call_step(address: int, cost: int, job: tuple[int, ...], end: int) -> int:
    return int(_c_type()(int(address))(*map(int, (cost, *job, end))))


@overload(call_step, strict=False)  # type: ignore[untyped-decorator]
def _compiled_call_step(address: Any, cost: Any, job: Any, end: Any) -> Any:
    return lambda address, cost, job, end: _call_address(address, cost, job, end)


@intrinsic  # type: ignore[untyped-decorator]
def _call_address(typing_context: Any, address: Any, cost: Any, job: Any, end: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        function = builder.inttoptr(
            arguments[0], ir.FunctionType(word, [word] * _WORDS).as_pointer()
        )
        facts = cgutils.unpack_tuple(builder, arguments[2])
        return builder.call(function, [arguments[1], *facts, arguments[3]])

    facts = types.UniTuple(types.int64, _WORDS - 2)
    return types.int64(types.int64, types.int64, facts, types.int64), generate
