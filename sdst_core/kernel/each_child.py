"""Making a kernel of a function that bounds one node."""

import inspect
from typing import Any, NamedTuple

import numpy as np

from sdst_core.kernel.decorators import jit, with_globals, with_positional_options
from sdst_core.kernel.goal import GoalNode, GoalShop, add_cost, advance, may_follow
from sdst_core.kernel.shop import Children, Kernel, Node, Shop, extend_front, extend_tail, halted
from sdst_core.model.instance import Instance, Times
from sdst_core.model.limits import UNBOUNDED


class _Scratch(NamedTuple):
    sequence: Times
    times: Times
    options: tuple[Any, ...]


def kernel_of(
    function: Any,
    options: dict[str, Any],
    compiled: bool,
    instance: Instance,
    with_costs: bool = False,
) -> Kernel:
    """A kernel that calls ``function(shop, child, **options)`` for each child."""
    node_bound: Any
    if compiled:
        plain = getattr(function, "py_func", function)
        if not inspect.isfunction(plain):
            raise TypeError("only a function can be compiled")
        node_bound, values = jit(with_positional_options(plain)), tuple(options.values())
    else:
        values = ()

        def checked(shop: Shop, node: Node) -> Any:
            bound = function(shop, node, **options)
            if not isinstance(bound, int | float | np.number) or bound != bound:
                raise TypeError(f"it returned {bound!r}, not a number")
            return bound

        node_bound = checked

    def data() -> _Scratch:
        sequence = np.zeros(instance.num_jobs, dtype=np.int64)
        return _Scratch(sequence, np.zeros((2, instance.num_machines), dtype=np.int64), values)

    each_child = with_globals(
        _bound_each_with_costs if with_costs else _bound_each_child, _node_bound=node_bound
    )
    return Kernel(each_child, data=data, compiled=compiled)


# The next two are templates: each bound gets a copy in which this name is filled in.
_node_bound: Any = None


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
        index = child if child < count else child - count
        job, last, first = node.free_jobs[index], node.last, node.first
        for position in range(count):
            sequence[begin + position] = node.free_jobs[position]
        for machine in range(len(front)):
            front[machine], tail[machine] = node.front[machine], node.tail[machine]
        if child < count:
            extend_front(shop, front, last, job, front)
            low, high, target, last, bounds = begin + 1, begin + count, begin, job, children.front
        else:
            extend_tail(shop, tail, job, first, tail)
            low, high, first, bounds = begin, begin + count - 1, job, children.back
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
        )
        bounds[index] = int(max(0, min(_node_bound(shop, view, *scratch.options), UNBOUNDED)))
    return 0


def _bound_each_with_costs(
    shop: GoalShop, node: GoalNode, children: Children, scratch: _Scratch
) -> int:
    sequence, front = scratch.sequence, scratch.times[0]
    begin, count = len(node.prefix), len(node.free_jobs)
    for position in range(begin):
        sequence[position] = node.prefix[position]
    for index, job in enumerate(node.free_jobs):
        if halted(node.signals) or not may_follow(shop, node.last, job, begin):
            continue
        for position in range(count):
            sequence[begin + position] = node.free_jobs[position]
        sequence[begin + index], sequence[begin] = sequence[begin], job
        end = advance(shop, node.front, node.last, job, front)
        view = GoalNode(
            sequence[: begin + 1],
            sequence[begin + 1 : begin + count],
            node.suffix,
            job,
            node.first,
            front,
            node.tail,
            node.incumbent,
            node.state,
            node.fresh,
            node.signals,
            add_cost(shop, shop.objective, node.cost, node.last, job, end),
            add_cost(shop, shop.capped, node.capped_cost, node.last, job, end),
        )
        bound = _node_bound(shop, view, *scratch.options)
        children.front[index] = int(max(0, min(bound, UNBOUNDED)))
    return 0
