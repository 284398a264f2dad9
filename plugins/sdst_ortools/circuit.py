"""Each line as one circuit through its jobs, which all its machines follow."""

import itertools
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from sdst_core import Instance, Run, horizon_of
from sdst_ortools.arcs import Arcs, add_circuit, hint_sequence, sequence_of
from sdst_ortools.calendars import MachineCalendar
from sdst_ortools.objectives import cost_of
from sdst_ortools.running import solve_with_cpsat


class _Line(NamedTuple):
    share: Instance
    """With all the jobs that it might take."""
    jobs: list[int]
    """Their numbers in the plant."""
    is_here: list[Any]
    """For each, a literal."""
    follows: Arcs


def solve_circuit(run: Run, workers: int) -> int:
    """The incumbent is only a hint, so that a wrong one cannot cut off the optimum."""
    model, goal = cp_model.CpModel(), run.instance.goal
    lines = _add_lines(model, run)
    used = [line for line in lines if line]
    horizon = max(horizon_of(line.share) for line in used)
    makespan = model.new_int_var(0, horizon, "makespan")
    ends = [model.new_int_var(date, horizon, "") for date in run.instance.release_dates.tolist()]
    for line in used if not all(criterion.sums_arcs for criterion in goal.criteria) else ():
        own_ends = _add_timing(model, run, line, makespan)
        for job, end, is_here in zip(line.jobs, own_ends, line.is_here, strict=False):
            model.add(ends[job] == end).only_enforce_if(is_here)
            model.add(makespan >= ends[job])
    if run.should_stop():
        return 0
    circuits = [(line.share, line.follows) for line in used]
    costs = [
        cost_of(model, run.instance, one, circuits, ends, makespan, horizon)
        for one in goal.criteria
    ]
    model.minimize(costs[0])
    for cost in costs[1:]:
        model.add(cost <= goal.cap)
    for own, sequence in zip(lines, run.sequences or (), strict=False):
        if own:
            hint_sequence(model, own.follows, [*map(own.jobs.index, sequence)])

    def read(solution: cp_model.CpSolverSolutionCallback) -> Any:
        return [
            [one.jobs[job] for job in sequence_of(solution, one.follows)] if one else []
            for one in lines
        ]

    return solve_with_cpsat(run, model, read, workers, interleaved=True)


def _add_lines(model: cp_model.CpModel, run: Run) -> list[_Line | None]:
    """None for a line that can take no job."""
    n = run.instance.num_jobs
    plant, lines = run.instance, list[_Line | None]()
    choices = [plant.lines_for(job) for job in range(n)]
    literals = [{line: len(own) == 1 or model.new_bool_var("") for line in own} for own in choices]
    for own in (own for own in literals if len(own) > 1):
        model.add_exactly_one(own.values())
    for line in range(plant.num_lines):
        jobs = [job for job in range(n) if line in literals[job]]
        is_here = [literals[job][line] for job in jobs]
        lines.append(_add_line(model, plant.share(line, jobs), jobs, is_here) if jobs else None)
    return lines


def _add_line(
    model: cp_model.CpModel, share: Instance, jobs: list[int], is_here: list[Any]
) -> _Line:
    left_out = [(job, ~literal) for job, literal in enumerate(is_here) if literal is not True]
    arcs, may_be_bare = (
        _arcs_between_pins(share),
        len(left_out) + len(share.goal.pinned) == len(jobs),
    )
    if may_be_bare and not share.goal.pinned:
        left_out.append((len(jobs), is_empty := model.new_bool_var("")))
        model.add_bool_and([~literal for literal in is_here]).only_enforce_if(is_empty)
    elif may_be_bare and left_out:
        arcs.append(((len(jobs), *share.goal.first)[-1], (*share.goal.last, len(jobs))[0]))
    follows = add_circuit(model, arcs, left_out)
    _keep_the_order_rules(model, share, follows)
    return _Line(share, jobs, is_here, follows)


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


def _keep_the_order_rules(model: cp_model.CpModel, instance: Instance, follows: Arcs) -> None:
    goal, depot = instance.goal, instance.num_jobs
    for previous, job in instance.forbidden_pairs.tolist():
        if (previous, job) in follows:
            model.add(follows[previous, job] == 0)
        if goal.is_cyclic and (previous, depot) in follows and (depot, job) in follows:
            model.add_bool_or([~follows[previous, depot], ~follows[depot, job]])
    if len(instance.precedence):
        places = [model.new_int_var(0, depot - 1, "") for _ in range(depot)]
        for (previous, job), chosen in follows.items():
            if depot not in (previous, job):
                model.add(places[job] == places[previous] + 1).only_enforce_if(chosen)
        for earlier, later in instance.precedence.tolist():
            model.add(places[earlier] < places[later])


def _add_timing(model: cp_model.CpModel, run: Run, line: _Line, makespan: Any) -> list[Any]:
    """Return each job's end. A job may start later than it must, which no objective rewards."""
    instance, follows = line.share, line.follows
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
        lags = instance.lags[:, machine].tolist() if machine < m - 1 else [0] * n
        arrivals = [end + lag if lag else end for end, lag in zip(ends, lags, strict=True)]
    for machine in range(m):  # implied, but it gives the linear relaxation something to hold on to
        heads = sum(follows.get((n, job), 0) * sum(times[job][:machine]) for job in range(n))
        tails = sum(follows.get((job, n), 0) * sum(times[job][machine + 1 :]) for job in range(n))
        initial = instance.initial_setups[machine].tolist()
        work = sum(paid[job][machine] + times[job][machine] * line.is_here[job] for job in range(n))
        overlap = sum(follows.get((n, job), 0) * initial[job] for job in range(n))
        model.add(makespan >= heads + work + tails - overlap * (machine > 0))
    return arrivals


def _setup_paid(
    model: cp_model.CpModel, arcs: list[tuple[int, Any, list[int]]], machine: int
) -> Any:
    costs = [setups[machine] for _, _, setups in arcs]
    paid = model.new_int_var(0, max(costs), "")
    model.add(paid == cp_model.LinearExpr.weighted_sum([chosen for _, chosen, _ in arcs], costs))
    return paid
