"""Beam search beyond the standard makespan: how it ranks nodes."""

from collections.abc import Callable

import numpy as np

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED, GoalShop, bind, goal_shop_of
from sdst_fast.general.beam_kernel import Beam, Guide, Tables, bytes_per_node, new_beam, search
from sdst_fast.heuristics.widening import Widening
from sdst_fast.lanes import Array, aligned, padded

_SETTINGS = 11


def tables_of(shop: GoalShop) -> Tables:
    n = len(shop.processing)
    width = padded(n)

    def floats(values: Array) -> Array:
        table = aligned((*values.shape[:-1], width), np.float32)
        table[..., :n] = values
        return table

    def bits(flags: Array) -> Array:
        wide = np.pad(flags, ((0, 0), (0, width - n)))
        return np.packbits(wide, axis=1, bitorder="little").view("<u2").astype(np.uint16)

    permitted = np.ones((n, n), dtype=bool)
    permitted[:, shop.last] = permitted[n - len(shop.last) :] = False
    permitted[np.arange(n - len(shop.last), n), shop.last] = True
    return Tables(
        processing=floats(shop.processing.T),
        leaving=floats(shop.setup[:, :n].transpose(0, 2, 1)),
        release=floats(shop.release),
        rate=floats(shop.objective.rate),
        successors=bits(shop.allowed[:, :n]),
        permitted=bits(permitted),
    )


class Ranking:
    """Settings move its constants, and are fitted to each instance."""

    def __init__(self, shop: GoalShop) -> None:
        (n, m), self._shop = shop.processing.shape, shop
        between = shop.total_setup[:n, :n] / m
        np.fill_diagonal(between, between.max())
        few = min(n, max(3, n // 10))
        self._cheap_setups = (
            sum(
                np.partition(matrix, few - 1, axis=0)[:few].mean(axis=0)
                for matrix in (between, between.T)
            )
            / 2
        )
        loads = shop.processing.mean(axis=0) + shop.setup[: min(n, 50), :n].mean(axis=(0, 1)) / 3
        self._loads = loads / max(1e-9, loads.mean()) - 1
        self._place = (np.arange(m) + 0.5) / m - 0.5
        deviations = shop.processing - shop.processing.mean(axis=0)
        self._roughness = deviations.std(axis=1)
        self._slope = deviations @ self._place / m
        self._step = float(loads.mean()) + 1

    def guide(self, settings: Array) -> Guide:
        shop, place, (n, m) = self._shop, self._place, self._shop.processing.shape
        is_flow = shop.objective.is_delay
        constants = (_FLOW if is_flow else _MAKESPAN) + _SPREAD * settings[:_SETTINGS]
        tilt, late_tilt, bowl, load, sorting, cheap, length, rough, slope, fade, finish = constants
        left = 1 - np.arange(n)[:, None] / n
        tilts = tilt + late_tilt * (0.5 - left) + np.exp(finish) / (0.3 + left * n / m)
        weights = np.exp(
            tilts * place + bowl * place**2 + load * self._loads + 0.1 * settings[_SETTINGS:]
        )
        weights /= weights.sum(axis=1, keepdims=True)
        times = shop.processing.astype(np.float32)
        lengths = times @ weights[n // 2]
        awkwardness = length * lengths + rough * self._roughness + slope * self._slope
        credit = weights.astype(np.float32) @ times.T + (cheap * self._cheap_setups).astype(
            np.float32
        )
        credit += (np.exp(fade * (0.5 - left)) * awkwardness).astype(np.float32)
        lengths = lengths + self._cheap_setups
        waiting = (
            (left[:, 0] * shop.objective.rate.sum() + shop.objective.rate.max())
            if is_flow
            else left[:, 0] ** 0
        )
        return Guide(
            points=1000 / (self._step * np.maximum(1, waiting)),
            weights=weights.astype(np.float32),
            credit=credit - credit.mean(axis=1, keepdims=True),
            lengths=lengths,
            by_ratio=np.argsort(lengths / (shop.objective.rate + 1e-9), kind="stable"),
            sorting=np.array([sorting]),
        )


_FLOW = np.array([0, 0, 0, 2, 0.8, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0])
_MAKESPAN = np.array([0, 0, 0, 1, 0.0, 1.0, 0.1, 0.1, 0.0, 0.0, 0.0])
_SPREAD = np.array([0.6, 0.8, 2.0, 1.5, 0.2, 0.25, 0.08, 0.1, 0.3, 0.5, 0.5])


class _Passes:
    """One thread's."""

    def __init__(self, run: Run, shop: GoalShop, tables: Tables, ranking: Ranking) -> None:
        self._run, self._shop, self._tables, self._ranking = run, shop, tables, ranking
        self._bound: tuple[Beam, Guide, Callable[[], int]] | None = None

    def sweep(self, width: int, settings: Array) -> int | None:
        run, guide = self._run, self._ranking.guide(settings)
        if self._bound is None or self._bound[0].trail.shape[1] != width:
            self._bound = None  # frees the old beam before the new one is made
            beam = new_beam(self._tables, width)
            signals = run.signals if width > 1 else np.zeros_like(run.signals)
            self._bound = beam, guide, bind(search, self._shop, self._tables, guide, beam, signals)
        beam, bound_guide, one_pass = self._bound
        for target, source in zip(bound_guide, guide, strict=True):
            target[:] = source
        beam.candidates.seen[:] = 0
        cost = one_pass()
        if 0 <= cost < run.value:
            run.offer(beam.sequence.tolist())
        return None if cost == -1 else UNBOUNDED if cost < 0 else cost


def run_general_beams(run: Run, width: int, memory_mb: float) -> None:
    shop = goal_shop_of(run.instance)
    tables, ranking = tables_of(shop), Ranking(shop)
    seeds = np.random.SeedSequence([run.seed, run.value]).spawn(run.threads)

    def work(thread: int) -> None:
        sweep = _Passes(run, shop, tables, ranking).sweep
        room = memory_mb * 1e6 / run.threads / bytes_per_node(tables)
        widening = Widening(run, sweep, _SETTINGS + run.instance.num_machines, room)
        if not width and run.budget is not None:
            widening.spend_the_budget(np.random.default_rng(seeds[thread]))
        elif thread == 0:
            widening.pass_once(width)

    run.in_parallel(work)
