"""The flowshop as one circuit through the jobs, which all machines follow."""

import itertools
from typing import Any

from ortools.sat.python import cp_model

from sdst_core import Instance, Run, horizon_of
from sdst_ortools.arcs import Arcs, add_circuit, hint_sequence, sequence_of
from sdst_ortools.calendars import MachineCalendar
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
    calendars = [MachineCalendar(model, instance, machine, horizon) for machine in range(m)]
    starts = [[*map(MachineCalendar.new_start, calendars, own)] for own in times]
    arrivals: list[Any] = instance.release_dates.tolist()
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

    for machine, calendar in enumerate(calendars):
        available, ends = int(instance.available_from[machine]), []
        for job, arrival in enumerate(arrivals):
            start = starts[job][machine]
            ends.append(calendar.end_of(start + times[job][machine], arrival, available))
            model.add(start >= paid[job][machine] + calendar.worked_by(available))
            if machine and instance.buffers == "no-wait":
                model.add(entry(job, machine) == arrival)
            calendar.not_before(entry(job, machine), arrival)
            if run.should_stop():
                return []
            for other, chosen, setups in arcs_into[job]:
                if other < n:
                    earliest = leave(other, machine) + setups[machine]
                    model.add(start >= earliest).only_enforce_if(chosen)
        for (other, job), chosen in follows.items() if len(instance.breaks[machine]) else ():
            if n not in (other, job) and not times[job][machine]:
                model.add(ends[job] >= ends[other]).only_enforce_if(chosen)
        arrivals = ends
    for machine in range(m):  # implied, but it gives the linear relaxation something to hold on to
        heads = sum(follows.get((n, job), 0) * sum(times[job][:machine]) for job in range(n))
        tails = sum(follows.get((job, n), 0) * sum(times[job][machine + 1 :]) for job in range(n))
        initial = instance.initial_setups[machine].tolist()
        work = sum(paid[job][machine] + times[job][machine] for job in range(n))
        overlap = sum(follows.get((n, job), 0) * initial[job] for job in range(n))
        model.add(makespan >= heads + work + tails - overlap)
    for end in arrivals:
        model.add(makespan >= end)
    return arrivals


def _setup_paid(
    model: cp_model.CpModel, arcs: list[tuple[int, Any, list[int]]], machine: int
) -> Any:
    costs = [setups[machine] for _, _, setups in arcs]
    paid = model.new_int_var(0, max(costs), "")
    model.add(paid == cp_model.LinearExpr.weighted_sum([chosen for _, chosen, _ in arcs], costs))
    return paid
