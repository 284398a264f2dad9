"""The runs of an experiment as tasks."""

import itertools
import pickle
import threading
from collections.abc import Iterator
from typing import Any

import cloudpickle
from distributed import KilledWorker, as_completed

from sdst_core.cluster import slots_of
from sdst_core.cluster.task import check_version, worker_name
from sdst_core.configuration import configure
from sdst_core.errors import InputError, PluginError
from sdst_core.experiments.comparing import Job, code_of
from sdst_core.experiments.rows import Row
from sdst_core.experiments.worker import Worker
from sdst_core.provenance import versions
from sdst_core.registry import DISTRIBUTION, load_registry

_own = threading.local()


def run_jobs(client: Any, jobs: Iterator[Job]) -> Iterator[Row]:
    flying: dict[Any, Row] = {}
    arrivals = as_completed(loop=client.loop)
    while True:
        for job in itertools.islice(jobs, max(0, 2 * max(1, slots_of(client)) - len(flying))):
            future = client.submit(
                _run, cloudpickle.dumps(job), versions()[DISTRIBUTION], pure=False
            )
            flying[future] = job.row
            arrivals.add(future)
        if not flying:
            return
        row = flying.pop(future := next(arrivals))
        try:
            yield {**row, **future.result()}
        except KilledWorker as error:
            yield {**row, "status": "crashed", "error": str(error)}


def _run(pickled_job: bytes, version: str) -> Row:
    check_version(version)
    job: Job = pickle.loads(pickled_job)
    options = dict(job.options)
    try:
        registry = load_registry(options.pop("plugin"), options.pop("disable_plugin"))
        code = code_of(registry, configure(registry, **options))
    except (InputError, PluginError) as error:
        raise PluginError(f"{worker_name()} lacks a plugin: {error}") from None
    is_named = all(isinstance(value, str | int | float | None) for value in options.values())
    if is_named and code != job.row["code"]:
        raise PluginError(
            f"{worker_name()} has another version of the code of {job.row['variant']}"
        )
    if not hasattr(_own, "worker"):
        _own.worker = Worker()
    worker: Worker = _own.worker
    return worker.run(job.instance, job.options)
