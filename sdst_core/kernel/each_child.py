"""Making a kernel of a function that bounds one node, or says whether to drop it."""

import functools
import inspect
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sdst_core.compiler.decorators import inline, jit
from sdst_core.kernel.answers import as_bound, as_verdict
from sdst_core.kernel.node import Children, Kernel, Node, halted
from sdst_core.kernel.recurrences import add_cost, advance, extend_tail, may_follow
from sdst_core.kernel.shop import Shop
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.problem import Times
from sdst_core.support.functions import with_globals, with_positional_options

Options: TypeAlias = tuple[Any, ...]


class _Scratch(NamedTuple):
    sequence: Times
    times: Times
    options: Options


def with_options(function: Any, options: dict[str, Any], compiled: bool) -> tuple[Any, Options]:
    """A function, and the values that must follow its own arguments."""
    if not compiled:
        return functools.partial(function, **options), ()
    plain = getattr(function, "py_func", function)
    if not inspect.isfunction(plain):
        raise TypeError("only a function can be compiled")
    return jit(with_positional_options(plain)), tuple(options.values())


def kernel_of(
    function: Any, options: dict[str, Any], instance: Instance, *, compiled: bool, drops: bool
) -> Kernel:
    """A kernel that calls ``function(shop, child, **options)`` for each child that is not yet cut.

    If it `drops`, the function's answer is whether to, and else a bound.
    """
    node_bound, values = with_options(function, options, compiled)

    def data() -> _Scratch:
        sequence = np.zeros(instance.num_jobs, dtype=np.int64)
        return _Scratch(sequence, np.zeros((2, instance.num_machines), dtype=np.int64), values)

    each_child = with_globals(
        _bound_each_child,
        _node_bound=node_bound,
        _checked=_unbounded_if if drops else as_bound,
    )
    return Kernel(each_child, data=data, compiled=compiled)


@inline
def _unbounded_if(answer: Any) -> int:
    return UNBOUNDED if as_verdict(answer) else 0


# `_bound_each_child` is a template: each bound gets a copy in which these names are filled in.
_node_bound: Any = None
_checked: Any = None


def _bound_each_child(shop: Shop, node: Node, children: Children, scratch: _Scratch) -> int:
    sequence, front, tail = scratch.sequence, scratch.times[0], scratch.times[1]
    begin, count = len(node.prefix), len(node.free_jobs)
    for position in range(begin):
        sequence[position] = node.prefix[position]
    for position in range(len(node.suffix)):
        sequence[begin + count + position] = node.suffix[position]
    for child in range(count + len(children.back)):
        if halted(node.signals):
            break
        index, bounds = (child, children.front) if child < count else (child - count, children.back)
        if bounds[index] >= node.incumbent:
            continue
        job, last, first = node.free_jobs[index], node.last, node.first
        if child < count and not may_follow(shop, last, job, begin):
            continue
        cost, capped_cost = node.cost, node.capped_cost
        for position in range(count):
            sequence[begin + position] = node.free_jobs[position]
        for machine in range(len(front)):
            front[machine], tail[machine] = node.front[machine], node.tail[machine]
        if child < count:
            end = advance(shop, node.front, last, job, front)
            cost = add_cost(shop, shop.objective, cost, last, job, end)
            capped_cost = add_cost(shop, shop.capped, capped_cost, last, job, end)
            low, high, target, last = begin + 1, begin + count, begin, job
        else:
            extend_tail(shop, tail, job, first, tail)
            low, high, first = begin, begin + count - 1, job
            target = high
        sequence[begin + index], sequence[target] = sequence[target], job
        view = Node(
            sequence[:low],
            sequence[low:high],
            sequence[high:],
            last,
            first,
            front,
            tail,
            node.incumbent,
            node.state,
            node.fresh,
            node.signals,
            cost,
            capped_cost,
        )
        bounds[index] = _checked(_node_bound(shop, view, *scratch.options))
    return 0
