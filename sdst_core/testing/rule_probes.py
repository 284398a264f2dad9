"""What dominance and branching rules must do: leave an optimal sequence to be found."""

import contextlib
import functools
import itertools
from typing import Any

import numpy as np

from sdst_core.compiler.decorators import inline
from sdst_core.kernel.node import Children, Kernel, Node
from sdst_core.kernel.shop import Shop
from sdst_core.model.evaluator import FlowshopEvaluator, steps_of
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.line import with_goal
from sdst_core.model.shop_evaluator import value_of
from sdst_core.model.steps import checked_step
from sdst_core.model.subproblem import Subproblem
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.components import Branching, KernelBound
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run
from sdst_core.support.errors import RefutedBoundError
from sdst_core.support.functions import interpreted
from sdst_core.testing import probes
from sdst_core.testing.line_oracle import LineOracle
from sdst_core.testing.probes import Bench, FaultError, as_second_run, explored, watched
from sdst_core.testing.sequences import chain_of_cheapest
from sdst_core.tree.bound_call import Observer
from sdst_core.tree.bounded_node import last_bounded
from sdst_core.tree.questioning import Questioner
from sdst_core.tree.tree import Tree


@inline
def _workload(shop: Shop, node: Node, children: Children, data: Any) -> int:
    bound = 0
    for machine in range(len(node.front)):
        end = node.front[machine]
        for job in node.free_jobs:
            end += shop.processing[job, machine]
        bound = max(bound, end + node.tail[machine])
    return bound


@inline
def _nothing(shop: Any, node: Any, children: Children, data: Any) -> int:
    return 0


_WORKLOAD = Choice(KernelBound("workload", lambda _: Kernel(_workload), two_ended=True))
_NOTHING = Choice(KernelBound("nothing", lambda _: Kernel(_nothing), objectives="all"))
_ENDS = [
    Choice(Branching("back", lambda shop, node, children: True)),
    Choice(Branching("either", lambda shop, node, children: (node.last + node.first) % 2)),
]


def probe_dominance(rule: Choice, instance: Instance, bench: Bench) -> None:
    instance, dropped = as_second_run(instance), list[Subproblem]()
    oracle, bound = LineOracle(instance), _WORKLOAD if instance.is_standard else _NOTHING

    def observe(walker: Any) -> None:
        seen = last_bounded(walker)
        claims = (seen.node, *seen.front_children, *seen.back_children)
        dropped.extend(claim for claim in claims if claim.bound >= UNBOUNDED)

    for ends in [None, *(_ENDS if rule.is_two_ended and instance.is_standard else ())]:
        rules = TreeRules(bound, rule.members, ends)
        if (value := _best_under(instance, rules)) != oracle.optimum:
            _best_under(instance, rules, observe)
            lost = (
                one
                for one in dropped
                if oracle.best_completion(one.prefix, one.suffix) == oracle.optimum
            )
            found = "no sequence" if value == UNBOUNDED else f"nothing better than {value}"
            raise _fault(next(lost, Subproblem()), oracle.optimum, f"a search then finds {found}")


def probe_only_optimum(rule: Choice, instance: Instance, bench: Bench) -> None:
    """For a planted instance. On a wheel, its order may begin anywhere, and one way must stay."""
    chain, goal = chain_of_cheapest(instance), instance.goal
    turns = range(len(chain) if goal.objective.is_cyclic else 1)
    value, optima = _least(instance, [chain[turn:] + chain[:turn] for turn in turns])
    if not goal.objective.is_cyclic and not _minds_a_long_delay(instance, chain):
        return
    if goal.then:
        instance = with_goal(instance, goal.breaking_ties(value))
        value, optima = _least(instance, optima)
    run = Run(instance, time_limit=probes.PATIENCE_SECONDS)
    is_two_ended = instance.is_standard and all(one.is_two_ended for one in rule.members)

    def dropped_node(order: list[int], way: list[bool]) -> Subproblem | None:
        path = Questioner(run, rule).follow(order, value, itertools.cycle(way), Subproblem())
        return next((child for _, child in path if child.bound > value), None)

    def work() -> None:
        for way in ([False], [True], [False, True]) if is_two_ended else ([False],):
            if all(node := dropped_node(order, way) for order in optima):
                assert node
                raise _fault(node, value, "no sequence as good is left")

    watched(run, rule, work)


def _least(instance: Instance, orders: list[list[int]]) -> tuple[int, list[list[int]]]:
    values = [value_of(instance, order) for order in orders]
    return min(values), [*itertools.compress(orders, np.equal(values, min(values)))]


def _minds_a_long_delay(instance: Instance, chain: list[int]) -> bool:
    """Whether the planted order is the only optimum, which a user's objective may not make it.

    At best, another order meets a long setup just before its last two jobs.
    """
    criterion, steps = instance.goal.objective, steps_of(FlowshopEvaluator(instance), chain)
    long = int(instance.setups[:, chain[-3], chain[-1]].min())
    delayed = [
        *steps[:-2],
        *((job._replace(setup=long), max(end, long)) for job, end in steps[-2:]),
    ]
    costs = [
        functools.reduce(lambda cost, step: checked_step(criterion, cost, *step), own, 0)
        for own in (steps, delayed)
    ]
    return criterion.form is not None and costs[1] > costs[0]


def probe_branching(rule: Choice, instance: Instance, bench: Bench) -> None:
    """Either end is right, so it can only fail to answer, or change what it is shown."""
    optimum, plain = LineOracle(instance).optimum, interpreted(rule.component.function)

    def guarded(shop: Shop, node: Node, children: Children) -> Any:
        arrays = (*children, node.prefix, node.free_jobs, node.suffix, node.front, node.tail)
        before, answer = np.concatenate(arrays), plain(shop, node, children, **rule.options)
        if not np.array_equal(before, np.concatenate(arrays)):
            raise FaultError("it writes to the node or to its children's bounds")
        return bool(answer)

    for choice in (Choice(Branching(rule.name, guarded)), rule):
        if (value := _best_under(instance, TreeRules(_WORKLOAD, (), choice))) != optimum:
            raise FaultError(f"a search ends at {value}, but the optimum is {optimum}")


def _best_under(instance: Instance, rules: TreeRules, observer: Observer | None = None) -> int:
    def dive(run: Run, tree: Tree) -> None:
        with contextlib.suppress(RefutedBoundError):  # a rule that drops too much proves too much
            tree.dive([tree.root])

    return explored(instance, rules, dive, observer).value


def _fault(node: Subproblem, optimum: int, consequence: str) -> FaultError:
    return FaultError(
        f"it drops the prefix {list(node.prefix)} with the suffix {list(node.suffix)}, which lead "
        f"to the optimum of {optimum}, and {consequence}",
        {"prefix": node.prefix, "suffix": node.suffix, "best_completion": optimum},
    )
