"""The steps of a solve: improving the schedule, and proving a bound."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import BaseRun, Run, state_of
from sdst_core.support.errors import PluginError
from sdst_core.support.places import place_of_definition
from sdst_core.tree.open_work import OpenWork

if TYPE_CHECKING:
    from sdst_core.tree.branching import Brancher
    from sdst_core.tree.compiling_ahead import CompilerProcess
    from sdst_core.tree.tree import Tree


class BaseStages:
    """What the stages of one line and of a plant have in common."""

    def __init__(self, run: BaseRun, configuration: Configuration) -> None:
        self._run, self._state, self._configuration = run, state_of(run), configuration

    def improve(self, seconds: float | None = None, *, briefly: bool = False) -> None:
        """Run the heuristic from the incumbent, for at most `seconds`, or with no `budget`.

        In a chain, each gets an equal share of the time that those before it have left.
        """
        run, state, heuristic = self._run, self._state, self._configuration.heuristic
        if heuristic is None or (state.incumbent.sequence and run.should_stop()):
            return
        was_brief, state.allowance.is_brief = state.allowance.is_brief, briefly
        with run.stage(seconds):
            for done, member in enumerate(heuristic.members):
                if not (done and state.incumbent.sequence and run.should_stop()):
                    share = run.budget and run.budget / (len(heuristic.members) - done)
                    with run.stage(share), state.in_hands_of(member.title):
                        self._run_heuristic(member)
        state.allowance.is_brief = was_brief

    def prove(self, seconds: float | None = None, nodes: int | None = None) -> None:
        """Run the search or backend within these limits. A depth-first search resumes."""
        run, state, configuration = self._run, self._state, self._configuration
        run.count_nodes(0)
        self._wait_for_kernels()
        began = run.seconds
        if run.should_stop():
            return
        with run.stage(seconds, nodes):
            if backend := configuration.backend:
                with state.in_hands_of(backend.title):
                    bound = backend(run)
                    if backend.is_exact:
                        self._accept(backend, bound)
            elif configuration.bound:
                self._search(configuration.bound, configuration.search)
        state.search_seconds += run.seconds - began

    def _wait_for_kernels(self) -> None:
        pass

    def _search(self, bound: Choice, search: Choice | None) -> None:
        raise NotImplementedError

    def _run_heuristic(self, heuristic: Choice) -> None:
        run, state = self._run, self._state
        sequence, may_fail = heuristic(run), "forbidden-pairs" in state.instance.rules
        if sequence is not None:
            state.offer(sequence)
        elif not (state.incumbent.sequence or run.should_stop() or may_fail):
            place = place_of_definition(heuristic.component.function)
            raise PluginError(f"{heuristic.title} gave no sequence{place}")

    def _accept(self, solver: Choice, bound: object) -> None:
        if not isinstance(bound, float | int) and not hasattr(bound, "__index__"):
            place = place_of_definition(solver.component.function)
            raise PluginError(f"{solver.title} returned {bound!r}, not a lower bound{place}")
        self._run.raise_bound(math.floor(bound))


class Stages(BaseStages):
    """What a preset's `pace` calls, in any order and as often as it likes. The core makes it."""

    def __init__(
        self, run: Run, configuration: Configuration, oversight: OpenWork | None = None
    ) -> None:
        super().__init__(run, configuration)
        self.run, self._open_work = run, oversight
        self._compiler: CompilerProcess | None = None

    def prepare(self) -> bool:
        """If the bound has to be compiled, begin that in another process, and return True.

        `prove` waits for it.
        """
        from sdst_core.tree.compiling_ahead import compile_ahead

        bound = self._configuration.bound
        if bound and not self._compiler and type(self.run.evaluator) is FlowshopEvaluator:
            with self._state.in_hands_of(bound.title):
                self._compiler = compile_ahead(self.run, self._brancher)
            if self._compiler:
                self._state.closing.callback(self._compiler.close)
        return self._compiler is not None

    def proof_seconds(self) -> float:
        """An estimate of the time that the search still needs; infinite if there is none."""
        bound = self._configuration.search and self._configuration.bound
        if not bound or not self.run.nodes or self.run.should_stop():
            return math.inf
        with self._state.in_hands_of(bound.title):
            return self._tree.proof_seconds()

    @cached_property
    def _tree(self) -> "Tree":
        from sdst_core.tree.tree import Tree

        assert self._configuration.bound
        return Tree(self.run, self._configuration.bound, self._open_work, self._brancher)

    @cached_property
    def _brancher(self) -> "Brancher":
        from sdst_core.tree.branching import Brancher

        observer = self._open_work.observer if self._open_work else None
        return Brancher(self.run, self._configuration.tree_rules, observer)

    def _wait_for_kernels(self) -> None:
        if self._compiler and not self.run.should_stop():
            self._compiler.wait()
            self._compiler = None

    def _search(self, bound: Choice, search: Choice | None) -> None:
        tree = self._tree
        with self._state.in_hands_of((f"{search.title} with " if search else "") + bound.title):
            if search:
                self._accept(search, search(self.run, tree))
            else:
                tree.expand(tree.root)
