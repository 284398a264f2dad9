"""Proofs on one line, in the tree of partial sequences."""

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from sdst_core.model.problem import Problem
from sdst_core.model.solutions import Sequences
from sdst_core.model.subproblem import Subproblem
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.components import Bound, KernelBound
from sdst_core.plugin.configuration import TreeRules
from sdst_core.solver.provers.prover import Claim, Prover, Window, accept_bound
from sdst_core.tree.open_work import OpenWork

if TYPE_CHECKING:
    from sdst_core.tree.beam import BeamSearch
    from sdst_core.tree.branching import Brancher
    from sdst_core.tree.tree import Tree


class SequenceProver(Prover):
    """It loads numba only once it is used."""

    @staticmethod
    def open_work(problem: Problem) -> OpenWork:
        return OpenWork()

    @staticmethod
    def open_work_in(window: Window) -> OpenWork:
        return OpenWork(root=window[0])

    def search(self) -> None:
        tree, search = self._tree, self._configuration.search
        bound = self._configuration.tree_rules.bound
        with self._state.in_hands_of((f"{search.title} with " if search else "") + bound.title):
            if search:
                accept_bound(self._run, search, search(self._run, tree))
            else:
                tree.expand(tree.root)

    def claims_towards(self, solution: Sequences, value: int, window: Window) -> Iterator[Claim]:
        """From either end, and from both in turn."""
        from sdst_core.tree.questioning import Questioner

        questioner = Questioner(self._run, self._configuration.tree_rules.bound)
        for way in ([False, True], [False], [True]) if questioner.is_two_ended else ([False],):
            for _, node in questioner.follow(solution[0], value, itertools.cycle(way), window[0]):
                yield claim_on(node)

    def must_compile_its_bound(self) -> bool:
        from sdst_core.compiler.turns import would_compile
        from sdst_core.tree.branching import Manner

        return would_compile(lambda: self._brancher.new_explorer(Manner()))

    def proof_seconds(self) -> float:
        return self._tree.proof_seconds()

    def search_beam(self, seconds: float, guide: Bound | KernelBound | None) -> None:
        from sdst_core.tree.beam import BeamSearch
        from sdst_core.tree.branching import Brancher, Manner

        run, bound = self._run, Choice(guide) if guide else self._configuration.tree_rules.bound
        bound.check_accepts(self._state.evaluator)
        with self._state.in_hands_of(bound.title):
            if guide not in self._beams:
                brancher = Brancher(run, TreeRules(bound))
                explorers = [brancher.new_explorer(Manner(True)) for _ in range(run.threads)]
                self._beams[guide] = BeamSearch(run, explorers)
            self._beams[guide].go_down(self.work.subproblems, seconds)

    @cached_property
    def _beams(self) -> "dict[Bound | KernelBound | None, BeamSearch]":
        return {}

    @cached_property
    def _tree(self) -> "Tree":
        from sdst_core.tree.tree import Tree

        return Tree(self._run, self._brancher, self.work)

    @cached_property
    def _brancher(self) -> "Brancher":
        from sdst_core.tree.branching import Brancher

        rules = self._configuration.tree_rules
        return Brancher(self._run, rules, self.work.observer, is_recorded=True)


def claim_on(node: Subproblem) -> Claim:
    prefix, suffix = list(node.prefix), list(node.suffix)
    words = f"for the prefix {prefix} and the suffix {suffix}"
    return Claim(node.bound, {"prefix": prefix, "suffix": suffix}, words)
