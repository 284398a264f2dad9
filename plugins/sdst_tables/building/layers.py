"""Setups in layers that add up: one for each attribute, and those that the reading adds."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from sdst_core import InputError
from sdst_tables.aliases import Times
from sdst_tables.building.current import Held, held_by_machines, label_of_held
from sdst_tables.building.jobs import Jobs
from sdst_tables.building.setup_tables import (
    Legend,
    bare_matrices,
    labelled_tables,
    legend_of,
    squares_in,
)
from sdst_tables.building.setups import SetupCollector, Setups
from sdst_tables.building.sources import Source
from sdst_tables.building.times import TimeReader
from sdst_tables.layout.blocks import keys_of
from sdst_tables.remarks import assume, listed
from sdst_tables.words.labels import key
from sdst_tables.words.machine_names import LineMachines


class Layers:
    """`job_names` are the jobs' own, or else those that the setups give them."""

    def __init__(
        self,
        jobs: Jobs,
        sources: list[Source],
        legends: list[Source],
        reader: TimeReader,
        machines: LineMachines,
    ) -> None:
        self._jobs, self._document = jobs, jobs.block.sheet.document
        self.job_names = jobs.names or self._names_from(sources)
        self._layers, self._held = gathered(
            jobs,
            self.job_names,
            sources,
            legend_of(legends),
            machines,
            partial(SetupCollector, reader),
        )
        self._own = np.array([*jobs.setups(reader)], dtype=np.int64).reshape(-1, 3)
        self._between = [*jobs.changeovers(reader)]

    def keywords(self, ticks: Times) -> dict[str, Times]:
        """For `Instance`. `ticks` has the time of each code."""
        if not (self._layers or len(self._own) or self._between):
            return {}
        n, m = len(self.job_names), len(self._jobs.machines)
        each, initial = np.arange(n), np.zeros((m, n), dtype=np.int64)
        np.add.at(initial, (self._own[:, 1], self._own[:, 0]), ticks[self._own[:, 2]])
        setups = np.repeat(initial[:, None], n, axis=1)
        for machine, code in self._between:
            setups[machine] += ticks[code]
            initial[machine] += ticks[code] * (machine in self._held)
        setups[:, each, each] = 0
        for layer in self._layers:
            if layer.is_by_family and self._document.diagonal == "ignore":
                layer.codes[:, each, each] = 0  # here it is the setup within a family
            for machine, codes in enumerate(layer.codes):
                setups[machine] += ticks[codes]
            initial += ticks[layer.initial]
        pairs = np.vstack([np.zeros((0, 2), np.int64), *(one.forbidden for one in self._layers)])
        return {"setups": setups, "initial_setups": initial, "forbidden_pairs": pairs}

    def _names_from(self, sources: list[Source]) -> list[str]:
        count = len(self._jobs.records)
        by_job = (one for one in sources if not (one.table.by or one.table.by_position))
        tables = [labelled_tables(one)[0] for one in by_job]
        if not tables:
            return [f"J{job}" for job in range(count)]
        if not (names := tables[0].job_names(count)):
            found = len(tables[0].labels_in_order())
            cause = "do not say which is which" if found == count else f"are for {found}"
            raise self._jobs.block.error(
                f"these {count} jobs have no names, and the setups {cause}; add a column of names"
            )
        assume(self._document, "the jobs have no names, and take the setups' in order")
        return names

    def unserved(self) -> list[str]:
        """The machines that have no setups."""
        served = set(self._own[:, 1].tolist()).union(*(one.machines for one in self._layers))
        served |= {machine for machine, _ in self._between}
        return [name for at, name in enumerate(self._jobs.machines) if at not in served]


def gathered(
    jobs: Jobs,
    job_names: list[str],
    sources: list[Source],
    legend: Legend,
    machines: LineMachines,
    new_collector: Callable[..., SetupCollector],
) -> tuple[list[Setups], dict[int, Held]]:
    """The layers of these tables, and what the machines hold. Other lines' tables are skipped."""
    labelled = {one: labelled_tables(one) for one in sources if not one.table.by_position}
    known = defaultdict[str | None, set[str]](set)
    for source, tables in labelled.items():
        known[source.table.by] |= keys_of(tables[0].origins + tables[0].targets)
    held = held_by_machines(jobs, set().union(*known.values()))
    collectors: dict[object, SetupCollector] = {}
    held_labels: dict[SetupCollector, dict[int, str | InputError]] = {}
    for source in sorted(sources, key=lambda one: one.table.by_position):
        table = source.table
        is_foreign = table.machines and all(map(machines.is_elsewhere, table.machines))
        if is_foreign or (table.by and not jobs.taken):
            continue
        labels = jobs.labels_in(table.by) if table.by else jobs.default_labels or job_names
        own = labelled.get(source) or bare_matrices(
            source, _in_rows(source, jobs, labels), bool(jobs.names)
        )
        for index, one in enumerate(own):
            layer = (
                tuple(map(key, labels)),
                table if table.add else None,
                0 if table.by_position else index,
            )
            if layer not in collectors:
                what = "job" if labels == job_names else "family"
                lasts = {
                    machine: label_of_held(last, jobs, table.by, known[table.by] or {*layer[0]})
                    for machine, last in held.items()
                }
                found = {at: label for at, label in lasts.items() if isinstance(label, str)}
                collector = new_collector(labels, jobs.taken, what, machines, found)
                collectors[layer], held_labels[collector] = collector, lasts
            collectors[layer].add(one, legend)
    return [_layer(one, lasts, held) for one, lasts in held_labels.items() if one.has_setups], held


def _layer(
    collector: SetupCollector, labels: dict[int, str | InputError], held: dict[int, Held]
) -> Setups:
    layer = collector.result()
    for machine in sorted(layer.machines & labels.keys()):
        if isinstance(label := labels[machine], InputError):
            raise label
        if barred := collector.forbidden_after_held(machine):
            raise InputError(
                f"{held[machine].where}: {listed(barred)} may not follow {label!r}, but "
                "only a job can forbid the next one; list what the line holds as an order "
                "with times of 0, and pin it with --first"
            )
    return layer


def _in_rows(source: Source, jobs: Jobs, labels: list[str]) -> list[str]:
    """The labels for a matrix that has none. A line's own may have only that line's jobs."""
    is_own = source.table.lines and squares_in(source).size == len(jobs.taken)
    return [labels[job] for job in jobs.taken] if is_own else labels
