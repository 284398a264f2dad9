"""The built-in objectives. Each is one step: the cost so far, a job and its end."""

from sdst_core import Job, Objective, hookimpl


def makespan(cost: int, job: Job, end: int) -> int:
    """When the last job ends."""
    return max(cost, end)


def flow_time(cost: int, job: Job, end: int) -> int:
    """The sum of the jobs' times from release to end."""
    return cost + end - job.release


def weighted_flow_time(cost: int, job: Job, end: int) -> int:
    """The sum of each job's weight times its flow time."""
    return cost + job.weight * (end - job.release)


def tardiness(cost: int, job: Job, end: int) -> int:
    """The sum of the times by which jobs end after their due dates."""
    return cost + max(0, end - job.due)


def weighted_tardiness(cost: int, job: Job, end: int) -> int:
    """The sum of each job's weight times its tardiness."""
    return cost + job.weight * max(0, end - job.due)


def max_tardiness(cost: int, job: Job, end: int) -> int:
    """The longest time by which a job ends after its due date."""
    return max(cost, end - job.due)


def tardy_jobs(cost: int, job: Job, end: int) -> int:
    """The number of jobs that end after their due dates."""
    return cost + (1 if end > job.due else 0)


def setup_time(cost: int, job: Job, end: int, *, cyclic: bool = False) -> int:
    """The sum of all setups. With cyclic, the last job leads to the first; no initial setups."""
    return cost + job.setup


def setup_cost(cost: int, job: Job, end: int, *, cyclic: bool = False) -> int:
    """The sum of what all setups cost. With cyclic, the last job leads to the first."""
    return cost + job.setup_cost


@hookimpl
def sdst_objectives() -> list[Objective]:
    return [
        Objective("makespan", makespan, form="makespan"),
        Objective("flow-time", flow_time, form="delay"),
        Objective("weighted-flow-time", weighted_flow_time, form="delay", uses_weights=True),
        Objective("tardiness", tardiness, form="delay", needs_due_dates=True),
        Objective(
            "weighted-tardiness",
            weighted_tardiness,
            form="delay",
            needs_due_dates=True,
            uses_weights=True,
        ),
        Objective("max-tardiness", max_tardiness, form="max", needs_due_dates=True),
        Objective("tardy-jobs", tardy_jobs, form="sum", needs_due_dates=True, time_power=0),
        Objective("setup-time", setup_time, form="setups"),
        Objective("setup-cost", setup_cost, form="arcs", time_power=0, uses_costs=True),
    ]
