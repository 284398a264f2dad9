"""Beam search for the standard makespan: how it ranks nodes."""

from typing import NamedTuple

import numpy as np

from sdst_core import Instance, Run
from sdst_core.kernel import shop_of
from sdst_fast.heuristics.beam.by_waste_kernel import Guide, Nodes, search
from sdst_fast.heuristics.beam.passes import Ranking
from sdst_fast.heuristics.job_lanes import JobLanes, longest_step, narrowest_type, tables_for
from sdst_fast.lanes import Array, aligned, padded

_SETTINGS = 8


class Features(NamedTuple):
    """What the ranking needs to know of an instance, in ticks."""

    loads: Array
    """``[machine]``: processing and likely setups, less the mean over the machines."""
    cheap_setups: Array
    """``[job]``: its typical cheap setup in, plus that out."""
    lengths: Array
    processing_spread: float
    setup_spread: float
    stage_time: float


def features_of(instance: Instance) -> Features:
    (n, m), setup = instance.processing.shape, shop_of(instance).setup
    mean = shop_of(instance).total_setup[:n, :n] / m
    np.fill_diagonal(mean, mean.max())
    few = min(n, max(3, n // 10))
    cheap_in = np.partition(mean, few - 1, axis=0)[:few].mean(axis=0)
    successors = np.argpartition(mean, few - 1, axis=1)[:, :few]
    cheap_out = setup[np.arange(n)[:, None], successors].mean(axis=1)
    # Only part of a machine's excess of setups is certain: a search can trade it away.
    loads = instance.processing.sum(axis=0) + 0.9 * cheap_out.sum(axis=0)
    waited_for = (cheap_out.mean(axis=0) * shop_of(instance).waits).mean()
    return Features(
        loads=loads - loads.mean(),
        cheap_setups=cheap_in + cheap_out.mean(axis=1),
        lengths=instance.processing.mean(axis=1),
        processing_spread=float(instance.processing.std(axis=0).mean()),
        setup_spread=float(setup[: min(n, 50), :n].std(axis=(0, 1)).mean()),
        stage_time=float(instance.processing.mean() + waited_for),
    )


def guide_for(features: Features, settings: Array) -> Guide:
    """The ranking. Its constants were fitted on generated instances; `settings` of 0 keep them.

    A machine's estimate is its waste so far, its load, and the time that the last job will need
    to reach the end from it. The more jobs are left, the less a lead of one machine means.
    """
    n, m = len(features.lengths), len(features.loads)
    soft, growth, early_lag, late_lag, load, cheap, length, rim = settings[:_SETTINGS]
    processing, setup = features.processing_spread, features.setup_spread
    left = 1 - np.arange(n)[:, None] / n
    place, breadth = (np.arange(m) + 0.5) / m - 0.5, m / 10
    softness = (5.2 * processing + 18.5 * setup + 1) * breadth**0.35 * (n / 100) ** 0.5
    softness = softness * np.exp(0.4 * soft) * (left + 0.14) ** (0.85 + 0.15 * growth)
    lag = (0.6 * processing + 1.8 * setup) * breadth**0.7 * (1 + 0.4 * early_lag) * left**0.8
    lag += (0.8 * features.stage_time + 0.3 * setup) * (1 + 0.25 * late_lag)
    offsets = np.full((n, padded(m)), -np.inf, dtype=np.float32)
    offsets[:, :m] = (1 + 0.1 * load) * features.loads - place * m * lag
    offsets[:, :m] += softness * ((1.2 + 0.7 * rim) * place**2 + 0.15 * settings[_SETTINGS:])
    points = 10_000 / (processing + setup + 1)
    credit = np.zeros(padded(n), dtype=np.float32)
    credit[:n] = (0.78 + 0.12 * cheap) * features.cheap_setups
    credit[:n] += (0.05 * np.log2(max(1, m / 3)) + 0.04 * length) * features.lengths
    credit[:n] = (credit[:n] - credit[:n].mean()) * points
    return Guide(np.array([points]), offsets, softness[:, 0].astype(np.float32), credit)


def can_mirror(instance: Instance) -> bool:
    """With anticipatory setups alone, a schedule read backwards solves the mirrored shop."""
    return all(instance.anticipatory) and not instance.initial_setups.any()


class ByWaste:
    def __init__(self, tables: JobLanes, features: Features, is_mirrored: bool) -> None:
        self.search, self.tables, self.is_mirrored = search, tables, is_mirrored
        self.num_settings = _SETTINGS + len(tables.waits)
        self._features = features._replace(loads=features.loads[:: -1 if is_mirrored else 1])

    def guide(self, settings: Array) -> Guide:
        return guide_for(self._features, settings)

    def new_nodes(self, width: int) -> Nodes:
        machines = len(self.tables.waits)
        return Nodes(
            fronts=np.empty((2, width, machines), self.tables.leaving.dtype),
            wastes=aligned((2, width, padded(machines)), np.float32),
            credits=np.empty((2, width), np.int64),
            weights=aligned(padded(machines), np.float32),
        )


def rankings_for(run: Run) -> list[Ranking]:
    """A second thread works on the mirrored shop, where there is one. Empty if the run stops."""
    instance = run.instance
    horizon = sum(instance.processing.shape) * longest_step(instance)
    dtype, features = narrowest_type(horizon, np.int32, np.int64), features_of(instance)
    directions = 2 if run.threads > 1 and can_mirror(instance) else 1
    tables = run.in_parallel(lambda way: tables_for(run, dtype, mirrored=way == 1), directions)
    return [ByWaste(own, features, way == 1) for way, own in enumerate(tables) if own]
