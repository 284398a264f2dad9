"""The interface of compiled code: for bounds, and for heuristics and searches that need speed.

Importing this package loads numba.
"""

from sdst_core.clock import watch_numba
from sdst_core.kernel.native import bind, inline, jit
from sdst_core.kernel.shop import (
    Children,
    Kernel,
    Node,
    Shop,
    extend_front,
    extend_tail,
    halted,
    shop_of,
)
from sdst_core.kernel.twins import find_twins
from sdst_core.kernel.walker import (
    Walker,
    branch,
    descend,
    inherit,
    must_return,
    place,
    rewind,
    stack_bound,
)
from sdst_core.limits import UNBOUNDED

__all__ = [
    "UNBOUNDED",
    "Children",
    "Kernel",
    "Node",
    "Shop",
    "Walker",
    "bind",
    "branch",
    "descend",
    "extend_front",
    "extend_tail",
    "find_twins",
    "halted",
    "inherit",
    "inline",
    "jit",
    "must_return",
    "place",
    "rewind",
    "shop_of",
    "stack_bound",
]

watch_numba()
