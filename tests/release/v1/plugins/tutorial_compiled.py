# my_bound.py
from sdst_core import Bound, hookimpl


def workload(shop, node):
    """Each machine must still set up and process every free job."""
    best = 0
    for machine in range(len(node.front)):
        end = node.front[machine]
        for job in node.free_jobs:
            setup = shop.setup[node.last, job, machine]
            for other in node.free_jobs:
                if other != job:
                    setup = min(setup, shop.setup[other, job, machine])
            end += setup + shop.processing[job, machine]
        best = max(best, end)
    return best


@hookimpl
def sdst_bounds():
    return [Bound("mine", workload, compiled=True)]
