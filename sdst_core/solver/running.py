"""Making a run, and taking it through its stages with whatever a long proof needs."""

import functools
import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

import attrs

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.plant_evaluator import AnyEvaluator
from sdst_core.plugin.components import Objective
from sdst_core.plugin.configuration import Configuration
from sdst_core.plugin.provenance import foreign_code_digest
from sdst_core.plugin.registry import Registry
from sdst_core.reports.search_tree import TreeRecorder
from sdst_core.runtime.clock import Clock
from sdst_core.runtime.run import PlantRun, Run, run_on, state_of
from sdst_core.runtime.stopping import Progress, StoppingRule
from sdst_core.runtime.supervisor import supervise
from sdst_core.solver.plant_stages import PlantStages
from sdst_core.solver.stages import Stages
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath
from sdst_core.tree.checkpoint import Checkpoint
from sdst_core.tree.open_work import OpenWork


@attrs.frozen(kw_only=True)
class Surroundings:
    """What a run has beside its components. The names are those of `solve`."""

    registry: Registry
    plugin_files: list[str]
    objectives: list[Objective]
    checkpoint: FilePath | None
    checkpoint_every: float
    cluster: Any
    local_workers: int
    recorder: TreeRecorder | None
    stop: Sequence[StoppingRule]
    on_progress: Callable[[Progress], None] | None

    def check_fit(self, configuration: Configuration, evaluator: AnyEvaluator) -> None:
        if type(evaluator) is not FlowshopEvaluator and (
            self.checkpoint or self.cluster or self.recorder
        ):
            raise InputError(
                "checkpoints, clusters and tree drawings need the standard timing rules"
            )
        if (self.cluster or self.recorder) and not configuration.search:
            raise InputError("--cluster and --tree need a search")
        if self.cluster and self.recorder:
            raise InputError("--tree cannot follow a search on a cluster")


def new_run(
    evaluator: AnyEvaluator,
    configuration: Configuration,
    clock: Clock,
    on_note: Callable[[str], None] | None,
    share: float = 1.0,
) -> Run | PlantRun:
    """`share` is the part of the time limit at which it ends."""
    limit = configuration.time_limit
    return run_on(
        evaluator,
        seed=configuration.seed,
        threads=configuration.threads,
        time_limit=None if limit is None else limit * share,
        node_limit=configuration.node_limit,
        clock=clock,
        on_note=on_note,
    )


def run_stages(run: Run | PlantRun, configuration: Configuration, around: Surroundings) -> None:
    work = OpenWork(observer=around.recorder.observe if around.recorder else None)
    if configuration.node_limit is not None:
        work.pause_every = math.inf  # a pause falls on no fixed node, and reorders ties
    listeners = [around.on_progress] if around.on_progress else []
    with ExitStack() as stack:
        if around.checkpoint and isinstance(run, Run):
            same = {
                "objective_code": foreign_code_digest(around.registry, around.objectives),
                # Two rules may each drop the optimum that the other keeps.
                "dominance": "+".join(rule.name for rule in configuration.dominance or ()),
            }
            checkpoint = Checkpoint(around.checkpoint, around.checkpoint_every, run, work, same)
            listeners.append(stack.enter_context(checkpoint).save_if_due)
        if around.cluster and isinstance(run, Run):
            from sdst_core.cluster.connection import connected
            from sdst_core.cluster.pool import ClusterPool

            client = stack.enter_context(connected(around.cluster, around.local_workers))
            shipped = (configuration.tree_rules, around.objectives, around.plugin_files)
            terms = (client, run, around.registry, *shipped)
            work.cluster_pool = functools.partial(ClusterPool, *terms)
        supervise(run, lambda: carry_out(run, configuration, work), around.stop, listeners)
    if (around.checkpoint or around.cluster) and run.nodes and not work.was_dived:
        run.note("only depth-first searches save their open work or use a cluster")


def stages_of(
    run: Run | PlantRun, configuration: Configuration, open_work: OpenWork | None = None
) -> Stages | PlantStages:
    if isinstance(run, PlantRun):
        return PlantStages(run, configuration)
    return Stages(run, configuration, open_work)


def carry_out(
    run: Run | PlantRun, configuration: Configuration, open_work: OpenWork | None = None
) -> None:
    """At the preset's pace, or else each stage once."""
    stages, preset = stages_of(run, configuration, open_work), configuration.preset
    pace = preset.plant_pace if isinstance(run, PlantRun) else preset.pace
    if pace and configuration.heuristic and configuration.search:
        with state_of(run).in_hands_of(f"preset {preset.name!r}"):
            pace(stages)
    else:
        stages.improve(briefly=bool(configuration.search or configuration.backend))
        stages.prove()
