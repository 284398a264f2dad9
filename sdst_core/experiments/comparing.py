"""`compare`: every configuration on every instance with every seed."""

import contextlib
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sdst_core.experiments.comparison import Comparison
from sdst_core.experiments.jobs import Job, code_of
from sdst_core.experiments.rows import Row, Store, identity
from sdst_core.experiments.sources import Source, loaders
from sdst_core.experiments.worker import Worker
from sdst_core.model.identity import goal_identity
from sdst_core.model.instance import Instance, with_goal
from sdst_core.model.objective import Goal
from sdst_core.plugin.configuration import Spec, configure, usable_cores
from sdst_core.plugin.goals import Jobs, objective_components, request_for
from sdst_core.plugin.provenance import code_digest, versions
from sdst_core.plugin.registry import Registry, load_registry
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath, FilePaths
from sdst_core.support.values import listed

Specs = Spec | Iterable[Spec]
_PARTS = ("preset", "heuristic", "bound", "search", "backend")


class Variant(NamedTuple):
    label: str
    options: dict[str, Any]
    key: Any


def compare(
    instances: Source | Iterable[Source],
    *,
    out: FilePath,
    preset: str | Iterable[str] = "paper",
    heuristic: Specs = (),
    bound: Specs = (),
    search: Specs = (),
    backend: Specs = (),
    seed: int | Iterable[int] = 0,
    objective: Spec = "makespan",
    then: Spec | None = None,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    first: Jobs = (),
    last: Jobs = (),
    time_limit: float | None = 60.0,
    time_per_operation: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    plugin: FilePaths = (),
    disable_plugin: str | Iterable[str] = (),
    cluster: Any = None,
    on_row: Callable[[Row, int, int], None] | None = None,
) -> Comparison:
    """Run all combinations, store each as it ends, and write the reports to the folder `out`.

    Runs that `out` already holds are not repeated. Most parameters are those of `solve`, and
    take one value or several.

    Parameters
    ----------
    instances
        Instances, paths, glob patterns, ranges (``"SDST10_ta001..ta010"``) and designs
        (``"random:jobs=8/10,machines=5,count=3"``).
    time_per_operation
        Seconds for each of the n·m operations; it takes the place of `time_limit`.
    on_row
        Called with each new row, the number of rows done and their total.
    """
    files = [str(Path(file).resolve()) for file in listed(plugin)]
    shared = {"threads": threads, "node_limit": node_limit}
    loading = {"plugin": files, "disable_plugin": listed(disable_plugin)}
    registry, seeds = load_registry(*loading.values()), list(dict.fromkeys(listed(seed))) or [0]
    factors = map(listed, (preset, heuristic, bound, search, backend))
    variants = _variants(registry, shared, *factors)
    for one, limit in itertools.product(seeds, (time_limit, time_per_operation)):
        configure(registry, **{**variants[0].options, "seed": one, "time_limit": limit})

    goal: dict[str, Any] = {"objective": objective, "then": then, "buffers": buffers}
    goal |= {"first": first if isinstance(first, str) else listed(first)}
    goal |= {"last": last if isinstance(last, str) else listed(last)}
    goal_code = [
        code_digest(registry, one) for one in objective_components(registry, objective, then)
    ]

    def load(loader: Callable[[], Instance]) -> Instance:
        return request_for(registry, loader(), setup_mode=setup_mode, **goal).instance

    # Reading everything first finds a bad file before the hours of work, not after.
    subjects: dict[str, tuple[str, Callable[[], Instance]]] = {}
    uses: Counter[str] = Counter()
    for loader in (one for source in listed(instances) for one in loaders(source, files)):
        instance = load(loader)
        if (key := _key_of(instance)) not in subjects:
            uses[instance.name] += 1
            repeat = f" ({uses[instance.name]})" if uses[instance.name] > 1 else ""
            subjects[key] = (instance.name + repeat, loader)
    if not subjects:
        raise InputError("name at least one instance")
    store, rows = Store(Path(out)), dict[str, Row]()
    total, done = len(subjects) * len(variants) * len(seeds), itertools.count(1)

    def jobs() -> Iterator[Job]:
        for key, (name, loader) in subjects.items():
            instance = load(loader)
            n, m = instance.processing.shape
            limit = time_limit if time_per_operation is None else time_per_operation * n * m
            for variant, one in itertools.product(variants, seeds):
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
                row |= {"format_version": 2 if goal_identity(instance) else 1}
                row |= {"objective": instance.goal.objective.spec, "buffers": instance.buffers}
                row |= {"setup_mode": instance.setup_mode, "variant": variant.label, "seed": one}
                stored = store.finished(run_id)
                rows[run_id] = {**(stored or {}), **row}
                if stored:
                    next(done)
                else:
                    options = {
                        **variant.options,
                        **loading,
                        **goal,
                        "seed": one,
                        "time_limit": limit,
                    }
                    row |= {"configuration": variant.key[0], "code": variant.key[1]}
                    yield Job(row, with_goal(instance, Goal()), options, goal_code)

    for row in _on_cluster(jobs(), cluster, threads) if cluster else _in_turn(jobs()):
        store.add(row)
        rows[row["id"]] = row
        if on_row:
            on_row(row, next(done), total)
    comparison = Comparison(tuple(rows.values()))
    comparison.save(out)
    return comparison


def _key_of(instance: Instance) -> str:
    goal = goal_identity(instance)
    return identity(instance.digest(), instance.machine_modes, *([goal] if goal else []))


def _variants(
    registry: Registry,
    shared: dict[str, Any],
    presets: list[str],
    heuristics: list[Spec | None],
    bounds: list[Spec | None],
    searches: list[Spec | None],
    backends: list[Spec | None],
) -> list[Variant]:
    """Backends stand beside the pairs of a bound and a search. Labels show what differs."""
    methods: list[dict[str, Any]] = [{"backend": backend} for backend in backends]
    if bounds or searches or not backends:
        pairs = itertools.product(bounds or [None], searches or [None])
        methods[:0] = [{"bound": bound, "search": search} for bound, search in pairs]
    found: dict[str, tuple[dict[str, Any], Any]] = {}
    for preset, heuristic, method in itertools.product(
        presets or ["paper"], heuristics or [None], methods
    ):
        options = {"preset": preset, "heuristic": heuristic, **method, **shared}
        chosen = configure(registry, **options)
        described = {
            name: value for name, value in chosen.to_dict().items() if name in (*_PARTS, *shared)
        }
        key = (described, code_of(registry, chosen))
        found.setdefault(identity(key), (options, key))
    keys = [key for _, key in found.values()]
    varying = [part for part in _PARTS if len({key[0][part] for key in keys}) > 1]
    variants, uses = [], Counter[str]()
    for options, key in found.values():
        values = [(part, key[0][part]) for part in varying or _PARTS[1:]]
        words = [
            value if value != "none" else "no heuristic"
            for part, value in values
            if value != "none" or part == "heuristic"
        ]
        label = " + ".join(words) or "heuristic alone"
        uses[label] += 1
        variants.append(
            Variant(label + (f" ({uses[label]})" if uses[label] > 1 else ""), options, key)
        )
    return variants


def _in_turn(jobs: Iterator[Job]) -> Iterator[Row]:
    with contextlib.closing(Worker()) as worker:
        for job in jobs:
            yield {**job.row, **worker.run(job.instance, job.options)}


def _on_cluster(jobs: Iterator[Job], cluster: Any, threads: int) -> Iterator[Row]:
    from sdst_core.cluster.connection import connected
    from sdst_core.experiments.on_cluster import run_jobs

    with connected(cluster, max(1, usable_cores() // threads)) as client:
        yield from run_jobs(client, jobs)
