from sdst_core import Objective, hookimpl


def objective(cost, job, end):
    """The sum of the squares of the jobs' tardiness."""
    return cost + max(0, end - job.due) ** 2


@hookimpl
def sdst_objectives():
    return [Objective("new-objective", objective, form="sum", needs_due_dates=True, time_power=2)]
