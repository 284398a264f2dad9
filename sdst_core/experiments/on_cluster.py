"""The runs of an experiment as tasks on a cluster."""

import contextlib
import itertools
import pickle
import queue
import threading
import uuid
from collections.abc import Iterator
from typing import Any

from distributed import KilledWorker

from sdst_core.cluster.connection import ClusterLostError, Heartbeat, submit
from sdst_core.cluster.same_code import Admission, needing_plugins, wrap
from sdst_core.experiments.planned_runs import PlannedRun, code_of
from sdst_core.experiments.rows import Row
from sdst_core.experiments.worker import Worker
from sdst_core.plugin.configuration import configure
from sdst_core.plugin.goals import goal_components
from sdst_core.plugin.provenance import code_digest, code_files
from sdst_core.plugin.registry import load_registry
from sdst_core.support.errors import InputError, PluginError

_own = threading.local()


def run_on_cluster(client: Any, runs: Iterator[PlannedRun]) -> Iterator[Row]:
    experiment, flying = uuid.uuid4().hex, dict[Any, Row]()
    arrivals: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
    with contextlib.closing(Heartbeat(client)) as heartbeat:
        while True:
            room = 2 * (heartbeat.slots or 1) - len(flying)
            for run in itertools.islice(runs, max(0, room)):
                parcel = pickle.dumps(wrap(run))
                flying[submit(client, _run, parcel, experiment, arrivals=arrivals)] = run.row
            if not flying:
                return
            with contextlib.suppress(queue.Empty):
                future, outcome = arrivals.get(timeout=0.1)
                yield {**flying.pop(future), **_fields_of(outcome)}


def _fields_of(outcome: Row | BaseException) -> Row:
    if isinstance(outcome, KilledWorker):
        return {"status": "crashed", "error": str(outcome)}
    if isinstance(outcome, InputError | PluginError):
        raise outcome
    if isinstance(outcome, BaseException):
        raise ClusterLostError(f"the cluster failed: {type(outcome).__name__}: {outcome}")
    return outcome


def _run(pickled_run: bytes, experiment: str) -> Row:
    admission = Admission()
    run: PlannedRun = admission.unwrap(pickle.loads(pickled_run))
    options = dict(run.options)
    with needing_plugins():
        files, disabled = options.pop("plugin"), options.pop("disable_plugin")
        registry = load_registry(files, disabled, distrust_imports=True)
        goal = {key: options.pop(key) for key in ("objective", "then", "constraint")}
        for key in ("buffers", "first", "last", "evaluator"):
            options.pop(key, None)
        configuration = configure(registry, **options)
        of_goal = goal_components(registry, **goal)
    for part, digest in zip(of_goal, run.objective_code, strict=True):
        is_same = not registry.entry_of(part) or code_digest(registry, part) == digest
        admission.require(code_files(registry, part), is_same, f"{part.kind} {part.name!r}")
    is_named = all(isinstance(value, str | int | float | None) for value in options.values())
    admission.require(
        [*{file for one in configuration.components for file in code_files(registry, one)}],
        not is_named or code_of(registry, configuration) == run.row["code"],
        run.row["variant"],
    )
    return _worker_for(experiment).run(run.instance, run.options)


def _worker_for(experiment: str) -> Worker:
    """A process from an earlier experiment would hold the code of that time."""
    if getattr(_own, "experiment", None) != experiment:
        if hasattr(_own, "worker"):
            _own.worker.close()
        _own.experiment, _own.worker = experiment, Worker()
    worker: Worker = _own.worker
    return worker
