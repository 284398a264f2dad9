"""Memory on the stack, which costs compiled code nothing. It lasts until its kernel returns."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sdst_core.compiler.packing import WORD


@intrinsic  # type: ignore[untyped-decorator]
def on_the_stack(typing_context: Any, count: Any) -> Any:
    """``on_the_stack(count)``: an int64 array that holds anything. Do not call it in a loop."""
    kind = types.int64[::1]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, data = context.make_array(kind)(context, builder), builder.alloca(WORD, arguments[0])
        context.populate_array(
            array, data=data, shape=arguments, strides=[WORD(8)], itemsize=WORD(8), meminfo=None
        )
        return array._getvalue()  # noqa: SLF001 (numba's way to end a struct)

    return kind(types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def record_on_the_stack(typing_context: Any, type_reference: Any) -> Any:
    """``record_on_the_stack(type)``: a record of zeros, whose fields can stay in registers."""
    kind = type_reference.instance_type

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        record = cgutils.alloca_once(builder, context.get_data_type(kind), zfill=True)
        record.align = 8
        return record

    return kind(type_reference), generate
