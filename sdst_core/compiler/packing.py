"""Passing arrays, numbers and named tuples of them to compiled code as one block of words.

Every kernel then has the same C signature, so a cached search can call any bound, and a Python
function can stand in for one. The arrays arrive without reference counts, which would cost an
atomic operation on each use.
"""

import ctypes
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from sdst_core.model.problem import Times

WORD = ir.IntType(64)
INTEGER, FLOAT = 1, 2


class Packed:
    """A value that says itself how it is packed. Its compiled type has a method ``from_words``."""

    words: tuple[int, ...]
    layout: str


def c_signature() -> Any:
    """The type of every kernel: it takes its block's address, and returns 0 if it failed."""
    return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)


def address_of(callback: Any) -> int:
    return ctypes.cast(callback, ctypes.c_void_p).value or 0


def pack(arguments: tuple[Any, ...]) -> Times:
    """The block for `arguments`, which must outlive it. Word 0 is left for the answer."""
    return np.array([0, *words_of(arguments)], dtype=np.int64)


def layout(value: Any) -> str:
    """A text that is equal for values of the same compiled type."""
    if isinstance(value, Packed):
        return value.layout
    if isinstance(value, np.ndarray):
        return f"{value.dtype.str}:{value.ndim}:{value.flags.writeable}"
    if isinstance(value, tuple):
        parts = ",".join(map(layout, value))
        return f"{type(value).__name__}{getattr(value, '_fields', '')}({parts})"
    return type(value).__name__


def words_of(value: Any) -> Iterator[int]:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous or value.dtype.kind not in "biuf":
            raise TypeError("a kernel's arrays must hold numbers and be C-contiguous")
        yield value.ctypes.data
        yield from value.shape
    elif isinstance(value, Packed):
        yield from value.words
    elif isinstance(value, tuple):
        for item in value:
            yield from words_of(item)
    elif isinstance(value, float | np.floating):
        yield int(np.float64(value).view(np.int64))
    elif isinstance(value, int | np.integer | np.bool_):
        yield int(value)
    elif value is not None:
        raise TypeError(f"a kernel takes arrays, numbers and tuples, not {type(value).__name__}")


@intrinsic  # type: ignore[untyped-decorator]
def unpack(typing_context: Any, block: Any, type_reference: Any) -> Any:
    """``unpack(block, type)``: the value that `pack` stored."""
    wanted = type_reference.instance_type

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return rebuild(context, builder, wanted, builder.gep(arguments[0], [WORD(1)]))

    return wanted(block, type_reference), generate


def rebuild(context: Any, builder: Any, kind: Any, first_word: Any) -> Any:
    words = (builder.load(builder.gep(first_word, [WORD(at)])) for at in itertools.count())
    return _rebuild(context, builder, kind, words)


def _rebuild(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if hasattr(kind, "from_words"):
        return kind.from_words(context, builder, words)
    if isinstance(kind, types.BaseTuple):
        items = [_rebuild(context, builder, item, words) for item in kind]
        return context.make_tuple(builder, kind, items)
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder)
        data = builder.inttoptr(next(words), array.data.type)
        shape = [next(words) for _ in range(kind.ndim)]
        strides = [WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
        for length in reversed(shape[1:]):
            strides.insert(0, builder.mul(strides[0], length))
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
        )
        return array._getvalue()  # noqa: SLF001 (numba's way to end a struct)
    if isinstance(kind, types.NoneType):
        return context.get_dummy_value()
    if isinstance(kind, types.Float):
        number = builder.bitcast(next(words), ir.DoubleType())
        return context.cast(builder, number, types.float64, kind)
    return context.cast(builder, next(words), types.int64, kind)


def store_answer(block: Any, answer: Any) -> int:
    """Put a number in word 0, and return what kind it is. It exists only in compiled code."""
    raise NotImplementedError


@overload(store_answer, strict=False)  # type: ignore[untyped-decorator]
def _compiled_store_answer(block: Any, answer: Any) -> Any:
    def store_integer(block: Any, answer: Any) -> int:
        block[0] = answer
        return INTEGER

    def store_float(block: Any, answer: Any) -> int:
        block[0] = np.float64(answer + 0).view(np.int64)
        return FLOAT

    kind = answer.type if isinstance(answer, types.Optional) else answer
    return store_float if isinstance(kind, types.Float) else store_integer


def call(address: int, block_address: int) -> int:
    """Run the function behind a `Pointer`, from compiled code or from Python.

    Parameters
    ----------
    address, block_address
        The pointer's fields of those names.

    Returns
    -------
    int
        0 if the function raised an exception, which `Pointer.run` then raises.
    """
    return int(c_signature()(int(address))(int(block_address)))


@overload(call, strict=False)  # type: ignore[untyped-decorator]
def _compiled_call(address: Any, block_address: Any) -> Any:
    return lambda address, block_address: _call_address(address, block_address)


@intrinsic  # type: ignore[untyped-decorator]
def _call_address(typing_context: Any, address: Any, block_address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = builder.inttoptr(arguments[0], ir.FunctionType(WORD, [WORD]).as_pointer())
        return builder.call(function, [arguments[1]])

    return types.int64(types.int64, types.int64), generate


def read_shared(array: Times, index: int) -> int:
    """``array[index]``, read anew each time, since another thread writes it."""
    return int(array[index])


@overload(read_shared, strict=False)  # type: ignore[untyped-decorator]
def _compiled_read_shared(array: Any, index: Any) -> Any:
    return lambda array, index: _load_atomically(array, index)


@intrinsic  # type: ignore[untyped-decorator]
def _load_atomically(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.load_atomic(cgutils.gep(builder, data, arguments[1]), "monotonic", 8)

    return types.int64(array, types.int64), generate
