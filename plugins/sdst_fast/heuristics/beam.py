"""Beam search for the standard makespan: how it ranks nodes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sdst_core import Instance, Run
from sdst_core.kernel import bind, shop_of
from sdst_fast.heuristics.beam_kernel import (
    Beam,
    Guide,
    bytes_per_node,
    new_beam,
    search,
)
from sdst_fast.heuristics.tables import Tables, longest_step, narrowest_type, tables_for
from sdst_fast.heuristics.widening import Widening
from sdst_fast.lanes import Array, padded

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
    mean = np.einsum("ijk->ij", setup[:n, :n]) / m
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

    A machine's outlook is its waste so far, its load, and the time that the last job will need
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
    return Guide(points, offsets, softness[:, 0].astype(np.float32), credit)


def can_mirror(instance: Instance) -> bool:
    """With anticipatory setups alone, a schedule read backwards solves the mirrored shop."""
    return all(instance.anticipatory) and not instance.initial_setups.any()


class Beamer:
    """One thread's passes, in one direction."""

    def __init__(self, run: Run, tables: Tables, features: Features, mirrored: bool) -> None:
        self._run, self._tables, self._mirrored = run, tables, mirrored
        self._features = features._replace(loads=features.loads[::-1]) if mirrored else features
        self._bound: tuple[Beam, Guide, Callable[[], int]] | None = None

    def sweep(self, width: int, settings: Array) -> int | None:
        """One pass; its makespan, or None if it was stopped."""
        run, guide = self._run, guide_for(self._features, settings)
        if self._bound is None or self._bound[0].trail.shape[1] != width:
            self._bound = None  # frees the old beam before the new one is made
            beam = new_beam(self._tables, width)
            # The narrowest pass is never halted: it takes a moment, and gives a first schedule.
            signals = run.signals if width > 1 else np.zeros_like(run.signals)
            self._bound = beam, guide, bind(search, self._tables, guide, beam, signals)
        beam, bound_guide, one_pass = self._bound
        for target, source in zip(bound_guide[1:], guide[1:], strict=True):
            target[:] = source
        beam.candidates.seen[:] = 0
        makespan = one_pass()
        if makespan < 0:
            return None
        if makespan < run.makespan:
            run.offer(beam.sequence[:: -1 if self._mirrored else 1].tolist(), makespan)
        return makespan


def run_beams(run: Run, width: int, memory_mb: float) -> None:
    """Every other thread works on the mirrored shop, where there is one.

    With a `width`, or without a budget, each thread makes one pass.
    """
    instance = run.instance
    horizon = sum(instance.processing.shape) * longest_step(instance)
    dtype = narrowest_type(horizon, np.int32, np.int64)
    directions = 2 if run.threads > 1 and can_mirror(instance) else 1
    features = features_of(instance)
    tables = run.in_parallel(lambda way: tables_for(run, dtype, mirrored=way == 1), directions)
    memory = memory_mb * 1e6 / run.threads
    seeds = np.random.SeedSequence([run.seed, run.makespan]).spawn(run.threads)

    def work(thread: int) -> None:
        if (own := tables[thread % directions]) is None:
            return
        beamer = Beamer(run, own, features, mirrored=thread % directions == 1)
        settings = _SETTINGS + instance.num_machines
        widening = Widening(run, beamer.sweep, settings, memory / bytes_per_node(own))
        if not width and run.budget is not None:
            widening.spend_the_budget(np.random.default_rng(seeds[thread]))
        elif thread < directions:
            widening.pass_once(width)

    run.in_parallel(work)
