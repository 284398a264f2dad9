"""Short vectors for kernels: one job or one machine in each lane.

LLVM does not vectorise loops as short and irregular as a node's, so these are explicit. They are
plain LLVM vectors, which it maps to whatever registers the processor has.

A vector has 16 lanes, or 32 of 16-bit numbers. Arithmetic takes vectors and scalars alike. A
comparison gives an int with one bit for each lane. Indices are neither checked nor wrapped.
`where` and the least and greatest also take plain numbers, as vectors of one lane.
"""

from sdst_fast.lanes import compiled  # noqa: F401 (it teaches numba the operations)
from sdst_fast.lanes.memory import ALL, LANES, Array, aligned, lane_count, padded
from sdst_fast.lanes.plain import (
    Lanes,
    column_of,
    convert,
    first_lane,
    gather,
    get,
    greatest,
    least,
    load,
    maximum,
    minimum,
    overlay,
    put,
    spread,
    store,
    total,
    where,
)

__all__ = [
    "ALL",
    "LANES",
    "Array",
    "Lanes",
    "aligned",
    "column_of",
    "convert",
    "first_lane",
    "gather",
    "get",
    "greatest",
    "lane_count",
    "least",
    "load",
    "maximum",
    "minimum",
    "overlay",
    "padded",
    "put",
    "spread",
    "store",
    "total",
    "where",
]
