"""Estimating the size of the tree that is left, by sampling it level by level."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from sdst_core.model.subproblem import Subproblem
from sdst_core.runtime.run import Run

_SAMPLES_PER_LEVEL, _LEAST_SAMPLES = 48, 2
_SHARE_PER_LEVEL = 0.2  # of the time that is left


def estimate_nodes(
    run: Run,
    subproblems: Iterable[Subproblem],
    expand: Callable[[Subproblem], list[Subproblem]],
    effort: float = 1.0,
    seconds: float = math.inf,
) -> float:
    """Each level keeps a weighted sample of its nodes, favouring those with more slack.

    The estimate is unbiased for a search whose incumbent no longer improves. Where nodes are
    costly, the samples shrink to fit into `seconds`.
    """
    random, began, expanded = np.random.default_rng(run.nodes), run.seconds, 0
    levels: defaultdict[int, list[tuple[Subproblem, float]]] = defaultdict(list)
    for subproblem in subproblems:
        levels[subproblem.depth].append((subproblem, 1.0))
    total = 0.0
    for depth in range(run.instance.num_jobs):
        level = levels.pop(depth, [])
        if not level:
            continue
        samples, spent = _SAMPLES_PER_LEVEL * effort, run.seconds - began
        if expanded and spent:
            affordable = _SHARE_PER_LEVEL * (seconds - spent) * expanded / spent
            samples = max(_LEAST_SAMPLES, min(samples, affordable))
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
                return math.inf
            weight, expanded = float(weights[index] / chances[index]), expanded + 1
            levels[depth + 1] += [(child, weight) for child in expand(level[index][0])]
    return total
