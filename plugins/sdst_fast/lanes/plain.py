"""The operations on lanes in plain Python: what they mean, and how they run under a debugger."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from sdst_fast.lanes.memory import Array, lane_count

Lanes: TypeAlias = Any
"""A vector. It is no Python type in compiled code."""
Index: TypeAlias = Any


def _arithmetic(function: Callable[[Array, Array], Array]) -> Callable[[Lanes, Any], Lanes]:
    return lambda left, right: _Vector(function(*_operands(left, right)))


def _comparison(function: Callable[[Array, Array], Array]) -> Callable[[Lanes, Any], Any]:
    return lambda left, right: sum(
        1 << lane for lane in np.flatnonzero(function(*_operands(left, right))).tolist()
    )


class _Vector:
    def __init__(self, items: Array) -> None:
        self.items = items

    def __repr__(self) -> str:
        return f"Lanes({self.items.tolist()})"

    __add__, __sub__ = _arithmetic(np.add), _arithmetic(np.subtract)
    __mul__, __rshift__ = _arithmetic(np.multiply), _arithmetic(np.right_shift)
    __lt__, __le__ = _comparison(np.less), _comparison(np.less_equal)
    __eq__ = _comparison(np.equal)


def _items(value: Any, dtype: Any) -> Array:
    if isinstance(value, _Vector):
        return value.items
    return np.full(lane_count(dtype), np.array(value).astype(dtype))


def _operands(left: Any, right: Any) -> tuple[Array, Array]:
    dtype = (left if isinstance(left, _Vector) else right).items.dtype
    return _items(left, dtype), _items(right, dtype)


def _has_a_vector(*values: Any) -> bool:
    return any(isinstance(value, _Vector) for value in values)


def _cells(array: Array, index: Index) -> Array:
    begin = np.ravel_multi_index(index if isinstance(index, tuple) else (index,), array.shape)
    return array.reshape(-1)[begin : begin + lane_count(array.dtype)]


def _scalar(item: Any) -> Any:
    return item if item.dtype.kind == "f" else int(item)


def load(array: Array, index: Index) -> Lanes:
    """The vector that begins at an index."""
    return _Vector(_cells(array, index).copy())


def store(array: Array, index: Index, vector: Lanes) -> None:
    """A scalar goes to every lane."""
    _cells(array, index)[:] = _items(vector, array.dtype)


def gather(array: Array, indices: Lanes) -> Lanes:
    """In each lane, the item of a flat array at that lane's index."""
    return _Vector(array[indices.items])


def column_of(array: Array, row: int, column: int) -> Lanes:
    """The vector that begins at ``[row, column]`` and runs down the column."""
    return _Vector(array[row : row + lane_count(array.dtype), column].copy())


def get(array: Array, index: Index) -> Any:
    """One item, without the test for a negative index."""
    return _scalar(array[index])


def put(array: Array, index: Index, value: Any) -> None:
    """The counterpart of `get`."""
    array[index] = np.array(value).astype(array.dtype)


def spread(array: Array, value: Any) -> Lanes:
    """A scalar in every lane of a vector like the array's."""
    return _Vector(_items(value, array.dtype))


def convert(array: Array, vector: Lanes) -> Lanes:
    """Signed lanes as the array's type. Fractions are cut off."""
    return _Vector(vector.items.astype(array.dtype))


def where(bits: Any, chosen: Lanes, other: Lanes) -> Lanes:
    """`chosen` in the lanes whose bit is set."""
    if not _has_a_vector(chosen, other):
        return chosen if bits else other
    ones, others = _operands(chosen, other)
    return _Vector(np.where(int(bits) >> np.arange(len(ones)) & 1, ones, others))


def minimum(left: Lanes, right: Lanes) -> Lanes:
    return (
        _Vector(np.minimum(*_operands(left, right)))
        if _has_a_vector(left, right)
        else min(left, right)
    )


def maximum(left: Lanes, right: Lanes) -> Lanes:
    return (
        _Vector(np.maximum(*_operands(left, right)))
        if _has_a_vector(left, right)
        else max(left, right)
    )


def least(vector: Lanes) -> Any:
    return _scalar(vector.items.min()) if _has_a_vector(vector) else vector


def greatest(vector: Lanes) -> Any:
    return _scalar(vector.items.max()) if _has_a_vector(vector) else vector


def total(vector: Lanes) -> Any:
    """Half is added to half, as in compiled code, so that floats round alike."""
    items = vector.items
    while half := len(items) // 2:
        items = items[:half] + items[half:]
    return _scalar(items[0])


def first_lane(bits: int) -> int:
    """The lowest bit that is set; 64 if none is."""
    return (int(bits) & -int(bits)).bit_length() - 1 if bits else 64


def overlay(words: Array, offset: int, pattern: Array) -> Array:
    """An array like `pattern` at a byte offset in `words`."""
    memory = words.view(np.uint8)[offset : offset + pattern.nbytes]
    return memory.view(pattern.dtype).reshape(pattern.shape)
