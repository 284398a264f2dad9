"""The interface of compiled code: for bounds, and for heuristics and searches that need speed.

Importing this package loads numba.
"""

from sdst_core.compiler.decorators import inline, jit
from sdst_core.compiler.native import bind
from sdst_core.compiler.packing import call
from sdst_core.compiler.pointers import Pointer, pointer_to
from sdst_core.kernel.allowed_order import in_allowed_order
from sdst_core.kernel.breaks import Breaks, end_of_work
from sdst_core.kernel.constraints import Constraints
from sdst_core.kernel.line_states import add_job, begin_line, new_line_states
from sdst_core.kernel.node import Children, Kernel, Node, halted
from sdst_core.kernel.plant_node import PlantBoundCall, PlantNode
from sdst_core.kernel.pricing.answering import Insertion
from sdst_core.kernel.pricing.pricer import (
    Pricer,
    insertion_values,
    pricer_for,
    pricers_for,
    sequence_value,
)
from sdst_core.kernel.pricing.taillard import price_insertions
from sdst_core.kernel.recurrences import (
    add_cost,
    advance,
    closing_cost,
    extend_front,
    extend_tail,
    may_follow,
)
from sdst_core.kernel.shop import Scoring, Shop, shop_of, shops_of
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
    "Breaks",
    "Children",
    "Constraints",
    "Insertion",
    "Kernel",
    "Node",
    "PlantBoundCall",
    "PlantNode",
    "Pointer",
    "Pricer",
    "Scoring",
    "Shop",
    "Walker",
    "add_cost",
    "add_job",
    "advance",
    "begin_line",
    "bind",
    "branch",
    "branched_at_back",
    "call",
    "closing_cost",
    "descend",
    "end_of_work",
    "extend_front",
    "extend_tail",
    "find_twins",
    "halted",
    "in_allowed_order",
    "inherit",
    "inline",
    "insertion_values",
    "jit",
    "may_follow",
    "must_return",
    "new_line_states",
    "place",
    "pointer_to",
    "price_insertions",
    "pricer_for",
    "pricers_for",
    "rewind",
    "sequence_value",
    "shop_of",
    "shops_of",
    "stack_bound",
]

watch_numba()
