"""The steps of a solve: improving the schedule, and proving a bound."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.errors import PluginError
from sdst_core.support.places import place_of_definition
from sdst_core.tree.open_work import OpenWork

if TYPE_CHECKING:
    from sdst_core.tree.branching import Brancher
    from sdst_core.tree.compiling_ahead import CompilerProcess
    from sdst_core.tree.tree import Tree


class Stages:
    """What a preset's `pace` calls, in any order and as often as it likes. The core makes it."""

    def __init__(
        self, run: Run, configuration: Configuration, oversight: OpenWork | None = None
    ) -> None:
        self.run, self._state = run, state_of(run)
        self._configuration, self._open_work = configuration, oversight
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

    def improve(self, seconds: float | None = None, *, briefly: bool = False) -> None:
        """Run the heuristic from the incumbent, for at most `seconds`, or with no `budget`.

        In a chain, each gets an equal share of the time that those before it have left.
        """
        run, state, heuristic = self.run, self._state, self._configuration.heuristic
        if heuristic is None or (run.sequence and run.should_stop()):
            return
        state.allowance.is_brief = briefly
        with run.stage(seconds):
            for done, member in enumerate(heuristic.members):
                if not (done and run.sequence and run.should_stop()):
                    with run.stage(run.budget and run.budget / (len(heuristic.members) - done)):
                        self._run_heuristic(member)
        state.allowance.is_brief = False

    def prove(self, seconds: float | None = None, nodes: int | None = None) -> None:
        """Run the search or backend within these limits. A depth-first search resumes."""
        run, state, configuration = self.run, self._state, self._configuration
        run.count_nodes(0)
        if self._compiler and not run.should_stop():
            self._compiler.wait()
            self._compiler = None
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
                tree, search = self._tree, configuration.search
                both = f"{search.title} with " if search else ""
                with state.in_hands_of(both + configuration.bound.title):
                    if search:
                        self._accept(search, search(run, tree))
                    else:
                        tree.expand(tree.root)
        state.search_seconds += run.seconds - began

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

    def _run_heuristic(self, heuristic: Choice) -> None:
        run = self.run
        with self._state.in_hands_of(heuristic.title):
            sequence = heuristic(run)
            if sequence is not None:
                run.offer(sequence)
            elif not (run.sequence or run.should_stop() or len(run.instance.forbidden_pairs)):
                place = place_of_definition(heuristic.component.function)
                raise PluginError(f"{heuristic.title} gave no sequence{place}")

    def _accept(self, solver: Choice, bound: object) -> None:
        if not isinstance(bound, float | int) and not hasattr(bound, "__index__"):
            place = place_of_definition(solver.component.function)
            raise PluginError(f"{solver.title} returned {bound!r}, not a lower bound{place}")
        self.run.raise_bound(math.floor(bound))


def carry_out(run: Run, configuration: Configuration, open_work: OpenWork | None = None) -> None:
    """At the preset's pace, or else each stage once."""
    stages, preset = Stages(run, configuration, open_work), configuration.preset
    if preset.pace and configuration.heuristic and configuration.search:
        with state_of(run).in_hands_of(f"preset {preset.name!r}"):
            preset.pace(stages)
    else:
        stages.improve(briefly=bool(configuration.search or configuration.backend))
        stages.prove()
