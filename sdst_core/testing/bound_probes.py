"""What a bound must do: never exceed a completion of a node, or of a child at either end."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from sdst_core.kernel.node import Node
from sdst_core.model.evaluator import FlowshopEvaluator, costs_of
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.line import with_goal
from sdst_core.model.shop_evaluator import value_of
from sdst_core.model.subproblem import Subproblem
from sdst_core.plugin.choices import Choice, Combination
from sdst_core.plugin.components import Bound
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run
from sdst_core.testing import probes
from sdst_core.testing.line_oracle import LineOracle
from sdst_core.testing.probes import Bench, FaultError, as_second_run, explored, watched
from sdst_core.testing.sequences import between_pins, good_sequence
from sdst_core.tree.bounded_node import BoundedNode, last_bounded
from sdst_core.tree.questioning import Questioner
from sdst_core.tree.tree import Tree

_NODES_SAMPLED = 60
_SECONDS_FOR_A_PATH = 0.1
_WINDOW = 5


def probe_bound(bound: Choice, instance: Instance, bench: Bench) -> None:
    """Against brute force."""
    instance, two_ended = as_second_run(instance), bound.is_two_ended
    oracle, rules = LineOracle(instance), TreeRules(bound, dominance=())

    def observe(walker: Any) -> None:
        _compare(last_bounded(walker), oracle)

    def sample(run: Run, tree: Tree) -> None:
        """With no incumbent nothing is cut, so that bad parts of the tree are seen too."""
        nodes, random = [tree.root], np.random.default_rng(0)
        for _ in range(_NODES_SAMPLED):
            node = nodes.pop(random.integers(len(nodes))) if nodes else None
            if node and node.depth < instance.num_jobs - 1 and not run.should_stop():
                nodes += tree.expand(node, two_ended=two_ended and bool(random.integers(3)))

    def dive(run: Run, tree: Tree) -> None:
        tree.dive([tree.root], two_ended=two_ended)

    explored(instance, rules, sample, observe)
    for start in (None, oracle.runner_up()):
        if (value := explored(instance, rules, dive, observe, start).value) != oracle.optimum:
            raise FaultError(f"a search ends at {value}, but the optimum is {oracle.optimum}")


def probe_large_nodes(bound: Choice, instance: Instance, bench: Bench) -> None:
    """On the way to a good sequence; and by brute force, where only a few jobs are free."""
    sequence, goal = good_sequence(instance), instance.goal
    if goal.then:
        cap = costs_of(FlowshopEvaluator(instance), sequence, [goal.objective])[0]
        instance = with_goal(instance, goal.breaking_ties(cap))
    if instance.num_jobs < 2:
        return
    run = Run(instance, time_limit=probes.PATIENCE_SECONDS)
    shuffled = between_pins(instance, np.random.default_rng(0).permutation(sequence).tolist())

    def work() -> None:
        _follow_paths(run, Questioner(run, _only_towards(bound, sequence)), sequence)
        questioner = Questioner(run, bound)
        for order in (sequence, shuffled):
            for window in _starts(order, _WINDOW, questioner.is_two_ended):
                _search_window(instance, questioner, window)

    watched(run, bound, work)


def _follow_paths(run: Run, questioner: Questioner, sequence: list[int]) -> None:
    """A slow bound gets only the first nodes of each path, so paths begin at several depths."""
    value, n = value_of(run.instance, sequence), len(sequence)
    coins = np.random.default_rng(0).integers(2, size=n).tolist()
    ways = ([False], [True], coins) if questioner.is_two_ended else ([False],)
    paths = [(Subproblem(), way) for way in ways]
    for free in (3 * n // 4, n // 2, n // 4):
        paths += [(start, coins) for start in _starts(sequence, free, questioner.is_two_ended)]
    for start, way in paths:
        until = run.seconds + _SECONDS_FOR_A_PATH
        for _, child in questioner.follow(sequence, value, itertools.cycle(way), start):
            if child.bound > value:
                raise _fault(child, value, f"the sequence {sequence} takes")
            if run.seconds > until:
                break


def _search_window(instance: Instance, questioner: Questioner, window: Subproblem) -> None:
    oracle = LineOracle(instance, window.prefix, window.suffix)
    if oracle.optimum < UNBOUNDED:
        best, ends = (
            oracle.sequences[oracle.values.argmin()].tolist(),
            itertools.cycle([True, False]),
        )
        _compare(questioner.ask(window), oracle)
        for seen, _ in questioner.follow(best, oracle.optimum, ends, window):
            _compare(seen, oracle)


def _starts(sequence: Sequence[int], free: int, two_ended: bool) -> Iterator[Subproblem]:
    """Nodes with so many free jobs, at the end of the sequence, its middle and its beginning."""
    placed = max(0, len(sequence) - max(2, free))
    for begin in dict.fromkeys([placed, placed // 2, 0] if two_ended else [placed]):
        yield Subproblem(tuple(sequence[:begin]), tuple(sequence[len(sequence) - placed + begin :]))


def _only_towards(bound: Choice, sequence: list[int]) -> Choice:
    """A function in plain Python is too slow to be asked about the children off the path."""
    if len(bound.members) > 1:
        parts = tuple(_only_towards(member, sequence) for member in bound.members)
        return Combination(bound.component, parts=parts)
    if not isinstance(bound.component, Bound) or bound.component.compiled:
        return bound

    def on_the_path(shop: Any, node: Node) -> Any:
        ends = sequence[: len(node.prefix)] + sequence[len(sequence) - len(node.suffix) :]
        return bound(shop, node) if ends == [*node.prefix, *node.suffix] else 0

    return Choice(attrs.evolve(bound.component, function=on_the_path))


def _compare(seen: BoundedNode, oracle: LineOracle) -> None:
    for claim in (seen.node, *seen.front_children, *seen.back_children):
        best = oracle.best_completion(claim.prefix, claim.suffix)
        if min(claim.bound, seen.incumbent) > best:
            raise _fault(claim, best, "the best completion takes")


def _fault(claim: Subproblem, value: int, witness: str) -> FaultError:
    return FaultError(
        f"its bound is {claim.bound} for the prefix {list(claim.prefix)} and the suffix "
        f"{list(claim.suffix)}, but {witness} {value}",
        {
            "prefix": claim.prefix,
            "suffix": claim.suffix,
            "bound": claim.bound,
            "best_completion": value,
        },
    )
