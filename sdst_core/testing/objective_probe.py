"""What an objective must do on one instance."""

import functools

import numpy as np

from sdst_core.kernel.steps import call_step, step_address
from sdst_core.model.evaluator import checked_step, delay_terms, job_of
from sdst_core.model.instance import Instance
from sdst_core.plugin.choices import Choice
from sdst_core.testing.oracle import Oracle
from sdst_core.testing.probes import FaultError, Solve, probe_solver


def probe_objective(objective: Choice, instance: Instance, solve: Solve) -> None:
    """It has the form that it declares, compiles to the same, and the search finds its optimum."""
    criterion, oracle = instance.goal.objective, Oracle(instance)
    step, address = functools.partial(checked_step, criterion), step_address(criterion)
    for row in np.random.default_rng(0).integers(len(oracle.sequences), size=8):
        cost = 0
        for number, setup, end in zip(
            *(table[row].tolist() for table in (oracle.sequences, oracle.setups, oracle.ends)),
            strict=True,
        ):
            job = job_of(instance, number, setup)
            after, term = step(cost, job, end), step(0, job._replace(setup=0), end)
            expected = {
                "sum": cost + term,
                "max": max(cost, term),
                "makespan": max(cost, end),
                "setups": cost + setup,
            }
            if criterion.form == "delay":
                threshold, rate = (terms[number] for terms in delay_terms(instance, criterion))
                expected["delay"] = cost + rate * max(0, end - threshold)
            where = f"after the cost {cost}, {job} ending at {end} gives {after}"
            if expected.get(criterion.form or "", after) != after:
                raise FaultError(f"{where}, which the form {criterion.form!r} rules out")
            if criterion.form and step(cost, job, end + 1 + end // 8) < after:
                raise FaultError(f"{where} and a later end less, which its form rules out")
            if (compiled := call_step(address, cost, job, end)) != after:
                raise FaultError(f"{where}, but {compiled} when it is compiled")
            cost = after
    probe_solver(objective, instance, solve)
