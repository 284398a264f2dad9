"""Good sequences for the kit, which relies on no plugin's heuristic."""

import numpy as np

from sdst_core.kernel.pricing.pricer import insertion_makespans
from sdst_core.model.instance import Instance
from sdst_core.model.line import padded_setups
from sdst_core.model.problem import Problem
from sdst_core.model.shop_evaluator import value_of
from sdst_core.solver.first_plan import first_plan

_PASSES = 3


def chain_of_cheapest(instance: Instance) -> list[int]:
    """Always the cheapest next setup. Of equal first jobs, the one that is dearest to reach."""
    n, costs = instance.num_jobs, padded_setups(instance).sum(axis=2)[:, :-1].astype(float)
    costs[range(n), range(n)] = np.inf
    chain = [int(np.lexsort((-costs[:n].min(axis=0), costs[n]))[0])]
    while len(chain) < n:
        costs[:, chain[-1]] = np.inf
        chain.append(int(costs[chain[-1]].argmin()))
    return chain


def cheap_solution(problem: Problem) -> list[list[int]]:
    """A first plan, in which each line follows its `chain_of_cheapest` if that is no worse."""
    plan = first_plan(problem)
    ranks = [np.argsort(chain_of_cheapest(line)).tolist() for line in problem.lines]
    chains = [sorted(jobs, key=own.__getitem__) for jobs, own in zip(plan, ranks, strict=True)]
    return min(chains, plan, key=lambda solution: value_of(problem, solution))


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
    keys = (lengths, instance.due_dates, instance.release_dates)
    orders = [*(np.argsort(key, kind="stable").tolist() for key in keys), inserted]
    orders.append(chain_of_cheapest(instance))
    return min(
        (between_pins(instance, one) for one in orders), key=lambda one: value_of(instance, one)
    )


def between_pins(instance: Instance, sequence: list[int]) -> list[int]:
    first, last = instance.goal.first, instance.goal.last
    return [*first, *(job for job in sequence if job not in first + last), *last]
