"""Compiling functions, caching them safely, and calling them without the GIL."""

import contextlib
import functools
import gc
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import types
from numba.core.errors import NumbaError

from sdst_core.compiler.bytecode import digest_of
from sdst_core.compiler.cache import cache_name, is_stored, sealed
from sdst_core.compiler.decorators import COMPILER_OPTIONS, INLINED, as_callee
from sdst_core.compiler.fingerprint import Fingerprint, fingerprint, renew_callees
from sdst_core.compiler.numba_internals import (
    CAN_CACHE,
    COMPILER_LOCK,
    cache_folder,
    without_allocation,
)
from sdst_core.compiler.packing import (
    FLOAT,
    address_of,
    c_signature,
    layout,
    pack,
    store_answer,
    unpack,
)
from sdst_core.compiler.refusals import refusal
from sdst_core.compiler.turns import RehearsalOverError, TakenError, is_rehearsal, my_turn
from sdst_core.support.functions import interpreted, with_globals
from sdst_core.support.notices import say_once

Number = TypeVar("Number", int, float)

_NOT_CACHED = "a kernel cannot be cached, and so is compiled in every process: "
# numba's own warning names neither the user's function nor the remedy.
warnings.filterwarnings("ignore", 'Cannot cache compiled function "kernel_')


def compiler_is_on() -> bool:
    """False under ``NUMBA_DISABLE_JIT=1``, when every kernel runs as plain Python."""
    return not numba.config.DISABLE_JIT


def kernel_folder() -> Path | None:
    """Where compiled kernels are kept, if anywhere."""
    with contextlib.suppress(RuntimeError, OSError):
        return cache_folder(_entry) if CAN_CACHE and compiler_is_on() else None
    return None


def _end_the_rehearsal(block_address: int) -> int:
    raise RehearsalOverError


# In a rehearsal, it stands for a kernel that another process is compiling.
_FAILING = c_signature()(lambda block_address: 0)


class Binding:
    """A compiled function tied to its arguments."""

    def __init__(self, function: Any, arguments: tuple[Any, ...]) -> None:
        self._function, self._arguments = function, arguments
        self.block = pack(arguments)
        try:
            self.address: int = _entry_for(function, arguments).address
        except TakenError:
            self.address = address_of(_FAILING)
        self._call = _end_the_rehearsal if is_rehearsal() else c_signature()(self.address)
        self._block_address = self.block.ctypes.data

    def succeeds(self) -> bool:
        return bool(self._call(self._block_address))

    def __call__(self) -> Any:
        if not (kind := self._call(self._block_address)):
            interpreted(self._function)(*self._arguments)  # for the exception's message and line
            raise RuntimeError("the compiled code raised an exception")
        return _plain(self.block.view(np.float64)[0]) if kind == FLOAT else int(self.block[0])


def bind(function: Callable[..., Number], *arguments: Any) -> Callable[[], Number]:
    """Compile a function for the given arguments, and tie it to them for fast calls.

    The machine code is cached on disk. An edit to anything that the function uses, in any file,
    causes a new compilation.

    Parameters
    ----------
    function
        A function that returns a number, usually marked with `jit` or `inline`.
    *arguments
        Its arguments: C-contiguous arrays, numbers, and tuples of them. Arrays are not copied, so
        they can carry data in and out between calls.

    Returns
    -------
    callable
        It takes no arguments, runs the function without the GIL, and returns its number, as an int
        if that is whole.

    Raises
    ------
    TypeError
        numba cannot compile the function, or an argument is of another kind.
    """
    if compiler_is_on():
        return Binding(function, arguments)
    return lambda: _plain(np.errstate(over="ignore")(function)(*arguments))


def _plain(number: Any) -> Any:
    is_fraction = isinstance(number, float | np.floating) and not float(number).is_integer()
    return float(number) if is_fraction else int(number)


# The entries are templates: each kernel gets a copy in which these two names are filled in.
_function: Any = None
_argument_types: Any = None


def _entry(block: Any) -> int:
    try:
        answer = _function(*unpack(block, _argument_types))
        return store_answer(block, answer)
    except Exception:
        return 0


def _bare_entry(block: Any) -> int:
    """For an `inline` function of a walker and its data, which can be merged in whole."""
    walker, data = unpack(block, _argument_types)
    return store_answer(block, _function(walker, data))


# Each entry is kept with its fingerprint, which keeps alive what the digest knows only by id.
_entries: dict[str, tuple[Any, Fingerprint]] = {}


def c_function(function: Any, signature: Any, form: str = "") -> Any:
    """A function of numbers, compiled or loaded from the cache, with a C `address`.

    `form` tells apart what its code alone does not.
    """
    return _cached(function, f"{signature}{form}", lambda: (function, signature, True), False)


def _entry_for(function: Any, arguments: tuple[Any, ...]) -> Any:
    is_bare = function in INLINED and len(arguments) == 2

    def make() -> tuple[Any, Any, bool]:
        entry = with_globals(
            _bare_entry if is_bare else _entry,
            _function=as_callee(function, is_merged=is_bare),
            _argument_types=numba.typeof(arguments),
        )
        return entry, types.int64(types.CPointer(types.int64)), not is_bare

    return _cached(function, f"{function in INLINED} {layout(arguments)}", make, is_rehearsal())


def _cached(
    function: Any, form: str, make: Callable[[], tuple[Any, Any, bool]], may_skip: bool
) -> Any:
    """`make` gives what to compile, its signature, and whether it may allocate."""
    form += _compiler_settings()
    reach = fingerprint((function, form, _templates_digest()))
    if reach.digest not in _entries:
        with COMPILER_LOCK:
            if reach.digest not in _entries:
                renew_callees(reach.reached)
                name = cache_name(digest_of([reach.lineage, form]), reach.digest)
                try:
                    with _without_garbage_collection():
                        entry = _compile(*make(), name, reach.obstacle, may_skip)
                except NumbaError as error:
                    raise refusal(error, reach.reached) from error
                _entries[reach.digest] = entry, reach
    return _entries[reach.digest][0]


@functools.cache
def _templates_digest() -> str:
    return fingerprint((_entry, _bare_entry, repr(COMPILER_OPTIONS))).digest


_host_processor = functools.cache(llvm.get_host_cpu_name)


def _compiler_settings() -> str:
    config = numba.config
    processor = config.CPU_NAME or _host_processor(), config.CPU_FEATURES
    versions = sys.version_info[:2], numba.__version__, np.__version__
    return repr((processor, versions, config.BOUNDSCHECK, int(config.OPT)))


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """It would take a tenth of the compiler's time, and find next to nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _compile(
    entry: Any, signature: Any, allocates: bool, name: str, obstacle: str | None, may_skip: bool
) -> Any:
    options = {"error_model": "numpy", **({} if allocates else without_allocation())}
    if obstacle:
        reason = f"{obstacle}, in which an edit could go unnoticed"
    elif not CAN_CACHE:
        reason = f"the cache does not work with numba {numba.__version__}"
    else:
        entry.__qualname__ = entry.__name__ = name  # numba names the files after it
        try:
            folder = cache_folder(entry)
            with my_turn(folder, name, may_skip), sealed(folder, name):
                compiled = numba.cfunc(signature, cache=True, **options)(entry)
                if not is_stored(folder, name):
                    say_once(_NOT_CACHED + "it uses a large global array; pass that as an argument")
                return compiled
        except (RuntimeError, OSError):
            reason = "the cache's folder cannot be written; set NUMBA_CACHE_DIR to one that can"
    compiled = numba.cfunc(signature, **options)(entry)
    say_once(_NOT_CACHED + reason)
    return compiled
