from sdst_core import Branching, hookimpl


def at_back(shop, node, children):
    """The end whose least bound is higher."""
    return children.back.min() > children.front.min()


@hookimpl
def sdst_branching_rules():
    # With compiled=True, numba compiles the function.
    return [Branching("new-branching", at_back, compiled=False)]
