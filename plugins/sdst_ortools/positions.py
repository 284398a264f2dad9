"""The paper's integer program, eq. 1-8. Anticipatory and initial setups extend it."""

import itertools
from typing import Any

from ortools.sat.python import cp_model

from sdst_core import Run, horizon_of
from sdst_ortools.running import solve_with_cpsat


def solve_positions(run: Run, workers: int) -> int:
    """In the paper's letters, `at` is Z, `idle` is MI and `wait` is JI."""
    instance, model = run.instance, cp_model.CpModel()
    (n, m), horizon = instance.processing.shape, horizon_of(instance)
    at = [[model.new_bool_var("") for _ in range(n)] for _ in range(n)]
    for index in range(n):
        model.add_exactly_one(at[index])  # (2)
        model.add_exactly_one(jobs[index] for jobs in at)  # (3)

    def total(variables: list[Any], times: Any) -> Any:
        variable = model.new_int_var(0, horizon, "")
        model.add(variable == cp_model.LinearExpr.weighted_sum(variables, list(map(int, times))))
        return variable

    processing = [[total(jobs, times) for times in instance.processing.T] for jobs in at]
    setup = [[total(at[0], times) for times in instance.initial_setups]]  # (8)
    pairs = list(itertools.permutations(range(n), 2))
    for earlier, later in itertools.pairwise(at):
        if run.should_stop():
            return 0
        products = [model.new_bool_var("") for _ in pairs]
        for product, (previous, job) in zip(products, pairs, strict=True):
            model.add_multiplication_equality(product, [earlier[previous], later[job]])
        model.add_exactly_one(products)
        setup.append(
            [total(products, [matrix[pair] for pair in pairs]) for matrix in instance.setups]
        )

    def early(position: int, machine: int) -> Any:
        """The part of the setup that may come before the job arrives: none, in the paper."""
        return setup[position][machine] if instance.anticipatory[machine] else 0

    idle, wait = (
        [[model.new_int_var(0, horizon, "") for _ in range(m)] for _ in range(n)] for _ in "MJ"
    )
    step = [[idle[r][k] + setup[r][k] + processing[r][k] for k in range(m)] for r in range(n)]
    for r in range(n):
        model.add(idle[r][0] == 0)  # (6)
        model.add(wait[r][m - 1] == 0)
        for k in range(m - 1):
            # (4). For the first job, (5) turns it into (7).
            lead = (
                wait[r - 1][k] + step[r - 1][k + 1] - idle[r - 1][k + 1] - early(r - 1, k + 1)
                if r
                else 0
            )
            model.add(step[r][k] + wait[r][k] == lead + early(r, k + 1) + idle[r][k + 1])
            is_idle = model.new_bool_var("")  # (5): the product MI·JI is zero
            model.add(wait[r][k] == 0).only_enforce_if(is_idle)
            model.add(idle[r][k + 1] == 0).only_enforce_if(~is_idle)
    model.minimize(sum(steps[-1] for steps in step))  # (1)
    for jobs, hinted in zip(at, run.sequence or (), strict=False):
        for job, variable in enumerate(jobs):
            model.add_hint(variable, job == hinted)

    def read_sequence(solution: cp_model.CpSolverSolutionCallback) -> list[int]:
        return [list(map(solution.boolean_value, jobs)).index(True) for jobs in at]

    return solve_with_cpsat(run, model, read_sequence, workers)
