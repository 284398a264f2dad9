"""The interface of compiled code: for bounds, and for heuristics and searches that need speed.

Importing this package loads numba.
"""

from sdst_core.kernel.decorators import inline, jit
from sdst_core.kernel.native import bind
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
from sdst_core.model.limits import UNBOUNDED
from sdst_core.runtime.clock import watch_numba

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
