"""Running passes of beam search on every thread."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from sdst_core import Instance, Run
from sdst_core.kernel import UNBOUNDED, bind, find_twins
from sdst_fast.heuristics.beam.levels import DEAD_END, HALTED, bytes_per_node, new_levels
from sdst_fast.heuristics.beam.widening import Widening
from sdst_fast.lanes import Array


class Ranking(Protocol):
    """How nodes are scored. `settings` move its constants, and are fitted to each instance."""

    search: Callable[..., int]
    tables: Any
    num_settings: int
    is_mirrored: bool

    def guide(self, settings: Array) -> tuple[Array, ...]: ...

    def new_nodes(self, width: int) -> tuple[Array, ...]: ...


def run_beams(run: Run, rankings: list[Ranking], width: int, memory_mb: float) -> None:
    """The threads take the rankings in turn. With a `width` or no budget, each makes one pass."""
    seeds = np.random.SeedSequence([run.seed, run.value]).spawn(run.threads)
    next_twin = _next_twins(run.instance)

    def work(thread: int) -> None:
        ranking = rankings[thread % len(rankings)]
        size = bytes_per_node(len(next_twin)) + sum(one.nbytes for one in ranking.new_nodes(1))
        room, passes = memory_mb * 1e6 / run.threads / size, _Passes(run, ranking, next_twin)
        widening = Widening(run, passes.make_pass, ranking.num_settings, room)
        if not width and run.budget is not None:
            widening.spend_the_budget(np.random.default_rng(seeds[thread]))
        elif thread < len(rankings):
            widening.pass_once(width)

    if rankings:
        run.in_parallel(work)


class _Passes:
    """One thread's. It keeps its beam's memory for as long as the width stays the same."""

    def __init__(self, run: Run, ranking: Ranking, next_twin: Array) -> None:
        self._run, self._ranking, self._next_twin = run, ranking, next_twin
        self._prepared: tuple[Any, tuple[Array, ...], Callable[[], int]] | None = None

    def make_pass(self, width: int, settings: Array) -> int | None:
        """One pass; about its value, or None if it was stopped."""
        run, ranking, guide = self._run, self._ranking, self._ranking.guide(settings)
        if self._prepared is None or self._prepared[0].trail.shape[1] != width:
            self._prepared = None  # frees the old beam before the new one is made
            nodes, levels = ranking.new_nodes(width), new_levels(self._next_twin, width)
            # The narrowest pass is never halted: it takes a moment, and gives a first schedule.
            signals = run.signals if width > 1 else np.zeros_like(run.signals)
            one_pass = bind(ranking.search, ranking.tables, guide, nodes, levels, signals)
            self._prepared = levels, guide, one_pass
        levels, kept_guide, one_pass = self._prepared
        for target, source in zip(kept_guide, guide, strict=True):
            target[:] = source
        levels.candidates.seen[:] = 0
        value = one_pass()
        if 0 <= value < run.value:
            run.offer(levels.sequence[:: -1 if ranking.is_mirrored else 1].tolist())
        return None if value == HALTED else UNBOUNDED if value == DEAD_END else value


def _next_twins(instance: Instance) -> Array:
    twins = find_twins(instance)
    following = np.zeros_like(twins)
    for leader in np.unique(twins[twins >= 0]):
        jobs = np.flatnonzero(twins == leader)
        following[jobs[:-1]] = jobs[1:]
    return following
