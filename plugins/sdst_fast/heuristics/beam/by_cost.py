"""Beam search beyond the standard makespan: how it ranks nodes."""

import numpy as np

from sdst_core import Instance
from sdst_core.kernel import Shop, end_of_work, new_line_states, shop_of
from sdst_fast.heuristics.beam import under_constraints
from sdst_fast.heuristics.beam.by_cost_kernel import CostTables, Guide, Nodes, search
from sdst_fast.lanes import Array, aligned, padded

# The constants that `ByCost.guide` names, by objective, and how far a setting of 1 moves them.
_FLOW = np.array([0, 0, 0, 2, 0.8, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0])
_MAKESPAN = np.array([0, 0, 0, 1, 0.0, 1.0, 0.1, 0.1, 0.0, 0.0, 0.0])
_SPREAD = np.array([0.6, 0.8, 2.0, 1.5, 0.2, 0.25, 0.08, 0.1, 0.3, 0.5, 0.5])
_SETTINGS = len(_SPREAD)
# With breaks, the machines that take longest count much more: for the makespan, and the flow time.
_SHARPNESS = 10, 3
_WASTE = 0.12  # of an operation


def _float_tables(shop: Shop) -> CostTables:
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
    return CostTables(
        shop,
        processing=floats(shop.processing.T),
        leaving=floats(shop.setup[:, :n].transpose(0, 2, 1)),
        release=floats(shop.release),
        rate=floats(shop.objective.rate),
        successors=bits(shop.allowed[:, :n]),
        permitted=bits(permitted),
    )


def _loads_on_the_clock(instance: Instance, loads: Array) -> Array:
    """By what share each machine would end later than the mean, if it had only its own work."""
    breaks, ends = shop_of(instance).breaks, np.zeros(len(loads))
    for machine, (ready, load) in enumerate(zip(instance.available_from, loads, strict=True)):
        end = end_of_work(breaks, machine, int(ready), round(load * instance.num_jobs), 0)
        if instance.uninterrupted[machine]:  # even a good order wastes some time before each break
            count = (instance.breaks[machine][:, 0] < end).sum()
            waste = round(count * instance.processing[:, machine].mean() * _WASTE)
            end = end_of_work(breaks, machine, end, waste, 0)
        ends[machine] = end + 1
    shares = (ends / ends.max()).clip(min=0.7)
    return np.array(shares - shares.mean())


class ByCost:
    def __init__(self, instance: Instance) -> None:
        self._shop = shop = shop_of(instance)
        n, m = shop.processing.shape
        self.search = under_constraints.search if instance.constraints else search
        self.tables = _float_tables(shop)
        self.num_settings, self.is_mirrored = _SETTINGS + m, False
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
        if shop.breaks:
            self._loads = _loads_on_the_clock(instance, loads) * _SHARPNESS[shop.objective.is_delay]
        self._place = (np.arange(m) + 0.5) / m - 0.5
        deviations = shop.processing - shop.processing.mean(axis=0)
        self._roughness = deviations.std(axis=1)
        self._slope = deviations @ self._place / m
        self._step = float(loads.mean()) + 1

    def new_nodes(self, width: int) -> Nodes:
        n, m = self._shop.processing.shape
        fronts, sums = np.empty((2, width, m), np.float32), np.empty((2, width, 2), np.float64)
        root = new_line_states(self._shop, 1)[0] if self._shop.constraints.are_present else ()
        states = np.empty((2, width + 1, len(root)), np.int64)
        states[1, -1] = root
        return Nodes(fronts, sums, aligned(padded(n), np.float32), states)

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
            else np.ones(n)
        )
        return Guide(
            points=1000 / (self._step * np.maximum(1, waiting)),
            weights=weights.astype(np.float32),
            credit=credit - credit.mean(axis=1, keepdims=True),
            lengths=lengths,
            by_ratio=np.argsort(lengths / (shop.objective.rate + 1e-9), kind="stable"),
            sorting=np.array([sorting]),
        )
