"""A run's bound and rules, made ready for each thread that branches with them."""

from functools import cached_property
from typing import NamedTuple

from sdst_core.kernel import walker as steps
from sdst_core.kernel.constrained import bound_under_rules, new_rules
from sdst_core.kernel.each_child import with_options
from sdst_core.kernel.in_turn import Link, ask_in_turn, members_walker
from sdst_core.kernel.shop import shop_of
from sdst_core.kernel.twins import find_twins
from sdst_core.kernel.walker import Walker, new_walker
from sdst_core.model.problem import Times
from sdst_core.model.subproblem import Subproblem, one_by_one
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.components import Branching
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.errors import blaming
from sdst_core.tree.bound_call import BoundCall, Observer
from sdst_core.tree.explorer import Explorer
from sdst_core.tree.pruning import PruningRule, pruning_rule_of, sees_suffix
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
    """If it `is_recorded`, the run's result names the rules that it uses unasked."""

    def __init__(
        self,
        run: Run,
        rules: TreeRules,
        observer: Observer | None = None,
        is_recorded: bool = False,
    ) -> None:
        self.rules, self._run, self._observer = rules, run, observer
        self._is_recorded = is_recorded
        self.is_under_rules, self._shop = not run.instance.is_standard, shop_of(run.instance)
        self._stacks: dict[tuple[Manner, int], Stack] = {}
        self._pruning_rules: dict[tuple[int, str], PruningRule] = {}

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
        rules = [self._pruning_rule(one) for one in (*dominance, *self.rules.bound.members)]
        walker = self._new_walker(rules)
        if self.is_under_rules:
            walker.status[steps.UNDER_RULES] = 1
            under_rules = new_rules(self._shop, self._new_walker(rules))
            calls = self._tie(under_rules.inner, rules)
            calls += [BoundCall(walker, bound_under_rules, under_rules, rules[-1].culprit)]
        else:
            walker.status[steps.BOTH_ENDS] = self._uses_both_ends(manner, dominance)
            calls = self._tie(walker, rules)
        if self._observer:
            calls[-1].show_to(self._observer)
        if walker.status[steps.BOTH_ENDS]:
            calls.append(self._tie_branching_rule(walker))
        return Explorer(self._run, walker, calls)

    def _tie_branching_rule(self, walker: Walker) -> BoundCall:
        choice = self.rules.branching or self._by_default(Choice(SLACK))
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
        if is_wanted and not prefixes.reason_to_decline(state_of(self._run).evaluator):
            rules.append(self._by_default(prefixes))
        if (manner.two_ended or manner.dominance) and (self._twins >= 0).any():
            rules.append(self._by_default(Choice(TWINS)))
        return rules

    def _by_default(self, rule: Choice) -> Choice:
        if self._is_recorded:
            state_of(self._run).parts_used[rule.component.kind][rule.name] = None
        return rule

    def _uses_both_ends(self, manner: Manner, dominance: list[Choice]) -> bool:
        if not (self.rules.branching or (manner.two_ended and not manner.dominance)):
            return False
        choices, instance = (self.rules.bound, *dominance), self._run.instance
        one_ended = [one.title for one in choices if not sees_suffix(one, instance)]
        for culprit in [*one_ended, *["the search"] * manner.front_only][:1]:
            self._run.note(f"{culprit} is not two-ended, so the search branches at the front only")
        return not one_ended and not manner.front_only

    def _tie(self, walker: Walker, rules: list[PruningRule]) -> list[BoundCall]:
        """The last call is the one that the walker makes."""
        if len(rules) == 1:
            return [self._tie_one(walker, rules[0])]
        calls, state_begins = [], walker.states.shape[1]
        for rule in reversed(rules):
            member = members_walker(walker, rule.kernel.state_size)
            member.status[steps.SEES_SUFFIX] = rule.sees_suffix
            member.status[steps.BOTH_ENDS] = rule.sees_suffix * walker.status[steps.BOTH_ENDS]
            state_begins -= rule.kernel.state_size
            following = walker.status[[steps.BOUND_ADDRESS, steps.BOUND_BLOCK]].tolist()
            link = Link(member, state_begins, rule.sees_cuts, *following)
            calls.append(self._tie_one(member, rule))
            calls.append(BoundCall(walker, ask_in_turn, link, rule.culprit))
        return calls

    def _tie_one(self, walker: Walker, rule: PruningRule) -> BoundCall:
        kernel, entry = rule.kernel, steps.bound_current_node
        with blaming(*rule.culprit):
            given = self._shop, kernel.data()
        return BoundCall(
            walker, entry, given, rule.culprit, kernel.function, compiled=kernel.compiled
        )

    def _new_walker(self, rules: list[PruningRule]) -> Walker:
        state_size = sum(rule.kernel.state_size for rule in rules)
        walker = new_walker(self._shop, state_size, self._run.signals)
        walker.status[steps.SEES_SUFFIX] = any(rule.sees_suffix for rule in rules)
        return walker

    def _pruning_rule(self, choice: Choice) -> PruningRule:
        """Threads share a kernel's tables."""
        if (key := (id(choice.component), choice.spec)) not in self._pruning_rules:
            self._pruning_rules[key] = pruning_rule_of(choice, self._run.instance)
        return self._pruning_rules[key]

    @cached_property
    def _twins(self) -> Times:
        return find_twins(self._run.instance)
