"""The operations on lanes as LLVM vector code."""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from sdst_fast.lanes import plain
from sdst_fast.lanes.memory import lane_count

_INDEX = ir.IntType(32)
_WORD = ir.IntType(64)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.element, self.count = element, lane_count(element.name)
        self.is_float = isinstance(element, types.Float)
        super().__init__(f"Lanes({element})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


class _Emitter:
    """The arguments of one operation, and the LLVM idioms that operations share."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder, self.values = context, builder, values
        self.types, self.result = signature.args, signature.return_type

    def scalar(self, position: int, kind: Any = types.int64) -> Any:
        return self.context.cast(self.builder, self.values[position], self.types[position], kind)

    def vector(self, position: int, kind: _LanesType) -> Any:
        if isinstance(self.types[position], _LanesType):
            return self.values[position]
        empty = ir.Constant(self.context.get_value_type(kind), ir.Undefined)
        single = self.builder.insert_element(empty, self.scalar(position, kind.element), _INDEX(0))
        firsts = ir.Constant(ir.VectorType(_INDEX, kind.count), None)
        return self.builder.shuffle_vector(single, empty, firsts)

    def flags(self, position: int, kind: _LanesType) -> Any:
        bits = self.builder.trunc(self.scalar(position), ir.IntType(kind.count))
        return self.builder.bitcast(bits, ir.VectorType(ir.IntType(1), kind.count))

    def compare(self, symbol: str, left: Any, right: Any, kind: _LanesType) -> Any:
        if kind.is_float:
            return self.builder.fcmp_ordered(symbol, left, right)
        compare = self.builder.icmp_signed if kind.element.signed else self.builder.icmp_unsigned
        return compare(symbol, left, right)

    def pick(self, symbol: str, left: Any, right: Any, kind: _LanesType) -> Any:
        return self.builder.select(self.compare(symbol, left, right, kind), left, right)

    def address(self, kind: _LanesType | None = None) -> Any:
        """Where ``array[index]``, the first two arguments, lies; as a vector if `kind` is given."""
        array_type, index_type = self.types[:2]
        array = self.context.make_array(array_type)(self.context, self.builder, self.values[0])
        if isinstance(index_type, types.BaseTuple):
            parts = zip(cgutils.unpack_tuple(self.builder, self.values[1]), index_type, strict=True)
            index = [self.context.cast(self.builder, *part, types.int64) for part in parts]
        else:
            index = [self.scalar(1)]
        assert len(index) == array_type.ndim
        item = cgutils.get_item_pointer(self.context, self.builder, array_type, array, index)
        if kind is None:
            return item
        return self.builder.bitcast(item, self.context.get_value_type(kind).as_pointer())

    def call(self, name: str, result: Any, *arguments: Any) -> Any:
        signature = ir.FunctionType(result, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(self.builder.module, signature, name)
        return self.builder.call(function, arguments)


_Emit: TypeAlias = Callable[[_Emitter], Any]


def _compiles(operation: Any, result: Callable[..., Any]) -> Callable[[_Emit], _Emit]:
    """Give a plain operation an emitting function, and a rule for its result's type."""

    def define(emit: _Emit) -> _Emit:
        type_callable(operation)(lambda context: result)
        lower_builtin(operation, types.VarArg(types.Any))(lambda *call: emit(_Emitter(*call)))
        return emit

    return define


def _first_vector(*kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, _LanesType)), None)


def _common_type(*kinds: Any) -> Any:
    has_float = any(isinstance(kind, types.Float) for kind in kinds)
    return _first_vector(*kinds) or (types.float64 if has_float else types.int64)


@_compiles(plain.load, lambda array, index: _LanesType(array.dtype))
def _load(op: _Emitter) -> Any:
    return op.builder.load(op.address(op.result), align=1)


@_compiles(plain.store, lambda array, index, vector: types.none)
def _store(op: _Emitter) -> Any:
    kind = _LanesType(op.types[0].dtype)
    op.builder.store(op.vector(2, kind), op.address(kind), align=1)
    return op.context.get_dummy_value()


@_compiles(
    plain.get, lambda array, index: types.float32 if array.dtype == types.float32 else types.int64
)
def _get(op: _Emitter) -> Any:
    item = op.builder.load(op.address())
    return op.context.cast(op.builder, item, op.types[0].dtype, op.result)


@_compiles(plain.gather, lambda array, indices: _LanesType(array.dtype))
def _gather(op: _Emitter) -> Any:
    builder = op.builder
    data = op.context.make_array(op.types[0])(op.context, builder, op.values[0]).data
    vector = ir.Constant(op.context.get_value_type(op.result), ir.Undefined)
    for lane in map(_INDEX, range(op.result.count)):
        index = builder.zext(builder.extract_element(op.values[1], lane), _WORD)
        vector = builder.insert_element(vector, builder.load(builder.gep(data, [index])), lane)
    return vector


@_compiles(plain.column_of, lambda array, row, column: _LanesType(array.dtype))
def _column_of(op: _Emitter) -> Any:
    builder, array = (
        op.builder,
        op.context.make_array(op.types[0])(op.context, op.builder, op.values[0]),
    )
    vector = ir.Constant(op.context.get_value_type(op.result), ir.Undefined)
    for lane in range(op.result.count):
        index = [builder.add(op.scalar(1), _WORD(lane)), op.scalar(2)]
        item = cgutils.get_item_pointer(op.context, builder, op.types[0], array, index)
        vector = builder.insert_element(vector, builder.load(item), _INDEX(lane))
    return vector


@_compiles(plain.put, lambda array, index, value: types.none)
def _put(op: _Emitter) -> Any:
    op.builder.store(op.scalar(2, op.types[0].dtype), op.address())
    return op.context.get_dummy_value()


@_compiles(plain.spread, lambda array, value: _LanesType(array.dtype))
def _spread(op: _Emitter) -> Any:
    return op.vector(1, op.result)


@_compiles(plain.convert, lambda array, vector: _LanesType(array.dtype))
def _convert(op: _Emitter) -> Any:
    source, target, builder = op.types[1], op.result, op.builder
    if source == target:
        return op.values[1]
    if source.is_float or target.is_float:
        change = builder.fptosi if source.is_float else builder.sitofp
    else:
        change = (
            builder.sext if source.element.bitwidth < target.element.bitwidth else builder.trunc
        )
    return change(op.values[1], op.context.get_value_type(target))


@_compiles(plain.where, lambda bits, chosen, other: _common_type(chosen, other))
def _where(op: _Emitter) -> Any:
    kind = op.result
    if not _first_vector(kind):
        return op.builder.select(
            op.scalar(0, types.boolean), op.scalar(1, kind), op.scalar(2, kind)
        )
    return op.builder.select(op.flags(0, kind), op.vector(1, kind), op.vector(2, kind))


def _define_pick(operation: Any, symbol: str) -> None:
    @_compiles(operation, lambda left, right: _common_type(left, right))
    def pick(op: _Emitter) -> Any:
        if not _first_vector(op.result):
            left, right = op.scalar(0, op.result), op.scalar(1, op.result)
            compare = (
                op.builder.icmp_signed if op.result == types.int64 else op.builder.fcmp_ordered
            )
            return op.builder.select(compare(symbol, left, right), left, right)
        return op.pick(symbol, op.vector(0, op.result), op.vector(1, op.result), op.result)


def _define_reduction(operation: Any, symbol: str) -> None:
    def result(vector: Any) -> Any:
        if not _first_vector(vector):
            return vector
        return vector.element if vector.is_float else types.int64

    @_compiles(operation, result)
    def reduce(op: _Emitter) -> Any:
        kind, vector, builder = op.types[0], op.values[0], op.builder
        if not _first_vector(kind):
            return vector
        while (half := vector.type.count // 2) > 0:
            picks = ir.VectorType(_INDEX, half)
            low, high = (
                builder.shuffle_vector(
                    vector, vector, ir.Constant(picks, list(range(at, at + half)))
                )
                for at in (0, half)
            )
            if symbol == "+":
                vector = (builder.fadd if kind.is_float else builder.add)(low, high)
            else:
                vector = op.pick(symbol, low, high, kind)
        item = builder.extract_element(vector, _INDEX(0))
        return op.context.cast(builder, item, kind.element, op.result)


_define_pick(plain.minimum, "<")
_define_pick(plain.maximum, ">")
_define_reduction(plain.least, "<")
_define_reduction(plain.greatest, ">")
_define_reduction(plain.total, "+")


@_compiles(plain.first_lane, lambda bits: types.int64)
def _first_lane(op: _Emitter) -> Any:
    return op.builder.cttz(op.scalar(0), ir.IntType(1)(0))


@_compiles(plain.overlay, lambda words, offset, pattern: pattern)
def _overlay(op: _Emitter) -> Any:
    context, builder = op.context, op.builder
    memory = context.make_array(op.types[0])(context, builder, op.values[0]).data
    array = context.make_array(op.result)(context, builder, op.values[2])
    begin = builder.gep(builder.bitcast(memory, ir.IntType(8).as_pointer()), [op.scalar(1)])
    array.data = builder.bitcast(begin, array.data.type)
    return array._getvalue()  # noqa: SLF001 (numba's way to end a struct)


def _define_operator(function: Any, for_integers: str, for_floats: str | None) -> None:
    """Without `for_floats` it is a comparison, and `for_integers` is its symbol."""

    def result(left: Any, right: Any) -> Any:
        kind = _first_vector(left, right)
        return types.int64 if kind is not None and for_floats is None else kind

    def emit(*call: Any) -> Any:
        op = _Emitter(*call)
        kind = _first_vector(*op.types)
        left, right = op.vector(0, kind), op.vector(1, kind)
        if for_floats is not None:
            return getattr(op.builder, for_floats if kind.is_float else for_integers)(left, right)
        flags = op.compare(for_integers, left, right, kind)
        return op.builder.zext(op.builder.bitcast(flags, ir.IntType(kind.count)), _WORD)

    type_callable(function)(lambda context: result)
    for operands in ((_LanesType, _LanesType), (_LanesType, types.Number)):
        lower_builtin(function, *operands)(emit)


for _functions, _for_integers, _for_floats in (
    ((operator.add, operator.iadd), "add", "fadd"),
    ((operator.sub, operator.isub), "sub", "fsub"),
    ((operator.mul, operator.imul), "mul", "fmul"),
    ((operator.rshift,), "ashr", ""),
    ((operator.lt,), "<", None),
    ((operator.le,), "<=", None),
    ((operator.eq,), "==", None),
):
    for _function in _functions:
        _define_operator(_function, _for_integers, _for_floats)
