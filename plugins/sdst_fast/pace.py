"""Dividing the time between improving the schedule and proving it."""

from sdst_core import Stages

_SECONDS_PER_OPERATION = 0.015
_FEW_JOBS = 25  # up to here, more time for the heuristic finds nothing new


def pace(stages: Stages) -> None:
    """Start quickly, try a short proof, and go on with it only if it looks within reach."""
    run = stages.run
    stages.improve(None if run.budget is None else max(1.0, 0.2 * run.budget), briefly=True)
    if run.node_limit is not None:
        stages.prove()
        return
    has_limit = run.budget is not None
    usual = run.instance.processing.size * _SECONDS_PER_OPERATION
    total = run.budget if run.budget is not None else usual
    stages.prove(0.25 * total if has_limit else None, nodes=1)
    # Loading the kernels can use up a short stage before the root is bounded.
    if not run.nodes:
        stages.prove(nodes=1)
    stages.prove(min(0.03 * total, 1.0))
    if _within_reach(stages, total):
        stages.prove()
        return
    stages.improve(None if has_limit else usual)
    stages.prove()


def _within_reach(stages: Stages, total: float) -> bool:
    """A better incumbent shrinks the tree, so the longer the proof, the more is spent on one."""
    run = stages.run

    def proof_seconds() -> float:
        with run.stage(min(max(0.02 * total, 0.05), 1.0)):
            return stages.proof_seconds()

    needed = proof_seconds()
    if run.instance.num_jobs > _FEW_JOBS and needed > 1000 * total:
        return False
    most = 0.15 * total if run.budget is not None else 10 * total
    few_jobs = run.instance.num_jobs <= _FEW_JOBS
    stages.improve(min(0.04 * needed, most, 2.0 if few_jobs else most))
    if run.budget is None or few_jobs:
        return True
    # The estimate takes the cost of a node from the top of the tree, where it is highest.
    return min(needed, proof_seconds()) < 2.5 * run.budget
