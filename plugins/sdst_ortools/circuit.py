"""The flowshop as one circuit through the jobs, which all machines follow."""

import itertools

from ortools.sat.python import cp_model

from sdst_core import Run
from sdst_ortools.horizon import horizon_of
from sdst_ortools.running import solve_with_cpsat


def solve_circuit(run: Run, workers: int) -> int:
    """The incumbent is only a hint, so that a wrong one cannot cut off the optimum."""
    instance, model = run.instance, cp_model.CpModel()
    (n, m), horizon = instance.processing.shape, horizon_of(instance)
    depot, times = n, instance.processing.tolist()
    follows = {arc: model.new_bool_var("") for arc in itertools.permutations(range(n + 1), 2)}
    model.add_circuit([(*arc, chosen) for arc, chosen in follows.items()])
    starts = [[model.new_int_var(0, horizon, "") for _ in range(m)] for _ in range(n)]
    makespan = model.new_int_var(0, horizon, "makespan")
    for machine in range(m):
        setups = [*instance.setups[machine].tolist(), instance.initial_setups[machine].tolist()]
        paid = []
        for job in range(n):
            if run.should_stop():
                return 0
            others = [other for other in range(n + 1) if other != job]
            paid.append(model.new_int_var(0, max(row[job] for row in setups), ""))
            arcs, costs = (
                [follows[other, job] for other in others],
                [setups[other][job] for other in others],
            )
            model.add(paid[job] == cp_model.LinearExpr.weighted_sum(arcs, costs))
            start = starts[job][machine]
            model.add(start >= paid[job])
            if machine:
                arrival = starts[job][machine - 1] + times[job][machine - 1]
                model.add(start >= arrival + (0 if instance.anticipatory[machine] else paid[job]))
            for other in others[:-1]:
                ready = starts[other][machine] + times[other][machine] + setups[other][job]
                model.add(start >= ready).only_enforce_if(follows[other, job])
        # Implied, but it gives the linear relaxation something to hold on to.
        heads = sum(follows[depot, job] * sum(times[job][:machine]) for job in range(n))
        tails = sum(follows[job, depot] * sum(times[job][machine + 1 :]) for job in range(n))
        work = sum(paid) + sum(row[machine] for row in times) + tails
        overlap = sum(follows[depot, job] * setups[depot][job] for job in range(n))
        model.add(makespan >= heads + work - overlap)
    for job in range(n):
        model.add(makespan >= starts[job][-1] + times[job][-1])
    model.minimize(makespan)
    if run.sequence:
        tour = set(itertools.pairwise((depot, *run.sequence, depot)))
        for arc, chosen in follows.items():
            model.add_hint(chosen, arc in tour)

    def read_sequence(solution: cp_model.CpSolverSolutionCallback) -> list[int]:
        successor = dict(arc for arc, chosen in follows.items() if solution.boolean_value(chosen))
        sequence = [successor[depot]]
        while len(sequence) < n:
            sequence.append(successor[sequence[-1]])
        return sequence

    return solve_with_cpsat(run, model, read_sequence, workers, interleaved=True)
