"""`compare`: every configuration on every instance with every seed."""

import contextlib
import datetime
import functools
import itertools
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from sdst_core.experiments.comparison import REPORT_FILES, Comparison
from sdst_core.experiments.planned_runs import PlannedRun
from sdst_core.experiments.rows import Row, Store, identity, setup_set
from sdst_core.experiments.sources import Source, lines_options, loaders
from sdst_core.experiments.sweeps import check_count, seeds_in
from sdst_core.experiments.variants import labelled_as_run, numbered, variants_of
from sdst_core.experiments.worker import Worker
from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator
from sdst_core.model.identity import format_version_for, goal_identity
from sdst_core.model.instance import Instance
from sdst_core.model.pins import Pins
from sdst_core.model.plant import InstanceOrPlant
from sdst_core.model.problem import Problem
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.plugin.choices import Spec
from sdst_core.plugin.configuration import configure, default_preset, plain_preset, usable_cores
from sdst_core.plugin.goals import goal_components, with_request
from sdst_core.plugin.provenance import code_digest, digest_of_code, versions
from sdst_core.plugin.registry import load_registry
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath, FilePaths, check_distinct
from sdst_core.support.values import listed

Specs = Spec | Iterable[Spec]


def compare(
    instances: Source | Iterable[Source],
    *,
    out: FilePath,
    preset: str | Iterable[str] = (),
    heuristic: Specs = (),
    bound: Specs = (),
    search: Specs = (),
    backend: Specs = (),
    dominance: Specs = (),
    branching: Specs = (),
    seed: int | str | Iterable[int | str] = 0,
    objective: Spec = "makespan",
    then: Spec | None = None,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    first: Pins = (),
    last: Pins = (),
    constraint: Spec = (),
    lines: int | str | Iterable[int | str] | None = None,
    time_unit: str | None = None,
    start_time: str | datetime.datetime | None = None,
    time_zone: str | None = None,
    shifts: str | Iterable[str] = (),
    downtime: str | Iterable[str] = (),
    uninterrupted: str | Iterable[str] = (),
    time_limit: float | None = 60.0,
    time_per_operation: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    plugin: FilePaths = (),
    disable_plugin: str | Iterable[str] = (),
    cluster: Any = None,
    evaluator: Callable[[Instance], Evaluator] = FlowshopEvaluator,
    on_row: Callable[[Row, int, int], None] | None = None,
) -> Comparison:
    """Run an experiment: solve each instance with each combination of components and seeds.

    Each run is stored in the folder `out` as it ends, and the reports are written there at the end.
    A finished run that the folder already holds is not repeated, so the same call goes on after an
    interruption. A run that fails is stored with its error, and does not end the experiment.

    Parameters
    ----------
    instances
        Instances, files, glob patterns, ranges of benchmarks (``"SDST10_ta001..ta010"``) and
        designs of random instances (``"random:jobs=8/10,machines=5,count=3"``).
    out
        The folder for the runs and the reports. It is made if need be.
    preset
        The name of a preset, or several to compare. By default each instance gets the one that
        `~sdst_core.solve` would choose.
    heuristic, bound, search, backend, dominance, branching
        One as for `~sdst_core.solve`, or a list of those to compare. A list within the list is one
        combination. An option may be swept, as in ``"beam:width=10/100"``.
    seed
        A seed, several, or a range such as ``"0..9"``.
    objective, then, setup_mode, buffers, first, last, constraint
        As for `~sdst_core.solve`, and the same in every run.
    lines
        As for `~sdst_core.read`. With several values, or a range such as ``"2..7"``, each instance
        is run with each.
    time_unit, start_time, time_zone, shifts, downtime, uninterrupted
        As for `~sdst_core.read`, and the same for every instance.
    time_limit
        The seconds for each run. None means no limit.
    time_per_operation
        A time limit that grows with the instance, in place of `time_limit`: these seconds times its
        jobs times its machines. In a plant the machines of all lines count, but those of identical
        lines once.
    node_limit
        The number of nodes that each run may branch on. None means no limit.
    threads
        The number of threads of each run.
    plugin, disable_plugin, evaluator
        As for `~sdst_core.solve`.
    cluster
        Where to carry out several runs at once: ``"local"``, a Dask scheduler's address, or a
        ``distributed.Client``. By default they take turns, in one separate process.
    on_row
        A function that is called after each new run with its row, the number of runs that are done,
        and their total.

    Returns
    -------
    Comparison
        A row for each run of this experiment, whether it is new or was stored before.

    Raises
    ------
    InputError
        An instance cannot be read, a value is wrong, or the folder cannot be written.

    Examples
    --------
    >>> from sdst_core.experiments import compare
    >>> design = "random:jobs=5,machines=3,count=2"
    >>> comparison = compare(design, heuristic=["neh", "none"], out="runs")
    >>> [(line["runs"], line["solved"]) for line in comparison.summary()]
    [(2, 2), (2, 2)]
    """
    files = [str(Path(file).resolve()) for file in listed(plugin)]
    shared = {"threads": threads, "node_limit": node_limit}
    loading = {"plugin": files, "disable_plugin": listed(disable_plugin)}
    registry, seeds = load_registry(*loading.values()), seeds_in(seed)
    given = {"heuristic": heuristic, "bound": bound, "search": search, "backend": backend}
    given |= {"dominance": dominance, "branching": branching}
    factors = {kind: listed(specs) for kind, specs in given.items()}
    presets, parts = listed(preset), [*itertools.chain(*factors.values())]
    variants_under = functools.cache(lambda *names: variants_of(registry, names, factors, shared))
    variants = variants_under(*presets or [plain_preset(registry)])
    hours: dict[str, Any] = {"time_unit": time_unit, "start_time": start_time}
    hours |= {
        "time_zone": time_zone,
        "shifts": listed(shifts),
        "downtime": listed(downtime),
        "uninterrupted": listed(uninterrupted),
    }
    named = itertools.product(listed(instances), lines_options(lines))
    sources = [one for source, count in named for one in loaders(source, files, count, **hours)]
    check_count(len(sources) * len(variants) * len(seeds), "runs", "the experiment")
    for one, limit in itertools.product(seeds, (time_limit, time_per_operation)):
        configure(registry, **{**variants[0].options, "seed": one, "time_limit": limit})

    goal: dict[str, Any] = {"objective": objective, "then": then, "buffers": buffers}
    goal |= {"first": first if isinstance(first, str | Mapping) else listed(first)}
    goal |= {"last": last if isinstance(last, str | Mapping) else listed(last)}
    goal |= {"constraint": constraint}
    of_goal = goal_components(registry, objective, then, constraint)
    objective_code = [code_digest(registry, one) for one in of_goal]
    timing = {} if evaluator is FlowshopEvaluator else {"evaluator": evaluator}
    goal_code = [*objective_code, *map(digest_of_code, timing.values())]

    def load(loader: Callable[[], InstanceOrPlant]) -> tuple[InstanceOrPlant, InstanceOrPlant]:
        """As it is sent to a worker, which has yet to load the plugins; and with its goal."""
        sent = with_request(registry, loader(), setup_mode=setup_mode)
        return sent, with_request(registry, sent, **goal)

    # Reading everything first finds a bad file before the hours of work, not after.
    subjects: dict[str, tuple[str, Callable[[], Instance]]] = {}
    for loader in sources:
        _, instance = load(loader)
        ShopEvaluator(instance, evaluator)
        check_distinct(instance.sources, *(Path(out, name) for name in REPORT_FILES))
        if (key := _key_of(instance)) not in subjects:
            name = instance.name
            if lines is not None:
                name += f" on {instance.num_lines} lines"
            subjects[key] = (name, loader)
    if not subjects:
        raise InputError("name at least one instance")
    store, rows = Store(Path(out)), dict[str, Row]()
    total, done = len(subjects) * len(variants) * len(seeds), itertools.count(1)

    def runs_to_do() -> Iterator[PlannedRun]:
        names = numbered(name for name, _ in subjects.values())
        for name, (key, (_, loader)) in zip(names, subjects.items(), strict=True):
            sent, instance = load(loader)
            n, m = instance.num_jobs, _machines_in(instance)
            limit = time_limit if time_per_operation is None else time_per_operation * n * m
            own = presets or [default_preset(registry, instance, evaluator, parts)]
            for variant, one in itertools.product(variants_under(*own), seeds):
                run_id = identity(
                    key, variant.key, goal_code, one, limit and float(limit), versions()
                )
                row = {
                    "id": run_id,
                    "instance": name,
                    "instance_key": key,
                    "jobs": n,
                    "machines": m,
                }
                row |= {"format_version": format_version_for(instance)}
                if timing:
                    row["format_version"] = max(3, format_version_for(instance))
                    row |= {"evaluator": getattr(evaluator, "__name__", "")}
                row |= {"objective": instance.goal.objective.spec, "buffers": instance.buffers}
                row |= {"constraints": list(instance.constraint_specs)}
                row |= {"setup_mode": instance.setup_mode, "variant": variant.label, "seed": one}
                row |= {"set": setup_set(instance.name), "options": variant.settings}
                stored = store.finished(run_id)
                rows[run_id] = {**(stored or {}), **row}
                if stored:
                    next(done)
                else:
                    options = {
                        **variant.options,
                        **loading,
                        **goal,
                        **timing,
                        "seed": one,
                        "time_limit": limit,
                    }
                    row |= {
                        "configuration": variant.key[0] | {"time_limit": limit},
                        "code": variant.key[1],
                    }
                    row |= {
                        "asked": variant.key[0],
                        "goal_code": goal_code,
                        "begun_at": time.time(),
                    }
                    yield PlannedRun(row, sent, options, objective_code)

    for row in _on_cluster(runs_to_do(), cluster, threads) if cluster else _in_turn(runs_to_do()):
        store.add(row)
        rows[row["id"]] = row
        if on_row:
            on_row(row, next(done), total)
    comparison = Comparison(tuple(labelled_as_run([*rows.values()])))
    comparison.save(out)
    return comparison


def _machines_in(problem: Problem) -> int:
    return sum(problem.lines[line].num_machines for line in {*problem.twin_lines})


def _key_of(instance: Problem) -> str:
    goal = goal_identity(instance)
    return identity(instance.digest(), instance.machine_modes, *([goal] if goal else []))


def _in_turn(runs: Iterator[PlannedRun]) -> Iterator[Row]:
    with contextlib.closing(Worker()) as worker:
        for run in runs:
            yield {**run.row, **worker.run(run.instance, run.options)}


def _on_cluster(runs: Iterator[PlannedRun], cluster: Any, threads: int) -> Iterator[Row]:
    from sdst_core.cluster.connection import connected
    from sdst_core.experiments.on_cluster import run_on_cluster

    with connected(cluster, max(1, usable_cores() // threads)) as client:
        yield from run_on_cluster(client, runs)
