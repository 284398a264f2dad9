"""Branching under an evaluator of the user's, whose rules no compiled step knows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdst_core.kernel.answers import as_bound, as_verdict
from sdst_core.kernel.node import Node
from sdst_core.kernel.recurrences import may_follow
from sdst_core.kernel.shop import Shop, shop_of
from sdst_core.model.evaluator import Evaluator, blaming_evaluator, has_own_timetable
from sdst_core.model.steps import checked_step, job_of
from sdst_core.model.subproblem import Subproblem
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.errors import blaming


class _Prefix(NamedTuple):
    """Timed by `extend`, so that no completion has an earlier front or lower costs."""

    last: int | None
    front: Sequence[int]
    costs: list[int]
    """Under the objective and the capped one."""


def expand_by_evaluator(run: Run, rules: TreeRules, parent: Subproblem) -> list[Subproblem]:
    """The children of a node at the front, by rising bound."""
    instance, evaluator, prefix = run.instance, run.evaluator, parent.prefix
    n, shop, nothing = instance.num_jobs, shop_of(instance), np.zeros(0, dtype=np.int64)
    free_jobs = sorted(set(range(n)) - set(prefix))
    if len(free_jobs) == 1:
        run.offer((*prefix, *free_jobs))
        run.count_nodes(1, 1)
        return []
    timed = _Prefix(None, instance.available_from.tolist(), [0, 0])
    for job in prefix:
        timed = _extended(evaluator, timed, job)
    children = []
    for job in free_jobs:
        _, front, (cost, capped_cost) = _extended(evaluator, timed, job)
        if capped_cost > shop.cap or not may_follow(shop, (n, *prefix)[-1], job, len(prefix)):
            continue
        node = Node(
            prefix=np.array((*prefix, job)),
            free_jobs=np.array([other for other in free_jobs if other != job]),
            suffix=nothing,
            last=job,
            first=n,
            front=np.array(front),
            tail=np.zeros(instance.num_machines, dtype=np.int64),
            incumbent=run.value,
            state=nothing,
            fresh=True,
            signals=run.signals,
            cost=cost,
            capped_cost=capped_cost,
        )
        value = 0 if run.should_stop() else _bound_of(rules, shop, node)
        children.append(Subproblem((*prefix, job), (), max(value, cost, parent.bound)))
    run.count_nodes(1, len(free_jobs))
    children.sort(key=lambda child: child.bound)
    incumbent = state_of(run).incumbent
    if not prefix and children and incumbent.root_bound is None:
        incumbent.root_bound = min(children[0].bound, run.value)
    return [child for child in children if child.bound < run.value]


def _extended(evaluator: Evaluator, prefix: _Prefix, job: int) -> _Prefix:
    instance, costs = evaluator.instance, [0, 0]
    with blaming_evaluator(evaluator):
        front = evaluator.extend(prefix.front, prefix.last, job)
        end, setup = int(max(front)), int(sum(evaluator.setup_times(prefix.last, job)))
    for index, criterion in enumerate(instance.goal.criteria):
        # Its timetable may end the job later, which only a form promises to be no cheaper.
        if criterion.form or not has_own_timetable(evaluator):
            facts = job_of(
                instance, job, 0 if criterion.is_cyclic and prefix.last is None else setup
            )
            costs[index] = checked_step(criterion, prefix.costs[index], facts, end)
    return _Prefix(job, front, costs)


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
