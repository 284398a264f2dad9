"""A run's bound and rules, made ready for each thread that branches with them."""

from functools import cached_property
from typing import NamedTuple

from sdst_core.kernel import walker as steps
from sdst_core.kernel.chain import Link, ask_in_turn, members_walker
from sdst_core.kernel.constrained import bound_under_rules, new_constraints
from sdst_core.kernel.each_child import with_options
from sdst_core.kernel.shop import shop_of
from sdst_core.kernel.twins import find_twins
from sdst_core.kernel.walker import Walker, new_walker
from sdst_core.model.problem import Times
from sdst_core.model.subproblem import Subproblem, one_by_one
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.components import Branching
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run
from sdst_core.support.errors import blaming
from sdst_core.tree.bound_call import BoundCall, Observer
from sdst_core.tree.cutters import Cutter, cutter_of, sees_suffix
from sdst_core.tree.explorer import Explorer
from sdst_core.tree.rules import PREFIXES, SLACK, TWINS
from sdst_core.tree.stack import Stack

_MB_OF_PREFIXES = 200  # for all threads together


class Manner(NamedTuple):
    """How a search branches, unless the user names the rules."""

    two_ended: bool = False
    whole_tree: bool = False
    """Only a search of the whole tree may drop a node for one that lies elsewhere in it."""
    dominance: bool = False
    """Whether to do that for the standard makespan too, at the front alone."""
    front_only: bool = False
    """For a search that can do nothing else."""


class Brancher:
    def __init__(self, run: Run, rules: TreeRules, observer: Observer | None = None) -> None:
        self.rules, self._run, self._observer = rules, run, observer
        self.is_under_rules, self._shop = not run.instance.is_standard, shop_of(run.instance)
        self._stacks: dict[tuple[Manner, int], Stack] = {}
        self._cutters: dict[tuple[int, str], Cutter] = {}

    def children(self, subproblem: Subproblem, manner: Manner) -> list[Subproblem]:
        """Without counting the node, and whatever the node limit."""
        stack = self.stack(manner)
        stack.enter(subproblem, counted=False)
        group = stack.open_at(subproblem.depth)
        return one_by_one(group) if group else []

    def stack(self, manner: Manner, thread: int = 0) -> Stack:
        if (manner, thread) not in self._stacks:
            self._stacks[manner, thread] = Stack(self._run, self.new_explorer(manner))
        return self._stacks[manner, thread]

    def new_explorer(self, manner: Manner) -> Explorer:
        dominance = self._dominance_rules(manner)
        cutters = [self._cutter(one) for one in (*dominance, *self.rules.bound.members)]
        walker = self._new_walker(cutters)
        if self.is_under_rules:
            walker.status[steps.UNDER_RULES] = 1
            constraints = new_constraints(self._shop, self._new_walker(cutters))
            calls = self._tie(constraints.inner, cutters)
            calls += [BoundCall(walker, bound_under_rules, constraints, cutters[-1].culprit)]
        else:
            walker.status[steps.BOTH_ENDS] = self._uses_both_ends(manner, dominance)
            calls = self._tie(walker, cutters)
        if self._observer:
            calls[-1].show_to(self._observer)
        if walker.status[steps.BOTH_ENDS]:
            calls.append(self._tie_branching_rule(walker))
        return Explorer(self._run, walker, calls)

    def _tie_branching_rule(self, walker: Walker) -> BoundCall:
        choice = self.rules.branching or Choice(SLACK)
        rule, culprit = choice.component, (choice.title, choice.component.function)
        assert isinstance(rule, Branching)
        with blaming(*culprit):
            function, options = with_options(rule.function, choice.all_options, rule.compiled)
        return BoundCall(
            walker,
            steps.choose_end,
            (self._shop, options),
            culprit,
            function,
            compiled=rule.compiled,
            slot=steps.RULE_ADDRESS,
        )

    def _dominance_rules(self, manner: Manner) -> list[Choice]:
        if self.rules.dominance is not None:
            return list(self.rules.dominance)
        rules, prefixes = [], Choice(PREFIXES, {"memory_mb": _MB_OF_PREFIXES / self._run.threads})
        is_wanted = manner.whole_tree and (manner.dominance or self.is_under_rules)
        if is_wanted and not prefixes.reason_to_decline(self._run.evaluator):
            rules.append(prefixes)
        if (manner.two_ended or manner.dominance) and (self._twins >= 0).any():
            rules.append(Choice(TWINS))
        return rules

    def _uses_both_ends(self, manner: Manner, dominance: list[Choice]) -> bool:
        if not (self.rules.branching or (manner.two_ended and not manner.dominance)):
            return False
        choices, instance = (self.rules.bound, *dominance), self._run.instance
        one_ended = [one.title for one in choices if not sees_suffix(one, instance)]
        for culprit in [*one_ended, *["the search"] * manner.front_only][:1]:
            self._run.note(f"{culprit} is not two-ended, so the search branches at the front only")
        return not one_ended and not manner.front_only

    def _tie(self, walker: Walker, cutters: list[Cutter]) -> list[BoundCall]:
        """The last call is the one that the walker makes."""
        if len(cutters) == 1:
            return [self._tie_one(walker, cutters[0])]
        calls, state_begins = [], walker.states.shape[1]
        for cutter in reversed(cutters):
            member = members_walker(walker, cutter.kernel.state_size)
            member.status[steps.SEES_SUFFIX] = cutter.sees_suffix
            member.status[steps.BOTH_ENDS] = cutter.sees_suffix * walker.status[steps.BOTH_ENDS]
            state_begins -= cutter.kernel.state_size
            following = walker.status[[steps.BOUND_ADDRESS, steps.BOUND_BLOCK]].tolist()
            link = Link(member, state_begins, cutter.sees_cuts, *following)
            calls.append(self._tie_one(member, cutter))
            calls.append(BoundCall(walker, ask_in_turn, link, cutter.culprit))
        return calls

    def _tie_one(self, walker: Walker, cutter: Cutter) -> BoundCall:
        kernel, entry = cutter.kernel, steps.bound_current_node
        with blaming(*cutter.culprit):
            given = self._shop, kernel.data()
        return BoundCall(
            walker, entry, given, cutter.culprit, kernel.function, compiled=kernel.compiled
        )

    def _new_walker(self, cutters: list[Cutter]) -> Walker:
        state_size = sum(cutter.kernel.state_size for cutter in cutters)
        walker = new_walker(self._shop, state_size, self._run.signals)
        walker.status[steps.SEES_SUFFIX] = any(cutter.sees_suffix for cutter in cutters)
        return walker

    def _cutter(self, choice: Choice) -> Cutter:
        """Threads share a kernel's tables."""
        if (key := (id(choice.component), choice.spec)) not in self._cutters:
            self._cutters[key] = cutter_of(choice, self._run.instance)
        return self._cutters[key]

    @cached_property
    def _twins(self) -> Times:
        return find_twins(self._run.instance)
