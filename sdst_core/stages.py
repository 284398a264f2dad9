"""The steps of a solve: improving the schedule, and proving a bound."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from sdst_core.configuration import Configuration
from sdst_core.errors import PluginError
from sdst_core.oversight import Oversight
from sdst_core.run import Run

if TYPE_CHECKING:
    from sdst_core.tree import Tree


class Stages:
    """What a preset's `pace` calls, in any order and as often as it likes."""

    def __init__(
        self, run: Run, configuration: Configuration, oversight: Oversight | None = None
    ) -> None:
        self.run = run
        self._configuration = configuration
        self._oversight = oversight
        self._search_seconds = 0.0

    def improve(self, seconds: float | None = None, *, briefly: bool = False) -> None:
        """Run the heuristic from the incumbent, for at most `seconds`, or with no `budget`."""
        run, heuristic = self.run, self._configuration.heuristic
        if heuristic is None or (run.sequence and run.should_stop()):
            return
        run._briefly = briefly
        with run.stage(seconds), run._in_hands_of(heuristic.title):
            sequence = heuristic(run)
            if sequence is not None:
                run.offer(sequence)
            elif run.sequence is None and not run.should_stop():
                raise PluginError(f"{heuristic.title} gave no sequence")
        run._briefly = False

    def prove(self, seconds: float | None = None, nodes: int | None = None) -> None:
        """Run the search or backend within these limits. A depth-first search resumes."""
        run, configuration = self.run, self._configuration
        began = run.seconds
        run.count_nodes(0)
        if run.should_stop():
            return
        with run.stage(seconds, nodes):
            if backend := configuration.backend:
                with run._in_hands_of(backend.title):
                    bound = backend(run)
                    if backend.is_exact:
                        self._accept(bound)
            elif configuration.bound:
                tree, search = self._tree, configuration.search
                both = f"{search.title} with " if search else ""
                with run._in_hands_of(both + configuration.bound.title):
                    if search:
                        self._accept(search(run, tree))
                    else:
                        tree.expand(tree.root)
        self._search_seconds += run.seconds - began

    def proof_seconds(self) -> float:
        """An estimate of the time that the search still needs; infinite if there is none."""
        if not self._configuration.search or not self.run.nodes or self.run.should_stop():
            return math.inf
        nodes = self._tree._estimate_nodes() if self._tree._oversight.was_dived else math.inf
        return nodes * self._tree._seconds_per_node

    @cached_property
    def _tree(self) -> "Tree":
        from sdst_core.tree import Tree

        assert self._configuration.bound
        return Tree(self.run, self._configuration.bound, self._oversight)

    def _accept(self, bound: object) -> None:
        if not isinstance(bound, float | int) and not hasattr(bound, "__index__"):
            raise PluginError(f"{self.run._working} returned {bound!r}, not a lower bound")
        self.run.raise_bound(math.floor(bound))

    def _carry_out(self) -> None:
        configuration = self._configuration
        pace = configuration.preset.pace
        if pace and configuration.heuristic and configuration.search:
            with self.run._in_hands_of(f"preset {configuration.preset.name!r}"):
                pace(self)
        else:
            self.improve(briefly=bool(configuration.search or configuration.backend))
            self.prove()
