from sdst_core import Heuristic, hookimpl


def heuristic(run, *, removed=4, heat=0.1):
    """Iterated greedy, for any objective and rule."""
    from sdst_plugin_new_heuristic.greedy import greedy  # here, since hooks run at every start and numba is slow

    return greedy(run, removed=removed, heat=heat)


@hookimpl
def sdst_heuristics():
    return [Heuristic("new-heuristic", heuristic, objectives="all", rules="all")]
