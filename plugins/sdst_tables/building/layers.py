"""Setups in layers that add up: one for each attribute, and those that the reading adds."""

from collections import defaultdict

import numpy as np

from sdst_core import InputError
from sdst_tables.aliases import Times
from sdst_tables.building.current import held_by_machines, label_of_held
from sdst_tables.building.jobs import Jobs
from sdst_tables.building.setup_tables import (
    SetupTable,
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
    """`job_names` are the jobs' own, or else those that the setups give them.

    `elsewhere` are the machines of the plant's other lines, whose setups are passed over.
    """

    def __init__(
        self,
        jobs: Jobs,
        sources: list[Source],
        legends: list[Source],
        reader: TimeReader,
        elsewhere: list[str],
    ) -> None:
        self._jobs, self._document = jobs, jobs.block.sheet.document
        labelled = {one: labelled_tables(one) for one in sources if not one.table.by_position}
        by_job = [own[0] for one, own in labelled.items() if not one.table.by]
        self.job_names = jobs.names or self._names_from(by_job)
        collectors: dict[object, SetupCollector] = {}
        legend, known = legend_of(legends), defaultdict[str | None, set[str]](set)
        for source, tables in labelled.items():
            known[source.table.by] |= keys_of(tables[0].origins + tables[0].targets)
        self._held = held_by_machines(jobs, set().union(*known.values()))
        held_labels: dict[SetupCollector, dict[int, str | InputError]] = {}
        machines = LineMachines(jobs.machines, [*map(jobs.label, jobs.machines)], elsewhere)
        for source in sorted(sources, key=lambda one: one.table.by_position):
            table = source.table
            is_foreign = table.machines and all(map(machines.is_elsewhere, table.machines))
            if is_foreign or (table.by and not jobs.taken):
                continue
            labels = jobs.labels_in(table.by) if table.by else jobs.default_labels or self.job_names
            own = labelled.get(source) or bare_matrices(
                source, self._in_rows(source, labels), bool(jobs.names)
            )
            for index, one in enumerate(own):
                layer = (
                    tuple(map(key, labels)),
                    table if table.add else None,
                    0 if table.by_position else index,
                )
                if layer not in collectors:
                    what = "job" if labels == self.job_names else "family"
                    held = {
                        machine: label_of_held(last, jobs, table.by, known[table.by] or {*layer[0]})
                        for machine, last in self._held.items()
                    }
                    found = {at: label for at, label in held.items() if isinstance(label, str)}
                    collector = SetupCollector(labels, jobs.taken, what, machines, reader, found)
                    collectors[layer], held_labels[collector] = collector, held
                collectors[layer].add(one, legend)
        self._layers = [
            self._layer(one, held) for one, held in held_labels.items() if one.has_setups
        ]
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

    def _layer(self, collector: SetupCollector, held: dict[int, str | InputError]) -> Setups:
        layer = collector.result()
        for machine in sorted(layer.machines & held.keys()):
            if isinstance(label := held[machine], InputError):
                raise label
            if barred := collector.forbidden_after_held(machine):
                raise InputError(
                    f"{self._held[machine].where}: {listed(barred)} may not follow {label!r}, but "
                    "only a job can forbid the next one; list what the line holds as an order "
                    "with times of 0, and pin it with --first"
                )
        return layer

    def _names_from(self, tables: list[SetupTable]) -> list[str]:
        count = len(self._jobs.records)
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

    def _in_rows(self, source: Source, labels: list[str]) -> list[str]:
        """The labels for a matrix that has none. A line's own may have only that line's jobs."""
        is_own = source.table.lines and squares_in(source).size == len(self._jobs.taken)
        return [labels[job] for job in self._jobs.taken] if is_own else labels

    def unserved(self) -> list[str]:
        """The machines that have no setups."""
        served = set(self._own[:, 1].tolist()).union(*(one.machines for one in self._layers))
        served |= {machine for machine, _ in self._between}
        return [name for at, name in enumerate(self._jobs.machines) if at not in served]
