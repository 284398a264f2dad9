# my_bound.py
from sdst_core import Bound, hookimpl


def workload(shop, node):
    """Each machine must still process every free job."""
    return (node.front + shop.processing[node.free_jobs].sum(axis=0)).max()


@hookimpl
def sdst_bounds():
    return [Bound("mine", workload)]
