"""A tuple whose length is no part of its compiled type.

numba compiles anew for each length of a plain tuple. Here the items lie packed in the rows of one
table, and compiled code unpacks the one that it asks for.
"""

import operator
from collections.abc import Iterable, Iterator
from typing import Any, Self, TypeVar

import numba
import numpy as np
from numba import types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import NativeValue, lower_builtin, models, register_model, typeof_impl, unbox

from sdst_core.compiler.packing import WORD, Packed, layout, rebuild, words_of

T = TypeVar("T")
_FIELDS = ("address", "count", "row_bytes")


class Rows(tuple[T, ...], Packed):
    """The items are tuples of arrays and numbers, and all have the same compiled type."""

    table: Any

    def __new__(cls, items: Iterable[T]) -> Self:
        rows = super().__new__(cls, items)
        (rows.layout,) = {f"Rows({layout(item)})" for item in rows}
        rows.table = np.array([[*words_of(item)] for item in rows], dtype=np.int64)
        rows.words = (rows.table.ctypes.data, len(rows), rows.table.strides[0])
        return rows


class _RowsType(types.SimpleIterableType):  # type: ignore[misc]
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Rows({item})", _IteratorType(self))

    def from_words(self, context: Any, builder: Any, words: Iterator[Any]) -> Any:
        return cgutils.make_anonymous_struct(builder, [next(words) for _ in _FIELDS])


class _IteratorType(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, rows: _RowsType) -> None:
        self.rows = rows
        super().__init__(f"iter(Rows({rows.item}))", rows.item)


@typeof_impl.register(Rows)  # type: ignore[untyped-decorator]
def _type_of(rows: Rows[Any], context: Any) -> _RowsType:
    return _RowsType(numba.typeof(rows[0]))


@register_model(_RowsType)
class _RowsModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _RowsType) -> None:
        super().__init__(manager, kind, [(name, types.int64) for name in _FIELDS])


@register_model(_IteratorType)
class _IteratorModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _IteratorType) -> None:
        members = [("rows", kind.rows), ("index", types.EphemeralPointer(types.int64))]
        super().__init__(manager, kind, members)


@unbox(_RowsType)  # type: ignore[untyped-decorator]
def _unbox(kind: _RowsType, rows: Any, boxing: Any) -> Any:
    words = boxing.pyapi.object_getattr_string(rows, "words")
    numbers = boxing.unbox(types.UniTuple(types.int64, len(_FIELDS)), words).value
    boxing.pyapi.decref(words)
    numbers = iter(cgutils.unpack_tuple(boxing.builder, numbers))
    return NativeValue(kind.from_words(boxing.context, boxing.builder, numbers))


def _item_at(context: Any, builder: Any, kind: _RowsType, rows: Any, index: Any) -> Any:
    address, _, row_bytes = (builder.extract_value(rows, at) for at in range(len(_FIELDS)))
    row = builder.inttoptr(builder.add(address, builder.mul(index, row_bytes)), WORD.as_pointer())
    return rebuild(context, builder, kind.item, row)


@infer_global(len)
class _Length(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return types.int64(*arguments) if isinstance(arguments[0], _RowsType) else None


@lower_builtin(len, _RowsType)  # type: ignore[untyped-decorator]
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


@infer_global(operator.getitem)
class _Item(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        rows, index = arguments
        is_ours = isinstance(rows, _RowsType) and isinstance(index, types.Integer)
        return rows.item(rows, types.int64) if is_ours else None


@lower_builtin(operator.getitem, _RowsType, types.Integer)  # type: ignore[untyped-decorator]
def _item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (rows, index), count = arguments, builder.extract_value(arguments[0], 1)
    index = builder.select(cgutils.is_neg_int(builder, index), builder.add(index, count), index)
    with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, count)):
        context.call_conv.return_user_exc(builder, IndexError, ("index out of range",))
    return _item_at(context, builder, signature.args[0], rows, index)


@lower_builtin("getiter", _RowsType)  # type: ignore[untyped-decorator]
def _iterator(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    iterator = context.make_helper(builder, signature.return_type)
    iterator.rows, iterator.index = arguments[0], cgutils.alloca_once_value(builder, WORD(0))
    return iterator._getvalue()  # noqa: SLF001 (numba's way to end a struct)


@lower_builtin("iternext", _IteratorType)  # type: ignore[untyped-decorator]
@imputils.iternext_impl(imputils.RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _next(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    iterator = context.make_helper(builder, signature.args[0], arguments[0])
    index, count = builder.load(iterator.index), builder.extract_value(iterator.rows, 1)
    result.set_valid(has_more := builder.icmp_signed("<", index, count))
    with builder.if_then(has_more):
        result.yield_(_item_at(context, builder, signature.args[0].rows, iterator.rows, index))
        builder.store(builder.add(index, WORD(1)), iterator.index)
