"""The time-indexed bound at work: find its prices, then search under it with ever wider beams."""

import itertools
import math
from collections.abc import Iterator

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED, shop_of
from sdst_fast.bounds.ascent import ascend
from sdst_fast.bounds.time_indexed import Relaxation, relaxed_cost
from sdst_fast.heuristics.beam import by_prices
from sdst_fast.heuristics.sorting import sorted_between_pins

_SWEEPS_PER_JOB, _PATIENCE = 15, 50
_STALLED = 0.001  # the share by which the bound must rise within that many sweeps
_URGENCIES = (0.5, 0.15, 1.0, 0.3)
_FIRST_WIDTH, _WIDENING = 128, 3
_SLACK = 0.05  # above the incumbent, a sequence is still worth polishing
_MEMORY_MB = 400.0
# Shares of the budget.
_FOR_PRICES, _FOR_PRICES_IN_A_FLOWSHOP, _FOR_ALL = 0.2, 0.12, 0.45
# Shares of the incumbent's value: the bound must be able to reach one, and guides from the other.
_WORTH_TRYING, _GUIDING = 0.3, 0.5


class PricedSearch:
    """It raises the run's bound, and offers what it finds. Times are on the run's clock."""

    def __init__(self, run: Run, time_price: float = 0) -> None:
        instance = run.instance
        sequence = list(run.sequence or sorted_between_pins(instance, instance.due_dates))
        self._run, self._relaxation = run, Relaxation(instance, sequence, time_price)

    def find_prices(self, until: float = math.inf) -> None:
        relaxation, run = self._relaxation, self._run
        records, best = [-math.inf], relaxation.first_prices
        tried = ascend(relaxation.value_at, best)
        for value, prices in itertools.islice(tried, _SWEEPS_PER_JOB * run.instance.num_jobs):
            if value > records[-1]:
                best = prices
                if not relaxation.paths.time_price:
                    run.raise_bound(min(UNBOUNDED - 1, math.ceil(value / relaxation.scale)))
            records.append(max(value, records[-1]))
            gain = records[-1] - records[-_PATIENCE] if len(records) > 2 * _PATIENCE else math.inf
            if gain < _STALLED * abs(records[-1]) or run.seconds > until or run.should_stop():
                break
        relaxation.value_at(best)

    def passes(
        self, until: float = math.inf, slack: float = 0.0, memory_mb: float = _MEMORY_MB
    ) -> Iterator[list[int]]:
        """What they find within `slack` of the incumbent. They end with a proof, or at a limit."""
        run, instance, width = self._run, self._run.instance, _FIRST_WIDTH
        room = int(memory_mb * 1e6) // by_prices.bytes_per_node(instance)
        widest = max(1, min(room, 2**31 // instance.num_jobs - 1))
        for urgency in itertools.cycle(_URGENCIES):
            began, width = run.seconds, min(width, widest)
            found = by_prices.search(
                instance,
                by_prices.guide_from(instance, self._relaxation, urgency),
                width,
                min(UNBOUNDED, run.value + int(run.value * slack)),
                lambda: run.seconds > until or run.should_stop(),
            )
            if found is None:
                return
            if found.sequence:
                run.offer(found.sequence)
            run.raise_bound(min(found.lower_bound, run.value))
            next_end = run.seconds + _WIDENING * (run.seconds - began)
            if found.sequence:
                yield found.sequence
            if width == widest or not found.was_full or next_end > until:
                return
            width *= _WIDENING


def priced_finds(run: Run) -> Iterator[list[int]]:
    """Within a part of the budget, and only as far as the relaxation fits the instance."""
    began, budget, is_flowshop = run.seconds, run.budget or 0, run.instance.num_machines > 1
    if not run.sequence or relaxed_cost(run.instance, [*run.sequence]) < _WORTH_TRYING * run.value:
        return
    search, until = PricedSearch(run), began + _FOR_ALL * budget
    search.find_prices(began + budget * (_FOR_PRICES_IN_A_FLOWSHOP if is_flowshop else _FOR_PRICES))
    if run.lower_bound < _GUIDING * run.value:
        if is_flowshop or run.should_stop():
            return
        search = PricedSearch(
            run, time_price=float(shop_of(run.instance).objective.rate.mean()) / 4
        )
        search.find_prices(run.seconds + _FOR_PRICES / 2 * budget)
    yield from search.passes(until, _SLACK)
