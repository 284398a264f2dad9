"""Dividing the time between improving the schedule and proving it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from sdst_core import KernelBound
from sdst_fast.turns import Turns

if TYPE_CHECKING:
    from sdst_core import Controller, Instance, Run
    from sdst_core.kernel import Kernel

# Without a time limit, shares are taken of the time that the literature usually allows.
_SECONDS_PER_OPERATION, _LEAST_USUAL_SECONDS = 0.015, 30.0
# With so few jobs, the heuristic finds nothing new after these seconds.
_MODEST_JOBS, _SECONDS_FOR_MODEST = 25, 8.0
_SECONDS_OF_COMPILING = 15.0
# Up to here, a better incumbent can turn a hopeless proof into a short one.
_MOST_JOBS_HOPED_FOR = 60
_CLOSE_GAP = 0.015
_MOST_JOBS_GUIDED, _MOST_SECONDS_OF_TRIAL = 200, 30.0
# The estimate takes the cost of a node from the top of the tree, where it is highest.
_LEEWAY = 2.5


def divide_time(controller: Controller) -> None:
    """Start quickly, try a short proof, and go on with it if it looks within reach."""
    from sdst_core import is_tour
    from sdst_fast.choice import FEW_JOBS, VERY_FEW_JOBS, wants_table

    run, n = controller.run, controller.run.instance.num_jobs
    is_small = n <= (FEW_JOBS if run.instance.is_standard else VERY_FEW_JOBS)
    has_table = run.instance.is_standard and wants_table(run.instance)
    is_compiling = (has_table or not is_tour(run.instance)) and controller.prepare()
    if is_small and run.node_limit is None:  # it need not wait for any heuristic's kernels
        controller.prove(None if run.budget is None else max(1.0, 0.3 * run.budget))
    controller.improve(None if run.budget is None else max(1.0, 0.2 * run.budget), briefly=True)
    if run.node_limit is not None:
        controller.prove()
        return
    if is_compiling and n > _MODEST_JOBS:
        controller.improve(min(_SECONDS_OF_COMPILING, 0.3 * (run.budget or math.inf)))
    total = _usual_seconds(run.instance) if run.budget is None else run.budget
    if not run.instance.is_standard or is_tour(run.instance) or has_table:
        _divide_by_size(controller, total, has_table)
        return
    controller.prove(None if run.budget is None else 0.25 * total, nodes=1)
    # Loading the kernels can use up a short stage before the root is bounded.
    if not run.nodes:
        controller.prove(nodes=1)
    _divide_by_estimate(controller, total)


def _usual_seconds(instance: Instance) -> float:
    return max(_LEAST_USUAL_SECONDS, instance.processing.size * _SECONDS_PER_OPERATION)


def _divide_by_estimate(controller: Controller, total: float) -> None:
    run = controller.run
    n, guide = run.instance.num_jobs, _guide_for(run.instance)
    turns, most = Turns(controller, guide), _SECONDS_FOR_MODEST if n <= _MODEST_JOBS else total
    if guide and n <= _MOST_JOBS_HOPED_FOR and controller.resumes:
        turns.prove(min(0.25 * total, _MOST_SECONDS_OF_TRIAL))
        is_in_reach = run.budget is None or _proof_seconds(controller, total) < _LEEWAY * run.budget
    else:
        controller.prove(min(0.03 * total, 1.0))
        is_in_reach = _within_reach(controller, total, most)
    if not is_in_reach:
        _improve(controller, guide, min(most, (run.budget or most) / (2 if _is_close(run) else 1)))
    turns.prove()


def _guide_for(instance: Instance) -> KernelBound | None:
    """The bound that ranks a beam's nodes. It needs setups, and many jobs for each machine."""
    n, m = instance.processing.shape
    suits = max(_MODEST_JOBS + 1, 5 * m) <= n <= _MOST_JOBS_GUIDED and instance.setups.any()
    return KernelBound("beam-guide", _guide, two_ended=True) if suits else None


def _guide(instance: Instance) -> Kernel:
    """A short lookahead ranks nodes nearly as well as a long one, in a fraction of the time."""
    from sdst_fast.bounds.kernel import kernel_for
    from sdst_fast.choice import wants_pairs

    pairs = wants_pairs(instance)  # as the proof's bound has them, so that it is the same kernel
    return kernel_for(
        instance,
        each_machine=False,
        pairs=pairs,
        clusters=True,
        rounds=3,
        fresh_rounds=100,
        lookahead=3,
    )


def _improve(controller: Controller, guide: KernelBound | None, seconds: float) -> None:
    """The beam gets most of the time if, in half as long, it improves on the heuristic."""
    from sdst_fast.choice import wants_blocks_moved

    run, until = controller.run, controller.run.seconds + seconds
    if guide and not wants_blocks_moved(run.instance):  # annealing needs its time in one piece
        controller.improve(0.2 * seconds)
        before = run.value
        controller.search_beam(0.1 * seconds, guide)
        if run.value < before:
            controller.search_beam(0.6 * seconds, guide)
    controller.improve(max(0.0, until - run.seconds))


def divide_time_on_lines(controller: Controller) -> None:
    """The number of jobs to share out decides whether a proof is likely, possible, or neither."""
    from sdst_fast.choice import FEW_JOBS, MOST_JOBS_SHARED_OUT

    run, plant = controller.run, controller.run.instance
    controller.prepare()
    if run.node_limit is not None:
        controller.improve(briefly=True)
        controller.prove()
        return
    usual = _usual_seconds(plant.lines[0])
    total = run.budget or usual
    free = plant.num_jobs - len(plant.pinned)
    if free <= FEW_JOBS:  # it need not wait for any heuristic's kernels
        controller.prove(max(1.0, 0.3 * total))
    controller.prove(nodes=0)  # the root's bound alone, at which the heuristic can stop
    if free <= _MODEST_JOBS:
        controller.improve(min(0.3 * total, free / 40))
        controller.prove(min(0.2 * total, 2.0))
        controller.improve(min(0.2 * total, free / 10))
    elif free <= MOST_JOBS_SHARED_OUT:
        controller.improve(0.95 * (run.budget or usual))
    else:
        controller.improve(run.budget or usual)
    controller.prove()


def _is_close(run: Run) -> bool:
    """So near its bound, the search finds better schedules than the heuristic, proof or not."""
    is_near = run.value - run.lower_bound < _CLOSE_GAP * run.value
    return is_near and _MODEST_JOBS < run.instance.num_jobs <= _MOST_JOBS_HOPED_FOR


def _divide_by_size(controller: Controller, total: float, has_table: bool) -> None:
    """Dominance and CP-SAT make a proof's length hard to sample, so the size decides."""
    from sdst_core import is_tour

    run, n = controller.run, controller.run.instance.num_jobs
    if is_tour(run.instance):
        controller.improve(min(0.1 * total, n * n / 20_000))
        controller.prove(None if run.budget is None else 0.6 * run.budget)
        controller.improve()
        return
    # A root that is bounded before the table is full keeps the run's bound low to the end.
    controller.prove(None if run.budget is None else (0.9 if has_table else 0.25) * total, nodes=1)
    if n <= _MOST_JOBS_HOPED_FOR:
        controller.prove(min(0.02 * total, 0.3))
    controller.improve(min(0.2 * total, n / 20) if n <= _MODEST_JOBS else total)
    Turns(controller, None).prove()


def _within_reach(controller: Controller, total: float, most: float) -> bool:
    """A better incumbent shrinks the tree, so the longer the proof, the more is spent on one."""
    run, needed = controller.run, _proof_seconds(controller, total)
    if needed > 1000 * total and run.instance.num_jobs > _MOST_JOBS_HOPED_FOR:
        return False
    controller.improve(min(0.04 * needed, most / 4, most if run.budget is None else 0.15 * total))
    return (
        run.budget is None or min(needed, _proof_seconds(controller, total)) < _LEEWAY * run.budget
    )


def _proof_seconds(controller: Controller, total: float) -> float:
    with controller.run.stage(min(max(0.02 * total, 0.2), 1.0)):
        return controller.proof_seconds()
