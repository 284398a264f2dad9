"""The steps of a solve: improving the schedule, and proving a bound."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.components import Bound, KernelBound
from sdst_core.plugin.configuration import Configuration, TreeRules
from sdst_core.runtime.run import BaseRun, Run, state_of
from sdst_core.support.errors import PluginError
from sdst_core.support.places import place_of_definition
from sdst_core.tree.open_work import OpenWork

if TYPE_CHECKING:
    from sdst_core.solver.compiling_ahead import CompilerProcess
    from sdst_core.tree.beam import BeamSearch
    from sdst_core.tree.branching import Brancher
    from sdst_core.tree.tree import Tree


class BaseStages:
    """The base class of `Stages` and `PlantStages`.

    Parameters
    ----------
    run, configuration
        For the core's own use.
    """

    def __init__(self, run: BaseRun, configuration: Configuration) -> None:
        self._run, self._state, self._configuration = run, state_of(run), configuration
        self._compiler: CompilerProcess | None = None

    def improve(self, seconds: float | None = None, *, briefly: bool = False) -> None:
        """Run the heuristic, starting from the best schedule so far.

        Of several heuristics, each gets an equal share of the time that those before it have left.

        Parameters
        ----------
        seconds
            The most time to give it. None leaves only the run's own limits.
        briefly
            Whether to ask only for a quick start. The heuristic then sees a ``run.budget`` of None.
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
        """Run the search or the backend, to raise the lower bound and find better schedules.

        A depth-first search goes on from where the last call stopped.

        Parameters
        ----------
        seconds
            The most time to give it. None leaves only the run's own limits.
        nodes
            The most nodes to give it, which may be overrun a little. None adds no limit.
        """
        run, state, configuration = self._run, self._state, self._configuration
        run.count_nodes(0)
        state.compiling_elsewhere = None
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

    def _share_the_compiling(self) -> "CompilerProcess":
        """From the first kernel that is not in the cache on, another process helps."""
        from sdst_core.kernel.turns import share_with
        from sdst_core.solver.compiling_ahead import CompilerProcess

        self._compiler = self._compiler or CompilerProcess(
            self._run, self._configuration, type(self)
        )
        share_with(self._compiler)
        return self._compiler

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
    """The steps of a solve, which a preset's ``pace`` calls to divide the time between them.

    It may call them in any order, and as often as it likes.

    Parameters
    ----------
    run
        The `Run`. It is kept as the attribute ``run``.
    configuration, open_work
        For the core's own use. It makes the stages, and passes them to ``pace``.

    Examples
    --------
    >>> from sdst_core import Preset, generate, solve
    >>> def take_turns(stages):
    ...     while not stages.run.should_stop():
    ...         stages.improve(1)
    ...         stages.prove(5)
    >>> parts = {"heuristic": "neh", "bound": "paper", "search": "depth-first"}
    >>> solve(generate(5, 3), preset=Preset("turns", **parts, pace=take_turns)).status
    'optimal'
    """

    def __init__(
        self, run: Run, configuration: Configuration, open_work: OpenWork | None = None
    ) -> None:
        super().__init__(run, configuration)
        self.run, self._open_work = run, open_work or OpenWork()
        self._beams: dict[Bound | KernelBound | None, BeamSearch] = {}

    @property
    def resumes(self) -> bool:
        """Whether the next `prove` goes on where the last one stopped, at no cost.

        That holds once a depth-first search has begun, unless it runs on a cluster.
        """
        return self._open_work.was_dived and not self._open_work.cluster_pool

    def prepare(self) -> bool:
        """Let a second process help to compile any kernels that are not yet in the cache.

        Returns
        -------
        bool
            Whether that process has begun to compile the bound. If so, a heuristic can use the time
            until it is ready.
        """
        from sdst_core.kernel.turns import would_compile
        from sdst_core.tree.branching import Manner

        bound = self._configuration.bound
        if not bound or type(self.run.evaluator) is not FlowshopEvaluator:
            return False
        compiler = self._share_the_compiling()
        with self._state.in_hands_of(bound.title):
            if compiler.knows_the_bound and would_compile(
                lambda: self._brancher.new_explorer(Manner())
            ):
                self._state.compiling_elsewhere = bound.title if compiler.start() else None
        return self._state.compiling_elsewhere is not None

    def proof_seconds(self) -> float:
        """Estimate how long the search still needs to prove the optimum.

        Returns
        -------
        float
            The seconds. It is infinite if the run should stop, or if `Tree.proof_seconds` can make
            no estimate, as before the first `prove`.
        """
        bound = self._configuration.search and self._configuration.bound
        if not bound or not self.run.nodes or self.run.should_stop():
            return math.inf
        with self._state.in_hands_of(bound.title):
            return self._tree.proof_seconds()

    def search_beam(self, seconds: float, guide: Bound | KernelBound | None = None) -> None:
        """Look for a better schedule by one pass of beam search from the search's open nodes.

        It does nothing if the user has named a heuristic or given an `Evaluator`.

        Parameters
        ----------
        seconds
            About how long the pass should take.
        guide
            The bound by which it ranks the nodes. By default that of the run.

        Raises
        ------
        InputError
            The guide declines the instance.
        """
        from sdst_core.tree.beam import BeamSearch
        from sdst_core.tree.branching import Brancher, Manner

        run, configuration = self.run, self._configuration
        is_wanted = configuration.search and "heuristic" in configuration.left_open
        if not is_wanted or type(run.evaluator) is not FlowshopEvaluator or run.should_stop():
            return
        bound = Choice(guide) if guide else configuration.tree_rules.bound
        bound.check_accepts(run.evaluator)
        with self._state.in_hands_of(bound.title):
            if guide not in self._beams:
                brancher = Brancher(run, TreeRules(bound))
                explorers = [brancher.new_explorer(Manner(True)) for _ in range(run.threads)]
                self._beams[guide] = BeamSearch(run, explorers)
            self._beams[guide].go_down(self._open_work.subproblems, seconds)

    @cached_property
    def _tree(self) -> "Tree":
        from sdst_core.tree.tree import Tree

        return Tree(self.run, self._brancher, self._open_work)

    @cached_property
    def _brancher(self) -> "Brancher":
        from sdst_core.tree.branching import Brancher

        return Brancher(self.run, self._configuration.tree_rules, self._open_work.observer)

    def _search(self, bound: Choice, search: Choice | None) -> None:
        tree = self._tree
        with self._state.in_hands_of((f"{search.title} with " if search else "") + bound.title):
            if search:
                self._accept(search, search(self.run, tree))
            else:
                tree.expand(tree.root)
