"""A shop whose machines, once started, never stand idle."""

import numpy as np

from sdst_core import FlowshopEvaluator, generate, solve


class NoIdle(FlowshopEvaluator):
    timing_rules = ("release-dates",)

    def timetable(self, sequence):
        """Each machine starts just late enough to find every job ready in its turn."""
        shop, jobs = self.instance, list(sequence)
        times = shop.processing[jobs]
        setups = np.array(list(map(self.setup_times, [None, *jobs], jobs)))
        ends, arrivals = (setups + times).cumsum(axis=0), shop.release_dates[jobs]
        for machine, sets_up_early in enumerate(shop.anticipatory):
            stays = times[:, machine] + (0 if sets_up_early else setups[:, machine])
            needed_at = ends[:, machine] - stays
            ends[:, machine] += max(shop.available_from[machine], (arrivals - needed_at).max())
            arrivals = ends[:, machine]
        return ends


if __name__ == "__main__":
    print(solve(generate(6, 3, due_dates=True), evaluator=NoIdle, objective="tardiness"))
