"""Making a run, and taking it through its steps with whatever a long proof needs."""

import functools
import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

import attrs

from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.plugin.components import Component
from sdst_core.plugin.configuration import Configuration, usable_cores
from sdst_core.plugin.provenance import foreign_code_digest
from sdst_core.reports.search_tree import TreeRecorder
from sdst_core.runtime.clock import Clock
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.stopping import Progress, StoppingRule
from sdst_core.runtime.supervisor import supervise
from sdst_core.solver.controller import Controller
from sdst_core.solver.provers import prover_for
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath
from sdst_core.support.values import listed
from sdst_core.tree.checkpoint import Checkpoint
from sdst_core.tree.open_work import OpenWork


@attrs.frozen
class Supervision:
    """Who watches a run, stops it, saves it and shares its work. The names are those of `solve`."""

    stop: Sequence[StoppingRule] = attrs.field(converter=listed)
    on_progress: Callable[[Progress], None] | None
    checkpoint: FilePath | None
    checkpoint_every: float
    cluster: Any
    threads: int | None
    recorder: TreeRecorder | None
    of_goal: list[Component]
    """The objectives and constraints. Checkpoints and workers must have the same code for them."""

    @property
    def cores(self) -> int:
        return self.threads or usable_cores()

    @property
    def listeners(self) -> list[Callable[[Progress], None]]:
        return [self.on_progress] if self.on_progress else []

    def check_fit(self, configuration: Configuration, evaluator: ShopEvaluator) -> None:
        if not evaluator.is_built_in and (self.checkpoint or self.cluster or self.recorder):
            raise InputError(
                "checkpoints, clusters and tree drawings need the standard timing rules"
            )
        if (self.cluster or self.recorder) and not configuration.search:
            raise InputError("--cluster and --tree need a search")
        if self.cluster and self.recorder:
            raise InputError("--tree cannot follow a search on a cluster")

    def carry_out(self, run: Run, configuration: Configuration) -> None:
        work, registry = prover_for(run.instance).open_work(run.instance), configuration.registry
        work.observer, listeners = self.recorder.observe if self.recorder else None, self.listeners
        if configuration.node_limit is not None:
            work.pause_every = math.inf  # a pause falls on no fixed node, and reorders ties
        with ExitStack() as stack:
            if self.checkpoint:
                same = {
                    "objective_code": foreign_code_digest(registry, self.of_goal),
                    # Two rules may each drop the optimum that the other keeps.
                    "dominance": "+".join(rule.name for rule in configuration.named("dominance")),
                }
                checkpoint = Checkpoint(self.checkpoint, self.checkpoint_every, run, work, same)
                listeners.append(stack.enter_context(checkpoint).save_if_due)
            if self.cluster:
                from sdst_core.cluster.connection import connected
                from sdst_core.cluster.pool import ClusterPool

                client = stack.enter_context(connected(self.cluster, self.cores))
                terms = (client, run, registry, self.of_goal, work)
                work.cluster_pool = functools.partial(ClusterPool, *terms)
            supervise(run, lambda: _at_its_pace(run, configuration, work), self.stop, listeners)
        if (self.checkpoint or self.cluster) and run.nodes and not work.was_dived:
            run.note("only depth-first searches save their open work or use a cluster")


def new_run(
    evaluator: ShopEvaluator,
    configuration: Configuration,
    clock: Clock,
    on_note: Callable[[str], None] | None,
    share: float = 1.0,
) -> Run:
    """`share` is the part of the time limit at which it ends."""
    limit = configuration.time_limit
    run = Run(
        evaluator,
        seed=configuration.seed,
        threads=configuration.threads,
        time_limit=None if limit is None else limit * share,
        node_limit=configuration.node_limit,
        clock=clock,
        on_note=on_note,
    )
    state_of(run).registry = configuration.registry
    return run


def _at_its_pace(run: Run, configuration: Configuration, work: OpenWork) -> None:
    """With no pace from the preset, each step comes once."""
    controller, pace = Controller(run, configuration, work), configuration.for_shape.pace
    if pace and configuration.heuristic and configuration.search:
        with state_of(run).in_hands_of(f"preset {configuration.preset.name!r}"):
            pace(controller)
    else:
        controller.improve(briefly=bool(configuration.search or configuration.backend))
        controller.prove()
