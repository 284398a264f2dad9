"""Estimating the size of the tree that is left, by sampling it level by level."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from sdst_core.model.subproblem import Subproblem
from sdst_core.runtime.run import Run

_SAMPLES_PER_LEVEL = 48


def estimate_nodes(
    run: Run,
    subproblems: Iterable[Subproblem],
    expand: Callable[[Subproblem], list[Subproblem]],
    effort: float = 1.0,
) -> float:
    """Each level keeps a weighted sample of its nodes, favouring those with more slack.

    The estimate is unbiased for a search whose incumbent no longer improves.
    """
    random, samples = np.random.default_rng(run.nodes), _SAMPLES_PER_LEVEL * effort
    levels: defaultdict[int, list[tuple[Subproblem, float]]] = defaultdict(list)
    for subproblem in subproblems:
        levels[subproblem.depth].append((subproblem, 1.0))
    total = 0.0
    for depth in range(run.instance.num_jobs):
        level = levels.pop(depth, [])
        if not level:
            continue
        weights = np.array([weight for _, weight in level])
        total += float(weights.sum())
        slacks = np.array([max(1, run.value - node.bound) for node, _ in level], dtype=float)
        importance = weights * slacks**2
        chances = np.minimum(1.0, samples * importance / importance.sum())
        if len(level) <= samples:
            chances[:] = 1.0
        hits = np.diff(np.floor(np.cumsum([random.random(), *chances])))
        for index in np.flatnonzero(hits):
            if run.should_stop() or total > 1e30:
                return float("inf")
            weight = float(weights[index] / chances[index])
            levels[depth + 1] += [(child, weight) for child in expand(level[index][0])]
    return total
