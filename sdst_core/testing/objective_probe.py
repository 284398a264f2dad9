"""What an objective must do on one instance."""

import numpy as np

from sdst_core.kernel.steps import call_step, step_address
from sdst_core.model.evaluator import FlowshopEvaluator, steps_of
from sdst_core.model.instance import Instance
from sdst_core.model.steps import check_form, checked_step
from sdst_core.plugin.choices import Choice
from sdst_core.testing.line_oracle import LineOracle
from sdst_core.testing.probes import Bench, FaultError, probe_solver


def probe_objective(objective: Choice, instance: Instance, bench: Bench) -> None:
    """It has the form that it declares, compiles to the same, and the search finds its optimum."""
    criterion, oracle = instance.goal.objective, LineOracle(instance)
    address = step_address(criterion)
    for row in np.random.default_rng(0).integers(len(oracle.sequences), size=8):
        steps, cost = steps_of(FlowshopEvaluator(instance), oracle.sequences[row].tolist()), 0
        check_form(criterion, steps)
        for job, end in steps:
            after = checked_step(criterion, cost, job, end)
            if (compiled := call_step(address, cost, job, end)) != after:
                raise FaultError(
                    f"after the cost {cost}, {job} ending at {end} gives {after}, "
                    f"but {compiled} when it is compiled"
                )
            cost = after
    probe_solver(objective, instance, bench)
