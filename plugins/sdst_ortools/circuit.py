"""The flowshop as one circuit through the jobs, which all machines follow."""

import itertools
from typing import Any

from ortools.sat.python import cp_model

from sdst_core import Instance, Run, horizon_of
from sdst_ortools.arcs import Arcs, add_circuit, hint_sequence, sequence_of
from sdst_ortools.objectives import cost_of
from sdst_ortools.running import solve_with_cpsat


def solve_circuit(run: Run, workers: int) -> int:
    """The incumbent is only a hint, so that a wrong one cannot cut off the optimum."""
    instance, model, goal = run.instance, cp_model.CpModel(), run.instance.goal
    follows = add_circuit(model, _arcs_between_pins(instance))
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


def _arcs_between_pins(instance: Instance) -> list[tuple[int, int]]:
    goal, depot = instance.goal, instance.num_jobs
    head, tail = (depot, *goal.first), (*goal.last, depot)
    free = sorted(set(range(depot)) - {*head, *tail})
    ends = [arc for job in free for arc in ((head[-1], job), (job, tail[0]))] or [
        (head[-1], tail[0])
    ]
    return [
        *itertools.pairwise(head),
        *itertools.pairwise(tail),
        *ends,
        *itertools.permutations(free, 2),
    ]


def _keep_the_order_rules(model: cp_model.CpModel, run: Run, follows: Arcs) -> None:
    goal, depot = run.instance.goal, run.instance.num_jobs
    for previous, job in run.instance.forbidden_pairs.tolist():
        if (previous, job) in follows:
            model.add(follows[previous, job] == 0)
        if goal.is_cyclic and (previous, depot) in follows and (depot, job) in follows:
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
    arcs_into: list[list[tuple[int, Any, list[int]]]] = [[] for _ in range(n + 1)]
    for (other, job), chosen in follows.items():
        if job < n:
            row = instance.initial_setups[:, job] if other == n else instance.setups[:, other, job]
            arcs_into[job].append((other, chosen, row.tolist()))
    paid = [[_setup_paid(model, arcs_into[job], k) for k in range(m)] for job in range(n)]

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
        for other, chosen, setups in arcs_into[job]:
            if other < n:
                model.add(start >= leave(other, machine) + setups[machine]).only_enforce_if(chosen)
    for machine in range(m):  # implied, but it gives the linear relaxation something to hold on to
        heads = sum(follows.get((n, job), 0) * sum(times[job][:machine]) for job in range(n))
        tails = sum(follows.get((job, n), 0) * sum(times[job][machine + 1 :]) for job in range(n))
        initial = instance.initial_setups[machine].tolist()
        work = sum(paid[job][machine] + times[job][machine] for job in range(n))
        overlap = sum(follows.get((n, job), 0) * initial[job] for job in range(n))
        model.add(makespan >= heads + work + tails - overlap)
    ends = [starts[job][-1] + times[job][-1] for job in range(n)]
    for end in ends:
        model.add(makespan >= end)
    return ends


def _setup_paid(
    model: cp_model.CpModel, arcs: list[tuple[int, Any, list[int]]], machine: int
) -> Any:
    costs = [setups[machine] for _, _, setups in arcs]
    paid = model.new_int_var(0, max(costs), "")
    model.add(paid == cp_model.LinearExpr.weighted_sum([chosen for _, chosen, _ in arcs], costs))
    return paid
