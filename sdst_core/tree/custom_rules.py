"""Branching under an evaluator of the user's, whose rules no compiled step knows."""

import numpy as np

from sdst_core.kernel.answers import as_bound, as_verdict
from sdst_core.kernel.node import Node
from sdst_core.kernel.shop import Shop, shop_of
from sdst_core.model.subproblem import Subproblem
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.errors import blaming


def expand_by_evaluator(run: Run, rules: TreeRules, parent: Subproblem) -> list[Subproblem]:
    """The children of a node at the front, by rising bound."""
    instance, evaluator, prefix = run.instance, run.evaluator, parent.prefix
    free_jobs = sorted(set(range(instance.num_jobs)) - set(prefix))
    if len(free_jobs) == 1:
        run.offer((*prefix, *free_jobs))
        run.count_nodes(1, 1)
        return []
    shop, front, nothing = shop_of(instance), evaluator.front(prefix), np.zeros(0, dtype=np.int64)
    children = []
    for job in free_jobs:
        node = Node(
            prefix=np.array((*prefix, job)),
            free_jobs=np.array([other for other in free_jobs if other != job]),
            suffix=nothing,
            last=job,
            first=instance.num_jobs,
            front=np.array(evaluator.extend(front, prefix[-1] if prefix else None, job)),
            tail=np.zeros(instance.num_machines, dtype=np.int64),
            incumbent=run.value,
            state=nothing,
            fresh=True,
            signals=run.signals,
        )
        value = 0 if run.should_stop() else _bound_of(rules, shop, node)
        children.append(Subproblem((*prefix, job), (), max(value, parent.bound)))
    run.count_nodes(1, len(children))
    children.sort(key=lambda child: child.bound)
    incumbent = state_of(run).incumbent
    if not prefix and incumbent.root_bound is None:
        incumbent.root_bound = children[0].bound
    return [child for child in children if child.bound < run.value]


def _bound_of(rules: TreeRules, shop: Shop, node: Node) -> int:
    """At most the incumbent."""
    for rule in rules.dominance or ():
        with blaming(rule.title, rule.component.function):
            if as_verdict(rule(shop, node)):
                return node.incumbent
    value = 0
    for bound in rules.bound.members:
        if value < node.incumbent:
            with blaming(bound.title, bound.component.function):
                value = max(value, as_bound(bound(shop, node)))
    return min(value, node.incumbent)
