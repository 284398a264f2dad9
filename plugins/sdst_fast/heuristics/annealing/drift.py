"""A kick that changes which jobs are late: the sequence drifts under another objective for a while.

That objective is a delay, so the quick exchanges serve the greatest tardiness and the number of
late jobs too.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from sdst_core import Run
from sdst_core.kernel import bind
from sdst_fast.heuristics.annealing import exchanges
from sdst_fast.lanes import Array
from sdst_fast.pricing.tables import Tables
from sdst_fast.pricing.working_time import reached_at

_MOVES_PER_SLICE = 40_000  # for one machine
_BOOST = 8
_COOLING = 0.4


class Drift:
    """One thread's chain of exchanges, with rates and thresholds of its own to change."""

    def __init__(
        self, run: Run, tables: Tables, leads: exchanges.Leads, random: np.random.Generator
    ) -> None:
        self._run, self._true, self._leads, self._random = run, tables, leads, random
        own = tables._replace(rates=tables.rates.copy(), thresholds=tables.thresholds.copy())
        self._rates, self._thresholds = own.rates[0, :-1], own.thresholds[0, :-1]
        self._chain = exchanges.new_exchanges(own, random)
        moves = _MOVES_PER_SLICE // (len(own.waits) + 4)
        self._time, self._slice = (
            bind(exchanges.exchange, own, leads, self._chain, count) for count in (1, moves)
        )

    def drifted(self, start: Sequence[int], heat: float, progress: Iterable[float]) -> list[int]:
        """`start` must keep the rules."""
        chain, shop = self._chain, self._true.shop
        exchanges.take_over(chain, start)
        self._time()
        ends = chain.profile.fronts[chain.profile.places[: len(start)], -1].astype(np.int64)
        if shop.breaks:
            ends[:] = [reached_at(shop.breaks, len(shop.waits) - 1, end) for end in ends.tolist()]
        late_rate = self._aim(ends) if shop.objective.is_delay else self._aim_by_due_dates(ends)
        exchanges.take_over(chain, start)
        for done in progress:
            if self._run.should_stop() or chain.tally[exchanges.COST] == 0:
                break
            chain.temperature[0] = exchanges.temperature_for(self._leads, heat, late_rate)
            chain.temperature[0] *= 1 - _COOLING * done
            self._slice()
        return list(chain.profile.jobs[1:-1].tolist())

    def _aim(self, ends: Array) -> float:
        """Some late jobs weigh much more. It returns the true rates of all that are late."""
        rates, true, random = self._rates, self._true.shop.objective, self._random
        rates[:], late = true.rate, np.flatnonzero((ends > true.threshold) & (true.rate > 0))
        if len(late) and random.random() < 0.5:
            chosen = random.choice(late, random.integers(1, 3))
            rates[chosen] = rates[chosen] * _BOOST + rates.max()
        else:
            rates[late] *= random.integers(1, _BOOST, len(late))
        return float(true.rate[late].sum())

    def _aim_by_due_dates(self, ends: Array) -> float:
        """A delay that is 0 only for a better sequence."""
        shop = self._true.shop
        late = np.flatnonzero(ends > shop.due)
        self._rates[:], self._thresholds[:] = 1, shop.due
        if shop.objective.is_max:
            self._thresholds += int(max(0, (ends - shop.due).max()) * self._random.uniform(0.8, 1))
        else:
            self._rates[self._random.permutation(late)[self._random.integers(1, 3) :]] = 0
        return 1.0
