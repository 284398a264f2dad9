"""Arrays whose rows are whole vectors."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array: TypeAlias = NDArray[Any]

LANES = 16
ALL = (1 << LANES) - 1
"""The answer of a comparison that holds in every lane."""


def lane_count(dtype: DTypeLike) -> int:
    return 2 * LANES if np.dtype(dtype).itemsize == 2 else LANES


def padded(count: int, lanes: int = LANES) -> int:
    """`count`, rounded up to whole vectors."""
    return -(-count // lanes) * lanes


def aligned(shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
    """Zeros that have their cache lines to themselves."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 128, dtype=np.uint8)
    begin = -memory.ctypes.data % 64
    return memory[begin : begin + size].view(dtype).reshape(shape)
