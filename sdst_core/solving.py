"""`solve`: one run from an instance to a result."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from sdst_core.checkpoint import Checkpoint
from sdst_core.clock import Clock
from sdst_core.components import Preset
from sdst_core.configuration import Configuration, Spec, configure, usable_cores
from sdst_core.cross_check import checker_for, judge
from sdst_core.errors import InputError, RefutedBoundError
from sdst_core.evaluator import Evaluator, FlowshopEvaluator
from sdst_core.files import FilePath, FilePaths
from sdst_core.instance import Instance
from sdst_core.oversight import Oversight
from sdst_core.registry import listed, load_registry
from sdst_core.reports import CHART_SUFFIXES, TABLE_SUFFIXES, check_output, search_tree
from sdst_core.result import CrossCheck, Result
from sdst_core.run import Run
from sdst_core.schedule import as_permutation
from sdst_core.stages import Stages
from sdst_core.stopping import Progress, StoppingRule
from sdst_core.supervisor import supervise


def solve(
    instance: Instance,
    *,
    preset: str | Preset = "paper",
    heuristic: Spec | None = None,
    bound: Spec | None = None,
    search: Spec | None = None,
    backend: Spec | None = None,
    setup_mode: str | Sequence[str] | None = None,
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    start: Iterable[int] | None = None,
    cross_check: bool = False,
    out: FilePath | None = None,
    gantt: FilePath | None = None,
    tree: FilePath | None = None,
    checkpoint: FilePath | None = None,
    checkpoint_every: float = 60.0,
    cluster: Any = None,
    plugin: FilePaths = (),
    disable_plugin: str | Iterable[str] = (),
    evaluator: Callable[[Instance], Evaluator] = FlowshopEvaluator,
    stop: StoppingRule | Iterable[StoppingRule] = (),
    on_progress: Callable[[Progress], None] | None = None,
    on_note: Callable[[str], None] | None = None,
    _clock: Clock | None = None,
) -> Result:
    """Find the best schedule that the limits allow, and a lower bound.

    Ctrl-C stops the run and still returns its result.

    Parameters
    ----------
    preset
        The components to use where the next four leave the choice open.
    heuristic, bound, search, backend
        A name with options (``"beam:width=500"``), ``"none"``, a component or a function.
    setup_mode
        Overrides the instance's mode.
    time_limit, node_limit
        Seconds, compilation apart, and nodes branched on. None means no limit.
    start
        A sequence to begin from.
    cross_check
        Solve again with CP-SAT, in at least half of the time limit, and compare.
    out, gantt, tree
        Files for the timetable, the Gantt chart, and a drawing of the search tree.
    checkpoint, checkpoint_every
        A file to resume from and to save to, and the seconds between saves.
    cluster
        ``"local"``, a Dask scheduler's address or a ``distributed.Client``.
    plugin, disable_plugin
        Plugin files to load, and installed plugins to leave out.
    evaluator
        An `Evaluator` class with other timing rules.
    stop
        Functions of `Progress`; the run stops when one returns true.
    on_progress, on_note
        Called about 20 times a second, and with each message for the user.

    Raises
    ------
    InputError
        A value is wrong, or a component declines the instance.
    PluginError
        A component failed or was caught in a wrong claim.
    """
    clock = _clock or Clock()
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not {instance!r}: use read() for a source")
    if setup_mode is not None:
        instance = instance.with_setup_mode(setup_mode)
    for path, suffixes in (
        (out, TABLE_SUFFIXES),
        (gantt, CHART_SUFFIXES),
        (tree, search_tree.SUFFIXES),
    ):
        if path is not None:
            check_output(path, suffixes)
    registry = load_registry(plugin, disable_plugin)
    configuration = configure(
        registry,
        preset=preset,
        heuristic=heuristic,
        bound=bound,
        search=search,
        backend=backend,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        seed=seed,
    )
    rules = evaluator(instance)
    configuration.check_accepts(rules)
    checker = checker_for(registry, configuration) if cross_check else None
    if checker:
        checker.check_accepts(rules)
    _check_long_run(configuration, rules, checkpoint, cluster, tree)

    run = _new_run(rules, configuration, clock, on_note, share=0.5 if checker else 1.0)
    for message in (*registry.problems, *instance.notes, *_advice(configuration, instance)):
        run.note(message)
    if start is not None:
        run.offer(as_permutation(start, instance.num_jobs))
    recorder = search_tree.TreeRecorder(instance)
    oversight = Oversight(observer=recorder.observe if tree else None)
    if configuration.node_limit is not None:
        oversight.pause_every = math.inf  # a pause falls on no fixed node, and reorders ties
    stages, listeners = Stages(run, configuration, oversight), [on_progress] if on_progress else []
    with ExitStack() as stack:
        if checkpoint:
            saver = stack.enter_context(Checkpoint(checkpoint, checkpoint_every, run, oversight))
            listeners.append(saver.save_if_due)
        if cluster:
            from sdst_core.cluster import connected
            from sdst_core.cluster.crew import ClusterCrew

            client = stack.enter_context(connected(cluster, threads or usable_cores()))
            files = [str(Path(file).resolve()) for file in listed(plugin)]
            assert configuration.bound
            terms = (client, run, registry, configuration.bound, files)
            oversight.remote = functools.partial(ClusterCrew, *terms)
        supervise(run, stages._carry_out, [stop] if callable(stop) else list(stop), listeners)
    if (checkpoint or cluster) and run.nodes and not oversight.was_dived:
        run.note("only depth-first searches save their open work or use a cluster")
    _fill_gaps(run, configuration)

    verdict = None
    if checker and run._stop_reason != "interrupted":
        verdict = _cross_check(run, checker)
    result = _result(stages, verdict)
    if out is not None:
        result.save(out)
    if gantt is not None:
        result.plot(gantt)
    if tree is not None:
        recorder.save(tree, run.makespan)
    return result


def _check_long_run(
    configuration: Configuration, rules: Evaluator, checkpoint: Any, cluster: Any, tree: Any
) -> None:
    if type(rules) is not FlowshopEvaluator and (checkpoint or cluster or tree):
        raise InputError("checkpoints, clusters and tree drawings need the standard timing rules")
    if (cluster or tree) and not configuration.search:
        raise InputError("--cluster and --tree need a search")
    if cluster and tree:
        raise InputError("--tree cannot follow a search on a cluster")


def _fill_gaps(run: Run, configuration: Configuration) -> None:
    """However early the run stopped, it ends with a schedule and a bound."""
    if run.sequence is None:
        run.note("no schedule was found in time, so the jobs keep their given order")
        run.offer(range(run.instance.num_jobs))
    backend = configuration.backend
    if type(run.evaluator) is FlowshopEvaluator and (not backend or backend.is_exact):
        run.raise_bound(_workload_bound(run.instance))


def _new_run(
    evaluator: Evaluator,
    configuration: Configuration,
    clock: Clock,
    on_note: Callable[[str], None] | None,
    share: float = 1.0,
) -> Run:
    limit = configuration.time_limit
    return Run(
        evaluator,
        seed=configuration.seed,
        threads=configuration.threads,
        time_limit=None if limit is None else limit * share,
        node_limit=configuration.node_limit,
        clock=clock,
        on_note=on_note,
    )


def _workload_bound(instance: Instance) -> int:
    """The longest machine, from its earliest start to its earliest handing on."""
    times = instance.processing
    ends = times.cumsum(axis=1)
    heads, tails = ends - times, ends[:, -1:] - ends
    return int((heads.min(axis=0) + times.sum(axis=0) + tails.min(axis=0)).max())


def _advice(configuration: Configuration, instance: Instance) -> list[str]:
    """A preset's advice holds only while its own bound and search are in use."""
    preset, used = configuration.preset, configuration.to_dict()
    if preset.advice and (used["bound"], used["search"]) == (preset.bound, preset.search):
        return list(filter(None, [preset.advice(instance)]))
    return []


def _cross_check(run: Run, checker: Configuration) -> CrossCheck:
    check = _new_run(run.evaluator, checker, run._clock, run.note)
    assert run.sequence
    check.offer(run.sequence)
    refuted = None
    try:
        supervise(check, Stages(check, checker).prove)
    except RefutedBoundError as error:
        refuted = str(error)
    if check._stop_reason == "interrupted":
        run._stop("interrupted")
    return judge(run, check, checker, refuted)


def _result(stages: Stages, cross_check: CrossCheck | None) -> Result:
    run = stages.run
    with run._lock:
        assert run.sequence
        units, reason = run.instance.in_units, run._stop_reason
        if reason is None or (run.lower_bound == run.makespan and reason != "interrupted"):
            reason = "completed"
        return Result(
            schedule=run.evaluator.schedule(run.sequence),
            lower_bound=units(run.lower_bound),
            root_bound=None if run._root_bound is None else units(run._root_bound),
            stop_reason=reason,
            seconds=run.seconds,
            search_seconds=stages._search_seconds,
            compile_seconds=run._clock.compile_seconds,
            nodes=run.nodes,
            nodes_bounded=run._nodes_bounded,
            configuration=stages._configuration.to_dict(),
            history=tuple(run._history),
            notes=tuple(run._notes),
            cross_check=cross_check,
        )
