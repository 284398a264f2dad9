"""Good sequences for the kit, which relies on no plugin's heuristic."""

import numpy as np

from sdst_core.kernel.pricing.pricer import insertion_makespans
from sdst_core.model.evaluator import FlowshopEvaluator, judge
from sdst_core.model.instance import Instance

_PASSES = 3


def good_sequence(instance: Instance) -> list[int]:
    """The best of a few orders, of which one comes from inserting each job again and again."""
    plain = Instance(
        instance.processing,
        instance.setups,
        initial_setups=instance.initial_setups,
        setup_mode=instance.machine_modes,
    )
    lengths, inserted = instance.processing.sum(axis=1), list[int]()
    for job in np.argsort(-lengths, kind="stable").tolist() * _PASSES:
        inserted = [other for other in inserted if other != job]
        inserted.insert(int(insertion_makespans(plain, inserted, job).argmin()), job)
    keys = (np.arange(len(lengths)), lengths, instance.due_dates, instance.release_dates)
    orders = [*(np.argsort(key, kind="stable").tolist() for key in keys), inserted]
    evaluator = FlowshopEvaluator(instance)
    return min((with_pins(instance, one) for one in orders), key=lambda one: judge(evaluator, one))


def with_pins(instance: Instance, sequence: list[int]) -> list[int]:
    first, last = instance.goal.first, instance.goal.last
    return [*first, *(job for job in sequence if job not in first + last), *last]
