from sdst_core import Bound, hookimpl


def bound(shop, node):
    """Each machine must still process every free job."""
    best = 0
    for machine in range(len(node.front)):
        end = node.front[machine]
        for job in node.free_jobs:
            end += shop.processing[job, machine]
        best = max(best, end)
    return best


@hookimpl
def sdst_bounds():
    # With compiled=True, numba compiles the function.
    return [Bound("new-bound", bound, compiled=False)]
