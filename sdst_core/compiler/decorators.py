"""Marking functions for the compiler."""

import weakref
from collections.abc import Callable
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


def merged(function: F, is_careful: bool = False) -> F:
    """As `inline`, for a function that is made while the program runs. Only kernels can call it.

    If it `is_careful`, it may allocate, and its indices and divisors are checked.
    """
    careful = dict.fromkeys([*without_allocation(), "boundscheck"], True) | {
        "error_model": "python"
    }
    options = COMPILER_OPTIONS | _FOR_HELPERS | (careful if is_careful else {})
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **options)(function))


def never_compiled(function: F) -> F:
    """Mark a function whose overload shares nothing with its body, on which no kernel depends."""
    NEVER_COMPILED.add(function)
    return function


def as_callee(function: Any, is_merged: bool = True) -> Any:
    """A function in the form in which a template calls it.

    numba optimises all callees again at each level of calls, so an `inline` function is merged
    into its caller. That halves the time to compile a large kernel.
    """
    if function in INLINED:
        return numba.njit(inline="always", **COMPILER_OPTIONS)(function) if is_merged else function
    return function if hasattr(function, "py_func") else jit(function)
