"""Marking functions for the compiler, and making copies of them."""

import weakref
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from sdst_core.compiler.helpers import helper_options
from sdst_core.compiler.numba_internals import without_allocation

F = TypeVar("F", bound=Callable[..., Any])

INLINED: weakref.WeakSet[Any] = weakref.WeakSet()
NEVER_COMPILED: weakref.WeakSet[Any] = weakref.WeakSet()
COMPILER_OPTIONS = {"nogil": True, "error_model": "numpy"}
_FOR_HELPERS = helper_options() | without_allocation()


def jit(function: F) -> F:
    """Mark a function to be compiled by numba, as a kernel or as a helper of one.

    The function may allocate arrays, and its indices are checked. For a hot helper that allocates
    nothing, `inline` is faster.

    Parameters
    ----------
    function
        A function that numba can compile in nopython mode.

    Returns
    -------
    callable
        The compiled function, which Python and other compiled code can call. It is compiled at its
        first use, and releases the GIL.
    """
    return cast(F, numba.njit(boundscheck=True, **COMPILER_OPTIONS)(function))


def inline(function: F) -> F:
    """Mark a function to be compiled into its callers, so that a call costs nothing.

    It is the fastest form for a kernel or its helper. The function must not allocate arrays, and
    its indices are not checked unless ``NUMBA_BOUNDSCHECK=1`` is set.

    Parameters
    ----------
    function
        A function that numba can compile in nopython mode.

    Returns
    -------
    callable
        The same function. Called from Python, it runs as plain Python.
    """
    register_jitable(forceinline=True, error_model="numpy", **_FOR_HELPERS)(function)
    INLINED.add(function)
    return function


def never_compiled(function: F) -> F:
    """Mark a function whose overload shares nothing with its body, on which no kernel depends."""
    NEVER_COMPILED.add(function)
    return function


def with_globals(function: Any, **replaced: Any) -> Any:
    """A copy of a function in which some global names mean something else."""
    function = getattr(function, "py_func", function)
    scope = {**function.__globals__, **replaced}
    copy = FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def with_positional_options(function: Any) -> Any:
    """A copy that takes its keyword-only parameters by position, as older numbas need."""
    code = function.__code__
    if not code.co_kwonlyargcount:
        return function
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    defaults = (*(function.__defaults__ or ()), *function.__kwdefaults__.values())
    return FunctionType(code, function.__globals__, None, defaults, function.__closure__)


def interpreted(function: Any) -> Any:
    """The same function in plain Python, along with the compiled helpers that it names."""
    function = getattr(function, "py_func", function)
    if not isinstance(function, FunctionType):
        return function
    scope = function.__globals__
    helpers = {
        name: interpreted(scope[name])
        for name in function.__code__.co_names
        if getattr(scope.get(name), "py_func", function) is not function
    }
    return with_globals(function, **helpers) if helpers else function


def as_callee(function: Any, merged: bool = True) -> Any:
    """A function in the form in which a template calls it.

    numba optimises all callees again at each level of calls, so an `inline` function is merged
    into its caller. That halves the time to compile a large kernel.
    """
    if function in INLINED:
        return numba.njit(inline="always", **COMPILER_OPTIONS)(function) if merged else function
    return function if hasattr(function, "py_func") else jit(function)
