from sdst_core import Objective, hookimpl


def squared_tardiness(cost, job, end):
    return cost + max(0, end - job.due) ** 2


@hookimpl
def sdst_objectives():
    return [Objective("squares", squared_tardiness, form="sum", needs_due_dates=True, time_power=2)]
