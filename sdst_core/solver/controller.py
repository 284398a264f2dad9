"""The steps of a solve: improving the schedule, and proving a bound."""

import math
from typing import TYPE_CHECKING

from sdst_core.plugin.components import Bound, KernelBound
from sdst_core.plugin.configuration import Configuration
from sdst_core.runtime.run import Run, state_of
from sdst_core.solver.improving import improve
from sdst_core.solver.provers import prover_for
from sdst_core.solver.provers.prover import accept_bound
from sdst_core.tree.open_work import OpenWork

if TYPE_CHECKING:
    from sdst_core.solver.compiling_ahead import CompilerProcess


class Controller:
    """The steps of a solve, which a preset's ``pace`` calls to divide the time between them.

    It may call them in any order, and as often as it likes.

    Parameters
    ----------
    run
        The `Run`. It is kept as the attribute ``run``.
    configuration, open_work
        For the core's own use. It makes the controller, and passes it to ``pace``.

    Examples
    --------
    >>> from sdst_core import Preset, generate, solve
    >>> def take_turns(controller):
    ...     while not controller.run.should_stop():
    ...         controller.improve(1)
    ...         controller.prove(5)
    >>> parts = {"heuristic": "neh", "bound": "paper", "search": "depth-first"}
    >>> solve(generate(5, 3), preset=Preset("turns", **parts, pace=take_turns)).status
    'optimal'
    """

    def __init__(
        self, run: Run, configuration: Configuration, open_work: OpenWork | None = None
    ) -> None:
        self.run, self._state, self._configuration = run, state_of(run), configuration
        self._prover = prover_for(run.instance)(run, configuration, open_work)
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
        if heuristic := self._configuration.heuristic:
            improve(self.run, heuristic, seconds, briefly)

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
        run, state, configuration = self.run, self._state, self._configuration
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
                        accept_bound(run, backend, bound)
            elif configuration.bound or configuration.search:
                self._prover.search()
        state.search_seconds += run.seconds - began

    @property
    def resumes(self) -> bool:
        """Whether the next `prove` goes on where the last one stopped, at no cost.

        That holds once a depth-first search has begun, unless it runs on a cluster.
        """
        return self._prover.work.was_dived and not self._prover.work.cluster_pool

    def prepare(self) -> bool:
        """Let a second process help to compile any kernels that are not yet in the cache.

        Returns
        -------
        bool
            Whether that process has begun to compile the bound. If so, a heuristic can use the time
            until it is ready.
        """
        from sdst_core.compiler.turns import share_with
        from sdst_core.solver.compiling_ahead import CompilerProcess

        if not self._state.evaluator.is_built_in:
            return False
        self._compiler = self._compiler or CompilerProcess(
            self.run, self._configuration, Controller
        )
        share_with(self._compiler)
        if (bound := self._configuration.bound) and self._compiler.knows_the_bound:
            with self._state.in_hands_of(bound.title):
                if self._prover.must_compile_its_bound() and self._compiler.start():
                    self._state.compiling_elsewhere = bound.title
        return self._state.compiling_elsewhere is not None

    def proof_seconds(self) -> float:
        """Estimate how long the search still needs to prove the optimum.

        Returns
        -------
        float
            The seconds. It is infinite if the run should stop, or if `Tree.proof_seconds` can make
            no estimate, as before the first `prove` or on several lines.
        """
        bound = self._configuration.search and self._configuration.bound
        if not bound or not self.run.nodes or self.run.should_stop():
            return math.inf
        with self._state.in_hands_of(bound.title):
            return self._prover.proof_seconds()

    def search_beam(self, seconds: float, guide: Bound | KernelBound | None = None) -> None:
        """Look for a better schedule by one pass of beam search from the search's open nodes.

        It does nothing on several lines, with an `Evaluator`, or if the user named a heuristic.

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
        is_wanted = self._configuration.search and "heuristic" in self._configuration.left_open
        if is_wanted and self._state.evaluator.is_built_in and not self.run.should_stop():
            self._prover.search_beam(seconds, guide)
