"""The flowshop as one circuit through the jobs, which all machines follow."""

import itertools
from typing import Any

from ortools.sat.python import cp_model

from sdst_core import Run, horizon_of
from sdst_ortools.arcs import Arcs, add_circuit, hint_sequence, sequence_of
from sdst_ortools.objectives import cost_of
from sdst_ortools.running import solve_with_cpsat


def solve_circuit(run: Run, workers: int) -> int:
    """The incumbent is only a hint, so that a wrong one cannot cut off the optimum."""
    instance, model, goal = run.instance, cp_model.CpModel(), run.instance.goal
    follows = add_circuit(model, itertools.permutations(range(instance.num_jobs + 1), 2))
    _keep_the_order_rules(model, run, follows)
    makespan = model.new_int_var(0, horizon_of(instance), "makespan")
    is_timed = any(criterion.form != "setups" for criterion in goal.criteria)
    ends = _add_timing(model, run, follows, makespan) if is_timed else []
    if run.should_stop():
        return 0
    model.minimize(cost_of(model, instance, goal.objective, follows, ends, makespan))
    if goal.capped:
        model.add(cost_of(model, instance, goal.capped, follows, ends, makespan) <= goal.cap)
    hint_sequence(model, follows, run.sequence)
    return solve_with_cpsat(
        run, model, lambda solution: sequence_of(solution, follows), workers, interleaved=True
    )


def _keep_the_order_rules(model: cp_model.CpModel, run: Run, follows: Arcs) -> None:
    goal, depot = run.instance.goal, run.instance.num_jobs
    for arc in (
        *itertools.pairwise((depot, *goal.first)),
        *itertools.pairwise((*goal.last, depot)),
    ):
        model.add(follows[arc] == 1)
    for previous, job in run.instance.forbidden_pairs.tolist():
        model.add(follows[previous, job] == 0)
        if goal.is_cyclic:
            model.add_bool_or([~follows[previous, depot], ~follows[depot, job]])


def _add_timing(model: cp_model.CpModel, run: Run, follows: Arcs, makespan: Any) -> list[Any]:
    """Return each job's end. A job may start later than it must, which no objective rewards."""
    instance = run.instance
    (n, m), horizon, times = (
        instance.processing.shape,
        horizon_of(instance),
        instance.processing.tolist(),
    )
    starts = [[model.new_int_var(0, horizon, "") for _ in range(m)] for _ in range(n)]
    setups = [[*instance.setups[k].tolist(), instance.initial_setups[k].tolist()] for k in range(m)]
    paid = [[_setup_paid(model, follows, matrix, job) for matrix in setups] for job in range(n)]

    def entry(job: int, machine: int) -> Any:
        return starts[job][machine] - (0 if instance.anticipatory[machine] else paid[job][machine])

    def leave(job: int, machine: int) -> Any:
        is_held = instance.buffers == "blocking" and machine < m - 1
        return entry(job, machine + 1) if is_held else starts[job][machine] + times[job][machine]

    for machine, job in itertools.product(range(m), range(n)):
        if run.should_stop():
            break
        start = starts[job][machine]
        model.add(start >= paid[job][machine] + int(instance.available_from[machine]))
        if not machine:
            model.add(entry(job, 0) >= int(instance.release_dates[job]))
        else:
            wait = entry(job, machine) - starts[job][machine - 1] - times[job][machine - 1]
            model.add(wait == 0 if instance.buffers == "no-wait" else wait >= 0)
        for other in (other for other in range(n) if other != job):
            ready = leave(other, machine) + setups[machine][other][job]
            model.add(start >= ready).only_enforce_if(follows[other, job])
    for machine in range(m):  # implied, but it gives the linear relaxation something to hold on to
        heads = sum(follows[n, job] * sum(times[job][:machine]) for job in range(n))
        tails = sum(follows[job, n] * sum(times[job][machine + 1 :]) for job in range(n))
        work = sum(paid[job][machine] + times[job][machine] for job in range(n))
        overlap = sum(follows[n, job] * setups[machine][n][job] for job in range(n))
        model.add(makespan >= heads + work + tails - overlap)
    ends = [starts[job][-1] + times[job][-1] for job in range(n)]
    for end in ends:
        model.add(makespan >= end)
    return ends


def _setup_paid(model: cp_model.CpModel, follows: Arcs, setups: list[list[int]], job: int) -> Any:
    others = [other for other in range(len(setups)) if other != job]
    costs = [setups[other][job] for other in others]
    paid = model.new_int_var(0, max(costs), "")
    model.add(paid == cp_model.LinearExpr.weighted_sum([follows[o, job] for o in others], costs))
    return paid
