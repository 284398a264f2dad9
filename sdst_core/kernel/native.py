"""Compiling functions, caching them safely, and calling them without the GIL."""

import contextlib
import ctypes
import itertools
import pickle
import re
import secrets
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core.bytecode import FunctionIdentity
from numba.core.errors import NumbaError
from numba.extending import register_jitable

from sdst_core.kernel.fingerprint import INLINED, fingerprint
from sdst_core.kernel.packing import layout, pack, unpack

F = TypeVar("F", bound=Callable[..., Any])

C_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)

# Symbols are named after a counter that starts at 1 in every process. A helper loaded from the
# cache could so take the place of its edited namesake.
FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def jit(function: F) -> F:
    """Compile a kernel or its helper with numba. It may allocate, and Python may call it."""
    return cast(F, numba.njit(**_OPTIONS)(function))


def inline(function: F) -> F:
    """Let compiled code call a hot helper that allocates nothing, at no cost for the call.

    Called from Python, it stays the plain function.
    """
    register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function)
    INLINED.add(function)
    return function


def with_globals(function: Any, **replaced: Any) -> Any:
    """A copy of a function in which some global names mean something else."""
    function = getattr(function, "py_func", function)
    scope = {**function.__globals__, **replaced}
    copy = FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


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


class Binding:
    """A compiled function tied to its arguments."""

    def __init__(self, function: Any, arguments: tuple[Any, ...]) -> None:
        self._arguments = arguments
        self.block = pack(arguments)
        self.address: int = _entry_for(function, arguments).address
        self._call = C_SIGNATURE(self.address)
        self._block_address = self.block.ctypes.data

    def __call__(self) -> int:
        if not self._call(self._block_address):
            raise RuntimeError("the compiled code raised an exception")
        return int(self.block[0])


def bind(function: Callable[..., int], *arguments: Any) -> Callable[[], int]:
    """Compile `function`, or load it from the cache, and tie it to its arguments.

    The arguments are C-contiguous arrays, numbers, and tuples of them; the function returns an
    int. Each call of the result releases the GIL. An edit to anything that the function uses,
    in any file, causes a new compilation.
    """
    return Binding(function, arguments)


def as_callee(function: Any, merged: bool = True) -> Any:
    """A function in the form in which a template calls it.

    numba optimises all callees again at each level of calls, so an `inline` function is merged
    into its caller. That halves the time to compile a large kernel.
    """
    if function in INLINED:
        return numba.njit(inline="always", **_OPTIONS)(function) if merged else function
    return function if hasattr(function, "py_func") else jit(function)


# The entries are templates: each kernel gets a copy in which these two names are filled in.
_function: Any = None
_argument_types: Any = None


def _entry(block: Any) -> int:
    try:
        block[0] = _function(*unpack(block, _argument_types))
    except Exception:
        return 0
    return 1


def _bare_entry(block: Any) -> int:
    """For an `inline` function of a walker and its data, which can be merged in whole."""
    walker, data = unpack(block, _argument_types)
    block[0] = _function(walker, data)
    return 1


_entries: dict[str, Any] = {}
_entries_lock = threading.Lock()


def _entry_for(function: Any, arguments: tuple[Any, ...]) -> Any:
    with _entries_lock:
        key = fingerprint(
            (
                function,
                function in INLINED,
                _entry,
                layout(arguments),
                bool(numba.config.BOUNDSCHECK),
            )
        )
        if key not in _entries:
            _entries[key] = _compile(function, arguments, key)
        return _entries[key]


def _compile(function: Any, arguments: tuple[Any, ...], key: str) -> Any:
    bare = function in INLINED and len(arguments) == 2
    entry = with_globals(
        _bare_entry if bare else _entry,
        _function=as_callee(function, merged=bare),
        _argument_types=numba.typeof(arguments),
    )
    options = {"error_model": "numpy", "_nrt": not bare}
    # numba names the cache file after the function.
    entry.__qualname__ = entry.__name__ = f"kernel_{key}"
    signature = types.int64(types.CPointer(types.int64))
    try:
        # There may be no writable cache folder, or a damaged file in it.
        with contextlib.suppress(RuntimeError, OSError, EOFError, pickle.UnpicklingError):
            return numba.cfunc(signature, cache=True, **options)(entry)
        return numba.cfunc(signature, **options)(entry)
    except NumbaError as error:
        raise TypeError(f"numba cannot compile it: {_gist(str(error))}") from error


def _gist(message: str) -> str:
    """The cause and the innermost place, out of numba's report of many screens."""
    lines = [line.strip() for line in re.sub(r"\x1b\[[0-9;]*m", "", message).splitlines()]
    begin = max((at for at, line in enumerate(lines) if "Failed in" in line), default=-1) + 1
    cause = next((line for line in lines[begin:] if line), "")
    place = next((line for line in lines[begin:] if re.match(r'File ".*", line [1-9]', line)), "")
    return f"{cause} {place.rstrip(':')}".strip()
