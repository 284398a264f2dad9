"""The interface of compiled code: for bounds, and for heuristics and searches that need speed.

Importing this package loads numba.
"""

from sdst_core.kernel.decorators import inline, jit
from sdst_core.kernel.goal import (
    GoalNode,
    GoalShop,
    Scoring,
    add_cost,
    advance,
    closing_cost,
    goal_shop_of,
    may_follow,
)
from sdst_core.kernel.insertion import price_insertions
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
    branched_at_back,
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
    "GoalNode",
    "GoalShop",
    "Kernel",
    "Node",
    "Scoring",
    "Shop",
    "Walker",
    "add_cost",
    "advance",
    "bind",
    "branch",
    "branched_at_back",
    "closing_cost",
    "descend",
    "extend_front",
    "extend_tail",
    "find_twins",
    "goal_shop_of",
    "halted",
    "inherit",
    "inline",
    "jit",
    "may_follow",
    "must_return",
    "place",
    "price_insertions",
    "rewind",
    "shop_of",
    "stack_bound",
]

watch_numba()
