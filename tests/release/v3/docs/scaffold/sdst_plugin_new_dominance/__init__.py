from sdst_core import Dominance, hookimpl
from sdst_core.kernel import extend_front


def is_dominated(shop, node):
    """Swapping the two jobs before the last one frees every machine earlier."""
    if len(node.prefix) < 3:
        return False
    swapped = node.prefix.copy()
    swapped[-3], swapped[-2] = swapped[-2], swapped[-3]
    front, last = node.front * 0, len(shop.processing)
    for job in swapped:
        extend_front(shop, front, last, job, front)
        last = job
    # Strictly earlier: on a tie, each of the two orders would drop the other.
    return (front < node.front).all()


@hookimpl
def sdst_dominance_rules():
    # With compiled=True, numba compiles the function.
    return [Dominance("new-dominance", is_dominated, compiled=False)]
