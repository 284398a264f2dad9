"""Arrays and records that cost a kernel nothing to make. They last until it returns."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sdst_core.compiler.packing import WORD

_WORDS = types.int64[::1]


@intrinsic  # type: ignore[untyped-decorator]
def slice_of(typing_context: Any, array: Any, begin: Any, count: Any) -> Any:
    """``slice_of(array, begin, count)``: a slice of an int64 array, with no test of its range."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return _array_at(context, builder, builder.gep(data, [arguments[1]]), arguments[2])

    return _WORDS(array, types.int64, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def on_the_stack(typing_context: Any, count: Any) -> Any:
    """``on_the_stack(count)``: an int64 array that holds anything. Do not call it in a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _array_at(context, builder, builder.alloca(WORD, arguments[0]), arguments[0])

    return _WORDS(types.int64), generate


def _array_at(context: Any, builder: Any, data: Any, count: Any) -> Any:
    array = context.make_array(_WORDS)(context, builder)
    context.populate_array(
        array, data=data, shape=[count], strides=[WORD(8)], itemsize=WORD(8), meminfo=None
    )
    return array._getvalue()  # noqa: SLF001 (numba's way to end a struct)


@intrinsic  # type: ignore[untyped-decorator]
def record_on_the_stack(typing_context: Any, type_reference: Any) -> Any:
    """``record_on_the_stack(type)``: a record of zeros, whose fields can stay in registers."""
    kind = type_reference.instance_type

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        record = cgutils.alloca_once(builder, context.get_data_type(kind), zfill=True)
        record.align = 8
        return record

    return kind(type_reference), generate
